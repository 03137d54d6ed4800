"""Build or test Counting Fish with nothing but Python 3.11 or later.

    python run.py book      execute every chapter and build the website
    python run.py preview   the same, but execute only the pages that a change affects
    python run.py test      run the unit tests, the doctests and the chapters
    python run.py setup     only make the environment

The first run installs the pinned packages into .venv. Further arguments go to
jupyter-book or pytest, as in: python run.py test -k ledger
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
STAMP = VENV / "counting-fish.stamp"


def call(*command: object) -> int:
    # The environment comes first on PATH, so that the notebooks' kernel is its Python.
    path = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    env = {**os.environ, "PATH": path, "JUPYTER_PREFER_ENV_PATH": "1", "PYTHONUTF8": "1"}
    env.setdefault("OPENBLAS_NUM_THREADS", "1")  # pages run side by side, on small matrices
    return subprocess.call([str(part) for part in command], cwd=ROOT, env=env)


def set_up() -> None:
    """Installs again when the requirements change or the folder moves."""
    requirements = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    wanted = hashlib.sha256(b"".join([*requirements, os.fsencode(ROOT)])).hexdigest()
    python = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
    if python.exists() and STAMP.exists() and STAMP.read_text() == wanted:
        return
    print(f"Setting up {VENV}. This is done once.", flush=True)
    if call(sys.executable, "-m", "venv", VENV):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install python3-venv first.")
    if call(python, "-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", ".[book,test]"):
        sys.exit("Could not install the packages. Check the network, then run this again.")
    STAMP.write_text(wanted)


def build(arguments: list[str], *, is_preview: bool) -> int:
    start = "import sys; from fishcount._book.building import build; "
    start += f"sys.exit(build(sys.argv[1:], is_preview={is_preview}))"
    return call(SCRIPTS / "python", "-c", start, ".", "-W", "-n", "--keep-going", *arguments)


def book(extra: list[str]) -> int:
    return build(["--all", *extra], is_preview=False)


def preview(extra: list[str]) -> int:
    return build(extra, is_preview=True)


def test(extra: list[str]) -> int:
    parallel = ["-n", "auto", "--maxprocesses=4", "--dist=loadfile"]  # a page's cells stay in order
    return call(SCRIPTS / "python", "-m", "pytest", *parallel, *extra)


def main(arguments: list[str]) -> int:
    commands = {"book": book, "preview": preview, "test": test}
    if not arguments or arguments[0] not in (*commands, "setup"):
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    set_up()
    return commands[arguments[0]](arguments[1:]) if arguments[0] in commands else 0


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Counting Fish needs Python 3.11 or later, not {sys.version.split()[0]}.")
    sys.exit(main(sys.argv[1:]))
