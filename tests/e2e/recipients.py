"""A web server and a mail server on loopback, which keep what they are sent, and can be told to refuse it."""

import email
import email.policy
import http.server
import json
import threading

import support


class Recipient:
    def wait_for(self, count):
        support.wait_until(lambda: len(self.taken) >= count, lambda: f"{count} messages, not {self.taken}")
        return self.taken[count - 1]


class Hook(Recipient):
    """Each message is a content type and a text. /away redirects to a page."""

    def __init__(self, test, path):
        self.taken, self.refuses, hook = [], False, self

        class Handler(http.server.BaseHTTPRequestHandler):
            def log_message(self, *_):
                pass

            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"])).decode()
                is_taken = self.path == path and not hook.refuses
                if is_taken:
                    hook.taken.append((self.headers["Content-Type"], body))
                self.answer(200 if is_taken else 302 if self.path == "/away" else 503)

            def do_GET(self):
                self.answer(200)

            def answer(self, status):
                self.send_response(status)
                self.send_header("Location", "/login")
                self.send_header("Content-Length", "0")
                self.end_headers()

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        test.addCleanup(server.server_close)
        test.addCleanup(server.shutdown)
        self.url = f"http://127.0.0.1:{server.server_port}{path}"


class Mailbox(Recipient):
    """Each message is a parsed mail, with its envelope's recipients as `envelope`."""

    def __init__(self, test, *login):
        """With a user and a password it insists on those and on STARTTLS, and leaves its certificate in mail.pem."""
        if login:
            test.spawn("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes",
                       "-subj", "/CN=mail", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "mail.key",
                       "-out", "mail.pem").wait()
        self.flag = test.directory / "refuse"
        self.server = test.spawn("/usr/bin/python3", support.ROOT / "tests/e2e/mail_server.py", test.directory, *login)
        self.port = int(self.server.wait_for(r"\A(\d+)\n", "stdout")[1])

    def refuse(self, refuses):
        if refuses:
            self.flag.touch()
        else:
            self.flag.unlink()

    @property
    def taken(self):
        mails = []
        for line in self.server.stdout.split("\n")[1:-1]:
            sent = json.loads(line)
            mails.append(email.message_from_bytes(sent["content"].encode("latin-1"), policy=email.policy.default))
            mails[-1].envelope = sent["to"]
        return mails
