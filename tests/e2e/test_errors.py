"""Each failure is one line with its cause and what to try, and has the right exit status."""

import fcntl
import functools
import grp
import os
import pwd
import shutil
import socket

import support
from responder import Responder, sony_frame

BRIEFLY = "?timeout=0.3&reply_timeout=0.1"
NAKS = {
    0x0101: "undefined command", 0x0104: "size", 0x0105: "select", 0x0106: "out of range", 0x010A: "not applicable",
    0xF010: "checksum", 0xF020: "framing", 0xF030: "parity", 0xF040: "overrun", 0xF050: "line error",
}
SDCP_ERRORS = {
    0x0101: "no such item", 0x0102: "does not take this request", 0x0103: "too long", 0x0104: "out of range",
    0x0111: "shorter", 0x0180: "not applicable", 0x0201: "wrong community", 0x1001: "version", 0x1002: "category",
    0x1003: "request kind", 0x1011: "1 byte", 0x1012: "2 to 5", 0x1013: "6 to 9", 0x2001: "network time-out",
    0xF001: "time-out", 0xF010: "checksum", 0xF020: "framing", 0xF030: "parity", 0xF040: "overrun",
    0xF050: "line error", 0xF0F0: "unknown response", 0xF110: "NVRAM read", 0xF120: "NVRAM write",
}
POWER_STATUS, POWER_IS_ON = b"\x01\x02", 3


class Ports(support.TestCase):
    def test_no_such_port(self):
        for words in (["get", "hw50es@missing", "power"], ["set", "hw50es@missing", "power", "on"]):
            self.assert_fails(words, 1, "no such port: missing", "projector ports")

    def test_not_a_serial_port(self):
        path = self.write("notes", "mine")
        self.assert_fails(["get", f"hw50es@{path}", "power"], 1, "is not a serial port")
        self.assertEqual(path.read_text(), "mine")

    def refusal_by_mode(self, mode):
        """Returns the port's group, and what a user outside it is told."""
        port, program, user = Responder(self, lambda request: None).port, support.PROJECTOR, {}
        group = grp.getgrgid(os.getgid())
        if os.geteuid() == 0:
            nobody, group = pwd.getpwnam("nobody"), grp.getgrnam("dialout")
            user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            self.directory.chmod(0o755)
            program = shutil.copy(program, self.directory)
        os.chown(port, -1, group.gr_gid)
        os.chmod(port, mode)
        process = self.spawn(program, "get", f"hw50es@{port}", "power", **user).wait()
        self.assertEqual((process.status, process.stdout), (1, ""), str(process))
        self.assertRegex(process.stderr, rf"\Aprojector: .*no permission to open {port}; .*\n\Z")
        return group.gr_name, process.stderr

    def test_no_permission_names_the_group(self):
        group, line = self.refusal_by_mode(0o060)
        self.assertIn(f"join the group {group} (sudo usermod -aG {group} $USER)", line)

    def test_no_permission_names_no_group_that_would_not_help(self):
        for mode in (0o000, 0o020):
            self.assertIn("no group may use it", self.refusal_by_mode(mode)[1])

    def test_busy(self):
        responder = Responder(self, lambda request: None)
        fcntl.flock(responder.client_side, fcntl.LOCK_EX)
        self.assert_fails(["get", f"hw50es@{responder.port}{BRIEFLY}", "power"], 1, "is busy", "stop that program")
        self.assertEqual(responder.heard, [])

    def test_a_power_status_that_the_model_lacks_is_no_state(self):
        responder = Responder(self, lambda request: sony_frame(0x0102, 0x02, 0x7F))
        self.assert_fails(["get", f"hw50es@{responder.port}", "power"], 1, "0x007F, which the model does not know")

    def test_silence_on_a_serial_port(self):
        for model, settings in (("hw50es", "38400 8E1"), ("hc3800", "9600 8N1")):
            emulator = self.emulator(model, "--fault", "silent")
            self.assert_fails(["get", emulator.device + BRIEFLY, "power"], 1,
                              "no answer", "cable (crossed", settings, "standby")

    def test_a_silent_sony_is_sent_power_on_but_no_success_is_claimed(self):
        responder = Responder(self, lambda request: None)
        self.assert_fails(["set", f"hw50es@{responder.port}{BRIEFLY}", "power", "on"], 1, "no answer", "low-power")
        self.assertIn(bytes.fromhex("A9 17 2E 00 00 00 3F 9A"), b"".join(request for _, request in responder.heard))

    def test_silence_over_the_network(self):
        for option, advice in (("--tcp", "gateway's line settings (38400 8E1"), ("--sdcp", "SDCP is enabled")):
            emulator = self.emulator("vw1100es", option, "0", "--fault", "silent")
            self.assert_fails(["get", emulator.device + "?timeout=1&reply_timeout=1", "power"], 1,
                              "no answer", advice, "standby")

    def test_connection_refused(self):
        with socket.socket() as unheard:
            unheard.bind(("127.0.0.1", 0))
            for scheme in ("tcp", "sdcp"):
                port = f"{scheme}://127.0.0.1:{unheard.getsockname()[1]}"
                self.assert_fails(["get", f"vw1100es@{port}?timeout=0.5", "power"], 1,
                                  f"connection refused by {port}", "check the address")

    def test_closed_without_a_reply(self):
        emulator = self.emulator("vw1100es", "--sdcp", "0", "--fault", "drop")
        self.assert_fails(["get", emulator.device + "?timeout=1", "power"], 1, "without replying", "host list")

    def test_wrong_community(self):
        emulator = self.emulator("vw1100es", "--sdcp", "0", "--community", "Ab12")
        for words in (["get", emulator.device, "power"], ["set", emulator.device + "?community=AB12", "power", "on"]):
            line = self.assert_fails(words, 1, "wrong community", "?community=")
            self.assertNotIn("AB12", line)
        self.assertEqual(self.output("get", emulator.device + "?community=Ab12", "power"), "off\n")


class Refusals(support.TestCase):
    """The projector is on, and refuses all but the question whether it is."""

    def check(self, errors, label, scheme, answer):
        processes = {}
        for code in errors:
            responder = Responder(self, functools.partial(answer, code=code), scheme)
            processes[code] = self.start("set", f"vw1100es@{responder.port}", "contrast", "80")
        for code, meaning in errors.items():
            with self.subTest(code=f"{code:04X}"):
                process = processes[code].wait()
                self.assertEqual((process.status, process.stdout), (1, ""), str(process))
                self.assertRegex(process.stderr, rf"\Aprojector: .*refused: {label} {code:04X}, [^;]*{meaning}[^;]*; "
                                                 r".*\b(check|try|add|have|unplug)\b.*\n\Z")

    def test_each_nak(self):
        def answer(request, code):
            return sony_frame(0x0102, 2, POWER_IS_ON) if request[1:3] == POWER_STATUS else sony_frame(code, 3, 0)
        self.check(NAKS, "NAK", None, answer)

    def test_each_sdcp_error(self):
        def answer(request, code):
            is_ok = request[7:9] == POWER_STATUS
            data = POWER_IS_ON if is_ok else code
            return request[:6] + bytes([is_ok]) + request[7:9] + b"\2" + data.to_bytes(2, "big")
        self.check(SDCP_ERRORS, "SDCP error", "sdcp", answer)

    def test_a_write_to_a_projector_that_is_off(self):
        self.assert_fails(["set", self.emulator("hw50es").device, "contrast", "80"], 1, "is off", "switch it on")

    def test_a_lost_write(self):
        device = "hw50es@emulator?power=on&fault=lose_writes"
        self.assert_fails(["--virtual-time", "set", device, "contrast", "80"], 1, "acknowledged", "stays at 50")
        self.projector("--virtual-time", "set", device, "contrast", "80", "--no-verify")


class Mistakes(support.TestCase):
    def test_a_wrong_name_or_value_sends_nothing(self):
        responder = Responder(self, lambda request: None)
        sony, mitsubishi = f"hw50es@{responder.port}", f"hc3800@{responder.port}"
        for words, *fragments in (
            (["get", f"hw5es@{responder.port}", "power"], "unknown model", "did you mean hw50es?"),
            (["get", sony, "power", "contrst"], 'no item "contrst"', "did you mean contrast?"),
            (["set", sony, "power", "on", "contrast", "101"], "from 0 to 100"),
            (["set", sony, "input", "hdmi3"], "allowed: input_a, component, hdmi1, hdmi2"),
            (["set", sony, "lamp_hours", "0"], "can only be read"),
            (["set", sony, "power", "on", "contrast"], '"contrast" needs a value'),
            (["set", sony, "contrast=1", "contrast=2"], "given twice"),
            (["ir", sony, "menu", "dwn"], "did you mean down?"),
            (["action", mitsubishi, "reset_all"], "--confirm"),
            (["action", mitsubishi, "tracking", "left"], "up, down"),
            (["get", sony + "?buad=9600", "power"], "did you mean baud?"),
        ):
            with self.subTest(words=words):
                self.assert_fails(words, 2, *fragments)
        self.assertEqual(responder.heard, [])

    def test_wrong_usage(self):
        for words, *fragments in (
            (["gte"], "did you mean get?"),
            (["get", "cinema"], "usage: projector get DEVICE ITEM..."),
            (["get", "cinema", "power"], "MODEL@PORT"),
            (["models", "a", "b"], '"b" is one word too many'),
            (["models", "--jsno"], "did you mean --json?"),
            (["models", "--site"], "--site needs FILE"),
            (["models", "--trace=1"], "takes no value"),
            (["get", "hw50es@192.0.2.10", "power"], "tcp://host:port"),
            (["run", "missing.lua"], "cannot read missing.lua"),
            (["emulate", "hw50es", "--fault", "nois"], "did you mean noise?"),
        ):
            with self.subTest(words=words):
                self.assert_fails(words, 2, *fragments)

    def test_a_word_cannot_steer_the_terminal(self):
        self.assertNotIn("\x1B", self.assert_fails([b"get", b"hw50es@\x1B[2J\xFF\n", b"power"], 2, "\\x1B"))

    def test_a_lua_error_has_its_file_and_line(self):
        for line, status, fragment in (
            ("local y = x.y", 1, "attempt to index a nil value (global 'x')\n"),
            ("projector.slep(1)", 1, "did you mean sleep?"),
            ("error('no popcorn')", 1, "no popcorn"),
            ("error({})", 1, "a table with no message"),
            ("io.write({})", 1, "bad argument #1 to 'write'"),
            ("projector.spawn(function() error('in a task', 0) end):join()", 1, "in a task"),
            ("projector.open('hw50es@emulator'):set('contrast', 1000)", 2, "from 0 to 100"),
            ("if then", 2, "near 'then'"),
        ):
            with self.subTest(line=line):
                self.write("show.lua", f"-- The first line.\n{line}\n")
                self.assert_fails(["run", "show.lua"], status, "projector: show.lua:2: ", fragment)

    def test_an_error_in_a_scripts_last_call_keeps_its_line(self):
        self.write("last.lua", 'local p = projector.open("hw50es@emulator")\nreturn p:get("zoom")')
        self.assert_fails(["run", "last.lua"], 2, "last.lua:2: ")

    def test_an_error_in_a_scene_keeps_its_line_and_traceback(self):
        self.site("""
            local function dim() error("no dimmer", 0) end
            projector.scene("show", function()
              dim()
            end)
            """)
        self.assert_fails(["scene", "show"], 1, "site.lua:1: no dimmer")
        self.assertRegex(self.projector("--trace", "scene", "show", status=1).stderr, r"\n\t.*site\.lua:3: in ")

    def test_eval_blames_the_mistake_that_was_made(self):
        self.assert_fails(["eval", "1 +"], 2, "near <eof>")
        self.assert_fails(["eval", "x = )"], 2, "near ')'")
        self.assert_fails(["eval", "local 1"], 2, "<name> expected")
