from .answering import discover_patterns as discover_patterns, trade_off as trade_off
from .evaluation import evaluate as evaluate
from .question.objective import Objective as Objective
from .question.posing import pose as pose
from .question.settings import (
    ASKING as ASKING,
    MOST_SET_VALUES as MOST_SET_VALUES,
    OPTIONS as OPTIONS,
    Settings as Settings,
)
from .question.whole_table import whole_table as whole_table
from .ranks import as_numbers as as_numbers, in_own_terms as in_own_terms
from .single import best_conditions as best_conditions, breach as breach
from .statistics.splits import stratified_order as stratified_order
