"""What a process costs, by the kernel's own accounts."""

import re
import time
from pathlib import Path


def megabytes(process, field="VmRSS"):
    """Of 2**20 bytes. VmRSS is what is resident, shared libraries included; VmHWM the most that has been."""
    return int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


def of_threads(process, name):
    return [path.read_text() for path in Path(f"/proc/{process.pid}/task").glob(f"*/{name}")]


def processor_seconds(process):
    """In the program and in the kernel."""
    return sum(int(text.split()[0]) for text in of_threads(process, "schedstat")) / 1e9


def wake_ups(process):
    """How often one of its threads has gone back to sleep."""
    return sum(int(re.search(r"\nvoluntary_ctxt_switches:\s*(\d+)", text)[1]) for text in of_threads(process, "status"))


def serve(bench, name, site):
    """Returns a daemon that has loaded this site."""
    log = bench.directory / f"{name}.log"
    with log.open("w") as file:
        daemon = bench.start("--site", bench.write(f"{name}.lua", site), "serve", stderr=file)
    while "serving " not in log.read_text():
        if daemon.poll() is not None:
            raise RuntimeError(log.read_text())
        time.sleep(0.01)
    return daemon
