#!/usr/bin/env python3
"""Runs the benchmarks, and prints each figure beside its baseline and its target.

usage: run.py BUILD_DIRECTORY [PART OF A MEASURE'S NAME...]

A measure is a file measure_NAME.py here. Its function `measure(bench)` gets a harness.Bench, and yields a
harness.Figure for each row. The exit status is 1 if a target was missed.
"""

import importlib
import os
import platform
import re
import sys
from pathlib import Path

sys.dont_write_bytecode = True
import harness  # noqa: E402


def describe_machine():
    name = re.search(r"(?m)^(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{name[1] if name else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
            f"Linux {platform.release()}, load {os.getloadavg()[0]:.1f} at the start")


def print_table(figures):
    rows = [("measure", "figure", "baseline", "target", "")] + [figure.row() for figure in figures]
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())


def main(build=None, *wanted):
    if not build:
        sys.exit(__doc__)
    names = sorted(path.stem.removeprefix("measure_") for path in Path(__file__).parent.glob("measure_*.py"))
    chosen = [name for name in names if not wanted or any(part in name for part in wanted)]
    if not chosen:
        sys.exit(f"there is no such measure; there are {', '.join(names)}")
    machine, figures = describe_machine(), []
    for name in chosen:
        print(f"measuring {name}", file=sys.stderr)
        with harness.Bench(Path(build).resolve()) as bench:
            figures += importlib.import_module(f"measure_{name}").measure(bench)
    print_table(figures)
    print(f"\n{machine}")
    return 1 if any(figure.is_missed() for figure in figures) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
