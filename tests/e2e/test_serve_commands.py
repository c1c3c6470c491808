"""Commands that go through the daemon's socket."""

import os
import re
import signal
import subprocess

import serving
import support
from test_repl import CTRL_C, Prompt

SCENES = """
    projector.scene("sum", function(args) projector.log("adding") print("sum") return args.a + args.b end)
    projector.scene("fails", function() a:set("contrast", 999) end)
    projector.scene("long", function()
      local _ <close> = setmetatable({}, { __close = function() projector.sleep(0.05) projector.log("tidied") end })
      projector.log("begun")
      projector.sleep("1h")
    end)
"""


class Commands(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.port = self.emulator("hw50es", "--power", "on").port
        self.site(SCENES, a=self.port, b="emulator?speed=1000")

    def test_they_give_the_same_output_and_status_as_alone(self):
        self.write("work/neighbour.lua", "return 'next door'")
        self.write("work/data.txt", "some data\n")
        self.write("work/look.lua", "return { contrast = 33 }")
        self.write("work/script.lua", """
            print(require("neighbour"), io.open("data.txt"):read("l"), dofile("neighbour.lua"), arg[0], ...)
            projector.open("a"):restore("look.lua")
            io.write(projector.exec{ "cat", "data.txt" }.stdout)
            io.stderr:write("to stderr\\n")
            io.stdout:write("to stdout\\n"):flush()
            os.execute("cat data.txt; echo complaint >&2")
            local _ <close> = setmetatable({}, { __close = function() print("closed") end })
            os.exit(7)
            """)
        commands = [
            ["--json", "get", "all", "power"], ["status"], ["get", "all", "brightness"], ["get", "a", "contrst"],
            ["set", f"hw50es@{self.port}", "contrast", "5"], ["--json", "status", f"hw50es@{self.port}"],
            ["restore", "a", "-"], ["get", "a", "contrast"], ["scene", "sum", "a=1", "b=2"],
            ["--json", "scene", "sum", "a=1", "b=2"], ["--json", "scene", "fails"], ["run", "script.lua", "--own", ""],
            ["eval", "error('no')"], ["eval", "projector.spawn(error, 'later') and nil"], ["get", "a"],
            ["run", "missing.lua"], ["repl"],
        ]

        def outcomes():
            ended = [self.projector(*words, status=None, cwd=self.directory / "work", input="return { contrast = 44 }")
                     for words in commands]
            return [(words, each.status, each.stdout, each.stderr) for words, each in zip(commands, ended)]
        alone = outcomes()
        self.assertEqual([status for _, status, _, _ in alone], [0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 2, 7, 1, 1, 2, 2, 0])
        self.serve().wait_for("a: online")
        self.assertEqual(outcomes(), alone)

    def test_a_trace_shows_only_its_own_projector(self):
        self.serve()
        trace = self.projector("--trace", "get", "a", "contrast").stderr
        self.assertRegex(trace, r"a > A9 00 10 01 .*contrast")
        self.assertNotRegex(trace, r"\d b ")

    def test_a_port_that_is_not_the_sites_is_served_alone(self):
        other, daemon = self.emulator("hw50es"), self.serve("--trace")
        self.assertEqual(self.output("get", other.device, "power"), "off\n")
        self.assertNotIn(other.port + " ", daemon.stderr)

    def test_ctrl_c_cancels_and_waits_for_the_clean_up_as_alone(self):
        def interrupt():
            client = self.start("scene", "long")
            client.wait_for("begun")
            return client.stop(signal.SIGINT).status, client.stderr
        alone = interrupt()
        self.assertEqual((alone[0], "tidied" in alone[1]), (-signal.SIGINT, True))
        self.serve()
        self.assertEqual(interrupt(), alone)

    def test_a_client_that_is_killed_cancels_its_run(self):
        daemon, client = self.serve(), self.start("scene", "long")
        client.wait_for("begun")
        client.stop(signal.SIGKILL)
        daemon.wait_for("long: cancelled")
        self.assertIn("tidied", daemon.log)

    def test_a_result_that_cannot_be_written_fails_and_a_closed_pipe_ends_the_script(self):
        self.serve()
        with open("/dev/full", "w") as full:
            self.assertIn("cannot write", self.projector("eval", "1", stdout=full, status=1).stderr)
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        endless = "while true do print(1) projector.sleep(0.01) end"
        self.assertEqual(self.projector("eval", endless, stdout=writer, status=-signal.SIGPIPE).stderr, "")

    def test_a_script_waits_for_a_slow_reader(self):
        self.serve()
        client = self.start("eval", "local s = ('x'):rep(1 << 20) for _ = 1, 24 do io.write(s) end",
                            stdout=subprocess.PIPE)
        with client._popen.stdout as pipe:
            first = pipe.read(1)
            self.projector("status")
            self.assertEqual(len(first + pipe.read()), 24 << 20)
        self.assertEqual(client.wait().status, 0)

    def test_a_script_leaves_no_poll_handler_or_port_behind(self):
        other, gear = self.emulator("hw50es", "--power", "on"), self.emulator("hw50es")
        daemon, busy = self.serve("--trace"), self.start("scene", "long")
        busy.wait_for("begun")
        self.write("script.lua", f"""
            amplifier = projector.connect("{gear.port}")
            amplifier:write("x")
            projector.open{{ model = "hw50es", port = "{other.port}", poll = 0.02 }}:get("power")
            projector.open{{ model = "hw50es", port = "{self.port}", poll = false }}:on("power", print)
            a:on("contrast", function()
              local _ <close> = setmetatable({{}}, {{ __close = function() projector.log("handler ended") end }})
              projector.log("heard")
              projector.sleep("1h")
            end)
            a:get("contrast")
            a:set("contrast", 12)
            projector.sleep("1h")
            """)
        client = self.start("run", "script.lua")
        client.wait_for("heard")
        self.assertEqual([serving.is_locked(each.port) for each in (other, gear)], [True, True])
        self.assertIn("handler ended", client.stop().stderr)
        support.wait_until(lambda: not serving.is_locked(other.port) and not serving.is_locked(gear.port), "free ports")
        daemon.wait_for_more(r"a > .*power", 2)
        pattern = re.escape(other.port) + " > |a > .*contrast"
        before = daemon.count(pattern)
        daemon.wait_for_more(r"a > .*power", 4)
        self.assertEqual(daemon.count(pattern), before)

    def test_a_scripts_handlers_finish_before_it_ends(self):
        self.serve()
        self.assertEqual(self.eval("""
            a:get("contrast")
            a:on("contrast", function(now) projector.sleep(0.1) print(now) end)
            a:set("contrast", 12)"""), "12")

    def test_the_prompt_runs_in_the_daemon(self):
        with (self.directory / "site.lua").open("a") as file:
            file.write('projector.secret("WORD")')
        daemon = self.serve(env={"WORD": "sesame"})
        daemon.wait_for("a: online")
        prompt = Prompt(self)
        self.assertEqual(prompt.enter('a:get("lamp_h\t)'), "1000")
        self.assertEqual(prompt.enter('#"sesame"'), "6")
        prompt.type('projector.run("long")\r')
        prompt.expect("begun")
        prompt.type(CTRL_C)
        prompt.expect("tidied.*interrupted.*> ")
        daemon.wait_for("long: cancelled")
        prompt.type("half a line")
        prompt.expect("half a line")
        prompt.type(CTRL_C)
        prompt.expect(r"\^C\n> ")
        self.assertEqual(prompt.enter("1 + 1"), "2")
        self.assertEqual((prompt.end(), prompt.is_restored()), (0, True))
        history = (self.environment["XDG_STATE_HOME"] / "projector/repl/history").read_text()
        self.assertEqual(history, 'a:get("lamp_hours")\nprojector.run("long")\n1 + 1\n')

        prompt = Prompt(self)
        daemon.kill()
        prompt.expect("the daemon went away")
        self.assertEqual((prompt.process.wait().status, prompt.is_restored()), (1, True))
