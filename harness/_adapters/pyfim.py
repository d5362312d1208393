"""Christian Borgelt's pyfim as an independent peer.

pyfim sets the items of every transaction aside, and then never reports the one pattern that covers them all.
That pattern is added here.
"""

from collections.abc import Iterable
from typing import Any

from harness._adapters.plugin import Kind, PythonMiner

Transactions = list[list[int]]


def _peer(kind: Kind, algorithm: str, target: str) -> PythonMiner:
    def mine(transactions: Transactions, min_support: int, report: str) -> Any:
        import fim

        if min_support > len(transactions):
            return []  # IsTa would crash
        # A negative support is absolute.
        return getattr(fim, algorithm)(transactions, target=target, supp=-min_support, zmin=0, report=report)

    def lacks_top(supports: Iterable[int], transactions: Transactions, min_support: int) -> bool:
        return min_support <= len(transactions) and len(transactions) not in supports

    def count(transactions: Transactions, min_support: int) -> int:
        spectrum = dict(mine(transactions, min_support, "#"))
        return int(sum(spectrum.values())) + lacks_top((key[1] for key in spectrum), transactions, min_support)

    def patterns(transactions: Transactions, min_support: int) -> list[tuple[Iterable[int], int]]:
        found = list(mine(transactions, min_support, "a"))
        if lacks_top((support for _, support in found), transactions, min_support):
            common = set(transactions[0]).intersection(*transactions) if target == "c" else set()
            found.append((common, len(transactions)))
        return found

    return PythonMiner(kind, count, patterns)


# For closed itemsets IsTa is pyfim's best on scaled data: FP-growth and Eclat need over 1 GB for the same job.
closed = _peer("closed-itemsets", "ista", "c")
generators = _peer("itemset-generators", "fpgrowth", "g")
