"""What the daemon's tests share."""

import datetime
import fcntl
import json
import os
import re
import signal
import socket
import textwrap
import time

import support


class Daemon(support.Process):
    @property
    def log(self):
        """Its lines, without their times."""
        return [re.sub(r"^\d{4}-\S+ ", "", line) for line in self.stderr.splitlines()]

    def count(self, pattern):
        return sum(1 for line in self.log if re.search(pattern, line))

    def wait_for_count(self, pattern, count):
        support.wait_until(lambda: self.count(pattern) >= count, lambda: f"{count} of {pattern!r} from {self}")

    def wait_for_more(self, pattern, count=1):
        self.wait_for_count(pattern, self.count(pattern) + count)

    def kill(self):
        self.stop(signal.SIGKILL)


def is_locked(port):
    descriptor = os.open(port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return False
    except BlockingIOError:
        return True
    finally:
        os.close(descriptor)


class TestCase(support.TestCase):
    def site(self, content, **ports):
        """Each keyword opens a quickly polled HW50ES of that name, or else MODEL@PORT, in a variable."""
        lines = []
        for name, port in ports.items():
            model, _, port = port.rpartition("@")
            lines.append(f'{name} = projector.open{{ name = "{name}", model = "{model or "hw50es"}", '
                         f'port = "{port}", tags = "all", poll = 0.05 }}\n')
        return self.write("site.lua", "".join(lines) + textwrap.dedent(content).lstrip("\n"))

    def launch(self, *words, **options):
        return self.start("serve", *words, kind=Daemon, **options)

    def serve(self, *words, **options):
        """Returns the daemon, once it is ready."""
        daemon = self.launch(*words, **options)
        daemon.wait_for(r"serving ")
        return daemon

    @property
    def state(self):
        [directory] = (self.environment["XDG_STATE_HOME"] / "projector").glob("projector-*")
        return directory

    def eval(self, code):
        return self.output("eval", code).rstrip("\n")

    def history(self, *words):
        """Oldest first."""
        return self.json("history", "--count", 1000, *words)[::-1]

    def set_clock(self, text):
        """Sets the wall clock, in UTC and to the second, of the processes that get the environment returned."""
        wanted = datetime.datetime.fromisoformat(text + "+00:00").timestamp()
        link, draft = self.directory / "clock", self.directory / "clock.new"
        draft.symlink_to(str(int(wanted) - int(time.time())))
        draft.rename(link)
        return {**support.shim("wall_clock"), "WALL_CLOCK": link}

    def notify_socket(self):
        """Returns the environment for a daemon, and a function that gives all that it has told systemd so far."""
        listener, heard = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK), []
        self.addCleanup(listener.close)
        listener.bind(str(self.directory / "notify"))

        def messages():
            try:
                while True:
                    heard.append(listener.recv(4096).decode())
            except BlockingIOError:
                return heard
        return {"NOTIFY_SOCKET": self.directory / "notify"}, messages

    @staticmethod
    def logged_json(daemon, prefix):
        return [json.loads(line[len(prefix):]) for line in daemon.log if line.startswith(prefix)]
