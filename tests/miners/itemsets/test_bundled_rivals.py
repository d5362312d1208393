import subprocess
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from harness._adapters.listings import read_itemsets
from miners._paper.grgrowth import mine_generators
from miners._paper.lcm import mine_closed
from miners._paper.parts.transactions import build_database, new_writer
from miners._paper.scaling import ItemsetDecoder, write_fimi
from tests import definitions
from tests.helpers import BIN, TRANSCRIPTS, dataset, lines_of, table_of

EXAMPLE = TRANSCRIPTS / "example.fimi"


def itemsets_in(path, layout):
    return sorted((tuple(sorted(items)), support) for items, support in read_itemsets(Path(path), layout))


def mined(transactions, min_support):
    database = build_database(transactions, min_support)
    with Path("closed").open("wb") as one, Path("generators").open("wb") as other:
        sizes = mine_closed(database, new_writer(one.fileno()))
        count, _ = mine_generators(database, new_writer(other.fileno()))
    closed, generators = itemsets_in("closed", "lcm"), itemsets_in("generators", "grgrowth")
    assert (sizes.sum(), count) == (len(closed), len(generators))
    return closed, generators


@pytest.mark.kernels
@given(
    st.lists(st.lists(st.sampled_from([0, 1, 2, 3, 5, 8, 99, 10**12]), max_size=9), max_size=12),
    st.sampled_from([1, 7, 30]),
    st.integers(1, 8),
)
def test_any_transactions_match_the_definitions(transactions, copies, min_support):
    transactions = transactions * copies
    closed, generators = mined(transactions, min_support)
    assert closed == sorted(definitions.closed_itemsets(transactions, min_support).items())
    assert generators == sorted(definitions.itemset_generators(transactions, min_support).items())


@settings(max_examples=30)
@given(definitions.tables(st.sampled_from([1, 2, 5, 9, 63, 64, 65, 129])))
def test_scaled_tables_decode_to_the_interval_patterns(case):
    rows, min_support = case
    table = table_of(rows)
    write_fimi(table, Path("in"))
    decode = ItemsetDecoder(table)
    transactions = [list(map(int, line.split(" "))) for line in lines_of("in")]
    for family, itemsets in zip(("FCIP", "FISG"), mined(transactions, min_support), strict=True):
        found = [(*(table.domains[b // 2][r] for b, r in enumerate(decode(items))), n) for items, n in itemsets]
        assert sorted(found) == definitions.expected(rows, min_support, family)


def run(name, *arguments):
    return subprocess.run([BIN / f"intervalbench-{name}", *arguments], capture_output=True, text=True)


def test_lcm_answers_like_the_original():
    done = run("lcm", EXAMPLE, "2", "out")
    assert (done.returncode, done.stdout) == (0, (TRANSCRIPTS / "lcm-2.5.stdout").read_text())
    assert itemsets_in("out", "lcm") == itemsets_in(TRANSCRIPTS / "lcm-2.5.patterns", "lcm")


def test_grgrowth_answers_like_the_original():
    done = run("grgrowth", EXAMPLE, "2", "1", "out")
    assert (done.returncode, done.stdout) == (28, (TRANSCRIPTS / "grgrowth.stdout").read_text())
    assert itemsets_in("out.txt", "grgrowth") == itemsets_in(TRANSCRIPTS / "grgrowth.patterns", "grgrowth")


def test_stray_white_space_changes_no_count():
    Path("in").write_bytes(EXAMPLE.read_bytes().replace(b"\n", b" \r\n") + b"\n  \n")
    assert run("lcm", "in", "2").stdout == (TRANSCRIPTS / "lcm-2.5.stdout").read_text()


def test_both_are_right_on_bolts():
    write_fimi(dataset("bolts"), Path("in"))
    assert run("lcm", "in", "1").stdout.split()[:2] == ["272222", "0"]
    assert run("grgrowth", "in", "20", "1").stdout.startswith("#generators: 222088\t")


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["lcm", "absent", "2"], 1, "absent: cannot read"),
        (["lcm", "bad", "2"], 1, "bad, line 2: 'x'"),
        (["lcm", EXAMPLE, "two"], 1, "usage"),
        (["lcm", EXAMPLE, "2", "no/folder"], 1, "cannot write"),
        (["grgrowth", EXAMPLE, "2", "3"], 255, "Pass 1"),
    ],
)
def test_bad_input_is_explained(arguments, code, words):
    Path("bad").write_text("1 2\n1 x\n")
    done = run(*arguments)
    assert done.returncode == code and words in done.stderr and "Traceback" not in done.stderr
