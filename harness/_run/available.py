"""What `intervalbench list` shows."""

from pathlib import Path

from harness._adapters.registry import RIVALS, binary_variable, miner_names, named_adapter
from harness._config.catalogue import DATA_VARIABLE, catalogue
from harness._run.counting_run import verified
from miners import InputError
from miners._base.terminal import aligned


def inventory() -> tuple[list[str], bool]:
    """Return the lines, and whether all that the user has supplied is in order."""
    is_sound = True
    miners, datasets = [], []
    for name in miner_names():
        try:
            miners.append((name, *_miner_facts(name)))
        except InputError as error:
            miners.append((name, "", f"error: {error}"))
            is_sound = False
    for name, dataset in catalogue().items():
        try:
            path = dataset.find()
            place = "shipped" if dataset.url is None else str(path or f"not here yet; comes from {dataset.url}")
        except InputError as error:
            place = f"error: {error}"
            is_sound = False
        datasets.append((name, f"{dataset.title}: {place}"))
    heading = f"Datasets (looked for in {DATA_VARIABLE}, then in the cache, then downloaded)"
    return ["Miners", aligned(miners, indent=2), "", heading, aligned(datasets, indent=2)], is_sound


def _miner_facts(name: str) -> tuple[str, str]:
    adapter = verified(named_adapter(name, Path.cwd()))
    text = f"unavailable: {adapter.unavailable}" if adapter.unavailable else adapter.engine
    if name in RIVALS and adapter.origin != "original":
        text += f"; {binary_variable(name)} names your copy of the original"
    return adapter.family, text
