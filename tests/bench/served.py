"""A daemon with its HTTP API, for the measures of that."""

import re
import time

TOKEN = "a-token-for-the-benchmarks"
PATIENCE_SECONDS = 30


def serve(bench, site):
    """Returns the process and its port. The site must listen on any free port, and take TOKEN."""
    log = bench.directory / "log"
    process = bench.start("--site", site, "--state", bench.directory / "state", "serve",
                          stderr=bench.enter_context(log.open("w")))
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (match := re.search(r"the panel is at http://.*:(\d+)/", log.read_text())):
        if time.monotonic() > deadline or process.poll() is not None:
            raise RuntimeError("the daemon did not start: " + log.read_text())
        time.sleep(0.01)
    return process, int(match[1])


def write_site(bench, projectors):
    return bench.write("served.lua", f'projector.site{{ http = {{ listen = 0, token = "{TOKEN}" }} }}\n{projectors}')
