"""FIPS, which draws any interval pattern in proportion to its support. It is the baseline among samplers.

Bekkoucha et al., "Efficiently Sampling Interval Patterns from Numerical Databases", 2025. A row is drawn in proportion
to the patterns that cover it, and then each bound uniformly among the values that keep the row. So each pair of a
pattern and one of its rows is as likely as any other.

Among the values 4, 5 and 6, three intervals cover a 4 and four cover a 5, so a row with a 5 is drawn 4/3 times as
often.
"""

import numpy as np

from miners._paper.pattern import images
from miners._tables.table import Batch, Table


def fips_sample(table: Table, size: int, seed: int) -> Batch:
    generator = np.random.default_rng(seed)
    values = np.array(list(map(len, table.domains)))
    ranks = table.ranks.T
    log_covering = (np.log(ranks + 1) + np.log(values - ranks)).sum(axis=1)
    weights = np.exp(log_covering - log_covering.max())
    drawn = ranks[generator.choice(table.rows, size, p=weights / weights.sum())]
    bounds = np.empty((size, 2 * len(values)), np.int32)
    bounds[:, 0::2] = generator.integers(0, drawn + 1)
    bounds[:, 1::2] = generator.integers(drawn, values)
    return Batch(bounds, np.concatenate([inside.sum(axis=1) for inside in images(table, bounds)]))
