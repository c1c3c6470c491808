"""What a daemon stands on: Unix sockets, a lock, and systemd's notifications."""

import grp
import os
import socket
import time

import scripted
import support

SERVE = """
local megabyte, client, count, done = ("x"):rep(1024):rep(1024), nil, nil, nil
local listener = assert(core.listen_unix(function(stream)
  client = stream
  stream:start({ received = function(bytes) count = tonumber(bytes) end, closed = function(cause) done = cause end })
end, arg[1], tonumber("660", 8), arg[2]))
say("listening")
while not count do projector.sleep(0.005) end
for _ = 1, count do client:write(megabyte) end
client:finish()
while not done do projector.sleep(0.005) end
listener:close()
say(done)
"""


class ServiceTest(scripted.TestCase):
    def ask(self, request):
        client = socket.socket(socket.AF_UNIX)
        self.addCleanup(client.close)
        client.settimeout(support.PATIENCE_SECONDS)
        client.connect(str(self.directory / "socket"))
        client.send(request)
        return client

    def test_a_slow_reader_gets_everything_and_then_the_end(self):
        server = self.script(SERVE, "socket", grp.getgrgid(os.getgid()).gr_name)
        self.line(server)
        self.assertEqual((self.directory / "socket").stat().st_mode & 0o777, 0o660)
        client = self.ask(b"6")
        time.sleep(0.1)
        self.assertEqual(sum(map(len, iter(lambda: client.recv(65536), b""))), 6 << 20)
        self.assertEqual(self.finish(server), "none\n")
        self.assertFalse((self.directory / "socket").exists())

    def test_a_reader_that_takes_nothing_is_cut_off_at_the_bound(self):
        server = self.script(SERVE, "socket")
        self.line(server)
        self.ask(b"20")
        self.assertEqual(self.finish(server), "system\n")

    def test_a_long_path_works_on_both_sides(self):
        path = self.directory / ("d" * 200) / "socket"
        path.parent.mkdir()
        server = self.script(SERVE, path)
        self.line(server)
        self.assertTrue(path.is_socket())
        self.lua("""
            local function ask(path)
              local stream, size, ending = core.stream({ kind = "unix", path = path }), 0, nil
              stream:start({ opened = function() stream:write("1") end, closed = function(cause) ending = cause end,
                received = function(bytes) size = size + #bytes end })
              while not ending do projector.sleep(0.005) end
              return { size, ending }
            end
            spec.equal(ask(arg[1]), { 1 << 20, "hung_up" })
            spec.equal(ask(arg[1] .. "2"), { 0, "no_port" })""", path)
        self.finish(server)

    def test_only_a_dead_socket_is_replaced(self):
        (self.directory / "file").write_text("mine")
        with socket.socket(socket.AF_UNIX) as dead:
            dead.bind(str(self.directory / "socket"))
        self.lua("""
            assert(core.listen_unix(function() end, "socket", 384))
            for _, path in ipairs({ "socket", "file" }) do
              spec.equal({ core.listen_unix(print, path, 384) }, { nil, "Address already in use" })
            end
            collectgarbage()
            spec.equal({ core.file_kind("socket"), core.file_kind("file") }, { "other", "file" })
            spec.equal({ core.listen_unix(print, "other", 384, "no such") }, { nil, "there is no group no such" })""")

    def test_a_lock_lasts_as_long_as_its_process(self):
        holder = self.script('assert(core.lock_file("lock")) collectgarbage() say(core.pid()) io.read()')
        self.assertEqual(int(self.line(holder)), holder.pid)
        self.lua("""
            spec.equal(select(3, core.lock_file("lock")), true)
            spec.equal({ core.lock_file("no/lock") }, { nil, "No such file or directory", false })""")
        holder.kill()
        holder.wait()
        self.lua('core.lock_file("lock"):close() assert(core.lock_file("lock"))')

    def test_notifications_reach_a_path_and_an_abstract_name(self):
        for name in (str(self.directory / "notify"), "@" + str(self.directory)):
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
                manager.settimeout(support.PATIENCE_SECONDS)
                manager.bind(name.replace("@", "\0", 1))
                self.lua('spec.equal(core.notify("READY=1"), true)', env={"NOTIFY_SOCKET": name})
                self.assertEqual(manager.recv(100), b"READY=1")
        self.lua('spec.equal(core.notify("READY=1"), false)')
