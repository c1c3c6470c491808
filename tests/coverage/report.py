"""report.py BUILD: lists, by file, the lines that have not run in a coverage build, and then the totals."""

import collections
import itertools
import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# The layout of `struct marks` in hook.c.
PATH_SIZE = 128
MARKS_SIZE = PATH_SIZE + 1920

# An instruction in luac's listing. Lua calls no hook for VARARGPREP.
INSTRUCTION = re.compile(r"^\t\d+\t\[(\d+)\]\t(?!VARARGPREP)", re.MULTILINE)


def output_of(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, errors="replace").stdout


def c_lines(build):
    """{path: {number of a line with code: whether it has run}} for the engine."""
    files = collections.defaultdict(dict)
    notes = build.glob("CMakeFiles/*/engine/*/*.gcno")
    for unit in output_of("gcov", "--json-format", "--stdout", *notes).splitlines():
        for file in json.loads(unit)["files"]:
            path = Path(file["file"]).resolve()
            if path.is_relative_to(ROOT / "engine"):
                lines = files[path.relative_to(ROOT)]
                for line in file["lines"]:
                    lines[line["line_number"]] = lines.get(line["line_number"]) or line["count"] > 0
    return files


def lua_lines(build):
    """The same for the library and the protocols. Models are left out: they run when the program is built."""
    data = (build / "lua.marks").read_bytes()
    rows = (data[start:start + MARKS_SIZE] for start in range(0, len(data), MARKS_SIZE))
    marks = {Path(row[:PATH_SIZE].rstrip(b"\0").decode()): row[PATH_SIZE:] for row in rows}
    files = {}
    for source in [*ROOT.glob("lua/projector/**/*.lua"), *ROOT.glob("protocols/*.lua")]:
        path = source.relative_to(ROOT)
        numbers = map(int, INSTRUCTION.findall(output_of("luac5.4", "-l", "-p", source)))
        files[path] = {number: path in marks and marks[path][number] > 0 for number in numbers}
    return files


def missed_ranges(lines):
    for has_run, group in itertools.groupby(sorted(lines), lines.get):
        if not has_run:
            first, *rest = group
            yield f"{first}-{rest[-1]}" if rest else str(first)


def main(build):
    languages = {"C": c_lines(build), "Lua": lua_lines(build)}
    for files in languages.values():
        for path, lines in sorted(files.items()):
            if not all(lines.values()):
                print(f"{path}: {' '.join(missed_ranges(lines))}")
    for language, files in languages.items():
        have_run = [has_run for lines in files.values() for has_run in lines.values()]
        print(f"{language}: {sum(have_run) / len(have_run):.1%}, {sum(have_run)} of {len(have_run)} lines")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
