from .journal import locked as locked
from .result import Results as Results
