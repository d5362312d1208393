"""What all kinds of cell have in common. Start at `kind`, which lists what a kind has to supply."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
