"""Other programs, Lua's blocking calls, and secrets."""

import pathlib

import scripted
import support


def is_alive(pid):
    try:
        return pathlib.Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


class ExecTest(scripted.TestCase):
    def test_words_input_environment_and_directory_arrive(self):
        self.lua(r"""
            local exec = projector.exec
            spec.equal(exec({ "printf", "%s|", "a b", "$HOME;", "", 5 }), { status = 0, stdout = "a b|$HOME;||5|",
              stderr = "" })
            local input = ("\0\xFFx"):rep(300000)
            spec.truthy(exec({ "cat", input = input }).stdout == input)
            spec.equal({ exec({ "cat" }).stdout, exec({ "true", input = input }).status }, { "", 0 })
            spec.equal(exec({ "sh", "-c", "echo $A,$B,$C,$NOTIFY_SOCKET; pwd", env = { A = 1, B = false }, cwd = "/" })
              .stdout, "1,,c,\n/\n")""", env={"B": "b", "C": "c", "NOTIFY_SOCKET": str(self.directory / "notify")})

    def test_failures_say_why(self):
        self.lua(r"""
            local exec = projector.exec
            local failure = spec.fails("rejected", exec, { "sh", "-c", "echo one >&2; echo jammed >&2; exit 3" })
            spec.equal({ failure.message, failure.result.status }, { "sh failed with status 3: jammed", 3 })
            local result = exec({ "sh", "-c", "kill $$", check = false })
            spec.equal({ result.status, result.signal }, { 143, 15 })
            spec.contains(spec.fails("unreachable", exec, { "echo hello" }), "no such program", "each word apart")
            spec.contains(spec.fails("unreachable", exec, { "true", cwd = "nowhere" }), "no directory nowhere")
            spec.fails("denied", exec, { "./script1.lua" })
            result = exec({ "head", "-c", 3000000, "/dev/zero" })
            spec.equal({ #result.stdout, result.truncated }, { 1 << 20, true })""")

    def test_no_descriptor_is_inherited(self):
        self.lua(r"""
            local file <close> = io.open("script1.lua")
            spec.equal(projector.exec({ "sh", "-c", "ls /proc/$$/fd; :" }).stdout, "0\n1\n2\n")""")

    def test_a_timeout_or_a_cancel_kills_the_group(self):
        process = self.script("""
            local script = "sleep 60 & echo $! $$ >> pids; wait"
            spec.fails("timeout", projector.exec, { "sh", "-c", script, timeout = 0.3 })
            local size = #io.open("pids"):read("a")
            local task = projector.spawn(function() projector.exec({ "sh", "-c", script }) end)
            while #io.open("pids"):read("a") == size do projector.sleep(0.005) end
            task:cancel()
            spec.fails("cancelled", task.join, task)
            say("done") io.read()""")
        self.line(process)
        pids = (self.directory / "pids").read_text().split()
        self.assertEqual(len(pids), 4)
        support.wait_until(lambda: not any(map(is_alive, pids)), "the end of the group")
        self.finish(process)

    def test_what_a_program_leaves_running_is_neither_awaited_nor_killed(self):
        self.lua("""
            projector.exec({ "sh", "-c", "(for i in $(seq 999); do [ -e go ] && break; sleep 0.01; done; :>end) &" })
            spec.equal(core.file_kind("end"), nil)
            io.open("go", "w"):close()""")
        support.wait_until((self.directory / "end").exists, "what was left running")

    def test_the_virtual_clock_stands_still_and_many_take_turns(self):
        self.lua("""
            local before, jobs = core.now(), {}
            for n = 1, 40 do jobs[n] = function() return projector.exec({ "sleep", "0.02" }) end end
            projector.timeout(0.001, function() projector.parallel(table.unpack(jobs)) end)
            spec.equal(core.now(), before)""", virtual=True)

    def test_blocking_calls_wait_as_tasks_or_name_another(self):
        output = self.lua(r"""
            require("projector.gear.blocking").install()
            projector.spawn(function() projector.sleep(0.02) io.open("go", "w"):close() end)
            spec.equal({ os.execute("until [ -e go ]; do sleep 0.01; done; echo said; exit 2") }, { nil, "exit", 2 })
            spec.equal({ os.execute("kill -9 $$") }, { nil, "signal", 9 })
            local pipe = io.popen("echo 12 one; echo two; exit 1")
            spec.equal({ pipe:read("n", "l", "a") }, { 12, " one", "two\n" })
            spec.equal({ pipe:close() }, { nil, "exit", 1 })
            spec.contains(spec.fails("not_applicable", io.popen, "cat", "w"), "projector.exec")
            projector.scene("exit", function() os.exit(3) end)
            spec.contains(spec.fails("not_applicable", projector.run, "exit"), "return")
            for _, read in ipairs({ io.read, io.lines, io.stdin.read, io.input().lines }) do
              spec.contains(spec.fails("not_applicable", read), "projector.store")
            end
            io.input("script1.lua")
            spec.equal({ io.read(5), io.lines("script1.lua", 5)() }, { "local", "local" })""")
        self.assertEqual(output, "said\n")

    def test_secrets_come_from_credentials_first_and_are_hidden(self):
        (self.directory / "BOTH").write_bytes(b"from a file\r\n")
        self.lua("""
            spec.equal({ projector.secret("BOTH"), projector.secret("PLAIN") }, { "from a file", "hunter2" })
            spec.contains(spec.fails("bad_value", projector.secret, "ABSENT"), "missing", "LoadCredential=ABSENT")
            spec.contains(spec.fails("bad_value", projector.secret, "BLANK"), "empty")
            spec.equal(spec.fails("rejected", projector.exec, { "sh", "-c", "echo no $PLAIN >&2; false" }).message,
              "sh failed with status 1: no ****")""",
                 env={"CREDENTIALS_DIRECTORY": str(self.directory), "BOTH": "other", "PLAIN": "hunter2", "BLANK": ""})
