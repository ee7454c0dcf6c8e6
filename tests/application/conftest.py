import json

import pytest

from dashboard.cli import main


@pytest.fixture
def command(capsys):
    """Runs the command line, and returns its JSON if that was asked for and its text otherwise."""

    def run(*words):
        assert main([str(word) for word in words]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed, parse_constant=pytest.fail) if "--json" in words else printed

    return run


@pytest.fixture
def refusal(capsys):
    """Runs a command that must exit 2, and returns its message."""

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert (code, printed.out) == (2, "")
        return printed.err

    return run
