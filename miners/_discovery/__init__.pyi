from .findings import discover_patterns as discover_patterns
from .question import pose as pose
from .settings import Settings as Settings
