"""The tables on which the stored findings and rules were found."""

import numpy as np
import pandas as pd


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


def plans_table():
    """Fees follow the plan. Older customers get the offer more often, and it works for those who sign up at night."""
    row = np.arange(600)
    at = pd.date_range("2024-01-01", periods=600, freq="13h", tz="Europe/Berlin")
    age = 20 + row * 7 % 50
    is_offered = row * 11 % 70 < age - 10
    is_pro = row * 13 % 29 < 12
    spent = age + row * 17 % 5 + 20 * is_offered * (at.hour < 6)
    return pd.DataFrame(
        {
            "at": at,
            "age": age,
            "offer": is_offered * 1,
            "plan": np.where(is_pro, "pro", "basic"),
            "fee": 5 + 40 * is_pro + row % 3,
            "spent": spent,
        }
    )
