"""One `projector get`, from just before its process is spawned until it has ended."""

import os
import statistics
import time

from harness import Figure
from peers import LAMP_HOURS, Responder

RUNS = 300
RUNS_PER_RUN_OF_A_PEER = 10


def time_ms(bench, words, expected):
    words = [str(word) for word in words]
    reader, writer = os.pipe()
    began = time.perf_counter()
    pid = os.posix_spawn(words[0], words, bench.environment, file_actions=[(os.POSIX_SPAWN_DUP2, writer, 1)])
    status = os.waitpid(pid, 0)[1]
    ended = time.perf_counter()
    os.close(writer)
    with open(reader) as output:
        if status != 0 or output.readline().strip() != expected:
            raise RuntimeError(f"{words} has failed")
    return (ended - began) * 1000


def measure(bench):
    for link in Responder(bench).links():
        times = {name: [] for name in ("ours", "empty", *link.peers)}
        # In turns, so that all meet the same load.
        for run in range(RUNS):
            times["ours"].append(time_ms(bench, [bench.projector, "get", link.device, "lamp_hours"], LAMP_HOURS))
            times["empty"].append(time_ms(bench, [bench.program("empty")], ""))
            for name, words in link.peers.items() if run % RUNS_PER_RUN_OF_A_PEER == 0 else ():
                times[name].append(time_ms(bench, [*words, 0], LAMP_HOURS))
        ours, empty, *peers = map(statistics.median, times.values())
        yield Figure(f"one get: {link.name}, against an empty program", ours / empty, "x",
                     f"{ours:.2f} ms against {empty:.2f} ms", at_most=2, decimals=2)
        for name, theirs in zip(link.peers, peers):
            yield Figure(f"one get: {link.name}, faster than {name}", theirs / ours, "x",
                         f"{ours:.2f} ms against {theirs:.1f} ms", at_least=10)
