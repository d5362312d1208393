"""What the forking server does once, and each command would otherwise do for itself."""

import gc
from importlib import import_module

from numba.core.registry import cpu_target

from harness._config.catalogue import catalogue

MODULES = (
    "harness._cli",
    "harness._run.plan",
    "harness._report.figures",
    "harness._report.files",
    "harness._report.grid",
    "harness._run.experiment",
    "jinja2",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
    "matplotlib.figure",
    "miners._subgroups.discover.functions",
    "miners._mining.frequent",
    "miners._subgroups.summaries",
    "miners._mining.output.delivery",
    "pandas",
    "pyarrow.parquet",
    "rich.progress",
    "yaml",
)

for name in MODULES:
    import_module(name)
# Numba imports all that it can compile before it loads its first kernel.
cpu_target.target_context.refresh()
catalogue()
gc.freeze()
gc.set_threshold(100_000)
