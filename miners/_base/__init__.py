"""What every stage uses: errors, notices, text, safe writing, the stopwatch and the machine's resources."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
