"""A projector that says what a test tells it to, for what the emulator would never say or cannot time."""

import os
import select
import socket
import threading
import time
import tty


def sony_frame(item, kind, data):
    body = item.to_bytes(2, "big") + bytes([kind]) + data.to_bytes(2, "big")
    return b"\xA9" + body + bytes([body[0] | body[1] | body[2] | body[3] | body[4]]) + b"\x9A"


class Responder(threading.Thread):
    """Calls `answer` with each request, and sends back what it returns, if anything.

    `port` is a pseudo-terminal, or with a `scheme` an address on loopback. `heard` has (time, request), and
    `answered` the time just before each answer left.
    """

    def __init__(self, test, answer, scheme=None):
        super().__init__(daemon=True)
        self.answer, self.heard, self.answered = answer, [], []
        self._is_stopped, self._listener = False, None
        if scheme:
            self._listener = socket.create_server(("127.0.0.1", 0))
            self._descriptors = [self._listener.fileno()]
            self.port = f"{scheme}://127.0.0.1:{self._listener.getsockname()[1]}"
        else:
            far_side, self.client_side = os.openpty()
            test.addCleanup(os.close, self.client_side)
            tty.setraw(self.client_side)
            self._descriptors = [far_side]
            self.port = os.ttyname(self.client_side)
        test.addCleanup(self.stop)
        self.start()

    def run(self):
        while not self._is_stopped:
            for descriptor in select.select(self._descriptors, [], [], 0.01)[0]:
                if self._listener and descriptor == self._listener.fileno():
                    self._descriptors.append(self._listener.accept()[0].detach())
                else:
                    self._serve(descriptor)

    def _serve(self, descriptor):
        try:
            request = os.read(descriptor, 4096)
        except ConnectionError:
            request = b""
        if not request:
            self._descriptors.remove(descriptor)
            os.close(descriptor)
            return
        self.heard.append((time.monotonic(), request))
        if reply := self.answer(request):
            self.answered.append(time.monotonic())
            os.write(descriptor, reply)

    def stop(self):
        self._is_stopped = True
        self.join()
        if self._listener:
            self._listener.detach()
        while self._descriptors:
            os.close(self._descriptors.pop())
