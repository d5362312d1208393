import csv
import fcntl
import json
import os
import pickle
import re
import shutil
import subprocess
from collections import Counter
from contextlib import chdir
from pathlib import Path

import pytest
import yaml

import harness
from harness._report.best_pattern import best_pattern_plots
from harness._report.claims import claims
from harness._report.counting_plots import plots
from harness._report.counting_tables import result_tables
from harness._report.drawing import _overlap
from harness._report.figures import figures
from harness._report.files import write_report
from harness._report.grid import Column, Entry, Grid, Note, bold_times, print_grid
from harness._report.latex import as_latex
from harness._results.reading import read_results
from miners._base.plot_style import DOTS_PER_INCH
from tests.helpers import ROOT, cli, config, lines_of, program

REFERENCE = ROOT / "results" / "reference"
REFINE_AND_MINE = ROOT / "results" / "reference-refine-and-mine"
HOSTILE = ["=cmd()", "<b>bold</b><script>window.hacked=1</script>", r"a_$b$ \input{x} 100% & #[red]|土"]


@pytest.fixture(scope="module")
def made_once(tmp_path_factory):
    """Drawing a report takes seconds, so each test gets a copy of the folder `out`, and what was printed."""

    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared

    def copied(make):
        (folder := shared / make.__name__).mkdir(exist_ok=True)
        with (folder / "lock").open("w") as lock, chdir(folder):
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not Path("printed").exists():
                Path("printed").write_bytes(pickle.dumps(make()))
        shutil.copytree(folder / "out", "out")
        return pickle.loads((folder / "printed").read_bytes())

    return copied


@pytest.fixture
def hostile(made_once):
    return made_once(run_with_hostile_names)


@pytest.fixture
def reference(made_once):
    return made_once(report_on_the_reference_run)


def run_with_hostile_names():
    """Its datasets and miners have names that mean something in other languages."""
    Path("d.csv").write_text("x\n1\n2\n3\n")
    datasets = [{"name": name, "path": "d.csv", "min_support": [1, 2]} for name in HOSTILE]
    miners = [{**program("a", "print('found 6')"), "name": name} for name in HOSTILE[1:]]
    miners.append({**program("b", f"print({HOSTILE[1]!r})"), "name": HOSTILE[0]})
    Path("c.yaml").write_text(yaml.safe_dump({"name": HOSTILE[1], "datasets": datasets, "miners": miners, "loop": 0}))
    return cli("run", "c.yaml", "--out", "out", code=1, plots=True).stdout


def report_on_the_reference_run():
    Path("out").mkdir()
    shutil.copy(REFERENCE / "runs.jsonl", "out")
    return cli("report", "out").stdout


def compile_latex(folder, layout="onecolumn"):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on the PATH")
    tables = "".join(rf"\input{{{path}}}" for path in sorted(Path(folder).glob("tables/*.tex")))
    Path("paper.tex").write_text(
        rf"\documentclass[{layout}]{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}{tables}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"], input="", capture_output=True, text=True
    )
    assert tables and done.returncode == 0 and not re.search("Overfull|too large|multiply", done.stdout), done.stdout


def test_the_reference_run_reports_as_stored(reference):
    for name in ("results.csv", *(f"tables/table{n}.{suffix}" for n in "34" for suffix in ("md", "csv", "tex"))):
        assert Path("out", name).read_text() == (REFERENCE / name).read_text(), name
    for words in ("82,467,124", "69,646,301", "1.6%", "4,787,490", "67,737 (", "272,223 (", "re-implementation"):
        assert words in reference
    for name in ("time", "memory", "counts", "redundancy", "memory-over-time"):
        assert Path(f"out/plots/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert b"/Type3" not in Path(f"out/plots/{name}.pdf").read_bytes()
    compile_latex("out")


def test_the_page_works_alone_and_sorts(reference, page):
    Path("elsewhere").mkdir()
    page.goto(Path(shutil.copy("out/report.html", "elsewhere")).absolute().as_uri())
    assert page.locator(".claim").count() == 6 and "1.6%" in page.locator(".claim").nth(2).inner_text()
    widths = page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
    assert len(widths) == 6 and all(widths)
    table = page.locator("table.sortable").first
    column = table.locator("th").all_inner_texts().index("|FCIP|")
    for descending in (False, True):
        table.locator("th").nth(column).click()
        counts = [
            int(text.replace(",", "")) for text in table.locator(f"tbody td:nth-child({column + 1})").all_inner_texts()
        ]
        assert counts == sorted(counts, reverse=descending) and len(counts) == 10


def test_users_text_stays_text_in_files_and_plots(hostile):
    assert all(name in hostile for name in HOSTILE)
    for name in ("results.csv", "tables/closed.csv"):
        cells = [cell for row in csv.reader(lines_of(f"out/{name}")) for cell in row]
        assert "'=cmd()" in cells and not any(cell.startswith("=") for cell in cells)
    assert "<b>" not in Path("out/tables/closed.md").read_text()
    assert set(harness.load_results("out").dataset) == set(HOSTILE)
    results = read_results(Path("out"))
    ((_, figure),) = figures(plots(results)[0], results)
    assert not any(axes.title.get_parse_math() for axes in figure.axes)
    compile_latex("out")


def test_users_text_stays_text_in_the_page(hostile, page):
    page.goto(Path("out/report.html").absolute().as_uri())
    assert page.locator("h1").inner_text() == HOSTILE[1] and page.evaluate("window.hacked") is None
    assert page.locator("script").count() == 1


def test_a_plot_names_the_engine_and_marks_limits():
    results = read_results(ROOT / "tests" / "stored" / "format-1")
    ((_, figure),) = figures(plots(results)[0], results)
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert "lcm (re-impl.)" in labels and "stopped at a time or memory limit" in labels


@pytest.mark.parametrize(("folder", "plots_of"), [(REFERENCE, plots), (REFINE_AND_MINE, best_pattern_plots)])
def test_no_legend_is_cut_off(folder, plots_of):
    results = read_results(folder)
    for plot in plots_of(results):
        for _, figure in figures(plot, results):
            figure.set_dpi(DOTS_PER_INCH)
            figure.draw_without_rendering()
            assert not any(map(_overlap, figure.axes))
            assert all(legend.get_window_extent().width < figure.bbox.width for legend in figure.legends)


def test_a_stopped_search_is_not_charged_for_its_compiling():
    results = read_results(REFINE_AND_MINE)
    limit = results.plan["config"]["limits"]["time"]
    assert all(cell.wall_s > limit + 1 for cell in results.cells if cell.status == "timeout")
    (panel,) = best_pattern_plots(results)[-1].panels
    assert {seconds for _, seconds in panel.series["optikon"].limits} == {limit}


def test_a_sweep_is_plotted_against_what_it_sweeps():
    datasets = [{"name": "s", "synthetic": {"rows": 20, "attributes": [1, 2], "values": 3}, "min_support": "50%"}]
    cli("run", config(["minintchange"], datasets=datasets), "--out", "out", plots=True)
    assert [path.name for path in Path("out/plots").glob("*.png")] == ["sweep-attributes.png"]


def edited(folder, edit):
    """A copy of the reference run, with its runs changed."""
    records = [json.loads(line) for line in (REFERENCE / "runs.jsonl").read_text().splitlines()]
    cells = {cell["key"]: cell for record in records if record["type"] == "plan" for cell in record["cells"]}
    for index, record in enumerate(records):
        if record["type"] == "run" and record["status"] == "ok":
            edit(record, cells[record["cell"]], index)
    Path(folder).mkdir()
    Path(folder, "runs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    return folder


@pytest.mark.parametrize(("trie_seconds", "verdict"), [(0.5, "holds"), (2, "does not hold")])
def test_claims_follow_the_measurements(trie_seconds, verdict):
    def edit(run, cell, _):
        run["mine_s"] = trie_seconds if cell["miner"] == "minintchangeg-t" else 1

    found = {claim.text: claim.verdict for claim in claims(read_results(Path(edited("out", edit))))}
    assert found["The trie is faster than the hash table."] == verdict


def test_compare_tells_changes_from_noise():
    def steady(run, cell, index):
        run.update(mine_s=1 + index % 7 / 1000, peak_rss_mb=100)

    def changed(run, cell, index):
        steady(run, cell, index)
        run["mine_s"] *= {"witness": 2, "witness-is": 1.03}.get(cell["miner"], 1)
        run["peak_rss_mb"] *= 2 if cell["miner"] == "minintchangeg-h" else 1

    def miscounted(run, cell, index):
        run["count"] += (cell["dataset"], cell["support"], cell["miner"]) == ("bolts", "90%", "witness")

    lines = cli("compare", edited("a", steady), edited("b", changed)).stdout.splitlines()
    assert {line.split()[2] for line in lines if " slower " in line} == {"witness"}
    assert {line.split()[2] for line in lines if re.search(r" more\s*$", line)} == {"minintchangeg-h"}
    assert any(re.search(r" witness .* 2\.0\d× \(.*\) +higher", line) for line in lines)
    assert "176 → 177" in cli("compare", "a", edited("c", miscounted), code=1).stdout
    assert "holds no results" in cli("compare", "a", "absent", code=2).stderr


def test_a_time_is_bold_and_a_claim_judged_only_where_the_interval_decides():
    repeats = Counter()

    def jumpy(run, cell, _):
        repeats[run["cell"]] += 1
        wobble = 3 if repeats[run["cell"]] % 2 else 0.3
        run["mine_s"] = {"minintchangeg-t": 0.8 * wobble, "minintchange": 0.01}.get(cell["miner"], 1)

    results = read_results(Path(edited("out", jumpy)))
    bold = [sum(entry.bold for row in table.rows for entry in row) for table in result_tables(results)]
    assert bold == [10, 0] and any(cell.noisy for cell in results.cells)
    found = {claim.text: claim.verdict for claim in claims(results)}
    assert found["The trie is faster than the hash table."] == "undecided"


def test_load_results_gives_exact_counts():
    frame = harness.load_results(REFERENCE).set_index(["dataset", "min_support", "miner"])
    assert frame.loc[("airport", 1, "minintchange"), "count"] == 82_467_124 and frame["count"].dtype == "Int64"
    assert (frame.xs("grgrowth", level="miner").status == "ok").all()


def test_runs_under_a_millisecond_decide_no_claim():
    def edit(run, cell, _):
        run["mine_s"] = 0.0002 if cell["miner"] == "minintchangeg-t" else 0.0009

    found = {claim.text: claim.verdict for claim in claims(read_results(Path(edited("out", edit))))}
    assert found["The trie is faster than the hash table."] == "too short to time"


def test_the_papers_tables_fit_100_columns(capsys):
    for table in result_tables(read_results(ROOT / "results/reference")):
        print_grid(table)
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 100 and any("69,646,301" in line and "4.28" in line for line in lines)


@pytest.mark.parametrize(
    "name", ["reference", "reference-discovery", "reference-tradeoff", "reference-refine-and-mine"]
)
def test_every_shipped_table_compiles_fits_a_page_and_has_no_code_point(name):
    results = read_results(ROOT / "results" / name)
    Path("out").mkdir()
    write_report(results, Path("out"), with_plots=False)
    for path in Path("out/tables").glob("*.tex"):
        assert "U+" not in path.read_text()
    for kept in (ROOT / "results" / name).glob("tables/*"):
        assert kept.read_text() == Path("out/tables", kept.name).read_text()
    compile_latex("out", "twocolumn")


def test_a_float_has_only_the_footnotes_that_it_uses():
    rows = [[Entry("a"), Entry("1", mark="†"), Entry("2")]]
    columns = [Column("Key"), Column("Time"), Column("Δ ± ‡", panel=1)]
    notes = ["Always.", Note("Whole process.", "†"), Note("Unused.", "!"), bold_times(0)]
    first, second = as_latex(Grid("t", "T", columns, rows, notes, 1, ("T: memory",))).split(r"\end{table}")[:2]
    assert "Whole process" in first and "Whole process" not in second and "Always" in second
    assert not any(word in first + second for word in ("Unused", "bold", "U+"))
