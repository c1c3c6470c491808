"""A scene's time, from its first request to its process's exit, against the least that its exchanges allow.

A tap between the process and an emulator notes when each request and answer passes. The floor is made of those notes
and of the manuals' gaps, and of nothing that the engine says about itself.
"""

import dataclasses
import os
import select
import socket
import time
from typing import Optional

from harness import Figure

RUNS = 3
TARGET = 1.02
SONY_KEY_GAP, MITSUBISHI_GAP = 0.045, 0.4
SONY_FRAME_SECONDS = 8 * 11 / 38400

SONY_SCENE = """
    local p = projector.open(arg[1])
    projector.scene("calibrate", function()
      p:apply{ power = "on", preset = "cinema_film_2", gamma = "2.4", color_temp = "d65", lamp_mode = "high",
        contrast = 80, brightness = 48, color = 52, sharpness = 10, gain_red = -5, gain_blue = 3, bias_green = 1 }
      p:ir("menu", 2)
      p:status()
    end)
    projector.run("calibrate")
    """
MITSUBISHI_SCENE = """
    local p = projector.open(arg[1])
    projector.scene("calibrate", function()
      p:apply{ power = "on", contrast = 5, brightness = -2 }
      p:ir("menu", 2)
    end)
    projector.run("calibrate")
    """
PJLINK_SCENE = """
    local p = projector.open(arg[1])
    projector.scene("show", function()
      p:apply{ power = "on", picture_mute = true, sound_mute = true, freeze = true }
      p:apply{ picture_mute = false, sound_mute = false, freeze = false }
      p:status()
    end)
    projector.run("show")
    """
ADCP_SCENE = """
    local p = projector.open(arg[1])
    projector.scene("calibrate", function()
      p:apply{ power = "on", preset = "reference", contrast = 80, brightness = 48, color = 52, sharpness = 10 }
      p:ir("menu", 2)
      p:status()
    end)
    projector.run("calibrate")
    """
EPSON_SCENE = """
    local p = projector.open(arg[1])
    projector.scene("calibrate", function()
      p:apply{ power = "on", preset = "cinema", lamp_mode = "eco", mute_screen = "logo", freeze = true, volume = 96 }
      p:ir("menu", 2)
      p:status()
    end)
    projector.run("calibrate")
    """


@dataclasses.dataclass
class Exchange:
    request: bytes
    asked: float
    answered: Optional[float] = None

    def answer_seconds(self):
        return self.answered - self.asked if self.answered else 0


def key_gap(item):
    return SONY_KEY_GAP if item in b"\x17\x19\x1B" else 0


def sony_floor(exchange):
    """The next frame may follow an answer at once, and a key 45 ms after its last byte would have left a real wire."""
    gap = key_gap(exchange.request[1])
    return max(exchange.answer_seconds(), gap and SONY_FRAME_SECONDS + gap)


def sdcp_floor(exchange):
    """Across a network, only its answer tells a client that a key has arrived, so the gap starts there."""
    return exchange.answer_seconds() + key_gap(exchange.request[7])


def sdcp_floor_from_arrival(exchange):
    return max(exchange.answer_seconds(), key_gap(exchange.request[7]))


def mitsubishi_floor(exchange):
    return exchange.answer_seconds() + MITSUBISHI_GAP


def relay(accept, projector, process):
    """Returns the exchanges once the process has ended. The time that the tap takes counts against the engine."""
    exchanges, ended = [], os.pidfd_open(process.pid)
    client = accept()
    sources = [client, projector, ended]
    while ended not in (ready := select.select(sources, [], [])[0]):
        for source in ready:
            data, now = os.read(source, 4096), time.perf_counter()
            if not data:
                sources.remove(source)
            elif source == client:
                os.write(projector, data)
                exchanges.append(Exchange(data, time.perf_counter()))
            else:
                if exchanges:  # Or it is a greeting, which comes before the first request.
                    exchanges[-1].answered = now
                os.write(client, data)
    os.close(ended)
    return exchanges


def run_once(bench, model, scheme, script, faults):
    """Returns the seconds that the scene took, those that its whole process took, and its exchanges."""
    address = bench.emulator(model, "--power", "on", f"--{scheme}" if scheme else "--tcp", "0", *faults)
    projector = bench.enter_context(socket.create_connection(("127.0.0.1", int(address.rsplit(":", 1)[1]))))
    projector.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    link, place = bench.listener() if scheme else bench.terminal()

    def accept():
        return bench.enter_context(link.accept()[0]).fileno() if scheme else link

    began = time.perf_counter()
    process = bench.start("run", script, f"{model}@{scheme}://127.0.0.1:{place}" if scheme else f"{model}@{place}")
    exchanges = relay(accept, projector.fileno(), process)
    ended = time.perf_counter()
    if process.wait() != 0:
        raise RuntimeError(f"the scene failed on the {model}")
    return ended - exchanges[0].asked, ended - began, exchanges


def measure(bench):
    sony, mitsubishi = bench.write("sony.lua", SONY_SCENE), bench.write("mitsubishi.lua", MITSUBISHI_SCENE)
    for name, model, scheme, script, floor_of, keys, target in (
        ("Sony RS-232", "hw50es", None, sony, sony_floor, None, TARGET),
        ("SDCP", "vw1100es", "sdcp", sony, sdcp_floor, "always", TARGET),
        # These two floors take what a client cannot know: when a key arrived, and that no answer is coming.
        ("SDCP, gap from a key's arrival", "vw1100es", "sdcp", sony, sdcp_floor_from_arrival, "always", None),
        ("SDCP, keys never answered", "vw1100es", "sdcp", sony, sdcp_floor, "never", None),
        ("Mitsubishi", "hc3800", None, mitsubishi, mitsubishi_floor, None, TARGET),
        # Their manuals demand no gap.
        ("PJLink", "pjlink", "pjlink", bench.write("pj.lua", PJLINK_SCENE), Exchange.answer_seconds, None, TARGET),
        ("ADCP", "sony-adcp", "adcp", bench.write("adcp.lua", ADCP_SCENE), Exchange.answer_seconds, None, TARGET),
        ("Epson", "epson", "escvp", bench.write("epson.lua", EPSON_SCENE), Exchange.answer_seconds, None, TARGET),
    ):
        runs = []
        for _ in range(RUNS):
            faults = [f"--fault=answer_keys={keys}"] if keys else []
            seconds, with_start, exchanges = run_once(bench, model, scheme, script, faults)
            floor = sum(map(floor_of, exchanges))
            runs.append((seconds / floor, with_start / floor, floor, len(exchanges)))
        ratio, with_start, floor, count = sorted(runs)[RUNS // 2]
        yield Figure(f"scene against its floor: {name}", ratio, "x",
                     f"{floor:.3f} s for {count} exchanges ({with_start:.3f} x with start-up)",
                     at_most=target, decimals=3)
