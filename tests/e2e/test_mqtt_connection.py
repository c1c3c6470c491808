"""Passwords, TLS, and brokers that are absent, mute or slow to find."""

import os
import signal
import socket
import struct
import time

import broker
import support

PUBLISH = ["eval", 'projector.mqtt.publish("hello", "world", { retain = true, timeout = 60 })']
TICKING = """
projector.scene("tick", function() end)
projector.schedule{ at = "*:*:*", scene = "tick" }
"""


class Logins(broker.TestCase):
    def run_tool(self, *words):
        process = self.spawn(*words).wait()
        self.assertEqual(process.status, 0, str(process))

    def certificate(self, name, *words):
        self.run_tool("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                      "-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem", *words)

    def test_password(self):
        password = "p@ss/w0rd"
        self.run_tool("mosquitto_passwd", "-c", "-b", "passwords", "me", password)
        self.write("acl", "user me\ntopic readwrite projector/#\ntopic readwrite mark\n")
        server = broker.Broker(self, "password_file passwords\nacl_file acl", ("-u", "me", "-P", password)).start()
        seen = server.watch()
        daemon = self.serve(self.site_of("hall", f"mqtt://me:wrong-word@127.0.0.1:{server.port}"))
        daemon.wait_for("mqtt: the broker .*Not authorized")
        self.site_of("hall", server.url, options=f'user = "me", password = "{password}"')
        self.projector("reload")
        seen.expect("projector/hall/status", "online")
        self.assertEqual(self.json(*PUBLISH, status=1)["error"]["code"], "denied")
        self.projector("fleet", "status", "--broker", f"mqtt://me:p%40ss%2Fw0rd@127.0.0.1:{server.port}")
        self.projector("fleet", "status", "--broker", f"mqtt://me@127.0.0.1:{server.port}",
                       env={"PROJECTOR_MQTT_PASSWORD": password})
        self.assert_fails(["fleet", "status", "--broker", server.url], 1, "Not authorized")
        self.assertNotRegex(daemon.stop().stderr, "wrong-word|w0rd")

    def test_tls(self):
        signed = ("-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE")
        self.certificate("ca")
        self.certificate("stranger")
        self.certificate("server", *signed, "-addext", "subjectAltName=DNS:localhost")
        self.certificate("client", *signed)
        self.run_tool("openssl", "pkey", "-in", "client.key", "-aes128", "-passout", "pass:word", "-out", "locked.key")
        server = broker.Broker(
            self, "allow_anonymous true\ncafile ca.pem\ncertfile server.pem\nkeyfile server.key\n"
            "require_certificate true").start()
        url, client = f"mqtts://localhost:{server.port}", 'cert_file = "client.pem", key_file = "client.key", '
        for where, options, fragment in (
            (url, client, "certificate verify failed"),
            (url, client + 'ca_file = "stranger.pem"', "certificate verify failed"),
            (url.replace("localhost", "127.0.0.1"), client + 'ca_file = "ca.pem"', "host name verification failed"),
            (url, 'ca_file = "ca.pem"', "the broker"),
            (url, client.replace("client.key", "locked.key") + 'ca_file = "ca.pem"', "locked.key"),
        ):
            self.site_of("hall", where, options=options)
            self.assert_fails(PUBLISH, 1, fragment)
        self.assertNotIn("Received PUBLISH", server.process.stderr)
        self.site_of("hall", url, options=client)
        self.projector(*PUBLISH, env={"SSL_CERT_FILE": "ca.pem"})
        self.serve(self.site_of("hall", url, options=client + 'ca_file = "ca.pem"'))
        server.process.wait_for("Received PUBLISH .*projector/hall/status")
        self.projector("fleet", "status", "--broker", url, "--ca-file", "ca.pem", "--cert-file", "client.pem",
                       "--key-file", "client.key")


class Trouble(broker.TestCase):
    def test_a_name_that_takes_long_to_look_up_holds_up_nothing(self):
        daemon = self.serve(self.site_of("hall", "mqtt://slow.invalid", TICKING),
                            env={**support.shim("outside"), "SLOW_HOST": "slow.invalid"})
        daemon.wait_for("tick: done")
        self.assertEqual(daemon.stop().status, 0)
        self.assertNotIn("looked up", daemon.stderr)

    def test_a_mute_broker_holds_up_nothing_and_costs_no_processor_time(self):
        def seconds_used():
            with open(f"/proc/{daemon.pid}/stat") as stat:
                return sum(map(int, stat.read().split()[13:15])) / os.sysconf("SC_CLK_TCK")

        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.settimeout(support.PATIENCE_SECONDS)
            daemon = self.serve(self.site_of("hall", f"mqtts://127.0.0.1:{listener.getsockname()[1]}", TICKING))
            with listener.accept()[0] as peer:
                peer.recv(1)
                before = seconds_used()
                time.sleep(1)
                self.assertLess(seconds_used() - before, 0.25)
                daemon.wait_for("tick: done")
                self.assert_fails(["eval", 'projector.mqtt.publish("a", 1, { timeout = 0.1 })'], 1, "not answered")
                peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            daemon.wait_for("mqtt: the broker .*; trying again")

    def test_a_broker_that_demands_a_shorter_keep_alive_is_pinged_in_time(self):
        server = broker.Broker(self, "allow_anonymous true\nmax_keepalive 10").start()
        self.serve(self.site_of("hall", server.url, options='keep_alive = "1h"'))
        self.assertEqual(server.process.wait_for("Received PINGREQ|exceeded timeout")[0], "Received PINGREQ")

    def test_a_broker_that_stops_reading_gets_a_bounded_queue(self):
        server = broker.Broker(self).start()
        self.serve(self.site_of("hall", server.url))
        self.projector(*PUBLISH)
        server.process.send(signal.SIGSTOP)
        self.addCleanup(server.process.send, signal.SIGCONT)
        self.assertEqual(self.output("eval", """
            for count = 1, 100 do
              local _, failure = pcall(projector.mqtt.publish, "big", ("x"):rep(256 << 10), { timeout = 0.001 })
              if failure.code ~= "timeout" then return count, failure.code end
            end"""), "17\tlimit\n")
