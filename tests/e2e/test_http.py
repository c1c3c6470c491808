"""projector.http against real servers on loopback."""

import gzip
import http.server
import json
import socket
import ssl
import subprocess
import threading
import time
import urllib.parse

import scripted
import support


class Handler(http.server.BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def reply(self, status, body=b"", *headers):
        self.send_response(status)
        for header in (*headers, ("Content-Length", len(body))):
            self.send_header(*header)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        url = urllib.parse.urlsplit(self.path)
        self.server.paths.append(url.path)
        name = url.path[1:]
        if name.isdigit():
            self.reply(int(name), b"why", ("Location", url.query or self.path))
        elif name == "large":
            self.reply(200, gzip.compress(bytes(5 << 20)), ("Content-Encoding", "gzip"))
        elif name == "broken":
            self.reply(200, b"{", ("Content-Type", "application/json"))
        elif name == "cut":
            self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf")
        elif name == "mute":
            self.rfile.read(1)
            self.server.paths.append("left")
        elif name != "drop":
            echo = {"method": self.command, "body": body.decode("latin-1"),
                    "headers": {name.lower(): value for name, value in self.headers.items()}}
            self.reply(200, json.dumps(echo).encode(), ("Content-Type", "application/json; charset=utf-8"),
                       ("X-Twice", "a"), ("X-Twice", "b"))

    do_GET = do_POST = do_PUT = do_HEAD = serve


class Server(http.server.ThreadingHTTPServer):
    request_queue_size = 64


class HttpTest(scripted.TestCase):
    def serve(self, context=None):
        server = Server(("127.0.0.1", 0), Handler)
        server.paths = self.paths = []
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return f"{'https' if context else 'http'}://127.0.0.1:{server.server_port}/"

    def check(self, source, *arguments, **options):
        self.lua("local http, base = projector.http, arg[1] " + source, self.serve(), *arguments, **options)

    def test_requests_arrive_as_written(self):
        self.check(r"""
            spec.lacks(io.open("/proc/self/maps"):read("a"), "libcurl")
            local response = http((base:gsub("127.0.0.1", "user:word@localhost")))
            spec.equal({ response.status, response.headers["x-twice"], response.json.method }, { 200, "a, b", "GET" })
            spec.equal(response.json.headers.authorization, "Basic dXNlcjp3b3Jk")
            local echo = http({ url = base, json = { on = true }, headers = { ["X-Key"] = 5, Empty = "" } }).json
            spec.equal({ echo.method, echo.body, echo.headers["content-type"], echo.headers["x-key"] },
              { "POST", '{"on":true}', "application/json", "5" })
            spec.equal(echo.headers.empty, "")
            echo = http({ url = base, method = "put", body = "a\0b" }).json
            spec.equal({ echo.method, echo.body }, { "PUT", "a\0b" })
            spec.equal(http({ url = base, method = "POST" }).json.headers["content-length"], "0")
            spec.equal(http({ url = base, method = "HEAD" }).body, "")
            response = http(base .. "broken")
            spec.equal({ response.body, response.json }, { "{" })""")

    def test_only_a_whole_success_is_done(self):
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            self.check("""
                local failure = spec.fails("rejected", http, base:gsub("//", "//user:word@") .. "500?key=value")
                spec.equal(failure.message, "GET " .. base .. "500: the server answered 500 Internal Server Error")
                spec.equal(failure.response.body, "why")
                spec.fails("denied", http, base .. "401")
                spec.equal(http({ url = base .. "404", check = false }).status, 404)
                spec.fails("unreachable", http, base .. "cut")
                spec.fails("unreachable", http, { url = base .. "drop", body = "once" })
                spec.fails("limit", http, base .. "large")
                spec.contains(spec.fails("unreachable", http, "http://127.0.0.1:" .. arg[2]), "refused")""",
                       closed.getsockname()[1])
        self.assertEqual(self.paths.count("/drop"), 1)

    def test_our_server_sends_no_answer_that_lacks_a_header(self):
        self.lua(r"""
            local values = { ["/good"] = "a b", ["/bad"] = "a\nb" }
            local server = require("projector.core.server").new(function(server, id, _, target)
              server:respond(id, 200, { "X-Policy", values[target] }, "body")
            end, function() end)
            local base = "http://127.0.0.1:" .. server:bind("127.0.0.1", 0)
            assert(server:open())
            spec.fails("unreachable", projector.http, base .. "/bad")
            spec.equal(projector.http(base .. "/good").headers["x-policy"], "a b")
            server:close()""")

    def test_redirects_keep_the_command_and_leak_nothing(self):
        self.check("""
            local function post(path) return http({ url = base .. path, body = "on", headers = { Key = "k" } }).json end
            for status, body in pairs({ [301] = "on", [302] = "", [303] = "", [307] = "on", [308] = "on" }) do
              local echo = post(status .. "?/echo")
              spec.equal({ echo.method, echo.body, echo.headers.key }, { body == "" and "GET" or "POST", body, "k" })
            end
            spec.equal(post("303?" .. arg[2]).headers.key, nil)
            spec.equal(http(base:gsub("//", "//user:word@") .. "302?" .. arg[2]).json.headers.authorization, nil)
            spec.contains(spec.fails("rejected", post, "307?" .. arg[2]), "another server")
            spec.contains(spec.fails("rejected", http, base .. "302?file://" .. arg[3]), "http://")
            spec.fails("limit", http, base .. "302")""", self.serve(), self.directory / "script1.lua")

    def test_a_timeout_and_a_cancel_hang_up(self):
        process = self.script("""
            projector.http(arg[1])
            spec.fails("timeout", projector.http, { url = arg[1] .. "mute", timeout = 0.2 })
            spec.fails("timeout", projector.timeout, 0.2, function() projector.http(arg[1] .. "mute") end)
            io.read()""", self.serve())
        support.wait_until(lambda: self.paths.count("left") == 2, "both hang-ups")
        self.finish(process)

    def test_a_slow_name_server_blocks_nothing(self):
        started = time.monotonic()
        self.check("""
            spec.fails("timeout", http, { url = "http://slow.invalid/", timeout = 0.1 })
            spec.fails("timeout", projector.timeout, 0.1, function() http("http://slow.invalid/") end)
            local stream = projector.connect("udp://slow.invalid:1", { timeout = 0.05 })
            spec.fails("unreachable", stream.write, stream, "x")
            spec.equal(http(base).status, 200)""", env={**support.shim("outside"), "SLOW_HOST": "slow.invalid"})
        self.assertLess(time.monotonic() - started, 20)

    def test_the_virtual_clock_stands_still_and_many_take_turns(self):
        self.check("""
            local before, jobs = core.now(), {}
            for n = 1, 40 do jobs[n] = function() spec.equal(http({ url = base, json = n }).json.body, "" .. n) end end
            projector.timeout(0.001, function() projector.parallel(table.unpack(jobs)) end)
            spec.equal(core.now(), before)""", virtual=True)

    def test_certificates_are_checked(self):
        subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out ca"
                       " -days 2 -subj /CN=gear -addext subjectAltName=IP:127.0.0.1".split(),
                       cwd=self.directory, check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.directory / "ca", self.directory / "key")
        self.check("""
            spec.contains(spec.fails("denied", http, arg[2]), "ca_file")
            spec.equal(http({ url = arg[2], ca_file = "ca" }).status, 200)
            spec.fails("denied", http, { url = arg[2]:gsub("127.0.0.1", "localhost"), ca_file = "ca" })
            spec.contains(spec.fails("denied", http, { url = arg[2] .. "302?" .. base, ca_file = "ca" }), "to http")""",
                   self.serve(context))
