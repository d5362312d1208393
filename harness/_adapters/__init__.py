"""One adapter per kind of miner. Each says how to call it and how to read what it answers."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
