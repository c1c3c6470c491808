-- Port addresses, snapshot files, the encodings of text files, and the values of the state.

local codec = require("projector.state.codec")
local expect = require("support.expect")
local json = require("projector.base.json")
local open = require("projector.device.open")
local ports = require("projector.base.port")
local sites = require("projector.site")
local snapshot_file = require("projector.device.snapshot_file")
local text = require("projector.base.text")

local M = {}

function M.p(address)
  local port = expect.result_or_refusal(ports.parse, address)
  if not port then return false end
  assert(not port.text:find("?", 1, true), "what is shown has no options, which may be secret")
  assert(expect.is_same(ports.parse(port.text .. "?" .. port.query), port), "a port reads back")
  assert(not port.number or port.number >= 1 and port.number <= 65535, "a port number has 16 bits")
  assert(not (port.path or port.host or ""):find("%c"), "C sees the whole of a path or a host")
  if port.host then
    local host, number = ports.split_address(ports.join_address(port.host, port.number or 1))
    assert(host == port.host and number == (port.number or 1), "an address reads back")
  end
  return true
end

---The site keeps each projector that has a name, and a million of them would fill the memory.
local function forget_lines()
  local site = sites.current()
  site.devices, site.device = {}, {}
end

-- MODEL@PORT, with all its options. Opening does no I/O.
function M.o(address)
  forget_lines()
  local device = expect.result_or_refusal(open.open, address)
  assert(not device or device.name and device.model, "a projector has a name and a model")
  return device ~= nil
end

---@param model string
---@return fun(source: string): boolean
local function reading_snapshots(model)
  local device = open.open(model .. "@/dev/null/" .. model)
  return function(bytes)
    local source = text.decode(bytes)
    local snapshot = source and expect.result_or_refusal(snapshot_file.read, device, source, "snapshot.lua")
    if not snapshot then return false end
    local chunk = not source:find("\\") and load(source, "=snapshot", "t", {})
    local ran, evaluated = pcall(chunk or error)
    assert(not ran or not source:find("^return") or source:find("\u{A0}") or source:find("[A-Z]")
      or expect.is_same(evaluated, snapshot), "a snapshot means what it does in Lua")
    return true
  end
end

M.s = reading_snapshots("vw1100es")
M.m = reading_snapshots("hc3800")

function M.t(bytes)
  local repaired, decoded = text.repair(bytes), text.decode(bytes)
  assert(utf8.len(repaired) and (repaired == bytes or not utf8.len(bytes)), "repair changes only what is broken")
  assert(expect.is_printable(text.printable(bytes)), "anything can be made printable")
  assert(json.decode(json.encode(bytes)) == repaired, "any text passes through JSON")
  if not decoded then return false end
  assert(utf8.len(decoded) and not decoded:find("[\r\0]"), "decoded text is UTF-8 with plain line ends")
  local units = { "\xFF\xFE" }
  for _, code in utf8.codes(decoded .. ".") do
    units[#units + 1] = code < 0x10000 and ("<I2"):pack(code)
      or ("<I2I2"):pack(0xD800 + (code - 0x10000 >> 10), 0xDC00 + (code & 0x3FF))
  end
  assert(text.decode(table.concat(units)) == decoded .. ".", "UTF-16 reads back")
  return true
end

function M.v(bytes)
  local value = codec.decode(bytes)
  if value == nil then return false end
  local encoded = codec.encode(value, "the value")
  assert(expect.is_same(codec.decode(encoded), value), "a value reads back")
  assert(codec.encode(codec.decode(encoded), "the value") == encoded, "equal values give equal bytes")
  assert(codec.decode(encoded:sub(1, -2)) == nil, "a value that is cut short is damaged")
  return true
end

function M.j(source)
  local value = expect.result_or_refusal(json.decode, source)
  if value == nil then return false end
  local encoded = json.encode(json.decode(json.encode(value)))
  assert(json.encode(json.decode(encoded)) == encoded, "JSON reads back")
  return true
end

return M
