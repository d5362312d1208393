"""The environment of a measured run: the runner's, wherever the run takes place.

Only what describes a machine or a login is taken from the machine of the run. So a Dask worker's own tuning, such
as MALLOC_TRIM_THRESHOLD_, reaches no miner, and the runner's secrets reach no worker.
"""

import os
import re
from collections.abc import Mapping

_OF_THE_MACHINE = re.compile(
    r"HOME|USER|LOGNAME|SHELL|HOSTNAME|TMP|TEMP|DISPLAY|LANG|LC_.*|VIRTUAL_ENV|INTERVALBENCH_HOST|.*(PATH|HOME|DIR|ROOT)"
    r"|(XDG|SSH|DBUS|CONDA|PYENV|SLURM|PBS|SGE|LSB|LMOD|MODULE|KUBERNETES|AWS|CUDA_VISIBLE).*"
    r"|.*(TOKEN|SECRET|PASSW|CREDENTIAL|AUTH|PROXY|LICENSE|_KEY|_URL).*",
    re.IGNORECASE,
)


def travelling_variables() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not _OF_THE_MACHINE.fullmatch(name)}


def with_this_machine(travelling: Mapping[str, str]) -> dict[str, str]:
    return {**{name: value for name, value in os.environ.items() if _OF_THE_MACHINE.fullmatch(name)}, **travelling}
