"""The files of Stata and SAS, through pandas, and of SPSS, through pyreadstat. Labels and declared gaps are kept."""

import io
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.io.sas.sas_constants import sas_date_formats, sas_datetime_formats

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._base.text import number_text
from miners._tables.formats.series import series_column
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import RawColumn, RawTable

_ROWS_AT_A_TIME = 1000
# pandas reads the zero of a transport file as this number.
_XPORT_ZERO = 16.0**-65


@contextmanager
def _reading(source: str, program: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    except (InputError, MemoryError):
        raise
    # These readers raise whatever a damaged file happens to cause.
    except Exception as error:
        raise InputError(
            f"{source}: cannot read it as a file of {program} ({error}). Copy or save it again."
        ) from error
    for message in dict.fromkeys(" ".join(str(warning.message).split()) for warning in caught):
        notice(f"{source}: {message}")


def _in_parts(reader: Any, source: str) -> pd.DataFrame:
    """Read on only while the table is within the limits."""
    parts, rows = [], 0
    for part in reader:
        check_size(source, rows := rows + len(part), part.shape[1])
        parts.append(part)
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def read_stata(data: bytes, source: str, options: ReadOptions) -> RawTable:
    with _reading(source, "Stata"):
        with pd.read_stata(io.BytesIO(data), convert_categoricals=False, chunksize=100 * _ROWS_AT_A_TIME) as reader:
            frame = _in_parts(reader, source)
        with pd.read_stata(io.BytesIO(data), iterator=True) as reader:
            sets = reader.value_labels()
            # Nothing public says which set of labels belongs to which column.
            named = zip(frame, reader._lbllist, strict=False)  # type: ignore[attr-defined]
        labels = {name: sets[own] for name, own in named if own in sets}
    return _table(frame, source, options, labels, set(labels))


def read_sas(data: bytes, source: str, options: ReadOptions) -> RawTable:
    is_transport = data.startswith(b"HEADER")
    encoding = options.given["encoding"] or ("utf-8" if is_transport else "infer")
    keys: dict[str, Any] = {"format": "xport" if is_transport else "sas7bdat", "encoding": encoding}
    with _reading(source, "SAS"), pd.read_sas(io.BytesIO(data), chunksize=10 * _ROWS_AT_A_TIME, **keys) as reader:
        frame = _in_parts(reader, source)
        for name, field in zip(frame, reader.fields if is_transport else [], strict=False):
            form = field["nform"].decode().upper()
            if field["ntype"] == "numeric":
                frame[name] = frame[name].replace(_XPORT_ZERO, 0.0)
            if field["ntype"] == "numeric" and form in (*sas_date_formats, *sas_datetime_formats):
                frame[name] = pd.to_datetime(frame[name], unit="D" if form in sas_date_formats else "s", origin="1960")
    return _table(frame, source, options, {}, set())


def read_spss(data: bytes, source: str, options: ReadOptions) -> RawTable:
    try:
        import pyreadstat  # noqa: PLC0415  # optional
    except ImportError:
        raise InputError(
            f"{source}: this is an SPSS file, which needs the extra spss. Install it: pip install pyreadstat"
        ) from None
    with _reading(source, "SPSS"), tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table.sav")).write_bytes(data)
        encoding = options.given["encoding"]
        about = pyreadstat.read_sav(path, metadataonly=True, encoding=encoding)[1]
        check_size(source, about.number_rows or 0, about.number_columns)
        frame, about = pyreadstat.read_sav(path, encoding=encoding, dates_as_pandas_datetime=True)
    ordered = {name for name, measure in about.variable_measure.items() if measure in ("ordinal", "scale")}
    return _table(frame, source, options, about.variable_value_labels, ordered)


def _table(
    frame: pd.DataFrame, source: str, options: ReadOptions, labels: Mapping[Any, Mapping[Any, str]], ordered: set[Any]
) -> RawTable:
    # An SPSS file need not say beforehand how many rows it has.
    check_size(source, *frame.shape)
    columns = []
    for name, cells in frame.items():
        # These programs have no other gap for text than the empty one.
        own = cells.mask(cells == "") if cells.dtype.kind == "O" else cells
        labelled = _labelled(source, own, labels[name], name in ordered, options) if name in labels else None
        columns.append(labelled or series_column(str(name), own))
    return RawTable(source, columns, lambda row: f"row {row + 1}")


def _labelled(
    source: str, codes: pd.Series, labels: Mapping[Any, str], is_ordered: bool, options: ReadOptions
) -> RawColumn | None:
    """Return a column's labels. Its codes stay where they are asked for, or where only some have a label."""
    name = str(codes.name)
    is_gap = {code: _text(code) in options.given["gaps"] for code in codes.dropna().unique()}
    present = sorted(code for code in is_gap if not is_gap[code])
    if options.said_of(name) == "number" or not any(code in labels for code in present):
        return None
    if all(code in labels for code in present):
        shown = {code: labels[code] for code in present}
        cells = [shown.get(code) for code in codes.tolist()]
        return RawColumn(name, cells, False, order=tuple(dict.fromkeys(shown.values())) if is_ordered else ())
    named = [code for code in present if code in labels]
    notice(
        f"{source}: column {name!r} is read by its codes, since only some have a label: "
        f"{some(f'{_text(code)} is {labels[code]!r}' for code in named)}. "
        f"If one marks a missing value, use {options.spell_gaps(_text(named[-1]))}."
    )
    return None


def _text(code: Any) -> str:
    return code if isinstance(code, str) else number_text(float(code))
