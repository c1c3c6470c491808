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


class Terminal(support.TestCase):
    def open(self, *words, **options):
        self.far_side, near_side = os.openpty()
        self.addCleanup(os.close, self.far_side)
        self.addCleanup(os.close, near_side)
        self.resize(WIDTH)
        self.seen = b""
        return self.spawn(*words, stdin=near_side, stdout=near_side, stderr=near_side,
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

    def test_a_long_wait_shows_what_for_and_ctrl_c_leaves_one_line(self):
        port = self.emulator("hw50es", speed=0.1).port
        self.site(f'projector.open{{ name = "cinema", model = "hw50es", port = "{port}" }}')
        process = self.open(support.PROJECTOR, "set", "cinema", "power", "on")
        self.see(r"\d s  cinema: power on: \w+")
        os.write(self.far_side, b"\x03")
        self.assertEqual(process.wait().status, -signal.SIGINT)
        self.see("interrupted\r\n")
        self.assertEqual(self.screen(), ["projector: interrupted", ""])

    def test_it_fits_the_terminal_and_makes_way_for_output(self):
        self.site("""
            projector.scene(("long"):rep(20), function()
              projector.sleep(1)
              while not io.open("enough") do projector.sleep(0.02) end
              print("done")
            end)
            """)
        process = self.open(support.PROJECTOR, "scene", "long" * 20)
        self.see("scene long")
        self.resize(20)
        self.see(r"\x1b\[K[^\r]{19}\r")
        self.write("enough", "")
        self.assertEqual(process.wait().status, 0)
        self.see("done\r\n")
        self.assertEqual(max(map(len, re.split("[\r\n]", self.read().replace(ERASE, "\r")))), WIDTH - 1)
        self.assertEqual(self.screen(), ["done", ""])

    def check_plain(self, process, expected="done\r\n"):
        self.assertEqual(process.wait().status, 0)
        self.see("done\r\n")
        self.assertEqual(self.read(), expected)

    def test_not_on_a_dumb_terminal(self):
        self.check_plain(self.open(support.PROJECTOR, "eval", LONG_WAIT, env={"TERM": "dumb"}))

    def test_not_from_the_background(self):
        self.check_plain(self.open("sh", "-mc", '"$@" & wait $!', "sh", support.PROJECTOR, "eval", LONG_WAIT))

    def test_not_over_a_line_that_a_script_has_begun(self):
        self.check_plain(self.open(support.PROJECTOR, "eval", "io.write('wait: ') " + LONG_WAIT), "wait: done\r\n")

    def test_not_into_a_file(self):
        self.assertEqual(self.projector("eval", LONG_WAIT).stderr, "")
