"""A daemon that polls very many projectors over SDCP, each every 5 s."""

import dataclasses
import time

import usage
from harness import Figure
from peers import Responder

POLL_SECONDS = 5
SETTLE_ROUNDS, ROUNDS = 1.5, 2
# The power, two items of faults, the input, the preset and the picture mute.
READS_OF_A_POLL = 6
GROWTH_AT_MOST = 12


@dataclasses.dataclass
class Cost:
    percent: float
    megabytes: float
    responder_percent: float
    percent_done: float


def cost(bench, count):
    responder = Responder(bench)
    daemon = usage.serve(bench, f"many{count}", responder.projectors(count))

    def sample():
        return (time.monotonic(), responder.requests(), usage.processor_seconds(daemon),
                usage.processor_seconds(responder.process))

    time.sleep(SETTLE_ROUNDS * POLL_SECONDS)
    before = sample()
    time.sleep(ROUNDS * POLL_SECONDS)
    seconds, requests, ours, theirs = (now - then for now, then in zip(sample(), before))
    megabytes = usage.megabytes(daemon, "VmHWM")
    daemon.terminate()
    daemon.wait()
    due = count * READS_OF_A_POLL * seconds / POLL_SECONDS
    return Cost(100 * ours / seconds, megabytes, 100 * theirs / seconds, 100 * requests / due)


def measure(bench):
    few, many = cost(bench, 1000), cost(bench, 10000)
    yield Figure("1,000 projectors polled: processor", few.percent, "%",
                 f"{few.responder_percent:.1f} %: the responder, in C", at_most=4)
    yield Figure("1,000 projectors polled: most resident", few.megabytes, "MB", "-", at_most=32)
    yield Figure("10,000 projectors polled: processor", many.percent / few.percent, "x",
                 f"{many.percent:.1f} % against {few.percent:.1f} %", at_most=GROWTH_AT_MOST)
    yield Figure("10,000 projectors polled: most resident", many.megabytes / few.megabytes, "x",
                 f"{many.megabytes:.0f} MB against {few.megabytes:.1f} MB", at_most=GROWTH_AT_MOST)
    # A daemon that fell behind would look cheap.
    yield Figure("10,000 projectors polled: polls made, of those due", many.percent_done, "%",
                 f"{few.percent_done:.1f} % with 1,000", at_least=97)
