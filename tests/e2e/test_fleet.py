"""Several daemons on one broker."""

import json
import signal

import broker
import support

SITE = """
local p = projector.open{ name = "main", model = "hw50es", port = "emulator?speed=1000&power=on" }
projector.scene("tick", function() end)
projector.schedule{ at = "*:*:*", scene = "tick" }
projector.scene("greet", function(args)
  if args.not_at == NAME then error("not here") end
  return { from = NAME }
end, { mode = "parallel" })
projector.scene("long", function()
  while not may_end do projector.sleep(0.02) end
end)
projector.scene("end", function() may_end = true end)
"""


class Fleet(broker.TestCase):
    def setUp(self):
        super().setUp()
        self.broker = broker.Broker(self)

    def member(self, name):
        return self.serve(self.site_of(name, self.broker.url, f'local NAME = "{name}"' + SITE, folder=name))

    def words(self, *words):
        return "fleet", *words, "--broker", self.broker.url, *([] if "--patience" in words else ["--patience", 60])

    def statuses(self, *words, status=0):
        result = self.json(*self.words(*words), status=status)
        return {entry["site"]: entry["status"] for entry in (result["results"] if status else result)}

    def expect_state(self, *names):
        seen = self.broker.watch()
        for name in names:
            seen.expect(f"projector/{name}/status", "online")
            seen.expect(f"projector/{name}/main/power", "on")
            seen.json(f"homeassistant/button/projector_{name}/scene_greet/config")
        return seen

    def expect_ticks(self, *daemons):
        for daemon, count in [(daemon, daemon.stderr.count("tick: done")) for daemon in daemons]:
            support.wait_until(lambda: daemon.stderr.count("tick: done") > count, lambda: f"a tick of {daemon}")

    def test_three_sites_outlast_a_death_and_the_broker(self):
        east, north, west = map(self.member, ("east", "north", "west"))
        self.expect_ticks(east, north, west)
        self.broker.start()
        seen = self.expect_state("east", "north", "west")
        self.assertEqual(self.statuses("status"), {"east": "online", "north": "online", "west": "online"})
        results = self.json(*self.words("scene", "greet", "not_at=north"), status=1)["results"]
        self.assertEqual([(entry["status"], entry.get("result")) for entry in results],
                         [("done", {"from": "east"}), ("failed", None), ("done", {"from": "west"})])
        self.assertEqual(results[1]["error"]["message"], "not here")
        self.assertEqual(self.statuses("scene", "nothing", "--sites", "East", status=1), {"east": "refused"})

        north.stop(signal.SIGKILL)
        seen.expect("projector/north/status", "offline")
        report = self.projector("fleet", "status", "--site", "east", "--patience", 60, status=1)
        self.assertRegex(report.stdout, r"\Aeast +online +main on.*\nnorth +offline .*\nwest +online +main on.*\n\Z")
        self.assertIn("north (offline)", report.stderr)

        # A scene outlasts the broker, and its result arrives all the same.
        caller = self.start("--json", *self.words("scene", "long", "--sites", "east"))
        east.wait_for("long: started by fleet")
        self.broker.kill()
        self.projector("scene", "end", "--site", "east/site.lua")
        self.expect_ticks(east, west)
        self.broker.start()
        self.expect_state("east", "west")
        self.assertEqual(json.loads(caller.wait().stdout)[0]["status"], "done")
        self.assertEqual(east.stderr.count("long: started"), 1)
        self.assertEqual(self.statuses("scene", "greet", "--sites", "east,north,west", status=1),
                         {"east": "done", "north": "unknown", "west": "done"})

    def test_every_wait_ends(self):
        self.broker.start()
        self.assert_fails(self.words("status"), 1, "there is no site")
        east = self.member("east")
        self.expect_state("east")
        east.send(signal.SIGSTOP)
        self.addCleanup(east.send, signal.SIGCONT)
        self.assertEqual(self.statuses("scene", "greet", "--patience", 0.2, status=1), {"east": "silent"})
        east.send(signal.SIGCONT)
        self.assertEqual(self.statuses("scene", "long", "--timeout", 0.1, status=1), {"east": "running"})
        self.assertNotIn("greet", east.stderr)

        replies = self.broker.watch()
        caller = self.start("--json", *self.words("scene", "long"))
        replies.until(lambda: any('"status":"running"' in payload for _, payload in replies.messages), "the start")
        east.stop()
        self.assertEqual(json.loads(caller.wait().stdout)["results"][0]["status"], "cancelled")

    def test_a_request_runs_once_and_never_late(self):
        def ask(name, count, **fields):
            self.broker.publish("projector/east/fleet/request", json.dumps({"id": name, **fields}))
            return seen.json(f"projector/east/fleet/reply/{name}", count)

        self.broker.start()
        east = self.member("east")
        seen = self.expect_state("east")
        request = {"op": "scene", "scene": "greet", "ticket": ask("a", 1, op="prepare", within=60)["ticket"]}
        self.assertEqual(ask("a", 3, **request)["status"], "done")
        self.assertEqual(ask("a", 4, **request)["status"], "done")
        self.assertEqual(ask("b", 1, **request)["status"], "refused")
        late = ask("c", 1, op="prepare", within=0.00001)["ticket"]
        self.assertIn("too late", ask("c", 2, op="scene", scene="greet", ticket=late)["error"]["message"])
        self.assertEqual(east.stop().stderr.count("greet: started"), 1)

        seen.expect("projector/east/status", "offline")
        east = self.member("east")
        seen.expect("projector/east/status", "online")
        ask("a", 5, op="prepare")
        self.assertEqual(ask("a", 6, **request)["status"], "refused")
        self.assertNotIn("greet", east.stderr)
