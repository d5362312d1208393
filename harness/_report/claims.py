"""The claims of the paper's section 5, each beside what a run measured."""

from dataclasses import dataclass
from typing import Final, Literal

from harness._base.numbers import cut_percent, duration, rounded, share
from harness._results.agreement import COUNTING, agreed_count
from harness._results.races import ratio_text, time_caveats
from harness._results.result import LIMIT_STATUSES, Result, Results

_RIVALS = (("minintchange", "lcm"), ("minintchangeg-t", "grgrowth"))
_STORES = ("minintchangeg-t", "minintchangeg-h")
# Closer than this, two peaks of memory are not told apart.
_MARGIN = 1.1
# Below this a time is mostly fixed cost. A race counts when both take longer, and one ten times as long.
SHORTEST_SECONDS = 0.001
UNTIMED: Final = "untimed"
# Whether a measurement supports the claim (None: it does not decide), and what it was.
_Evidence = list[tuple[bool | Literal["untimed"] | None, str]]


@dataclass(frozen=True)
class Claim:
    text: str
    evidence: _Evidence

    @property
    def verdict(self) -> str:
        votes = [vote for vote, _ in self.evidence if isinstance(vote, bool)]
        if not votes and any(vote is None for vote, _ in self.evidence):
            return "undecided"
        if not votes:
            return "too short to time" if self.evidence else "not measured"
        if all(votes):
            return "holds"
        return f"holds in {votes.count(True)} of {len(votes)}" if any(votes) else "does not hold"


def _race(results: Results, expected: Result | None, other: Result | None) -> _Evidence:
    """Tell whether the miner that the paper expects to win did."""
    if not expected or not other:
        return []
    pair = (expected, other)
    if "ok" not in (expected.status, other.status) or any(c.status not in ("ok", *LIMIT_STATUSES) for c in pair):
        return []
    times = [c.status.replace("_", " ") if c.mine_s is None else duration(c.mine_s) for c in pair]
    text = f"{expected.dataset} at {expected.support}: {expected.name} {times[0]}, {other.name} {times[1]}"
    text += time_caveats(pair)
    if expected.mine_s is None or other.mine_s is None:
        return [(other.mine_s is None, text)]
    quicker, slower = sorted(pair, key=lambda cell: cell.mine_s or 0)
    if (quicker.mine_s or 0) < SHORTEST_SECONDS or (slower.mine_s or 0) < 10 * SHORTEST_SECONDS:
        return [(UNTIMED, f"{text}; too short to time")]
    ratio = results.ratio(slower, quicker)
    return [(quicker is expected if ratio.low > 1 else None, f"{text}; {ratio_text(ratio)}")]


def _clearly_less(one: float, other: float) -> bool | None:
    return True if one * _MARGIN < other else False if other * _MARGIN < one else None


def claims(results: Results) -> list[Claim]:
    found: list[_Evidence] = [[] for _ in range(6)]
    high, low, redundancy, trie_time, trie_memory, compression = found
    lowest_shares = {}
    for (dataset, support), group in results.groups(COUNTING).items():
        facts, objects = results.plan["datasets"][dataset], next(iter(group.values())).min_support
        if "rows" not in facts or objects is None:
            continue
        for native, rival in _RIVALS:
            if objects >= int(0.8 * facts["rows"]):
                high += _race(results, group.get(rival), group.get(native))
            elif objects <= facts["rows"] / 4:
                low += _race(results, group.get(native), group.get(rival))
        counts = {family: agreed_count(group, family) for family in ("FCIP", "FIPG", "FISG")}
        fipg = counts["FIPG"]
        if fipg and (fisg := counts["FISG"]):
            redundancy.append(
                (fipg < fisg, f"{dataset} at {support}: {cut_percent(fipg, fisg)} of {fisg:,} FISG are FIPG")
            )
        trie, table = (group.get(store) for store in _STORES)
        trie_time += _race(results, trie, table)
        # Below 10 MB the stores' first allocations outweigh what they hold.
        if trie and table and max(sizes := (table.above_idle_mb or 0, trie.above_idle_mb or 0)) >= 10 and all(sizes):
            text = f"{dataset} at {support}: trie {rounded(sizes[1])} MB, hash table {rounded(sizes[0])} MB above idle"
            trie_memory.append((_clearly_less(*sizes), text))
        for family in ("FCIP", "FIPG"):
            count = counts[family]
            if count:
                lowest_shares[dataset, family] = (support, share(count, facts["search_space"]))
    for (dataset, family), (support, part) in lowest_shares.items():
        # The paper gives orders of magnitude.
        within = -9 <= part.adjusted() <= -7
        compression.append(
            (within, f"{dataset} at {support}, its lowest support: {family} are {part:.1e} of the search space")
        )
    return [
        Claim("At high support, scaling and an itemset miner are faster (here: 80% and above).", high),
        Claim("At low support, mining the numbers directly is faster (here: 25% and below).", low),
        Claim("Itemset generators are globally redundant: only 1.6% are FIPG on Bolts at support 1.", redundancy),
        Claim("The trie is faster than the hash table.", trie_time),
        Claim("The trie needs more memory than the hash table.", trie_memory),
        Claim("Closed patterns and generators are 10⁻⁹ to 10⁻⁷ of the search space.", compression),
    ]
