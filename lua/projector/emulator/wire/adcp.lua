-- Sony ADCP, the projector's side: a command, its arguments, CR LF. An answer is a bare word, or JSON.

local json = require("projector.base.json")
local text = require("projector.emulator.wire.text")

---@class projector.emulator.AdcpFrontEnd: projector.emulator.FrontEnd
local M = { patience_seconds = 60, chatty = text.never, corrupt = text.corrupt, noise = text.noise("\r\n") }

local LINE_BYTES_AT_MOST = 512
local ERRORS = { unknown = "err_cmd", access = "err_option", range = "err_val", not_applicable = "err_inactive" }
local NUMBERED_ERRORS = { "err_cmd", "err_option", "err_val", "err_inactive", "err_internal1", "err_internal2" }
local NO_FLAG = { error = "no_err", warning = "no_warn" }
local FACTORY_TEXT = { signal = "3840x2160/60p" }
-- How much longer than its lamp the projector has run.
local EARLIER_HOURS = 3000

M.split = text.splitter("\r\n", LINE_BYTES_AT_MOST)

---@param item projector.Item
---@param form string
---@return string?
local function describe(item, form)
  local wires = {}
  for position, choice in ipairs(item.choices or {}) do wires[position] = choice.wire end
  local range = item.range and ('{"min":%d,"max":%d}'):format(table.unpack(item.range)) or json.encode(wires)
  if form == "? --range" then return range end
  return ('{"type":"%s","version":"1.0","range":%s}'):format(item.range and "menu_num" or "menu_sel", range)
end

---@param unit projector.emulator.Unit
---@param command string
---@return string? answer
---@return projector.emulator.Refusal?
local function query(unit, command)
  local item = unit.codes.item[command == "timer" and "timer.light_src" or command]
  local held, refusal = unit:read(item)
  if refusal then return nil, refusal end
  if command == "timer" then
    return ('[{"operation":%d},{"light_src":%d},{"prev_light_src":%d}]')
      :format(held + EARLIER_HOURS, held, EARLIER_HOURS)
  end
  if item.kind == "mac" then return json.encode((held:gsub(":", "-"))) end
  if item.kind ~= "flags" then return json.encode(held == "" and FACTORY_TEXT[command] or held) end
  local wires = text.flags(item, held)
  return json.encode(wires[1] and wires or { NO_FLAG[command] })
end

---@param unit projector.emulator.Unit
---@param item projector.Item
---@param arguments string
---@return projector.emulator.Refusal?
local function set(unit, item, arguments)
  if item.kind == "action" then return (unit:act(item, item.choices and text.parse(item, arguments))) end
  local held
  if item.kind == "int" then
    local step = arguments:match("^%-%-rel ([+-]?%d%d?%d?%d?)$")
    held = step and math.max(item.range[1], math.min(item.range[2], unit:value(item) + tonumber(step)))
      or arguments == "--reset" and (item.range[1] + item.range[2]) // 2 or text.parse(item, arguments)
    if not held then return "access" end
  else
    local word = arguments:match('^"(.*)"$')
    if not word then return "access" end
    held = text.parse(item, (word:gsub("\\(.)", "%1"))) or word
  end
  return unit:write(item, held)
end

---@param unit projector.emulator.Unit
---@param line string
---@return string? answer "ok" if nil
---@return projector.emulator.Refusal?
local function serve(unit, line)
  local command, arguments = line:match("^([%l%d_]+) ?(.*)$")
  local key, item = unit.codes.key[line], unit.codes.item[command]
  if key and not item then return nil, unit:press(key.name) end
  if command == "power" or command == "key" then return nil, arguments:find('^".*"$') and "range" or "access" end
  if arguments == "?" then return query(unit, command) end
  if not item then return nil, "unknown" end
  if arguments ~= "? --range" and arguments ~= "? --info" then return nil, set(unit, item, arguments) end
  if item.access ~= "rw" or item.kind == "text" then return nil, "access" end
  return describe(item, arguments)
end

function M.respond(unit, frame, notes)
  local line = #frame <= LINE_BYTES_AT_MOST and frame:match("^(.*)\r\n$")
  if not line then return { answer = frame:find("\r\n$") and "err_cmd\r\n" or nil } end
  local phase = unit.power.phase
  if not phase.asleep then notes.is_awake = nil end
  if phase.asleep and not unit:is_mute() and not notes.is_awake then
    notes.is_awake = true
    return { answer = "err_cmd\r\n" }
  end
  local answer, refusal = serve(unit, line)
  return { answer = (ERRORS[refusal] or answer or "ok") .. "\r\n" }
end

function M.refuse(_, code)
  return (NUMBERED_ERRORS[code] or "err_cmd") .. "\r\n"
end

-- It never says anything unasked.
function M.report()
  return ""
end

---@type projector.emulator.FrontEnd
M.direct = setmetatable({ is_session = true, idle_seconds = 60 }, { __index = M })

function M.direct.gate(unit)
  local is_hopeless, password = unit.faults:strikes("wrong_password"), unit.options.password
  if not password and not is_hopeless then return { greeting = "NOKEY\r\n" } end
  local challenge = text.hex_digits(unit.random, 8)
  local function hear(bytes)
    local line, rest = bytes:match("^(.-)\r\n(.*)$")
    if not line then return nil end
    if not is_hopeless and line == require("projector.base.digest").hash("sha256", challenge .. password) then
      return { rest = rest, verdict = "admitted", answer = "OK\r\n" }
    end
    return { rest = "", verdict = "refused", answer = "err_auth\r\n" }
  end
  return { greeting = challenge .. "\r\n", hear = hear }
end

return M
