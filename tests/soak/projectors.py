"""Sony projectors that are on and answer at once, all on one thread. Each can lose its connection."""

import os
import select
import socket
import threading
import tty

from responder import sony_frame

POWER_STATUS, POWER_ON = 0x0102, 3
SERIAL_GET, SERIAL_REPLY, SERIAL_ACK = 1, 2, 3
SDCP_GET, SDCP_OK, SDCP_HEADER_SIZE = 1, b"\x01", 10


class Projector:
    """`port` is a link to a pseudo-terminal, or an address on loopback."""

    def __init__(self, scheme):
        self.scheme, self.values = scheme, {POWER_STATUS: POWER_ON}
        self.port = self.listener = self.client_side = None

    def answer(self, request):
        """The queue has one request in flight, and writes it whole."""
        if self.scheme == "sdcp":
            item = int.from_bytes(request[7:9], "big")
            head = request[:6] + SDCP_OK + request[7:9]
            if request[6] == SDCP_GET:
                return head + b"\x02" + self.values.get(item, 0).to_bytes(2, "big")
            self.values[item] = int.from_bytes(request[SDCP_HEADER_SIZE:], "big")
            return head + b"\x00"
        item = int.from_bytes(request[1:3], "big")
        if request[3] == SERIAL_GET:
            return sony_frame(item, SERIAL_REPLY, self.values.get(item, 0))
        self.values[item] = int.from_bytes(request[4:6], "big")
        return sony_frame(0, SERIAL_ACK, 0)


class Projectors(threading.Thread):
    """`exchanges` counts the answers. `reconnections` counts the projectors heard from again after `disconnect`."""

    def __init__(self, directory, schemes):
        super().__init__(daemon=True)
        self.all = [Projector(scheme) for scheme in schemes]
        self.exchanges = self.reconnections = 0
        self._epoll, self._lock = select.epoll(), threading.Lock()
        self._listeners, self._lines, self._disconnected = {}, {}, set()
        for number, projector in enumerate(self.all):
            if projector.scheme == "pty":
                projector.port = directory / f"tty{number}"
                self._plug_in(projector)
            else:
                projector.listener = socket.create_server(("127.0.0.1", 0))
                projector.port = f"{projector.scheme}://127.0.0.1:{projector.listener.getsockname()[1]}"
                self._listeners[projector.listener.fileno()] = projector
                self._epoll.register(projector.listener, select.EPOLLIN)
        self.start()

    def disconnect(self, projector):
        """Closes its connections, or puts a new pseudo-terminal in the place of its old one."""
        with self._lock:
            old_lines = [line for line, owner in self._lines.items() if owner is projector]
            if projector.scheme == "pty":
                os.close(projector.client_side)
                self._plug_in(projector)
            for line in old_lines:
                self._close(line)
            self._disconnected.add(projector)

    def run(self):
        while True:
            ready = self._epoll.poll()
            with self._lock:
                for descriptor, _ in ready:
                    if projector := self._listeners.get(descriptor):
                        self._add(projector.listener.accept()[0].detach(), projector)
                    elif descriptor in self._lines:
                        self._serve(descriptor)

    def _plug_in(self, projector):
        far_side, projector.client_side = os.openpty()
        tty.setraw(projector.client_side)
        self._add(far_side, projector)
        draft = projector.port.with_suffix(".new")
        draft.symlink_to(os.ttyname(projector.client_side))
        draft.rename(projector.port)

    def _add(self, line, projector):
        os.set_blocking(line, False)
        self._lines[line] = projector
        self._epoll.register(line, select.EPOLLIN)

    def _close(self, line):
        self._epoll.unregister(line)
        del self._lines[line]
        os.close(line)

    def _serve(self, line):
        projector = self._lines[line]
        try:
            if not (request := os.read(line, 4096)):
                raise ConnectionResetError
            os.write(line, projector.answer(request))
        except BlockingIOError:
            return
        except ConnectionError:
            self._close(line)
            return
        self.exchanges += 1
        if projector in self._disconnected:
            self._disconnected.remove(projector)
            self.reconnections += 1
