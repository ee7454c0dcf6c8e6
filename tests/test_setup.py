"""run.py's choices among installers, and the compiling that it does."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

import run


@pytest.fixture
def computer(tmp_path, monkeypatch):
    """Stands in for the installers. `accepts` says which commands succeed; `tried` lists the installations."""
    state = SimpleNamespace(accepts=lambda command: True, tried=[])

    def pretend(words, **options):
        command = " ".join(words).replace(str(run.PYTHON), "python")
        if "--editable" in words:
            state.tried.append(("uv" if "uv pip" in command else "pip", words[-1], "--only-binary" in words))
        return subprocess.CompletedProcess(words, 0 if state.accepts(command) else 1, "", "no route to the index")

    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "subprocess", SimpleNamespace(run=pretend))
    return state


@pytest.mark.parametrize(
    ("accepts", "last", "has_scans"),
    [
        (lambda command: True, ("uv", ".[test,scans]", True), True),
        (lambda command: not command.startswith("uv"), ("uv", ".[test,scans]", True), True),
        (lambda command: "scans" not in command, ("uv", ".[test]", True), False),
        (lambda command: "uv" not in command.split(), ("pip", ".[test,scans]", True), True),
        (lambda command: "uv pip" not in command, ("pip", ".[test,scans]", True), True),
        (lambda command: "--only-binary" not in command, ("pip", ".[test]", False), False),
    ],
    ids=["usual", "uv fetched", "no wheels for scans", "no uv to be had", "uv fails", "something must be built"],
)
def test_the_best_installation_that_works_is_made_once(computer, capsys, accepts, last, has_scans):
    computer.accepts = accepts
    run.install("test")
    assert computer.tried[-1] == last
    assert ("scans could not be installed" not in capsys.readouterr().err) == has_scans
    computer.tried.clear()
    run.install("test")
    assert computer.tried == []


def test_a_failed_installation_gives_its_reason_and_is_tried_again(computer):
    computer.accepts = lambda command: "install" not in command
    for _ in range(2):
        with pytest.raises(SystemExit, match="no route to the index"):
            run.install()


_COMPILED_AFTERWARDS = """
import contextlib, importlib, io, json, pkgutil, sys
import estimators
from numba.core.dispatcher import Dispatcher
from dashboard.cli import main
from dashboard.compiling import compile_loops

modules = [importlib.import_module(found.name) for found in pkgutil.walk_packages(estimators.__path__, "estimators.")]
loops = {f"{f.__module__}.{f.__name__}": f for m in modules for f in vars(m).values() if isinstance(f, Dispatcher)}
compile_loops()
before = {name: len(loop.signatures) for name, loop in loops.items()}
with contextlib.redirect_stdout(io.StringIO()):
    for words in json.loads(sys.argv[1]):
        assert main(["evaluate", "--k", "50", "--radius", "150m", "--json", *words]) == 0
# A loop that only other loops call is compiled into them.
inner = {loop.py_func.__globals__.get(name) for loop in loops.values() for name in loop.py_func.__code__.co_names
         if isinstance(loop.py_func.__globals__.get(name), Dispatcher)}
late = [name for name, loop in loops.items() if len(loop.signatures) > before[name]]
missed = [name for name, loop in loops.items() if not before[name] and loop not in inner]
print(json.dumps({"loops": len(loops), "late": late, "missed": missed}))
"""


def test_set_up_reaches_every_loop_and_leaves_none_for_the_first_answer():
    points = ["--layer", "nyc", "--site", "40.627, -74.108"]
    blocks = ["--layer", "practice", "--site", "251 e main", "--when", "2026-03-10 16:20 to 17:20"]
    command = [sys.executable, "-c", _COMPILED_AFTERWARDS, json.dumps([points, blocks])]
    found = json.loads(subprocess.run(command, cwd=run.ROOT, stdout=subprocess.PIPE, check=True).stdout)
    assert found["loops"] > 20
    assert found["missed"] == found["late"] == []
