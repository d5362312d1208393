"""The paper's definitions, read literally. Nothing here is shared with the product.

A pattern is a flat tuple: lower and upper bound of each attribute, then the support.
"""

from collections import defaultdict
from itertools import combinations, combinations_with_replacement, product

from hypothesis import strategies as st


def domains(rows):
    return [sorted(set(column)) for column in zip(*rows, strict=True)]


def image(rows, pattern):
    return frozenset(
        g for g, row in enumerate(rows) if all(a <= v <= b for v, (a, b) in zip(row, pattern, strict=True))
    )


def subsumed(c, d):
    return all(a <= e and f <= b for (a, b), (e, f) in zip(c, d, strict=True))


def classes(rows, min_support):
    found = defaultdict(list)
    for pattern in product(*(combinations_with_replacement(domain, 2) for domain in domains(rows))):
        if len(objects := image(rows, pattern)) >= min_support:
            found[objects].append(pattern)
    return found


def flat(pattern, support):
    return (*(bound for interval in pattern for bound in interval), support)


def closed_in(patterns):
    return [d for d in patterns if not any(e != d and subsumed(d, e) for e in patterns)]


def generators_in(patterns):
    return [d for d in patterns if not any(e != d and subsumed(e, d) for e in patterns)]


def itemset_generators(transactions, min_support):
    """Level by level, since every subset of a generator is one."""
    items = sorted({item for transaction in transactions for item in transaction})
    sets = [set(transaction) for transaction in transactions]
    supports = {(): len(sets)} if len(sets) >= min_support else {}
    level = list(supports)
    while level:
        grown = [(*itemset, item) for itemset in level for item in items if not itemset or item > itemset[-1]]
        level = []
        for itemset in grown:
            subsets = [supports.get(subset, 0) for subset in combinations(itemset, len(itemset) - 1)]
            if min(subsets) and min_support <= (support := sum(s.issuperset(itemset) for s in sets)) < min(subsets):
                supports[itemset] = support
                level.append(itemset)
    return supports


def closed_itemsets(transactions, min_support):
    """The intersections of transactions."""
    sets, found = [frozenset(transaction) for transaction in transactions], set()
    for transaction in sets:
        found |= {transaction} | {transaction & other for other in found}
    supports = {tuple(sorted(itemset)): sum(itemset <= s for s in sets) for itemset in found}
    return {itemset: support for itemset, support in supports.items() if support >= min_support}


def _scaled_generators(rows, min_support):
    values = domains(rows)
    scaled = [
        [(m, "<=", w) for m, v in enumerate(row) for w in values[m] if v <= w]
        + [(m, ">=", w) for m, v in enumerate(row) for w in values[m] if v >= w]
        for row in rows
    ]
    for itemset, support in itemset_generators(scaled, min_support).items():
        bounds = {(m, sign): w for m, sign, w in itemset}
        yield flat([(bounds.get((m, ">="), d[0]), bounds.get((m, "<="), d[-1])) for m, d in enumerate(values)], support)


def expected(rows, min_support, family):
    if family == "FISG":
        return sorted(_scaled_generators(rows, min_support))
    pick = closed_in if family == "FCIP" else generators_in
    return sorted(flat(d, len(objects)) for objects, same in classes(rows, min_support).items() for d in pick(same))


@st.composite
def tables(draw, sizes=st.integers(1, 9)):  # noqa: B008
    """Few values per column, so ties, duplicate rows and constant columns are the rule."""
    size, width = draw(sizes), draw(st.integers(1, 4))
    values = st.lists(st.integers(-9, 9), min_size=1, max_size=(12, 6, 4, 3)[width - 1], unique=True)
    random = draw(st.randoms(use_true_random=True))
    columns = []
    for _ in range(width):
        pool = [value / 2 for value in draw(values)]
        # Uneven weights give rare values, and so bounds that hang on a single row.
        columns.append(random.choices(pool, [random.random() ** 3 + 0.01 for _ in pool], k=size))
    return list(zip(*columns, strict=True)), draw(st.one_of(st.integers(1, 3), st.integers(1, size + 1)))
