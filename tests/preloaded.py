"""What the forking server does once, and each command would otherwise do for itself."""

import gc
from importlib import import_module

from numba.core.registry import cpu_target

MODULES = (
    "harness._cli",
    "jinja2",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
    "matplotlib.figure",
    "miners._api.discovery",
    "miners._api.mining",
    "pandas",
    "pyarrow.parquet",
    "pydantic.main",
    "rich.table",
    "yaml",
)

for name in MODULES:
    import_module(name)
# Numba imports all that it can compile before it loads its first kernel.
cpu_target.target_context.refresh()
gc.freeze()
gc.set_threshold(100_000)
