"""Loading the site anew."""

import signal

import serving
import support

GOOD = """
    projector.site{ timezone = "Asia/Tokyo", limits = { compute = 0.5, memory_mb = 16, request = 7 } }
    projector.model{ id = "own", extends = "hw50es", items = { first = { code = 0x00A1, values = { a = 0 } } } }
    projector.scene("tell", function()
      local own = projector.open("own@emulator")
      return os.date("%z"), require("projector.task.limits").request, own:has("first"), own:has("second")
    end)
"""
CHANGED = GOOD.replace("Asia/Tokyo", "Asia/Kolkata").replace("= 7", "= 8").replace("{ first", "{ second")


class Reload(serving.TestCase):
    def test_it_is_all_or_nothing(self):
        self.site(GOOD)
        daemon = self.serve()
        for ending, problem in (
            ("end", "site.lua:7: "), ('projector.schedule{ at = "8:00", scene = "tel" }', "did you mean tell"),
            ("while true do pcall(function() while true do end end) end", "site.lua:7: .*endless loop"),
            ("local t, piece = {}, ('x'):rep(1e6) for n = 1, 1e9 do t[n] = piece .. n end", "more than 16 MB"),
            ("projector.sleep(1)", "only declares"), ("os.exit(0)", "os.exit"),
        ):
            self.site(CHANGED + "    " + ending)
            self.assertRegex(self.projector("reload", status=2).stderr, problem)
            daemon.wait_for("not reloaded, so the old site goes on: .*" + problem)
            self.assertEqual(self.output("scene", "tell"), "+0900\t7\ttrue\tfalse\n")
        (self.directory / "site.lua").unlink()
        daemon.send(signal.SIGHUP)
        daemon.wait_for("not reloaded.*cannot read")
        self.site(CHANGED)
        daemon.send(signal.SIGHUP)
        daemon.wait_for(" reloaded: ")
        self.assertEqual(self.output("scene", "tell"), "+0530\t8\tfalse\ttrue\n")
        self.site('projector.scene("tell", function() return os.date("%z"), '
                  'require("projector.task.limits").request end)')
        self.projector("reload")
        self.assertEqual(self.output("scene", "tell"), "+0000\t15\n")

    def test_a_run_finishes_on_its_own_code_and_the_mode_holds_by_name(self):
        source = """
            projector.scene("show", function()
              repeat projector.sleep(0.01) until io.open("go")
              return require("edition")
            end)
            require("edition")
            """
        self.site(source)
        self.write("edition.lua", "return 'old'")
        daemon, first = self.serve(), self.start("scene", "show")
        daemon.wait_for("show: started")
        self.write("edition.lua", "return 'new'")
        self.projector("reload")
        second = self.start("eval", """
            projector.spawn(function() projector.sleep(0.05) io.open("go", "w"):close() end)
            return projector.run("show")""")
        self.assertEqual((first.wait().stdout, second.wait().stdout), ("old\n", "old\n"))
        self.assertEqual(self.output("scene", "show"), "new\n")
        self.assertEqual(len(self.history()), 2)

    def test_unchanged_links_stay_open_and_dropped_ones_are_freed(self):
        kept, dropped, changed = (self.emulator("hw50es").port for _ in range(3))
        endless = 'projector.scene("endless", function() projector.sleep("1h") end)'
        self.site(endless, kept=kept, dropped=dropped, changed=changed)
        daemon = self.serve("--trace")
        self.start("scene", "endless")
        daemon.wait_for_count(": online|endless: started", 4)
        self.site(endless, kept=kept, changed=changed + "?reply_timeout=9")
        self.projector("reload")
        support.wait_until(lambda: not serving.is_locked(dropped), "the dropped port")
        daemon.wait_for_count("changed: online", 2)
        daemon.wait_for_more("kept > ", 3)
        self.assertEqual([daemon.count(fact) for fact in ("kept - opened", "kept: online", ": offline")], [1, 1, 0])

    def test_no_schedule_or_handler_is_lost_or_doubled_and_old_sites_are_collected(self):
        self.site("""
            ballast = ("x"):rep(100000)
            local count = 0
            projector.scene("tick", function() end, { mode = "parallel" })
            projector.scene("open", function() p:get("power") end)
            projector.scene("close", function() end)
            projector.schedule{ at = "*:*:*", scene = "tick" }
            projector.hours{ from = "09:00", to = "17:00", open = "open", close = "close" }
            p:on("contrast", function() projector.log("heard") end)
            """, p=self.emulator("hw50es", "--power", "on").port)
        daemon = self.serve(env=self.set_clock("2030-01-07T10:00:00"))
        daemon.wait_for("tick: done")
        churn = """
            local began, count = projector.now(), 0
            repeat
              require("projector.daemon").reload()
              projector.sleep(0.005)
              count = count + 1
            until count >= 50 and projector.now() > began + 1.2"""
        weigh = "for _ = 1, 4 do collectgarbage() end return collectgarbage('count')"
        self.eval(churn)
        before = float(self.eval(weigh))
        self.eval(churn)
        self.assertLess(float(self.eval(weigh)) - before, 400)
        self.projector("set", "p", "contrast", "12")
        daemon.wait_for("heard")
        daemon.wait_for_more("tick: done")
        daemon.stop()
        self.assertEqual([daemon.count(fact) for fact in ("heard", "open: started", "did not start")], [1, 1, 0])
        seconds = [int(run["started"]) for run in self.history("tick")]
        self.assertEqual(sorted(set(seconds[1:])), seconds[1:])
        self.assertGreaterEqual(len(seconds), 3)
