"""The figures that a config asks for, on stored results."""

import json
import shutil
from pathlib import Path

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.text import Text

import harness
from miners import InputError
from tests.helpers import ROOT, cli, config, program

TIMES = {"a": [1, 2, 4], "b": [2, 1, None], "c": [8, 8, 8]}


@pytest.fixture(scope="module")
def results():
    """Three miners at three supports. `b` runs into the time limit of 10 s at the last."""
    like = harness.load_results(ROOT / "results/reference").iloc[0].to_dict()
    like |= dict.fromkeys(["mine_min_s", "mine_max_s"]) | {"dataset_label": "Bolts", "engine": "x"}
    rows = [
        like
        | {"miner": miner, "label": f"${miner}_$", "support": str(support), "min_support": support, "mine_s": time}
        | ({"count": 100 // support} if time else {"status": "timeout", "wall_s": 10, "count": None})
        for miner, times in TIMES.items()
        for support, time in zip((20, 10, 5), times, strict=True)
    ]
    return pd.DataFrame(rows)


def curves(figure):
    return [line.get_xydata().tolist() for line in figure.axes[0].lines if line.get_linewidth() == 1.2]


def crosses(figure):
    return [line.get_xydata().tolist()[0] for line in figure.axes[0].lines if line.get_marker() == "X"]


@pytest.mark.parametrize("type", ["line", "bar", "scatter", "cactus", "profile"])
def test_each_type_has_its_width_and_readable_text_within_it(type, results):
    figure = harness.plot(results, type, width="60mm", path="figure.pdf")
    assert figure.get_figwidth() == pytest.approx(60 / 25.4) and b"/Type3" not in Path("figure.pdf").read_bytes()
    with mpl.rc_context({"font.size": 3}):
        figure.draw_without_rendering()
    texts = [text for text in figure.findobj(Text) if text.get_text() and text.get_visible()]
    assert min(text.get_fontsize() for text in texts) >= 7
    assert not any(text.get_parse_math() for text in texts if "$" in text.get_text())
    box = figure.get_tightbbox()
    assert box.x0 >= 0 and box.x1 <= figure.get_figwidth() and box.y0 >= 0
    if type != "profile":
        assert "stopped at a limit" in [text.get_text() for text in texts] and len(crosses(figure)) == 1


def test_lines_have_the_cells_values_and_differ_in_grey(results):
    figure = harness.plot(results, "line", x="min_support")
    assert curves(figure) == [[[5, 4], [10, 2], [20, 1]], [[10, 1], [20, 2]], [[5, 8], [10, 8], [20, 8]]]
    assert crosses(figure) == [[5, 10]]
    handles = figure.legends[0].legend_handles[:3]
    assert len({line.get_marker() for line in handles}) == len({str(line._dash_pattern) for line in handles}) == 3
    counts = harness.plot(results, "line", x="min_support", y="count")
    assert crosses(counts) == [[5, counts.axes[0].get_ylim()[1]]]


def test_cactus_profile_and_scatter_are_those_of_their_definitions(results):
    assert curves(harness.plot(results, "cactus"))[1] == [[1, 1], [2, 2]]
    a, b, c = ({x: round(y) for x, y in curve} for curve in curves(harness.plot(results, "profile")))
    assert (a, b, c) == ({1: 67, 2: 100, 10: 100}, {1: 33, 2: 67, 10: 67}, {1: 0, 2: 33, 8: 100, 10: 100})
    scatter = harness.plot(results, "scatter", miners=["b", "a"])
    assert scatter.axes[0].lines[0].get_xydata().tolist() == [[2, 1], [1, 2]] and crosses(scatter) == [[10, 4]]


def test_a_parameter_along_x_gives_a_line_for_each_setting_and_a_level_one_for_other_miners(results):
    swept = results.assign(**{"param.k": results.miner.map({"a": 1, "c": 2})}).replace({"miner": {"c": "a"}})
    swept["label"] = swept.miner
    alone = harness.plot(swept, "line", x="param.k", miners="a")
    assert curves(alone) == [[[1, 1], [2, 8]], [[1, 2], [2, 8]], [[1, 4], [2, 8]]]
    beside = harness.plot(swept, "line", x="param.k")
    assert len(beside.axes) == 3 and [[y for _, y in curve] for curve in curves(beside) if curve] == [[1, 8], [2, 2]]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"type": "pie"}, "Choose from: line"),
        ({"type": "line", "y": "mine_sec"}, "Did you mean 'mine_s'"),
        ({"type": "line", "widht": 3}, "Did you mean 'width'"),
        ({"type": "line", "y": "quality", "miners": ["a"]}, "no finished cell"),
        ({"type": "scatter", "miners": ["a"]}, "needs two miners"),
        ({"type": "bar", "miners": ["d"]}, "no results for the miner 'd'"),
    ],
)
def test_what_cannot_be_drawn_is_told(keys, message, results):
    with pytest.raises(InputError, match=message):
        harness.plot(results, **keys)


def test_a_figure_that_left_the_config_leaves_the_folder():
    def run(name):
        figures = [{"name": name, "type": "bar"}, {"name": "empty", "type": "line", "y": "quality"}]
        return cli("run", config([program("a")], figures=figures), "--out", "out", plots=name == "first")

    assert "'empty' is not drawn" in run("first").stderr and Path("out/plots/first.pdf").exists()
    shutil.copy("out/plots/first.pdf", "out/plots/my-own.pdf")
    run("second")
    assert [path.name for path in Path("out/plots").iterdir()] == ["my-own.pdf"]
    assert sum(json.loads(line)["type"] == "run" for line in Path("out/runs.jsonl").read_text().splitlines()) == 1
