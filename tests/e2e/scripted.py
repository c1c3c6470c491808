"""A base for tests that run a piece of Lua in the real program, with the spec harness's checks at hand."""

import os
import pathlib
import select
import subprocess
import tempfile
import time
import unittest

TESTS = pathlib.Path(__file__).resolve().parent.parent
PRELUDE = ('local spec = dofile(%r) local core = require("projector.core") local state = require("projector.state") '
           'local function say(...) print(...) io.stdout:flush() end ' % str(TESTS / "spec/support/spec.lua"))
PATIENCE_S = 20


class ScriptedTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.scripts = 0

    def start(self, source, *arguments, virtual=False, env=None, before=(), **options):
        """Starts `source`, in which `arg` holds the arguments."""
        self.scripts += 1
        script = self.folder / f"script{self.scripts}.lua"
        script.write_text(PRELUDE + source)
        environment = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
        for name in ("NOTIFY_SOCKET", "CREDENTIALS_DIRECTORY", "PROJECTOR_SITE"):
            environment.pop(name, None)
        environment.update(HOME=str(self.folder), XDG_STATE_HOME=str(self.folder / "xdg"), **(env or {}))
        command = [*before, os.environ["PROJECTOR"], *["--virtual-time"] * virtual, "run", script, *map(str, arguments)]
        process = subprocess.Popen(command, cwd=self.folder, env=environment, stdin=subprocess.PIPE, bufsize=0,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        self.addCleanup(self.reap, process)
        return process

    @staticmethod
    def reap(process):
        with process:
            process.kill()

    def finish(self, process):
        """Expects a clean end, and returns the rest of the output."""
        output, errors = process.communicate(timeout=PATIENCE_S)
        self.errors = errors.decode(errors="replace")
        self.assertEqual(process.returncode, 0, self.errors)
        return output.decode()

    def lua(self, source, *arguments, **options):
        return self.finish(self.start(source, *arguments, **options))

    def line(self, process):
        """The next line that the script says."""
        self.assertTrue(select.select([process.stdout], [], [], PATIENCE_S)[0], "the script says nothing")
        line = process.stdout.readline().decode()
        if not line:
            self.fail("the script has ended: " + process.stderr.read().decode())
        return line.rstrip("\n")

    @staticmethod
    def go_on(process):
        """Ends the script's io.read()."""
        process.stdin.write(b"\n")

    def eventually(self, holds):
        deadline = time.monotonic() + PATIENCE_S
        while not holds():
            self.assertLess(time.monotonic(), deadline, "it never came true")
            time.sleep(0.005)
