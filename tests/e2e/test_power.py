"""Power across processes: the lamp's record, restarts, boots, Wake-on-LAN, and what the daemon tells of it."""

import contextlib
import fcntl
import os
import re
import socket
import socketserver
import sqlite3
import threading
import time

import broker
import serving
import support
import web

KEEP_ON = 'projector.on("start", function() projector.log("asked:", pcall(p.set, p, "power", "on")) end)\n'


class LaggingUnit(socketserver.BaseRequestHandler):
    """A PJLink unit whose status follows a key only after some more questions."""

    AFTER = {b"1": b"0000031", b"0": b"20"}

    def handle(self):
        self.request.sendall(b"PJLINK 0\r")
        statuses = self.server.statuses
        with contextlib.suppress(ConnectionError):
            while request := self.request.recv(99):
                command, value = request.split()
                answer = b"ERR1"
                if command == b"%1POWR" and value == b"?":
                    answer = statuses.pop(0) if statuses[1:] else statuses[0]
                elif command == b"%1POWR":
                    self.server.keys.append(value)
                    answer, statuses[:] = b"OK", [bytes([status]) for status in self.AFTER[value]]
                self.request.sendall(command + b"=" + answer + b"\r")


class Record(serving.TestCase):
    def records(self):
        with sqlite3.connect(self.state / "state.db") as database:
            return dict(database.execute("SELECT key, value FROM records"))

    def test_a_lamp_that_fails_gets_three_strikes_in_all_however_often_the_daemon_is_killed(self):
        emulator = self.emulator("hw50es", "--fault", "lamp_fails", speed=100)
        self.site(KEEP_ON, p=emulator.port)
        for strikes in (1, 2, 3):
            daemon = self.serve()
            support.wait_until(lambda: emulator.stderr.count("status start_up)") >= strikes, "a strike")
            daemon.kill()
        for _ in range(2):
            daemon = self.serve()
            daemon.wait_for("asked:.*failed to start 3 times")
            daemon.kill()
        self.assertEqual(emulator.counts()["strikes"], 3)

    def test_a_block_follows_the_address_through_a_rename_and_into_commands_with_no_daemon(self):
        emulator = self.emulator("hw50es", "--fault", "lamp_fails")
        self.site("", p=emulator.port)
        self.assert_fails(["set", "p", "power", "on"], 1, "failed to start 3 times")
        self.site(KEEP_ON.replace("p.set, p", "q.set, q"), q=emulator.port)
        daemon = self.serve()
        daemon.wait_for("asked:.*failed to start 3 times")
        daemon.stop()
        self.assert_fails(["set", "q", "power", "on"], 1, "failed to start 3 times")
        self.assertEqual(emulator.counts()["strikes"], 4)

    def test_an_emulator_has_the_record_of_its_name(self):
        self.site(KEEP_ON, p="emulator?speed=1000&fault=lamp_fails")
        for strikes in (3, 0):
            daemon = self.serve()
            daemon.wait_for("asked:.*failed to start 3 times")
            self.assertEqual(self.eval("p.emulator.counts.strikes"), str(strikes))
            daemon.stop()
        self.assertIn("lamp\temulator p", self.records())

    def test_a_circuit_keeps_its_gap_through_a_kill(self):
        first, second = (self.emulator("hw50es", speed=10) for _ in range(2))
        self.site(f"""
            projector.site{{ circuits = {{ hall = {{ gap = 3 }} }} }}
            a = projector.open{{ name = "a", model = "hw50es", port = "{first.port}", circuit = "hall" }}
            b = projector.open{{ name = "b", model = "hw50es", port = "{second.port}", circuit = "hall" }}
            projector.on("start", function() projector.group{{ a, b }}:set("power", "on") end)""")
        began, daemon = time.monotonic(), self.serve()

        def strikes():
            return sum("key power_on" in emulator.stderr for emulator in (first, second))
        support.wait_until(lambda: strikes() == 1, "the first strike")
        daemon.kill()
        self.serve()
        support.wait_until(lambda: strikes() == 2, "the second strike")
        self.assertGreater(time.monotonic() - began, 3)

    def test_off_follows_an_on_of_another_process_while_the_status_lags(self):
        server = socketserver.TCPServer(("127.0.0.1", 0), LaggingUnit)
        server.statuses, server.keys = [b"0"], []
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.site("", p=f"pjlink@pjlink://127.0.0.1:{server.server_address[1]}")
        self.projector("set", "p", "power", "on", "--no-wait")
        self.assertEqual(self.output("get", "p", "power"), "off\n", "the status lags")
        self.projector("set", "p", "power", "off")
        self.assertEqual((server.keys, server.statuses), ([b"1", b"0"], [b"0"]))

    def test_a_command_that_sends_no_power_key_makes_no_state(self):
        self.site("", p=self.emulator("hw50es", "--power", "on").port)
        self.projector("set", "p", "power", "on", "contrast", 7)
        self.assertFalse((self.environment["XDG_STATE_HOME"] / "projector").exists())

    def test_a_disk_that_hangs_keeps_no_projector_off(self):
        emulator = self.emulator("hw50es")
        self.site("", p=emulator.port)
        self.serve()
        lock = os.open(self.state, os.O_RDONLY)
        self.addCleanup(os.close, lock)
        fcntl.flock(lock, fcntl.LOCK_EX)
        self.projector("set", "p", "power", "on")
        self.assertFalse([key for key, value in self.records().items() if b"burning" in value])
        fcntl.flock(lock, fcntl.LOCK_UN)
        support.wait_until(lambda: b"burning" in self.records().get("lamp\t" + emulator.port, b""), "the record")

    def test_a_record_that_makes_no_sense_stops_nothing(self):
        emulator = self.emulator("hw50es")
        self.site("", p=emulator.port)
        self.projector("set", "p", "power", "on")
        for value in (b"junk", b"i7;", b"{s4:keysi255;s5:powers8:startings4:lampi3;s10:lags_untilf1e300;}",
                      b"{s5:powers2:ons4:keysi1;s12:locked_untilf1890000000;s13:failed_startsi200;}"):
            with sqlite3.connect(self.state / "state.db") as database:
                database.execute("UPDATE records SET value = ?", (value,))
            self.assertEqual(self.output("get", "p", "power"), "on\n")

    def test_a_state_from_before_there_were_such_records_keeps_all_that_it_had(self):
        self.site("""
            projector.site{ timezone = "UTC" }
            projector.scene("open", { p = { power = "on" } })
            projector.scene("close", { p = { power = "off" } })
            projector.scene("chime", function() projector.store.set("chimes", 1) end)
            projector.hours{ from = "09:00", to = "17:00", open = "open", close = "close" }
            projector.schedule{ at = "09:30", scene = "chime", catch_up = "6h" }
            """, p=self.emulator("hw50es", "--power", "on").port)
        directory = self.directory / "old"
        directory.mkdir()
        database = sqlite3.connect(directory / "state.db")
        self.addCleanup(database.close)
        database.executescript((support.ROOT / "tests/data/state-format-1-site.sql").read_text())

        def rows():
            return {row for table in ("store", "records", "runs") for row in database.execute(f"SELECT * FROM {table}")}
        before = rows()
        daemon = self.serve("--state", directory, env=self.set_clock("2030-01-07T11:00:00"))
        daemon.wait_for("p: power is on")
        daemon.stop()
        self.assertEqual(daemon.count("^run "), 0, "nothing runs again")
        self.assertEqual(before - rows(), set())
        self.assertEqual(sorted(row[0].split("\t")[0] for row in rows() - before),
                         ["duty", "duty", "lamp", "room", "seen", "unit", "usage"])


class Boot(serving.TestCase):
    def test_a_run_that_is_due_at_boot_waits_for_its_adapter(self):
        emulator, adapter = self.emulator("hw50es"), self.directory / "adapter"
        self.site("""
            projector.scene("morning", { p = { power = "on", contrast = 7 } })
            projector.schedule{ at = "08:00", scene = "morning", catch_up = "1h" }
            """, p=str(adapter))
        daemon = self.serve(env=self.set_clock("2030-01-07T08:10:00"))
        daemon.wait_for("p: offline: no such port")
        self.assertEqual([daemon.count(fact) for fact in ("morning: started", "morning: failed")], [1, 0])
        adapter.symlink_to(emulator.port)
        daemon.wait_for("morning: done")

    def test_status_answers_from_the_polls_for_a_projector_that_is_known_to_be_away(self):
        self.site("projector.site{ limits = { request = 3600 } }", p="/nonexistent/tty")
        self.serve().wait_for("p: offline")
        self.assert_fails(["status", "p"], 1, "no such port")

    def test_on_wakes_a_projector_that_is_unreachable(self):
        emulator, adapter = self.emulator("hw50es"), self.directory / "adapter"
        with socket.socket(type=socket.SOCK_DGRAM) as network:
            network.bind(("127.0.0.1", 0))
            network.settimeout(support.PATIENCE_SECONDS)
            self.site(f"""
                projector.open{{ name = "p", model = "hw50es", port = "{adapter}",
                  wake = {{ mac = "00:00:5e:00:53:01", address = "127.0.0.1", port = {network.getsockname()[1]} }} }}
                """)
            self.serve()
            command = self.start("set", "p", "power", "on")
            self.assertEqual(network.recv(999), b"\xff" * 6 + bytes.fromhex("00005e005301") * 16)
            adapter.symlink_to(emulator.port)
            self.assertEqual(command.wait().status, 0)
            network.setblocking(False)
            with contextlib.suppress(BlockingIOError):
                while network.recv(999):
                    continue
            for power in ("off", "on"):
                self.projector("set", "p", "power", power)
            self.assertRaises(BlockingIOError, network.recv, 999)

    def test_a_wrong_mac_address_is_refused_as_the_site_loads(self):
        self.site('projector.open{ name = "p", model = "hw50es", port = "emulator", wake = "00:00:5e" }')
        self.assert_fails(["check"], 2, "site.lua:1", "a MAC address looks like")

    def test_a_host_that_takes_no_connection_is_silent(self):
        with socket.socket() as host, socket.socket() as first:
            host.bind(("127.0.0.1", 0))
            host.listen(0)
            first.connect(host.getsockname())
            port = f"pjlink://127.0.0.1:{host.getsockname()[1]}?standby=silent&reply_timeout=0.2"
            self.assertEqual(self.json("status", port), {"power": "off", "inferred": True})


class Rehearsal(support.TestCase):
    def test_a_site_sees_the_same_events_whether_or_not_polls_are_passed_over(self):
        body = """
            for _, model in ipairs{ "hw50es", "hc3800" } do
              local p = projector.open{ name = model, model = model, port = "emulator", poll = 5 }
              p:on("change", function(event)
                print(("seen %s %s %s %.0f"):format(model, event.item, event.value, event.time - began))
              end)
            end
            local function day()
              began = projector.now()
              local all = projector.group{ "hw50es", "hc3800" }
              projector.sleep(7)
              all:set("power", "on")
              projector.sleep(100)
              projector.open("hw50es").emulator:press("hdmi2")
              projector.sleep("7h")
              all:set("power", "off")
              projector.sleep(600)
            end
            """
        real = self.output("--virtual-time", "run", self.write("day.lua", body + "day()"))
        self.site(body + 'projector.on("start", day)')
        rehearsed = self.output("rehearse", "--from", "2027-01-04 09:00", "--for", "8h")
        real, rehearsed = (sorted(re.findall(r"seen (\S+ \S+ \S+) (\d+)", text)) for text in (real, rehearsed))
        self.assertEqual(sum(event.startswith("hw50es lamp_hours") for event, _ in real), 7)
        self.assertEqual([event for event, _ in rehearsed], [event for event, _ in real])
        # A round of polls keeps a Mitsubishi's line for two seconds, and one that is passed over does not.
        for (event, real_time), (_, rehearsed_time) in zip(real, rehearsed):
            self.assertAlmostEqual(int(rehearsed_time), int(real_time), delta=3, msg=event)


class Api(web.TestCase):
    def test_toggle_and_an_inferred_off(self):
        self.serve('projector.open{ name = "p", model = "hw50es", poll = 0.1, reply_timeout = 0.3, cool_down = 1,'
                   ' port = "emulator?speed=1000&power=on&standby=low_power" }\n')
        self.assertEqual(self.ok("PUT", "devices/p/items/power", {"value": "toggle"})["value"], "off")
        state = self.ok("GET", "devices/p")["state"]
        self.assertEqual((state["power"], state["inferred"]), ("off", True))
        self.assertRegex(self.output("status", "p"), r"\Apower +off\ninferred +true\n\Z")
        self.projector("set", "p", "power", "toggle")
        self.assertEqual(self.ok("GET", "devices/p")["state"].keys() & {"power", "inferred"}, {"power"})


class Mqtt(broker.TestCase):
    def test_a_power_that_stays_refused_is_logged_once_and_its_old_values_are_withdrawn(self):
        server = broker.Broker(self).start()
        seen = server.watch()
        daemon = self.serve(self.site_of("hall", server.url, """
            p = projector.open{ name = "p", model = "hw50es", port = "emulator?speed=1000&power=on", poll = 0.1 }"""))
        seen.expect("projector/hall/p/input", "input_a")
        self.projector("eval", 'p.emulator:fault("refuse=power_status")')
        daemon.wait_for("p: it does not tell its power: .*refused")
        self.projector("eval", 'p.emulator:poke("errors", { "temperature_warning" })')
        seen.expect("projector/hall/p/faults", "temperature_warning")
        self.assertEqual({topic for topic in server.retained() if topic.startswith("projector/hall/p/")},
                         {"projector/hall/p/faults", "projector/hall/p/status"})
        self.projector("eval", "p.emulator:heal()")
        seen.expect("projector/hall/p/input", "input_a")
        server.publish("projector/hall/p/power/set", "toggle")
        seen.expect("projector/hall/p/power", "off")
        self.assertEqual(daemon.stderr.count("does not tell its power"), 1)
