"""A base for tests that run a piece of Lua in the real program, with the spec harness's checks at hand.

Unlike a support.Process, such a script has pipes, so that the test and the script can take turns.
"""

import select
import subprocess

import support

PRELUDE = (f'local spec = dofile("{support.ROOT}/tests/spec/support/spec.lua") '
           'local core = require("projector.core") local state = require("projector.state") '
           'local function say(...) print(...) io.stdout:flush() end ')


class TestCase(support.TestCase):
    scripts = 0

    def script(self, source, *arguments, virtual=False, env=None, before=()):
        """Starts `source`, in which `arg` holds the arguments. `before` is a command that runs the binary."""
        self.scripts += 1
        path = self.write(f"script{self.scripts}.lua", (PRELUDE + source).encode())
        command = [*before, support.PROJECTOR, *["--virtual-time"] * virtual, "run", path, *map(str, arguments)]
        process = subprocess.Popen(command, cwd=self.directory, env={**self.environment, **(env or {})}, bufsize=0,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(self.reap, process)
        return process

    @staticmethod
    def reap(process):
        with process:
            process.kill()

    def finish(self, process):
        """Expects a clean end, and returns the rest of the output."""
        output, errors = process.communicate(timeout=support.PATIENCE_SECONDS)
        self.assertEqual(process.returncode, 0, errors.decode(errors="replace"))
        return output.decode()

    def lua(self, source, *arguments, **options):
        return self.finish(self.script(source, *arguments, **options))

    def line(self, process):
        """The next line that the script says."""
        self.assertTrue(select.select([process.stdout], [], [], support.PATIENCE_SECONDS)[0], "the script says nothing")
        line = process.stdout.readline().decode()
        if not line:
            self.fail("the script has ended: " + process.stderr.read().decode())
        return line.rstrip("\n")

    @staticmethod
    def go_on(process):
        """Ends the script's io.read()."""
        process.stdin.write(b"\n")
