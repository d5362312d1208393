"""The benchmark harness. Its interface is the `intervalbench` command and the two names here."""

from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

from harness._plugin import PythonMiner

__all__ = ["PythonMiner", "load_results"]


def load_results(folder: "str | PathLike[str]") -> "pd.DataFrame":
    """The results in a folder, with a row per cell and the columns of `results.csv`."""
    from pathlib import Path

    from harness._results import read_results

    return read_results(Path(folder)).frame()
