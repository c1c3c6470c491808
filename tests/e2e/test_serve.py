"""`projector serve`: its start and end, its log, its events, and systemd."""

import json
import os
import signal
import threading

import serving
import support

TELL_EVENTS = """
    for _, name in ipairs{ "start", "stop", "online", "offline", "fault", "change", "scene_failed" } do
      projector.on(name, function(event) projector.log("event " .. require("projector.base.json").encode(event)) end)
    end
"""


class Serve(serving.TestCase):
    def test_every_event_comes_with_its_fields_and_each_fact_is_one_line(self):
        self.site(TELL_EVENTS + """
            projector.site{ limits = { request = 1 } }
            local p = projector.open{ name = "p", model = "hw50es", port = "emulator?power=on&speed=1000",
              poll = 0.02, reply_timeout = 0.3 }
            p:on("input", function(now, before) projector.log("from", before, "to", now) end)
            projector.scene("broken", function() error("two\\nlines") end)
            """)
        daemon = self.serve()
        self.eval('local p = projector.open("p") p:get("input") p.emulator:poke("input", "hdmi2")')
        daemon.wait_for(r"from input_a to hdmi2")
        self.projector("scene", "broken", status=1)
        self.eval('projector.open("p").emulator:fault("overheat")')
        daemon.wait_for(r'"name": ?"fault"')
        daemon.wait_for(r"power is off")
        # Silence just after cooling would be a standby.
        self.eval('projector.open("p").emulator:press("power_on")')
        daemon.wait_for(r"power is on \(was")
        self.eval('projector.open("p").emulator:fault("silent")')
        daemon.wait_for(r'"name": ?"offline"')
        self.assertEqual(daemon.stop().status, 0)

        first = {}
        for event in self.logged_json(daemon, "event "):
            self.assertIsInstance(event.pop("time"), float)
            first.setdefault(event.pop("name"), event)
        self.assertEqual(first["offline"].pop("error")["code"], "timeout")
        self.assertIn("two\nlines", first["scene_failed"].pop("error")["message"])
        first["fault"].pop("error", None)
        self.assertEqual(first, {
            "start": {}, "stop": {}, "online": {"device": "p"}, "offline": {"device": "p"},
            "change": {"device": "p", "item": "input", "value": "hdmi2", "before": "input_a"},
            "fault": {"device": "p", "value": ["temperature"]}, "scene_failed": {"scene": "broken"}})
        for fact in (r"^serving .*: 1 projector, 1 scene, 0 schedules$", r"^p: online$", r"^p: power is on$",
                     r"^p: input is hdmi2 \(was input_a\)$", r"^run 1, broken: started by command line$",
                     r"^run 1, broken: failed after .*site.lua:\d+: two\\x0Alines$", r"^p: .*temperature",
                     r"^p: offline: ", r"^stopping$"):
            self.assertEqual(daemon.count(fact), 1, f"{fact} in {daemon}")
        for line in daemon.stderr.splitlines():
            self.assertRegex(line, r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\S+ \S")

    def test_the_log_has_no_times_for_the_journal_and_is_json_on_request(self):
        self.assertRegex(self.serve(env={"JOURNAL_STREAM": "8:1"}).stop().stderr, r"\Aserving ")
        lines = [json.loads(line) for line in self.serve("--json").stop().stderr.splitlines()]
        self.assertEqual([sorted(line) for line in lines], [["message", "time"]] * 2)

    def test_systemd_hears_of_each_stage_and_gets_its_pings(self):
        environment, messages = self.notify_socket()
        daemon = self.serve(env=environment)
        daemon.send(signal.SIGHUP)
        daemon.wait_for("reloaded")
        daemon.stop()
        self.assertEqual([message.split("\n")[0] for message in messages()],
                         ["READY=1", "RELOADING=1", "READY=1", "STOPPING=1"])
        self.assertIn("STATUS=0 projectors", messages()[0])
        self.assertRegex(messages()[1], r"\nMONOTONIC_USEC=\d+")
        self.launch(env={**environment, "WATCHDOG_USEC": 40000})
        support.wait_until(lambda: messages().count("WATCHDOG=1") >= 5, "five pings")

    def test_sigterm_runs_the_clean_up_and_the_stop_handlers_and_frees_all(self):
        emulator = self.emulator("hw50es", "--power", "on")
        self.site("""
            projector.scene("talk", function()
              local _ <close> = setmetatable({}, { __close = function() p:set("picture_mute", false) end })
              p:set("picture_mute", true)
              projector.log("muted")
              projector.sleep("1h")
            end)
            projector.on("stop", function() p:set("contrast", 11) end)
            """, p=emulator.port)
        daemon, client = self.serve(), self.start("scene", "talk")
        client.wait_for("muted")
        self.assertTrue(serving.is_locked(emulator.port))
        self.assertEqual(daemon.stop().status, 0, str(daemon))
        self.assertEqual(client.wait().status, 1)
        self.assertIn("the daemon is stopping", client.stderr)
        self.assertFalse((self.state / "socket").exists())
        self.assertEqual(self.output("get", "p", "picture_mute", "contrast"), "off\n11\n")
        self.assertEqual([run["status"] for run in self.history()], ["cancelled"])

    def test_a_second_daemon_is_refused_and_leaves_the_first_alone(self):
        self.serve()
        self.assert_fails(["serve"], 1, "a daemon is serving", "already")
        self.projector("reload")

    def test_a_broken_site_ends_it_with_the_line_and_the_fix(self):
        for source, advice in (('\nprojector.scene(“show”, {})', "curly quote"),
                               ('\nprojector.site{ timzone = "UTC" }', "did you mean timezone"),
                               ('\nprojector.schedule{ at = "8:00", sceen = "x" }', "did you mean scene")):
            self.write("site.lua", source.encode())
            for command in ("serve", "check"):
                self.assertRegex(self.projector(command, status=2).stderr, f"site.lua:2: .*{advice}")

    def test_idle_polling_writes_nothing(self):
        emulator = self.emulator("hw50es")
        self.site("""
            projector.scene("on", { p = { power = "on" } })
            projector.scene("off", { p = { power = "off" } })
            projector.hours{ from = "09:00", to = "17:00", open = "on", close = "off" }
            """, p=emulator.port)
        daemon = self.serve("--trace", env=self.set_clock("2030-01-07T10:00:00"))
        daemon.wait_for("on: done")
        self.eval('require("projector.state").flush()')

        def marks():
            return daemon.count(r"^(p:|run) "), [(path.name, path.stat().st_mtime_ns)
                                                 for path in (self.state, *sorted(self.state.iterdir()))]
        before = marks()
        daemon.wait_for_more(r"p > .*power", 10)
        self.assertEqual(marks(), before)

    def chatter(self):
        """A daemon that has written 20 MB to a pipe that nobody reads. Returns it, and the pipe."""
        self.site("""
            projector.on("start", function()
              for n = 1, 2000 do
                projector.log(n, ("x"):rep(4000))
                print(("y"):rep(3000))
                io.stderr:write(("z"):rep(3000), "\\n")
              end
              io.open("done", "w"):close()
            end)
            """)
        reader, writer = os.pipe()
        daemon = self.launch(stdout=writer, stderr=writer)
        os.close(writer)
        pipe = os.fdopen(reader, "rb")
        self.addCleanup(pipe.close)
        support.wait_until((self.directory / "done").exists, "the end of the writing")
        self.projector("reload")
        return daemon, pipe

    def test_a_log_that_nobody_reads_holds_up_neither_the_daemon_nor_its_end(self):
        daemon, _ = self.chatter()
        self.assertEqual(daemon.stop().status, 0)

    def test_a_log_that_is_read_again_says_how_much_is_lost(self):
        (daemon, pipe), lines = self.chatter(), []
        reader = threading.Thread(target=lambda: [lines.append(line) for line in pipe], daemon=True)
        reader.start()
        support.wait_until(lambda: any(b"lines of the log are lost" in line for line in lines), "word of the loss")
        daemon.stop()
        reader.join()
        self.assertLess(sum(map(len, lines)), 3 << 20)
        self.assertIn(b"stopping", lines[-1])

    def test_a_log_whose_reader_has_gone_ends_nothing(self):
        daemon, pipe = self.chatter()
        pipe.close()
        self.projector("reload")
        self.assertEqual(daemon.stop().status, 0)
