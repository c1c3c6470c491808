"""The program among others: signals, a shared port, pipes and exit status."""

import fcntl
import os
import signal
import subprocess
import termios
import time
from pathlib import Path

import support
from responder import Responder

# Its clean-up waits for the projector. Whatever follows it would outlast the test's patience.
MUTING = """
    local p = projector.open(arg[1])
    p:set("picture_mute", true)
    local _ <close> = setmetatable({}, { __close = function() p:set("picture_mute", false) end })
    projector.log("muted")
    """


class Warnings(support.TestCase):
    def test_an_error_in_a_finalizer_is_reported_until_warnings_are_turned_off(self):
        process = self.projector("eval", """
            setmetatable({}, { __gc = function() error("lost", 0) end })
            collectgarbage()
            warn("@off") warn("hidden") warn("@on") warn("in ", "pieces")""")
        self.assertRegex(process.stderr, r"\Aprojector: warning: .*__gc.*lost.*\nprojector: warning: in pieces\n\Z")


class Signals(support.TestCase):
    def interrupt(self, rest, number=signal.SIGINT, before=lambda process: None, **options):
        emulator = self.emulator("hw50es", "--power", "on")
        self.site("projector.site{ limits = { compute = 3600 } }")
        process = self.start("run", self.write("show.lua", MUTING + rest), emulator.device, **options)
        process.wait_for("^muted")
        before(process)
        process.stop(number)
        self.assertEqual((process.status, process.stdout), (-number, ""), str(process))
        self.assertRegex(process.stderr, r"\Amuted\nprojector: [^\n]+\n\Z")
        self.assertEqual(self.output("get", emulator.device, "picture_mute"), "off\n")

    def test_each_signal_runs_the_clean_up_and_frees_the_port(self):
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            with self.subTest(signal=number):
                self.interrupt("while true do pcall(projector.sleep, '1h') end", number)

    def test_ctrl_c_while_it_reads_its_input(self):
        def wait_until_it_reads(process):
            os.write(writer, b"half a line")
            support.wait_until(lambda: not any(fcntl.ioctl(reader, termios.FIONREAD, bytes(4))), "its first read")
            support.wait_until(lambda: Path(f"/proc/{process.pid}/stat").read_text().split()[2] == "S", "its second")
        for rest in ("io.read() print('it went on')", "for line in io.lines() do print(line) end print('it went on')"):
            reader, writer = os.pipe()
            self.addCleanup(os.close, reader)
            self.addCleanup(os.close, writer)
            with self.subTest(rest=rest):
                self.interrupt(rest, before=wait_until_it_reads, stdin=reader)

    def test_ctrl_c_in_an_endless_loop_with_no_port_open(self):
        self.site("projector.site{ limits = { compute = 3600 } }")
        for words in (["while true do end"], ["while true do projector.sleep(1) end", "--virtual-time"]):
            process = self.start("eval", "projector.log('ready') " + words[0], *words[1:])
            process.wait_for("ready")
            self.assertEqual(process.stop(signal.SIGINT).status, -signal.SIGINT)

    def test_ctrl_c_does_not_wait_for_an_answer_that_never_comes(self):
        responder = Responder(self, lambda request: None)
        process = self.start("get", f"hw50es@{responder.port}?timeout=1h&reply_timeout=1h", "power")
        support.wait_until(lambda: responder.heard, "a request")
        with self.assertRaises(BlockingIOError):
            fcntl.flock(responder.client_side, fcntl.LOCK_EX | fcntl.LOCK_NB)
        self.assertEqual(process.stop(signal.SIGINT).status, -signal.SIGINT)
        self.assertIn("interrupted", process.stderr)
        fcntl.flock(responder.client_side, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def test_ctrl_c_during_warm_up(self):
        emulator = self.emulator("hw50es", speed=0.1)
        process = self.start("set", emulator.device, "power", "on", "contrast", "80")
        emulator.wait_for("power warming")
        self.assertEqual(process.stop(signal.SIGINT).status, -signal.SIGINT)

    def test_a_second_ctrl_c_cuts_the_clean_up_short(self):
        self.site("projector.site{ limits = { clean_up = 3600 } }")
        process = self.start("eval", """
            local function tidy() projector.log("tidying") projector.sleep("1h") end
            local _ <close> = setmetatable({}, { __close = tidy })
            projector.log("ready") projector.sleep("1h")""")
        process.wait_for("ready")
        process.send(signal.SIGINT)
        process.wait_for("tidying")
        self.assertEqual(process.stop(signal.SIGINT).status, -signal.SIGINT)


class SharedPort(support.TestCase):
    def test_processes_take_turns_and_keep_the_gap(self):
        answers = {b"00vLE\r": b"00vLE100000\r"}
        responder = Responder(self, answers.get)
        device = f"hc3800@{responder.port}?timeout=60&reply_timeout=30"
        processes = [self.start("get", device, "lamp_hours") for _ in range(3)]
        for process in processes:
            self.assertEqual(process.wait().stdout, "1000\n", str(process))
        self.assertEqual(self.output("get", device, "lamp_hours"), "1000\n")
        self.assertEqual(len(responder.heard), 4)
        for answered, (heard, _) in zip(responder.answered, responder.heard[1:]):
            self.assertGreaterEqual(heard - answered, 0.4)

    def test_the_last_gap_is_kept_after_ctrl_c_too(self):
        responder = Responder(self, lambda request: b"00vLE100000\r")
        process = self.start("eval", f"""
            projector.log(projector.open("hc3800@{responder.port}"):get("lamp_hours")) projector.sleep("1h")""")
        process.wait_for("1000")
        process.stop(signal.SIGINT)
        self.assertGreaterEqual(time.monotonic() - responder.answered[-1], 0.4)

    def test_no_wait_ends_once_the_command_is_sent(self):
        emulator = self.emulator("hw50es", speed=0.1)
        self.projector("set", emulator.device, "power", "on", "--no-wait")
        emulator.wait_for("power warming")


class Streams(support.TestCase):
    def test_a_closed_pipe_ends_it_quietly_after_its_clean_up(self):
        for call in ("print", "io.write"):
            emulator = self.emulator("hw50es", "--power", "on")
            script = self.write("show.lua", MUTING + f"while true do {call}(p:get('contrast')) end")
            reader, writer = os.pipe()
            os.close(reader)
            process = self.projector("run", script, emulator.device, stdout=writer, status=-signal.SIGPIPE)
            os.close(writer)
            self.assertEqual(process.stderr, "muted\n")
            self.assertEqual(self.output("get", emulator.device, "picture_mute"), "off\n")

    def test_a_full_disk_is_a_failure(self):
        for words in (["models"], ["models", "--json"], ["eval", "io.stdout:write('x') return"],
                      ["--virtual-time", "snapshot", "hw50es@emulator?power=on"]):
            with self.subTest(words=words), open("/dev/full", "w") as full:
                self.assert_fails(words, 1, "cannot write to standard output: No space left", stdout=full)

    def test_a_full_disk_does_not_stop_the_show(self):
        code = "print(1) projector.sleep(0.01) projector.log('on')"
        with open("/dev/full", "w") as full:
            process = self.projector("eval", code, stdout=full, status=1)
        self.assertRegex(process.stderr, r"\Aon\n")

    def test_the_same_through_a_daemon(self):
        self.site("""
            projector.scene("short", function() print("result") end)
            projector.scene("endless", function() while true do print("line") projector.sleep(0.01) end end)
            """)
        daemon = self.start("serve")
        support.wait_until(lambda: self.projector("reload", status=None).status == 0, lambda: str(daemon))
        with open("/dev/full", "w") as full:
            self.assert_fails(["scene", "short"], 1, "cannot write to standard output", stdout=full)
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.assertEqual(self.projector("scene", "endless", stdout=writer, status=-signal.SIGPIPE).stderr, "")

    def test_closed_streams(self):
        device = self.emulator("hw50es", "--power", "on").device
        for words, status in ((["set", device, "contrast", "7"], 0), (["get", device, "contrast"], 1)):
            process = self.spawn("sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", support.PROJECTOR, "--trace", *words)
            self.assertEqual(process.wait().status, status)
        self.assertEqual(self.output("get", device, "contrast"), "7\n")

    def test_a_script_reads_and_writes_as_in_plain_lua(self):
        script = self.write("copy.lua", """
            io.write(io.read("n") + 1, "|")
            for line in io.lines() do io.write(line, "|") end
            projector.log("log")
            io.output("file") io.write("kept") io.close()
            for line in io.lines("file") do print(line) end
            """)
        self.assertEqual(self.output("run", script, input="1 a\nb\n", stderr=subprocess.STDOUT), "2| a|b|log\nkept\n")

    def test_os_exit_gives_the_status_after_the_clean_up(self):
        emulator = self.emulator("hw50es", "--power", "on")
        self.projector("run", self.write("show.lua", MUTING + "os.exit(7)"), emulator.device, status=7)
        self.assertEqual(self.output("get", emulator.device, "picture_mute"), "off\n")
