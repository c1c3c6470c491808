"""Fails one allocation of a scene after another, each in a new process.

run.py BINARY         a seeded sample; SEED=N picks another
run.py BINARY --all   every one
"""

import collections
import concurrent.futures
import os
import pathlib
import random
import subprocess
import sys

SCENE = pathlib.Path(__file__).with_name("scene.lua")
NEVER = 1 << 60
# One allocation fails; all do from then on; and the engine's reserve is spent as well.
MODES = ("once", "lasting", "total")
# The model, the link, and the size of the sample. On a real link the runs take real time, and only the engine's own
# allocations are numbered.
CASES = [("hw50es", "memory", 12), ("pjlink", "memory", 6), ("hw50es", "tcp", 2), ("hw50es", "pty", 2)]


def attempt(binary, model, link, first, mode):
    """Returns the count of allocations and the scene's ending, or None and what went wrong."""
    clock = ["--virtual-time"] if link == "memory" else []
    command = [binary, *clock, "run", str(SCENE), model, link, str(first), mode]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=120)
    except subprocess.TimeoutExpired:
        return None, f"{' '.join(command)}\nit hangs"
    if mode == "total" and done.returncode == 1 and "no memory is left to end" in done.stderr:
        return first, "exit"
    if done.returncode != 0 or done.stderr:
        return None, f"{' '.join(command)}\nexit status {done.returncode}\n{done.stderr}"
    count, ending = done.stdout.split()
    return int(count), ending


def check(binary, model, link, sample_size):
    """Returns whether all went well."""
    total, ending = attempt(binary, model, link, NEVER, "once")
    if not total or ending != "done":
        print(f"the scene must allocate, and succeed with enough memory: {ending}")
        return False
    numbers = range(1, total + 1)
    if sample_size:
        numbers = random.Random(os.environ.get("SEED", "1")).sample(numbers, min(sample_size, total))
    is_sound = True
    for mode in MODES:
        with concurrent.futures.ThreadPoolExecutor(os.cpu_count() if link == "memory" else 8) as pool:
            results = list(pool.map(lambda first: attempt(binary, model, link, first, mode), numbers))
        problems = [text for count, text in results if count is None]
        endings = collections.Counter("WRONG" if count is None else text for count, text in results)
        print(f"{model}, {link}, {mode}: {len(numbers)} of {total} allocations: {dict(endings)}", flush=True)
        if mode != "once" and link == "memory" and set(endings) == {"done"}:
            problems.append("no allocation seems to have failed")
        for text in problems[:5]:
            print(text)
        is_sound = is_sound and not problems
    return is_sound


def main(binary, *options):
    results = [check(binary, model, link, None if "--all" in options else size) for model, link, size in CASES]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
