"""The responder, and the other clients that are set against it."""

import dataclasses
import shutil
import subprocess

from harness import ROOT

# Debian's, which has python3-serial. Another one may come first on the PATH.
PYTHON = "/usr/bin/python3"
LAMP_HOURS = "1000"


@dataclasses.dataclass
class Link:
    """`device` is for projector. `peers` has the words, by name, that start each other client, but for its count."""

    name: str
    device: str
    bare: list
    peers: dict


class Responder:
    """responder.c."""

    def __init__(self, bench, answer_ms=0):
        self.bench = bench
        self.process = bench.enter_context(subprocess.Popen(
            [bench.program("responder"), str(answer_ms)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0))
        self.port, self.path = self.process.stdout.readline().decode().split()

    def requests(self):
        """How many it has had."""
        self.process.stdin.write(b"?")
        return int(self.process.stdout.readline().split()[0])

    def links(self):
        bare, python = self.bench.program("bare_read"), [PYTHON, ROOT / "tests/bench/plain_read.py"]
        node = [shutil.which("node"), ROOT / "tests/e2e/clients/sdcp_read.js"]
        return [Link("serial", f"hw50es@{self.path}", [bare, self.path], {"Python": [*python, self.path]}),
                Link("SDCP", f"vw1100es@sdcp://127.0.0.1:{self.port}", [bare, self.port],
                     {"Python": [*python, self.port], "npm": [*node, self.port]})]

    def projectors(self, count, options=""):
        """Lua that opens so many, with the tag "all"."""
        return f"""
            for number = 1, {count} do
              projector.open{{ name = "p" .. number, model = "vw1100es", tags = {{ "all" }}, {options}
                port = ("sdcp://127.0.%d.%d:{self.port}"):format(number // 256, number % 256) }}
            end
            """
