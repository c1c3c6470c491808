-- Turns the cause of a failed request, or of a blocked lamp, into an error that says what to try.

local errors = require("projector.base.errors")

local M = {}

---@param line projector.Line
---@return string
local function line_settings(line)
  local serial = line.serial
  return serial and ("%d 8%s1"):format(serial.baud, serial.parity:sub(1, 1):upper()) or "the projector's"
end

---@param line projector.Line
---@return string
local function standby_advice(line)
  if not line.model.power.low_power then return "that it has mains power, and listens in standby" end
  return 'and standby: in low-power standby it answers nothing until it is switched on (standby = "silent" counts '
    .. "silence as off)"
end

---@param line projector.Line
---@return string
local function silence(line)
  if line:is_session() then
    return ("no answer from PORT; check that %s is enabled there and that no other controller holds it, %s")
      :format(line.protocol.name:upper(), standby_advice(line))
  end
  return ("no answer on PORT; check the cable (crossed, pins 2, 3 and 5), the %s settings (%s, no flow control), %s")
    :format(line.port.host and "gateway's line" or "line", line_settings(line), standby_advice(line))
end

---@param _ projector.Line
---@param group string empty if no group may use the port
---@return string
local function permission(_, group)
  return "no permission to open PORT; " .. (group == ""
    and "no group may use it, so check its owner and mode (ls -lL PORT); a serial port usually belongs to dialout"
    or "join the group DETAIL (sudo usermod -aG DETAIL $USER), then log in again")
end

---In a message, PORT and DETAIL stand for the port and for the link's own words.
---@type table<string, { [1]: projector.ErrorCode, [2]: string|fun(line: projector.Line, detail: string): string }>
local ADVICE = {
  no_port = { "unreachable", "no such port: PORT; check that the adapter is plugged in "
    .. "(`projector ports` lists them)" },
  not_serial = { "unreachable", "PORT is not a serial port (`projector ports` lists them)" },
  permission = { "denied", permission },
  busy = { "busy", "PORT is busy: another program holds it; stop that program, or wait for it" },
  unknown_host = { "unreachable", "cannot find the host of PORT (DETAIL); check its spelling, or use its address" },
  connection_refused = { "unreachable", "connection refused by PORT; check the address and the port, that network "
    .. "control is enabled, and that no other controller holds the connection" },
  no_route = { "unreachable", "cannot reach PORT (DETAIL); check the address, the network cable, and that its network "
    .. "stays on in standby" },
  system = { "unreachable", "cannot use PORT: DETAIL" },
  hung_up = { "unreachable", "PORT closed the connection without replying; check that its host list admits this "
    .. "machine, and that no other controller holds the connection" },
  unplugged = { "unreachable", "PORT has gone; check that the adapter is plugged in" },
  silence = { "timeout", silence },
  garbled = { "timeout", function(line)
    local advice = "what comes from PORT is no answer; check that the model is the right one, "
    if line:is_session() then return advice .. "and the port number" end
    return advice .. ("the cable, and the line settings (%s)"):format(line_settings(line))
  end },
  ignored = { "timeout", "the projector answers other requests, but not this one; it may not apply to the present "
    .. "input or signal, or to this model" },
  not_applicable = { "not_applicable", "refused: DETAIL" },
  later = { "not_applicable", "refused: DETAIL" },
  rejected = { "rejected", "refused: DETAIL" },
  line_error = { "rejected", "refused: DETAIL" },
  denied = { "denied", "refused: DETAIL" },
  overflow = { "limit", "too many requests are waiting for PORT; ask less often" },
  protocol = { "script", "DETAIL" },
}

-- The causes with which the projector itself has spoken of this one request.
local IS_REFUSAL = { not_applicable = true, later = true, rejected = true, line_error = true, ignored = true }

---The errors that a strike could make worse, in the order of their bits.
M.HARMFUL = { "lamp", "fan", "cover", "temperature" }

---@param line projector.Line
---@param name? string the device's
---@param outcome projector.core.Outcome
---@param subject? string the item or key that was asked for
---@return projector.Error
function M.of_outcome(line, name, outcome, subject)
  local cause, detail = outcome.cause, outcome.detail
  local refused = outcome.item and line.slot_at[outcome.item].item.name or subject
  local fields = { device = name, item = subject or refused, cause = cause }
  if outcome.is_nonsense then return errors.new("rejected", detail, fields) end
  local code, message = table.unpack(ADVICE[cause])
  if type(message) == "function" then message = message(line, detail) end
  message = message:gsub("%f[%u]%u+%f[%U]", { PORT = line.port.text, DETAIL = detail })
  local doubt = line.doubt
  if doubt and (cause == "garbled" or cause == "silence" and doubt.is_greeting) then
    message = doubt.text .. "; " .. message
  end
  if cause == "ignored" and line.protocol.refuses_silently then code = "not_applicable" end
  if refused and IS_REFUSAL[cause] then message = refused .. ": " .. message end
  return errors.new(code, message, fields)
end

---@param block projector.core.Block
---@param number integer how often; or the bits of the errors
---@return string
local function reason_of(block, number)
  if block == "losses" then return ("it has lost power %d times within two hours"):format(number) end
  if block ~= "error" then return ("it failed to start %d times"):format(number) end
  for position, flag in ipairs(M.HARMFUL) do
    if number & 1 << position - 1 ~= 0 then return ("it reports a %s error"):format(flag) end
  end
  return "it reports an error"
end

---@param line projector.Line whose lamp is blocked
---@param name string the device's
---@return projector.Error
function M.blocked(line, name)
  local block, number = line.place.projector:block()
  local message = ("fault: %s, so the lamp is not struck again until a person asks; check %s"):format(
    reason_of(block, number), block == "losses" and "its mains supply and the air vents"
    or "the lamp, its cover and the air vents")
  return errors.new("not_applied", message, { device = name, item = "power", fault = true })
end

return M
