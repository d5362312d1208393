from .checking import check as check, saved_rules as saved_rules
from .listing import find_rules as find_rules
