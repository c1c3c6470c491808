"""The daemon through kills, wrong clocks and failing disks."""

import os
import random
import re
import resource
import time

import serving
import support

HOURS = """
    projector.scene("open", { p = { power = "on" } })
    projector.scene("close", { p = { power = "off" } })
    projector.hours{ from = "09:00", to = "17:00", open = "open", close = "close" }
"""
SCHEDULES = """
    projector.scene("morning", function() end)
    projector.schedule{ at = "08:00", scene = "morning" }
"""


class Restarts(serving.TestCase):
    def test_a_kill_at_any_point_loses_no_value_repeats_no_run_and_leaves_the_room_right(self):
        seed = int(os.environ.get("SEED", 1))
        chance, emulator = random.Random(seed), self.emulator("hw50es", speed=200)
        self.site(HOURS + """
            local function note(...) io.open("notes", "a"):write(...):close() end
            projector.scene("once", function() note("ran ", os.date("%d"), "\\n") end)
            projector.schedule{ at = "09:30", scene = "once", catch_up = "12h" }
            projector.on("start", function()
              note("found ", projector.store.get("n") or 0, "\\n")
              while true do
                local n = (projector.store.get("n") or 0) + 1
                projector.store.set("n", n)
                note("stored ", n, "\\n")
              end
            end)
            """, p=emulator.port)
        for day, hour, power in (("07", "10", "on"), ("08", "18", "off")):
            clock = self.set_clock(f"2030-01-{day}T{hour}:00:00")
            for _ in range(int(os.environ.get("KILLS", 5))):
                daemon = self.launch(env=clock)
                if chance.random() < 0.8:
                    daemon.wait_for("serving")
                time.sleep(chance.random() ** 3 * 0.3)
                daemon.kill()
            daemon = self.serve(env=clock)
            self.eval(f'p:wait("power", "{power}")')
            daemon.stop()
        notes, stored = (self.directory / "notes").read_text(), 0
        for word, number in re.findall(r"(found|stored) (\d+)", notes):
            self.assertGreaterEqual(int(number), stored, f"{word}, with seed {seed}")
            stored = int(number)
        self.assertGreater(stored, 0)
        self.assertIn(re.findall(r"ran (\d+)", notes), (["07", "08"], ["07"], ["08"], []))
        self.assertNotIn("running", [run["status"] for run in self.history()])
        self.assertEqual(emulator.counts()["strikes"], 1)

    def test_a_run_that_a_kill_cut_short_is_called_interrupted(self):
        self.site("""
            projector.scene("long", function() projector.store.set("a", 1) print("begun") projector.sleep("1h") end)
            """)
        daemon, client = self.serve(), self.start("scene", "long")
        client.wait_for("begun", "stdout")
        daemon.kill()
        self.assertEqual(client.wait().status, 1)
        self.assertIn("went away", client.stderr)
        self.serve()
        self.assertRegex(self.output("history"), r"\A1 .* long +command line +interrupted")

    def test_a_board_that_boots_in_1970_fires_no_backlog(self):
        self.site(HOURS + SCHEDULES, p=self.emulator("hw50es").port)
        daemon = self.serve(env=self.set_clock("1970-01-01T10:00:00"))
        daemon.wait_for("nothing is due until it is set")
        self.set_clock("2030-01-09T22:00:00")
        daemon.wait_for("close: done")
        self.assertEqual(daemon.count("the clock jumped forward"), 1)
        self.assertEqual([run["scene"] for run in self.history()], ["close"])

    def test_a_run_in_2098_blocks_nothing_and_a_sleep_ignores_the_jump(self):
        self.site(SCHEDULES + 'projector.scene("nap", function() projector.sleep("1h") end)', p="emulator")
        daemon = self.serve(env=self.set_clock("2098-01-06T08:00:00"))
        daemon.wait_for("morning: done")
        self.start("scene", "nap")
        daemon.wait_for("nap: started")
        for moment in ("2030-01-09T22:00:00", "2030-01-10T08:00:00", "2030-01-10T07:59:59",
                       "2030-01-11T12:00:00"):
            if moment.endswith("59"):
                self.set_clock("2030-01-10T06:00:00")
                daemon.wait_for_more("jumped back")
            before = daemon.count("the clock jumped")
            self.set_clock(moment)
            daemon.wait_for_count("the clock jumped", before + 1)
            if moment.endswith("59"):
                self.eval('repeat projector.sleep(0.05) until os.date("%H:%M:%S") > "08:00:00"')
        self.assertEqual([(run["scene"], run["status"]) for run in self.history() if run["status"] != "skipped"],
                         [("morning", "done"), ("nap", "running"), ("morning", "done")])
        self.assertRegex(self.history()[-1]["reason"], "the clock jumped over it")

    def test_a_full_disk_is_reported_and_the_projectors_still_switch(self):
        self.site(HOURS, p=self.emulator("hw50es").port)
        reader, writer = os.pipe()
        log = self.spawn("sh", "-c", "exec cat >&2", stdin=reader, kind=serving.Daemon)
        daemon = self.launch(env=self.set_clock("2030-01-07T08:00:00"), stderr=writer,
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY)))
        os.close(reader)
        os.close(writer)
        log.wait_for("close: done")
        self.set_clock("2030-01-07T08:59:59")
        log.wait_for("open: done")
        self.assertEqual(self.output("get", "p", "power"), "on\n")
        self.assertEqual([log.count(f"^{start}cannot use .*state.db") for start in ("", "alert state: ")], [1, 1])
        self.assertIn("only until the daemon stops", self.projector("pause").stderr)
        resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        self.assertEqual(daemon.stop().status, 0)
        self.assertEqual([run["scene"] for run in self.history()], ["close", "open"])

    def test_a_damaged_database_is_reported_and_kept_and_the_projectors_still_switch(self):
        self.site(HOURS, p=self.emulator("hw50es").port)
        self.projector("resume")
        self.state.mkdir(exist_ok=True)
        rubbish = random.Random(1).randbytes(20000)
        for name in ("state.db", "unsynced"):
            (self.state / name).write_bytes(rubbish)
        daemon = self.serve(env=self.set_clock("2030-01-07T10:00:00"))
        daemon.wait_for("open: done")
        self.assertEqual((self.state / "state.db.damaged-1").read_bytes(), rubbish)
        support.wait_until(lambda: self.eval('require("projector.state").flush()') == "true", "a quiet disk")
        (self.state / "state.db").write_bytes(rubbish)
        self.set_clock("2030-01-07T17:00:00")
        daemon.wait_for("close: done")
        daemon.wait_for("damaged again")
        self.assertEqual(self.output("get", "p", "power"), "off\n")
