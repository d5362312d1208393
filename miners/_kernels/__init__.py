"""How Python becomes machine code: the compiler, its cache, and sets of rows as wide integers."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
