"""Tab in real bash and zsh, on a pseudo-terminal."""

import fcntl
import os
import re
import select
import signal
import socket
import struct
import termios

import support

SCRIPTS = support.ROOT / "packaging/completion"
SITE = r"""
    projector.model{ id = "acme-beamer", extends = "hw50es" }
    projector.open{ name = "cinema", model = "vw1100es", port = "emulator", tags = "upstairs" }
    projector.open{ name = "left wall", model = "hc3800", port = "/dev/no-such-port" }
    for _, name in ipairs({ "movie night", "movie matinee", "Zoë's $(touch oops) \"cut\": 2!" }) do
      projector.scene(name, function() end)
    end
    projector.hours{ name = "big hall", from = "09:00", to = "17:00", open = "movie night", close = "movie matinee" }
"""
ODD_SCENE = "Zoë's $(touch oops) \"cut\": 2!"

# What is typed after `projector `, and the words that the shell then passes.
CASES = [
    ("reh\t", ["rehearse"]),
    ("--json help sna\t", ["--json", "help", "snapshot"]),
    ("comp\t", ["comp"]),
    ("set --no-v\t", ["set", "--no-verify"]),
    ("get --no-v\t", ["get", "--no-v"]),
    ("get ci\tlamp_h\tfau\t", ["get", "cinema", "lamp_hours", "faults"]),
    ("get up\tlamp_h\t", ["get", "upstairs", "lamp_hours"]),
    ("set cinema lamp_h\t", ["set", "cinema", "lamp_h"]),
    ("set le\tpow\tof\t", ["set", "left wall", "power", "off"]),
    ("set 'left wall' power=of\tinput s_\tx", ["set", "left wall", "power=off", "input", "s_video", "x"]),
    ("set cinema picture_mute of\t", ["set", "cinema", "picture_mute", "off"]),
    ("set cinema picture_position 2.35:\t", ["set", "cinema", "picture_position", "2.35:1"]),
    ("ir cinema men\t ent\t", ["ir", "cinema", "menu", "enter"]),
    ("action le\thorizontal_p\tu\t", ["action", "left wall", "horizontal_position", "up"]),
    ("scene mo\tn\t", ["scene", "movie night"]),
    ('scene "movie n\t', ["scene", "movie night"]),
    ("cancel 'movie m\t", ["cancel", "movie matinee"]),
    ("scene zo\t", ["scene", ODD_SCENE]),
    ("scene 'Zo\t", ["scene", ODD_SCENE]),
    ('scene "Zo\t', ["scene", ODD_SCENE]),
    ("fleet sc\tmo\tn\t", ["fleet", "scene", "movie night"]),
    ("hours --ro\tbi\ttom\tcl\t", ["hours", "--room", "big hall", "tomorrow", "closed"]),
    ("disable ci\t--un\t", ["disable", "cinema", "--until"]),
    ("models ac\t", ["models", "acme-beamer"]),
    ("emulate sony-vpl-h\t", ["emulate", "sony-vpl-hw50es"]),
    ("get hw5\tem\tlamp_h\t", ["get", "hw50es@emulator", "lamp_hours"]),
    ("get vw1100es@sd\thost lamp_h\t", ["get", "vw1100es@sdcp://host", "lamp_hours"]),
    ("run my\t", ["run", "my script.lua"]),
    ("restore cinema my\t", ["restore", "cinema", "my script.lua"]),
    ("--site=my\t", ["--site=my script.lua"]),
    ("--site my\tscene o\t", ["--site", "my script.lua", "scene", "other"]),
    ("--site broken.lua get ci\t", ["--site", "broken.lua", "get", "ci"]),
    ("--site broken.lua models hw5\t", ["--site", "broken.lua", "models", "hw50es"]),
]


class InAShell:
    """Enter runs a function in the program's place, which prints its arguments."""

    def setUp(self):
        super().setUp()
        self.site(SITE)
        self.write("my script.lua", 'projector.scene("other", function() end)')
        self.write("broken.lua", 'io.stderr:write("noise") print("noise") error("noise")')
        self.near, far = os.openpty()
        self.addCleanup(os.close, self.near)
        self.addCleanup(os.close, far)
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("4H", 50, 200, 0, 0))
        shell = self.spawn(*self.SHELL, stdin=far, stdout=far, stderr=far,
                           env={"PATH": f"{support.PROJECTOR.parent}:{os.environ['PATH']}", "INPUTRC": "/dev/null"},
                           preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        self.addCleanup(shell.send, signal.SIGKILL)
        setup = self.write("setup", self.SETUP + """
            show() { printf '<%s>' "$@"; printf '\\n'; }
            PS1='ready> '
        """)
        self.enter(f". {setup}")

    def enter(self, keys):
        """Returns what the terminal has shown, up to the prompt after the line's output."""
        shown = bytearray()
        os.write(self.near, keys.encode() + b"\x05; echo END$?\r")

        def has_ended():
            while select.select([self.near], [], [], 0)[0]:
                shown.extend(os.read(self.near, 65536))
            return re.search(rb"END\d.*ready> ", shown, re.S)
        support.wait_until(has_ended, lambda: f"the prompt after {keys!r}: {shown}")
        return re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode(errors="replace"))

    def test_each_kind_of_word(self):
        for keys, words in CASES:
            with self.subTest(keys):
                shown = self.enter(f"projector {keys}\x01show ")
                self.assertIn("".join(f"<{word}>" for word in ["projector", *words]) + "\r\n", shown)
                self.assertNotIn("noise", shown)
        self.assertFalse((self.directory / "oops").exists())

    def test_the_list_has_every_command(self):
        shown = self.enter("projector \t\t\x01show ")
        names = re.findall(r"^  (\w+) ", self.output("help"), re.M)
        self.assertIn("rehearse", names)
        self.assertEqual([name for name in names if not re.search(rf"\s{name}\s", shown)], [])


class Bash(InAShell, support.TestCase):
    SHELL = ["bash", "--norc", "--noprofile", "-i"]
    SETUP = f". '{SCRIPTS}/projector.bash'; bind 'set page-completions off'"


class Zsh(InAShell, support.TestCase):
    SHELL = ["zsh", "--no-rcs", "-i"]
    SETUP = f"fpath=('{SCRIPTS}' $fpath); autoload compinit; compinit -u -D; bindkey -e"


class TheHiddenCommand(support.TestCase):
    def words(self, *typed):
        process = self.projector("complete", "--", "zsh", *typed)
        self.assertEqual(process.stderr, "")
        kind, *words = process.stdout.splitlines()
        self.assertEqual(kind, "words")
        return words

    def test_it_touches_nothing(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.site(f"""
                projector.open{{ name = "far", port = "sdcp://127.0.0.1:{server.getsockname()[1]}", poll = 1,
                  community = projector.secret("NOT_SET"):sub(1, 4) }}
                io.open("written", "w"):write("x"):close()
                print("noise") io.write("noise") io.stdout:write("noise") projector.log("noise")
            """)
            before = sorted(self.directory.rglob("*"))
            self.assertEqual(self.words("get", ""), ["far"])
            self.assertIn("power", self.words("get", "far", ""))
            self.assertEqual(select.select([server], [], [], 0)[0], [])
        self.assertEqual(sorted(self.directory.rglob("*")), before)

    def test_it_is_silent_about_a_broken_site(self):
        for site in ("scene(", "error('x')", "os.exit(3)", "os.execute('touch ran') error()", "while true do end"):
            with self.subTest(site):
                self.site(site)
                self.assertEqual(self.words("scene", ""), [])
        self.assertFalse((self.directory / "ran").exists())

    def test_it_is_silent_about_a_wrong_line(self):
        for typed in (["nonsense", ""], ["get", "nobody", ""], ["get", "--bad", "x", ""], ["--site=no", "scene", ""]):
            with self.subTest(typed):
                self.assertEqual(self.words(*typed), [])
