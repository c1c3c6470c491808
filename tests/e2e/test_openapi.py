"""The OpenAPI description, against real answers of every route."""

import json

import support
import web

EXTRA = """
projector.open{ name = "dead", model = "hw50es", port = "/nonexistent/tty", poll = 0.1 }
projector.open{ name = "small", model = "hc3800", port = "emulator?speed=1000&power=on", poll = false }
projector.hours{ from = "09:00", to = "17:00", open = "nothing", close = "idle" }
"""
DEVICE, ITEM = "/api/v1/devices/{device}", "/api/v1/devices/{device}/items/{item}"


class Description(web.TestCase):
    def sample(self, route, status, sent=None, query="", **names):
        method, path = route.split()
        answer = self.ask(method, path.format(**names) + query, sent)
        self.assertEqual(answer.status, status, answer.text)
        kind = answer.headers.get_content_type()
        body = answer.data if kind == "application/json" else answer.text
        self.samples.append({"route": route, "status": status, "type": kind, "body": body, "sent": sent})
        return body

    def faults(self, description, samples):
        validator = self.spawn("node", support.ROOT / "tests/e2e/clients/openapi.js",
                               input=json.dumps({"description": description, "samples": samples})).wait()
        self.assertEqual(validator.status, 0, validator)
        return validator.stdout.splitlines()

    def test_every_route_answers_as_described(self):
        self.serve(EXTRA, token=web.TOKEN)
        self.samples, events = [], self.events()
        self.samples.append({"route": "GET /api/v1/events", "status": 200, "type": "text/event-stream", "body": ""})
        description = self.sample("GET /api/v1/openapi.json", 200)
        self.daemon.wait_for("dead: offline")
        self.sample("GET /api/v1/devices", 200)
        for device in ("hall", "dead", "small"):
            self.sample("GET " + DEVICE, 200, device=device)
        for item in ("power", "faults", "contrast", "picture_mute"):
            self.sample("GET " + ITEM, 200, device="hall", item=item)
        self.sample("GET " + ITEM, 200, device="small", item="color_temp_contrast")
        self.sample("GET " + ITEM, 502, device="dead", item="power")
        self.sample("PUT " + ITEM, 200, {"value": 7}, device="hall", item="contrast")
        self.sample("PUT " + ITEM, 202, {"value": True}, "?wait=false", device="dead", item="power")
        self.sample(f"POST {DEVICE}/keys/{{key}}", 200, {"times": 2}, device="hall", key="menu")
        self.sample("POST /api/v1/scenes/{scene}", 200, {"args": {"input": "component"}}, "?wait=true", scene="film")
        self.sample("POST /api/v1/scenes/{scene}", 500, query="?wait=true", scene="broken")
        run = self.sample("POST /api/v1/scenes/{scene}", 202, scene="long")["id"]
        events.wait_for("run", doing="hall: wait for lamp_hours")
        for path in ("/", "/healthz", "/metrics", "/api/v1/scenes", "/api/v1/runs", "/api/v1/schedule",
                     "/api/v1/usage"):
            self.sample("GET " + path, 200)
        self.sample("GET /api/v1/runs/{id}", 200, id=run)
        self.sample("DELETE /api/v1/runs/{id}", 200, id=run)
        self.sample("PUT /api/v1/schedule/pause", 200, {"for": 60})
        self.sample("DELETE /api/v1/schedule/pause", 200)
        self.sample(f"PUT {DEVICE}/disabled", 200, {"until": "tomorrow 09:00"}, device="dead")
        self.sample(f"DELETE {DEVICE}/disabled", 200, device="dead")
        self.sample("PUT /api/v1/hours/{day}", 200, {"from": "10:00", "to": "22:00"}, "?room=idle", day="tomorrow")
        self.sample("GET /api/v1/hours", 200)
        self.sample("GET /api/v1/hours/{day}", 200, day="fri")
        self.sample("DELETE /api/v1/hours/{day}", 200, day="tomorrow")
        self.at_emulator("fault", "overheat")
        for name in ("site", "device", "run", "pause", "failure", "change", "online", "fault", "scene_failed",
                     "room", "hours", "alert"):
            if name not in dict(events.seen):
                events.wait_for(name)
        self.sample("GET /api/v1/alerts", 200)
        self.token = None
        self.sample("GET /api/v1/devices", 401)

        described = {f"{method.upper()} {path}" for path, operations in description["paths"].items()
                     for method in operations.keys() - {"parameters"}}
        self.assertEqual({sample["route"] for sample in self.samples}, described)
        self.samples += [{"event": name, "body": data} for name, data in events.seen]
        # One that is wrong, to show that the validator is looking.
        self.samples.append({"event": "pause", "body": {"paused": False, "until": None, "more": 1}})
        self.assertEqual(self.faults(description, self.samples),
                         ["the event pause: data must NOT have additional properties"])
