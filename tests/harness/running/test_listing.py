"""The task of listing, and patterns as other programs print them."""

import shutil
from pathlib import Path

import pytest

import harness
from harness._adapters.listings import AnswerError, RowLists
from tests import definitions
from tests.helpers import TRANSCRIPTS, cli, config, dataset, program, rows_of, script

TABLE_1 = [(5, 7, 6), (6, 8, 4), (4, 8, 5), (4, 9, 8), (5, 8, 5)]
IMAGES = sorted(map(sorted, definitions.classes(TABLE_1, 2)))


def printer(name, lines, kind="closed", **patterns):
    """A program that prints its patterns among other lines, and then their number."""
    body = "".join(f"print({line!r})\n" for line in lines) + "print('found 13', file=sys.stderr)"
    return program(name, body, kind=kind, patterns=patterns)


def spmf_lines():
    listed = (line.split("(") for line in (TRANSCRIPTS / "lcm-2.5.patterns").read_text().splitlines())
    return [f"{items}#SUP: {support.strip(') ')}" for items, support in listed if items.strip()]


def printers():
    labelled = [f"({{{', '.join(f'g{row + 1}' for row in rows)}}}, <[4, 6]>)" for rows in IMAGES]
    matlab = [
        f"A{{{n}}} = [{' '.join(str(row + 1) for row in rows)} ]; B{{{n}}} = [1 2 3 ];" for n, rows in enumerate(IMAGES)
    ]
    return [
        printer("plain", [" ".join(map(str, rows)) for rows in IMAGES], format="rows"),
        printer("labels", ["Reading 5 objects", *labelled, "({}, <>)"], format="rows", line=r"\(\{(.*?)\}"),
        printer("matlab", matlab, format="rows", line=r"A\{\d+\} = \[(.*?)\]"),
        printer("spmf", spmf_lines(), "closed-itemsets", format="spmf"),
    ]


@pytest.mark.parametrize("task", ["count", "list"])
def test_whole_sets_are_compared_with_no_converter(task):
    cli("run", config(["minintchange", *printers()], task=task), "--out", "out")
    assert [(row["count"], row["agreement"]) for row in rows_of().values()] == [("13", "patterns")] * 5


@pytest.mark.parametrize("task", ["count", "list"])
def test_a_line_that_cannot_be_read_spoils_only_its_cell(task):
    lines = [" ".join(map(str, rows)) for rows in IMAGES]
    garbled = printer("garbled", [*lines[:4], "0 two 3", *lines[5:]], format="rows")
    wrong = printer("wrong", [*lines[:-1], "1 3"], format="rows")
    cli("run", config([*printers()[:2], garbled, wrong], task=task), "--out", "out", code=1)
    found = rows_of()
    assert [row["status"] for row in found.values()] == ["ok", "ok", "failed", "mismatch"]
    assert "line 5 of its pattern file is no list of rows" in found["garbled", "2"]["detail"]


def test_lists_that_do_not_show_their_first_row_need_it_said():
    Path("rows.txt").write_text("1 2\n2 4\n")
    with pytest.raises(AnswerError, match="first_row"):
        list(RowLists().read(Path("rows.txt"), dataset("example"), None))
    assert next(RowLists(first_row=1).read(Path("rows.txt"), dataset("example"), None)) == (1, 2, 0, 1, 0, 2, 2)
    Path("rows.txt").write_text("0 1\n2 5\n")
    with pytest.raises(AnswerError, match=r"line 2 .* beyond"):
        list(RowLists().read(Path("rows.txt"), dataset("example"), None))


def test_every_kind_of_miner_is_timed_while_it_writes():
    original = f"""
        n = {{32: 1130, 10: 171192, 2: 13}}[int(sys.argv[2])]
        if len(sys.argv) > 3: open(sys.argv[3], 'w').write(open({str(TRANSCRIPTS / "lcm-2.5.patterns")!r}).read())
        print(n, 0, n, sep='\\n')"""
    Path("own.py").write_text(
        "import harness, miners\n"
        "MINER = harness.PythonMiner('closed', miners.count_closed_patterns, miners.closed_patterns)"
    )
    miners = ["minintchange", "witness", "grgrowth", {"name": "lcm", "binary": str(script("theirs", original))}]
    miners += [{"name": "own", "object": "own:MINER"}, program("counts")]
    cli("run", config(miners, task="list"), "--out", "out")
    found = harness.load_results("out").set_index("miner")
    assert found.status["counts"] == "unavailable" and "can only count" in found.detail["counts"]
    generators = len(definitions.expected(TABLE_1, 2, "FIPG"))
    assert found["count"].dropna().tolist() == [13, generators, 28, 13, 13]
    assert (found.mine_s.dropna() > 0).sum() == 5
    legend = harness.plot("out", "bar", miners=["minintchange", "witness"]).legends[0]
    assert [text.get_text() for text in legend.texts] == ["minintchange, with writing", "witness, with writing"]


def test_times_of_counting_are_not_kept_for_listing():
    miners = printers()[:2]
    cli("run", config(miners), "--out", "out")
    shutil.copytree("out", "counted")
    listing = config(miners, task="list", precision={"within": "50%", "budget": 1})
    assert "finished run" not in cli("run", listing, "--out", "out").stderr
    assert int(rows_of()["plain", "2"]["repeats"]) > 1
    assert ", 0 to go" in cli("run", listing, "--out", "out").stderr
    assert "timed differently" in cli("compare", "counted", "out").stdout
