"""The number of frequent patterns with none of them listed, from random paths down the search tree.

`estimating` decides how many paths to send and whether to trust them, `paths` sends them, and `tree` is the tree.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
