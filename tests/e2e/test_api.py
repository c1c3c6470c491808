"""The routes of the HTTP API, as a client uses them."""

import json

import support
import web
from web import ODD_DEVICE, ODD_SCENE, quote

# Debian's own Python, which has Debian's packages.
PARSE_METRICS = ["/usr/bin/python3", "-c", """
import json, sys
from prometheus_client.parser import text_string_to_metric_families as parse
json.dump([[*sample[:3], family.type] for family in parse(sys.stdin.read()) for sample in family.samples], sys.stdout)
"""]
DEAD = 'projector.open{ name = "dead", model = "hw50es", port = "/nonexistent/tty?password=hunter22", poll = 0.1 }\n'


class Devices(web.TestCase):
    def test_state_follows_the_projector(self):
        self.serve(DEAD)
        support.wait_until(lambda: "lamp_hours" in self.ok("GET", "devices/hall")["state"], "the first poll")
        self.at_emulator("poke", "input", "component")
        support.wait_until(lambda: self.ok("GET", "devices/HALL")["state"]["input"] == "component", "the change")
        self.daemon.wait_for("dead: offline")
        hall, _, dead = self.ok("GET", "devices")["devices"]
        self.assertEqual((hall["online"], hall["state"]["power"], hall["state"]["faults"]), (True, "on", []))
        self.assertEqual((dead["online"], dead["state"], dead["age"], dead["port"]),
                         (False, {}, None, "/nonexistent/tty"))
        self.assertRegex(dead["offline_since"], r"T.*\+0[12]:00$")
        detail = self.ok("GET", "devices/hall")
        self.assertIn({"name": "contrast", "kind": "int", "access": "rw", "group": "picture", "min": 0, "max": 100},
                      detail["items"])
        self.assertIn("menu", detail["keys"])

    def test_items_and_keys(self):
        self.serve()
        self.assertEqual(self.ok("PUT", "devices/hall/items/Input", {"value": "HDMI 2"}),
                         {"device": "hall", "item": "input", "value": "hdmi2", "age": 0})
        self.assertEqual(self.at_emulator("peek", "input"), "hdmi2")
        self.assertIs(self.ok("PUT", "devices/hall/items/picture_mute", {"value": False})["value"], False)
        self.ok("PUT", "devices/hall/items/contrast", {"value": 70})
        self.at_emulator("poke", "contrast", 20)
        self.assertEqual(self.ok("GET", "devices/hall/items/contrast?max_age=1h")["value"], 70)
        self.assertEqual(self.ok("GET", "devices/hall/items/contrast")["value"], 20)
        self.ok("POST", "devices/hall/keys/contrast_up", {"times": 2})
        self.assertEqual(self.ok("GET", "devices/hall/items/contrast?max_age=0")["value"], 22)

    def test_refusals_say_what_is_wrong(self):
        self.serve(DEAD)
        contrast = "devices/hall/items/contrast"
        for request, *expected in (
            (("GET", "devices/hal"), 404, "not_found", "did you mean hall"),
            (("GET", "devices/%ff%00"), 404, "not_found"),
            (("GET", "devices/hall/items/contrst"), 404, "unknown_item", "did you mean contrast"),
            (("POST", "devices/hall/keys/nope"), 404, "unknown_item"),
            (("PUT", contrast, {"value": 101}), 400, "bad_value", "0 to 100"),
            (("PUT", contrast, {"value": None}), 400, "bad_value", '{"value"'),
            (("PUT", contrast, {"valeu": 1}), 400, "bad_value", "did you mean value"),
            (("PUT", contrast, "50"), 400, "bad_value", "JSON object"),
            (("PUT", contrast, "{"), 400, "bad_value", "line 1"),
            (("PUT", contrast + "?wiat=false", {"value": 1}), 400, "bad_value", "did you mean wait"),
            (("PUT", "devices/hall/items/lamp_hours", {"value": 1}), 400, "read_only"),
            (("PUT", f"devices/{quote(ODD_DEVICE)}/items/hue", {"value": 1}), 409, "not_applicable", "is off"),
            (("GET", "devices/dead/items/power"), 502, "unreachable"),
            (("POST", "scenes/flim"), 404, "not_found", "did you mean film"),
            (("GET", "runs/999"), 404, "not_found"),
            (("DELETE", "runs/x"), 404, "not_found"),
            (("GET", "schedule?for=400d"), 400, "bad_value", "366d"),
            (("GET", "/panel/../projector/api.lua"), 404, "not_found"),
            (("DELETE", contrast), 405, "method_not_allowed", "GET, PUT"),
        ):
            with self.subTest(request):
                self.assert_refused(self.ask(*request), *expected)

    def test_a_write_that_does_not_wait_tells_of_its_failure_in_the_stream(self):
        self.serve(DEAD)
        events = self.events()
        self.ok("PUT", "devices/dead/items/power?wait=false", {"value": "on"}, status=202)
        self.assertEqual(events.wait_for("failure")["error"]["device"], "dead")

    def test_a_newer_write_replaces_one_that_waits(self):
        self.serve("""
            local slow = projector.open{ name = "slow", model = "hw50es", port = "emulator?speed=0.01&power=warming" }
            projector.scene("writes", function() return slow.emulator.counts.writes end)
            """)
        path = "devices/slow/items/contrast"
        self.ok("PUT", path + "?wait=false", {"value": 1}, status=202)
        # Requests on several connections have no order, so all but the last to arrive are replaced.
        waiting = [self.send("PUT", path, {"value": value}) for value in range(20)]
        for _ in range(19):
            older = support.wait_until(lambda: next(filter(web.has_answer, waiting), None), "an answer")
            waiting.remove(older)
            self.assert_refused(web.Answer.read(older), 409, "superseded")
        self.assert_refused(self.ask("PUT", path, {"value": 500}), 400, "bad_value")
        self.assertEqual(self.ok("POST", "scenes/writes?wait=true")["result"], 0)
        self.assertFalse(web.has_answer(waiting[0]), "a wrong value must replace nothing")
        self.daemon.stop()
        self.assert_refused(web.Answer.read(waiting[0]), 503, "busy", "stopping")

    def test_the_last_value_of_a_drag_holds(self):
        self.serve('projector.scene("writes", function() return hall.emulator.counts.writes end)')
        self.at_emulator("fault", "slow=0.3")
        put = "PUT /api/v1/devices/hall/items/hue{} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 12\r\n{}\r\n{}"
        drag = [put.format("?wait=false", "", f'{{"value":{value}}}') for value in range(10, 60)]
        drag.append(put.format("", "Connection: close\r\n", '{"value":99}'))
        with self.raw("".join(drag).encode()).makefile() as answers:
            self.assertIn("200 OK", answers.read())
        self.assertEqual(self.at_emulator("peek", "hue"), 99)
        self.assertLess(self.ok("POST", "scenes/writes?wait=true")["result"], 25)


class Runs(web.TestCase):
    def test_a_run_from_start_to_history(self):
        self.serve()
        events = self.events()
        answer = self.ask("POST", "scenes/film", {"args": {"input": "component"}})
        self.assertEqual(answer.status, 202)
        events.wait_for("run", id=answer.data["id"], status="done")
        run = self.ok("GET", answer.headers["Location"])
        self.assertEqual((run["trigger"], [step["text"] for step in run["steps"]]), ("http", ["hall: input component"]))
        self.assertEqual(self.ok("POST", "scenes/film?wait=true", {"args": {"input": None}})["result"],
                         {"input": "hdmi2"})
        events.wait_for("change", device="hall", item="input", value="hdmi2", before="component")
        failed = self.ask("POST", "scenes/broken?wait=true")
        self.assert_refused(failed, 500, "script", "the screen is stuck")
        newest, = self.ok("GET", "runs?limit=1&scene=FILM")["runs"]
        self.assertEqual(self.ok("GET", f"runs?scene=film&before={newest['id']}")["runs"], [run])

    def test_a_run_outlives_its_client_until_it_is_stopped(self):
        self.serve()
        events, client = self.events(), self.send("POST", "scenes/long?wait=true")
        run = events.wait_for("run", doing="hall: wait for lamp_hours")
        client.close()
        self.assertEqual(self.ok("POST", "scenes/long", status=202)["id"], run["id"])
        self.assertEqual([scene["name"] for scene in self.ok("GET", "scenes")["scenes"] if scene["runs"]], ["long"])
        for _ in range(2):
            self.assertEqual(self.ok("DELETE", f"runs/{run['id']}")["status"], "cancelled")

    def test_the_schedule_and_its_pause(self):
        self.serve('projector.hours{ from = "09:00", to = "17:00", open = "nothing", close = "idle" }')
        events, schedule = self.events(), self.ok("GET", "schedule?for=2d&limit=3")
        self.assertEqual({run["time"][11:16] for run in schedule["runs"]}, {"04:00", "09:00", "17:00"})
        self.assertEqual({(span["from"][11:16], span["to"][11:16]) for span in schedule["hours"][0]["spans"]},
                         {("09:00", "17:00")})
        self.assertEqual((schedule["more"], schedule["paused"]), (True, False))
        paused = self.ok("PUT", "schedule/pause", {"for": "90m"})
        self.assertEqual(events.wait_for("pause", paused=True), paused)
        self.assertEqual(self.ok("GET", "schedule")["until"], paused["until"])
        self.assertEqual(self.ok("DELETE", "schedule/pause"), {"paused": False, "until": None})

    def test_a_quiet_stream_has_a_heartbeat(self):
        self.serve()
        lines = self.events().lines()
        support.wait_until(lambda: next(lines) == ": heartbeat", "a heartbeat")


class Names(web.TestCase):
    def test_odd_names_in_routes_events_and_metrics(self):
        self.serve()
        events = self.events()
        self.ok("PUT", f"devices/{quote(ODD_DEVICE)}/items/power", {"value": "on"})
        events.wait_for("change", device=ODD_DEVICE, value="on")
        self.assertEqual(self.ok("GET", "devices/" + quote(ODD_DEVICE).replace("%2B", "+"))["name"], ODD_DEVICE)
        self.ok("POST", f"scenes/{quote(ODD_SCENE)}?wait=true")
        self.assertEqual([run["scene"] for run in self.ok("GET", "runs?scene=" + quote(ODD_SCENE))["runs"]],
                         [ODD_SCENE])
        support.wait_until(lambda: "lamp_hours" in self.ok("GET", "devices/hall")["state"], "the first poll")
        parser = self.spawn(*PARSE_METRICS, input=self.ask("GET", "/metrics").text).wait()
        self.assertEqual(parser.status, 0, parser)
        samples = json.loads(parser.stdout)
        for sample in (
            ["projector_device_power", {"device": ODD_DEVICE, "state": "on"}, 1, "gauge"],
            ["projector_device_power", {"device": ODD_DEVICE, "state": "off"}, 0, "gauge"],
            ["projector_device_lamp_seconds", {"device": "hall"}, 3600000, "gauge"],
            ["projector_runs_total", {"scene": ODD_SCENE, "status": "done"}, 1, "counter"],
            ["projector_event_streams", {}, 1, "gauge"],
        ):
            self.assertIn(sample, samples)
