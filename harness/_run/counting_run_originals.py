"""Try a supplied LCM or Gr-growth before trusting it. Some builds are right only on small inputs."""

from dataclasses import replace
from pathlib import Path

from harness._adapters.base import Adapter
from harness._adapters.programs_rivals import LcmAdapter, RivalAdapter
from harness._base.numbers import REIMPLEMENTED
from harness._base.process import Limits
from harness._config.catalogue import catalogue
from harness._results.published import expected_count, published
from harness._run.counting_run import CountingRun
from harness._run.job import Job
from miners import InputError
from miners._base.errors import VariableError
from miners._base.notices import notice
from miners._tables.options import ReadOptions

_LIMITS = Limits(120, 8 * 10**9)
# Two of the paper's rows on Bolts, with their absolute supports.
_QUICK, _THOROUGH = ("80%", 32), ("25%", 10)


def verified(adapter: Adapter) -> Adapter:
    """Return the adapter with its program's protocol and name settled, or raise InputError for a wrong program."""
    if not isinstance(adapter, RivalAdapter) or adapter.binary is None:
        return adapter
    notice(f"Checking {adapter.binary} on Bolts.")
    fault, run = _try(adapter, *_QUICK)
    if fault and isinstance(adapter, LcmAdapter):
        later = replace(adapter, takes_a_mode=True)
        later_fault, later_run = _try(later, *_QUICK)
        if not later_fault:
            adapter, fault, run = later, "", later_run
    if fault := fault or _try(adapter, *_THOROUGH)[0]:
        expected = "LCM" if isinstance(adapter, LcmAdapter) else "GrGrowth-PBd"
        message = f"{adapter.binary} is not a working {expected}: {fault}."
        if adapter.variable:
            raise VariableError(
                f"{adapter.variable}: {message} Name another build, or unset it to use the bundled one."
            )
        raise InputError(
            f"{message} Supply another build, or none to use the bundled one. "
            "For Gr-growth under another name, add kind: itemset-generators."
        )
    if adapter.timing(run.finished):
        rival = "lcm" if isinstance(adapter, LcmAdapter) else "grgrowth"
        return replace(adapter, engine=f"intervalbench-{rival} {REIMPLEMENTED}", origin="re-implementation")
    supplied = f"original, supplied as {Path(adapter.binary or '').name}"
    if not isinstance(adapter, LcmAdapter):
        return replace(adapter, engine=f"{f'GrGrowth-PBd {adapter.version}'.strip()} ({supplied})")
    if not adapter.version:
        notice(f"{adapter.name} does not tell its version, on which its speed depends. State it with the key version.")
    called = "mode C" if adapter.takes_a_mode else "no mode"
    return replace(adapter, engine=f"{f'LCM {adapter.version}'.strip()} ({supplied}, called with {called})")


def _try(adapter: Adapter, label: str, min_support: int) -> tuple[str, CountingRun]:
    expected = expected_count(published(), "bolts", label, adapter.family)
    with CountingRun(Job(CountingRun, adapter, catalogue()["bolts"].load(ReadOptions()), min_support, _LIMITS)) as run:
        result = run.measure()
    if result["status"] != "ok":
        return f"on Bolts at support {min_support}, {result['detail']}", run
    if result["count"] != expected:
        return f"on Bolts at support {min_support} it counts {result['count']:,}, not {expected:,}", run
    return "", run
