"""From the second at which a run is due until its scene's first line, while ten projectors are polled."""

import concurrent.futures
import time

from harness import Figure, percentile
from punctuality import lateness_ms

RUNS = 100
PROJECTORS = 10
TARGET_MS = 5


def bare_lateness_ms():
    """On the half second, so that the two do not compete."""
    due = int(time.time() + 0.5) + 0.5
    time.sleep(max(0, due - time.time()))
    late = time.time() - due
    return late * 1000


def measure(bench):
    site = "".join(f'projector.open("hw50es@{bench.emulator("hw50es", "--power", "on")}")\n' for _ in range(PROJECTORS))
    with concurrent.futures.ThreadPoolExecutor() as pool:
        bare = pool.submit(lambda: [bare_lateness_ms() for _ in range(RUNS)])
        ours, _ = lateness_ms(bench, site, RUNS)
    for label, percent in (("median", 50), ("p99", 99)):
        yield Figure(f"a schedule's lateness, {label}", percentile(ours, percent), "ms",
                     f"{percentile(bare.result(), percent):.1f} ms: a bare sleep", at_most=TARGET_MS)
