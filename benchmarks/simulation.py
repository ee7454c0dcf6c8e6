"""Time `geofence-audit simulate` and all its processes, on two of them.

python benchmarks/simulation.py              the paper's 300 rounds
python benchmarks/simulation.py --publish    those and the sensitivity runs, written to data/simulation.json
"""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "dashboard", "simulate", "--rounds", "300", "--seed", "0", "--processes", "2"]
PUBLISHED = ["--sensitivity", "60", "--each-round"]


def measure(command: list[str]) -> str:
    """Run a command, print what it and its children cost, and return its output."""
    cpu_seconds: dict[int, float] = {}
    peak_bytes, began = 0, time.perf_counter()
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        running = subprocess.Popen(command, stdout=output, cwd=ROOT)
        parent = psutil.Process(running.pid)
        while running.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [parent, *parent.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(process.memory_info().rss for process in family))
                cpu_seconds |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
            time.sleep(0.2)
        if running.returncode:
            sys.exit(running.returncode)
        print(f"Wall time: {time.perf_counter() - began:.0f} s")
        print(f"Processor time: {sum(cpu_seconds.values()):.0f} s")
        print(f"Peak memory, all processes together: {peak_bytes / 1e6:.0f} MB")
        output.seek(0)
        return output.read()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--publish", action="store_true")
    publish = parser.parse_args().publish
    results = json.loads(measure([*COMMAND, *(PUBLISHED if publish else []), "--json"]))
    if publish:
        (ROOT / "data" / "simulation.json").write_text(json.dumps(results) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
