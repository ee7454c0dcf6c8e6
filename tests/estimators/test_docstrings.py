"""The library's docstrings name every argument. Pytest runs their examples."""

import inspect
import re

import pytest

import estimators
import estimators.presence
import estimators.simulation

MODULES = estimators, estimators.presence, estimators.simulation
EXPORTED = {name: getattr(module, name) for module in MODULES for name in module.__all__}
METHODS = {
    f"{name}.{member}": method
    for name, value in EXPORTED.items()
    if inspect.isclass(value)
    for member, method in inspect.getmembers(value, inspect.isroutine)
    if member[0] != "_" and str(getattr(method, "__module__", "")).startswith("estimators")
    if inspect.isfunction(method) or inspect.ismethod(method)
}


def sections(value):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(value) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def arguments(value):
    if value is estimators.InputError:
        return []
    return [name for name in inspect.signature(value).parameters if name != "self"]


@pytest.mark.parametrize("name", EXPORTED | METHODS)
def test_every_argument_is_described_in_order(name):
    value = (EXPORTED | METHODS)[name]
    found = sections(value)
    entries = re.findall(
        r"^(\w[\w, ]*?)(?: : .*)?\n {4}\S", found.get("Parameters") or found.get("Attributes", ""), re.M
    )
    assert [one for entry in entries for one in entry.split(", ")] == arguments(value)
    assert "Returns" in found or inspect.isclass(value)


@pytest.mark.parametrize("name", EXPORTED)
def test_every_exported_name_has_an_example_of_its_own(name):
    assert EXPORTED[name].__doc__ and ">>>" in sections(EXPORTED[name]).get("Examples", "")
