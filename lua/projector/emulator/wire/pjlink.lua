-- PJLink, the projector's side: "%", class, command, space, parameter, CR.

local text = require("projector.emulator.wire.text")

---@class projector.emulator.PjlinkFrontEnd: projector.emulator.FrontEnd
local M = {
  is_session = true, idle_seconds = 30, chatty = text.never, corrupt = text.corrupt, noise = text.noise("\r"),
}

local LINE_BYTES_AT_MOST = 135
local WRONG_PASSWORD_SECONDS = 2
local MD5_DIGITS, RANDOM_DIGITS, SHA256_DIGITS = 32, 32, 64
local ERRORS = { unknown = "ERR1", access = "ERR2", range = "ERR2", not_applicable = "ERR3" }
local PICTURE, SOUND = "1AVMT.1", "1AVMT.2"
local FACTORY_TEXT = {
  ["1NAME"] = "Emulator", ["1INF1"] = "projector", ["1INFO"] = "an emulated projector", ["2SVER"] = "1.0",
  ["2RLMP"] = "LAMP-1", ["2RFIL"] = "FILTER-1", ["2IRES"] = "1920x1080", ["2RRES"] = "1920x1080",
  ["2INNM?31"] = "HDMI 1", ["2INNM?32"] = "HDMI 2",
}

M.split = text.splitter("\r", LINE_BYTES_AT_MOST)

---@param unit projector.emulator.Unit
---@param code string
---@return string? parameter
---@return projector.emulator.Refusal?
local function read(unit, code)
  local item = unit.codes.item[code]
  local held, refusal = unit:read(item)
  if refusal then return nil, refusal end
  return held == "" and FACTORY_TEXT[code] or text.spell(item, held)
end

---@param class string
---@param input string
---@return boolean
local function has_input(class, input)
  return input:find(class == "1" and "^[1-5][1-9]$" or "^[1-6][1-9A-Z]$") ~= nil
end

---The questions whose answers are not just one item's value.
---@type table<string, fun(unit: projector.emulator.Unit, class: string): string?, projector.emulator.Refusal?>
local QUESTIONS = {}

function QUESTIONS.POWR(unit)
  if unit.faults:strikes("ok_to_query") then return "OK" end
  return read(unit, "1POWR")
end

function QUESTIONS.CLSS(unit)
  return unit.faults:strikes("class_1") and "1" or "2"
end

function QUESTIONS.LAMP(unit)
  local hours, refusal = read(unit, "1LAMP.1")
  local state = unit.power.phase.state
  return hours and hours .. ((state == "on" or state == "warming") and " 1" or " 0"), refusal
end

function QUESTIONS.AVMT(unit)
  local picture, refusal = read(unit, PICTURE)
  local sound = read(unit, SOUND)
  if not picture then return nil, refusal end
  return picture == "1" and (sound == "1" and "31" or "11") or sound == "1" and "21" or "30"
end

function QUESTIONS.INPT(unit, class)
  local input, refusal = read(unit, "1INPT")
  if input and (unit:is_settling() or not has_input(class, input)) then return nil, "not_applicable" end
  return input, refusal
end

-- It takes any input of the model, but all of them would not fit on a line.
function QUESTIONS.INST(unit, class)
  local listed, item = {}, unit.codes.item["1INPT"]
  for _, choice in ipairs(item and item.choices or {}) do
    listed[#listed + 1] = has_input(class, choice.wire) and choice.wire:find("[12]$") and choice.wire or nil
  end
  return table.concat(listed, " ")
end

---@param unit projector.emulator.Unit
---@param parameter string
---@return projector.emulator.Refusal?
local function mute(unit, parameter)
  local which, state = parameter:match("^([123])([01])$")
  if not which or which ~= "3" and unit.faults:strikes("joint_mute") then return "range" end
  return which ~= "2" and unit:write(unit.codes.item[PICTURE], state)
    or which ~= "1" and unit:write(unit.codes.item[SOUND], state) or nil
end

---@param unit projector.emulator.Unit
---@param class string
---@param command string
---@param parameter string
---@return projector.emulator.Refusal?
local function execute(unit, class, command, parameter)
  local key = unit.codes.key[class .. command .. " " .. parameter]
  if key then return unit:press(key.name) end
  local item = unit.codes.item[command == "INPT" and "1INPT" or class .. command]
  if not item and not QUESTIONS[command] then return "unknown" end
  if unit:is_settling() then return "not_applicable" end
  if command == "AVMT" then return mute(unit, parameter) end
  local held = item and text.parse(item, parameter)
  if not held or command == "INPT" and not has_input(class, parameter) then return "range" end
  if item.kind == "action" then return (unit:act(item, held)) end
  return unit:write(item, held)
end

---@param unit projector.emulator.Unit
---@param class string
---@param command string
---@param parameter string
---@return string? answer "OK" if nil
---@return projector.emulator.Refusal?
local function serve(unit, class, command, parameter)
  local has_both_classes = command == "INPT" or command == "INST"
  if class == "2" and (unit.faults:strikes("class_1") or QUESTIONS[command] and not has_both_classes) then
    return nil, "unknown"
  end
  if parameter == "?" and QUESTIONS[command] then return QUESTIONS[command](unit, class) end
  if parameter == "?" then return read(unit, class .. command) end
  if class .. command ~= "2INNM" then return nil, execute(unit, class, command, parameter) end
  if not unit.codes.item["2INNM" .. parameter] then return nil, "range" end
  return read(unit, "2INNM" .. parameter)
end

function M.respond(unit, frame)
  local class, command, parameter = frame:match("^\n?%%([12])(%w%w%w%w) (.*)\r$")
  if not class then return {} end
  command = command:upper()
  local answer, refusal = serve(unit, class, command, parameter)
  local stray = command == "POWR" and parameter == "1" and unit.faults:strikes("stray_power") and "%1powr=0\r" or ""
  return { answer = ("%%%s%s=%s\r%s"):format(class, command, ERRORS[refusal] or answer or "OK", stray) }
end

function M.refuse(frame, code)
  return ("%s=ERR%d\r"):format(frame:sub(1, 6):upper(), code)
end

function M.report(_, frame)
  return frame:upper():find("CLSS", 1, true) and "%1NAME=\r" or "%1CLSS=2\r"
end

---@param first string hex
---@param second string hex
---@return string hex
local function exclusive_or(first, second)
  local digits = {}
  for position = 1, #first do
    digits[position] = ("%x"):format(tonumber(first:sub(position, position), 16)
      ~ tonumber(second:sub(position, position), 16))
  end
  return table.concat(digits)
end

function M.gate(unit)
  local is_hopeless = unit.faults:strikes("wrong_password")
  local password = unit.options.password
  if not password and not is_hopeless then return { greeting = "PJLINK 0\r" } end
  local hash, challenge, long_challenge = require("projector.base.digest").hash, text.hex_digits(unit.random, 8), nil

  local function is_right(prefix)
    if not long_challenge then return #prefix == MD5_DIGITS and prefix == hash("md5", challenge .. password) end
    return #prefix == RANDOM_DIGITS + SHA256_DIGITS and prefix:sub(RANDOM_DIGITS + 1)
      == hash("sha256", exclusive_or(long_challenge, prefix:sub(1, RANDOM_DIGITS)) .. password)
  end

  local function hear(bytes)
    local line, rest = bytes:match("^([^\r]*)\r(.*)$")
    if not line then return nil end
    if line:upper() == "PJLINK 2" and not long_challenge and not unit.faults:strikes("class_1") then
      long_challenge = text.hex_digits(unit.random, RANDOM_DIGITS)
      return { rest = rest, answer = "PJLINK 2 " .. long_challenge .. "\r" }
    end
    local prefix = line:match("^%x*")
    if not is_hopeless and is_right(prefix:lower()) then
      return { rest = bytes:sub(#prefix + 1), verdict = "admitted" }
    end
    return { rest = "", verdict = "refused", answer = "PJLINK ERRA\r", seconds = WRONG_PASSWORD_SECONDS }
  end

  return { greeting = "PJLINK 1 " .. challenge .. "\r", hear = hear }
end

return M
