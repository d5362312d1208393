"""Nothing private is stored, and a failure still shows its cause."""

from pathlib import Path

import pytest

from harness._base.privacy import without_secrets
from tests.helpers import cli, config, program, rows_of

SECRETS = {
    "MY_TOKEN": "ghp_" + "a1B2" * 400,
    "DATABASE": "pg://me:pa'ss\\@host/db",
    "PIN": "4711x",
    "KEY": "first line\nsecond line",
}
PRINTS = {
    "environment": "print(dict(os.environ)); print(*os.environ.values(), file=sys.stderr); sys.exit('no such table')",
    "count": "print('found', os.environ['MY_TOKEN'])",
    "listing": "print('found 13') if sys.argv[2:] else open(sys.argv[1], 'w').write(os.environ['MY_TOKEN'])",
}


@pytest.mark.parametrize("out", ["out", "../../outside"])
def test_no_file_has_a_value_of_the_environment_or_the_home_path(out, monkeypatch, tmp_path):
    home = tmp_path / "somebodys-home"
    (home / "paper").mkdir(parents=True)
    monkeypatch.chdir(home / "paper")
    for name, value in (SECRETS | {"HOME": str(home)}).items():
        monkeypatch.setenv(name, value)
    Path("t.csv").write_text("m1,m2,m3\n5,7,6\n6,8,4\n4,8,5\n4,9,8\n5,8,5\n")
    miners = [program(name, body, env={"MODE": "stated value"}) for name, body in PRINTS.items()]
    miners[2] |= {"subset": "some", "patterns": {"command": ["./listing.py", "{output}"]}}
    miners[1]["command"] += [f"--log={home}/run.log", f"-I{home}/include"]
    datasets = [{"name": "t", "path": str(home / "paper/t.csv"), "min_support": 2}]
    said = cli("run", config(miners, datasets=datasets), "--out", out, code=1).stderr
    stored = "".join(path.read_text() for path in Path(out).rglob("*") if path.is_file())
    for word in ("a1B2a1B2", "me:pa", "4711x", "second line", "somebodys-home"):
        assert word not in stored
    assert "it exited with code 1 (no such table)" in said and "$MY_TOKEN" in rows_of(out)["count", "2"]["detail"]
    assert "3 cells" in cli("run", Path(out, "resolved-config.yaml"), "--dry-run").stdout


def test_a_short_value_is_hidden_only_as_a_word_of_its_own():
    assert without_secrets("rooted as root, code 1", {"USER": "root", "N": "1"}) == "rooted as $USER, code 1"
