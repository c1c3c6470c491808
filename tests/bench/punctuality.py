"""What the measures of the daemon share: how late a schedule for every second starts."""

import subprocess

# By the scene's own first line, so that all that comes before it counts.
TICK = """
    projector.scene("tick", function() print("tick", projector.now()) end)
    projector.schedule{ at = "*:*:*", scene = "tick" }
"""


def lateness_ms(bench, site, count):
    """Serves the site, and returns the lateness of `count` runs, and the other lines that it has printed."""
    path, moments, others = bench.write("served.lua", site + TICK), [], []
    daemon = bench.start("--site", path, "serve", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    for line in daemon.stdout:
        if line.startswith("tick"):
            moments.append(float(line.split()[1]))
        else:
            others.append(line)
        if len(moments) > count:
            break
    daemon.terminate()
    daemon.wait()
    if len(moments) <= count:
        raise RuntimeError("the daemon has ended by itself")
    # The first is caught up at the start. A run that is a whole second late leaves a gap.
    late = [moments[1] % 1] + [now - int(before) - 1 for before, now in zip(moments[1:], moments[2:])]
    return [seconds * 1000 for seconds in late], others
