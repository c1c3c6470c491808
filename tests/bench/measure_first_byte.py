"""From just before a process is spawned until its first byte is at the far end of the link."""

import os
import select
import signal
import termios
import time

from harness import Figure, percentile

RUNS = 500
TARGET_MS = 10
PATIENCE_SECONDS = 10


def time_ms(bench, words, wait_for_byte):
    words = [str(word) for word in words]
    quiet = [(os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0)]
    began = time.perf_counter()
    pid = os.posix_spawn(words[0], words, bench.environment, file_actions=quiet)
    try:
        return (wait_for_byte() - began) * 1000
    finally:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def readable_at(link):
    if not select.select([link], [], [], PATIENCE_SECONDS)[0]:
        raise TimeoutError("no byte came")
    return time.perf_counter()


def measure(bench):
    far_side, path = bench.terminal()
    listener, number = bench.listener()
    site = bench.write("cinema.lua", f"""
        local cinema = projector.open{{ name = "cinema", model = "vw1100es", port = "{path}" }}
        projector.scene("movie night", function() cinema:apply{{ power = "on", input = "hdmi1" }} end)
        """)

    def on_terminal():
        arrived = readable_at(far_side)
        termios.tcflush(far_side, termios.TCIFLUSH)
        return arrived

    def on_socket():
        with listener.accept()[0] as connection:
            return readable_at(connection)

    for name, words, link, wait in (
        ("get, serial", ["get", f"hw50es@{path}", "power"], path, on_terminal),
        ("get, SDCP", ["get", f"vw1100es@sdcp://127.0.0.1:{number}", "power"], number, on_socket),
        ("a site's scene, serial", ["--site", site, "scene", "movie night"], path, on_terminal),
    ):
        # In turns, so that both meet the same load.
        ours, bare = zip(*((time_ms(bench, [bench.projector, *words], wait),
                            time_ms(bench, [bench.program("bare_write"), link], wait)) for _ in range(RUNS)))
        for label, percent in (("median", 50), ("p99", 99)):
            yield Figure(f"start to first byte: {name}, {label}", percentile(ours, percent), "ms",
                         f"{percentile(bare, percent):.1f} ms: a bare C program", at_most=TARGET_MS)
