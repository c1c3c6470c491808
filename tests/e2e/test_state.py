"""The state on a disk that fills up, breaks, is shared, and loses its process."""

import contextlib
import fcntl
import os
import random
import resource
import sqlite3
import time

import scripted
import support

OPEN = """
local store, troubles = projector.store, {}
state.report_to(function(message) troubles[#troubles + 1] = message end)
state.open("deep/state", { owner = true })
"""


class StateTest(scripted.TestCase):
    def setUp(self):
        super().setUp()
        self.state = self.directory / "deep/state"
        self.file = self.state / "state.db"

    def sql(self, script):
        self.state.mkdir(parents=True, exist_ok=True)
        with contextlib.closing(sqlite3.connect(self.file)) as database:
            database.executescript(script)

    def test_a_kill_loses_no_value_and_repeats_no_id(self):
        chance, acknowledged, ids = random.Random(1), 0, []
        for _ in range(12):
            process = self.script(OPEN + """
                spec.equal(troubles, {})
                local value = store.get("value") or { n = 0, text = "" }
                spec.equal(value.text, tostring(value.n):rep(value.n > 0 and 3000 or 0))
                say(value.n)
                for n = value.n + 1, math.huge do
                  local id = state.next_run_id()
                  state.save_run({ id = id, scene = "count", status = "running" })
                  store.set("value", { n = n, text = tostring(n):rep(3000) })
                  say(n, id)
                end""")
            self.assertIn(int(self.line(process)), (acknowledged, acknowledged + 1))
            lines = [self.line(process)]
            time.sleep(chance.uniform(0, 0.04))
            process.kill()
            lines += process.stdout.read().decode().split("\n")[:-1]
            acknowledged = int(lines[-1].split()[0])
            ids += [int(line.split()[1]) for line in lines]
        self.assertEqual(ids, sorted(set(ids)))

    def test_set_returns_only_after_the_commit_is_synced(self):
        output = self.lua(OPEN + 'say("begin") store.set("a", 1) say("end")',
                          env={**support.shim("outside"), "SAY_SYNC": "1"})
        events = output.split("begin\n")[1].split("end\n")[0].split()
        self.assertEqual(events[-2:], ["sync:state.db", "sync:state"])

    def test_a_full_disk_is_reported_once_and_caught_up_with(self):
        process = self.script(OPEN + """
            store.set("old", 1)
            say("open") io.read()
            spec.contains(spec.fails("not_applied", store.set, "old", 2), "state.db")
            for n = 1, 3 do spec.equal(state.remember("last", n), false) end
            state.save_run({ id = state.next_run_id(), scene = "open", status = "done" })
            spec.equal({ store.get("old"), state.recall("last"), #state.runs(), state.flush() }, { 1, 3, 1, false })
            spec.contains(state.trouble(), "state.db")
            say("full") io.read()
            projector.sleep("2m")
            spec.equal({ #troubles, state.trouble() }, { 1 })
            say("mended") io.read()""", virtual=True)
        for stage, limit in (("open", 0), ("full", resource.RLIM_INFINITY)):
            self.assertEqual(self.line(process), stage)
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
            self.go_on(process)
        self.assertEqual(self.line(process), "mended")
        process.kill()
        self.lua(OPEN + 'spec.equal({ store.get("old"), state.recall("last"), #state.runs() }, { 1, 3, 1 })')

    def test_a_read_only_directory_is_still_read(self):
        self.lua(OPEN + 'store.set("a", 1) state.remember("b", 2) state.close()')
        self.state.chmod(0o500)
        self.addCleanup(self.state.chmod, 0o700)
        without_privilege = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
        self.lua(OPEN + """
            spec.equal({ store.get("a"), state.recall("b"), state.remember("b", 3), state.recall("b") },
              { 1, 2, false, 3 })
            spec.fails("not_applied", store.set, "a", 2)
            spec.equal(#troubles, 1)""", before=without_privilege)

    def test_a_directory_that_cannot_be_made_leaves_the_engine_running(self):
        (self.directory / "deep").write_text("in the way")
        self.lua(OPEN + """
            spec.contains(troubles[1], "Not a directory")
            spec.fails("unreachable", store.get, "a")
            state.remember("b", state.next_run_id())
            os.remove("deep")
            spec.equal({ state.close(), #troubles }, { true, 1 })
            state.open("deep/state")
            spec.equal({ state.recall("b"), state.next_run_id() }, { 1, 2 })""")

    def test_a_damaged_file_is_kept_and_a_new_one_begun(self):
        self.state.mkdir(parents=True)
        for number in (1, 2):
            rubbish = random.Random(number).randbytes(9000)
            self.file.write_bytes(rubbish)
            self.lua(OPEN + """
                spec.equal({ #troubles, store.get("a") }, { 1 })
                spec.contains(troubles[1], "state.db.damaged-" .. arg[1])
                store.set("a", 1)""", number)
            self.assertEqual((self.state / f"state.db.damaged-{number}").read_bytes(), rubbish)

    def test_one_start_replaces_one_file(self):
        self.lua(OPEN + """
            local function harm() io.open("deep/state/state.db", "r+"):write(("?"):rep(200)):close() end
            harm()
            store.set("a", 1)
            harm()
            spec.contains(spec.fails("not_applied", store.set, "a", 2), "damaged again")
            state.remember("b", 2)
            projector.sleep("10m")
            spec.equal({ store.get("a"), state.recall("b"), #troubles }, { 1, 2, 2 })""", virtual=True)
        self.assertEqual(sorted(os.listdir(self.state)), ["state.db", "state.db.damaged-1"])
        self.lua(OPEN + 'spec.contains(troubles[1], "state.db.damaged-2") store.set("a", 3)')

    def test_a_file_that_is_damaged_again_may_be_removed(self):
        self.lua(OPEN + """
            for _ = 1, 2 do
              io.open("deep/state/state.db", "r+"):write(("?"):rep(200)):close()
              pcall(store.set, "a", 1)
            end
            os.remove("deep/state/state.db")
            store.set("b", 2)""")
        self.lua(OPEN + 'spec.equal({ store.get("a"), store.get("b"), #troubles }, { 1, 2, 0 })')

    def test_a_sound_file_passes_the_check_of_a_newer_sqlite(self):
        for count in (1, 2):
            self.lua(OPEN + """
                store.set("starts", (store.get("starts") or 0) + 1)
                spec.equal({ store.get("starts"), #troubles }, { tonumber(arg[1]), 0 })""",
                     count, env=support.shim("newer_sqlite"))
        self.assertEqual(os.listdir(self.state), ["state.db"])

    def test_damage_that_only_the_check_finds_is_damage(self):
        self.lua(OPEN + 'store.set("a", 1)')
        self.sql("""CREATE TABLE extra (x); INSERT INTO extra VALUES (NULL); PRAGMA writable_schema = ON;
                    UPDATE sqlite_master SET sql = 'CREATE TABLE extra (x NOT NULL)' WHERE name = 'extra';""")
        self.lua(OPEN + 'spec.contains(troubles[1], "damaged-1") spec.equal({ store.get("a"), #troubles }, { 1, 1 })')

    def test_an_error_that_is_no_damage_leaves_the_file_alone(self):
        for change, words in (("DROP TABLE records", "no such table: records"), ("PRAGMA user_version = 0", "format"),
                              ("PRAGMA user_version = -1", "format")):
            with self.subTest(change):
                self.file.unlink(missing_ok=True)
                self.sql((support.ROOT / "tests/data/state-format-1.sql").read_text() + change)
                before = self.file.read_bytes()
                self.lua(OPEN + "spec.contains(troubles[1], arg[1]) spec.truthy(state.next_run_id() > 100)", words)
                self.assertEqual((self.file.read_bytes(), os.listdir(self.state)), (before, ["state.db"]))

    def test_what_is_whole_in_a_damaged_file_is_saved(self):
        self.lua(OPEN + """
            store.set("a", 1)
            for _ = 1, 50 do state.save_run({ id = state.next_run_id(), scene = ("s"):rep(400), status = "done" }) end
            state.close()""")
        self.file.write_bytes(self.file.read_bytes()[:-4096] + b"\xff" * 4096)
        self.lua(OPEN + 'spec.contains(troubles[1], "damaged") spec.equal(state.next_run_id(), 51)')
        self.lua(OPEN + 'spec.equal({ store.get("a"), #troubles }, { 1, 0 })')

    def test_a_file_that_is_damaged_or_removed_later_is_refilled_from_memory(self):
        for harm in ('io.open(file, "r+"):write(("?"):rep(200)):close()', "os.remove(file)"):
            self.lua(OPEN + f"""
                local file = "deep/state/state.db"
                store.set("a", 1)
                state.remember("b", 2)
                state.save_run({{ id = state.next_run_id(), scene = "open", status = "done" }})
                state.flush()
                {harm}
                spec.equal({{ store.get("a"), #troubles }}, {{ 1, 1 }})""")
            self.lua(OPEN + """
                spec.equal({ store.get("a"), state.recall("b"), state.run(1).scene, #troubles }, { 1, 2, "open", 0 })
                spec.truthy(state.next_run_id() > 1)""")
            self.file.unlink()

    def test_a_newer_format_is_refused_untouched(self):
        self.sql("PRAGMA user_version = 99; CREATE TABLE future (x);")
        before = self.file.read_bytes()
        self.lua("""
            spec.contains(spec.fails("not_applicable", state.open, "deep/state", { owner = true }), "format 99")
            require("projector.host.places").choose({ state = "deep/state" })
            spec.fails("not_applicable", projector.store.set, "a", 1)""")
        self.assertEqual((self.file.read_bytes(), os.listdir(self.state)), (before, ["state.db"]))

    def test_format_1_opens_whole(self):
        self.sql((support.ROOT / "tests/data/state-format-1.sql").read_text())
        self.lua("""
            state.open("deep/state")
            spec.equal(state.run(8).status, "running")""" + OPEN + r"""
            local json = require("projector.base.json")
            spec.equal({ store.get("visitors"), tostring(store.get("gain")), store.get("open"), store.get("bytes") },
              { -42, "2.0", false, "\0\xFF\n" })
            spec.equal(store.get("room").list, { true, 0.1, json.null, -math.huge })
            spec.equal(json.encode(store.get("room").none), "{}")
            spec.equal(state.recall("pause"), { ["until"] = 1800000000 })
            spec.equal(state.runs(), { { id = 8, scene = "close", status = "interrupted" },
              { id = 7, scene = "open", status = "failed", trigger = "hours", started = 1.5, finished = 2.5,
                steps = { { text = "on" } }, error = { code = "timeout" } } })
            spec.equal({ state.next_run_id(), #troubles }, { 101, 0 })""")

    def test_a_migration_runs_once_and_keeps_the_data(self):
        self.sql((support.ROOT / "tests/data/state-format-1.sql").read_text())
        for _ in range(2):
            self.lua("""table.insert(require("projector.state.format"), "UPDATE store SET key = key || '!'")"""
                     + OPEN + 'spec.equal(store.get("visitors!"), -42)')

    def test_a_migration_that_fails_leaves_the_file_alone(self):
        self.sql((support.ROOT / "tests/data/state-format-1.sql").read_text())
        before = self.file.read_bytes()
        self.lua("""table.insert(require("projector.state.format"), "DELETE FROM store; DROP TABLE absent")"""
                 + OPEN + 'spec.contains(troubles[1], "format") spec.truthy(state.next_run_id() > 100)')
        self.assertEqual((self.file.read_bytes(), os.listdir(self.state)), (before, ["state.db"]))

    def test_processes_share_a_database(self):
        source = """
            state.open("deep/state")
            for n = 1, 15 do
              projector.store.set(arg[1] .. n, n)
              for _ = 1, 10 do say(state.next_run_id()) end
            end
            while projector.store.get(arg[2] .. 15) == nil do projector.sleep(0.01) end
            for n = 1, 15 do spec.equal(projector.store.get(arg[2] .. n), n) end"""
        processes = [self.script(source, *names) for names in ("ab", "bc", "ca")]
        ids = [line for process in processes for line in self.finish(process).split()]
        self.assertEqual(len(set(ids)), 450)

    def test_idle_and_unchanged_values_write_nothing(self):
        process = self.script(OPEN + """
            local function round()
              store.set("a", { x = 1, y = 2 })
              state.remember("b", { x = 1, y = 2 })
              store.set("never", nil)
              return store.get("a"), state.runs(), state.flush()
            end
            round() say("ready") io.read()
            round() projector.sleep("7d") say("idle") io.read()""", virtual=True)
        self.line(process)
        for path in (self.file, self.state):
            os.utime(path, (1, 1))
        self.go_on(process)
        self.line(process)
        self.assertEqual([path.stat().st_mtime for path in (self.file, self.state)], [1, 1])
        self.finish(process)

    def test_a_stuck_disk_holds_up_neither_the_loop_nor_a_cancel(self):
        process = self.script(OPEN + """
            say("open") io.read()
            spec.fails("timeout", projector.timeout, 0.05, function() store.set("begun", 1) end)
            spec.fails("timeout", projector.timeout, 0.05, function() store.set("queued", 1) end)
            say("cancelled")
            spec.equal({ store.get("begun"), store.get("queued") }, { 1 })""")
        self.line(process)
        lock = os.open(self.state, os.O_RDONLY)
        fcntl.flock(lock, fcntl.LOCK_EX)
        self.go_on(process)
        self.line(process)
        os.close(lock)
        self.finish(process)

    def test_memory_needs_neither_disk_nor_library(self):
        self.lua("""
            state.open(nil)
            projector.store.set("a", 1)
            spec.lacks(io.open("/proc/self/maps"):read("a"), "sqlite")
            state.close()
            require("projector.host.places").choose({ state = "lazy" })
            spec.equal(projector.store.get("a"), nil)
            spec.contains(io.open("/proc/self/maps"):read("a"), "sqlite")""")
        self.assertEqual(sorted(os.listdir(self.directory)), ["home", "lazy", "script1.lua", "site.lua"])
