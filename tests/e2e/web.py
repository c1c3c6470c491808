"""What the tests of the HTTP API and of the panel share: a served site, and a client."""

import contextlib
import dataclasses
import http.client
import json
import select
import socket
import time
import urllib.parse

import support

TOKEN = "correct-horse-battery"
ODD_DEVICE = "Büro <script>\"a\"/'b'+#1 50%?\\"
ODD_SCENE = "<img src=x onerror=alert(1)> é \"1/2\" + #x"

SITE = """
projector.site{ name = "test house", timezone = "Europe/Berlin", http = HTTP }
local hall = projector.open{ name = "hall", model = "hw50es", port = "emulator?speed=1000&power=on", poll = 0.1 }
projector.open{ name = [[ODD_DEVICE]], model = "vw1100es", port = "emulator?speed=1000", poll = 0.1 }

projector.scene("film", function(args)
  hall:set("input", args.input or "hdmi2")
  return { input = hall:get("input") }
end)
projector.scene([[ODD_SCENE]], function() end)
projector.scene("broken", function() error("the screen is stuck") end)
projector.scene("long", function() hall:wait("lamp_hours", 1, "1h") end)
projector.scene("queue", function() projector.sleep("1h") end, { mode = "queued" })
-- A person at the projector: { args = { "poke", "input", "hdmi1" } }
projector.scene("emulator", function(args) return hall.emulator[args[1]](hall.emulator, args[2], args[3]) end)
projector.scene("nothing", function() end)
projector.scene("idle", function() end)
projector.schedule{ at = "daily 04:00", scene = "nothing" }
""".replace("ODD_DEVICE", ODD_DEVICE).replace("ODD_SCENE", ODD_SCENE)


def quote(name):
    return urllib.parse.quote(name, safe="")


def has_answer(connection):
    return bool(select.select([connection.sock], [], [], 0)[0])


@dataclasses.dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    text: str

    @classmethod
    def read(cls, connection):
        response = connection.getresponse()
        return cls(response.status, response.headers, response.read().decode())

    @property
    def data(self):
        return json.loads(self.text)


class Events:
    """An event stream. `seen` has each event so far, as its name and its data."""

    def __init__(self, connection):
        self.connection, self.response, self.seen = connection, connection.getresponse(), []

    def close(self):
        self.response.close()
        self.connection.close()

    def lines(self):
        return (line.decode().rstrip("\n") for line in self.response)

    def wait_for(self, name, **members):
        event, deadline = None, time.monotonic() + support.PATIENCE_SECONDS
        for line in self.lines():
            if line.startswith("event: "):
                event = line.removeprefix("event: ")
            elif line.startswith("data: "):
                data = json.loads(line.removeprefix("data: "))
                self.seen.append((event, data))
                if event == name and members.items() <= data.items():
                    return data
            if time.monotonic() > deadline:
                break
        raise AssertionError(f"no event {name} with {members} among {self.seen}")


class TestCase(support.TestCase):
    token = None

    def write_site(self, extra="", listen="127.0.0.1:0", token=None, settings=None):
        settings = settings or f'{{ listen = "{listen}", token = {json.dumps(token) if token else "nil"} }}'
        self.site(SITE.replace("HTTP", settings) + extra)

    def serve(self, extra="", token=None, env=None, **options):
        self.write_site(extra, token=token, **options)
        self.token, self.daemon = token, self.start("serve", env=env)
        self.port = int(self.daemon.wait_for(r"the panel is at http://.*:(\d+)/")[1])
        self.daemon.wait_for("serving ")

    def connect(self, source="127.0.0.1"):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, support.PATIENCE_SECONDS, (source, 0))
        self.addCleanup(connection.close)
        return connection

    def send(self, method, path, body=None, headers=None, source="127.0.0.1"):
        """Returns the connection, with the answer unread. A header that is None is left out."""
        path = path if path.startswith("/") else "/api/v1/" + path
        headers = {"Authorization": self.token and "Bearer " + self.token, **(headers or {})}
        connection = self.connect(source)
        connection.request(method, path, json.dumps(body) if isinstance(body, (dict, list)) else body,
                           {name: value for name, value in headers.items() if value is not None})
        return connection

    def ask(self, *words, **options):
        with contextlib.closing(self.send(*words, **options)) as connection:
            return Answer.read(connection)

    def ok(self, *words, status=200, **options):
        answer = self.ask(*words, **options)
        self.assertEqual(answer.status, status, answer.text)
        return answer.data

    def assert_refused(self, answer, status, code, fragment=""):
        self.assertEqual((answer.status, answer.data["error"]["code"]), (status, code), answer.text)
        self.assertIn(fragment, answer.data["error"]["message"])

    def events(self):
        events = Events(self.send("GET", "events"))
        self.addCleanup(events.close)
        self.assertEqual((events.response.status, events.response.headers["Content-Type"]), (200, "text/event-stream"))
        events.wait_for("site")
        return events

    def at_emulator(self, *args):
        return self.ok("POST", "scenes/emulator?wait=true", {"args": args})["result"]

    def raw(self, sent=b""):
        client = socket.create_connection(("127.0.0.1", self.port), support.PATIENCE_SECONDS)
        self.addCleanup(client.close)
        client.sendall(sent)
        return client
