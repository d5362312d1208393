from .cells import Results as Results
from .journal import locked as locked
from .medians import read_results as read_results
