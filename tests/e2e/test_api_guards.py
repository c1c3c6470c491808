"""Who may use the HTTP API, its limits, and what a reload does to it."""

import contextlib
import re
import socket
import time

import support
import web
from web import TOKEN, Answer

WRONG = {"Authorization": "Bearer " + TOKEN[:-1] + "x"}


class Access(web.TestCase):
    def test_every_route_but_health_and_the_panel_needs_the_token(self):
        self.serve(token=TOKEN)
        paths, open_to_all = self.ok("GET", "openapi.json")["paths"], []
        for path, operations in {**paths, "/nowhere": {"get": 0}}.items():
            for method in operations.keys() - {"parameters"}:
                answer = self.ask(method.upper(), re.sub("{.*?}", "film", path), headers={"Authorization": None})
                if answer.status == 200:
                    open_to_all.append(path)
                else:
                    self.assert_refused(answer, 401, "unauthorized")
                    self.assertIn("Bearer", answer.headers["WWW-Authenticate"])
        self.assertEqual(sorted(open_to_all), ["/", "/healthz"])
        self.assertEqual(self.ok("GET", "runs?scene=film")["runs"], [])
        self.ok("GET", "devices", headers={"Host": "projector.example:8080"})

    def test_wrong_tokens_are_slowed_down_and_other_clients_are_not(self):
        self.serve(token=TOKEN)
        began = time.monotonic()
        guesses = [self.send("GET", "devices", headers={"Authorization": "Bearer " + guess}, source="127.0.0.2")
                   for guess in (TOKEN[:-1], TOKEN + TOKEN, TOKEN.upper())]
        for guess in guesses:
            self.assert_refused(Answer.read(guess), 401, "unauthorized", "wrong")
            self.assertGreaterEqual(time.monotonic() - began, 1)

        def others_pass_during_a_penalty():
            burst = [self.send("GET", "devices", headers=WRONG, source="127.0.0.2") for _ in range(9)]
            self.ok("GET", "devices")
            is_barred = self.ask("GET", "devices", source="127.0.0.2").status == 429
            return sorted(Answer.read(each).status for each in burst) == [401] * 8 + [429] and is_barred
        support.wait_until(others_pass_during_a_penalty, "a ninth guess to be refused")
        self.ok("GET", "devices", source="127.0.0.2")

    def test_foreign_pages_are_refused(self):
        self.serve()
        for headers in (
            {"Origin": "http://elsewhere.example"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"},
            {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"}, {"Host": "localhost.example"},
            {"Host": "127.0.0.1.example"}, {"Host": ""}, {"Sec-Fetch-Site": "cross-site"},
        ):
            with self.subTest(headers):
                self.assert_refused(self.ask("POST", "scenes/film", headers=headers), 403, "forbidden")
        self.assertEqual(self.ok("GET", "runs?scene=film")["runs"], [])
        for host in ("localhost", "LOCALHOST:8080", "[::1]:8080", "127.0.0.9:1"):
            self.ok("GET", "devices", headers={"Host": host, "Origin": "http://" + host})

    def test_no_answer_holds_a_secret(self):
        self.serve(token=TOKEN, env={"KEY": "open-sesame"}, extra=f"""
            local key = projector.secret("KEY")
            projector.scene("tell", function() return {{ [key] = {{ "it is " .. key, "{TOKEN}" }} }} end)
            projector.scene("blurt", function() error("cannot use " .. key) end)
            """)
        events = self.events()
        self.assertEqual(self.ok("POST", "scenes/tell?wait=true")["result"], {"****": ["it is ****", "****"]})
        for text in (self.ask("POST", "scenes/blurt?wait=true").text, self.ask("GET", "runs").text,
                     str(events.wait_for("scene_failed")), str(events.seen)):
            self.assertIn("cannot use ****", text)
            self.assertNotIn("sesame", text)


class Limits(web.TestCase):
    def test_sizes(self):
        self.serve()
        path = "devices/hall/items/hue"
        self.ok("PUT", path, '{"value": 1}'.ljust(65536))
        self.assert_refused(self.ask("PUT", path, headers={"Content-Length": "65537"}), 413, "limit", "65536")
        self.assert_refused(self.ask("PUT", path, iter([b" " * 40000] * 2)), 413, "limit", "65536")
        self.assert_refused(self.ask("GET", path, headers={"Cookie": "x" * 16384}), 431, "limit", "16384")
        self.assert_refused(self.ask("PUT", path, '{"value":' + "[" * 64 + "]" * 64 + "}"), 400, "bad_value", "64 deep")
        self.assert_refused(self.ask("PUT", path, "[" * 60000), 400, "bad_value", "64 deep")
        self.assertRegex(self.raw(b"nonsense\r\n\r\n").recv(100), rb"\A(HTTP/1\.. 4|\Z)")
        self.ok("GET", path)

    def test_stalled_connections_give_way(self):
        self.serve()
        events = self.events()
        stalled = [self.raw(b"GET /healthz HTTP/1.1\r\nHost: loc") for _ in range(255)]
        support.wait_until(lambda: self.ask("GET", "/healthz").status == 200, "a place")
        self.assertEqual(stalled[0].recv(1), b"")
        support.wait_until(lambda: self.ask("POST", "scenes/film").status == 202, "a place")
        events.wait_for("run", scene="film", status="done")

    def test_waiting_runs_requests_and_streams(self):
        self.serve()
        for _ in range(32):
            self.ok("POST", "scenes/queue", status=202)
        for path in ("scenes/queue", "scenes/queue?wait=true"):
            self.assert_refused(self.ask("POST", path), 429, "limit", "32 runs")
        waiting = [self.send("POST", "scenes/long?wait=true") for _ in range(65)]
        refused = support.wait_until(lambda: next(filter(web.has_answer, waiting), None), "a refusal")
        self.assert_refused(Answer.read(refused), 429, "limit", "64 requests")
        streams = [self.events() for _ in range(64)]
        self.assert_refused(self.ask("GET", "events"), 429, "limit", "64 event streams")
        self.ok("GET", "devices/hall/items/hue")

        def turned_away():
            with contextlib.ExitStack() as crowd:
                for _ in range(140):
                    crowd.enter_context(self.raw())
                return "256 connections" in self.ask("GET", "/healthz").text
        support.wait_until(turned_away, "a refusal")

        for connection in waiting + streams:
            connection.close()
        support.wait_until(lambda: self.ask("POST", "scenes/film?wait=true").status == 200, "their places")
        support.wait_until(lambda: "projector_event_streams 0" in self.ask("GET", "/metrics").text, "their places")

    def test_a_client_that_never_reads_its_events_is_cut_off(self):
        self.serve('projector.scene("loud", function() error(("x"):rep(20000)) end)')
        reader = self.events()
        self.raw(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n").recv(1)

        def is_cut_off():
            run = self.ok("POST", "scenes/loud", status=202)
            reader.wait_for("run", id=run["id"], status="failed")
            return "projector_event_streams 1\n" in self.ask("GET", "/metrics").text
        support.wait_until(is_cut_off, "the cut")
        self.assertLess(len(reader.seen), 1000)


class Settings(web.TestCase):
    def test_check_validates_without_listening(self):
        with socket.create_server(("127.0.0.1", 0)) as taken:
            self.site(f"projector.site{{ http = {{ listen = {taken.getsockname()[1]} }} }}")
            self.projector("check")
            self.assertIn("cannot listen on 127.0.0.1:", self.projector("serve", status=1).stderr)
        self.site('projector.site{ http = { listen = "0.0.0.0:8080", token = projector.secret("UNSET") } }')
        self.projector("check")
        for settings, fragment in (
            ('listen = "0.0.0.0:8080"', "needs a token"), ('listen = "[::]:8080"', "needs a token"),
            ('listen = "panel.example:80"', "numeric address"), ("listen = 70000", "numeric address"),
            ('token = ""', "printable"), ("port = 1", "no option"),
        ):
            self.site(f"projector.site{{ http = {{ {settings} }} }}")
            self.assert_fails(["check"], 2, "site.lua:1", fragment)

    def test_a_reload_keeps_moves_or_stops_the_server(self):
        self.serve()
        events = self.events()
        self.write_site('projector.scene("new", function() end)')
        self.projector("reload")
        events.wait_for("site")
        self.ok("POST", "scenes/new?wait=true")

        with socket.create_server(("127.0.0.1", 0)) as taken:
            self.write_site(listen=f"127.0.0.1:{taken.getsockname()[1]}", token=TOKEN)
            self.assert_fails(["reload"], 1, "cannot listen")
        self.ok("POST", "scenes/new?wait=true")
        # An address that this machine lacks, on the port in use: the old one is given up, and taken back.
        self.write_site(listen=f"192.0.2.1:{self.port}", token=TOKEN)
        self.assert_fails(["reload"], 1, "cannot listen")
        self.ok("POST", "scenes/new?wait=true")

        self.write_site(token=TOKEN)
        self.projector("reload")
        self.assertNotIn("event: site", list(events.lines()), "a stream must not outlive its token")
        self.assert_refused(self.ask("GET", "devices"), 401, "unauthorized")

        self.write_site(listen="127.0.0.2:0")
        self.projector("reload")
        self.assertRaises(ConnectionRefusedError, self.raw)
        moved = ("127.0.0.2", int(self.daemon.wait_for(r"http://127.0.0.2:(\d+)/")[1]))
        socket.create_connection(moved).close()
        self.write_site(settings="nil")
        self.projector("reload")
        self.assertRaises(ConnectionRefusedError, socket.create_connection, moved)
