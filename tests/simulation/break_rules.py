#!/usr/bin/env python3
"""Shows that the checks can fail: breaks one rule at a time in a scratch copy, and expects a simulation or a search
of every state to catch it.

usage: break_rules.py [WORD]    only the rules whose names contain WORD
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SEEDS = range(1, 41)
POWER, LAMP, GOAL = (f"engine/device/{name}.c" for name in ("power", "lamp", "goal"))
EXCHANGE = "engine/queue/exchange.c"
HOURS, PLAN, RUN, UNIT = (f"engine/room/{name}.c" for name in ("hours", "plan", "run", "unit"))

# The rule, its file, the text that keeps it, the text that breaks it, and what is to catch it: a simulation, or the
# searches whose names match a pattern.
SIMULATION, WEEKS = Path("tests/simulation/trial.lua"), Path("tests/simulation/weeks/trial.lua")
RULES = [
    ("a fence follows a time-out", EXCHANGE, "if (ledger->count == 0 || (", "if (true || (", SIMULATION),
    ("fences go on until nothing is owed", "engine/queue/ledger.c", "if (span.count == 0) {", "if (true) {",
     SIMULATION),
    ("the gap follows an answer", EXCHANGE, "last_gap_ns = command->gap_ns;", "last_gap_ns = 0;", SIMULATION),
    ("a key is never retried", EXCHANGE, "if (!exchange.command->repeatable &&", "if (false &&", SIMULATION),
    ("a request ends by its deadline", "engine/queue/requests.c",
     "started_ns + request->budget_ns;", "started_ns + 2 * request->budget_ns;", SIMULATION),
    ("a write is read back", "engine/device/set.c", "if (setting->verifies)", "if (false)", SIMULATION),
    ("polls go on after a failure", "engine/device/poll.c",
     "AFTER_DENIAL_NS : poll->period_ns;", "AFTER_DENIAL_NS : 24 * AFTER_DENIAL_NS;", SIMULATION),
    ("lamps on a circuit keep its gap", "engine/device/circuit.c",
     "later_ns(circuit->struck_ns, time_ns);", "later_ns(circuit->struck_ns, time_ns - 4 * SECOND_NS);", SIMULATION),
    ("a blocked lamp is not struck", GOAL, "if (!lamp_permits(&machine->lamp, goal->asked_ns))", "if (false)",
     SIMULATION),
    ("off waits out a lock-out", GOAL, " || power->is_locked)\n        return GOAL_LOOK;",
     ")\n        return GOAL_LOOK;", SIMULATION),
    ("silence after cooling is cooling", POWER, "power->lock_ns = now_ns + rules->cool_down_ns;",
     "power->lock_ns = now_ns;", SIMULATION),
    ("on waits out the cooling", GOAL, "if (power->state == POWER_COOLING)\n", "if (false)\n", "power, with statuses*"),
    ("a status may lag behind on", POWER, "if (phase != PHASE_OFF || asked_ns >= power->on_lag_ns)", "if (true)",
     "power, with statuses*"),
    ("a status may lag behind off", POWER, "if (phase != PHASE_ON || asked_ns >= power->off_lag_ns)", "if (true)",
     "power, with statuses*"),
    ("only silence after cooling is off", POWER, "return power->has_cooled && !power", "return !power",
     "power, with statuses*"),
    ("one that answers in standby is never inferred off", POWER,
     "power->has_cooled && !power->answers_in_standby ?", "power->has_cooled ?", "power, with statuses*"),
    ("only an accepted off begins a silent cooling", POWER, "? TRUST_IF_ACCEPTED : TRUST_NONE",
     "? TRUST_FULL : TRUST_NONE", "power, with statuses*"),
    ("a blind on waits out a lock-out", POWER, "power->silences > 0 && now_ns >= power->lock_ns;",
     "power->silences > 0;", "power, with a low*"),
    ("a status that came too late holds back a blind on", POWER, "    if (is_locked)\n", "    if (false)\n",
     "power, with a low*"),
    ("one that says on holds back an inferred off", POWER, "power->has_cooled &= !is_lit;", "",
     "power, with statuses*"),
    ("one that contradicts the last holds back a key", POWER, "if (status->phase != power->told &&", "if (false &&",
     "power, with statuses*"),
    ("one holds back the second waking key too", GOAL, "if (power->lock_ns > first_ns + rules->start_ns)", "if (false)",
     "power, with a low*"),
    ("the second waking key is not sent late", GOAL, " || now_ns >= first_ns + rules->pair_ns)", ")",
     "power, with a low*"),
    ("a timed warm-up is waited for", POWER, "status->asked_ns < power->warm_ns)", "false)", "power, with a timed*"),
    ("a restart keeps the last key", POWER, "power->keys = stored.keys & KEY_TOGGLE;", "", "power, through*"),
    ("a goal ends at its deadline", GOAL, "return GOAL_OVERDUE;", "return GOAL_LOOK;", "deadlines"),
    ("three failed starts block a lamp", LAMP, "lamp->failed_starts += lamp->failed_starts < LAMP_FAILURES_LIMIT;",
     "lamp->failed_starts = 1;", "failed starts"),
    ("an ask gets one strike", LAMP, "asked_ns != LONG_AGO_NS && asked_ns >= lamp->blocked_ns",
     "asked_ns != LONG_AGO_NS", "failed starts"),
    ("only a lamp that has burnt a while is forgiven", LAMP, "if (now_ns >= lamp_due_ns(lamp, rules))", "if (true)",
     "losses*"),
    ("three losses of power block a lamp", LAMP, "return is_one_too_many &&", "return false &&", "losses*"),
    ("an error blocks a lamp", LAMP, "if (news == 0)", "if (true)", "errors"),
    ("a restart keeps the failed starts", LAMP, "    lamp->errors = 0;\n",
     "    lamp->errors = lamp->failed_starts = 0;\n", "failed starts, through*"),
    ("a room spares a person's projector", RUN, "    if (part->kept.is_persons)\n        return RULING_PERSONS;\n", "",
     WEEKS),
    ("a room spares what another has lit", RUN, "        return RULING_OTHER_ROOM;", "        (void)0;", WEEKS),
    ("a room's retry skips the gear that is done", RUN, "    if (is_done)\n", "    if (false)\n", WEEKS),
    ("a room's gear waits for a spared projector", RUN, "    if (duty_holds_gear(duty))\n", "    if (false)\n", WEEKS),
    ("a room's gear follows once that is off", PLAN, "if (kept->is_gear_held && !is_gear_waiting &&", "if (false &&",
     WEEKS),
    ("a room runs again for a projector that is back", PLAN, "    double due = part->failed_at + part->back_off;\n",
     "    double due = NEVER;\n    if (true)\n        return due;\n", WEEKS),
    ("a room wakes one that may be asleep", PLAN, "if (part_lights(part) && unit->may_sleep &&", "if (false &&", WEEKS),
    ("a room's linger ends", PLAN, "part->duty->room->linger - house->wall", "NEVER", WEEKS),
    ("a room takes off after a gap for a power cut", UNIT, "(glimpse.is_after_gap || before.vanished)) {", "false) {",
     WEEKS),
    ("a room takes cooling for a person's doing", UNIT, "if (!is_asked && !is_failed_start &&", "if (false &&", WEEKS),
    ("a room takes on after a gap for nobody's doing", UNIT, "if (was_dark && !glimpse.is_after_gap &&",
     "if (was_dark &&", WEEKS),
    ("a room keeps no person beyond its period", HOURS, ".steps = kept->steps,",
     ".steps = kept->steps, .is_persons = kept->is_persons,", WEEKS),
]


def run(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=1800)


def build(*arguments):
    result = run("cmake", *arguments)
    if result.returncode != 0:
        sys.exit(result.stdout)


def trial(copy, program, script, seed):
    return run(program, "--virtual-time", "run", copy / script, str(seed))


def simulate(copy, script):
    """Returns what the first seed that fails has to say, or None."""
    build("--build", copy / "build", "--target", "projector")
    for seed in SEEDS:
        result = trial(copy, copy / "build/projector", script, seed)
        if result.returncode == 0:
            continue
        if not result.stdout.startswith("broken: "):
            sys.exit(f"seed {seed} failed, but names no invariant:\n{result.stdout}")
        if trial(copy, copy / "sound", script, seed).returncode != 0:
            sys.exit(f"seed {seed} fails with no rule broken")
        return f"seed {seed}, {result.stdout.splitlines()[0]}"
    return None


def search(copy, pattern):
    """Returns the property that the search finds broken, or None."""
    build("--build", copy / "build", "--target", "power_search")
    found = re.search(r"broken: .*", run(copy / "build/tests/search/power_search", pattern).stdout)
    return found and f"the search, {found[0]}"


def try_rule(copy, path, kept, broken, check):
    source = (copy / path).read_text()
    if source.count(kept) != 1:
        sys.exit(f"{path} must have this exactly once: {kept}")
    (copy / path).write_text(source.replace(kept, broken))
    verdict = simulate(copy, check) if isinstance(check, Path) else search(copy, check)
    (copy / path).write_text(source)
    return verdict


def main():
    rules = [rule for rule in RULES if "".join(sys.argv[1:2]) in rule[0]]
    if not rules:
        sys.exit(__doc__)
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "projector"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "build", "build-*", "node_modules"))
        build("-S", copy, "-B", copy / "build", "-DPROJECTOR_TESTS=ON")
        build("--build", copy / "build", "--target", "projector", "--parallel", "2")
        shutil.copy(copy / "build/projector", copy / "sound")
        for name, *change in rules:
            verdict = try_rule(copy, *change)
            missed += verdict is None
            print(f"{name}: {verdict or 'NOT CAUGHT'}", flush=True)
    print(f"{len(rules) - missed} of {len(rules)} caught")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
