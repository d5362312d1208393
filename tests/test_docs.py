"""Runs the examples of each page in order, in one folder.

A block under a line like `name`: is that file. `console` blocks are commands with their output, and `pycon`
blocks are doctests. `...` stands for any output.
"""

import doctest
import inspect
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from harness._config import schema
from harness._results.result import COLUMNS
from scripts import api_reference
from tests.forking import run_forked
from tests.helpers import BIN, ROOT, dataset_path

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:^`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return [block for block in BLOCK.findall(page.read_text()) if block[0] or block[1] in ("console", "pycon")]


def run(words):
    if words[0] == "intervalbench":
        return run_forked(words, 300)
    return subprocess.run(words, capture_output=True, text=True)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples(page, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    if page.name == "mining.md":
        dataset_path("basketball")
    if page.name == "experiments.md" and not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on the PATH")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for name, language, text in blocks(page):
        if name:
            Path(name).write_text(text)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert doctest.DocTestRunner(optionflags=LOOSELY).run(example, clear_globs=False).failed == 0
            names = example.globs
        else:
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                done = run(shlex.split(command))
                assert done.returncode == 0, done.stderr
                wanted = re.sub(r"\s*\.\.\.\s*", "...", shown)
                assert doctest.OutputChecker().check_output(wanted, done.stdout, LOOSELY), done.stdout
    assert not any(re.search("Overfull|too large|undefined", log.read_text()) for log in Path().glob("*.log"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    dead = []
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            dead.append(f"{file}#{anchor}")
    assert dead == []


def anchors(page):
    """Make them from the headings as GitHub does."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_key_and_column_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    models = schema.Experiment, schema.DatasetSpec, schema.MinerSpec, schema.PatternsSpec, schema.TableSpec
    keys = [field.alias or key for model in models for key, field in model.model_fields.items()]
    assert [name for name in (*keys, *COLUMNS) if f"`{name}`" not in text and f"{name}: " not in text] == []


def test_the_manual_shows_the_reference_run():
    page = (ROOT / "docs/reproducing.md").read_text()
    for name in ("table3.md", "table4.md"):
        assert (ROOT / "results/reference/tables" / name).read_text().split("\n\n")[1] in page
    assert (ROOT / "results/reference/tables/table4.md").read_text().split("\n\n")[3] in page


def test_the_api_reference_is_that_of_the_docstrings():
    assert (ROOT / "docs/api.md").read_text() == api_reference.page(), "Run scripts/api_reference.py > docs/api.md"


@pytest.mark.parametrize(
    ("name", "thing"), list(api_reference.public()), ids=[name for name, _ in api_reference.public()]
)
def test_docstrings_describe_each_argument_and_the_result(name, thing):
    text = inspect.getdoc(thing)
    described = re.findall(r"^    \**(\w+): \S", f"{text}\n{api_reference.shared_arguments()}", re.MULTILINE)
    expected = [parameter.name for parameter in api_reference.parameters_of(thing)]
    assert [name for name in expected if name not in described] == []
    assert ("\nReturns:\n" in text) == inspect.isfunction(thing)
