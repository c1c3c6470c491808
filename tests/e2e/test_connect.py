"""projector.connect and projector.wake, on loopback and on pseudo-terminals."""

import fcntl
import os
import select
import socket
import termios
import time

import scripted
import support


class ConnectTest(scripted.TestCase):
    def bound(self, kind, host="127.0.0.1"):
        gear = socket.socket(type=kind)
        self.addCleanup(gear.close)
        gear.settimeout(support.PATIENCE_SECONDS)
        gear.bind((host, 0))
        return gear, gear.getsockname()[1]

    def tcp(self, source, **options):
        self.gear, port = self.bound(socket.SOCK_STREAM)
        self.gear.listen()
        return self.script("local stream <close> = projector.connect(arg[1]) " + source, f"tcp://127.0.0.1:{port}",
                           **options)

    def accept(self):
        peer = self.gear.accept()[0]
        self.addCleanup(peer.close)
        peer.settimeout(support.PATIENCE_SECONDS)
        return peer

    def test_reads_cut_the_stream_however_it_arrives(self):
        process = self.tcp(r"""
            local before = core.now()
            projector.timeout(0.001, function()
              spec.equal({ stream:read(2), stream:read("\r\n") }, { "\0\1", "o.k" })
              spec.equal({ stream:read({ pattern = "VOL (%d+),(%a+);" }) }, { "42", "on" })
              spec.equal(stream:read({ pattern = "%a+!" }), "end!")
              spec.equal(spec.fails("timeout", stream.read, stream, "\r", 0.2).partial, "rest")
              spec.equal(stream:read(), "rest")
            end)
            spec.equal(core.now(), before)""", virtual=True)
        peer = self.accept()
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for piece in (b"\0", b"\1o.k\r", b"\nnoise VOL 4", b"2,on;end!rest"):
            peer.send(piece)
            time.sleep(0.01)
        self.finish(process)

    def test_it_opens_on_first_use_and_again_after_a_drop(self):
        process = self.tcp(r"""
            projector.sleep(0.02) say("declared") io.read()
            spec.contains(spec.fails("unreachable", stream.ask, stream, "one", "\r"), "closed the connection")
            spec.equal(stream:ask("two", "\r"), "2")
            spec.equal(stream:ask("three", "\r"), "3")""")
        self.line(process)
        self.assertFalse(select.select([self.gear], [], [], 0)[0])
        self.go_on(process)
        with self.accept() as peer:
            self.assertEqual(peer.recv(9), b"one")
            peer.send(b"half")
        peer = self.accept()
        for request, answer in ((b"two", b"2\rstale\r"), (b"three", b"3\r")):
            self.assertEqual(peer.recv(9), request)
            peer.send(answer)
        self.finish(process)

    def test_tasks_that_ask_get_their_own_answers(self):
        process = self.tcp("""
            local function ask(word) return function() spec.equal(stream:ask(word, 1), word:upper()) end end
            projector.parallel(ask("a"), ask("b"), ask("c"))
            spec.fails("timeout", projector.timeout, 0.02, function() stream:read(1, "1h") end)""")
        peer = self.accept()
        for request in (b"a", b"b", b"c"):
            self.assertEqual(peer.recv(9), request)
            peer.send(request.upper())
        self.finish(process)

    def test_floods_in_either_direction_are_bounded(self):
        process = self.tcp(r"""
            spec.fails("limit", stream.read, stream, { pattern = "(.-)\r" }, 60)
            spec.fails("timeout", function()
              for _ = 1, 100 do stream:write(("x"):rep(1 << 20), 0.1) end
            end)""")
        self.accept().sendall(b"x" * 70000)
        self.finish(process)

    def test_a_forgotten_stream_is_closed_when_collected(self):
        process = self.tcp('projector.connect(arg[1]):write("x") collectgarbage() io.read()')
        peer = self.accept()
        self.assertEqual((peer.recv(9), peer.recv(9)), (b"x", b""))
        self.finish(process)

    def test_a_stream_that_is_open_at_the_end_causes_no_warning(self):
        _, port = self.bound(socket.SOCK_DGRAM)
        process = self.projector("eval", f's = projector.connect("udp://127.0.0.1:{port}") s:write("x")')
        self.assertEqual(process.stderr, "")

    def test_datagrams_stay_apart(self):
        gear, port = self.bound(socket.SOCK_DGRAM)
        process = self.script("""
            local stream <close> = projector.connect("udp://localhost:" .. arg[1])
            stream:write("one")
            spec.equal({ #stream:read(), stream:read() }, { 9000, "b" })
            io.read()
            spec.contains(spec.fails("unreachable", stream.ask, stream, "two"), "nothing listens")""", port)
        request, sender = gear.recvfrom(99)
        self.assertEqual(request, b"one")
        for datagram in (b"a" * 9000, b"", b"b"):
            gear.sendto(datagram, sender)
        gear.close()
        self.finish(process)

    def test_wake_broadcasts_the_magic_packet(self):
        gear, port = self.bound(socket.SOCK_DGRAM, "127.255.255.255")
        self.lua('projector.wake("00:00:5e:00:53:01", { address = "127.255.255.255", port = arg[1] })', port)
        self.assertEqual(gear.recv(999), b"\xff" * 6 + bytes.fromhex("00005e005301") * 16)

    def test_a_serial_port_is_set_up_waited_for_and_handed_on(self):
        near, far = os.openpty()
        self.addCleanup(os.close, near)
        self.addCleanup(os.close, far)
        fcntl.flock(far, fcntl.LOCK_EX)
        process = self.script(r"""
            local absent = projector.connect("./absent")
            spec.contains(spec.fails("unreachable", absent.write, absent, "x"), "./absent", "no such port")
            local stream = projector.connect(arg[1] .. "?baud=19200")
            spec.fails("busy", stream.write, stream, "x", 0.5)
            say("busy")
            spec.equal(stream:ask("UP\r", "\r"), "OK")
            spec.equal(projector.connect(arg[1], { baud = 4800 }):ask("DOWN\r", "\r"), "OK")""", os.ttyname(far))
        self.line(process)
        time.sleep(0.05)
        fcntl.flock(far, fcntl.LOCK_UN)
        for request, speed in ((b"UP\r", termios.B19200), (b"DOWN\r", termios.B4800)):
            self.assertTrue(select.select([near], [], [], support.PATIENCE_SECONDS)[0])
            self.assertEqual((os.read(near, 9), termios.tcgetattr(far)[5]), (request, speed))
            os.write(near, b"OK\r")
        self.finish(process)
