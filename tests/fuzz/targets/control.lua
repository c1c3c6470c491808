-- The frames of the control socket, and the words of a command line. No command is run.

local arguments = require("projector.cli.arguments")
local command_list = require("projector.cli.commands")
local commands = require("projector.device.commands")
local expect = require("support.expect")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local open = require("projector.device.open")
local values = require("projector.model.values")
local wire = require("projector.daemon.wire")

local FRAME_BYTES_AT_MOST = 1000
-- Enough for a pattern that takes quadratic time to run into the driver's limit.
local STRETCH = 40000

local M = {}

---Words that mean the same, with the options first and all doubt removed.
---@param parsed projector.Arguments
---@return string[]
local function spell(parsed)
  local words = { parsed.command and parsed.command.name }
  for _, field in ipairs(names.sorted(parsed.options)) do
    local option, given = "--" .. field:gsub("_", "-"), parsed.options[field]
    for _, value in ipairs(type(given) == "table" and given or { given }) do
      words[#words + 1] = value == true and option or option .. "=" .. value
    end
  end
  words[#words + 1] = "--"
  return table.move(parsed.words, 1, #parsed.words, #words + 1, words)
end

---@param words string[]
---@return boolean
local function check_words(words)
  local parsed, failure = expect.result_or_refusal(arguments.parse, command_list, words)
  if not parsed then
    assert(not failure.message:find("%c"), "a refusal shows no control character")
    return false
  end
  assert(#parsed.words < math.max(#words, 1), "no word is made up")
  assert(expect.is_same(arguments.parse(command_list, spell(parsed)), parsed), "a command line reads back")
  return parsed.command ~= nil and not select(2, expect.result_or_refusal(arguments.check_count, parsed))
end

-- One word a line.
function M.w(input)
  local words = {}
  for word in input:gmatch("([^\n]*)\n") do words[#words + 1] = word end
  return check_words(words)
end

local DEVICES = {}
for position, model in ipairs({ "vw1100es", "hc3800", "pjlink", "sony-adcp", "epson" }) do
  DEVICES[position] = open.open(("%s@tcp://192.0.2.1:%d"):format(model, position))
end

-- The second byte picks a model. ITEM=VALUE follows, in which the first ~ repeats the character before it.
function M.v(input)
  local device = DEVICES[(input:byte() or 0) % #DEVICES + 1]
  local name, given = input:match("^.([^=]*)=(.*)$")
  local item = name and lookup.match(device, name)
  if not item or item.kind == "action" or item.access == "r" or item == lookup.POWER then return false end
  given = given:gsub("(.)~", function(char) return char:rep(STRETCH) end, 1)
  local value = expect.result_or_refusal(lookup.value, device, item, given, "w")
  if value == nil then return false end
  assert(expect.is_same(lookup.value(device, item, values.format(value), "w"), value), "a value reads back as printed")
  expect.result_or_refusal(commands.writes, device.line, item, value)
  return true
end

---@param stream string
---@param step integer how many bytes come at a time
---@return { kind: string, payload: string }[] frames
---@return boolean is_open
local function read(stream, step)
  local frames, is_open = {}, true
  local feed = wire.reader(function(kind, payload) table.insert(frames, { kind = kind, payload = payload }) end,
    FRAME_BYTES_AT_MOST)
  for first = 1, #stream, step do
    local is_taken = feed(stream:sub(first, first + step - 1))
    assert(is_open or not is_taken, "a refusal is for good")
    is_open = is_taken
  end
  return frames, is_open
end

-- The second byte is the size of the pieces.
function M.f(input)
  local stream = input:sub(2)
  local frames, is_open = read(stream, #stream + 1)
  assert(expect.is_same({ read(stream, (input:byte() or 0) + 1) }, { frames, is_open }), "pieces make no difference")
  local written, words = {}, {}
  for position, frame in ipairs(frames) do
    assert(#frame.payload <= FRAME_BYTES_AT_MOST, "no frame is too large")
    written[position] = wire.frame(frame.kind, frame.payload)
    words[#words + 1] = frame.kind == "w" and frame.payload or nil
  end
  local used = table.concat(written)
  assert(stream:sub(1, #used) == used, "frames read back")
  local rest = stream:sub(#used + 1)
  local size = #rest >= 5 and ("<I4"):unpack(rest, 2) or 0
  assert(is_open == (size <= FRAME_BYTES_AT_MOST), "only a frame that is too large is refused")
  assert(#rest < 5 + size or not is_open, "no whole frame is held back")
  return check_words(words)
end

return M
