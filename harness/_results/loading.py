"""Stored results for users' own analysis."""

from os import PathLike

import pandas as pd

from harness._results.medians import read_results
from miners._base import user_path


def load_results(folder: "str | PathLike[str]") -> pd.DataFrame:
    """The results in a folder, with a row per cell and the columns of `results.csv`."""
    return read_results(user_path(folder)).frame()
