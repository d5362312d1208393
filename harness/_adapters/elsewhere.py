"""Starts `main` in another interpreter, which has its own NumPy and need not have intervalbench.

Run as a script. Its first argument is JSON: the few packages that it borrows from us, with the folders that hold them.
"""

import json
import runpy
import sys
from importlib.machinery import ModuleSpec, PathFinder


class _Borrowed:
    def __init__(self, folders: dict[str, str]) -> None:
        self._folders = folders

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [self._folders[name]]) if name in self._folders else None


if __name__ == "__main__":
    sys.meta_path.insert(0, _Borrowed(json.loads(sys.argv.pop(1))))
    runpy.run_module("harness._adapters.worker", run_name="__main__")
