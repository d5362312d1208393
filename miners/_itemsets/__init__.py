"""Our own LCM ver. 2 and Gr-growth. They mine any FIMI file and know nothing about scaling."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
