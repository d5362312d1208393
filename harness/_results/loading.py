"""Stored results for users' own analysis."""

from os import PathLike

import pandas as pd

from harness._results.reading import read_results
from miners._base.paths import user_path


def load_results(folder: "str | PathLike[str]") -> pd.DataFrame:
    """Return the results of an experiment.

    Args:
        folder: One that `intervalbench run` or `reproduce` wrote, in any released format.

    Returns:
        A row for each cell, with the columns of `results.csv`.
    """
    return read_results(user_path(folder)).frame()
