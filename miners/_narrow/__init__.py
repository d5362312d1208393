"""Narrow patterns: the maximal biclusters with similar values on columns (Veroneze, Banerjee and Von Zuben, 2017).

`widths` says what is narrow, `windows` is the algorithm, and `search` runs it in short steps.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
