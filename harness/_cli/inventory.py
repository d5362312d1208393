"""What `intervalbench list` shows."""

from pathlib import Path

from harness._adapters.registry import RIVALS, binary_variable, miner_names, resolve_miner
from harness._adapters.verify import verified
from harness._catalogue import DATA_VARIABLE, catalogue
from harness._config.schema import MinerSpec
from miners._errors import InputError
from miners._notices import printable


def print_inventory() -> bool:
    """Returns whether all that the user has supplied is in order."""
    lines, sound = ["Miners"], True
    for name in miner_names():
        try:
            adapter = verified(resolve_miner(MinerSpec(name=name), Path.cwd()))
        except InputError as error:
            text, sound = f"error: {error}", False
        else:
            text = f"{adapter.family}  " + (
                f"unavailable: {adapter.unavailable}" if adapter.unavailable else adapter.engine
            )
            if name in RIVALS and adapter.origin != "original":
                text += f"; {binary_variable(name)} names your copy of the original"
        lines.append(f"  {name:<18}{text}")
    lines += ["", f"Datasets (looked for in {DATA_VARIABLE}, then in the cache, then downloaded)"]
    for name, entry in catalogue().items():
        try:
            path = entry.find()
            text = "shipped" if entry.url is None else str(path or f"not here yet; comes from {entry.url}")
        except InputError as error:
            text, sound = f"error: {error}", False
        lines.append(f"  {name:<12}{entry.title}: {text}")
    print(printable("\n".join(lines)))
    return sound
