"""What `mine` shows a person: how many patterns there are, and the most frequent ones."""

from dataclasses import replace
from typing import Any

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.text import number_text, percent, plural
from miners._conditions.condition import Condition
from miners._conditions.condition_values import Amount
from miners._conditions.rounding import roundest
from miners._conditions.text import ALL_OBJECTS, pattern_text
from miners._mining.output.listing import Listing
from miners._mining.query import Query
from miners._paper.pattern_images import closure_of
from miners._tables.table import Table


def mining_summary(query: Query, listing: Listing, noun: str, top: int) -> str:
    table, found = query.table, query.count()
    size = f"{plural(table.rows, 'object')} and {plural(len(table.names), 'attribute')}"
    lines = [f"{plural(found, noun)} in {size} ({some(table.names, 12)})."]
    if found:
        best = query.most_frequent(top)
        columns: dict[str, Any] = replace(listing, closure=False, describe=listing.narrow).columns(best)
        width = max(len("support"), len(f"{table.rows:,}"))
        shares = [percent(support / table.rows, 1) for support in best.supports.tolist()]
        room = max(len("100.0%"), *map(len, shares))
        lines += ["", f"{'support':>{width}}  {'share':>{room}}  pattern"]
        for row, support in enumerate(best.supports.tolist()):
            pattern = columns["pattern"][row].as_py() if listing.narrow else _short_text(table, best.bounds[row])
            closure = _short_text(table, closure_of(table, best.bounds[row])) if listing.closure else ""
            rule = "  (closed)" if closure == pattern else f"  ⇒  {closure}" if closure else ""
            labels = f"  {{{some(map(str, columns['objects'][row]), 10)}}}" if listing.objects else ""
            lines.append(f"{support:>{width},}  {shares[row]:>{room}}  {pattern}{rule}{labels}")
        if found > len(best):
            lines += ["", f"These are the {len(best)} most frequent. --top N shows more, and -o FILE writes them all."]
    if found and not listing.narrow:
        lines += [
            "",
            "To find the few patterns that explain a column, use: intervalbench discover DATA --target COLUMN",
        ]
    return "\n".join(lines)


def _short_text(table: Table, ranks: Array) -> str:
    """Write only the bounds that cut a row off, each as the roundest number that does the same."""
    conditions = []
    for name, domain, (low, high) in zip(table.names, table.domains, ranks.reshape(-1, 2).tolist(), strict=True):
        if low == high and len(domain) > 1:
            conditions.append(Condition(name, "=", (Amount(number_text(domain.item(low))),)))
            continue
        if low > 0:
            conditions.append(Condition(name, "≥", (Amount(roundest(domain.item(low), domain.item(low - 1))),)))
        if high < len(domain) - 1:
            conditions.append(Condition(name, "≤", (Amount(roundest(domain.item(high), domain.item(high + 1))),)))
    return pattern_text(conditions) if conditions else ALL_OBJECTS
