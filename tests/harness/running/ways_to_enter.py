"""Miners whose answer lies in a file that their entry does not name. Each way gives that file and the entry's keys."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = "os.path.dirname(os.path.abspath(__file__))"
PRINTS = "import answer; print('found', answer.COUNT)"


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def in_python(answer, files, **keys):
    def lay_out(count):
        for name, text in {**files, answer: f"COUNT = {count}"}.items():
            write(name, text.replace("ABSOLUTE", str(Path.cwd().parent)))
        return keys

    return lay_out


def extending_the_path(folder, answer="../lib/answer.py"):
    text = f"import os, sys\nsys.path.insert(0, {folder})\n{PRINTS}"
    return in_python(answer, {"run.py": text}, command=["python3", "run.py"])


def in_java(class_path):
    def lay_out(count):
        if not shutil.which("javac"):
            pytest.skip("javac is not on the PATH")
        body = f'System.out.println("found {count}");'
        write("../src/M.java", f"class M {{ public static void main(String[] words) {{ {body} }} }}")
        subprocess.run(["javac", "-d", "bin/classes", "../src/M.java"], check=True)
        return {"command": ["java", "-cp", class_path, "M"]}

    return lay_out


def in_a_shell(count):
    write("run.sh", '. "$(dirname "$0")/parts/answer.sh"; echo found $COUNT')
    write("parts/answer.sh", f"COUNT={count}")
    return {"command": ["sh", "run.sh"]}


def as_a_data_folder(count):
    write("tables/answer", f"found {count}")
    return {"command": [sys.executable, "-c", "import sys; print(open(sys.argv[1] + '/answer').read())", "tables"]}


WAYS = {
    "package": in_python(
        "pkg/answer.py",
        {"pkg/__init__.py": "", "pkg/__main__.py": f"from . {PRINTS}"},
        command=["python3", "-m", "pkg"],
        env={"PYTHONPATH": "."},
    ),
    "computed import": in_python(
        "answer.py", {"run.py": "print('found', __import__('ans' + 'wer').COUNT)"}, command=["python3", "run.py"]
    ),
    "path beside": extending_the_path(f"os.path.join({HERE}, '..', 'lib')"),
    "path below": extending_the_path(f"{HERE} + '/my-lib'", "my-lib/answer.py"),
    "path above": extending_the_path(f"os.path.dirname({HERE})", "../answer.py"),
    "absolute path": extending_the_path("'ABSOLUTE/lib'"),
    "class path": in_java("bin/classes"),
    "class path of parts": in_java("{base}/absent.jar:bin/classes"),
    "shell": in_a_shell,
    "folder": as_a_data_folder,
}
