"""One scene on 1,000 projectors against the same on one, over SDCP with answers that take 30 ms.

Each run is a new process with new projectors, so it opens every connection and writes every value.
"""

import statistics
import subprocess

from harness import Figure
from peers import Responder

RUNS = 5
ANSWER_MS = 30
COUNT = 1000
SCENE = """
    projector.scene("show", { all = { power = "on", input = "hdmi2", preset = "reference", contrast = 80 } })
    local began = projector.now()
    projector.run("show")
    print(projector.now() - began)
    """


def run_once(bench, count):
    """Returns the seconds, and the exchanges of each projector."""
    responder = Responder(bench, ANSWER_MS)
    process = bench.start("run", bench.write("wide.lua", responder.projectors(count) + SCENE), stdout=subprocess.PIPE)
    return float(process.communicate()[0]), responder.requests() / count


def measure(bench):
    ones, manys = zip(*((run_once(bench, 1), run_once(bench, COUNT)) for _ in range(RUNS)))
    (one, exchanges), (many, _) = statistics.median_low(ones), statistics.median_low(manys)
    yield Figure(f"one scene across {COUNT:,} projectors", many / one, "x",
                 f"{many:.3f} s against {one:.3f} s on one, {exchanges:.0f} exchanges each", at_most=1.5, decimals=2)
