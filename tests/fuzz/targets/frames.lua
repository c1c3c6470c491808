-- What projectors send, through each protocol's greeting, framing and decoding, and on to a value.
--
-- The addresses only choose a protocol: nothing is opened. After the protocol's letter, one byte picks the request,
-- and one the size of the pieces. The rest is the stream.

local commands = require("projector.device.commands")
local expect = require("support.expect")
local json = require("projector.base.json")
local open = require("projector.device.open")
local values = require("projector.model.values")
local wire = require("wire")

local INBOX_BYTES = 1024

---@class fuzz.Request
---@field command projector.core.Command
---@field item? projector.Item if it is a read
---@field parts? integer how many answers make its value

---A read of each item, and one request of each other kind.
---@param line projector.Line
---@param raw string
---@return fuzz.Request[]
local function requests_of(line, raw)
  local list, others = {}, { raw = commands.raw(line, raw), key = commands.key(line, line.model.keys[1]) }
  for _, item in ipairs(line.model.items) do
    if item.kind == "action" then
      others.action = others.action or expect.result_or_refusal(commands.action, line, item)
    elseif item.access ~= "w" then
      local reads = expect.result_or_refusal(commands.reads, line, item)
      list[#list + 1] = reads and { command = reads[1], item = item, parts = #reads }
    end
    if item.name == "input" then others.set = commands.writes(line, item, item.choices[1].name)[1] end
  end
  for position, kind in ipairs({ "set", "key", "raw", "action" }) do
    table.insert(list, position, { command = others[kind] or others.set })
  end
  return list
end

---Takes one step as the queue's inbox does.
---@param engine projector.core.Protocol
---@param heard { frames: string[], is_greeted?: boolean, refusal?: string }
---@param inbox string
---@return integer used
local function take_one(engine, heard, inbox)
  if not heard.is_greeted then
    local used, _, is_finished, cause, detail = wire.greet(engine, inbox)
    assert(cause ~= "protocol", detail)
    heard.is_greeted, heard.refusal = is_finished, cause
    return used
  end
  local kind, size = wire.cut(engine, inbox)
  if kind == "incomplete" then return 0 end
  assert(size >= 1 and size <= #inbox, "a cut makes progress, within what has come")
  heard.frames[#heard.frames + 1] = kind == "frame" and inbox:sub(1, size) or nil
  return size
end

---@param engine projector.core.Protocol
---@param stream string
---@param step integer how many bytes come at a time
local function hear(engine, stream, step)
  local heard, inbox = { frames = {}, is_greeted = select(3, wire.greet(engine)) }, ""
  for first = 1, #stream, step do
    inbox = inbox .. stream:sub(first, first + step - 1)
    repeat
      local used = take_one(engine, heard, inbox)
      inbox = inbox:sub(used + 1)
    until used == 0 or inbox == "" or heard.refusal
    if heard.refusal then break end
  end
  return heard
end

---@param line projector.Line
---@param request fuzz.Request
---@param data string
local function check_value(line, request, data)
  local answers = {}
  for position = 1, request.parts do answers[position] = data end
  local value = line.protocol.codec.decode(request.item, answers)
  assert(values.format(value) and json.encode(value), "a value can be shown")
  assert(request.item.kind ~= "int" or value == nil or math.type(value) == "integer", "a number is whole")
end

---@param address string
---@param raw string
---@param names_item? fun(request: string, frame: string): boolean the manual's rule for what answers a read
---@return fun(input: string): boolean
local function speaking(address, raw, names_item)
  local line = open.open(address).line
  local requests = requests_of(line, raw)
  return function(input)
    local choice, step = input:byte(1, 2)
    if not step then return false end
    local request, stream = requests[choice % #requests + 1], input:sub(3, 2 + INBOX_BYTES)
    local heard, is_answered = hear(line.engine, stream, INBOX_BYTES), false
    assert(expect.is_same(hear(line.engine, stream, step + 1), heard), "pieces make no difference")
    for _, frame in ipairs(heard.frames) do
      local data, cause, detail = wire.decode(line.engine, request.command, frame)
      assert(not cause or expect.is_printable(detail), "a refusal is printable")
      if data and not cause and request.item then
        assert(not names_item or names_item(wire.bytes(request.command), frame), "an answer is about its request")
        check_value(line, request, data)
      end
      is_answered = is_answered or data ~= nil and not cause
    end
    return is_answered
  end
end

local function sony_names_item(request, frame)
  local a, b, kind, c, d, checksum = frame:byte(2, 7)
  return frame:sub(1, 3) == request:sub(1, 3) and kind == 2 and checksum == a | b | kind | c | d
end

local function sdcp_names_item(request, frame)
  return frame:sub(7, 9) == "\1" .. request:sub(8, 9) and frame:byte(10) == #frame - 10
end

local function starts_with_request(request, frame)
  return frame:sub(1, #request - 1) == request:sub(1, -2)
end

local function pjlink_names_item(request, frame)
  return frame:upper():match("%%%d(....)=") == request:sub(3, 6)
end

local function escvp_names_item(request, frame)
  return frame:gsub("IMEVENT=.-\r\n?", ""):match("^(.-)=") == request:sub(1, -3)
end

local SONY_READ = "\xA9\x01\x13\x01\x00\x00\x13\x9A"

return {
  s = speaking("vw1100es@/dev/null/sony", SONY_READ, sony_names_item),
  d = speaking("vw1100es@sdcp://192.0.2.1", SONY_READ, sdcp_names_item),
  m = speaking("hc3800@/dev/null/mitsubishi", "00vP\r", starts_with_request),
  p = speaking("pjlink@pjlink://192.0.2.1?password=secret", "%1POWR ?\r", pjlink_names_item),
  q = speaking("pjlink@pjlink://192.0.2.2?password=secret&auth=sha256&class=2", "%2SNUM ?\r", pjlink_names_item),
  a = speaking("sony-adcp@adcp://192.0.2.1?password=secret", "power_status ?\r\n"),
  e = speaking("epson@escvp://192.0.2.1", "PWR?\r", escvp_names_item),
}
