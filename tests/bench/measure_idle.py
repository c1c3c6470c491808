"""A daemon with one projector and a schedule, which has nothing to do but poll."""

import shutil
import socket
import subprocess
import time

import usage
from harness import Figure
from peers import Responder

SETTLE_SECONDS = 3
# Longer than a minute, so that a timer of a minute shows too.
WATCH_SECONDS = 61
SAMPLE_SECONDS = 0.1
SCHEDULE = """
    projector.scene("evening", { p1 = { power = "on" } })
    projector.schedule{ at = "*-01-01 20:00", scene = "evening" }
    """


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def start_broker(bench):
    port = free_port()
    settings = bench.write("broker.conf", f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
    broker = bench.enter_context(subprocess.Popen([program, "-c", settings], stderr=subprocess.PIPE, text=True))
    bench.callback(broker.terminate)
    next(line for line in broker.stderr if "running" in line)
    return port


def wake_ups_between_polls(samples):
    """Those with no request in their own tenth of a second, or in one next to it."""
    return sum(after[0] - before[0] for earlier, before, after, later in
               zip(samples, samples[1:], samples[2:], samples[3:]) if earlier[1] == later[1])


def measure(bench):
    serial, network, full = (Responder(bench) for _ in range(3))
    services = f"""projector.site{{ name = "idle", http = {{ listen = "127.0.0.1:{free_port()}" }},
        mqtt = {{ url = "mqtt://127.0.0.1:{start_broker(bench)}" }} }}"""
    cases = (
        ("serial", serial, f'projector.open{{ name = "p1", model = "hw50es", port = "{serial.path}" }}', 5),
        ("SDCP", network, network.projectors(1), 5),
        ("SDCP, panel and MQTT", full, services + full.projectors(1), 10),
    )
    daemons = [usage.serve(bench, f"idle{number}", case[2] + SCHEDULE) for number, case in enumerate(cases)]
    time.sleep(SETTLE_SECONDS)
    samples, end = [], time.monotonic() + WATCH_SECONDS
    while time.monotonic() < end:
        samples.append([(usage.wake_ups(daemon), case[1].requests()) for daemon, case in zip(daemons, cases)])
        time.sleep(SAMPLE_SECONDS)
    for (name, _, _, target), daemon, own in zip(cases, daemons, zip(*samples)):
        yield Figure(f"idle daemon: {name}, resident", usage.megabytes(daemon), "MB",
                     f"{usage.megabytes(daemon, 'RssAnon'):.1f} MB of it is its own; the rest is files", at_most=target)
        yield Figure(f"idle daemon: {name}, wake-ups between polls", wake_ups_between_polls(own), "times",
                     f"in {WATCH_SECONDS} s, with {own[-1][1] - own[0][1]} requests", at_most=0, decimals=0)
