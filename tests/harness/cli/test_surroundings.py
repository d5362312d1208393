"""Machines and settings that are not as they should be."""

import errno
import fcntl
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness._config.loading import load_config
from harness._results.journal import locked
from miners import InputError
from tests.helpers import ROOT, cli, config, program, rows_of, script


@pytest.mark.parametrize(
    ("word", "cure"),
    [
        ("{minsup}", "Choose from: input"),
        ("--at={min-support}", "Did you mean 'min_support'"),
        ("{data}", "write {{data}}"),
        *((word, "needs a shell") for word in ("<", "|", ">", "2>&1", "<{input}", ">out.txt", "2>/dev/null", "&&")),
    ],
)
def test_a_command_that_cannot_work_is_a_mistake(word, cure):
    entry = program("a")
    for broken in ({"command": [*entry["command"], word]}, {"patterns": {"command": [*entry["command"], word]}}):
        with pytest.raises(InputError, match="line") as refused:
            load_config(Path(config([entry | broken])))
        assert cure in str(refused.value)


@pytest.mark.parametrize("body", [None, "print(1)"])
def test_a_bad_variable_is_named_and_the_config_is_not(body, monkeypatch):
    monkeypatch.setenv("INTERVALBENCH_LCM", str(script("lcm", body)) if body else "/no/such")
    said = cli("run", config(["lcm"]), code=2).stderr
    assert "Error: INTERVALBENCH_LCM:" in said and "config.yaml" not in said


def test_an_absent_dataset_takes_one_line(monkeypatch, tmp_path):
    monkeypatch.delenv("INTERVALBENCH_DATA", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "absent.pem"))
    datasets = [{"name": "airport", "min_support": ["80%", 1]}, {"name": "example", "min_support": 2}]
    done = cli("run", config([program("a"), program("b")], datasets=datasets), "--out", "out")
    (line,) = (line for line in (done.stdout + done.stderr).splitlines() if "unavailable" in line or "airport" in line)
    assert "AP.dat" in line and "INTERVALBENCH_DATA" in line and "REQUESTS_CA_BUNDLE" in line
    assert rows_of()["a", "80%"]["status"] == "unavailable"


def test_accents_under_an_ascii_locale():
    Path("größe.csv").write_text("é\n1\n2\n3\n")
    datasets = [{"name": "été", "path": "größe.csv", "min_support": 1}]
    settings = config([program("ü", "print('found 6')")], name="étude.yaml", datasets=datasets)
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    cli("run", settings, env=plain, plots=True)
    assert rows_of("results/étude")["ü", "1"]["status"] == "ok"


def test_a_folder_that_cannot_be_locked_is_used_with_a_notice(monkeypatch, capsys):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with locked(Path("out")):
        assert "cannot be locked" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_checkout_that_asks_for_crlf_keeps_scripts_and_data():
    names = [".gitattributes", "scripts/test", "data/bolts.csv"]
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, name)
    for command in (["init"], ["add", "."], ["-c", "core.autocrlf=true", "checkout-index", "-a", "--prefix=out/"]):
        subprocess.run(["git", *command], check=True, capture_output=True)
    assert all(Path("out", name).read_bytes() == (ROOT / name).read_bytes() for name in names)
