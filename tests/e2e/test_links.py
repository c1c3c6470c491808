"""The binary against an emulator process, over each kind of link."""

import shutil
import socket
import termios

import support

MOVIE_NIGHT = support.ROOT / "scripts/movie_night.lua"
PICTURES = {
    "hw50es": {"input": "hdmi1", "preset": "cinema_film_1", "color_temp": "d65", "gamma": "2.4"},
    "vw85": {"input": "hdmi1", "preset": "cinema_1"},
    "fx50": {"input": "input_a", "color_temp": "low"},
    "vw1000es": {"input": "hdmi1", "picture_position": "2.35:1", "gamma": "2.4"},
    "vw1100es": {"input": "hdmi1", "picture_position": "2.35:1", "gamma": "2.4"},
    "hc3800": {"input": "hdmi", "aspect": "16:9", "gamma": "cinema"},
}


class MovieNight(support.TestCase):
    def ser2net(self, emulator, settings):
        """Returns the gateway's port."""
        program = shutil.which("ser2net", path=self.environment["PATH"])
        self.assertTrue(program, "ser2net is not installed")
        # It cannot pick a port itself. This one stays ours, without listening, so that no other test is given it.
        reservation = socket.socket()
        self.addCleanup(reservation.close)
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        number = reservation.getsockname()[1]
        configuration = self.write(f"ser2net-{number}.yaml", f"""
            connection: &projector
              accepter: tcp(nodelay),127.0.0.1,{number}
              connector: serialdev(nouucplock),{emulator.port},{settings},local
            """)
        gateway = self.spawn(program, "-n", "-d", "-u", "-c", configuration, "-P", self.directory / f"{number}.pid")

        def is_listening():
            self.assertIsNone(gateway.status, str(gateway))
            with open("/proc/net/tcp") as table:
                return f":{number:04X} 00000000:0000 0A" in table.read()
        support.wait_until(is_listening, lambda: str(gateway))
        return f"tcp://127.0.0.1:{number}"

    def test_every_model_over_every_link(self):
        """All side by side, because the HC3800's gaps take real time."""
        cases = [(model, "pty") for model in PICTURES]
        cases += [("vw1000es", "sdcp"), ("vw1100es", "sdcp"), ("hw50es", "ser2net"), ("hc3800", "ser2net")]
        shows = {}
        for model, link in reversed(cases):
            emulator = self.emulator(model, *(["--sdcp", "0"] if link == "sdcp" else []), speed=20)
            port = self.ser2net(emulator, "9600n81" if model == "hc3800" else "38400e81") if link == "ser2net" \
                else emulator.port
            shows[model, link] = emulator, f"{model}@{port}", self.start("run", MOVIE_NIGHT, f"{model}@{port}")
        readers = {}
        for (model, link) in cases:
            _, device, show = shows[model, link]
            show.wait()
            readers[model, link] = self.start("get", device, *PICTURES[model])
        for (model, link), (emulator, _, show) in shows.items():
            with self.subTest(model=model, link=link):
                self.assertEqual(show.status, 0, str(show))
                self.assertIn("Enjoy the film", show.stderr)
                reader = readers[model, link].wait()
                self.assertEqual(reader.stdout.split(), list(PICTURES[model].values()), str(reader))
                counts = emulator.counts()
                self.assertEqual((counts["pacing"], counts["lock_out"], counts["strikes"]), (0, 0, 1), str(emulator))

    def test_from_a_silent_standby(self):
        emulator = self.emulator("hw50es", "--power", "low_power", speed=100)
        self.projector("run", MOVIE_NIGHT, emulator.device + "?reply_timeout=0.3")
        self.assertEqual(self.output("get", emulator.device, "power", "input"), "on\nhdmi1\n")

    def test_with_no_model_it_sets_the_whole_picture(self):
        emulator = self.emulator("vw1100es", "--sdcp", "0")
        self.projector("run", MOVIE_NIGHT, emulator.port)
        self.assertEqual(self.output("get", emulator.device, "picture_position"), "2.35:1\n")

    def test_without_a_projector_it_says_how_to_name_one(self):
        self.assertIn("MODEL@PORT", self.projector("run", MOVIE_NIGHT, status=2).stderr)


class SerialLibrary(support.TestCase):
    def check(self, model, options, speed, parity):
        emulator = self.emulator(model, "--power", "on")
        log, link = self.directory / "settings", self.directory / "by-id"
        link.symlink_to(emulator.port)
        shim = {**support.shim("serial_port"), "SHIM_PORT": emulator.port, "SHIM_LOG": log}
        shim["LIBSERIALPORT_DEBUG"] = 1
        process = self.projector("get", f"{model}@{link}{options}", "lamp_hours", env=shim)
        self.assertEqual(process.stdout, "1000\n")
        self.assertIn("sp_set_config returning SP_OK", process.stderr)

        input_speed, output_speed, iflag, oflag, cflag, lflag = map(int, log.read_text().splitlines()[-1].split())
        self.assertEqual((input_speed, output_speed), (speed, speed))
        frame = termios.CSIZE | termios.CSTOPB | termios.PARENB | termios.PARODD
        self.assertEqual(cflag & frame, termios.CS8 | parity)
        self.assertEqual(cflag & (termios.CRTSCTS | termios.CLOCAL | termios.CREAD), termios.CLOCAL | termios.CREAD)
        self.assertEqual(iflag & (termios.IXON | termios.IXOFF | termios.IXANY), 0)
        self.assertEqual(iflag & (termios.ICRNL | termios.ISTRIP), 0)
        self.assertEqual(bool(iflag & termios.INPCK), bool(parity))
        self.assertEqual((oflag & termios.OPOST, lflag & (termios.ICANON | termios.ECHO | termios.ISIG)), (0, 0))

    def test_a_sony_gets_38400_8e1_with_no_flow_control(self):
        self.check("hw50es", "", termios.B38400, termios.PARENB)

    def test_a_mitsubishi_gets_9600_8n1_with_no_flow_control(self):
        self.check("hc3800", "", termios.B9600, 0)

    def test_the_port_can_say_otherwise(self):
        self.check("hw50es", "?baud=19200&parity=odd", termios.B19200, termios.PARENB | termios.PARODD)


class EmulatorProcess(support.TestCase):
    def test_one_projector_on_three_ports(self):
        link = self.directory / "port"
        emulator = self.emulator("vw1100es", "--power", "on", "--pty", link, "--tcp", "0", "--sdcp", "0")
        serial, gateway, sdcp = emulator.devices
        self.projector("set", serial, "contrast", "71")
        self.projector("set", gateway, "brightness", "72")
        self.assertEqual(self.output("get", sdcp, "contrast", "brightness"), "71\n72\n")
        self.assertEqual(emulator.stop().status, 0)
        self.assertFalse(link.is_symlink())

    def test_it_replaces_no_file_with_its_link(self):
        path = self.write("notes", "mine")
        self.assert_fails(["emulate", "hw50es", "--pty", path], 2, "File exists")
        self.assertEqual(path.read_text(), "mine")

    def test_its_address_is_taken(self):
        address = self.emulator("hw50es", "--tcp", "0").port.removeprefix("tcp://")
        self.assert_fails(["emulate", "hw50es", "--tcp", address], 1, "cannot listen on " + address, "free port")
