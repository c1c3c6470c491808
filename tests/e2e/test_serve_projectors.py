"""The daemon and projectors that misbehave, or share a circuit."""

import os
import signal
import socket

import serving
import support


class Projectors(serving.TestCase):
    def test_one_that_is_missing_at_the_start_holds_up_no_other_and_comes_online(self):
        link = self.directory / "adapter"
        self.site("", late=str(link), early=self.emulator("hw50es").port)
        daemon = self.serve()
        daemon.wait_for("late: offline: no such port")
        self.projector("set", "early", "power", "on")
        self.emulator("hw50es", "--pty", link, "--power", "on")
        daemon.wait_for("late: power is on")
        self.assertEqual([daemon.count(fact) for fact in ("late: offline", "late: online")], [1, 1])

    def test_one_that_closes_without_a_byte_is_explained_and_recovers(self):
        self.site("", p=self.emulator("vw1100es", "--sdcp", "0", "--power", "on", "--fault", "drop=3").device)
        daemon = self.serve()
        daemon.wait_for("p: power is on")
        [offline] = [line for line in daemon.log if "offline" in line]
        self.assertRegex(offline, "closed .*without.* host")
        self.assertEqual(daemon.count("power is"), 1)

    def test_refusals_are_not_repeated_and_keep_it_online(self):
        self.site("", p=self.emulator("hw50es", "--fault", "refuse=preset").port)
        daemon = self.serve("--trace")
        daemon.wait_for_count(r"p > .*power", 4)
        self.assertEqual(daemon.count(r"p > .*(input|preset|picture_mute)"), 0)
        self.projector("set", "p", "power", "on")
        daemon.wait_for_count(r"p > .*picture_mute", 5)
        self.assertEqual([daemon.count(fact) for fact in (r"p > .*preset", "offline")], [1, 0], str(daemon))

    def test_its_one_connection_serves_all_commands_and_is_left_to_a_tool_when_idle(self):
        emulator = self.emulator("vw1100es", "--sdcp", "0", "--power", "on")
        self.site(f'projector.open{{ name = "p", model = "vw1100es", port = "{emulator.port}", poll = "1h" }}')
        daemon = self.serve("--trace")
        self.assertEqual(self.eval("""
            local reads = {}
            for n = 1, 20 do
              reads[n] = function() return projector.get("p", n % 2 == 0 and "input" or "contrast") end
            end
            return #{ projector.parallel(table.unpack(reads)) }"""), "20")
        daemon.wait_for(r"p < .*contrast")
        support.wait_until(lambda: daemon.count("p - opened") == daemon.count("p - closed"), "an idle close")
        with socket.create_connection(("127.0.0.1", int(emulator.port.rpartition(":")[2]))) as tool:
            tool.sendall(b"\x02\x0aSONY\x01\x01\x02\x00")
            self.assertEqual(tool.recv(100)[-1], 3)
            client = self.start("get", "p", "power")
            daemon.wait_for_more("p - closed", 2)
            self.assertIsNone(client.status)
        self.assertEqual((client.wait().stdout, client.status), ("on\n", 0))

    def test_a_circuit_holds_across_schedules_commands_and_scripts(self):
        ports = [self.emulator("hw50es").port for _ in range(4)]
        (self.directory / "alias").symlink_to(ports[3])
        self.site("\n".join(
            f'projector.open{{ name = "p{n}", model = "hw50es", port = "{port}", circuit = "hall" }}'
            for n, port in enumerate(ports)) + """
            projector.site{ circuits = { hall = { gap = 0.5 } } }
            projector.scene("first", { p0 = { power = "on" } })
            projector.schedule{ at = "*:*:*", scene = "first" }
            """)
        daemon = self.serve("--trace")
        clients = [self.start(*words) for words in (
            ["set", "p1", "power", "on"], ["set", f"hw50es@{ports[2]}", "power", "on"],
            ["eval", 'projector.open("hw50es@./alias"):set("power", "on")'])]
        self.assertEqual([client.wait().status for client in clients], [0, 0, 0], "".join(map(str, clients)))
        daemon.wait_for("first: done")
        strikes = [float(line.split()[0]) for line in daemon.log if " > A9 17 2E" in line]
        self.assertEqual(len(strikes), 4, str(daemon))
        self.assertGreater(min(later - earlier for earlier, later in zip(strikes, strikes[1:])), 0.499)

    def test_a_circuit_holds_between_commands_with_no_daemon(self):
        self.site("\n".join(
            f'projector.open{{ name = "p{n}", model = "hw50es", port = "emulator", circuit = "hall" }}'
            for n in range(3)) + """
            projector.site{ circuits = { hall = { gap = 0.5 } } }
            """)
        clients = [self.start("eval", f'projector.ir("p{n}", "power_on") return projector.now()') for n in range(3)]
        strikes = sorted(float(client.wait().stdout) for client in clients)
        self.assertGreater(min(later - earlier for earlier, later in zip(strikes, strikes[1:])), 0.25)

    def test_a_projector_that_hangs_goes_offline_and_comes_back(self):
        emulator = self.emulator("hw50es", "--power", "on")
        self.site("", p=emulator.port + "?reply_timeout=0.3")
        daemon = self.serve()
        daemon.wait_for("p: power is on")
        os.kill(emulator.pid, signal.SIGSTOP)
        try:
            support.wait_until(lambda: daemon.count("p: offline") == daemon.count("p: online"), "its absence")
        finally:
            os.kill(emulator.pid, signal.SIGCONT)
        daemon.wait_for_count("p: online", 2)
        self.assertEqual(daemon.count("power is off"), 0)
