"""The keys of a config. `intervalbench schema` prints them as a JSON Schema."""

from typing import Annotated, Any, Literal, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    TypeAdapter,
    create_model,
)

from harness._config.values import (
    ColumnLimits,
    Count,
    Counts,
    Decimals,
    Duration,
    FileName,
    Length,
    Levels,
    MemoryLimit,
    Metrics,
    Name,
    Names,
    Natural,
    Parameters,
    Precision,
    Regex,
    Seeds,
    Separator,
    Supports,
    ThreadCounts,
    TimeLimit,
    Variables,
    Widths,
    Word,
)
from miners._base.options import Option
from miners._tables.options import KIND_OPTIONS, READ_OPTIONS, ReadOptions
from miners._tables.read_as import checked_kinds

_OPTIONS = READ_OPTIONS | KIND_OPTIONS
CountingTable = Literal["closed", "generators", "narrow", "table3", "table4"]
TableName = Literal[
    CountingTable, "scores", "metrics", "estimates", "baseline", "speed-ups", "datasets", "best-patterns", "ranks"
]
# The columns of a table of counts, by what they hold.
COLUMN_GROUPS = ("time", "count", "published", "ratio", "memory", "share")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True)


class Sample(Section):
    rows: Counts = Field(description="How many rows to draw, without replacement. A list sweeps it.")
    seed: Seeds = Field(default=[0], description="With a list, figures draw the seeds as one line with a band.")


class Synthetic(Section):
    """Independent uniform values. A list for one of the sizes sweeps it."""

    rows: Counts
    attributes: Counts
    values: Counts | None = Field(default=None, description="Distinct values per attribute. Continuous if left out.")
    seed: Natural = 0


def _reading_key(option: Option) -> Any:
    forms: dict[str, Any] = {
        "names": list[Word],
        "word": Word,
        "switch": StrictBool,
        "count": Natural,
        "orders": dict[Word, list[Word]],
        "kinds": Annotated[dict[Word, Word], AfterValidator(checked_kinds)],
        "codes": list[Word],
    }
    kind = Literal[option.choices] if option.choices else forms[option.form]
    if option.default is not None:
        return kind, Field([] if option.form in ("names", "codes") else option.default, description=option.help)
    return kind | None, Field(None, description=option.help, min_length=1 if option.form == "names" else None)


_Reading: Any = create_model(
    "Reading", __base__=Section, **{name: _reading_key(option) for name, option in _OPTIONS.items()}
)


class DatasetSpec(_Reading):
    name: Name = Field(description="A catalogue name, or your own name for `path` or `synthetic`.")
    label: Name | None = Field(default=None, description="What tables and plots call it.")
    min_support: Supports | None = Field(
        default=None, min_length=1, description="Objects (10), shares (25%, 0.25) or rows-8."
    )
    max_width: Widths | None = Field(
        default=None, description="Mine narrow patterns: a width, a share, or those by column. A list sweeps it."
    )
    min_columns: Count = Field(default=1, description="With a max_width: the fewest narrow columns.")
    target: Word | None = Field(default=None, description="As for discover: look for the best pattern for it.")
    where: Word | None = Field(default=None, description="With a target: only the rows of this pattern.")
    given: Names | None = Field(default=None, description="With a target: explain what these columns leave of it.")
    compare: Word | None = Field(default=None, description="With a target: COLUMN=A,B, for where B exceeds A.")
    max_columns: ColumnLimits | None = Field(default=None, min_length=1, description="With a target: numbers, or all.")
    low: StrictBool = Field(default=False, description="With a target: look for low values.")
    size_exponent: float = Field(default=1, gt=0, le=1, description="With a target: lower favours smaller groups.")
    level: Levels = Field(default=["mean"], description="With a target: the means that a pattern has to beat.")
    sets: StrictBool = Field(default=False, description="With a target: allow any set of a column's words.")
    folds: Count | None = Field(default=None, ge=2, le=100, description="With a target: for held-out quality.")
    first_columns: Counts | None = Field(default=None, description="Sweep over the first so many columns.")
    decimals: Decimals | None = Field(default=None, description="Round the numbers as NumPy does. A list sweeps it.")
    from_: Name | None = Field(
        default=None, alias="from", description="The catalogue's table that this name stands for."
    )
    path: str | None = Field(default=None, description="A data file, relative to the config.")
    synthetic: Synthetic | None = None
    miners: list[Name] | None = Field(default=None, min_length=1, description="Run only these of the config's miners.")
    sample: Sample | None = None

    @property
    def steps(self) -> int:
        """Return the number of tables that it makes of each one that is read."""
        samples = len(self.sample.rows) * len(self.sample.seed) if self.sample else 1
        return samples * len(self.first_columns or [None]) * len(self.decimals or [None])

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions("config", **{name: getattr(self, name) for name in _OPTIONS})


class PatternsSpec(Section):
    """How a program lists its patterns, for the comparison of whole sets."""

    command: list[Word] | None = Field(
        default=None, min_length=1, description="It writes {output}, or else prints them. By default the miner's own."
    )
    format: Literal["lcm", "grgrowth", "spmf", "rows"] = Field(
        default="lcm", description="A layout of itemsets, or a list of rows on each line."
    )
    line: Regex | None = Field(
        default=None, description="For rows: finds the list in a line. Other lines are passed over."
    )
    first_row: Literal[0, 1] | None = Field(default=None, description="For rows: the first one's number, if in doubt.")


class InputSpec(Section):
    """The layout of the table that a program reads."""

    separator: Separator = Field(default=",", description="One sign, or tab or space.")
    header: StrictBool = Field(default=True, description="Whether the first line names the columns.")
    row_labels: StrictBool = Field(default=False, description="Whether each row starts with a name: g1, g2, ...")
    gap: Word = Field(default="", description="What stands for a missing cell, in a table for narrow patterns.")


class MinerSpec(Section):
    name: Name
    label: Name | None = Field(default=None, description="What tables and plots call it.")
    version: list[Word] | Word | None = Field(
        default=None, min_length=1, description="Text, or a command that prints it."
    )
    params: Parameters = Field(default={}, description="Values for its parameters. Each combination gets its cells.")
    metrics: Metrics = Field(default={}, description="For each name, what finds that number in its output.")
    subset: Name | None = Field(
        default=None, description="It finds only some of its family's patterns: those of this name."
    )
    input: InputSpec | None = None
    binary: str | None = Field(default=None, description="Your build of the original LCM or Gr-growth.")
    kind: (
        Literal["closed", "generators", "closed-itemsets", "itemset-generators", "narrow", "patterns", "best-pattern"]
        | None
    ) = Field(default=None, description="What your program finds. The itemset kinds read FIMI, the others CSV.")
    command: list[Word] | None = Field(
        default=None, min_length=1, description="Your program and its arguments: {input}, {min_support}, {threads}."
    )
    count: Regex | None = Field(default=None, description="Finds the count in the program's output.")
    pattern: Regex | None = Field(default=None, description="Finds a best pattern in the program's output.")
    time: Regex | None = Field(default=None, description="Finds its own mining time there.")
    time_unit: Literal["min", "s", "ms", "us", "ns"] = Field(default="s", description="The unit of that time.")
    exit_codes: list[Natural] = Field(default=[0], description="The codes that mean success; [] for any.")
    patterns: PatternsSpec | None = None
    files: list[Word] = Field(default=[], description="Further files and folders that the miner needs.")
    python: str | None = Field(default=None, description="The interpreter that a Python miner runs in.")
    object: str | None = Field(default=None, pattern=r"^[\w.]+:[\w.]+$", description="A Python miner, as module:name.")
    env: Variables = Field(default={}, description="Environment variables for this miner alone.")


def _named(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


class LimitsSpec(Section):
    time: TimeLimit = Field(default=60, description="For a run's whole process tree, such as 60s or 10min.")
    memory: MemoryLimit = Field(default="4GB", description="For a run's whole process tree.")  # type: ignore[assignment]


class Agreement(Section):
    max_patterns: Natural = Field(
        default=10_000, le=5_000_000, description="Compare whole pattern sets up to this size."
    )


class PrecisionSpec(Section):
    within: Precision = Field(description="How close to a speed-up its 95% interval should lie, such as 10%.")
    budget: TimeLimit = Field(default=60, description="For the added repeats of one dataset at one support.")


def _within(value: Any) -> Any:
    return value if isinstance(value, dict) or value is None else {"within": value}


class FigureStyle(Section):
    """What a figure shows. `harness.plot` takes the same keys."""

    type: Literal["line", "bar", "scatter", "cactus", "profile"]
    x: Name | None = Field(default=None, description="A column of the results.")
    y: Name = Field(default="mine_s", description="A column of the results.")
    miners: Names | None = Field(default=None, description="Only these. A scatter sets the others against the first.")
    datasets: Names | None = Field(default=None, description="Only these.")
    width: Length = Field(default="3.3in", description="On the page, in in, cm, mm or pt.")  # type: ignore[assignment]
    height: Length | None = None
    x_label: Word | None = None
    y_label: Word | None = None
    log_x: StrictBool | None = Field(default=None, description="By default, where the values span a wide range.")
    log_y: StrictBool | None = Field(default=None, description="By default, where the values span a wide range.")


class FigureSpec(FigureStyle):
    name: FileName = Field(description="It is saved as plots/NAME.pdf and .png.")


class TableSpec(Section):
    """A table to submit: one float, cut from one of the report's."""

    name: FileName = Field(description="It is saved as tables/NAME.tex, .md and .csv.")
    of: TableName | None = Field(default=None, description="The report's table that it is cut from; by default NAME.")
    caption: Word | None = None
    columns: Names | None = Field(default=None, description="Groups of columns such as time, miners, or headings.")
    unit: Literal["min", "s", "ms", "us"] = Field(default="ms", description="The unit of its times.")


class Experiment(Section):
    """An intervalbench experiment: each miner on each dataset at each support."""

    name: Name | None = Field(default=None, description="By default, the file's name.")
    base: str | None = Field(default=None, description="The folder that paths start from; by default, this file's.")
    datasets: list[DatasetSpec] = Field(min_length=1)
    miners: list[Annotated[MinerSpec, BeforeValidator(_named)]] = Field(min_length=1)
    task: Literal["count", "list"] = Field(default="count", description="list times the writing of all patterns.")
    repeats: Count = Field(default=1, description="Runs per cell.")
    repeat_under: Duration | None = Field(default=None, description="A cell whose run takes longer is not repeated.")
    precision: Annotated[PrecisionSpec | None, BeforeValidator(_within)] = Field(
        default=None, description="Add repeats until each speed-up is known this well."
    )
    loop: Duration = Field(default=0.2, description="A shorter run is looped for this long.")
    threads: ThreadCounts = Field(
        default=cast(Any, 1), description="For miners that can use several. A list sweeps it."
    )
    baseline: Name | None = Field(default=None, description="A miner to set against each of the others.")
    figures: list[FigureSpec] = []
    tables: list[TableSpec] = []
    limits: LimitsSpec = LimitsSpec()
    agreement: Agreement = Agreement()
    rounding: Literal["down", "up"] = Field(default="down", description="How a share becomes a number of objects.")
    seed: Natural = Field(default=0, description="Fixes the order of the miners in each repeat.")
    paper: StrictBool = Field(default=False, description="Show the paper's tables and claims, and check its counts.")

    published: Literal["refine-and-mine"] | None = Field(
        default=None, description="Show that paper's figures beside ours."
    )

    @property
    def sought_precision(self) -> PrecisionSpec | None:
        """Return the precision that is asked for, or else the least that a baseline's ratios need."""
        return self.precision or (PrecisionSpec(within=0.25, budget=20) if self.baseline else None)

    def plain(self) -> dict[str, Any]:
        """Return every setting but `base`, in a form that can be loaded again."""
        settings = self.model_dump(mode="json", exclude_none=True, exclude={"base", "figures", "tables"})
        settings["threads"] = self.threads if len(self.threads) > 1 else self.threads[0]
        if self.figures:
            settings["figures"] = [spec.model_dump(mode="json", exclude_unset=True) for spec in self.figures]
        if self.tables:
            settings["tables"] = [spec.model_dump(mode="json", exclude_unset=True) for spec in self.tables]
        settings["limits"]["memory"] = f"{self.limits.memory / 1000:.3f}".rstrip("0").rstrip(".") + "kB"
        settings["datasets"] = [
            {"name": spec.name} | spec.model_dump(mode="json", exclude_defaults=True, by_alias=True)
            for spec in self.datasets
        ]
        settings["miners"] = [spec.model_dump(mode="json", exclude_defaults=True) for spec in self.miners]
        return settings


def json_schema() -> dict[str, Any]:
    schema = Experiment.model_json_schema()
    miners = schema["properties"]["miners"]
    miners["items"] = {"anyOf": [TypeAdapter(Name).json_schema(), miners["items"]]}
    schema["properties"]["precision"]["anyOf"].append(TypeAdapter(Precision).json_schema())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
