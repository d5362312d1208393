import os
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from harness._adapters.base import FAMILIES
from miners._base.errors import InputError
from miners._kernels import schedule
from miners._kernels.cuts import reduce_table
from miners._mining.names import GROUPED_MINERS, NATIVE_MINERS, STORELESS_MINERS
from miners._mining.ordering import better_order
from miners._mining.searches import prepare, tally
from miners._paper import minintchangeg
from miners._paper.minintchange import plain_minintchange
from miners._paper.minintchangeg import plain_minintchangeg
from miners._paper.parts.masks import build_masks
from tests import definitions
from tests.helpers import cli, dataset, table_of

STORELESS = [*STORELESS_MINERS.values(), *GROUPED_MINERS.values()]
KERNELS = [(miner, True) for miner in NATIVE_MINERS] + [(miner, False) for miner in STORELESS_MINERS.values()]
if "INTERVALBENCH_LOOPS" in os.environ:
    # Only the searches in registers have two sets of loops. Compiling the others again would test nothing new.
    STORELESS = list(STORELESS_MINERS.values())
    KERNELS = [(miner, True) for miner in STORELESS]


def mined(table, min_support, miner, bitsets=True, threads=1):
    """The patterns in the order found, after checking that counting agrees with them."""
    search = prepare(table, min_support, miner, bitsets)
    patterns = []
    for step in search.steps(True, threads):
        values = [table.domains[bound // 2][ranks].tolist() for bound, ranks in enumerate(step.batch.bounds.T)]
        patterns += zip(*values, step.batch.supports.tolist(), strict=True)
    assert tally(search, threads) == (len(patterns), sum(pattern[-1] for pattern in patterns))
    return patterns


def check_all(rows, min_support):
    truth = {family: definitions.expected(rows, min_support, family) for family in ("FCIP", "FIPG", "FISG")}
    for miner, bitsets in KERNELS:
        assert sorted(mined(table_of(rows), min_support, miner, bitsets)) == truth[FAMILIES[NATIVE_MINERS[miner]]], (
            miner
        )


@pytest.mark.kernels
@pytest.mark.loops
@given(definitions.tables())
def test_small_tables_match_the_definitions(case):
    check_all(*case)


@pytest.mark.parametrize(
    ("plain", "miner"),
    [
        (plain_minintchange, "minintchange"),
        (plain_minintchangeg, "minintchangeg-h"),
        (plain_minintchangeg, "minintchangeg-t"),
    ],
)
@given(case=definitions.tables())
def test_the_kernels_find_what_their_plain_versions_do(plain, miner, case):
    rows, min_support = case
    expected = [definitions.flat(*found) for found in plain(list(map(tuple, rows)), min_support)]
    assert sorted(mined(table_of(rows), min_support, miner, True)) == sorted(expected)


@pytest.mark.kernels
@pytest.mark.loops
@pytest.mark.parametrize("size", [63, 64, 65, 128, 129, 200, 330, 512, 513])
@settings(max_examples=6)
@given(data=st.data())
def test_every_width_matches_the_definitions(size, data):
    check_all(*data.draw(definitions.tables(st.just(size))))


@pytest.mark.kernels
@pytest.mark.loops
@pytest.mark.parametrize("rows", [[(3,)], [(1, 2, 3)], [(5, 5)] * 4, [(-1,), (-1,), (0,), (7,)]])
def test_degenerate_tables(rows):
    for min_support in range(1, len(rows) + 2):
        check_all(rows, min_support)


@pytest.mark.loops
@pytest.mark.parametrize("size", [40, 100, 190, 250, 380, 500])
def test_all_kernels_agree_on_continuous_data(size):
    table = table_of(np.random.default_rng(size).random((size, 2)).round(3).tolist())
    for miner in STORELESS:
        other = STORELESS_MINERS[NATIVE_MINERS[miner]]
        assert tally(prepare(table, size * 3 // 4, miner)) == tally(prepare(table, size * 3 // 4, other, False))
    with_a_store = (miner for miner, _ in KERNELS if miner.startswith("minintchangeg"))
    generators = {tally(prepare(table, size - 30, miner)) for miner in ("witness", *with_a_store)}
    assert len(generators) == 1


@pytest.mark.kernels
@pytest.mark.loops
@pytest.mark.parametrize("size", [30, 64, 70, 120, 135, 190])
def test_counting_agrees_with_the_wide_kernel_among_ties(size):
    """Few values make guards of many rows, and a crowded middle value makes one bit stand for many objects."""
    random = np.random.default_rng(size)
    for crowded in (0, 0.3, 0.8):
        rows = random.integers(0, [3, 5, 9, 41], (size, 4))
        rows[random.random(size) < crowded] = [1, 2, 4, 20]
        table = table_of(rows.tolist())
        for min_support, miner in product((size // 3, size * 2 // 3, size - 9), STORELESS_MINERS.values()):
            assert tally(prepare(table, min_support, miner)) == tally(prepare(table, min_support, miner, False))


@pytest.mark.kernels
@pytest.mark.loops
@pytest.mark.parametrize("size", [50, 110, 190, 250])
@pytest.mark.parametrize("values", [(9, 30), (4, 4, 12, 12), (2, 40, 300)])
def test_counting_agrees_with_the_wide_kernel_at_low_supports(size, values):
    """Now only pinned rows keep the cuts in the end words, and guards have rows between those."""
    table = table_of(np.random.default_rng(size).integers(0, values, (size, len(values))).tolist())
    for min_support in (1, size // 8):
        in_registers, wide = (prepare(table, min_support, "minintchange", registers) for registers in (True, False))
        assert tally(in_registers) == tally(wide)


@pytest.mark.parametrize("processor", [{"NUMBA_CPU_NAME": "generic"}, {"NUMBA_CPU_FEATURES": "-avx512f"}], ids=str)
def test_a_processor_without_wide_registers_counts_the_same(processor):
    assert cli("mine", "bolts", "--min-support", 20, "--count", env=os.environ | processor).stdout.split() == ["32107"]


@pytest.mark.kernels
@pytest.mark.loops
@pytest.mark.parametrize(("miner", "bitsets"), KERNELS)
@pytest.mark.parametrize("shape", [(30, 2), (12, 4)])
def test_pausing_and_threads_change_nothing(miner, bitsets, shape, monkeypatch):
    table = table_of(np.random.default_rng(1).integers(0, 14, shape).tolist())
    whole = mined(table, 3, miner, bitsets)
    for module in (schedule, minintchangeg):
        monkeypatch.setattr(module, "STEP_BUDGET", 80)
    monkeypatch.setattr(schedule, "BATCH_CELLS", 300)
    for threads in (1, 2, 5):
        assert mined(table, 3, miner, bitsets, threads) == whole


def test_witness_lists_the_same_generators_as_both_stores():
    bolts = dataset("bolts")
    found = [sorted(mined(bolts, 22, miner)) for miner in ("witness", "minintchangeg-h", "minintchangeg-t")]
    assert found[0] == found[1] == found[2] and len(found[0]) > 20_000


# Dataset, support, FCIP and their supports' sum, FIPG and theirs, FISG. From independent enumerations.
CHECK_VALUES = [
    ("example", 1, 18, 44, 44, 95, 45),
    ("example", 2, 13, 39, 28, 79, 28),
    ("example", 3, 8, 29, 16, 55, 16),
    ("bolts", 36, 112, 4110, 176, 6447, 194),
    ("bolts", 32, 1130, 37682, 1952, 64968, 2823),
    ("bolts", 20, 32107, 763482, 66350, 1567734, 222088),
    ("bolts", 10, 171192, 2639548, 411442, 6127825, 3559419),
    ("bolts", 4, 268975, 3331377, 961264, 9614892, 28000677),
    ("bolts", 1, 272222, 3340491, 1165824, 10062673, 69646301),
    ("basketball", 86, 48847, 4261720, 63737, 5557241, 75058),
    ("basketball", 81, 403562, 33469095, 554956, 45999175, 799574),
    ("basketball", 76, 1938984, 152461888, 2730812, 214607653, 4787490),
    ("basketball", 48, 196257346, 10905186931, 296993326, 16464233907, None),
    ("basketball", 1, 990976482, 36063993243, 1995614500, 65227698003, None),
    ("airport", 108, 346741, 38801824, 2435639, 272279133, 23615771),
    ("airport", 67, 16214345, 1317844016, 138084746, 11174116970, None),
    ("airport", 33, 58373631, 3330218230, 502958292, 28509872865, None),
    ("airport", 13, 80504566, 3860806857, 738143116, 34005106988, None),
    ("airport", 1, 82467124, 3879829009, 779816213, 34368447127, None),
    ("nt", 104, 3693, 411450, 3693, 411450, None),
    ("nt", 1, 127851, 5043726, 134206, 5103010, None),
    ("yacht", 246, 17401, 4484247, 19614, 5045201, None),
    ("yacht", 154, 1498142, 265784610, 2375911, 417343310, None),
]


@pytest.mark.parametrize("values", CHECK_VALUES, ids=lambda values: f"{values[0]}-{values[1]}")
def test_check_values(values):
    name, min_support, closed, closed_sum, generators, generator_sum, itemset_generators = values
    table = dataset(name)
    assert tally(prepare(table, min_support, "minintchange"), 2) == (closed, closed_sum)
    for miner in ("witness", "minintchangeg-h", "minintchangeg-t")[: 3 if generators < 3e6 else 1]:
        assert tally(prepare(table, min_support, miner), 2) == (generators, generator_sum)
    if itemset_generators:
        assert tally(prepare(table, min_support, "witness-is"), 2).patterns == itemset_generators


@pytest.mark.parametrize("miner", STORELESS)
def test_one_attribute_with_20000_values(miner):
    n = 20_000
    table = table_of([(value,) for value in range(n)])
    assert tally(prepare(table, 1, miner), 2) == (200_010_000, n * (n + 1) * (n + 2) // 6)


@pytest.mark.parametrize("miner", NATIVE_MINERS)
def test_100_attributes(miner):
    # Each attribute has one outlying row of its own, so any few of those rows can go, in exactly one way.
    rows = np.vstack([np.eye(100, dtype=int), np.zeros((20, 100), int)]).tolist()
    if miner in GROUPED_MINERS.values():
        assert tally(prepare(table_of([row[:32] for row in rows]), 117, miner), 2).patterns == 1 + 32 + 496 + 4960
        with pytest.raises(InputError, match="at most 32 columns"):
            prepare(table_of(rows), 117, miner)
        return
    assert tally(prepare(table_of(rows), 117, miner), 2).patterns == 1 + 100 + 4950 + 161_700


@pytest.mark.parametrize("miner", NATIVE_MINERS)
def test_repeating_every_row_scales_only_the_supports(miner):
    rows = np.random.default_rng(2).integers(0, 4, (30, 3)).tolist()
    few = tally(prepare(table_of(rows), 10, miner))
    assert tally(prepare(table_of(rows * 3000), 30_000, miner)) == (few.patterns, 3000 * few.support_sum)


def test_rows_that_never_leave_are_one_block():
    from miners._kernels.cuts import reduce_table

    table = table_of(np.random.default_rng(3).random((50_000, 3)).tolist())
    assert len(reduce_table(table, 50_000 - 4).weights) <= 2 * 3 * 4 + 1
    # The 24 extreme rows are distinct, so a pattern spends up to 4 rows on 6 bounds.
    assert tally(prepare(table, 50_000 - 4, "minintchange")).patterns == 210


@pytest.mark.kernels
def test_a_bound_with_more_than_65535_positions_fits_the_stores():
    table = table_of([(0, value) for value in range(70_000)])
    for miner in ("minintchangeg-h", "minintchangeg-t"):
        step = next(prepare(table, 1, miner).steps(True))
        assert step.batch.supports.tolist() == list(range(70_000, 70_000 - step.found, -1))


def tall_table(name, columns):
    if isinstance(name, int):
        return table_of(np.random.default_rng(1).integers(0, 8, (name, 5)).tolist())
    return dataset(name, columns=columns)


# FCIP are also from an independent program.
TALL_VALUES = [
    (500, None, 25, 3156117, 3156997),
    (520, None, 26, 3160821, 3161358),
    (5000, None, 250, 3038647, 3038647),
    (100_000, None, 5000, 3121707, 3121707),
    ("pima", ["pregnancies", "glucose", "age"], 76, 91169937, 91522736),
    ("abalone", ["a", "c", "h"], 417, 82619623, 82975130),
    ("adult", ["age", "education_years", "hours_per_week"], 3256, 267741533, 267742213),
]


@pytest.mark.parametrize("values", TALL_VALUES, ids=lambda values: str(values[0]))
def test_tall_tables(values):
    name, columns, min_support, *counts = values
    table = tall_table(name, columns)
    for kind, count in zip(GROUPED_MINERS, counts, strict=True):
        found = tally(prepare(table, min_support, GROUPED_MINERS[kind]), 2)
        assert found.patterns == count and found == tally(prepare(table, min_support, STORELESS_MINERS[kind]), 2)


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(8))
def test_kernels_list_the_same_patterns_of_tables_with_rare_and_common_values(seed):
    """Wide sets then have both masks and lists for their cuts, and weights where rows repeat."""
    random = np.random.default_rng(seed)
    rows = random.geometric([0.35, 0.5, 0.25], (700, 3)).tolist() * (1, 9)[seed % 2]
    table, min_support = table_of(rows), len(rows) // (2, 4, 30, 700)[seed // 2]
    for miners in (("minintchange", "grouped"), ("witness", "grouped-generators", "minintchangeg-h")):
        first, *others = (sorted(mined(table, min_support, miner, False, 2)) for miner in miners)
        assert all(other == first for other in others)


def hulls():
    """Four columns describe one of twelve hulls, a fifth is its speed, and the last nearly follows from that."""
    generator = np.random.default_rng(0)
    measures = generator.integers(0, 8, (12, 4))
    return [
        (*map(int, hull), speed, 100 * speed + int(generator.integers(150))) for hull in measures for speed in range(16)
    ]


@pytest.mark.kernels
def test_the_pilot_puts_columns_that_determine_each_other_first():
    cuts = reduce_table(table_of(hulls()), 20)
    worst = cuts.reordered([cuts.attributes.tolist().index(column) for column in (4, 5, 0, 1, 2, 3)])
    assert worst.attributes[better_order(worst, build_masks(worst))][-1] == 5


@pytest.mark.parametrize("miner", ["minintchange", "witness", "witness-is"])
@given(case=definitions.tables(), seed=st.integers(0, 99))
def test_no_order_of_the_attributes_changes_the_patterns(miner, case, seed):
    rows, min_support = case
    expected = sorted(mined(table_of(rows), min_support, miner, True))
    order = np.random.default_rng(seed).permutation(len(rows[0])).tolist()
    with patch("miners._mining.searches.better_order", return_value=order):
        assert sorted(mined(table_of(rows), min_support, miner, True)) == expected
