from .conditions import Condition as Condition, covered as covered
from .pattern import patterns_at as patterns_at
from .scaling import ItemsetDecoder as ItemsetDecoder, check_scalable as check_scalable, write_fimi as write_fimi
from .support import Support as Support
from .text import as_condition as as_condition, parse_pattern as parse_pattern, pattern_text as pattern_text
from .written import stored_table as stored_table, worth_keeping as worth_keeping, written_patterns as written_patterns
