#!/usr/bin/env python3
"""Checks that each file uses only its own folder, or one on a lower floor. docs/architecture.md has the rules.

usage: check_floors.py [ROOT]
"""

import graphlib
import re
import sys
from pathlib import Path
from typing import Iterator

# From the ground up.
C_FLOORS = [
    ["base"],
    ["loop", "protocol", "calendar", "store"],
    ["link", "gear", "mqtt", "console"],
    ["queue", "http"],
    ["device", "room"],
    ["runtime"],
    ["bind"],
    ["main.c"],
]
LUA_FLOORS = [
    ["base"],
    ["task", "time", "host"],
    ["site", "state", "emulator"],
    ["model"],
    ["protocol", "gear"],
    ["device"],
    ["scene", "discover", "mqtt", "alert", "usage"],
    ["schedule", "delivery"],
    ["api", "monitor"],
    ["web", "rehearsal", "bridge"],
    ["repl"],
    ["daemon"],
    ["cli"],
]
KNOWS_LUA = {"runtime", "bind"}
# Modules that no file holds: those written in C, and the models as they are compiled.
NOT_A_FILE = re.compile(r"projector\.(core($|\.)|model\.built\.)")
USE = re.compile(r'(?<![\w.:])(?:require\(|package\.loaded\[)(?:"([^"]*)"( \.\.)?)?')
# It hands a site's own `require` on to Lua's.
MAY_REQUIRE_ANYTHING = {"projector.site.script"}


def judge_use(floors: list[list[str]], user: str, used: str) -> str | None:
    """Says what is wrong if the folder `user` uses the folder `used`."""
    level = {folder: number for number, folders in enumerate(floors) for folder in folders}
    if used == user or user not in level or used not in level or level[used] < level[user]:
        return None
    return f"{user} is on floor {level[user]}, so it cannot use {used}, on floor {level[used]}"


def check_c(root: Path) -> Iterator[str]:
    for path in sorted((root / "engine").rglob("*.[ch]")):
        folder, place = path.relative_to(root / "engine").parts[0], path.relative_to(root)
        if not any(folder in floor for floor in C_FLOORS):
            yield f"{place}: {folder} has no floor"
        for number, line in enumerate(path.read_text().splitlines(), 1):
            if (used := re.match(r'#include "(\w+)/', line)) and (problem := judge_use(C_FLOORS, folder, used[1])):
                yield f"{place}:{number}: {problem}"
            if re.match(r'#include [<"](lua|lauxlib|lualib)\.h', line) and folder not in KNOWS_LUA:
                yield f"{place}:{number}: only runtime and bind may know of Lua"


def lua_code(path: Path) -> list[tuple[int, str]]:
    return [(number, line) for number, line in enumerate(path.read_text().splitlines(), 1)
            if not line.lstrip().startswith("--")]


def uses_of(name: str, line: str, modules: dict[str, Path]) -> Iterator[str | None]:
    """The modules that a line may load, with None for one that cannot be told. A name that is joined to something
    stands for every module that begins so."""
    for used, is_joined in USE.findall(re.sub(r"function [\w.]*require\(", "", line)):
        if not used and name not in MAY_REQUIRE_ANYTHING:
            yield None
        elif is_joined and not NOT_A_FILE.match(used):
            yield from [other for other in modules if other.startswith(used)] or [None]
        elif used and not NOT_A_FILE.match(used):
            yield used if used in modules else None


def check_manners(code: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    aliases = [found[1] for _, line in code if (found := re.match(r'local (\w+) = require\("', line))]
    module = "(?:" + "|".join([*aliases, r'require\("[^"]*"\)']) + ")"
    for number, line in code:
        if re.search(rf"(^\s*|then |[\w\]], ){module}\.\w+(, [\w.]+)* = |function {module}\.\w+\(", line):
            yield number, "it sets a variable of another module"
        if re.match(rf"{module}\.\w+\(", line):
            yield number, "requiring it calls another module; leave that to whoever does the wiring"


def check_lua(root: Path) -> Iterator[str]:
    top = root / "lua/projector"
    modules = {".".join(["projector", *path.relative_to(top).with_suffix("").parts]).removesuffix(".init"): path
               for path in sorted(top.rglob("*.lua"))}
    graph: dict[str, set[str]] = {name: set() for name in modules}
    for name, path in modules.items():
        folder, place, code = path.relative_to(top).parts[0], path.relative_to(root), lua_code(path)
        if not any(folder in floor for floor in LUA_FLOORS):
            yield f"{place}: {folder} has no floor"
        yield from (f"{place}:{number}: {problem}" for number, problem in check_manners(code))
        for number, line in code:
            for used in uses_of(name, line, modules):
                if used is None:
                    yield f"{place}:{number}: cannot tell which module it requires"
                elif problem := judge_use(LUA_FLOORS, folder, used.split(".")[1]):
                    yield f"{place}:{number}: {problem}"
                else:
                    graph[name].add(used)
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield "a cycle: " + " -> ".join(reversed(error.args[1]))


def main() -> int:
    root = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1]
    problems = [*check_c(root), *check_lua(root)]
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
