"""A DataFrame from plain lists, which any version of NumPy can read."""

from typing import Any

import numpy as np
import pandas as pd


def plain_frame(columns: dict[str, tuple[str, list[Any]]]) -> pd.DataFrame:
    """Build a DataFrame. Each column is its NumPy type and its cells."""
    return pd.DataFrame({name: pd.Series(np.array(cells, kind), dtype=kind) for name, (kind, cells) in columns.items()})
