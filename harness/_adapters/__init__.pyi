from .interpreters import install_peers as install_peers
