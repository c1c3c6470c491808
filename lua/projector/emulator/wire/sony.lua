-- Sony RS-232, the projector's side: A9, item (2), type, data (2), checksum, 9A.

---@class projector.emulator.SonyFrontEnd: projector.emulator.FrontEnd
local M = { patience_seconds = 0.5, FRAME_BYTES = 8 }

local START, FINISH = 0xA9, 0x9A
local SET, GET, REPLY, ACKNOWLEDGE = 0x00, 0x01, 0x02, 0x03
local KEY_PAGES = { [0x17] = true, [0x19] = true, [0x1B] = true }
local NOISE_BYTES_AT_MOST = 6

local NAK = {
  unknown = 0x0101,
  size = 0x0104,
  access = 0x0105,
  range = 0x0106,
  not_applicable = 0x010A,
  checksum = 0xF010,
  framing = 0xF020,
}

---@param code integer
---@param kind integer
---@param data integer
---@return integer
local function checksum(code, kind, data)
  return code >> 8 | code & 0xFF | kind | data >> 8 | data & 0xFF
end

---@param code integer
---@param kind integer
---@param data integer
---@return string
local function encode(code, kind, data)
  data = data & 0xFFFF
  return string.pack(">BI2BI2BB", START, code, kind, data, checksum(code, kind, data), FINISH)
end

---@param frame string
---@return integer? code the NAK of the line error that this frame is, if it is one
function M.line_error(frame)
  if #frame ~= M.FRAME_BYTES then return NAK.framing end
  local start, code, kind, data, sum, finish = string.unpack(">BI2BI2BB", frame)
  if start ~= START or finish ~= FINISH then return NAK.framing end
  if sum ~= checksum(code, kind, data) then return NAK.checksum end
end

---The name of the remote key with this code. A key that the model lacks is heard too, and does nothing.
---@param unit projector.emulator.Unit
---@param code integer
---@return string? nil if the code is no key's
function M.key_name(unit, code)
  local key = unit.codes.key[code]
  return key and key.name or KEY_PAGES[code >> 8] and not unit.codes.item[code] and ("0x%04X"):format(code) or nil
end

---Sets an item whose data is a number, or runs an action.
---@param unit projector.emulator.Unit
---@param item projector.Item?
---@param data integer unsigned
---@param size integer bytes
---@return projector.emulator.Refusal?
function M.set(unit, item, data, size)
  if item and item.kind == "action" then return (unit:act(item, data)) end
  local sign = 1 << size * 8 - 1
  if item and item.range and item.range[1] < 0 then data = (data ~ sign) - sign end
  return unit:write(item, data)
end

---The item of an unasked frame: one of the probes, but not the one that was asked for.
---@param unit projector.emulator.Unit
---@param asked integer?
---@return projector.Item?
function M.other_item(unit, asked)
  for _, probe in ipairs(unit.model.probes) do
    for _, item in ipairs(unit.model.items) do
      if item.name == probe and item.code ~= asked then return item end
    end
  end
end

function M.split(bytes)
  local start = bytes:find(string.char(START), 1, true)
  if not start then return nil, "" end
  if #bytes - start + 1 < M.FRAME_BYTES then return nil, bytes:sub(start) end
  local frame = bytes:sub(start, start + M.FRAME_BYTES - 1)
  -- A line error makes the projector forget all that it has received.
  return frame, M.line_error(frame) and "" or bytes:sub(start + M.FRAME_BYTES)
end

function M.is_optional(unit, frame)
  return unit.model.timing.key_answer ~= "always" and not M.line_error(frame)
    and M.key_name(unit, (string.unpack(">I2", frame, 2))) ~= nil
end

function M.refuse(_, code)
  return encode(code, ACKNOWLEDGE, 0)
end

---@param refusal string?
---@return projector.emulator.Response
local function acknowledge(refusal)
  return { answer = encode(refusal and NAK[refusal] or 0, ACKNOWLEDGE, 0) }
end

function M.respond(unit, frame)
  local line_error = M.line_error(frame)
  if line_error then return { answer = M.refuse(frame, line_error) } end
  local code, kind, data = string.unpack(">I2BI2", frame, 2)
  if kind ~= SET and kind ~= GET then return acknowledge("unknown") end

  local key = M.key_name(unit, code)
  if (key or kind == GET) and data ~= 0 then return acknowledge("size") end
  if key then
    if kind == GET then return acknowledge("access") end
    unit:press(key)
    local habit = unit.model.timing.key_answer
    local answer = unit:answers_key(habit) and acknowledge().answer or nil
    return { key = true, optional = habit ~= "always", answer = answer }
  end

  local item = unit.codes.item[code]
  if item and (item.via or "sony") ~= "sony" then item = nil end
  if kind == SET then return acknowledge(M.set(unit, item, data, 2)) end
  local value, refusal = unit:read(item)
  if math.type(value) ~= "integer" then return acknowledge(refusal or "size") end
  return { answer = encode(code, REPLY, value) }
end

function M.report(unit, frame)
  local item = M.other_item(unit, #frame == M.FRAME_BYTES and string.unpack(">I2", frame, 2) or nil)
  return item and encode(item.code, REPLY, unit:value(item)) or ""
end

-- The installation projectors, which are those with no low-power standby.
function M.chatty(model)
  return model.power.low_power == nil
end

-- A false start right before the answer is the hardest noise that can never add up to a valid frame.
function M.noise(random)
  return random:bytes(NOISE_BYTES_AT_MOST, 0x00, START - 1) .. (random:chance(0.5) and string.char(START) or "")
end

function M.corrupt(answer)
  return answer:sub(1, 6) .. string.char(answer:byte(7) ~ 0x40) .. answer:sub(8)
end

return M
