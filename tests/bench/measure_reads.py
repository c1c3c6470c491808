"""Reads a second from Lua, beside a bare C loop and two peers, against a responder that answers at once."""

import os
import statistics
import subprocess

from harness import Figure
from peers import LAMP_HOURS, Responder

ROUNDS = 7
READS = 6000
# The package opens a connection for each read, and waits a millisecond before it.
READS_BY_NPM = 150
SCRIPT = """
    local p = projector.open(arg[1])
    print(p:get("lamp_hours"))
    local began = projector.now()
    for _ = 1, tonumber(arg[2]) do p:get("lamp_hours") end
    print(projector.now() - began)
    """


def rate(bench, words, count, cores):
    hours, seconds = subprocess.run([*words, str(count)], env=bench.environment, check=True, text=True,
                                    stdout=subprocess.PIPE, preexec_fn=lambda: os.sched_setaffinity(0, cores)
                                    ).stdout.split()
    if hours != LAMP_HOURS:
        raise RuntimeError(f"{words} has read {hours}")
    return count / float(seconds)


def measure(bench):
    responder, script = Responder(bench), bench.write("reads.lua", SCRIPT)
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(responder.process.pid, cores[:1])
    # Left to the kernel, the two are sometimes on one core and sometimes not, which changes every rate severalfold.
    for placement, client_cores in (("two cores", cores[-1:]), ("one core", cores[:1])):
        for link in responder.links():
            clients = {"ours": [bench.projector, "run", script, link.device], "bare C": link.bare, **link.peers}
            # In turns, so that all meet the same load.
            rounds = [{name: rate(bench, words, READS_BY_NPM if name == "npm" else READS, client_cores)
                       for name, words in clients.items()} for _ in range(ROUNDS)]
            rates = {name: statistics.median(each[name] for each in rounds) for name in clients}
            for name in list(clients)[1:]:
                yield Figure(f"reads a second: {link.name}, {placement}, against {name}", rates["ours"] / rates[name],
                             "x", f"{rates['ours']:.0f} against {rates[name]:.0f}",
                             at_least=0.85 if name == "bare C" else 1, decimals=2)
