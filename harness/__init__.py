"""The benchmark harness. Its interface is the `intervalbench` command and the names in `__all__`."""

from importlib import import_module

TYPE_CHECKING = False
__all__ = ["PatternFinder", "PythonMiner", "load_results", "plot"]

if TYPE_CHECKING:
    from harness._adapters.plugin import PatternFinder, PythonMiner
    from harness._report.figures import plot
    from harness._results.reading import load_results
else:
    # Not even lazy_loader or typing: the warden imports this file, and no measured program reads below its size.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'harness' has no attribute {name!r}")
        home = {"load_results": "_results.reading", "plot": "_report.figures"}.get(name, "_adapters.plugin")
        return getattr(import_module(f"harness.{home}"), name)

    def __dir__() -> list[str]:
        return __all__
