"""SDCP over real sockets: sdcp://host with no model, and projectors that treat a connection badly."""

import socket
import socketserver
import threading
import time
import unittest

import support

GET_LAMP_HOURS = bytes.fromhex("02 0A 53 4F 4E 59 01 01 13 00")
WORK = """
    local p = projector.open(arg[1])
    for round = 1, 5 do
      p:set("contrast", round)
      p:ir("menu")
      assert(p:get("contrast") == round and p:get("lamp_hours") == 1000)
    end
    print(p.model)
"""


def has_ipv6():
    try:
        with socket.socket(socket.AF_INET6) as probe:
            probe.bind(("::1", 0))
        return True
    except OSError:
        return False


class ImpatientProjector(socketserver.BaseRequestHandler):
    """Written from the manual, and not from the emulator. It answers byte by byte, and closes when idle."""

    VALUES = {0x8001: b"VPL-VW1000\0\0", 0x0113: (70000).to_bytes(4, "big"), 0x0002: b"\0\6"}

    def handle(self):
        self.request.settimeout(0.2)
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            while request := self.request.recv(64):
                data = self.VALUES[int.from_bytes(request[7:9], "big")]
                for byte in request[:6] + b"\1" + request[7:9] + bytes([len(data)]) + data:
                    self.request.send(bytes([byte]))
                    time.sleep(0.001)
        except TimeoutError:
            self.server.idle_closes.set()


class SonyEthernet(support.TestCase):
    def sony(self, *words, model="vw1100es", address="0", power="on"):
        return self.emulator(model, "--sdcp", address, "--power", power, *words)

    def connect(self, emulator):
        client = socket.create_connection(("127.0.0.1", int(emulator.port.rsplit(":", 1)[1])), support.PATIENCE_SECONDS)
        self.addCleanup(client.close)
        return client

    def is_served(self, client):
        try:
            client.sendall(GET_LAMP_HOURS)
            return client.recv(64) != b""
        except ConnectionError:
            return False

    def test_every_command_takes_a_port_with_no_model(self):
        port = self.sony("--fault", "short_name").port
        self.assertEqual(self.output("get", port, "power", "preset", "model_name"), "on\ncinema_film_1\nVPL-VW1100\n")
        self.projector("set", port, "preset", "game", "gamma", "2.4")
        self.projector("ir", port, "lens_zoom")
        self.assertEqual(self.json("status", port)["lamp_hours"], 1000)
        snapshot = self.output("snapshot", port)
        self.projector("set", port, "gamma", "off")
        self.projector("restore", port, "-", input=snapshot)
        self.assertEqual(self.output("get", port, "gamma"), "2.4\n")
        self.assert_fails(["get", port, "preest"], 2, "VW1100ES", "preset")

    def test_a_projector_with_no_table(self):
        port = self.sony(model="sony-generic", power="off").port
        self.projector("set", port, "power", "on", "input", "hdmi2", "0x0010", "77")
        self.assertEqual(self.output("get", port, "power", "input", "0x0010"), "on\nhdmi2\n77\n")

    def test_the_name_finds_a_model_of_the_site(self):
        self.site('projector.model{ id = "attic", name = "Sony VPL-VW999ES", extends = "vw1100es" }')
        port = self.sony(model="attic").port
        self.assert_fails(["get", port, "nothing"], 2, "projector models attic")

    def test_a_scene_wakes_a_projector_that_has_not_told_its_name(self):
        emulator = self.sony(power="low_power")
        self.site(f"""
            projector.open{{ name = "cinema", port = "{emulator.port}", reply_timeout = 0.5 }}
            projector.scene("film", {{ cinema = {{ power = "on", preset = "game" }} }})
        """)
        self.projector("scene", "film")
        self.assertEqual(self.output("get", "cinema", "preset"), "game\n")
        self.assertEqual(emulator.counts()["strikes"], 1)

    def test_check_takes_a_projector_with_no_model_for_a_vw1100es(self):
        self.site("""
            projector.open{ name = "cinema", port = "sdcp://127.0.0.1:9" }
            projector.scene("right", { cinema = { picture_position = "2.35:1" } })
            projector.scene("wrong", { cinema = { presett = "game" } })
        """)
        self.assertRegex(self.projector("check", status=2).stderr, r'(?s)\A\S*site.lua:3: .*"presett".* has 1 fault\n')

    def test_the_location_and_a_community(self):
        port = self.sony("--community", "Qx7z", power="off").port
        self.assert_fails(["get", port, "location"], 1, "community")
        process = self.projector("--trace", "set", port + "?community=Qx7z", "location", 'Saal "Süd"')
        self.assertIn("set location", process.stderr)
        self.assertNotRegex(process.stderr, "Qx7z|51 78 37 7A")
        self.assertEqual(self.json("get", port + "?community=Qx7z", "location"), {"location": 'Saal "Süd"'})

    def test_a_host_name(self):
        port = self.sony().port.replace("127.0.0.1", "LocalHost")
        self.assertEqual(self.output("get", port, "ip_address").count("."), 3)

    @unittest.skipUnless(has_ipv6(), "this machine has no ::1")
    def test_ipv6(self):
        port = self.sony(address="[::1]:0").port
        self.assertRegex(port, r"^sdcp://\[::1\]:\d+$")
        self.assertEqual(self.output("get", port, "model_name"), "VPL-VW1100ES\n")

    def test_closing_after_every_reply_and_replying_in_pieces(self):
        script = self.write("work.lua", WORK)
        for fault in ("close_after_reply", "split"):
            with self.subTest(fault):
                emulator = self.sony("--fault", fault, "--fault", "answer_keys=always")
                self.assertEqual(self.output("run", script, emulator.port), "sony-vpl-vw1100es\n")
                self.assertEqual(emulator.stderr.count("key menu"), 5)

    def test_closing_when_idle(self):
        server = socketserver.TCPServer(("127.0.0.1", 0), ImpatientProjector)
        server.idle_closes = threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        script = self.script_in_two_parts(f"sdcp://127.0.0.1:{server.server_address[1]}")
        self.assertTrue(server.idle_closes.wait(support.PATIENCE_SECONDS))
        self.write("go", "")
        self.assertEqual(script.wait().stdout, "70000\ngame\n")

    def script_in_two_parts(self, port):
        """Returns after its first call. The second waits for the file `go`."""
        script = self.start("eval", f"""
            local p = projector.open("{port}")
            print(p:get("lamp_hours"))
            while not io.open("go") do projector.sleep(0.01) end
            print(p:get("preset", {{ timeout = 60 }}))
        """, "--trace")
        script.wait_for(r"^\d+$", "stdout")
        return script

    def test_a_reboot(self):
        emulator = self.sony()
        script = self.script_in_two_parts(emulator.port)
        emulator.stop()
        self.write("go", "")
        script.wait_for("closed: .*refused")
        self.sony(address=emulator.port.removeprefix("sdcp://"))
        self.assertEqual(script.wait().stdout, "1000\ncinema_film_1\n")

    def test_one_connection_at_a_time(self):
        emulator = self.sony()
        script = self.script_in_two_parts(emulator.port)
        script.wait_for("closed: idle")
        other = support.wait_until(lambda: self.is_served(client := self.connect(emulator)) and client, "its turn")
        self.write("go", "")
        script.wait_for("closed: (?!idle)")
        self.assertIsNone(script.status)
        other.close()
        self.assertEqual(script.wait().stdout, "1000\ncinema_film_1\n")
