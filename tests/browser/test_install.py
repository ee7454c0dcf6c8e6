"""The app as users install it. Dependencies are borrowed from this environment, so nothing is downloaded."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driving import ROOT, go_to, map_frame, running_server

OFFLINE = "--quiet", "--no-index", "--no-deps", "--no-build-isolation"


def run(*words, cwd):
    return subprocess.run(words, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_an_installed_copy_runs_from_another_folder(tmp_path, visit, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    # Through git, as uvx does it, a file that was never committed is missed.
    requirement = f"git+{ROOT.as_uri()}" if shutil.which("git") and (ROOT / ".git").exists() else ROOT
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "-w", tmp_path, requirement, cwd=tmp_path)
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = shutil.which("python", path=scripts)
    run(sys.executable, "-m", "pip", "--python", python, "install", *OFFLINE, *tmp_path.glob("*.whl"), cwd=tmp_path)
    packages = run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=tmp_path).strip()
    Path(packages, "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import dashboard; print(dashboard.__file__)", cwd=tmp_path).startswith(packages)

    command = shutil.which("geofence-audit", path=scripts)
    flags = "--layer", "nyc", "--k", "50", "--site", "40.627, -74.108", "--json"
    (area,) = json.loads(run(command, "evaluate", *flags, cwd=tmp_path))["areas"]
    assert area["adaptive"]["expected"] == pytest.approx(50)
    with running_server(tmp_path, command=[command], cwd=tmp_path) as server:
        page = visit(server.url)
        expect(map_frame(page).locator(".legend")).to_contain_text("Proposal: 150 m radius")
        expect(page.get_by_test_id("stSidebar")).to_have_css("background-color", "rgb(241, 244, 248)")
        for title, text in (("Exhibit", "Download the PDF"), ("Data", "Any US county"), ("Method", "What is assumed")):
            go_to(page, title)
            expect(page.get_by_text(text)).to_be_visible()
        page.goto("about:blank")
