"""The check of the floors finds each kind of breach, in a small tree of its own."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / "tools/check_floors.py"
SOUND = {
    "engine/base/list.h": "",
    "engine/queue/queue.c": '#include "base/list.h"\n#include "queue/queue.h"\n',
    "engine/bind/queue.c": "#include <lua.h>\n",
    "lua/projector/base/text.lua": "",
    "lua/projector/time/zone.lua": "",
    "lua/projector/task/init.lua": 'local text = require("projector.base.text")\nrequire("projector.core")\n',
    "lua/projector/task/steps.lua": 'local tasks = require("projector.task")\n-- require("projector.cli")\n',
    "lua/projector/cli/init.lua": 'local function find(name) return require("projector.task." .. name) end\n',
}


class Floors(unittest.TestCase):
    def check(self, additions):
        with tempfile.TemporaryDirectory() as root:
            for name in {**SOUND, **additions}:
                (Path(root) / name).parent.mkdir(parents=True, exist_ok=True)
                (Path(root) / name).write_text(SOUND.get(name, "") + additions.get(name, ""))
            result = subprocess.run([sys.executable, CHECK, root], capture_output=True, text=True, timeout=60)
        return result.returncode, result.stdout + result.stderr

    def test_a_sound_tree_passes(self):
        self.assertEqual(self.check({}), (0, ""))

    def test_each_breach_is_named(self):
        task, steps = "lua/projector/task/init.lua", "lua/projector/task/steps.lua"
        for name, text, expected in [
            ("engine/base/list.h", '#include "queue/queue.h"', "list.h:1: base is on floor 0, so it cannot use queue"),
            ("engine/queue/queue.c", '#include "http/server.h"', "cannot use http, on floor 3"),
            ("engine/queue/queue.c", "#include <lauxlib.h>", "only runtime and bind"),
            ("engine/attic/old.c", "", "attic has no floor"),
            ("lua/projector/loose.lua", "", "loose.lua has no floor"),
            (task, '  return function() return require("projector.cli") end', "init.lua:3: task is on floor 1"),
            (task, 'local zone = package.loaded["projector.time.zone"]', "cannot use time"),
            (task, 'require("projector.time." .. name)', "cannot use time"),
            (task, "require(name)", "cannot tell"),
            (task, 'require("projector.task.steps")', "a cycle: projector.task"),
            (steps, "  if x then tasks.count = 0 end", "sets a variable of another"),
            (steps, "function tasks.on_end() end", "sets a variable of another"),
            (steps, "tasks.watch(print)", "requiring it calls another module"),
        ]:
            with self.subTest(name=name, text=text):
                status, output = self.check({name: text})
                self.assertEqual(status, 1)
                self.assertIn(expected, output)
