"""Sweeps of a real table's rows, seeds, columns, decimals and widths, and the figures and tables made of them."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import harness
from harness._config.loading import load_config
from harness._report.counting_plots import plots
from harness._results.reading import read_results
from harness._run.plan import make_plan
from miners import InputError
from tests import definitions
from tests.helpers import cli, config, lines_of, program

VALUES = np.random.default_rng(3).normal(0, 4, (7, 3)).round(2)
# It counts the images of a table's boxes, which are as many as its closed patterns.
BRUTE_FORCE = """
    import itertools
    rows = [tuple(map(float, line.split(','))) for line in open(sys.argv[1]).readlines()[1:]]
    subsets = (some for size in range(1, len(rows) + 1) for some in itertools.combinations(rows, size))
    print('found', len({tuple((min(c), max(c)) for c in zip(*some)) for some in subsets}))"""


def table(**keys):
    np.savetxt("t.csv", VALUES, "%.2f", ",", header="a,b,c", comments="")
    return {"name": "t", "path": "t.csv", "min_support": [1], **keys}


def tables_of(entry):
    plan = make_plan(load_config(Path(config(["minintchange"], datasets=[entry]))))
    return {cell.dataset.name: np.column_stack(cell.dataset.data.columns) for cell in plan.cells}


def plots_of(folder):
    return {plot.name: plot for plot in plots(read_results(Path(folder)))}


def test_each_step_is_the_table_that_its_name_says():
    found = tables_of(table(sample={"rows": [3, 5], "seed": [1, 2]}, first_columns=[1, 3], decimals=[1, -1]))
    whole = found["t (rows=5, first 3, decimals=1, seed=2)"]
    assert len(found) == 16 and whole.shape == (5, 3)
    assert set(map(tuple, whole)) < set(map(tuple, VALUES.round(1)))
    assert set(map(tuple, found["t (rows=3, first 3, decimals=1, seed=2)"])) < set(map(tuple, whole))
    assert (found["t (rows=5, first 1, decimals=1, seed=2)"] == whole[:, :1]).all()
    assert (found["t (rows=5, first 3, decimals=1, seed=1)"] != whole).any()
    assert set(found["t (rows=5, first 3, decimals=-1, seed=2)"].flat) <= {-10, 0, 10}


def test_from_gives_a_catalogue_table_another_name():
    entry = {"name": "coarse", "from": "example", "decimals": -1, "min_support": [1]}
    assert tables_of(entry)["coarse"].tolist() == [[0, 10, 10], [10, 10, 0], [0, 10, 0], [0, 10, 10], [0, 10, 0]]


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"sample": {"rows": [3, 8]}}, "cannot sample 8 rows: 't' has 7"), ({"first_columns": [2, 4]}, "has 3 columns")],
)
def test_a_step_beyond_the_table_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        tables_of(table(**keys))


def test_a_sweep_is_counted_plotted_resumed_compared_and_bundled():
    miners = ["minintchange", program("brute", BRUTE_FORCE, kind="closed")]
    figures = [{"name": "growth", "type": "line", "x": "rows", "y": "count"}]
    entry = table(sample={"rows": [3, 5], "seed": [1, 2]}, decimals=0, columns=["a", "b"])
    cli("run", config(miners, datasets=[entry], figures=figures), "--out", "out", plots=True)
    found = harness.load_results("out")
    assert set(found.agreement) == {"counts"} and set(found["data.decimals"]) == {0}
    assert set(zip(found.rows, found["data.seed"], strict=True)) == {(3, 1), (3, 2), (5, 1), (5, 2)}
    assert Path("out/plots/growth.pdf").exists()
    panel, _ = plots_of("out")["sweep-rows"].panels
    for series in panel.series.values():
        assert [x for x, _ in series.points] == [x for x, _, _ in series.spreads] == [3, 5]
        assert all(low <= y <= high for (_, y), (_, low, high) in zip(series.points, series.spreads, strict=True))

    cli("bundle", "out", "-o", "study.zip")
    zipfile.ZipFile("study.zip").extractall("unpacked")
    (rerun,) = Path("unpacked").glob("**/config.yaml")
    assert tables_of_config(rerun) == tables_of_config(Path("config.yaml"))
    # A source file below a script's folder counts as the script's code.
    shutil.rmtree("unpacked")
    shutil.copytree("out", "before")
    entry["sample"]["rows"] = [3, 4, 5]
    assert "8 finished runs kept, 4 to go" in cli("run", config(miners, datasets=[entry]), "--out", "out").stderr
    assert "Counts that differ: 0, in 8 common cells" in cli("compare", "before", "out").stdout


def tables_of_config(path):
    return {cell.dataset.name: cell.dataset.facts["sha256"] for cell in make_plan(load_config(path)).cells}


def test_widths_and_decimals_stand_on_the_axis():
    widths = {"name": "example", "min_support": [2], "max_width": [0, 1, 2]}
    cli("run", config(["narrow", "minintchange"], datasets=[widths, table(decimals=[-1, 0, 1])]), "--out", "out")
    found = harness.load_results("out")
    rounded = list(map(tuple, VALUES.round(-1)))
    assert found[found["data.decimals"] == -1]["count"].item() == len(definitions.classes(rounded, 1))
    for name, steps in (("sweep-width", [0, 1, 2]), ("sweep-decimals", [-1, 0, 1])):
        (series,) = plots_of("out")[name].panels[0].series.values()
        assert [x for x, _ in series.points] == steps


def test_a_table_to_submit_is_one_float_with_its_caption_columns_and_unit():
    timed = program("timed", "print('found 13 in 2.5')", time=r"in (\S+)")
    tables = [{"name": "times", "of": "closed", "caption": "Times at 50% & more", "columns": ["time", "timed"]}]
    tables[0]["unit"] = "s"
    timed["time_unit"] = "ms"
    cli("run", config([timed, "minintchange"], tables=tables), "--out", "out")
    latex = Path("out/tables/times.tex").read_text()
    assert latex.count(r"\begin{table") == 1 and r"Times at 50\% \& more" in latex and "(s)" in latex
    header, row = (line.split(",") for line in lines_of("out/tables/times.csv"))
    assert header[:4] == ["Dataset", "minSupp", "timed (s)", "marks"] and float(row[2]) == 0.0025


def test_mistakes_come_back_together_with_their_lines():
    Path("c.yaml").write_text("""\
task: write
datasets:
  - {name: coarse, from: exampel, min_support: [1]}
  - {name: example, decimals: [1, 0.5], min_support: [1]}
  - {name: bolts, sample: {rows: [0]}, min_support: [1]}
miners:
  - {name: fips, params: {size: 5}}
  - {name: a, kind: generators, command: [cat], count: '(.)', patterns: {format: rows}}
  - {name: b, kind: closed, command: [cat], count: '(.)', patterns: {format: spmf}}
tables:
  - {name: mine}
  - {name: closed, columns: [tme], unit: hours}
""")
    lines = cli("run", "c.yaml", code=2).stderr.splitlines()
    expected = {1: "list", 3: "Did you mean 'example'?", 4: "decimals", 5: "rows", 7: "no parameter 'size'"}
    expected |= {8: "one generator from another", 9: "layout of itemsets", 11: "with of:", 12: "Did you mean 'time'?"}
    for number, words in expected.items():
        assert any(line.startswith(f"  line {number}: ") and words in line for line in lines), (number, lines)


def test_the_published_counts_lie_on_the_curves_of_every_support():
    curves = ["by-support-closed", "by-support-generators"]
    datasets = [{"name": "bolts", "min_support": ["80%"], "miners": ["minintchange", "witness"]}]
    datasets += [{"name": "bolts", "min_support": [30], "miners": curves}]
    cli("run", config(["minintchange", "witness", *curves], datasets=datasets, paper=True), "--out", "out")
    counts, ratio = plots_of("out")["every-support"].panels
    lines = [*counts.series.values(), *ratio.series.values()]
    assert [line.published for line in lines] == [[(80, 1130)], [(80, 1952)], [(80, 1952 / 1130)]]
    assert all(len(line.points) == 11 and line.published[0] in line.points for line in lines)
