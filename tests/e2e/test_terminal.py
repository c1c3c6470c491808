"""The progress line, on a pseudo-terminal that is the program's own."""

import fcntl
import os
import re
import select
import signal
import struct
import termios

import support

ERASE = "\r\x1b[K"
WIDTH = 40
LONG_WAIT = "projector.sleep(1.3) print('done')"


class Terminal:
    """`process` runs on it."""

    def __init__(self, test, *words, **options):
        self.far_side, near_side = os.openpty()
        test.addCleanup(os.close, self.far_side)
        test.addCleanup(os.close, near_side)
        self.resize(WIDTH)
        self.seen = b""
        self.process = test.spawn(*words, stdin=near_side, stdout=near_side, stderr=near_side,
                                  preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0), **options)

    def resize(self, width):
        fcntl.ioctl(self.far_side, termios.TIOCSWINSZ, struct.pack("4H", 24, width, 0, 0))

    def read(self):
        while select.select([self.far_side], [], [], 0)[0]:
            self.seen += os.read(self.far_side, 4096)
        return re.sub(r"\x1b\[\?7[lh]", "", self.seen.decode(errors="replace"))

    def see(self, pattern):
        support.wait_until(lambda: re.search(pattern, self.read()), lambda: f"{pattern!r} in {self.seen!r}")

    def screen(self):
        """What is left on it."""
        return [line.rpartition(ERASE)[2] for line in self.read().split("\r\n")]


class Progress(support.TestCase):
    def test_a_long_wait_shows_what_for_and_ctrl_c_leaves_one_line(self):
        port = self.emulator("hw50es", speed=0.1).port
        self.site(f'projector.open{{ name = "cinema", model = "hw50es", port = "{port}" }}')
        terminal = Terminal(self, support.PROJECTOR, "set", "cinema", "power", "on")
        terminal.see(r"\d s  cinema: power on: \w+")
        os.write(terminal.far_side, b"\x03")
        self.assertEqual(terminal.process.wait().status, -signal.SIGINT)
        terminal.see("interrupted\r\n")
        self.assertEqual(terminal.screen(), ["projector: interrupted", ""])

    def test_it_fits_the_terminal_and_makes_way_for_output(self):
        self.site("""
            projector.scene(("long"):rep(20), function()
              projector.sleep(1)
              while not io.open("enough") do projector.sleep(0.02) end
              print("done")
            end)
            """)
        terminal = Terminal(self, support.PROJECTOR, "scene", "long" * 20)
        terminal.see("scene long")
        terminal.resize(20)
        terminal.see(r"\x1b\[K[^\r]{19}\r")
        self.write("enough", "")
        self.assertEqual(terminal.process.wait().status, 0)
        terminal.see("done\r\n")
        self.assertEqual(max(map(len, re.split("[\r\n]", terminal.read().replace(ERASE, "\r")))), WIDTH - 1)
        self.assertEqual(terminal.screen(), ["done", ""])

    def test_it_keeps_away_from_where_it_would_do_harm(self):
        into_a_file = self.start("eval", LONG_WAIT)
        evaluate = support.PROJECTOR, "eval"
        for name, terminal, before in (
            ("a dumb terminal", Terminal(self, *evaluate, LONG_WAIT, env={"TERM": "dumb"}), ""),
            ("the background", Terminal(self, "sh", "-mc", '"$@" & wait $!', "sh", *evaluate, LONG_WAIT), ""),
            ("a line that is begun", Terminal(self, *evaluate, "io.write('wait: ') " + LONG_WAIT), "wait: "),
        ):
            with self.subTest(name):
                self.assertEqual(terminal.process.wait().status, 0)
                terminal.see("done\r\n")
                self.assertEqual(terminal.read(), before + "done\r\n")
        self.assertEqual((into_a_file.wait().stdout, into_a_file.stderr), ("done\n", ""))
