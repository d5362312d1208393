"""The few interval patterns that best explain a target column. docs/discovery-method.md describes the search."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
