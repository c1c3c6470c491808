#!/usr/bin/env python3
"""Shows that the simulation can fail: breaks one rule at a time in a scratch copy, and expects each to be caught.

usage: break_rules.py [WORD]    only the rules whose names contain WORD
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SEEDS = range(1, 18)

# The rule, its file, the text that keeps it, and the text that breaks it.
RULES = [
    ("a fence follows a time-out", "engine/queue/exchange.c",
     "bool needs_fence = queue->ledger.owed > 0 &&", "bool needs_fence = false &&"),
    ("the gap follows an answer", "engine/queue/exchange.c",
     "queue->last_gap_ns = command->gap_ns;", "queue->last_gap_ns = 0;"),
    ("a key is never retried", "engine/queue/exchange.c",
     "if (!exchange.command->repeatable && requests_serve(", "if (false && requests_serve("),
    ("a request ends by its deadline", "engine/queue/requests.c",
     "request->started_ns + request->budget_ns;", "request->started_ns + 2 * request->budget_ns;"),
    ("a write is read back", "lua/projector/device/write.lua",
     "if not failure and values.holds(held, value) then return end", "if not failure then return end"),
    ("power-off waits out the lock-out", "lua/projector/device/power.lua",
     'if not reading or reading.state ~= "on" or reading.is_locked then return end',
     'if not reading or reading.state ~= "on" then return end'),
    ("lamps on a circuit keep its gap", "lua/projector/device/circuits.lua",
     "self.circuit.free_at = core.now() + self.gap", "self.circuit.free_at = core.now()"),
    ("polls go on after a failure", "lua/projector/device/poll.lua",
     "    elseif ok and failure then\n      waiting.sleep(every)", "    elseif ok and failure then\n      return"),
]


def run(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=1800)


def build(*arguments):
    result = run("cmake", *arguments)
    if result.returncode != 0:
        sys.exit(result.stdout)


def trial(copy, program, seed):
    return run(program, "--virtual-time", "run", copy / "tests/simulation/trial.lua", str(seed))


def catch(copy):
    """Returns what the first seed that fails has to say, or None."""
    for seed in SEEDS:
        result = trial(copy, copy / "build/projector", seed)
        if result.returncode == 0:
            continue
        if not result.stdout.startswith("broken: "):
            sys.exit(f"seed {seed} failed, but names no invariant:\n{result.stdout}")
        if trial(copy, copy / "sound", seed).returncode != 0:
            sys.exit(f"seed {seed} fails with no rule broken")
        return f"seed {seed}, {result.stdout.splitlines()[0]}"
    return None


def try_rule(copy, path, kept, broken):
    source = (copy / path).read_text()
    if source.count(kept) != 1:
        sys.exit(f"{path} must have this exactly once: {kept}")
    (copy / path).write_text(source.replace(kept, broken))
    build("--build", copy / "build")
    (copy / path).write_text(source)
    return catch(copy)


def main():
    rules = [rule for rule in RULES if "".join(sys.argv[1:2]) in rule[0]]
    if not rules:
        sys.exit(__doc__)
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "projector"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "build", "build-*", "node_modules"))
        build("-S", copy, "-B", copy / "build")
        build("--build", copy / "build")
        shutil.copy(copy / "build/projector", copy / "sound")
        for name, *change in rules:
            verdict = try_rule(copy, *change)
            missed += verdict is None
            print(f"{name}: {verdict or 'NOT CAUGHT'}", flush=True)
    print(f"{len(rules) - missed} of {len(rules)} caught")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
