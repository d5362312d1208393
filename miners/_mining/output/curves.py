"""Counts by support as text, as a file and as a plot."""

from pathlib import Path

from miners._base.arrays import Array
from miners._base.files import atomic_path, write_text


def curve_csv(columns: dict[str, Array], separator: str = ",") -> str:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return "".join(separator.join(map(str, row)) + "\n" for row in [tuple(columns), *rows])


def curve_text(columns: dict[str, Array]) -> str:
    from miners._base.terminal import aligned

    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    texts = [[f"{number:,}" for number in row] for row in rows]
    return aligned([[name.replace("_", " ") for name in columns], *texts], to_the_right=range(len(columns)))


def write_curve(columns: dict[str, Array], path: Path) -> None:
    if path.suffix.lower() != ".parquet":
        write_text(path, curve_csv(columns, "\t" if path.suffix.lower() == ".tsv" else ","))
        return
    import pyarrow as pa
    import pyarrow.parquet as pq

    with atomic_path(path) as partial:
        pq.write_table(pa.table(columns), partial)


def draw_curve(columns: dict[str, Array], noun: str, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    from miners._base.plot_style import COLOURS, log_ticks, paper_style, save_figure

    with paper_style():
        figure = Figure(figsize=(5.6, 3.6), layout="constrained")
        axes = figure.subplots()
        supports, exactly = columns["support"], columns["patterns"]
        axes.plot(supports, columns["at_least"], color=COLOURS[0], label="of at least this support")
        axes.plot(
            supports[exactly > 0], exactly[exactly > 0], ".", color=COLOURS[1], ms=4, label="of exactly this support"
        )
        axes.set(xlabel="Support (objects)", ylabel=f"{noun.capitalize()}s")
        if len(supports):
            axes.set_yscale("log")
            log_ticks(axes.yaxis)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend()
    save_figure(figure, path)
