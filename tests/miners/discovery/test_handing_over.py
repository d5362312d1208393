"""The answer as an object and as a page, and saved findings on other rows."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import miners
from tests.helpers import ROOT, cli

PENGUINS = pd.read_csv(ROOT / "data/penguins.csv")
MARKUP = "<img src=x onerror=alert(1)> $a^$"


def test_an_answer_has_what_the_terminal_shows():
    answer = miners.explain(PENGUINS, "species=Adelie")
    shown = cli(
        "discover", "penguins", "--target", "species=Adelie", "-o", "found.csv", env=os.environ | {"COLUMNS": "100"}
    )
    assert str(answer).partition("Next:")[0] == shown.stdout.partition("Next:")[0]
    assert answer.table[["rank", "rung", "support"]].to_numpy().tolist() == [[1, 1, 154], [1, 2, 129]]
    wilson = stats.binomtest(148, 154).proportion_ci(method="wilson")
    assert (answer.table.mean_low[0], answer.table.mean_high[0]) == pytest.approx(wilson, abs=1e-4)
    answer.save("saved.csv")
    assert Path("saved.csv").read_text() == Path("found.csv").read_text()
    assert miners.covers(PENGUINS, answer).sum().tolist() == [154, 129] and len(miners.to_sql(answer)) == 2
    assert (len(answer.plot().subfigs), len(answer.plot(1, rung=2).subfigs)) == (2, 1)
    assert answer.plot(1)._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(miners.InputError, match="no pattern 4"):
        answer.plot(4)
    with pytest.raises(miners.InputError, match=r"\.html or \.sql"):
        answer.save("answer.docx")


def test_covers_warns_of_the_pattern_that_failed(capsys):
    found = miners.discover(PENGUINS, "species=Adelie")
    assert miners.covers(PENGUINS, found).shape[1] == 2 and "no better than chance" in capsys.readouterr().err
    assert len(miners.evaluate(found, PENGUINS)) == 1


def test_the_page_works_offline_and_keeps_text_as_text(page):
    frame = pd.DataFrame({MARKUP: [MARKUP, "plain"] * 40, "arm": [MARKUP[:9], MARKUP[:9], "B", "B"] * 20})
    frame.assign(y=np.arange(80) % 4 // 3 * 9 + np.arange(80) % 5).to_csv("t.csv", index=False)
    cli("discover", "t.csv", "--target", "y", "--compare", "arm", "--low", "-o", "answer.html")
    page.goto(Path("answer.html").absolute().as_uri())
    assert (
        page.locator("td.words").first.inner_text().count(MARKUP) == 2 and MARKUP[:9] in page.locator("h2").inner_text()
    )
    assert page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth > 0)") == [True]


def lots():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"date": pd.date_range("2024-07-01", "2024-10-31", periods=400), "heat": random.random(400)})
    frame["heat"] += 0.4 * (frame.date.dt.month == 7)
    return frame.assign(status=np.where(random.random(400) < np.where(frame.heat > 0.8, 0.8, 0.1), "failed", "fine"))


def test_scores_by_period():
    frame = lots()
    frame[::2].to_csv("old.csv", index=False)
    new = frame[1::2]
    new.to_csv("new.csv", index=False)
    cli("discover", "old.csv", "--target", "status=failed", "--columns", "heat", "--top", "1", "-o", "found.csv")
    shown = cli("evaluate", "found.csv", "new.csv", "--by", "month(date)", "-o", "scores.csv").stdout
    scores, found = pd.read_csv("scores.csv"), pd.read_csv("found.csv")
    months = new.assign(fires=miners.covers(new, found).iloc[:, 0], failed=new.status == "failed").groupby(
        new.date.dt.month
    )
    assert scores.by.tolist() == ["July", "August", "September", "October"] and "October" in shown
    assert scores.share.tolist() == pytest.approx(months.fires.mean().tolist())
    assert scores["mean"].tolist() == pytest.approx([own.failed[own.fires].mean() for _, own in months])
    assert scores.coverage.tolist() == pytest.approx([own.fires[own.failed].mean() for _, own in months])
    assert set(scores.mean_before) == {found["mean"][0]}
    assert "overwritten" in cli("evaluate", "found.csv", "new.csv", "-o", "found.csv", code=2).stderr


def test_new_rows_with_no_target_one_value_or_other_units(capsys):
    frame = lots()
    found = miners.discover(frame, "status", columns=["heat"], top=1)
    assert miners.evaluate(found, frame.assign(status="fine"))["mean"].tolist() == [0, 1]
    assert miners.evaluate(found, frame[["heat"]]).support.tolist() == found.support.tolist()
    assert "only counted" in capsys.readouterr().err
    renamed = miners.evaluate(found, frame.rename(columns={"status": "outcome"}), "outcome")
    assert renamed["mean"].tolist() == found["mean"].tolist()
    waits = frame[["heat"]].assign(wait=pd.to_timedelta(frame.heat * 600, "min"))
    found = miners.discover(waits, "wait", top=1)
    assert miners.evaluate(found, waits.assign(wait=waits.wait / 100))["mean"][0] == pytest.approx(
        found["mean"][0] / 100
    )


def test_intervals_hold_the_truth():
    """The rows come in groups, and the target is skewed."""
    found = pd.DataFrame({"target": "y", "pattern": ["x >= 0.5"], "question": '{"groups": "g"}'})
    held = []
    for seed in range(200):
        random = np.random.default_rng(seed)
        x, effects = random.random(100), random.exponential(size=100)
        frame = pd.DataFrame({"g": range(100), "x": x, "y": effects * (1 + (x >= 0.5))}).loc[np.repeat(range(100), 3)]
        (row,) = miners.evaluate(found, frame).itertuples()
        truths = {"share": 0.5, "mean": 2, "coverage": 2 / 3}
        held.append(
            [getattr(row, f"{name}_low") <= own <= getattr(row, f"{name}_high") for name, own in truths.items()]
        )
    assert np.mean(held, axis=0).min() >= 0.9


def test_saved_files_with_bare_carriage_returns():
    """They were taken for a header alone, so that no rule was checked."""
    Path("rules.csv").write_bytes(b"premise,conclusion\rspecies = Gentoo,body_mass_g >= 5000\r")
    assert miners.check_rules(PENGUINS, "rules.csv").broken.tolist() == [True]
    Path("found.csv").write_bytes(b"target,pattern\rbody_mass_g,species = Gentoo\r")
    assert miners.evaluate("found.csv", PENGUINS).support.tolist() == [123]
