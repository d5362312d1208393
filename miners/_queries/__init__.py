"""A mining request, and the miner and the threshold that are chosen for it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
