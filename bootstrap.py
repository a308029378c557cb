"""Set up `.venv` with the pinned versions, then run the demo or the tests. Needs only Python 3.11.

python3 bootstrap.py demo [--port N]
python3 bootstrap.py test [pytest's options]
python3 bootstrap.py setup
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(target: str) -> None:
    """Does nothing if the same was installed before and its inputs have not changed."""
    inputs = [ROOT / "pyproject.toml", ROOT / "constraints.txt"]
    inputs += sorted(path for path in (ROOT / "service/console/src").rglob("*") if path.is_file())
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest()
    stamp = VENV / "installed"
    if stamp.exists() and stamp.read_text() in (f"{digest} {target}", f"{digest} .[dev]"):
        return
    print(f"Installing into {VENV}. The first time takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "-c", "constraints.txt", "-e", target]
    if subprocess.call(pip, cwd=ROOT) != 0:
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(f"{digest} {target}")


def run(*arguments: str) -> None:
    command = [str(PYTHON), "-m", *arguments]
    os.chdir(ROOT)
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    # Become the command, so that Ctrl-C and SIGTERM reach it.
    os.execv(PYTHON, command)


def main(task: str = "", *options: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("roadrisk needs Python 3.11 or later.")
    if task not in ("demo", "test", "setup"):
        sys.exit(__doc__)
    install("." if task == "demo" else ".[dev]")
    if task == "demo":
        run("roadrisk", "demo", *options)
    elif task == "test":
        run("pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *options)


if __name__ == "__main__":
    main(*sys.argv[1:])
