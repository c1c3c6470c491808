-- Other gear in a rehearsal, and the checks on arguments, which are the same outside one.

local outside = require("projector.host.outside")
local secrets = require("projector.base.secrets")
local spec = require("support.spec")

local exit = os.exit
require("projector.gear.blocking").install()
rawset(os, "exit", exit) -- The harness ends with it.

local function recorded(body)
  local lines = {}
  outside.replace({ record = function(kind, text) lines[#lines + 1] = kind .. ": " .. text end })
  body()
  return lines
end

spec.test("each call is described, and pretends to succeed", function()
  local witness = os.tmpname()
  os.remove(witness)
  secrets.hide("hunter?2")
  spec.equal(recorded(function()
    local response = projector.http({ url = "http://user:word@127.0.0.1:1/on?key=1", json = { on = true } })
    spec.equal({ response.status, response.body, response.json.anything }, { 200, "" })
    projector.http("http://127.0.0.1:1/hunter?2/on")
    projector.http(projector.secret("HOOK"))
    spec.equal(projector.exec({ "touch", witness }), { status = 0, stdout = "", stderr = "" })
    projector.exec({ "echo", "two\nlines", "hunter?2" })
    spec.equal({ os.execute("touch " .. witness) }, { true, "exit", 0 })
    spec.equal(io.popen("echo hello"):read("a"), "")
    local stream <close> = projector.connect("tcp://127.0.0.1:1")
    stream:write("UP\r")
    spec.equal({ stream:read(2), stream:ask("\xFF\1", "\r") }, { "\0\0", "" })
    projector.wake("00-00-5e-00-53-01", { address = "127.0.0.1" })
  end), {
    "http: POST http://127.0.0.1:1/on",
    "http: GET http://127.0.0.1:1/****/on",
    "http: GET stand-in-for-HOOK",
    "exec: touch " .. witness,
    "exec: echo 'two\\x0Alines' ****",
    "exec: touch " .. witness,
    "exec: echo hello",
    'connect: tcp://127.0.0.1:1 write "UP\\r"',
    "connect: tcp://127.0.0.1:1 read",
    "connect: tcp://127.0.0.1:1 ask FF 01",
    "wake: 00:00:5E:00:53:01 through 127.0.0.1:9",
  })
  spec.equal(io.open(witness), nil)
end)

spec.test("wrong arguments fail before anything is recorded", function()
  local url, stream = "http://127.0.0.1:1/", projector.connect("udp://127.0.0.1:1")
  spec.equal(recorded(function()
    for _, case in ipairs({
      { "url is missing", projector.http, {} },
      { "must start with http", projector.http, "file:///nothing" },
      { "needs a host", projector.http, "http://127.0.0.1:99999/" },
      { "control character", projector.http, url .. "\r\nX: y" },
      { "line break", projector.http, { url = url, headers = { A = "b\r\nX: y" } } },
      { "plain names", projector.http, { url = url, headers = { ["A: b\r\nX"] = "y" } } },
      { "follows from the body", projector.http, { url = url, headers = { ["content-length"] = 0 } } },
      { "must be a word", projector.http, { url = url, method = "GET / HTTP/1.1" } },
      { "not both", projector.http, { url = url, body = "", json = false } },
      { "headers", projector.http, { url = url, header = {} } },
      { "each word apart", projector.exec, "true" },
      { "program is missing", projector.exec, {} },
      { "argument 1 must be text", projector.exec, { "echo", nil, "b" } },
      { "zero byte", projector.exec, { "echo", "a\0b" } },
      { "names and values", projector.exec, { "true", env = { "A=b" } } },
      { "tcp://host:port", projector.connect, "tcp://127.0.0.1" },
      { "tcp://host:port", projector.connect, "emulator" },
      { "no option", projector.connect, "tcp://127.0.0.1:1?baud=9600" },
      { "parity", projector.connect, "/dev/null", { parity = "mark" } },
      { "with a colon", stream.write, "UP" },
      { "must not be empty", stream.read, stream, "" },
      { "pattern is wrong", stream.read, stream, { pattern = "[" } },
      { "MAC address", projector.wake, "00:00:5E:00:53" },
      { "host alone", projector.wake, "00:00:5E:00:53:01", { address = "127.0.0.1:9" } },
      { "name is made of", projector.secret, "../name" },
    }) do
      spec.contains(spec.fails("bad_value", table.unpack(case, 2)), case[1])
    end
    spec.fails("limit", stream.write, stream, ("x"):rep(70000))
  end), {})
end)

spec.run()
