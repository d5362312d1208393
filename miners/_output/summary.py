"""What `mine` shows a person: how many patterns there are, and the most frequent ones."""

from dataclasses import replace
from typing import Any

from miners._base.errors import some
from miners._base.text import plural
from miners._output.listing import Listing
from miners._queries.query import Query


def mining_summary(query: Query, listing: Listing, noun: str, top: int) -> str:
    table, found = query.table, query.count()
    size = f"{plural(table.rows, 'object')} and {plural(len(table.names), 'attribute')}"
    lines = [f"{plural(found, noun)} in {size} ({some(table.names, 12)})."]
    if found:
        best = query.most_frequent(top)
        columns: dict[str, Any] = replace(listing, describe=True).columns(best)
        width = max(len("support"), len(f"{table.rows:,}"))
        lines += ["", f"{'support':>{width}}   share  pattern"]
        for row, support in enumerate(best.supports.tolist()):
            closure = columns["closure"][row] if listing.closure else ""
            rule = "  (closed)" if closure == columns["pattern"][row] else f"  ⇒  {closure}" if closure else ""
            labels = f"  {{{some(map(str, columns['objects'][row]), 10)}}}" if listing.objects else ""
            lines.append(f"{support:>{width},}  {support / table.rows:>6.1%}  {columns['pattern'][row]}{rule}{labels}")
        if found > len(best):
            lines += ["", f"These are the {len(best)} most frequent. --top N shows more, and -o FILE writes them all."]
    return "\n".join(lines)
