"""A year of the example museum, with its ten projectors, from start to exit."""

import re
import statistics
import subprocess
import time
from pathlib import Path

from harness import Figure

RUNS = 3
SITE = Path(__file__).resolve().parents[2] / "scripts/museum/site.lua"


def measure(bench):
    seconds = []
    for _ in range(RUNS):
        began = time.perf_counter()
        process = bench.start("--site", SITE, "rehearse", "--from", "2027-01-01", "--for", "365d",
                              stdout=subprocess.PIPE, text=True)
        runs = re.search(r"(\d+) runs, 0 failed", process.communicate()[0])[1]
        seconds.append(time.perf_counter() - began)
    yield Figure("rehearse a year of a 10-projector museum", statistics.median(seconds), "s", f"{runs} runs", at_most=5)
