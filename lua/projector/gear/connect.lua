-- projector.connect: a stream to a screen, an amplifier or a switcher.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local line = require("projector.gear.line")
local outside = require("projector.host.outside")
local port = require("projector.base.port")
local reading = require("projector.gear.reading")
local secrets = require("projector.base.secrets")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local text = require("projector.base.text")
local wait = require("projector.task.wait")

local M = {}

local DEFAULT_SECONDS = 5
local DEFAULT_BAUD = 9600
local WRITE_LIMIT = 1024 * 1024
local DATAGRAM_LIMIT = 65507
local SHOWN_BYTES = 60

local NETWORK_OPTIONS = { timeout = check.period }
local SERIAL_OPTIONS = { timeout = check.period, baud = check.baud, parity = check.parity }

---@class projector.StreamOptions
---@field baud? integer 9600 by default
---@field parity? "none"|"even"|"odd" none by default
---@field timeout? projector.Duration for each call; 5 s by default

---@class projector.Stream
---@field port string
---@field private line projector.gear.Line
---@field private timeout number
---@field private enter fun(deadline: number): table? lets one `ask` run at a time
local Stream = {}
Stream.__index = Stream

local function show(bytes)
  bytes = secrets.redact(bytes)
  local start, more = bytes:sub(1, SHOWN_BYTES), #bytes > SHOWN_BYTES and "..." or ""
  if start:find("[^\t\r\n -~]") then return text.hex(start) .. more end
  return '"' .. start:gsub("%c", { ["\t"] = "\\t", ["\r"] = "\\r", ["\n"] = "\\n" }) .. more .. '"'
end

local function check_stream(stream)
  if getmetatable(stream) ~= Stream then errors.raise("bad_value", "call it with a colon, as in stream:close()") end
end

---Begins a call that does I/O.
---@return number seconds that it may take
local function begin_call(stream, timeout)
  check_stream(stream)
  sites.refuse_while_loading("use a stream")
  return timeout == nil and stream.timeout or check.duration(timeout, "the timeout")
end

local function check_bytes(stream, bytes)
  local limit = stream.line.link.kind == "udp" and DATAGRAM_LIMIT or WRITE_LIMIT
  if #check.string(bytes, "what is written") > limit then
    stream.line:fail("limit", ("one write may have %d bytes"):format(limit))
  end
end

---@param from projector.gear.Line
---@param connection? table the one on which the answer must come
local function receive(from, connection, wanted, deadline, seconds)
  local results = reading.take(wanted, from.inbox)
  if results then return table.unpack(results) end
  local overflows = from.overflows
  connection = connection or from:open(deadline)
  wait.till(from.bell, deadline, function()
    if from.overflows > overflows then
      from:fail("limit", ("more than %d bytes came, but not what was waited for"):format(line.INBOX_LIMIT))
    end
    results = reading.take(wanted, from.inbox)
    return results or connection.cause
  end)
  if results then return table.unpack(results) end
  if connection.cause then from:fail_for(connection) end
  local partial = table.concat(from.inbox)
  from:fail("timeout", partial == "" and ("nothing came in %g s"):format(seconds)
    or ("after %g s, only %s had come"):format(seconds, show(partial)), { partial = partial })
end

---Sends bytes, once. Over UDP they are one datagram.
---@param bytes string
---@param timeout? projector.Duration
function Stream:write(bytes, timeout)
  local deadline = wait.deadline(begin_call(self, timeout))
  check_bytes(self, bytes)
  local _ <close> = steps.begin("write to " .. self.port)
  if outside.recorded("connect", ("%s write %s"):format(self.port, show(bytes))) then return end
  local _ <close> = self.line:use()
  self.line:write(bytes, deadline)
end

---Waits for bytes. After a `timeout` error, those that did come are still there for the next read.
---@param format? projector.ReadFormat
---@param timeout? projector.Duration
---@return string ...
function Stream:read(format, timeout)
  local seconds, wanted = begin_call(self, timeout), reading.parse(format)
  local _ <close> = steps.begin("read from " .. self.port)
  if outside.recorded("connect", self.port .. " read") then return wanted.stand_in end
  local _ <close> = self.line:use()
  return receive(self.line, nil, wanted, wait.deadline(seconds), seconds)
end

---Drops what has come unasked, writes, and reads the answer. Tasks that ask at the same time take turns.
---@param bytes string
---@param format? projector.ReadFormat
---@param timeout? projector.Duration
---@return string ...
function Stream:ask(bytes, format, timeout)
  local seconds, wanted = begin_call(self, timeout), reading.parse(format)
  check_bytes(self, bytes)
  local _ <close> = steps.begin("ask " .. self.port)
  if outside.recorded("connect", ("%s ask %s"):format(self.port, show(bytes))) then return wanted.stand_in end
  local deadline = wait.deadline(seconds)
  local _ <close> = self.line:use()
  local _ <close> = self.enter(deadline) or self.line:fail("busy", "other tasks are asking it")
  self.line:open(deadline)
  self.line.inbox = {}
  return receive(self.line, self.line:write(bytes, deadline), wanted, deadline, seconds)
end

---Releases the port, and drops what has not been read. The next use opens it again.
function Stream:close()
  check_stream(self)
  self.line:drop()
  self.line.inbox = {}
end

Stream.__close = Stream.close

function Stream:__gc()
  -- When the process ends, the link may have been collected first.
  if self.line.users == 0 then pcall(self.line.drop, self.line) end
end

function Stream:__tostring()
  return "stream " .. self.port
end

---Describes a stream. It does no I/O: the stream opens at its first use, and again after a drop.
---@param address string a serial port, "tcp://host:port" or "udp://host:port"
---@param given? projector.StreamOptions they may also ride on the port, as in "/dev/ttyUSB1?baud=19200"
---@return projector.Stream
function M.new(address, given)
  local parsed = port.parse(address)
  local is_serial, name = parsed.scheme == "serial", outside.line(parsed.text)
  if not (is_serial or (parsed.scheme == "tcp" or parsed.scheme == "udp") and parsed.number) then
    errors.raise("bad_value", ("projector.connect takes a serial port, tcp://host:port or udp://host:port, not %s")
      :format(errors.show(name)))
  end
  local checkers, what = is_serial and SERIAL_OPTIONS or NETWORK_OPTIONS, "a stream to " .. name
  local options = check.options(parsed.options, checkers, what)
  for option, value in pairs(check.options(given, checkers, what)) do options[option] = value end
  local link = { kind = parsed.scheme, host = parsed.host, port = parsed.number, path = parsed.path }
  if is_serial then
    link.path, link.baud, link.parity = sites.locate(link.path), options.baud or DEFAULT_BAUD, options.parity or "none"
  end
  return setmetatable({ port = name, line = line.new(name, link), timeout = options.timeout or DEFAULT_SECONDS,
    enter = wait.gate(1) }, Stream)
end

return M
