-- Epson ESC/VP21, the projector's side: a command and CR. Every answer ends in the prompt, a colon.

local catalog = require("projector.emulator.catalog")
local text = require("projector.emulator.wire.text")

---@class projector.emulator.EscvpFrontEnd: projector.emulator.FrontEnd
local M = { noise = text.noise("") }

local LINE_BYTES_AT_MOST = 128
local PROMPT, REFUSED = ":", "ERR\r:"
local QUIET_AFTER_OFF_SECONDS = 10
local LEVEL_STEPS = 21
local EVENT_STATES = { off = "01", warming = "02", on = "03", cooling = "04" }
local MAGIC, HEADER_BYTES, EXTRA_HEADER_BYTES = "ESC/VP.net", 16, 18
local VERSION, CONNECT = 0x10, 3
local STATUS = { ok = 0x20, bad_request = 0x40, unauthorized = 0x41, not_allowed = 0x45, version = 0x55 }

M.split = text.splitter("\r", LINE_BYTES_AT_MOST)

---A level of 0 to 255 is held as the start of its step.
---@param level integer
---@param change integer in steps
---@return integer
local function snap(level, change)
  local step = ((level + 1) * LEVEL_STEPS - 1) // 256 + change
  return math.max(0, math.min(LEVEL_STEPS - 1, step)) * 256 // LEVEL_STEPS
end

---@param unit projector.emulator.Unit
---@param code string
---@return string?
local function query(unit, code)
  local item = unit.codes.item[code]
  local held = unit:read(item)
  if held == nil then return nil end
  local value = item.kind == "flags" and (text.flags(item, held)[1] or "00") or text.spell(item, held)
  local errors = unit.codes.item.ERR
  if code == "PWR" and unit.power.phase.state == "off" and errors and unit:value(errors) ~= 0 then value = "05" end
  return ("%s=%s\r%s"):format(code, value, PROMPT)
end

---@param unit projector.emulator.Unit
---@param item projector.Item
---@param word string
---@return any held
local function level_of(unit, item, word)
  local level = text.parse(item, word)
  if not item.tolerance then return level end
  if word == "INC" or word == "DEC" then return snap(unit:value(item), word == "INC" and 1 or -1) end
  if word == "INIT" then return snap(127, 0) end
  return level and level >= 0 and level <= 255 and snap(level, 0) or nil
end

---@param unit projector.emulator.Unit
---@param line string
---@return boolean done
local function execute(unit, line)
  local code, word = line:match("^(.*) (%w+)$")
  local item = unit.codes.item[code or line]
  if not item then return unit.codes.key[line] ~= nil and not unit:press(unit.codes.key[line].name) end
  if item.kind == "action" then return not unit:act(item, item.choices and word and text.parse(item, word)) end
  if not word or code == "SOURCE" and unit:is_settling() then return false end
  local held = level_of(unit, item, word)
  return held ~= nil and not unit:write(item, held)
end

---The prompt comes when the lamp has lit, or has cooled. A lamp that fails brings none.
---@param unit projector.emulator.Unit
---@param key projector.Choice
---@return projector.emulator.Response
local function switch(unit, key)
  local power = unit.power
  local before = power.phase
  if unit:press(key.name) then return { answer = REFUSED } end
  if power.phase == before then return { answer = PROMPT } end
  if power.phase.state == "cooling" then
    return { answer = PROMPT, seconds = power:seconds_to_settle(), quiet = QUIET_AFTER_OFF_SECONDS }
  end
  return { answer = PROMPT, seconds = power:seconds_to_settle(), is_due = function()
    return power.phase.state ~= "cooling"
  end }
end

function M.respond(unit, frame)
  local line, rules = frame:match("^\n?(.*)\r$"), unit.model.power
  local key = unit.codes.key[line]
  local is_deaf = unit.power.phase.state == "off" and unit.faults:strikes("deaf_standby")
  if is_deaf and not (key and key.name == rules.on) then return {} end
  if key and (key.name == rules.on or key.name == rules.off) then return switch(unit, key) end
  if line == "" then return { answer = PROMPT } end
  if line:find("%?$") then return { answer = query(unit, line:sub(1, -2)) or REFUSED } end
  return { answer = execute(unit, line) and PROMPT or REFUSED }
end

function M.refuse()
  return REFUSED
end

function M.report(unit)
  local errors = unit.codes.item.ERR
  local lamp = errors and catalog.find(errors.choices, "lamp")
  local has_failed = lamp and unit:value(errors) & catalog.bit(errors, lamp) ~= 0
  local state = has_failed and "FF" or EVENT_STATES[unit.power.phase.state]
  return ("IMEVENT=0001 %s 00000000 00000000 T1 F1\r:"):format(state)
end

function M.chatty()
  return true
end

-- Damage to the first byte of a line would only pass for noise ahead of it.
function M.corrupt(answer)
  return answer == PROMPT and text.corrupt(answer) or answer:sub(1, 1) .. text.corrupt(answer:sub(2))
end

---@type projector.emulator.FrontEnd
M.direct = setmetatable({ is_session = true, idle_seconds = 600 }, { __index = M })

function M.direct.gate(unit)
  local function hear(bytes)
    if #bytes < HEADER_BYTES then return nil end
    local magic, version, kind, extra_headers = ("c10BBxxxB"):unpack(bytes)
    local size = HEADER_BYTES + extra_headers * EXTRA_HEADER_BYTES
    if magic == MAGIC and #bytes < size and extra_headers <= 1 then return nil end
    local status = (magic ~= MAGIC or extra_headers > 1) and STATUS.bad_request or version ~= VERSION and STATUS.version
      or kind ~= CONNECT and STATUS.not_allowed or unit.faults:strikes("wrong_password") and STATUS.unauthorized
      or STATUS.ok
    return {
      rest = bytes:sub(size + 1),
      verdict = status == STATUS.ok and "admitted" or "refused",
      answer = ("c10BBxxBx"):pack(MAGIC, VERSION, kind, status),
    }
  end
  return { hear = hear }
end

return M
