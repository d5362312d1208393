import gc
import os
import shutil
import socket

import pytest
from hypothesis import HealthCheck, settings

# With all these libraries loaded, looking for cycles as often as Python does slows compiling and Hypothesis down.
gc.set_threshold(100_000)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_collection_modifyitems(items):
    """These folders compile many kernels in one process. The harness would start two processes more for each."""
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/miners/search/", "tests/miners/itemsets/")))


def pytest_collection_finish():
    """What is imported by now stays, and need not be searched for garbage again."""
    gc.freeze()


@pytest.fixture(scope="session")
def closed_port():
    """A loopback port of our own on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path, closed_port):
    """Each test starts in an empty folder, with the bundled rivals and no way to the internet."""
    monkeypatch.chdir(tmp_path)
    for name in ("INTERVALBENCH_LCM", "INTERVALBENCH_GRGROWTH", "INTERVALBENCH_HOST", "NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HTTPS_PROXY", "https_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{closed_port}")


@pytest.fixture
def page():
    """Headless Chromium, offline. The test fails if the page asks for anything or has an error."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=browser, args=["--disable-quic"]).new_page(offline=True)
        trouble = []
        opened.on("request", lambda request: request.url.endswith(".html") or trouble.append(request.url))
        opened.on("pageerror", lambda error: trouble.append(error))
        yield opened
        assert not trouble
