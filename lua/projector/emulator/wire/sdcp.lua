-- Sony SDCP, the projector's side: version, category, community (4), kind, item (2), length, data.

local sony = require("projector.emulator.wire.sony")

---@class projector.emulator.SdcpFrontEnd: projector.emulator.FrontEnd
local M = { exclusive = true, idle_seconds = 30, patience_seconds = 0.5 }

local VERSION, CATEGORY = 0x02, 0x0A
local SET, GET = 0x00, 0x01
local REFUSED, OK = 0x00, 0x01
local HEADER_BYTES = 10
local DATA_BYTES_AT_MOST = 128
local NOISE_BYTES_AT_MOST = 6
local SERIAL_WITH_ANSWER, SERIAL_WITHOUT_ANSWER = 0x7000, 0x7001

local ERROR = {
  unknown = 0x0101,
  access = 0x0102,
  too_long = 0x0103,
  range = 0x0104,
  too_short = 0x0111,
  not_applicable = 0x0180,
  community = 0x0201,
  version = 0x1001,
  category = 0x1002,
  kind = 0x1003,
  only_version = 0x1011,
  no_community = 0x1012,
  no_length = 0x1013,
  inner_timeout = 0xF001,
}

---A response repeats the community and the item of its request, as far as they arrived.
---@param frame string
---@param result integer
---@param data string
---@return string
local function encode(frame, result, data)
  return string.pack(">BBc4Bc2s1", VERSION, CATEGORY, frame:sub(3, 6), result, frame:sub(8, 9), data)
end

function M.is_optional(unit, frame)
  local code = #frame >= HEADER_BYTES and string.unpack(">I2", frame, 8)
  return code and (code == SERIAL_WITHOUT_ANSWER or sony.key_name(unit, code) ~= nil)
end

function M.refuse(frame, code)
  return encode(frame, REFUSED, string.pack(">I2", code))
end

---@param frame string
---@param refusal string?
---@param data string?
---@return projector.emulator.Response
local function respond(frame, refusal, data)
  return { answer = refusal and M.refuse(frame, ERROR[refusal]) or encode(frame, OK, data or "") }
end

---A request that is answered or not, as chance has it.
---@param unit projector.emulator.Unit
---@param frame string
---@param key boolean?
---@return projector.emulator.Response
local function respond_maybe(unit, frame, key)
  return { key = key, optional = true, answer = unit:answers_key("sometimes") and encode(frame, OK, "") or nil }
end

---@param unit projector.emulator.Unit
---@param item projector.Item
---@param value any
---@return string
local function data_of(unit, item, value)
  local size = item.size or 2
  if item.kind == "text" then
    if item.name == "model_name" and unit.faults:strikes("short_name") then value = value:gsub("ES$", "") end
    return string.pack("c" .. size, value:sub(1, size))
  end
  local bytes = {}
  if item.kind == "mac" or item.kind == "ipv4" then
    for part in value:gmatch("%x+") do bytes[#bytes + 1] = tonumber(part, item.kind == "mac" and 16 or 10) & 0xFF end
  else
    if item.name == "lamp_hours" and unit.faults:strikes("wide_hours") then size = 4 end
    for position = 1, size do bytes[position] = value >> (size - position) * 8 & 0xFF end
  end
  return string.char(table.unpack(bytes))
end

---@param unit projector.emulator.Unit
---@param item projector.Item?
---@param data string
---@return string? refusal
local function set(unit, item, data)
  if not item then return "unknown" end
  if item.access == "r" then return "access" end
  local size = item.size or 2
  if #data > size then return "too_long" end
  if item.kind == "text" then return unit:write(item, data:match("^[^\0]*")) end
  if #data < size then return "too_short" end
  local number = 0
  for position = 1, size do number = number << 8 | data:byte(position) end
  return sony.set(unit, item, number, size)
end

---Hands the serial frame inside a request to the serial front-end. Assumed: the response carries its whole answer.
---@param unit projector.emulator.Unit
---@param frame string
---@param data string
---@param expects_answer boolean
---@return projector.emulator.Response
local function relay(unit, frame, data, expects_answer)
  if #data ~= sony.FRAME_BYTES then return respond(frame, #data > sony.FRAME_BYTES and "too_long" or "too_short") end
  local line_error = sony.line_error(data)
  if line_error then return { answer = M.refuse(frame, line_error) } end
  local inner = sony.respond(unit, data)
  if not expects_answer then return respond_maybe(unit, frame, inner.key) end
  local response = respond(frame, not inner.answer and "inner_timeout" or nil, inner.answer)
  response.key = inner.key
  return response
end

---What is wrong with a request as a whole, if anything.
---@param frame string
---@param community string
---@return string? refusal
local function flaw(frame, community)
  if frame:byte(1) ~= VERSION then return "version" end
  if #frame == 1 then return "only_version" end
  if #frame < HEADER_BYTES then return #frame <= 5 and "no_community" or "no_length" end
  if frame:byte(2) ~= CATEGORY then return "category" end
  if frame:sub(3, 6) ~= community then return "community" end
  if frame:byte(7) ~= SET and frame:byte(7) ~= GET then return "kind" end
  if frame:byte(HEADER_BYTES) > DATA_BYTES_AT_MOST then return "too_long" end
  if #frame < HEADER_BYTES + frame:byte(HEADER_BYTES) then return "too_short" end
end

function M.split(bytes)
  -- Some clients send two zero bytes after a get.
  bytes = bytes:gsub("^\0\0?", "")
  local length = bytes:byte(HEADER_BYTES)
  if not length then return nil, bytes end
  -- After a header that makes no sense, nothing tells where the next request starts.
  if bytes:byte(1) ~= VERSION or length > DATA_BYTES_AT_MOST then return bytes:sub(1, HEADER_BYTES), "" end
  if #bytes < HEADER_BYTES + length then return nil, bytes end
  return bytes:sub(1, HEADER_BYTES + length), bytes:sub(HEADER_BYTES + length + 1)
end

function M.respond(unit, frame)
  local refusal = flaw(frame, unit.options.community)
  if refusal == "category" and unit.random:chance(0.5) then return {} end
  if refusal then return respond(frame, refusal) end

  local kind, code, data = string.unpack(">BI2s1", frame, 7)
  local key, item = sony.key_name(unit, code), unit.codes.item[code]
  local relayed = code == SERIAL_WITH_ANSWER or code == SERIAL_WITHOUT_ANSWER
  if item and (item.via or "sdcp") ~= "sdcp" then item = nil end
  if kind == GET then
    if key or relayed then return respond(frame, "access") end
    if data ~= "" then return respond(frame, "too_long") end
    local value, refused = unit:read(item)
    return respond(frame, refused, value and data_of(unit, item, value))
  end
  if relayed then return relay(unit, frame, data, code == SERIAL_WITH_ANSWER) end
  if not key then return respond(frame, set(unit, item, data)) end
  if data ~= "" and data ~= "\0\0" then return respond(frame, #data > 2 and "too_long" or "range") end
  unit:press(key)
  return respond_maybe(unit, frame, true)
end

function M.report(unit, frame)
  local item = sony.other_item(unit, #frame >= HEADER_BYTES and string.unpack(">I2", frame, 8) or nil)
  if not item then return "" end
  local request = string.pack(">BBc4BI2", VERSION, CATEGORY, unit.options.community, GET, item.code)
  return encode(request, OK, data_of(unit, item, unit:value(item)))
end

function M.chatty()
  return false
end

function M.noise(random)
  return random:bytes(NOISE_BYTES_AT_MOST, VERSION + 1, 0xFF)
end

-- With no checksum, only the header can show damage.
function M.corrupt(answer)
  return string.char(VERSION | 0x80) .. answer:sub(2)
end

return M
