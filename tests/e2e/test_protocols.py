"""Protocols written in Lua, over real sockets and pseudo-terminals; and the guide's examples, as they are printed."""

import contextlib
import errno
import hashlib
import re
import socket
import socketserver
import threading

import support

# The tests' passwords, and any digest as text or as a frame in hex.
SECRET = "barley|sesame|[0-9a-f]{16}|( [0-9A-F]{2}){16}"


def example(guide, name):
    """The block of Lua whose first line is a comment with this file name."""
    text = (support.ROOT / "docs" / guide).read_text()
    return re.search(rf"```lua\n(-- {re.escape(name)}\n.*?)```", text, re.DOTALL)[1]


class Acme(socketserver.ThreadingTCPServer):
    """The guide's projector. It warms up for three questions, and loses its first write."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), AcmeConnection)
        self.values = {"PWR": "OFF", "SRC": "VGA", "MUTE": "0", "BRI": "50", "HOURS": "812", "FAULT": "0"}
        self.writes, self.logins, self.questions_left = [], [], 0

    def answer(self, line):
        name, sign, value = re.fullmatch(r"(\w+)([?=])(.*)", line).groups()
        if name not in self.values:
            return "ERR UNKNOWN"
        if name in ("SRC", "MUTE", "BRI") and self.values["PWR"] != "ON":
            return "ERR STANDBY"
        if sign == "=":
            self.writes.append(line)
            if name == "PWR":
                self.values["PWR"], self.questions_left = {"ON": "WARM", "OFF": "COOL"}[value], 3
            elif len(self.writes) != 2:
                self.values[name] = value
            return f"{name} OK"
        if name == "PWR" and self.questions_left:
            self.questions_left -= 1
            if not self.questions_left:
                self.values["PWR"] = {"WARM": "ON", "COOL": "OFF"}[self.values["PWR"]]
        return f"{name} {self.values[name]}"


class AcmeConnection(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"ACME 7f3a\r\n")
        is_right = self.rfile.readline() == b"LOGIN %s\r\n" % hashlib.sha256(b"7f3asesame").hexdigest().encode()
        self.server.logins.append(is_right)
        self.wfile.write(b"WELCOME\r\n" if is_right else b"DENIED\r\n")
        for line in self.rfile if is_right else ():
            self.wfile.write(b"NEWS 1\r\n" + self.server.answer(line.decode().strip()).encode() + b"\r\n")


class Guide(support.TestCase):
    def acme(self):
        server = Acme()
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.source = example("add-a-projector.md", "models/acme.lua")
        self.write("models/acme.lua", self.source)
        return server, f"acme://127.0.0.1:{server.server_address[1]}"

    def test_a_sony_variant(self):
        source = example("add-a-projector.md", "models/hw55es.lua")
        self.assertLess(len(source.splitlines()), 10)
        self.write("models/hw55es.lua", source)
        emulator = self.emulator("hw55es", "--tcp", "0", "--fault", "lose_writes=1")
        self.output("set", emulator.device, "power", "on", "lens_cover", "shut")
        self.assertEqual(self.output("get", emulator.device, "power", "lens_cover"), "on\nshut\n")
        self.assertIn("1000", self.output("status", emulator.device))
        emulator.wait_for("lost a write of lens_cover")

    def test_a_text_protocol(self):
        server, port = self.acme()
        self.assertLess(len(self.source.splitlines()), 60)
        self.site(example("add-a-projector.md", "site.lua").replace("acme://192.0.2.20", port))
        self.environment["HALL_PASSWORD"] = "sesame"
        self.assert_fails(["set", "hall", "input", "hdmi1"], 1, "switch it on first")
        self.output("set", "hall", "power", "on", "input", "hdmi1", "brightness", "70")
        self.assertEqual(server.writes, ["PWR=ON", "SRC=HDMI1", "SRC=HDMI1", "BRI=70"])
        server.values["FAULT"] = "2"
        status = self.output("--json", "status", "hall")
        for fragment in ('"power":"on"', '"input":"hdmi1"', '"lamp_hours":812', '"faults":["fan"]'):
            self.assertIn(fragment, status)
        self.output("set", "hall", "power", "off")
        self.assertEqual(server.values["PWR"], "OFF")

    def test_it_works_on_the_port_emulator(self):
        self.acme()
        self.assertEqual(self.output("--virtual-time", "eval", """
            local p = projector.open("acme-x1@emulator")
            p:apply{ power = "on", input = "hdmi2" }
            return p:status().input"""), "hdmi2\n")
        self.assert_fails(["emulate", "acme-x1", "--tcp", "0"], 2, "acme-x1@emulator")

    def test_a_rehearsal_reaches_no_projector(self):
        server, port = self.acme()
        self.site(example("add-a-projector.md", "site.lua").replace("acme://192.0.2.20", port) + """
            projector.scene("show", { hall = { power = "on", input = "hdmi2" } })
            projector.schedule{ at = "08:00", scene = "show" }""")
        self.projector("check")
        self.assertRegex(self.output("rehearse", "--for", "1d"), r"hall.*\bon\b")
        self.assertEqual(server.logins, [])

    def test_a_wrong_password(self):
        server, port = self.acme()
        self.assert_fails(["set", port + "?password=barley", "power", "on"], 1, "wrong password")
        self.assertEqual(server.logins, [False])

    def test_a_broken_protocol_holds_up_nobody_else(self):
        _, port = self.acme()
        good = self.emulator("pjlink", "--pjlink", "0", "--power", "on")
        number, header = next(entry for entry in enumerate(self.source.splitlines(), 1) if "decode = " in entry[1])
        accidents = {"error('boom')": "script", "while true do end": "script", "do return end": "timeout"}
        for accident, code in accidents.items():
            with self.subTest(accident):
                path = self.write("models/acme.lua", self.source.replace(header, f"{header} {accident}"))
                output = self.output("eval", f"""
                    local broken = projector.open("{port}?password=sesame&timeout=1&reply_timeout=0.4")
                    local asking = projector.spawn(function() return select(2, pcall(broken.get, broken, "power")) end)
                    print(projector.get("{good.device}", "power"), asking:join().code, asking:join().message)""")
                self.assertRegex(output, rf"^on\t{code}\t{re.escape(str(path))}:{number}: ")


class Shipped(support.TestCase):
    def test_each_port_of_each_emulator(self):
        for model, options in (("pjlink", ["--pjlink", "0", "--tcp", "0"]),
                               ("sony-adcp", ["--pty", "adcp", "--tcp", "0", "--adcp", "0"]),
                               ("epson", ["--pty", "epson", "--tcp", "0", "--escvp", "0"])):
            emulator = self.emulator(model, "--password", "sesame", *options)
            self.assertEqual(len(emulator.devices), len(options) // 2)
            for device, value in zip(emulator.devices, ("on", "off", "on")):
                with self.subTest(device):
                    # A protocol's own scheme needs no model.
                    address = re.sub(r"^[^@]*@(?!tcp)(?=\w+://)", "", device) + "?password=sesame"
                    self.output("set", address, "power", "on", "picture_mute", value)
                    self.assertEqual(self.output("get", address, "power", "picture_mute"), f"on\n{value}\n")
            counts = emulator.counts()
            self.assertEqual((counts["pacing"], counts["lock_out"], counts["strikes"]), (0, 0, 1))

    def test_they_use_nothing_that_a_site_lacks(self):
        for name, model in (("pjlink", "pjlink"), ("adcp", "sony-adcp"), ("escvp", "epson")):
            with self.subTest(name):
                emulator = self.emulator(model, "--" + name, "0", "--password", "sesame")
                source = (support.ROOT / "protocols" / f"{name}.lua").read_text()
                self.assertNotIn("require", source)
                site = self.write(f"{name}/site.lua", source.replace(f'id = "{name}"', 'id = "copy"') + f"""
                    projector.model{{ id = "copy", extends = "{model}", protocol = "copy", network = false }}""")
                device = emulator.port.replace(name, "copy@copy") + "?password=sesame"
                self.assertEqual(self.output("--site", site, "get", device, "lamp_hours"), "1000\n")

    def test_no_password_or_digest_is_shown(self):
        for model, option, query in (("pjlink", "--pjlink", ""), ("pjlink", "--pjlink", "&auth=sha256"),
                                     ("sony-adcp", "--adcp", "")):
            with self.subTest(model + query):
                emulator = self.emulator(model, option, "0", "--password", "sesame")
                wrong = self.projector("--trace", "--json", "set", f"{emulator.port}?password=barley{query}",
                                       "power", "on", status=1)
                right = self.projector("--trace", "status", f"{emulator.port}?password=sesame{query}")
                self.assertIn('"denied"', wrong.stdout + wrong.stderr)
                self.assertIn("get lamp_hours", right.stderr)
                self.assertEqual(emulator.stop().stderr.count("refused a login"), 1)
                for process in (wrong, right, emulator):
                    self.assertNotRegex(process.stdout + process.stderr, SECRET)

    def test_the_emulators_digests_are_those_of_hashlib(self):
        def connect(model, option):
            emulator = self.emulator(model, option, "0", "--password", "sesame", speed=1)
            client = socket.create_connection(("127.0.0.1", emulator.port.rsplit(":", 1)[1]), support.PATIENCE_SECONDS)
            self.addCleanup(client.close)
            return client

        def ask(client, line):
            client.sendall(line.encode())
            answer = b""
            while not answer.endswith((b"\r", b"\n")):
                answer += client.recv(1024) or b"closed\n"
            return answer.decode().strip()

        client = connect("sony-adcp", "--adcp")
        self.assertEqual(ask(client, hashlib.sha256((ask(client, "") + "sesame").encode()).hexdigest() + "\r\n"), "OK")
        client, ours = connect("pjlink", "--pjlink"), 0xC14B279E603D8A5F17E849BA360F2DC5
        ask(client, "")
        mixed = int(ask(client, "PJLINK 2\r").split()[2], 16) ^ ours
        digest = hashlib.sha256(f"{mixed:032x}sesame".encode()).hexdigest()
        self.assertEqual(ask(client, f"{ours:032x}{digest}%1POWR ?\r"), "%1POWR=0")

    def test_junk_does_not_stop_an_emulator(self):
        ports = {"--pjlink": "pjlink", "--adcp": "sony-adcp", "--escvp": "epson", "--tcp": "epson"}
        for option, model in ports.items():
            with self.subTest(option):
                emulator = self.emulator(model, option, "0", "--power", "on")
                with socket.create_connection(("127.0.0.1", emulator.port.rsplit(":", 1)[1]), 60) as client:
                    client.sendall(bytes(range(256)) * 8 + b"x" * 3000 + b"\r\n")
                    try:
                        client.shutdown(socket.SHUT_WR)
                    except OSError as failure:  # It may have hung up on the junk already.
                        self.assertEqual(failure.errno, errno.ENOTCONN)
                    with contextlib.suppress(ConnectionResetError):
                        while client.recv(4096):
                            pass
                self.assertEqual(self.output("get", emulator.device, "power"), "on\n")
                self.assertNotIn(".lua", emulator.stop().stderr)
