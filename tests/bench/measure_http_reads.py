"""State reads a second over HTTP, from wrk, with the daemon held to one core and polling ten projectors."""

import os
import re
import subprocess
import time
from pathlib import Path

import served
from harness import Figure

SECONDS = 3
CONNECTIONS = 16
TARGET = 10000


def processor_seconds(process):
    return int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0]) / 1e9


def measure(bench):
    daemon, port = served.serve(bench, served.write_site(bench, """
        for n = 1, 10 do projector.open{ name = "p" .. n, model = "vw1100es", port = "emulator?power=on" } end
        """))
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(daemon.pid, cores[:1])
    time.sleep(1)  # For the first poll.
    for name, path in (("all ten projectors", "devices"), ("one, with its items and keys", "devices/p1"),
                       ("one item", "devices/p1/items/power?max_age=1m")):
        before = processor_seconds(daemon)
        report = subprocess.run(
            ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{SECONDS}s", "-H", "Authorization: Bearer " + served.TOKEN,
             f"http://127.0.0.1:{port}/api/v1/{path}"],
            preexec_fn=lambda: os.sched_setaffinity(0, cores[-1:]), capture_output=True, text=True, check=True).stdout
        if "Non-2xx" in report or "Socket errors" in report:
            raise RuntimeError(report)
        each_us = (processor_seconds(daemon) - before) / int(re.search(r"(\d+) requests in", report)[1]) * 1e6
        yield Figure(f"HTTP state reads: {name}", float(re.search(r"Requests/sec:\s*(\S+)", report)[1]), "/s",
                     f"{each_us:.0f} µs of processor time each", at_least=TARGET, decimals=0)
