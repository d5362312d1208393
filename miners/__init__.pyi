from ._base.errors import InputError as InputError, TooManyPatternsError as TooManyPatternsError
from ._mining.estimates.estimate import Estimate as Estimate
from ._mining.frequent import (
    MiningOptions as MiningOptions,
    closed_patterns as closed_patterns,
    count_by_support as count_by_support,
    count_closed_patterns as count_closed_patterns,
    count_generators as count_generators,
    count_stable_patterns as count_stable_patterns,
    estimate_count as estimate_count,
    generators as generators,
    iter_closed_patterns as iter_closed_patterns,
    iter_generators as iter_generators,
    iter_stable_patterns as iter_stable_patterns,
    sample_patterns as sample_patterns,
    stable_patterns as stable_patterns,
)
from ._mining.narrow.patterns import (
    count_narrow_patterns as count_narrow_patterns,
    iter_narrow_patterns as iter_narrow_patterns,
    narrow_patterns as narrow_patterns,
)
from ._mining.output.rectangles import plot_patterns as plot_patterns
from ._paper.notions import (
    closure as closure,
    common_pattern as common_pattern,
    from_itemset as from_itemset,
    generators_of as generators_of,
    image as image,
    interordinal_scaling as interordinal_scaling,
    is_subsumed as is_subsumed,
    meet as meet,
    pattern as pattern,
    patterns as patterns,
    search_space_size as search_space_size,
    support as support,
)
from ._paper.pattern import Pattern as Pattern
from ._subgroups.answers.answer import Answer as Answer
from ._subgroups.discover.functions import (
    covers as covers,
    discover as discover,
    evaluate as evaluate,
    explain as explain,
    to_sql as to_sql,
    tradeoff as tradeoff,
)
from ._subgroups.summaries import (
    check_rules as check_rules,
    densest_patterns as densest_patterns,
    exceptions as exceptions,
    rules as rules,
)
from ._tables.arguments import columns as columns, example as example, read_table as read_table
from ._tables.options import DataOptions as DataOptions
