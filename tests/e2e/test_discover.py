"""projector discover. The whole module moves into a network namespace of its own, so that its broadcasts reach
nobody, and no other test's reach it."""

import ctypes
import fcntl
import json
import os
import random
import re
import select
import shutil
import signal
import socket
import struct
import subprocess
import termios
import threading
import time
import tty
import unittest
from pathlib import Path

import support

SDAP, AMX, PJLINK = ("127.255.255.255", 53862), ("239.255.250.250", 9131), ("127.255.255.255", 4352)
EPSON = b"AMXB<-UUID=000048746B33><-SDKClass=VideoProjector><-GUID=EPSON_EMP001><-Revision=1.0.0>"
ONLY_READS = rb"\A(00vP\r|PWR\?\r|power_status \?\r\n|\xA9\x01\x02\x01\x00\x00\x03\x9A)+\Z"
NEW_USER, NEW_NETWORK = 0x10000000, 0x40000000
IP = shutil.which("ip", path=os.environ["PATH"] + ":/usr/sbin:/sbin")


def setUpModule():
    unshare, user, group = ctypes.CDLL(None).unshare, os.getuid(), os.getgid()
    if not IP:
        raise unittest.SkipTest("a network namespace needs ip, from iproute2")
    try:
        if unshare(NEW_NETWORK) != 0:
            if unshare(NEW_USER | NEW_NETWORK) != 0:
                raise OSError("unshare is not permitted")
            for name, content in (("setgroups", "deny"), ("uid_map", f"0 {user} 1"), ("gid_map", f"0 {group} 1")):
                Path("/proc/self", name).write_text(content)
        subprocess.run([IP, "link", "set", "lo", "up"], check=True)
    except (OSError, subprocess.CalledProcessError) as problem:
        raise unittest.SkipTest(f"cannot make a network namespace: {problem}")


def sdap(name=b"VPL-VW1100ES", location=b"", community=b"SONY", serial_number=7):
    return struct.pack(">4s4s12sIH24s", b"DA\1\n", community, name, serial_number, 3, location)


def udp(address, port=0, shared=False):
    endpoint = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    endpoint.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    endpoint.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shared)
    endpoint.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
    endpoint.settimeout(support.PATIENCE_SECONDS)
    endpoint.bind((address, port))
    return endpoint


def send(datagram, to, source="127.0.0.2"):
    with udp(source) as endpoint:
        endpoint.sendto(datagram, to)


class DiscoverCase(support.TestCase):
    def discover(self, *words, address="127.0.0.1", **options):
        process = self.start("discover", *(["--address", address] if address else []), *words, **options)
        process.wait_for("listening on")
        return process

    def end(self, process):
        self.assertEqual(process.stop(signal.SIGINT).status, 0, str(process))
        return process.stdout

    def run_pasted(self, lines):
        """The power of each projector in the lines, by name."""
        self.site(lines)
        return {name: status["power"] for name, status in self.json("status").items()}


class Network(DiscoverCase):
    def announce(self, model, scheme, address, *words):
        return self.emulator(model, "--" + scheme, address, "--announce", address, "--power", "on", *words)

    def test_each_emulator_is_printed_once_and_its_line_runs_as_pasted(self):
        self.announce("vw1100es", "sdcp", "127.0.0.2", "--community", "Qx7z")
        self.announce("sony-generic", "sdcp", "127.0.0.3")
        people, lua = self.discover("--trace"), self.discover("--lua")
        for process in (people, lua):
            support.wait_until(lambda: process.stdout.count("\n") >= 2, "two projectors")
        support.wait_until(lambda: people.stderr.count("a projector at 127.0.0.2") > 20, "more announcements")
        self.assertCountEqual([line.split()[0] for line in self.end(people).splitlines()],
                              ["sony-vpl-vw1100es@sdcp://127.0.0.2", "sdcp://127.0.0.3"])
        self.assertNotRegex(people.stdout + people.stderr, "Qx7z|51 78 37 7A|guess")
        self.assertEqual(self.run_pasted(self.end(lua)), {"vpl-vw1100es": "on", "projector": "on"})

    def test_the_other_protocols_are_told_apart_and_their_lines_run_as_pasted(self):
        wanted = [("sony-adcp", "adcp", "127.0.0.2"), ("epson", "escvp", "127.0.0.3"),
                  ("pjlink", "pjlink", "127.0.0.4")]
        for each in wanted:
            self.announce(*each)
        process = self.discover("--lua")
        support.wait_until(lambda: process.stdout.count("\n") >= 3, lambda: process)
        lines = self.end(process)
        self.assertCountEqual(re.findall(r'model = "(.*?)", port = "(.*?)://(.*?)"', lines), wanted)
        self.assertNotIn("guess", lines)
        self.assertEqual(list(self.run_pasted(lines).values()), ["on"] * 3)

    def test_one_projector_heard_three_ways_in_json(self):
        with udp(*PJLINK, shared=True) as projector:
            process = self.discover("--json")
            search, searcher = projector.recvfrom(100)
        self.assertEqual((search, searcher), (b"%2SRCH\r", ("127.0.0.1", 4352)))
        send(b"%2ACKN=00:00:5E:00:53:07\r", searcher)
        process.wait_for("found pjlink@pjlink://127.0.0.2")
        send(b"AMXB<-UUID=00005E005307><-Make=Sony>\r", AMX)
        send(sdap(location=b"Hall", community=b"Qx7z"), SDAP)
        send(EPSON, AMX, "127.0.0.3")
        send(sdap(), SDAP, "127.0.0.4")
        process.wait_for("found .*127.0.0.3")
        process.wait_for("found .*127.0.0.4")
        found = json.loads(self.end(process))
        self.assertEqual(len(found), 3)
        self.assertEqual(found[0], {
            "name": "pjlink", "model": "sony-vpl-vw1100es", "port": "sdcp://127.0.0.2", "address": "127.0.0.2",
            "make": "Sony", "product": "VPL-VW1100ES", "serial_number": 7, "mac_address": "00:00:5e:00:53:07",
            "location": "Hall", "power": "on", "methods": ["sdap", "pjlink", "amx"], "needs_community": True})

    def test_a_lua_line_waits_for_the_community(self):
        self.emulator("vw1100es", "--sdcp", "127.0.0.2", "--community", "Qx7z")
        process = self.discover("--lua")
        send(b"AMXB<-Make=Sony><-Model=VPL-VW1100ES>\r", AMX)
        time.sleep(0.5)
        send(sdap(community=b"Qx7z"), SDAP)
        process.wait_for("projector.open", "stdout")
        self.assertEqual(self.run_pasted(self.end(process)), {"vpl-vw1100es": "off"})

    def test_lines_can_be_appended_to_a_site_and_use_its_models(self):
        self.emulator("vw1100es", "--sdcp", "127.0.0.2")
        site = """projector.model{ id = "sony-vpl-vw520es", extends = "vw1100es" }
                  projector.open{ name = "Hall", model = "hw50es", port = "emulator?power=on" }\n"""
        self.site(site)
        process = self.discover("--lua")
        send(sdap(b"VPL-VW520", b"hall"), SDAP)
        process.wait_for('model = "sony-vpl-vw520es"', "stdout")
        self.assertEqual(self.run_pasted(site + self.end(process)), {"Hall": "on", "hall-2": "off"})

    def test_it_ends_in_time_and_says_when_it_has_found_nothing(self):
        process = self.projector("discover", "--address", "127.0.0.1", "--for", "100ms", "--json")
        self.assertEqual(process.stdout, "[]\n")
        self.assertIn("no projector was found", process.stderr)

    def test_wrong_usage(self):
        self.assert_fails(["discover", "--address", "192.0.2.1"], 2, "192.0.2.1", "127.0.0.1 (lo)")
        self.assert_fails(["discover", "--address", "127.0.0.1", "--for", "soon"], 2, "--for")
        self.assert_fails(["emulate", "hw50es", "--announce", "127.0.0.1"], 2, "HW50ES")

    def test_a_broken_site_does_not_stop_it(self):
        self.site("projector.open{")
        self.assertIn("site.lua:1", self.projector("discover", "--address", "127.0.0.1", "--for", "10ms").stderr)

    def test_taken_ports_do_not_stop_the_other_methods(self):
        with udp("0.0.0.0", SDAP[1]), udp("0.0.0.0", PJLINK[1]) as squatter:
            process = self.discover()
            send(b"%2ACKN=00:00:5e:00:53:07\r", squatter.recvfrom(100)[1])
            send(EPSON, AMX, "127.0.0.3")
            process.wait_for("127.0.0.2", "stdout")
            process.wait_for("127.0.0.3", "stdout")
        self.assertRegex(process.stderr, "cannot listen on UDP port 53862 .*in use")

    def test_awkward_names_stay_text(self):
        name, location = b'"}os.exit(9)', b'a"\\\n\x1b[2J]]\xc2\x9b\rerror(1)'
        processes = [self.discover(*words) for words in ([], ["--json"], ["--lua"])]
        send(sdap(name, location), SDAP)
        for process, stream in zip(processes, ("stdout", "stderr", "stdout")):
            process.wait_for("127.0.0.2", stream)
        outputs = [self.end(process) for process in processes]
        for process, output in zip(processes, outputs):
            self.assertRegex(output, r"\A[^\x00-\x1f\x7f-\x9f]+\n\Z")
            self.assertNotRegex(process.stderr, r"[\x1b\r\x9b]")
        self.assertEqual(json.loads(outputs[1])[0]["location"], location.decode())
        self.site(outputs[2])
        self.assertEqual(self.output("eval", 'return projector.open("a-2j-error-1").port'), "sdcp://127.0.0.2\n")

    def test_junk_and_floods_do_not_stop_it_or_grow_its_memory(self):
        chance = random.Random(1)
        options = self.environment.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=1"
        process = self.discover(env={"ASAN_OPTIONS": options})

        def flood(count, marker):
            with udp("127.0.0.2") as endpoint:
                for number in range(count):
                    good = chance.choice([sdap(serial_number=chance.getrandbits(32)), EPSON, b"%2ACKN=00:00"])
                    junk = chance.choice([good, good[:chance.randrange(len(good))], good + b"<" * 1900, b"",
                                          good + bytes(60000), chance.randbytes(50)])
                    endpoint.sendto(junk, chance.choice([SDAP, AMX, PJLINK]))
                    if number % 50 == 0:
                        time.sleep(0.002)

            def is_heard():
                send(sdap(), SDAP, marker)
                return marker in process.stdout
            support.wait_until(is_heard, "a projector after the flood")
            return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])

        first_kb = flood(10000, "127.0.0.3")
        self.assertLess(flood(30000, "127.0.0.4") - first_kb, max(1000, first_kb // 4))
        self.assertEqual(self.end(process).count("\n"), 102)
        self.assertIn("some were left out", process.stderr)

    def test_a_script_gets_the_community_and_opens_what_it_finds(self):
        self.announce("vw1000es", "sdcp", "127.0.0.2", "--community", "Qx7z")
        self.assertEqual(self.output("eval", """
            local found = projector.discover{ address = "127.0.0.1", duration = 1.5, on_found = function(each)
              projector.sleep(1.5)
              print(projector.open(each.options):get("model_name"))
            end }
            print(#found, found[1].community, table.concat(found[1].methods, " "))
        """), "VPL-VW1000ES\n1\tQx7z\tsdap amx\n")

    def test_a_terminal_shows_progress(self):
        far, near = os.openpty()
        self.addCleanup(os.close, far)
        self.addCleanup(os.close, near)
        fcntl.ioctl(near, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.announce("vw1100es", "sdcp", "127.0.0.2")
        self.start("discover", "--address", "127.0.0.1", stderr=near)
        shown = bytearray()

        def has_counted():
            shown.extend(os.read(far, 1000) if select.select([far], [], [], 0)[0] else b"")
            return b"searching for 65 s: 1 found" in shown
        support.wait_until(has_counted, lambda: shown)

    def test_an_address_confines_it_to_one_interface(self):
        """A second namespace, with an emulator in it, hangs on a virtual cable."""
        room = self.spawn("unshare", "--net", "sh", "-c", "echo ready; exec sleep 600")
        room.wait_for("ready", "stdout")
        inside = ["nsenter", "--target", str(room.pid), "--net"]
        if subprocess.run([IP, *f"link add name here type veth peer name there netns {room.pid}".split()]).returncode:
            self.skipTest("cannot make a virtual cable")
        self.addCleanup(subprocess.run, [IP, "link", "delete", "here"])
        for prefix, name, address in (([], "here", "192.0.2.1/24"), (inside, "there", "192.0.2.10/24")):
            subprocess.run([*prefix, IP, "address", "add", address, "dev", name], check=True)
            subprocess.run([*prefix, IP, "link", "set", name, "up"], check=True)
        self.spawn(*inside, support.PROJECTOR, "emulate", "vw1100es", "--speed", 1000, "--sdcp", "192.0.2.10",
                   "--announce", "192.0.2.10").wait_for("@", "stdout")
        self.announce("vw1000es", "sdcp", "127.0.0.2")

        with udp("0.0.0.0", PJLINK[1], shared=True) as witness:
            processes = {}
            for address, searchers in (("127.0.0.1", ["127.0.0.1"]), ("192.0.2.1", ["192.0.2.1"]),
                                       (None, ["127.0.0.1", "192.0.2.1"])):
                processes[address] = self.discover("--json", address=address)
                self.assertEqual([witness.recvfrom(100)[1][0] for _ in searchers], searchers)
        for found in ("127.0.0.2", "192.0.2.10"):
            processes[None].wait_for(f"found .*{found}")
        for address, wanted in (("127.0.0.1", ["127.0.0.2"]), ("192.0.2.1", ["192.0.2.10"])):
            processes[address].wait_for("found")
            self.assertEqual([(each["address"], each["methods"]) for each in json.loads(self.end(processes[address]))],
                             [(found, ["sdap", "amx"]) for found in wanted])


class Serial(DiscoverCase):
    def probe(self, *ports, words=()):
        ports = [word for port in ports for word in ("--port", port)]
        return self.projector("discover", "--address", "127.0.0.1", "--serial", "--no-network", *ports, *words)

    def terminal(self):
        """Returns the far end of a pseudo-terminal, its near end, and that one's path."""
        far, near = os.openpty()
        tty.setraw(near)
        for descriptor in (far, near):
            self.addCleanup(os.close, descriptor)
        return far, near, os.ttyname(near)

    def test_each_make_is_found_with_reads_alone_and_its_line_runs_as_pasted(self):
        emulators = [self.emulator("hc3800", speed=1), self.emulator("hw50es", "--power", "on"), self.emulator("fx50"),
                     self.emulator("epson"), self.emulator("sony-adcp", "--power", "on")]
        ports = [emulator.port for emulator in emulators]
        lines = self.probe(*ports, ports[0], words=["--lua"]).stdout
        self.assertCountEqual(re.findall(r'model = "(.*?)", port = "(.*?)"', lines),
                              zip(["mitsubishi-hc3800", "sony-generic", "sony-generic", "epson", "sony-adcp"], ports))
        self.assertCountEqual(self.run_pasted(lines).values(), ["off", "on", "off", "off", "on"])
        for emulator in emulators:
            self.assertEqual(emulator.counts()["pacing"], 0, emulator.stderr)

    def test_silent_ports_hear_only_reads_side_by_side_and_with_gaps(self):
        terminals, heard = [self.terminal() for _ in range(2)], ([], [])
        process = self.discover("--trace", *[word for _, _, path in terminals for word in ("--port", path)])

        def has_heard_a_round():
            for (far, _, _), frames in zip(terminals, heard):
                frames.extend([os.read(far, 100)] if select.select([far], [], [], 0)[0] else [])
            return all(b"".join(frames).count(b"00vP\r") == 2 for frames in heard)
        support.wait_until(has_heard_a_round, lambda: heard)
        self.end(process)
        for frames in heard:
            self.assertRegex(b"".join(frames), ONLY_READS)
        first, second = ([float(time) for time in re.findall(rf"^ *([\d.]+) {path} >", process.stderr, re.MULTILINE)]
                         for _, _, path in terminals)
        self.assertGreaterEqual(min(later - earlier for earlier, later in zip(first, first[1:])), 0.4)
        self.assertLess(second[0], first[-1])
        self.assertIn("had been probed fully", process.stderr)

    def test_a_busy_port_is_left_alone(self):
        locked, held = self.terminal(), self.terminal()
        fcntl.flock(locked[1], fcntl.LOCK_EX)
        self.spawn("sleep", 600, stdin=held[1])
        settings = [termios.tcgetattr(near) for _, near, _ in (locked, held)]
        process = self.probe(locked[2], held[2], "missing")
        for (far, near, path), before in zip((locked, held), settings):
            self.assertIn(f"{path} is busy", process.stderr)
            self.assertEqual((select.select([far], [], [], 0)[0], termios.tcgetattr(near)), ([], before))
        self.assertIn("no such port: missing", process.stderr)

    def test_a_port_that_echoes_is_no_projector(self):
        far, _, path = self.terminal()
        is_over = threading.Event()

        def echo():
            while not is_over.is_set():
                if select.select([far], [], [], 0.01)[0]:
                    os.write(far, os.read(far, 100))
        thread = threading.Thread(target=echo)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(is_over.set)
        process = self.discover("--trace", "--port", path)
        process.wait_for(r"> A9 (.|\n)*> \"00vP")
        self.assertEqual(self.end(process), "")
