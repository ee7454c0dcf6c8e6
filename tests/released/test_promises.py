"""A program written against a release keeps working."""

import json

import pytest

from tests.released import surface

RELEASE = json.loads((surface.HERE / "release_1.json").read_text())
# Offers were corrected to keep the scene and stay inside the proposal, so only their keys are held.
KEYS_ONLY = {"narrower", "version", "warnings", "missing"}
# With a confidence, the site's lambda radius was corrected to allow for where in a block people live.
CORRECTED = {"case": {"adaptive", "lambda"}}


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_flags_and_their_choices_remain(command):
    now = surface.flags(command)
    for flag, choices in RELEASE["flags"][command].items():
        assert set(choices) <= set(now[flag])


@pytest.mark.parametrize("module", RELEASE["arguments"])
def test_names_and_the_order_of_their_arguments_remain(module):
    now = surface.arguments(module)
    for name, arguments in RELEASE["arguments"][module].items():
        assert now[name][: len(arguments)] == arguments, name


@pytest.mark.parametrize("run", RELEASE["json"])
def test_json_keys_and_figures_remain(run):
    compare(RELEASE["json"][run], surface.printed_json(surface.RUNS[run]), KEYS_ONLY | CORRECTED.get(run, set()))


def compare(then, now, keys_only, path=""):
    is_held = not keys_only & set(path.split("/"))
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{path}/{key}"
            compare(value, now[key], keys_only, f"{path}/{key}")
    elif isinstance(then, list):
        pairs = zip(then, now, strict=True) if is_held else zip(then[:1], now[:1], strict=False)
        for old, new in pairs:
            compare(old, new, keys_only, path)
    elif is_held:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-9) if isinstance(then, float) else then), path
