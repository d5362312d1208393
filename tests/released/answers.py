"""Questions for `discover`. `answers-4fac47f.json` beside this file has what that release answered."""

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


TABLES = {
    "penguins": lambda: ROOT / "data/penguins.csv",
    "bolts": lambda: ROOT / "data/bolts.csv",
    "awkward": awkward_table,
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
