"""`projector repl`, on a pseudo-terminal and from a pipe."""

import fcntl
import os
import re
import select
import signal
import socket
import struct
import termios

import support

SITE = """
    projector.open{ name = "cinema", model = "hw50es", port = "emulator?power=on&speed=1000", tags = "all" }
    projector.open{ name = "left wall", model = "fx50", port = "emulator?speed=1000", tags = "all" }
"""
SANITIZER_STATUS = 99
CTRL_C, CTRL_D, CTRL_R, UP = "\x03", "\x04", "\x12", "\x1b[A"


class Prompt:
    """The repl, on a terminal of its own."""

    def __init__(self, test, **options):
        self.near, self.far = os.openpty()
        test.addCleanup(os.close, self.near)
        test.addCleanup(os.close, self.far)
        fcntl.ioctl(self.far, termios.TIOCSWINSZ, struct.pack("4H", 24, 200, 0, 0))
        self.modes = termios.tcgetattr(self.far)
        self.unread = b""
        self.process = test.start("repl", stdin=self.far, stdout=self.far, stderr=self.far,
                                  preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0), **options)
        self.expect("\n> ")

    def type(self, keys):
        os.write(self.near, keys.encode())

    def expect(self, pattern):
        """Returns all that was written up to the end of the match."""
        def find():
            while select.select([self.near], [], [], 0)[0]:
                self.unread += os.read(self.near, 65536).replace(b"\r", b"")
            return re.search(pattern.encode(), self.unread, re.S)
        end = support.wait_until(find, lambda: f"{pattern!r} in {self.unread!r}").end()
        said, self.unread = self.unread[:end], self.unread[end:]
        return said.decode()

    def enter(self, keys):
        """Returns the answer, which lies between the echo and the next prompt."""
        self.type(keys + "\r")
        return "\n".join(self.expect("\n>>? ").split("\n")[1:-1])

    def is_restored(self):
        return termios.tcgetattr(self.far) == self.modes and os.get_blocking(self.far)

    def end(self, keys=CTRL_D):
        self.type(keys)
        status = self.process.wait().status
        if status == SANITIZER_STATUS:
            raise AssertionError(self.expect("SUMMARY"))
        return status


class OnATerminal(support.TestCase):
    def setUp(self):
        super().setUp()
        self.site(SITE)
        self.history = self.directory / "home/.local/state/projector/repl/history"

    def test_entries_values_and_errors(self):
        prompt = Prompt(self)
        self.assertEqual(prompt.enter('all:get("power")'), '{ cinema = "on", ["left wall"] = "off" }')
        self.assertEqual(prompt.enter("local twice = function(n)"), "")
        self.assertEqual(prompt.enter("\treturn 2 * n end"), "")
        self.assertIn("did you mean contrast?", prompt.enter('cinema:get("contrst")'))
        self.assertEqual(prompt.enter("x = = 1"), "unexpected symbol near '='")
        self.assertEqual(prompt.enter('twice(21), left_wall.model, "é"'), '42, "sony-vpl-fx50", "é"')
        self.assertEqual(prompt.end(), 0)
        self.assertTrue(prompt.is_restored())

    def test_the_prompt_shows_only_once_the_terminal_is_the_editors(self):
        prompt = Prompt(self, env=support.shim("slow_terminal"))
        for keys, answer in (("6 * 7", "42"), ("6 *", ""), ("9", "54")):
            _, _, _, local_modes, _, _, special_keys = termios.tcgetattr(prompt.far)
            self.assertEqual((local_modes & (termios.ECHO | termios.ICANON), special_keys[termios.VSUSP]), (0, b"\0"))
            self.assertEqual(prompt.enter(keys), answer)
        self.assertEqual(prompt.end(), 0)
        self.assertTrue(prompt.is_restored())

    def test_completion(self):
        prompt = Prompt(self)
        prompt.type('cin\t:se\t"inp\t, \t\t')
        prompt.expect("component +hdmi1 +hdmi2 +input_a\n> ")
        prompt.enter("h\t2\t)")
        self.assertEqual(prompt.enter("cinema:get(inp\t)"), '"hdmi2"')
        self.assertEqual(prompt.enter('projector.open("hc3800@/dev/null"):has("keys\t)'), "true")
        self.assertEqual(prompt.end(), 0)

    def test_history_lasts_and_holds_no_password(self):
        prompt = Prompt(self)
        for line in ("6 *", "7", 'word = "hunter22"', 'x = { password = "swordfish" }',
                     'p = projector.open{ model = "fx50", port = "emulator", password = word }', "1 + 1"):
            prompt.enter(line)
        self.assertEqual(prompt.enter("word"), '"****"')
        self.assertEqual(prompt.end(), 0)
        self.assertEqual(self.history.read_text(), "6 * 7\n1 + 1\nword\n")
        self.assertEqual(self.history.parent.stat().st_mode & 0o077, 0)
        prompt = Prompt(self)
        self.assertEqual(prompt.enter(UP * 3), "42")
        self.assertEqual(prompt.end(), 0)

    def test_ctrl_c_cancels_the_entry_and_no_more(self):
        prompt = Prompt(self)
        prompt.enter('kept = projector.spawn(projector.sleep, "1h")')
        for wait in ('projector.sleep("1h")', "while true do end"):
            prompt.type("do local _ <close> = setmetatable({}, { __close = function() print(6 * 9) end }) "
                        f"print(6 * 7) {wait} end\r")
            prompt.expect("\n42\n")
            prompt.type(CTRL_C)
            prompt.expect("54\n.*interrupted\n> ")
        for unfinished, shown in (("if true then\rerror(", r">> error\("), (CTRL_R, "bck")):
            prompt.type(unfinished)
            prompt.expect(shown)
            prompt.type(CTRL_C)
            prompt.expect(r"\^C\n> ")
        self.assertEqual(prompt.enter("kept"), "<task: running>")
        self.assertEqual(prompt.end(), 0)

    def test_tasks_go_on_at_the_prompt_and_write_above_it(self):
        prompt = Prompt(self)
        prompt.enter('projector.spawn(function() while not io.open("go") do projector.sleep(0.01) end '
                     'print("tick") error("boom") end)')
        prompt.type("20 + \x1b")  # It is left in the middle of a key's escape sequence.
        prompt.expect(r"20 \+ ")
        self.write("go", "")
        prompt.expect(r"tick\n> 20 \+ .*boom\n> 20 \+ ")
        self.assertEqual(prompt.enter("[F22"), "42")
        self.assertEqual(prompt.end(), 0)

    def test_an_idle_connection_is_let_go(self):
        emulator = self.emulator("vw1100es", "--sdcp", "0", "--power", "on", speed=1)
        prompt = Prompt(self)
        self.assertEqual(prompt.enter(f'projector.get("{emulator.device}", "power")'), '"on"')

        def is_admitted():
            with socket.create_connection(("127.0.0.1", int(emulator.port.rsplit(":", 1)[1]))) as other:
                try:
                    other.sendall(b"\x02\x0aSONY\x01\x01\x02\x00")
                    return other.recv(1)
                except ConnectionError:
                    return False
        support.wait_until(is_admitted, "the projector's one connection")
        self.assertEqual(prompt.end(), 0)

    def test_the_terminal_is_restored_on_every_way_out(self):
        for keys, status in (("exit\r", 0), ("os.exit(3)\r", 3),
                             ("projector.spawn(function() projector.sleep(0.05) os.exit(4) end)\r", 4)):
            with self.subTest(keys):
                prompt = Prompt(self)
                self.assertEqual(prompt.end(keys), status)
                self.assertTrue(prompt.is_restored())
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1):
            with self.subTest(number):
                prompt = Prompt(self)
                prompt.type("half")
                prompt.expect("half")
                self.assertFalse(prompt.is_restored())
                self.assertEqual(prompt.process.stop(number).status, -number)
                self.assertTrue(prompt.is_restored())

    def test_a_dumb_terminal_gets_plain_lines(self):
        prompt = Prompt(self, env={"TERM": "dumb"})
        self.assertTrue(prompt.is_restored())
        self.assertEqual(prompt.enter("6 * 7"), "42")
        self.assertEqual(prompt.end(), 0)


class FromAPipe(support.TestCase):
    def test_values_are_printed_and_errors_name_their_line(self):
        self.site(SITE)
        process = self.projector("repl", status=1, input=(
            '\ufefffor i = 1, 2 do\r\n print(i)\r\nend\r\ncinema:get("contrst")\n\ncinema:get("power")\n'
            'do projector.spawn(function() projector.sleep(0.01) print("late") end) end\nif true then'))
        self.assertEqual(process.stdout, '1\n2\n"on"\nlate\n')
        self.assertRegex(process.stderr,
                         r"\Arepl:4: cinema: .*contrast.*\nrepl:8: 'end' expected.*\n.*2 entries failed")

    def test_each_line_runs_as_it_comes_and_tasks_go_on_between(self):
        reader, writer = os.pipe()
        with open(reader) as stdin, open(writer, "w") as pipe:
            process = self.start("repl", stdin=stdin)
            print('projector.spawn(function() projector.sleep(0.01) print("late") end)', file=pipe, flush=True)
            process.wait_for("late", "stdout")
        self.assertEqual(process.wait().status, 0)

    def test_json_gives_the_last_value(self):
        self.assertEqual(self.json("repl", input="x = 2\n{ x, 3 }\n"), [2, 3])

    def test_the_example_in_the_manual(self):
        self.projector("init", "new")
        session = re.search(r"```\n(> .*?)```", (support.ROOT / "docs/repl.md").read_text(), re.S)[1].splitlines(True)
        typed = "".join(line[2:] for line in session if line.startswith("> "))
        self.assertEqual(self.output("--site", "new", "--virtual-time", "repl", input=typed),
                         "".join(line for line in session if not line.startswith("> ")))
