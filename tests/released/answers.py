"""Questions for `discover`. Each `answers-COMMIT.json` beside this file has what that release answered."""

import numpy as np
import pandas as pd

from tests.helpers import ROOT


def awkward_table():
    """Gaps, words that need quotes, negative numbers, and integers that no double holds."""
    steps = np.arange(240)
    frame = pd.DataFrame(
        {
            "=a and b": steps * 37 % 101 / 100 - 1,
            "kind": np.array(["none", "1", "b,c", "sand and silt"])[steps * 7 % 11 % 4],
            "big": 2**60 + steps * 5 % 9,
            "holed": np.where(steps % 7 == 0, np.nan, steps * 13 % 17),
            "flag": steps % 5 < 2,
        }
    )
    inside = frame["=a and b"].between(-0.8, -0.3) & (frame.kind != "sand and silt") & (frame.big > 2**60 + 2)
    return frame.assign(y=3.0 * inside + 2 * (frame.holed.isna() & frame.flag) + steps * 29 % 23 / 23)


def shifts_table():
    """Dates with the day first, times, durations, an order, a unit, groups and weights."""
    steps = np.arange(600)
    days = pd.Timestamp("2022-01-03") + pd.to_timedelta(steps * 7 % 11 + 2 * steps, "D")
    frame = pd.DataFrame(
        {
            "day": days.strftime("%d/%m/%Y"),
            "start": [f"{step * 7 % 24:02}:{step % 60:02}" for step in steps],
            "wait": [f"{step * 13 % 5}h {step * 17 % 60}min" for step in steps],
            "grade": pd.Categorical.from_codes(steps * 5 % 13 % 3, ["poor", "fair", "fine"], ordered=True),
            "load": [f"{step * 31 % 47} kg" for step in steps],
            "plant": np.array(list("ABCDEF"))[steps * 11 % 17 % 6],
            "crew": steps // 12,
            "weight": 1 + steps % 3,
        }
    )
    night = (steps * 7 % 24 >= 22) | (steps * 7 % 24 < 6)
    y = 3.0 * (days.month.isin([11, 12, 1, 2]) & (frame.grade > "poor")) + 2.0 * (night & (steps * 31 % 47 > 15))
    return frame.assign(y=y + 1.5 * frame.plant.isin(["B", "E"]) + steps * 29 % 23 / 23)


def coded_table():
    """The shifts with the year first, and with a code for a missing load."""
    frame = shifts_table()
    days = pd.to_datetime(frame.day, format="%d/%m/%Y").dt.strftime("%y%m%d")
    return frame.assign(day=days, load=frame.load.mask(frame.index % 9 == 0, "-999"))


TABLES = {
    "penguins": lambda: ROOT / "data/penguins.csv",
    "bolts": lambda: ROOT / "data/bolts.csv",
    "awkward": awkward_table,
    "shifts": shifts_table,
}
# Later patterns below the table's mean were wrong. `level="rest"` gives them still.
QUESTIONS = {
    "each value": ("penguins", "species", {}),
    "one value": ("penguins", "sex=male", {"level": "rest"}),
    "a mean": ("penguins", "body_mass_g", {"top": 1}),
    "low": ("bolts", "T20BOLT", {"low": True, "exclude": ["RUN", "TIME"], "top": 1}),
    "holdout": ("penguins", "sex=female", {"holdout": "30%", "seed": 3, "top": 2}),
    "exponent": ("penguins", "sex=male", {"size_exponent": 0.5, "simplify": 0, "shuffles": 19, "top": 3}),
    "one-sided": ("penguins", "island=Dream", {"one_sided": True, "max_columns": 2, "min_support": "20%", "top": 1}),
    "all columns": ("penguins", "sex=male", {"max_columns": "all", "top": 1, "shuffles": 0, "nominal": ["year"]}),
    "awkward": ("awkward", "y", {"top": 2}),
    "later patterns": ("penguins", "body_mass_g", {"shuffles": 0, "level": "rest"}),
}
_PLAIN = {"exclude": ["crew", "weight"]}
QUESTIONS |= {
    "cycles and orders": ("shifts", "y", _PLAIN | {"top": 3}),
    "sets": ("shifts", "y", {"columns": ["plant", "load", "start"], "sets": True, "top": 1}),
    "a level": ("shifts", "y", _PLAIN | {"level": 3, "top": 2}),
    "a low level": ("shifts", "y", _PLAIN | {"level": 1, "low": True, "top": 1}),
    "groups": ("shifts", "y", {"groups": "crew", "exclude": ["weight"], "top": 1}),
    "weights": ("shifts", "y", {"weights": "weight", "exclude": ["crew"], "top": 1}),
}
CURVES = {
    "curve": ("penguins", "sex=male", {"simplify": 0, "max_columns": 2}),
    "low curve": ("bolts", "T20BOLT", {"low": True, "exclude": ["RUN", "TIME"], "simplify": 0}),
    "ladder": ("penguins", "sex=male", {"ladder": True}),
}
