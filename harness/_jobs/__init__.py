"""One miner on one table, in a scratch folder: measured, listed, or tried before it is trusted."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
