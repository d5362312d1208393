"""A figure carries its caveat wherever it goes, and a failure is never a success."""

import re
import shutil
from pathlib import Path

import pandas as pd

import harness
from harness._report.counting_plots import plots
from harness._report.figures import figures
from harness._results.reading import read_results
from tests.harness.report.test_figures import curves
from tests.helpers import ROOT, cli, config, lines_of, program

INPUTS = ROOT / "tests/inputs/harness"


def legend_of(figure):
    return [" ".join(text.get_text().split()) for text in figure.legends[0].get_texts()]


def test_a_label_removes_no_caveat():
    miners = [{"name": "lcm", "label": "LCM"}, program("whole", label="Theirs", command=["echo", "found 13"])]
    done = cli(
        "run",
        config(miners, baseline="lcm", precision={"within": "90%", "budget": "4s"}, repeat_under="1min"),
        "--out",
        "out",
    )
    assert re.search(r"LCM \(re-impl.\) .* Theirs.* \(Theirs timed as a whole process", done.stderr)
    for table in ("closed", "baseline", "speed-ups"):
        for suffix in ("md", "csv", "tex"):
            text = Path(f"out/tables/{table}.{suffix}").read_text()
            assert "re-impl." in text and "Whole-process time" in text
    assert "†" in next(line for line in lines_of("out/tables/baseline.md") if "Geometric mean" in line)
    results = read_results(Path("out"))
    drawn = [figure for plot in plots(results)[:2] for _, figure in figures(plot, results)]
    drawn += [harness.plot("out", "bar", y=column) for column in ("mine_s", "above_idle_mb")]
    assert [legend_of(figure) for figure in drawn] == [["LCM (re-impl.)", "Theirs, whole process"]] * 4
    assert all(y < 20 for series in plots(results)[1].panels[0].series.values() for _, y in series.points)


def test_a_baseline_gets_repeats_and_a_starved_run_is_repeated():
    busy = "while time.process_time() < 0.05: pass\nprint('found 13')"
    once = f"os.path.exists('{Path.cwd()}/slept') or time.sleep(1) or open('{Path.cwd()}/slept', 'w')\n{busy}"
    cli("run", config([program("a", busy), program("b", once)], baseline="a"), "--out", "out", fresh=True)
    found = harness.load_results("out")
    assert (found.repeats >= 5).all() and (found.mine_max_s < 1).all()


def test_no_ratio_is_stated_that_its_interval_does_not_bear():
    jumpy = (
        f"file = open('{Path.cwd()}/calls', 'a'); file.write('x'); print('found 13 in', 9 ** (file.tell() % 2), 'us')"
    )
    keys = {"time": r"in (\S+)", "time_unit": "us"}
    miners = [program("a", "print('found 13 in 2')", **keys), program("b", jumpy, **keys)]
    done = cli(
        "run",
        config(miners, baseline="a", repeats=2, precision={"within": "5%", "budget": "1ms"}, repeat_under="1min"),
        "--out",
        "out",
    )
    assert "do not show whether a or b is faster" in done.stderr
    for table in ("baseline", "speed-ups"):
        assert "undecided" in Path(f"out/tables/{table}.tex").read_text()


def test_a_timeout_gives_a_least_ratio():
    miners = [program("a", command=["echo", "found 13"]), program("b", command=["sleep", "9"])]
    cli("run", config(miners, baseline="a", limits={"time": "1s"}), "--out", "out")
    least = float(pd.read_csv("out/tables/baseline.csv").b[0].removeprefix("at least ").replace(",", ""))
    assert abs(least * harness.load_results("out").wall_s[0] - 1) < 0.01
    assert "at least" in Path("out/tables/speed-ups.md").read_text()


def test_a_time_of_zero_beats_nobody_in_the_table_or_the_profile():
    cli("run", INPUTS / "zero-time.yaml", "--out", "out")
    assert re.search(r"\| 0¶ \| 1.00§? \|", Path("out/tables/closed.md").read_text())
    starts = [curve[0] for curve in curves(harness.plot("out", "profile"))]
    ends = [curve[-1][1] for curve in curves(harness.plot("out", "profile"))]
    assert starts == [[1, 100], [1, 100], [1, 0]] and ends == [100] * 3


def test_supports_fall_along_the_axis_and_a_timeout_follows_the_last_point_solved():
    found = harness.load_results(ROOT / "results/reference")
    axes = harness.plot(found[found.miner == "minintchange"], "line", x="support").axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["90%", "85%", "80%", "50%", "25%", "10%", "1"]
    found = found[(found.miner == "lcm") & (found.dataset == "bolts")].copy()
    found.loc[found.min_support == 1, "status"] = "timeout"
    (thin,) = (
        line for line in harness.plot(found, "line", x="min_support").axes[0].lines if line.get_linewidth() == 0.6
    )
    assert list(thin.get_xdata()) == [4, 1]


def test_compare_fails_where_a_cell_is_no_longer_ok():
    Path("after.yaml").write_text((INPUTS / "compare-after.yaml").read_text().replace("3s", "1s"))
    shutil.copy(INPUTS / "compare-before.yaml", "before.yaml")
    cli("run", "before.yaml", "--out", "before")
    cli("run", "after.yaml", "--out", "after", code=1)
    assert "no longer are: 2" in cli("compare", "before", "after", code=1).stdout
    assert "no longer are: 0" in cli("compare", "after", "before").stdout


def test_a_mismatch_of_counts_offers_its_likely_cause():
    datasets = [{"name": "example", "min_support": 2, "max_width": "50%"}]
    first_only = program("a", "print('found 3')", kind="narrow")
    assert "only its first is read" in cli("run", config(["narrow", first_only], datasets=datasets), code=1).stderr
