"""The processor time of 300 rooms against that of 30, each with its own projector, other gear and hours."""

import os
import statistics
import subprocess
import time

from harness import Figure

FEW, MANY, RUNS = 30, 300, 3
GROWTH_AT_MOST = 12
CHANGES = 6
PATIENCE_SECONDS = 300
SITE = """
projector.site{ timezone = "UTC" }
for number = 1, COUNT do
  local name = "room " .. number
  local p = projector.open{ name = name, model = "hw50es", port = "emulator?speed=100" }
  projector.sequence(name, { { on = function() end, off = function() end }, p })
  projector.hours{ days = "Mon..Sat", from = ("09:%02d"):format(number % 30), to = "18:00", linger = "4h",
    open = name .. " on", close = name .. " off" }
end
"""


def processor_seconds(process):
    """Waits for its end."""
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(f"{process.args} ended with {status}")
    return usage.ru_utime + usage.ru_stime


def command(*words):
    return lambda bench, site, _: processor_seconds(bench.start("--site", site, *words, stdout=subprocess.DEVNULL))


def daemon(bench, site, count):
    """It starts with every room closed. Staff then open and close them all in turn."""
    place = ("--site", site, "--state", bench.directory / f"state{time.monotonic_ns()}")

    def change_day(number):
        hours = "00:00..24:00" if number % 2 else "closed"
        bench.start(*place, "hours", "today", hours, stdout=subprocess.DEVNULL).wait()
    change_day(0)
    log = bench.directory / "log"
    process = bench.start(*place, "serve", stderr=bench.enter_context(log.open("w")))
    deadline = time.monotonic() + PATIENCE_SECONDS
    for number in range(CHANGES + 1):
        if number > 0:
            change_day(number)
        while log.read_text().count(": done in ") < count * (number + 1):
            if time.monotonic() > deadline:
                raise RuntimeError("the rooms did not change: " + log.read_text()[-2000:])
            time.sleep(0.1)
    process.terminate()
    return processor_seconds(process)


def measure(bench):
    sites = {count: bench.write(f"rooms{count}.lua", SITE.replace("COUNT", str(count))) for count in (FEW, MANY)}
    for name, cost in (("check", command("check")), ("rehearse a week", command("rehearse", "--from", "2027-01-04")),
                       ("the daemon", daemon)):
        samples = [[cost(bench, site, count) for count, site in sites.items()] for _ in range(RUNS)]
        few, many = map(statistics.median, zip(*samples))
        yield Figure(f"{MANY} rooms against {FEW}: {name}", many / few, "x", f"{many:.2f} s against {few:.3f} s",
                     at_most=GROWTH_AT_MOST)
