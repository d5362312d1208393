from .search import NarrowSearch as NarrowSearch
from .widths import EXACT_DIGITS as EXACT_DIGITS, NARROW as NARROW, Narrowness as Narrowness
