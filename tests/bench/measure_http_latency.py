"""From just before an HTTP request is sent until its first byte is at the far end of the projector's serial link."""

import functools
import http.client
import operator
import os
import select
import time

import served
from harness import Figure, percentile

RUNS = 500
TARGET_MS = 2
# Longer than a frame takes at 38400 baud, so that the link is free again.
REST_SECONDS = 0.005
POWER_STATUS, IS_ON, READ, REPLY, ACK = b"\x01\x02", b"\x00\x03", 1, b"\x02", b"\x00\x00\x03\x00\x00"


def answer(far_side, memory):
    """Plays a Sony that is on, for one frame."""
    frame = b""
    while len(frame) < 8:
        frame += os.read(far_side, 8 - len(frame))
    item = frame[1:3]
    if frame[3] != READ:
        memory[item] = frame[4:6]
    body = item + REPLY + memory.get(item, b"\0\0") if frame[3] == READ else ACK
    os.write(far_side, b"\xA9" + body + bytes([functools.reduce(operator.or_, body)]) + b"\x9A")


def measure(bench):
    far_side, path = bench.terminal()
    _, port = served.serve(bench, served.write_site(
        bench, f'projector.open{{ name = "p", model = "hw50es", port = "{path}", poll = false }}'))
    client, memory = http.client.HTTPConnection("127.0.0.1", port), {POWER_STATUS: IS_ON}
    bench.callback(client.close)
    client.connect()

    def time_ms(method, body):
        request = (f"{method} /api/v1/devices/p/items/contrast HTTP/1.1\r\nHost: localhost\r\n"
                   f"Authorization: Bearer {served.TOKEN}\r\nContent-Length: {len(body)}\r\n\r\n{body}").encode()
        time.sleep(REST_SECONDS)
        began, arrived = time.perf_counter(), None
        client.sock.sendall(request)
        while far_side in select.select([far_side, client.sock], [], [], served.PATIENCE_SECONDS)[0]:
            arrived = arrived or time.perf_counter()
            answer(far_side, memory)
        response = http.client.HTTPResponse(client.sock)
        response.begin()
        text = response.read()
        if response.status != 200:
            raise RuntimeError(text)
        return (arrived - began) * 1000

    bare_far_side, bare_path = bench.terminal()
    bare = bench.enter_context(open(bare_path, "wb", buffering=0))

    def bare_ms():
        time.sleep(REST_SECONDS)
        began = time.perf_counter()
        bare.write(b"x")
        os.read(bare_far_side, 1)
        return (time.perf_counter() - began) * 1000

    # In turns, so that all meet the same load.
    reads, writes, bares = zip(*((time_ms("GET", ""), time_ms("PUT", f'{{"value": {run % 100}}}'), bare_ms())
                                 for run in range(RUNS)))
    for name, samples in (("GET", reads), ("PUT", writes)):
        for label, percent in (("median", 50), ("p99", 99)):
            yield Figure(f"HTTP request to first byte: {name}, {label}", percentile(samples, percent), "ms",
                         f"{percentile(bares, percent):.2f} ms: a byte through a pseudo-terminal",
                         at_most=TARGET_MS, decimals=2)
