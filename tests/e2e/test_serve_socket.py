"""The daemon's socket, when one of its two ends misbehaves."""

import contextlib
import os
import random
import signal
import socket
import stat
import struct

import serving
import support


def frame(kind, payload=b""):
    return kind + struct.pack("<I", len(payload)) + payload


class Socket(serving.TestCase):
    def connect(self, request=b""):
        client = socket.socket(socket.AF_UNIX)
        self.addCleanup(client.close)
        client.settimeout(support.PATIENCE_SECONDS)
        client.connect(str(self.state / "socket"))
        client.sendall(request)
        return client

    @staticmethod
    def read_to_the_end(client):
        heard = b""
        with contextlib.suppress(ConnectionResetError):
            while more := client.recv(4096):
                heard += more
        return heard

    def test_a_stale_socket_is_passed_by_and_then_replaced(self):
        self.serve().kill()
        self.assertEqual(stat.S_IMODE((self.state / "socket").stat().st_mode), 0o600)
        self.assertEqual(self.output("run", "-", input="print(1)"), "1\n")
        self.assert_fails(["reload"], 1, "no daemon is serving")
        self.serve()
        self.projector("reload")

    def test_a_script_cannot_change_the_running_sites_settings(self):
        self.serve()
        self.assert_fails(["eval", 'projector.site{ timezone = "Asia/Tokyo" }'], 2, "edit its file, and reload")

    def test_garbage_ends_only_its_own_connection(self):
        daemon = self.serve()
        for request, answer in (
            (b"GET / HTTP/1.1\r\n\r\n", b""), (random.Random(1).randbytes(1000), b""), (frame(b"?"), b""),
            (frame(b"g", b"0"), b"another release"), (frame(b"g", b"1"), b"no such command"),
            (frame(b"w", b"serve") + frame(b"g", b"1"), b"no such command"),
            (frame(b"w", b"run") + frame(b"w", b"-") + frame(b"g", b"1"), b"standard input"),
        ):
            self.assertIn(answer, self.read_to_the_end(self.connect(request)))
        self.projector("reload")
        self.assertEqual(len(daemon.stop().log), 3, str(daemon))

    def test_silence_has_a_deadline_on_either_end_and_a_long_command_has_none(self):
        self.serve()
        frozen, elsewhere = self.serve("--state", "other"), ["--state", "other"]
        stalled = self.connect(frame(b"w", b"status"))
        patient = self.start("eval", "repeat projector.sleep(0.05) until io.open('go')")
        begun = self.start(*elsewhere, "eval", "projector.log('begun') projector.sleep('1h')")
        begun.wait_for("begun")
        os.kill(frozen.pid, signal.SIGSTOP)
        try:
            self.assert_fails([*elsewhere, "pause"], 1, "has not answered", "nothing was done")
            self.assertEqual(begun.wait().status, 1)
        finally:
            os.kill(frozen.pid, signal.SIGCONT)
        self.assertIn("may have begun", begun.stderr)
        self.assertEqual(self.output(*elsewhere, "resume"), "not paused\n")
        self.read_to_the_end(stalled)
        self.write("go", "")
        self.assertEqual(patient.wait().status, 0, str(patient))
