"""What one would write in Python to read lamp hours. It is used as bare_read.c is, and checks each answer."""

import sys
import time


def serial_reader(path):
    import serial
    port = serial.Serial(path, 38400, timeout=1)

    def read():
        port.write(b"\xA9\x01\x13\x01\0\0\x13\x9A")
        frame = port.read(8)
        if frame[:4] != b"\xA9\x01\x13\x02" or frame[6] != frame[1] | frame[2] | frame[3] | frame[4] | frame[5]:
            raise ValueError(frame)
        return frame[4] << 8 | frame[5]
    return read


def sdcp_reader(port):
    import socket
    link = socket.create_connection(("127.0.0.1", port), timeout=1)
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read():
        link.sendall(b"\2\nSONY\1\x01\x13\0")
        packet = link.recv(256)
        if packet[:10] != b"\2\nSONY\1\x01\x13\2":
            raise ValueError(packet)
        return packet[10] << 8 | packet[11]
    return read


def main(link, count):
    read = serial_reader(link) if link.startswith("/") else sdcp_reader(int(link))
    print(read())
    began = time.perf_counter()
    for _ in range(int(count)):
        read()
    print(time.perf_counter() - began)


main(*sys.argv[1:])
