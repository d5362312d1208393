"""What `intervalbench list` shows."""

from pathlib import Path

from harness._adapters.registry import RIVALS, binary_variable, miner_names, named_adapter
from harness._config.catalogue import DATA_VARIABLE, catalogue
from harness._run.counting_run import verified
from miners import InputError


def inventory() -> tuple[list[str], bool]:
    """Return the lines, and whether all that the user has supplied is in order."""
    lines, sound = ["Miners"], True
    width = 2 + max(map(len, [*miner_names(), *catalogue()]))
    for name in miner_names():
        try:
            adapter = verified(named_adapter(name, Path.cwd()))
        except InputError as error:
            text, sound = f"error: {error}", False
        else:
            text = f"{adapter.family:<14}" + (
                f"unavailable: {adapter.unavailable}" if adapter.unavailable else adapter.engine
            )
            if name in RIVALS and adapter.origin != "original":
                text += f"; {binary_variable(name)} names your copy of the original"
        lines.append(f"  {name:<{width}}{text}")
    lines += ["", f"Datasets (looked for in {DATA_VARIABLE}, then in the cache, then downloaded)"]
    for name, entry in catalogue().items():
        try:
            path = entry.find()
            text = "shipped" if entry.url is None else str(path or f"not here yet; comes from {entry.url}")
        except InputError as error:
            text, sound = f"error: {error}", False
        lines.append(f"  {name:<{width}}{entry.title}: {text}")
    return lines, sound
