"""What the measures share."""

import contextlib
import dataclasses
import math
import os
import socket
import subprocess
import tempfile
import tty
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parents[2]


@dataclasses.dataclass
class Figure:
    """One row. `baseline` says what the figure is to be compared with, and how that did."""

    name: str
    value: float
    unit: str
    baseline: str
    at_most: Optional[float] = None
    at_least: Optional[float] = None
    decimals: int = 1

    def is_missed(self):
        return (self.at_most is not None and self.value > self.at_most
                or self.at_least is not None and self.value < self.at_least)

    def row(self):
        limits = (("at least", self.at_least), ("at most", self.at_most))
        target = ", ".join(f"{words} {limit:g} {self.unit}" for words, limit in limits if limit is not None)
        verdict = "MISSED" if self.is_missed() else "met" if target else ""
        return self.name, f"{self.value:.{self.decimals}f} {self.unit}", self.baseline, target or "-", verdict


def percentile(samples, percent):
    """By nearest rank."""
    return sorted(samples)[math.ceil(len(samples) * percent / 100) - 1]


class Bench(contextlib.ExitStack):
    """`projector` is the binary, and `directory` is scratch. All that it hands out ends with the measure."""

    def __init__(self, build):
        super().__init__()
        self.build, self.projector = build, build / "projector"
        self.directory = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="projector-")))
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(self.directory), "TZ": "UTC",
                            "PROJECTOR_SITE": str(self.write("site.lua", ""))}

    def program(self, name):
        """What NAME.c here was built as."""
        return self.build / "tests/bench" / name

    def write(self, name, text):
        path = self.directory / name
        path.write_text(text)
        return path

    def start(self, *words, **options):
        """Starts the binary. The options are Popen's."""
        process = self.enter_context(subprocess.Popen(
            [self.projector, *map(str, words)], **{"env": self.environment, "cwd": self.directory, **options}))
        self.callback(process.terminate)
        return process

    def emulator(self, model, *words):
        """Starts an emulator process, and returns its first port."""
        process = self.start("emulate", model, *words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        return process.stdout.readline().strip().split("@", 1)[1]

    def terminal(self):
        """Returns the far side of a new pseudo-terminal, and the path for a client."""
        far_side, client_side = os.openpty()
        self.callback(os.close, far_side)
        self.callback(os.close, client_side)
        tty.setraw(client_side)
        return far_side, os.ttyname(client_side)

    def listener(self):
        """Returns a socket that listens on loopback, and its port."""
        listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        listener.settimeout(10)
        return listener, listener.getsockname()[1]
