"""Set up Geofence Audit in .venv, then start it or test it. It needs only Python 3.11 or later, with pip.

python run.py [ARGUMENTS]       start the app, or run any `geofence-audit` command
python run.py test [ARGUMENTS]  run the tests
python run.py lint              run ruff, mypy and the check on the flow of imports
python run.py benchmark NAME    run benchmarks/NAME.py
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
COMMANDS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = COMMANDS / ("python.exe" if os.name == "nt" else "python")


def set_up(extra: str) -> None:
    """Install once, and again whenever the list of dependencies changes or the folder moves."""
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up in .venv. The first time, this takes a few minutes.", file=sys.stderr, flush=True)
    if not PYTHON.exists() or subprocess.call([PYTHON, "-m", "pip", "--version"], stdout=subprocess.DEVNULL):
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError):
            sys.exit("Could not make .venv. On Debian or Ubuntu, install python3-venv first.")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else "."]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's reason is above. It needs the network this once.")
    stamp.write_text(wanted)


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Geofence Audit needs Python 3.11 or later.")
    if words[:1] == ["test"]:
        set_up("test")
        return subprocess.call([PYTHON, "-m", "pytest", *words[1:]], cwd=ROOT)
    if words[:1] == ["lint"]:
        set_up("lint")
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max(subprocess.call([COMMANDS / tool, *flags], cwd=ROOT) for tool, *flags in checks)
    if words[:1] == ["benchmark"] and len(words) > 1:
        set_up("benchmark")
        return subprocess.call([PYTHON, ROOT / "benchmarks" / f"{words[1]}.py", *words[2:]], cwd=ROOT)
    set_up("")
    command = [str(PYTHON), "-m", "dashboard", *words]
    if os.name != "nt":
        # Becoming the app, rather than its parent, lets a signal to this process stop it.
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
