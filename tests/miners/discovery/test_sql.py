"""SQL selects exactly a pattern's rows, in real databases. Set INTERVALBENCH_POSTGRES to a server's URL to add that."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, strategies as st

import miners
from tests.helpers import ROOT, cli

NAMES = ["plain", 'a "b" `c`', "x'); DROP TABLE t; --", "select", "größe %s", "a\\b", "two\nlines"]
WORDS = ["it's", '"', "a\\", "' OR 1=1 --", "%", "Z", "z", "007", "7", "a and b", "2024-01-01"]
GRADES = ["poor", "fair", "fine", "best"]
DIALECTS = ["sqlite", "duckdb", *(["postgresql"] if os.environ.get("INTERVALBENCH_POSTGRES") else [])]
_POSTGRES_TYPES = {"f": "float8", "i": "bigint", "b": "boolean", "M": "timestamp", "m": "interval"}


def selected(dialect, frame, conditions, zone="Asia/Tokyo"):
    """Load the table as each database would hold it, and return the rows that each condition selects."""
    frame = frame.assign(place=range(len(frame)))
    queries = [f"SELECT place FROM t WHERE {condition} ORDER BY place" for condition in conditions]
    if dialect == "duckdb":
        with closing(duckdb.connect()) as database:
            database.execute(f"SET TimeZone = '{zone}'")
            database.register("t", frame.astype(dict.fromkeys(frame.select_dtypes("category"), "string")))
            return [[row for (row,) in database.execute(query).fetchall()] for query in queries]
    if dialect == "sqlite":
        frame = frame.assign(**{name: own.dt.total_seconds() for name, own in frame.select_dtypes("timedelta").items()})
        with closing(sqlite3.connect(":memory:")) as database:
            frame.to_sql("t", database, index=False)
            return [[row for (row,) in database.execute(query)] for query in queries]
    import psycopg

    with psycopg.connect(os.environ["INTERVALBENCH_POSTGRES"]) as database:
        types = [
            _POSTGRES_TYPES.get(own.dtype.kind, "text") + "tz" * bool(getattr(own.dtype, "tz", 0))
            for _, own in frame.items()
        ]
        names = (psycopg.sql.Identifier(name).as_string() for name in frame)
        database.execute(f"CREATE TEMPORARY TABLE t ({', '.join(map(' '.join, zip(names, types, strict=True)))})")
        database.execute(f"SET TIME ZONE '{zone}'")
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        database.cursor().executemany(f"INSERT INTO t VALUES ({', '.join(['%s'] * len(types))})", cells)
        return [[row for (row,) in database.execute(query)] for query in queries]


def column_of(kind, random, rows):
    steps = random.integers(0, 12, rows)
    stamps = pd.Timestamp("2021-01-01") + pd.to_timedelta(random.integers(0, 3 * 365 * 86_400, rows), "s")
    return pd.Series(
        {
            "numbers": lambda: random.normal(size=12)[steps] * 10.0 ** random.integers(-9, 9),
            "close numbers": lambda: 0.1 + steps * 2e-17,
            "words": lambda: random.choice(random.choice(WORDS, 5), rows).astype(object),
            "order": lambda: pd.Categorical.from_codes(steps % 4, GRADES, ordered=True),
            "truths": lambda: pd.array(steps % 2 == 0, "boolean"),
            "stamps": lambda: stamps,
            "days": lambda: stamps.normalize(),
            "times": lambda: stamps.strftime("%H:%M:%S").astype(object),
            "durations": lambda: pd.to_timedelta(steps * 4500.5, "s"),
        }[kind]()
    )


KINDS = ["numbers", "close numbers", "words", "order", "truths", "stamps", "days", "times", "durations"]


@given(seed=st.integers(0, 2**32), kinds=st.lists(st.sampled_from(KINDS), min_size=1, max_size=3))
@example(seed=856, kinds=["words", "numbers", "words"])
def test_sql_selects_a_patterns_rows(seed, kinds):
    random = np.random.default_rng(seed)
    names = random.choice(NAMES, len(kinds), replace=False).tolist()
    frame = pd.DataFrame({name: column_of(kind, random, 60) for name, kind in zip(names, kinds, strict=True)})
    frame = frame.mask(random.random(frame.shape) < random.choice([0, 0.2]))
    options = {"sets": bool(seed % 2), "level": "rest", "shuffles": 0, "threads": 1, "max_columns": 2, "simplify": 0}
    found = miners.discover(frame, random.normal(size=60), columns=names, **options)
    wanted = [np.flatnonzero(inside).tolist() for inside in miners.covers(frame, found).to_numpy().T]
    assert list(map(len, wanted)) == found.support.tolist()
    for dialect in DIALECTS:
        assert selected(dialect, frame, miners.to_sql(found, dialect)) == wanted, dialect


@pytest.mark.parametrize("dialect", DIALECTS)
def test_typed_patterns_zones_codes_and_filters(dialect):
    stamps = pd.date_range("2024-03-01", periods=200, freq="7h", tz="Asia/Tokyo")
    frame = pd.DataFrame({"at": stamps, "big": 2**60 + np.arange(200) % 5, "x": np.where(np.arange(200) % 7, 5, -999)})
    patterns = ["at >= 2024-03-20 09:00+01:00", f"big >= {2**60 + 3}", f"big not in {{{2**60}}}", "all rows"]
    patterns += ["weekday(at) in Saturday to Monday", "hour(at) in 22:00 to 03:59"]
    wanted = [np.flatnonzero(inside).tolist() for inside in miners.covers(frame, patterns).to_numpy().T]
    assert selected(dialect, frame, miners.to_sql(patterns, dialect)) == wanted
    found = miners.discover(frame, (frame.x < 0) * 1, columns=["x"], gaps=[-999], where=patterns[1], top=1)
    assert found.pattern[0] == "x is missing"
    assert selected(dialect, frame, miners.to_sql(found, dialect)) == [
        np.flatnonzero((frame.x < 0) & (frame.big >= 2**60 + 3)).tolist()
    ]


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize(
    ("name", "target", "options", "rows"),
    [
        ("codes.csv", "y", {"nominal": ["zone"], "gaps": [-999]}, 89),
        ("gap-days.csv", "y", {"gaps": ["1900-01-01"]}, 81),
        ("smoke.csv", "y", {"gaps": [-999]}, None),
        ("night.csv", "y", {}, 101),
        ("weekend.parquet", "late", {}, 172),
    ],
)
def test_codes_and_zones_whatever_the_connection(name, target, options, rows, dialect):
    path = ROOT / "tests/inputs" / name
    frame = pd.read_parquet(path) if name.endswith("parquet") else pd.read_csv(path)
    frame = frame.assign(**{own: pd.to_datetime(frame[own]) for own in {"at", "day"} & set(frame)})
    found = miners.discover(path, target, top=1, shuffles=0, **options)
    wanted = np.flatnonzero(miners.covers(path, found)).tolist()
    assert len(wanted) == (rows or found.support[0])
    for zone in ("UTC", "America/Los_Angeles"):
        assert selected(dialect, frame, miners.to_sql(found, dialect), zone) == [wanted]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_text_with_summer_time_and_conditions_of_several_parts(dialect):
    stamps = pd.date_range("2024-01-01", periods=1200, freq="7h", tz="Europe/Berlin")
    frame = pd.DataFrame({"at": stamps, "a": np.arange(1200) % 5, "b": np.where(np.arange(1200) % 7, 2, np.nan)})
    as_text = frame.astype({"at": str})
    where = "at < 2024-10-01 03:00 and not (a = b or a > 3)"
    found = miners.discover(as_text, (stamps.hour < 5) * 1, where=where, top=1, shuffles=0)
    assert "hour" in found.pattern[0]
    assert selected(dialect, frame, miners.to_sql(found, dialect)) == [
        np.flatnonzero(miners.covers(as_text, found)).tolist()
    ]


def test_sqlite_gets_the_very_double():
    texts = [f"{number / 10**6:.6f}" for number in range(123_000, 10**7, 997)] + [f"{n / 1000}" for n in range(10_000)]
    with closing(sqlite3.connect(":memory:")) as database:
        for text, condition in zip(texts, miners.to_sql([f"x = {text}" for text in texts]), strict=True):
            assert database.execute(f"SELECT {condition} FROM (SELECT ? AS x)", [float(text)]).fetchone() == (1,)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_rule_becomes_its_exceptions(dialect):
    penguins = pd.read_csv(ROOT / "data/penguins.csv")
    rules = miners.rules(penguins, shuffles=0)
    penguins.loc[::20, ["species", "flipper_length_mm"]] = "Gentoo", 180
    rules = rules.drop(columns=["converse_support", "converse_exceptions"])
    broken = [
        miners.exceptions(penguins, rules.iloc[[row]]).index.unique().sort_values().tolist() for row in rules.index
    ]
    assert any(broken) and selected(dialect, penguins, miners.to_sql(rules, dialect)) == broken


def test_files_of_queries_run_and_leave_the_failed_pattern_out():
    told = cli("discover", "penguins", "--target", "sex=male", "-o", "found.sql").stderr
    cli("rules", "penguins", "-o", "rules.sql", "--dialect", "duckdb")
    with closing(sqlite3.connect(":memory:")) as database:
        pd.read_csv(ROOT / "data/penguins.csv").dropna(subset="sex").to_sql("penguins", database)
        assert len(database.execute(Path("found.sql").read_text()).fetchall()) == 164
        with pytest.raises(sqlite3.OperationalError, match="no such column"):
            database.execute(f"SELECT * FROM penguins WHERE {miners.to_sql('colour != red')[0]}")
    assert "Left out, as no better than chance" in told and 'FROM "penguins"' in Path("rules.sql").read_text()


@pytest.mark.parametrize(
    ("pattern", "dialect", "message"),
    [("x > 1", "oracle", "no dialect 'oracle'"), ("grade >= fair", "sqlite", "order of its words is not known")],
)
def test_what_cannot_be_written(pattern, dialect, message):
    with pytest.raises(miners.InputError, match=message):
        miners.to_sql(pattern, dialect)
