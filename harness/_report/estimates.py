"""Counts that may be estimates: the paper's Table 4 for any table, and what it says of the paper's claims."""

import math
import statistics
from collections.abc import Callable, Iterator
from typing import NamedTuple

from harness._adapters.base import ESTIMATED_FAMILIES
from harness._base.numbers import rounded, share, whole
from harness._report.grid import Column, Entry, Grid, Note
from harness._results.agreement import COUNTING, agreed_count
from harness._results.result import Result, Results
from miners import Estimate
from miners._base.errors import some
from miners._base.text import plural
from miners._mining.estimates.estimate import rough_count

Group = dict[str, Result]
FAMILIES = ("FCIP", "FIPG", "FISG")
ESTIMATE_MARK = "≈"
# The paper gives these orders of magnitude for a count's share of the search space.
_PAPERS_SHARES = range(-9, -6)


class Band(NamedTuple):
    """A figure with its 95% interval, which has no width where the figure is exact."""

    value: float
    low: float
    high: float

    @property
    def is_exact(self) -> bool:
        return self.low == self.high


def best_count(group: Group, family: str) -> Estimate | None:
    """Return the count that a family's miners agree on, or else its estimate."""
    count = agreed_count(group, family)
    if count is not None:
        return Estimate(count, count, count)
    for cell in group.values():
        if cell.family == f"{family} estimate" and cell.estimate is not None:
            return Estimate(cell.estimate, cell.estimate_low or 0, cell.estimate_high or 0)
    return None


def generators_over(group: Group, family: str) -> Band | None:
    """Return |FIPG| over another count. The two errors are independent, so their squares add."""
    generators, other = best_count(group, "FIPG"), best_count(group, family)
    if not generators or not other or not other.count:
        return None
    ratio = generators.count / other.count
    margin = math.exp(math.hypot(*(math.log(side.high / side.count) for side in (generators, other))))
    # Every closed pattern has a generator, and every generator is an itemset generator.
    least, most = (1.0, math.inf) if family == "FCIP" else (0.0, 1.0)
    return (
        Band(*(min(max(end, least), most) for end in (ratio, ratio / margin, ratio * margin)))
        if margin > 1
        else Band(ratio, ratio, ratio)
    )


def _estimated_groups(results: Results) -> list[Group]:
    groups = results.available_groups(COUNTING).values()
    return [group for group in groups if any(cell.family in ESTIMATED_FAMILIES.values() for cell in group.values())]


def _is_estimated(group: Group, *families: str) -> bool:
    return any((count := best_count(group, family)) and not count.is_exact for family in families)


def _count_entry(group: Group, family: str) -> Entry:
    count = best_count(group, family)
    if count is None:
        return Entry(next((c.status.replace("_", " ") for c in group.values() if c.family.startswith(family)), ""))
    if count.is_exact:
        return Entry(whole(count.count), count.count)
    text = f"{rough_count(count.count)} ±{100 * (count.high / count.count - 1):.0f}%".replace("±0%", "±1%")
    return Entry(text, count.count, mark=ESTIMATE_MARK, interval=(count.low, count.high))


def _ratio_entry(group: Group, family: str) -> Entry:
    band = generators_over(group, family)
    if band is None:
        return Entry("–")
    percent = 100 * band.value
    text = (
        f"{band.value:,.2f}" if family == "FCIP" else f"{rounded(percent)}%" if percent >= 0.01 else f"{percent:.1e}%"
    )
    if not _is_estimated(group, "FIPG", family):
        return Entry(text, band.value)
    return Entry(text, band.value, mark=ESTIMATE_MARK, interval=(band.low, band.high))


def share_of_space(results: Results, group: Group, family: str) -> Band | None:
    count = best_count(group, family)
    if count is None:
        return None
    space = results.plan["datasets"][next(iter(group.values())).dataset]["search_space"]
    return Band(*(float(share(number, space)) for number in (count.count, count.low, count.high)))


def _share_entry(results: Results, group: Group, family: str) -> Entry:
    band = share_of_space(results, group, family)
    if band is None:
        return Entry("–")
    if not _is_estimated(group, family):
        return Entry(f"{band.value:.1e}", band.value)
    return Entry(f"{band.value:.1e}", band.value, mark=ESTIMATE_MARK, interval=(band.low, band.high))


def estimate_tables(results: Results) -> list[Grid]:
    rows = []
    for group in _estimated_groups(results):
        first = next(iter(group.values()))
        rows.append(
            [
                Entry(first.dataset_label),
                Entry(first.support),
                *(_count_entry(group, family) for family in FAMILIES),
                *(_ratio_entry(group, family) for family in ("FISG", "FCIP")),
                *(_share_entry(results, group, family) for family in ("FCIP", "FIPG")),
            ]
        )
    columns = [Column("Dataset", numeric=False), Column("minSupp")]
    columns += [Column(f"|{family}|", latex=f"$|\\mathit{{{family}}}|$") for family in FAMILIES]
    columns += [Column(title, panel=1) for title in ("FIPG/FISG", "FIPG/FCIP", "FCIP share", "FIPG share")]
    notes: list[str | Note] = [
        Note("An estimate, or a figure that rests on one. ± is its 95% interval. All others are exact.", ESTIMATE_MARK),
        "FCIP: frequent closed interval patterns; FIPG: their generators; FISG: itemset generators after scaling.",
    ]
    second = "Counts, continued: redundancy, and the share of the search space"
    grid = Grid("estimates", "Counts, exact or estimated", columns, rows, notes, 2, (second,))
    return [grid] if rows else []


def estimate_lines(results: Results) -> list[str]:
    cells = [cell for cell in results.cells if cell.estimate is not None]
    if not cells:
        return []
    estimated = sum(cell.count is None for cell in cells)
    lines = [
        f"Of {plural(len(cells), 'count')} from the estimators, {estimated:,} are estimates. None confirms a miner."
    ]
    return lines + list(_claims(results))


def _spread(values: list[float], write: Callable[[float], str]) -> str:
    least, most = write(min(values)), write(max(values))
    return least if least == most else f"{least} to {most} ({write(statistics.median(values))} in the median)"


def _claims(results: Results) -> Iterator[str]:
    """Hold the paper's claims against each dataset's lowest support, where the paper states them."""
    lowest = {next(iter(group.values())).dataset_label: group for group in _estimated_groups(results)}
    ratios = {name: band for name, group in lowest.items() if (band := generators_over(group, "FISG"))}
    if ratios:
        values = [100 * band.value for band in ratios.values()]
        redundant = sum(band.high < 1 for band in ratios.values())
        yield (
            f"At the lowest support, itemset generators are clearly redundant on {redundant} of "
            f"{plural(len(ratios), 'dataset')}: FIPG are about {_spread(values, '{:.2g}%'.format)} of FISG."
        )
    ratios = {name: band for name, group in lowest.items() if (band := generators_over(group, "FCIP"))}
    if ratios:
        values = [band.value for band in ratios.values()]
        yield f"There are about {_spread(values, rounded)} generators to a closed pattern."
    shares = {name: band for name, group in lowest.items() if (band := share_of_space(results, group, "FCIP"))}
    if shares:
        within = [
            name for name, band in shares.items() if band.value and math.floor(math.log10(band.value)) in _PAPERS_SHARES
        ]
        values = [band.value for band in shares.values()]
        yield (
            f"Closed patterns are about {_spread(values, '{:.0e}'.format)} of the search space. That is within "
            f"the paper's 10⁻⁹ to 10⁻⁷ on {len(within)} of {len(shares)}"
            + ((f" ({some(within)})") if within else "")
            + "."
        )
