"""What the end-to-end tests share: a private directory, the binary, and processes in the background.

    class Example(support.TestCase):
        def test_power(self):
            emulator = self.emulator("hw50es", "--power", "on")
            self.assertEqual(self.output("get", emulator.device, "power"), "on\\n")
"""

import json
import os
import re
import signal
import subprocess
import tempfile
import textwrap
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PROJECTOR_BUILD", ROOT / "build")).resolve()
PROJECTOR = Path(os.environ.get("PROJECTOR", BUILD / "projector")).resolve()

# Only a test that fails waits this long, so it can be generous to a loaded machine.
PATIENCE_SECONDS = 60
POLL_SECONDS = 0.005
SANITIZER_REPORT = re.compile(r"(ERROR|SUMMARY): \w+Sanitizer|\.[ch]:\d+:\d+: runtime error:")


def wait_until(condition, what):
    """Returns the first true result of `condition`. `what` is text, or a function that gives it."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what() if callable(what) else what}")
        time.sleep(POLL_SECONDS)
    return result


def shim(name):
    """The environment that preloads shims/NAME.c."""
    path = BUILD / "tests" / f"{name}.so"
    if not path.exists():
        raise AssertionError(f"{path} is not built; configure with -DPROJECTOR_TESTS=ON")
    return {"LD_PRELOAD": str(path)}


class Process:
    """A program that runs beside the test. Its output goes to files, so it never blocks on a full pipe."""

    def __init__(self, words, **options):
        self.words = [os.fspath(word) if isinstance(word, (bytes, Path)) else str(word) for word in words]
        self._files = {name: tempfile.TemporaryFile("a+b") for name in ("stdout", "stderr")}
        self._popen = subprocess.Popen(
            self.words, **{"stdin": subprocess.DEVNULL, "start_new_session": True, **self._files, **options})
        self.pid = self._popen.pid

    def __str__(self):
        return f"{self.words}, status {self.status}\n--- stdout\n{self.stdout}--- stderr\n{self.stderr}"

    def _read(self, name):
        descriptor = self._files[name].fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="backslashreplace")

    @property
    def stdout(self):
        return self._read("stdout")

    @property
    def stderr(self):
        return self._read("stderr")

    @property
    def status(self):
        """None while it runs; minus the signal's number if one has ended it."""
        return self._popen.poll()

    def wait_for(self, pattern, stream="stderr"):
        """Returns the match, once a whole line matches. Fails at once if the process ends without one."""
        def find():
            has_ended = self.status is not None
            text = self._read(stream)
            match = re.search(pattern, text[:text.rfind("\n") + 1], re.MULTILINE)
            if has_ended and not match:
                raise AssertionError(f"it ended without {pattern!r}: {self}")
            return match
        return wait_until(find, lambda: f"{pattern!r} from {self}")

    def send(self, number):
        self._popen.send_signal(number)

    def wait(self):
        """Returns the process, once it has ended with no sanitizer's report."""
        wait_until(lambda: self.status is not None, lambda: f"the end of {self}")
        if SANITIZER_REPORT.search(self.stderr):
            raise AssertionError(f"a sanitizer has reported on {self}")
        return self

    def stop(self, number=signal.SIGTERM):
        self.send(number)
        return self.wait()

    def close(self):
        try:
            self.stop()
        finally:
            self._popen.kill()
            self._popen.wait()
            for file in self._files.values():
                file.close()


class Emulator(Process):
    """`projector emulate`. `devices` has MODEL@PORT for each port; `device` and `port` are of the first."""

    def wait_until_ready(self):
        self.wait_for("@", "stdout")
        self.devices = self.stdout.splitlines()
        self.device = self.devices[0]
        self.port = self.device.split("@", 1)[1]

    def counts(self):
        """Stops it, and returns what it has counted."""
        match = self.stop().wait_for(r"^(\d+) frames, (\d+) broken pacing rules, (\d+) power .*, (\d+) lamp strikes")
        return dict(zip(("frames", "pacing", "lock_out", "strikes"), map(int, match.groups())))


class TestCase(unittest.TestCase):
    """Each test has `directory`, in which its processes run, and `environment`, which they get.

    PROJECTOR_SITE names the empty file site.lua there, so that no test meets a real site.
    Whatever a test has started is stopped after it, and must have caused no sanitizer's report.
    """

    maxDiff = None

    def setUp(self):
        directory = tempfile.TemporaryDirectory(prefix="projector-")
        self.addCleanup(directory.cleanup)
        self.directory = Path(directory.name).resolve()
        home = self.directory / "home"
        home.mkdir()
        self.environment = {name: value for name, value in os.environ.items() if name.endswith("SAN_OPTIONS")}
        self.environment.update(
            PATH=os.environ["PATH"] + ":/usr/sbin", HOME=home, TZ="UTC", LC_ALL="C.UTF-8", TERM="xterm",
            XDG_CONFIG_HOME=home / ".config", XDG_STATE_HOME=home / ".local/state", PROJECTOR_SITE=self.site(""))

    def write(self, name, content):
        """Writes bytes, or text without its indentation, into the test's directory. Returns the path."""
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return path

    def site(self, content):
        return self.write("site.lua", content)

    def spawn(self, *words, env=None, input=None, kind=Process, **options):
        """Starts any program. `env` adds variables, or removes one with None. The rest is for Popen."""
        merged = {name: str(value) for name, value in {**self.environment, **(env or {})}.items() if value is not None}
        with tempfile.TemporaryFile() as file:
            if input is not None:
                file.write(input if isinstance(input, bytes) else input.encode())
                file.seek(0)
                options["stdin"] = file
            process = kind(words, **{"cwd": self.directory, "env": merged, **options})
        self.addCleanup(process.close)
        return process

    def start(self, *words, **options):
        """Starts the binary in the background."""
        return self.spawn(PROJECTOR, *words, **options)

    def projector(self, *words, status=0, **options):
        """Runs the binary to its end, which must come with this exit status (None: any). Returns the Process."""
        process = self.start(*words, **options).wait()
        if status is not None:
            self.assertEqual(process.status, status, str(process))
        return process

    def output(self, *words, **options):
        return self.projector(*words, **options).stdout

    def json(self, *words, **options):
        return json.loads(self.output("--json", *words, **options))

    def assert_fails(self, words, status, *fragments, **options):
        """The command prints no result, and one line with all these fragments. Returns the line."""
        process = self.projector(*words, status=status, **options)
        self.assertEqual(process.stdout, "")
        self.assertRegex(process.stderr, r"\Aprojector: [^\n]+\n\Z")
        for fragment in fragments:
            self.assertIn(str(fragment), process.stderr)
        return process.stderr

    def emulator(self, model, *words, speed=1000, **options):
        """Starts an emulator process: on a pseudo-terminal, or with "--tcp", "0" or "--sdcp", "0" on a free port."""
        emulator = self.start("emulate", model, "--speed", speed, *words, kind=Emulator, **options)
        emulator.wait_until_ready()
        return emulator
