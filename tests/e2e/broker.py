"""A real Mosquitto on loopback, with its own clients as the witnesses, and daemons that use it."""

import getpass
import json
import signal
import socket

import support


class Watcher(support.Process):
    """mosquitto_sub."""

    @property
    def messages(self):
        """(topic, payload), oldest first."""
        text = self.stdout
        rows = (line.split("\t") for line in text[:text.rfind("\n") + 1].split("\n")[:-1])
        return [(topic, bytes.fromhex(payload).decode()) for topic, payload in rows]

    def payloads(self, topic):
        return [payload for each, payload in self.messages if each == topic]

    def latest(self):
        """The last payload of each topic, without those that have been withdrawn."""
        return {topic: payload for topic, payload in dict(self.messages).items() if payload}

    def until(self, condition, what):
        return support.wait_until(condition, lambda: f"{what} in {self.messages}")

    def expect(self, topic, payload):
        self.until(lambda: self.payloads(topic)[-1:] == [payload], f"{topic} = {payload!r}")

    def json(self, topic, count=1):
        """Waits for that many messages, and returns the last of them."""
        self.until(lambda: len(self.payloads(topic)) >= count, f"message {count} on {topic}")
        return json.loads(self.payloads(topic)[count - 1])


class Broker:
    """Keeps its port for the whole test, also while it is stopped. `login` is for Mosquitto's clients."""

    def __init__(self, test, settings="allow_anonymous true", login=()):
        self.test, self.settings, self.login = test, settings, login
        # Bound and never listening: the kernel hands the port to nobody else, and Mosquitto can still have it.
        holder = socket.socket()
        test.addCleanup(holder.close)
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        self.port = holder.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.marks = 0

    def start(self):
        path = self.test.write(f"broker-{self.port}.conf", f"user {getpass.getuser()}\nlog_type all\n"
                               f"listener {self.port} 127.0.0.1\nset_tcp_nodelay true\n{self.settings}\n")
        self.process = self.test.spawn("mosquitto", "-c", path)
        self.process.wait_for("mosquitto version .* running")
        return self

    def kill(self):
        self.process.stop(signal.SIGKILL)

    def client(self, program, *words, **options):
        return self.test.spawn(program, "-h", "127.0.0.1", "-p", self.port, *self.login, *words, **options)

    def publish(self, topic, payload, *words):
        """A list is sent in one burst."""
        if isinstance(payload, list):
            done = self.client("mosquitto_pub", "-t", topic, "-q", 1, "-l", *words, input="\n".join(payload) + "\n")
        else:
            done = self.client("mosquitto_pub", "-t", topic, "-q", 1, "-m", payload, *words)
        self.test.assertEqual(done.wait().status, 0, str(done))

    def watch(self):
        """Returns a watcher of all topics, once it has all that is retained."""
        self.marks += 1
        name = f"watcher{self.marks}"
        watcher = self.client("mosquitto_sub", "-i", name, "-t", "#", "-F", r"%t\t%x", kind=Watcher)
        self.process.wait_for(f"Sending SUBACK to {name}$")
        self.publish("mark", name)
        watcher.expect("mark", name)
        return watcher

    def retained(self):
        watcher = self.watch()
        watcher.stop(signal.SIGKILL)
        return {topic: payload for topic, payload in watcher.latest().items() if topic != "mark"}


class TestCase(support.TestCase):
    def site_of(self, name, url, body="", options="", folder="."):
        return self.write(f"{folder}/site.lua",
                          f'projector.site{{ name = [[{name}]], mqtt = {{ url = "{url}", {options} }} }}\n{body}')

    def serve(self, site, **options):
        daemon = self.start("serve", "--site", site, **options)
        daemon.wait_for("serving ")
        return daemon
