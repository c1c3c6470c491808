"""Runs in the daemon: their budgets, their history, and pausing them."""

import serving

TICK = """
    projector.scene("tick", function() end)
    projector.schedule{ at = "*:*:*", scene = "tick" }
"""


class Budgets(serving.TestCase):
    def test_loops_and_hogs_end_with_limit_and_the_schedule_goes_on(self):
        bodies = {
            "plain": "while true do end",
            "caught": "while true do pcall(function() while true do end end) end",
            "own": "while true do coroutine.resume(coroutine.create(function() while true do end end)) end",
            "hog": "local t = {} while true do pcall(function() t[#t + 1] = piece .. #t end) end",
        }
        self.site("projector.site{ limits = { compute = 0.3, memory_mb = 16 } } piece = ('x'):rep(1e6)\n" + "".join(
            f'projector.scene("{name}", function() {body} end)\n' for name, body in bodies.items()) + TICK)
        daemon = self.serve()
        for line, name in enumerate(bodies, 2):
            error = self.json("scene", name, status=1)["error"]
            self.assertEqual(error["code"], "limit")
            daemon.wait_for(f"{name}: failed after .*site.lua:{line}: .*" + ("16 MB" if name == "hog" else "loop"))
        daemon.wait_for_more("tick: done")

    def test_one_piece_may_take_only_a_quarter_of_the_memory(self):
        self.serve()
        self.assert_fails(["eval", "#('x'):rep(65 << 20)"], 1, "in one piece")

    def test_the_schedule_runs_while_a_scene_loops_which_can_be_cancelled(self):
        self.site(TICK + """
            projector.site{ limits = { compute = "1h" } }
            projector.scene("loop", function() while true do end end)
            """)
        daemon, client = self.serve(), self.start("scene", "loop")
        daemon.wait_for("loop: started")
        daemon.wait_for_more("tick: started")
        self.assertIn("loop: cancelled", self.projector("cancel", "Loop").stderr)
        self.assertEqual(client.wait().status, 1)
        self.assert_fails(["cancel", "loop"], 2, "no run")

    def test_blocking_calls_wait_as_tasks_or_name_the_call_to_use(self):
        self.site("""
            projector.scene("shell", function()
              local wait = "until [ -e go ]; do sleep 0.01; done"
              return projector.parallel(
                function() return select(3, os.execute(wait .. "; exit 3")) end,
                function() return io.popen(wait .. "; echo piped"):read("l") end,
                function() projector.sleep(0.05) io.open("go", "w"):close() end)
            end)
            projector.scene("read", function() return io.read() end)
            projector.scene("exit", function() os.exit(0) end)
            """)
        self.serve()
        self.assertEqual(self.output("scene", "shell"), "3\tpiped\tnil\n")
        self.assert_fails(["scene", "read"], 1, "projector.store.get")
        self.assert_fails(["scene", "exit"], 1, "use return")
        self.projector("reload")


class History(serving.TestCase):
    def test_a_run_has_its_trigger_steps_and_error_with_and_without_the_daemon(self):
        self.site('projector.scene("show", function() p:set("power", "on") error("no film") end)',
                  p=self.emulator("hw50es").port)
        daemon = self.serve()
        self.assertEqual(self.history(), [])
        self.projector("scene", "show", status=1)
        served = [self.output("history", *words) for words in ([], ["1"], ["--json", "1"])]
        self.assertRegex(served[0], r"\A1  \S+ \S+  show  command line  failed after .*site.lua:2: no film\n\Z")
        self.assertRegex(served[1], r"\n +\+\d+\.\d s +\S+ s +p: .*power")
        daemon.stop()
        self.assertEqual([self.output("history", *words) for words in ([], ["1"], ["--json", "1"])], served)
        self.assert_fails(["history", "2"], 2, "no run 2")

    def test_it_says_why_a_due_run_did_not_start(self):
        self.site("""
            projector.scene("show", function() projector.sleep("1h") end)
            projector.schedule{ at = "08:00", scene = "show", except = "2030-01-09" }
            """, p="emulator")
        clock = self.set_clock("2030-01-07T08:00:00")
        daemon = self.serve(env=clock)
        daemon.wait_for("show: started")
        for day, reason in (("08", "its run 1 was still under way"), ("09", "except 2030-01-09")):
            self.set_clock(f"2030-01-{day}T08:00:00")
            daemon.wait_for("show: did not start: " + reason)
        daemon.stop()
        self.set_clock("2030-01-10T12:00:00")
        self.serve(env=clock).wait_for("did not start")
        self.assertRegex(self.output("history", "show"),
                         "(?s)cancelled.*still under way.*except.*the engine was not running, and it was too late")

    def test_a_pause_lasts_across_a_restart_and_hours_then_catch_up(self):
        self.site("""
            projector.site{ timezone = "Asia/Tokyo" }
            for _, name in ipairs{ "open", "close", "chime" } do projector.scene(name, function() end) end
            projector.hours{ from = "09:00", to = "17:00", open = "open", close = "close" }
            projector.schedule{ at = "17:30", scene = "chime", catch_up = "10m" }
            """, p="emulator")
        clock = self.set_clock("2030-01-07T07:00:00")
        self.assertRegex(self.output("pause", "--for", "1m", env=clock), r"^paused until 2030-01-07T16:0.*\+09:00")
        self.assertEqual(self.output("resume", env=clock), "resumed\n")
        daemon = self.serve(env=clock)
        daemon.wait_for("open: done")
        self.assertRegex(self.output("pause"), r"^paused until 2030-01-07T20:0.*\+09:00")
        daemon.kill()
        self.set_clock("2030-01-07T08:29:59")
        daemon = self.serve(env=clock)
        daemon.wait_for("close: did not start: the schedule is paused")
        daemon.wait_for("chime: did not start")
        self.set_clock("2030-01-07T11:05:00")
        daemon.wait_for("close: done")
        self.assertEqual([daemon.count(fact) for fact in ("has resumed", "started by")], [1, 1])
