"""The files of Stata, SAS and SPSS, through pyreadstat. Labels and declared gaps are kept."""

import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat

from miners._base.errors import InputError
from miners._base.text import number_text
from miners._tables import options as limits
from miners._tables.doubt import Doubt, Resolution
from miners._tables.formats.series import series_column
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import RawColumn, RawTable

_DAY, _SECOND = 86_400_000_000, 1_000_000
# For the formats of dates: their start, and the microseconds in their unit. They are converted here, since pyreadstat
# winds a duration round the clock, and with an older pandas refuses a whole file for one date after 2262.
_Clocks = dict[str, tuple[str, int | str]]
_STATA: _Clocks = {
    r"%-?t[cC].*": ("1960-01-01", 1000),
    r"%-?t?d.*": ("1960-01-01", _DAY),
    r"%-?tw.*": ("1960", "52 weeks"),
    r"%-?tm.*": ("1960", "12 parts"),
    r"%-?tq.*": ("1960", "4 parts"),
    r"%-?th.*": ("1960", "2 parts"),
    r"%-?ty.*": ("0000", "1 part"),
}
_SAS: _Clocks = {
    r"(DATETIME|DATEAMPM|DT\w+|MDYAMPM|[BE]8601D[NTXZ]|IS8601DT)[\d.]*": ("1960-01-01", _SECOND),
    r"(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|(WEEK|WORD)DAT[EX]|JULIAN|[BE]8601DA|IS8601DA"
    r"|DAY|DOWNAME|MONNAME|MONTH|QTRR?|WEEKDAY|WEEKV|YEAR|JULDAY|NENGO)[\d.]*": ("1960-01-01", _DAY),
}
_SPSS: _Clocks = {
    r"([AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR)[\d.]*": ("1582-10-14", _SECOND),
    r"[DM]?TIME[\d.]*": ("", _SECOND),
}


def read_stata(data: bytes, source: str, options: ReadOptions) -> RawTable:
    return _read(data, source, options, "Stata", pyreadstat.read_dta, _STATA)


def read_spss(data: bytes, source: str, options: ReadOptions) -> RawTable:
    return _read(data, source, options, "SPSS", pyreadstat.read_sav, _SPSS)


def read_sas(data: bytes, source: str, options: ReadOptions) -> RawTable:
    if not data.startswith(b"HEADER"):
        return _read(data, source, options, "SAS", pyreadstat.read_sas7bdat, _SAS)
    # pyreadstat would read the second table's description as rows of the first.
    if data.count(b"HEADER RECORD*******MEMB") > 1:
        raise InputError(f"{source}: this SAS transport file holds several tables. Export the one that you want.")
    return _read(data, source, options, "SAS", pyreadstat.read_xport, _SAS)


def _read(
    data: bytes, source: str, options: ReadOptions, program: str, read: Callable[..., Any], clocks: _Clocks
) -> RawTable:
    encoding = options.given["encoding"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table")).write_bytes(data)
        try:
            about = read(str(path), metadataonly=True, encoding=encoding)[1]
            # Not every such file says beforehand how many rows it has.
            most_rows = limits.MAX_CELLS // max(1, about.number_columns) + 1
            if (about.number_rows or 0) < most_rows:
                frame, about = read(str(path), encoding=encoding, row_limit=most_rows, disable_datetime_conversion=True)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise InputError(
                f"{source}: cannot read it as a file of {program} ({error}). Copy or save it again, "
                f"or name its encoding, as in {options.spell('encoding', 'cp1252')}."
            ) from error
    check_size(source, about.number_rows or 0, about.number_columns)
    check_size(source, *frame.shape)
    columns = []
    for name in frame:
        cells = _typed(frame[name], about.readstat_variable_types[name], about.original_variable_types[name], clocks)
        is_ordered = program == "Stata" or about.variable_measure.get(name) in ("ordinal", "scale")
        columns.append(_column(cells.rename(name), about.variable_value_labels.get(name, {}), is_ordered, options))
    return RawTable(source, columns, lambda row: f"row {row + 1}")


def _typed(cells: pd.Series, stored_as: str, form: str | None, clocks: _Clocks) -> pd.Series:
    if stored_as == "string":
        # These programs have no other gap for text than the empty one.
        return cells.mask(cells == "")
    for pattern, (start, unit) in clocks.items():
        if re.fullmatch(pattern, form or ""):
            return _moments(cells.to_numpy(float, na_value=np.nan), start, unit)
    return cells.astype({"float": "float32", "double": "float64"}.get(stored_as, "Int64"))  # type: ignore[call-overload]


def _moments(counts: Any, start: str, unit: int | str) -> pd.Series:
    gaps = ~(np.abs(counts) < 9e18 / (unit if isinstance(unit, int) else 366 * _DAY))
    counts = np.where(gaps, 0, counts)
    if isinstance(unit, str):
        in_a_year = int(unit.split()[0])
        years, parts = np.divmod(counts.astype(np.int64), in_a_year)
        step = np.timedelta64(7, "D") if unit.endswith("weeks") else np.timedelta64(12 // in_a_year, "M")
        return pd.Series((np.datetime64(start) + years + parts * step).astype("M8[us]")).mask(gaps)
    whole, fraction = np.divmod(counts, 1)
    lengths = (whole.astype(np.int64) * unit + np.round(fraction * unit).astype(np.int64)).astype("m8[us]")
    if start:
        return pd.Series(np.datetime64(start) + lengths).mask(gaps)
    if counts.min(initial=0) >= 0 and counts.max(initial=0) * unit < _DAY:
        return pd.Series(np.datetime64("2000-01-01") + lengths).mask(gaps).dt.time
    return pd.Series(lengths).mask(gaps)


def _column(codes: pd.Series, labels: Mapping[Any, str], is_ordered: bool, options: ReadOptions) -> RawColumn:
    """Return a column by its labels. Its codes stay where they are asked for, or where only some have a label."""
    column = series_column(str(codes.name), codes)
    if not labels or options.said_of(column.name) == "number":
        return column
    present = sorted(code for code in codes.dropna().unique() if _text(code) not in options.given["gaps"])
    unlabelled = [code for code in present if code not in labels]
    if present and not unlabelled:
        shown = {code: labels[code] for code in present}
        cells = [shown.get(code) for code in codes.tolist()]
        return RawColumn(column.name, cells, False, order=tuple(dict.fromkeys(shown.values())) if is_ordered else ())
    # The labels at the ends of a scale are next to its other values. A code such as 99 for "Refused" is not.
    apart = [code for code in present if column.numeric and not unlabelled[0] - 1 <= code <= unlabelled[-1] + 1]
    texts = [_text(code) for code in apart if _text(code) not in options.given["keep"]]
    if texts:
        answers = Resolution("it marks a missing value", {"gaps": texts}), Resolution("it is real", {"keep": texts})
        place = f"row {int((codes == apart[0]).fillna(False).argmax()) + 1}, column {column.name!r}"
        column.doubts = (Doubt(place, f"{_text(apart[0])} is {labels[apart[0]]!r}, among plain numbers", *answers),)
    return column


def _text(code: Any) -> str:
    return code if isinstance(code, str) else number_text(float(code))
