"""An SMTP server on loopback, for Debian's own Python: mail_server.py FOLDER [USER PASSWORD]

It prints its port, and then each mail as a line of JSON. It refuses mail while FOLDER has a file `refuse`. With a
login it insists on that, and on STARTTLS with FOLDER's mail.pem and mail.key.
"""

import asyncio
import json
import ssl
import sys
from pathlib import Path

import aiosmtpd.smtp

FOLDER, LOGIN = Path(sys.argv[1]), tuple(word.encode() for word in sys.argv[2:])


class Handler:
    async def handle_DATA(self, _server, _session, envelope):
        if (FOLDER / "refuse").exists():
            return "451 try again later"
        print(json.dumps({"to": envelope.rcpt_tos, "content": envelope.content.decode("latin-1")}), flush=True)
        return "250 taken"


def authenticate(_server, _session, _envelope, _mechanism, given):
    return aiosmtpd.smtp.AuthResult(success=(given.login, given.password) == LOGIN, handled=False)


async def main():
    options = {"hostname": "mail.test"}
    if LOGIN:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(FOLDER / "mail.pem", FOLDER / "mail.key")
        options.update(tls_context=context, require_starttls=True, auth_required=True, authenticator=authenticate)
    server = await asyncio.get_running_loop().create_server(
        lambda: aiosmtpd.smtp.SMTP(Handler(), **options), "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


asyncio.run(main())
