-- Mitsubishi, the projector's side: "00", a function code, any data, CR. A command is acknowledged by its echo.

local catalog = require("projector.emulator.catalog")

---@class projector.emulator.MitsubishiFrontEnd: projector.emulator.FrontEnd
local M = {}

local LINE_BYTES_AT_MOST = 64
local NOISE_BYTES_AT_MOST = 6
local PASSWORD = "^[1-4][1-4][1-4][1-4][1-4]?[1-4]?[1-4]?[1-4]?$"
local COLOR_OF = { R = "red", G = "green", B = "blue" }

---@class projector.emulator.MitsubishiCommand
---@field item projector.Item
---@field verb "read"|"write"|"act"
---@field value? any
---@field color? string of a gamma curve
---@field password? string

---@param item projector.Item
---@param ... integer
---@return string
local function spell(item, ...)
  return (item.format or "%d"):rep(select("#", ...)):format(...)
end

---Reads `count` numbers. Only the item's own spelling is understood, so "-00" and "+5" are not.
---@param item projector.Item
---@param text string
---@param count integer
---@return integer[]?
local function numbers(item, text, count)
  local list, width = {}, #text // count
  local base = (item.format or ""):find("[xX]$") and 16 or 10
  for position = 1, count do
    local number = tonumber(text:sub((position - 1) * width + 1, position * width), base)
    if not number or number < item.range[1] or number > item.range[2] then return nil end
    list[position] = number
  end
  return spell(item, table.unpack(list)) == text and list or nil
end

---The choice that `text` starts with, and what follows it.
---@param item projector.Item
---@param text string
---@return projector.Choice?
---@return string rest
local function leading_choice(item, text)
  for position = #item.choices, 1, -1 do
    local choice = item.choices[position]
    if text:sub(1, #choice.wire) == choice.wire then return choice, text:sub(#choice.wire + 1) end
  end
  return nil, text
end

---@param item projector.Item
---@param data string
---@return projector.emulator.MitsubishiCommand?
local function parse_action(item, data)
  local choice
  if item.choices then
    choice, data = leading_choice(item, data)
    if not choice then return nil end
  end
  if not data:find(item.password and PASSWORD or "^$") then return nil end
  return { item = item, verb = "act", value = choice and choice.wire, password = item.password and data or nil }
end

---@param item projector.Item
---@param data string
---@return projector.emulator.MitsubishiCommand?
local function parse_curve(item, data)
  local color = COLOR_OF[data:sub(1, 1)]
  if not color then return nil end
  if #data == 1 then return { item = item, verb = "read", color = color } end
  local reference, rest = leading_choice(item, data:sub(2))
  local levels = reference and numbers(item, rest, 3)
  if not levels then return nil end
  local curve = { reference = reference.name, high = levels[1], mid = levels[2], low = levels[3] }
  return { item = item, verb = "write", color = color, value = curve }
end

---@param item projector.Item
---@param data string
---@return any held nil if `data` is no value of the item
local function parse_value(item, data)
  if item.kind == "text" then return data end
  if item.choices then return catalog.choice(item, data) and data end
  local list = item.range and numbers(item, data, item.kind == "rgb" and 3 or 1)
  return list and (item.kind == "rgb" and { red = list[1], green = list[2], blue = list[3] } or list[1])
end

---@param item projector.Item
---@param code string
---@param data string
---@return projector.emulator.MitsubishiCommand?
local function parse_data(item, code, data)
  if item.kind == "action" then return parse_action(item, data) end
  if item.kind == "gamma_curve" then return parse_curve(item, data) end
  if data == "" then return code == item.code and item.access ~= "w" and { item = item, verb = "read" } or nil end
  local value = code == (item.set_code or item.code) and item.access ~= "r" and parse_value(item, data)
  return value and { item = item, verb = "write", value = value } or nil
end

---Codes are prefixes of each other, so this takes the longest one after which the rest makes sense.
---@param unit projector.emulator.Unit
---@param body string
---@return projector.emulator.MitsubishiCommand?
local function parse(unit, body)
  for length = #body, 1, -1 do
    local code = body:sub(1, length)
    local command = unit.codes.item[code] and parse_data(unit.codes.item[code], code, body:sub(length + 1))
    if command then return command end
  end
end

---@param item projector.Item
---@param value any
---@param color? string
---@return string
local function data_of(item, value, color)
  if item.kind == "rgb" then return spell(item, value.red, value.green, value.blue) end
  if item.kind == "gamma_curve" then
    local curve = value[color]
    return catalog.find(item.choices, curve.reference).wire .. spell(item, curve.high, curve.mid, curve.low)
  end
  if item.kind == "hhhhmm" then
    local minutes = math.min(math.floor(value * 60 + 0.5), 9999 * 60 + 59)
    return ("%04d%02d"):format(minutes // 60, minutes % 60)
  end
  return type(value) == "number" and spell(item, value) or value
end

---@param unit projector.emulator.Unit
---@param command projector.emulator.MitsubishiCommand
---@return string? addition what the answer adds to the echo; nil if the command is refused
local function execute(unit, command)
  local item, value = command.item, command.value
  if command.verb == "read" then
    value = unit:read(item)
    return value and data_of(item, value, command.color)
  end
  local is_menu_item = item.name ~= "input" and item.name ~= "picture_mute"
  if is_menu_item and (unit.faults:strikes("muted") or unit:is_on("picture_mute")) then
    return item.verdict and "0" or nil
  end
  if command.verb == "act" then
    local refusal, done = unit:act(item, value, command.password)
    if item.verdict then return done and "1" or "0" end
    return not refusal and "" or nil
  end
  if command.color then
    local held = unit:value(item)
    value = { red = held.red, green = held.green, blue = held.blue }
    value[command.color] = command.value
  end
  return not unit:write(item, value) and "" or nil
end

function M.split(bytes)
  local finish = bytes:find("\r", 1, true)
  -- What is kept of an overlong line is still too long to be understood.
  if not finish then return nil, bytes:sub(1, LINE_BYTES_AT_MOST) end
  return bytes:sub(1, math.min(finish - 1, LINE_BYTES_AT_MOST)) .. "\r", bytes:sub(finish + 1)
end

function M.refuse(frame)
  return frame:sub(1, -2) .. ":N\r"
end

function M.respond(unit, frame)
  local body = #frame <= LINE_BYTES_AT_MOST and frame:match("^00(.+)\r$")
  if not body then return {} end
  local booting = unit.power.phase.state == "warming"
  local key = unit.codes.key[body]
  local command = not key and parse(unit, body)
  local addition
  if key then
    addition = not unit:press(key.name) and "" or nil
  elseif command then
    addition = execute(unit, command)
  end

  local reads = command and command.verb == "read"
  local response = { key = key ~= nil }
  if booting and not (reads and addition) or key and not unit:answers_key("always") then return response end
  if addition then
    response.answer = "00" .. body .. addition .. "\r"
  elseif unit.faults:strikes("colon_n") then
    response.answer = M.refuse(frame)
  elseif key or command and not reads then
    -- It was understood, so it is echoed, although nothing came of it.
    response.answer = frame
    if command and command.verb == "write" then unit:lose(command.item, "it is not applicable now") end
  end
  return response
end

-- The most misleading report is that of an item whose code starts with the one that was asked for.
function M.report(unit, frame)
  local body, chosen = frame:sub(3, -2), nil
  for _, item in ipairs(unit.model.items) do
    if item.code ~= body and item.access ~= "w" and item.kind ~= "gamma_curve" then
      local misleads = item.code:sub(1, #body) == body
      if misleads or item.name == unit.model.power.status then chosen = item end
      if misleads then break end
    end
  end
  return chosen and "00" .. chosen.code .. data_of(chosen, unit:value(chosen)) .. "\r" or ""
end

function M.chatty()
  return true
end

function M.noise(random)
  return random:bytes(NOISE_BYTES_AT_MOST, 0x80, 0xFF) .. "\r"
end

function M.corrupt(answer)
  return answer:sub(1, 2) .. string.char(answer:byte(3) | 0x80) .. answer:sub(4)
end

return M
