#!/usr/bin/env python3
"""Works one daemon for many rounds, and fails if its memory or its descriptors grow.

usage: soak.py [ROUNDS]

The binary is $PROJECTOR, or build/projector. docs/reliability.md says what a round holds.
"""

import contextlib
import os
import re
import subprocess
import sys
import time
import unittest
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))
import broker  # noqa: E402
import support  # noqa: E402
import web  # noqa: E402
from projectors import Projectors  # noqa: E402

LEAST_ROUNDS = 1000  # With fewer, the history in memory would still be filling after warm-up.
ROUNDS = int(sys.argv[1]) if sys.argv[1:] else LEAST_ROUNDS
SCHEMES = ["pty", "tcp", "sdcp"] * 6
EXCHANGES_PER_ROUND = 1000
SAMPLES = 20
# The live heap rises and falls over some 250 rounds, so the peaks of two long stretches are compared.
WARM_UP_SAMPLES, EARLY_SAMPLES = 4, 8
ALLOWED_GROWTH = {"resident KiB": 256, "Lua heap KiB": 32, "descriptors": 0}

SITE = """
projector.site{ name = "soak", http = { listen = "127.0.0.1:0" }, mqtt = { url = "BROKER" } }
local jobs = {}
for number, port in ipairs{ PORTS } do
  local p = projector.open{ name = "p" .. number, model = "vw1100es", port = port, tags = "all", poll = 2,
    reply_timeout = 0.5, baud = not port:find("^sdcp") and 230400 or nil }
  jobs[number] = function()
    p:set("contrast", ROUND % 100)
    for _ = 1, READS do assert(p:get("contrast") == ROUND % 100) end
  end
end
if ROUND % 2 == 0 then projector.open{ name = "spare", model = "hw50es", port = "SPARE", poll = 1 } end

projector.scene("work", function(args)
  projector.parallel(table.unpack(jobs))
  projector.exec{ "true" }
  projector.http{ url = args.url }
  return ROUND
end)
projector.scene("endless", function() projector.group("all"):wait("lamp_hours", 1, "1h") end)
projector.scene("broken", function() error("round ROUND") end)
projector.schedule{ at = "daily 04:00", scene = "broken" }
"""
LIVE_HEAP = "collectgarbage() collectgarbage() print(collectgarbage('count'))"


class Soak(web.TestCase):
    def write_round(self, number):
        *used, spare = self.projectors.all
        words = {"BROKER": self.broker.url, "ROUND": number, "SPARE": spare.port,
                 "PORTS": ", ".join(f'"{projector.port}"' for projector in used),
                 "READS": EXCHANGES_PER_ROUND // len(used)}
        self.site(re.sub("|".join(words), lambda word: str(words[word[0]]), SITE))

    def command(self, *words):
        """Unlike `output`, it keeps no file open until the test ends."""
        done = subprocess.run([support.PROJECTOR, *words], env=self.environment, capture_output=True, text=True,
                              timeout=support.PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def play_round(self, number):
        self.write_round(number)
        self.command("reload")
        self.projectors.disconnect(self.projectors.all[number % len(SCHEMES)])
        with contextlib.closing(web.Events(self.send("GET", "events"))):
            arguments = {"args": {"url": f"http://127.0.0.1:{self.port}/healthz"}}
            self.assertEqual(self.ok("POST", "scenes/work?wait=true", arguments)["result"], number)
        run = self.ok("POST", "scenes/endless", status=202)["id"]
        self.assertLess(self.ask("DELETE", f"runs/{run}").status, 300)
        self.assertIn(f"round {number}", self.ask("POST", "scenes/broken?wait=true").text)
        self.assertEqual(self.ask("GET", "/metrics").status, 200)
        self.assertEqual(self.command("get", "p1", "contrast"), f"{number % 100}\n")

    def sample(self):
        process = Path(f"/proc/{self.daemon.pid}")
        resident = re.search(r"(?m)^Rss: +(\d+)", (process / "smaps_rollup").read_text())[1]
        heap = self.command("eval", LIVE_HEAP)
        # The state's files and the last connections close a moment later.
        counts = [time.sleep(0.02) or len(os.listdir(process / "fd")) for _ in range(10)]
        return dict(zip(ALLOWED_GROWTH, (int(resident), round(float(heap)), min(counts))))

    def runTest(self):
        self.broker = broker.Broker(self).start()
        self.projectors = Projectors(self.directory, SCHEMES + ["pty"])
        self.write_round(0)
        self.daemon = self.start("serve")
        self.port = int(self.daemon.wait_for(r"the panel is at http://.*:(\d+)/")[1])
        self.daemon.wait_for("serving ")

        samples = []
        print("rounds", "exchanges", *ALLOWED_GROWTH, sep="\t")
        for number in range(1, ROUNDS + 1):
            self.play_round(number)
            if number % (ROUNDS // SAMPLES) == 0:
                samples.append(self.sample())
                print(number, self.projectors.exchanges, *samples[-1].values(), sep="\t", flush=True)

        print(f"\n{self.projectors.exchanges} exchanges, {ROUNDS} reloads, "
              f"{self.projectors.reconnections} reconnections")
        self.assertGreaterEqual(self.projectors.exchanges, ROUNDS * EXCHANGES_PER_ROUND)
        self.assertEqual(self.projectors.reconnections, ROUNDS)
        grown = []
        for name, allowed in ALLOWED_GROWTH.items():
            values = [sample[name] for sample in samples[WARM_UP_SAMPLES:]]
            early, late = max(values[:EARLY_SAMPLES]), max(values[EARLY_SAMPLES:])
            print(f"{name}: at most {early} after warm-up, and then {late}; it may grow by {allowed}")
            if late > early + allowed:
                grown.append(name)
        self.assertEqual(grown, [], "these have grown")
        self.assertEqual(self.daemon.stop().status, 0)


if __name__ == "__main__":
    if ROUNDS < LEAST_ROUNDS or ROUNDS % (2 * SAMPLES):  # Every sample must find the same site.
        sys.exit(f"the rounds must be at least {LEAST_ROUNDS}, and a multiple of {2 * SAMPLES}")
    sys.exit(not unittest.TextTestRunner().run(Soak()).wasSuccessful())
