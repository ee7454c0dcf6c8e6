"""Set up Geofence Audit in .venv, then start it or test it. It needs only Python 3.11 or later.

python run.py [ARGUMENTS]       start the app, or run any `geofence-audit` command
python run.py test [ARGUMENTS]  run the tests; with no arguments, all of them, in two workers
python run.py lint              run ruff, mypy and the check on the flow of imports
python run.py benchmark NAME    run benchmarks/NAME.py
"""

import hashlib
import os
import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
COMMANDS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = COMMANDS / ("python.exe" if os.name == "nt" else "python")
PIP = (str(PYTHON), "-m", "pip")
WHEELS_ONLY = ("--only-binary", ":all:")


def install(*extras: str) -> None:
    """Install once, and again whenever the list of dependencies changes or the folder moves."""
    stamp = ENVIRONMENT / "-".join(("installed", *extras))
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if works(str(PYTHON), "-S", "-c", "") and holds(stamp, wanted):
        return
    say("Setting up in .venv. The first time, this takes a minute or more.")
    make_environment(with_pip=False)
    reason = ""
    for command, chosen in attempts(extras):
        target = f".[{','.join(chosen)}]" if chosen else "."
        words = [*command, "--quiet", "--editable", target]
        result = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, errors="replace")
        if result.returncode == 0:
            if "scans" not in chosen:
                say("The reader of scans could not be installed on this computer. Everything else works.")
            stamp.write_text(wanted)
            return
        reason = result.stderr
    sys.exit(
        f"{reason}\nThe installation failed; pip's reason is above. It needs the network this once. "
        "Python 3.12 suits the most computers: to change Python, first delete .venv."
    )


def attempts(extras: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
    """Commands, and the extras to ask each for, best first. An older wheel beats a newer release that must be built."""
    if uv := find_uv():
        # Unlike pip, uv would leave Python's own compiling to the first start.
        command = (*uv, "pip", "install", "--python", str(PYTHON), "--compile-bytecode")
        command += (*WHEELS_ONLY, "--no-binary", "geofence-audit")
        yield command, (*extras, "scans")
        yield command, extras
        # Only pip reads pip's settings, such as an office's mirror.
        say("uv could not install it. Trying pip, which takes several minutes.")
    make_environment(with_pip=True)
    yield (*PIP, "install", *WHEELS_ONLY), (*extras, "scans")
    yield (*PIP, "install", "--prefer-binary"), extras


def find_uv() -> tuple[str, ...] | None:
    """The user's own uv, or else one that pip puts in .venv."""
    own = (str(PYTHON), "-m", "uv")
    for command in (("uv",), own):
        if works(*command, "--version"):
            return command
    make_environment(with_pip=True)
    return own if works(*PIP, "install", *WHEELS_ONLY, "uv") else None


def make_environment(*, with_pip: bool) -> None:
    if works(*(PIP if with_pip else (str(PYTHON),)), "--version"):
        return
    try:
        # What an earlier Python installed is of no use to this one.
        venv.create(ENVIRONMENT, clear=not with_pip, with_pip=with_pip, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install python3-venv first.")


def compile_loops() -> None:
    """Once, and again after the mathematics or the dependencies change."""
    stamp = ENVIRONMENT / "compiled"
    watched = [*(ROOT / "estimators").rglob("*.py"), *ENVIRONMENT.glob("installed*")]
    wanted = str(max(file.stat().st_mtime_ns for file in watched))
    if holds(stamp, wanted):
        return
    say("Compiling, so that the first answer is as quick as the rest.")
    # If this fails, the loops are compiled when first used.
    if subprocess.call([PYTHON, "-m", "dashboard.compiling"], cwd=ROOT, stdout=sys.stderr) == 0:
        stamp.write_text(wanted)


def holds(stamp: Path, wanted: str) -> bool:
    return stamp.exists() and stamp.read_text() == wanted


def works(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Geofence Audit needs Python 3.11 or later. docs/hosting.md shows how to start it without one.")
    if words[:1] == ["lint"]:
        install("lint")
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max(subprocess.call([COMMANDS / tool, *flags], cwd=ROOT) for tool, *flags in checks)
    if words[:1] == ["test"]:
        extras, arguments = ["test"], ["-m", "pytest", *(words[1:] or ["-n", "2", "--dist", "worksteal"])]
    elif words[:1] == ["benchmark"] and len(words) > 1:
        extras, arguments = ["benchmark"], [str(ROOT / "benchmarks" / f"{words[1]}.py"), *words[2:]]
    else:
        extras, arguments = [], ["-m", "dashboard", *words]
    install(*extras)
    compile_loops()
    command = [str(PYTHON), *arguments]
    if not extras and os.name != "nt":
        # Becoming the app, rather than its parent, lets a signal to this process stop it.
        os.execv(PYTHON, command)
    return subprocess.call(command, cwd=ROOT if extras else None)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
