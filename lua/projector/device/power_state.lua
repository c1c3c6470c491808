-- Finds out whether a projector is off, warming, on or cooling, and keeps track of the power keys that it was sent.

local commands = require("projector.device.commands")
local core = require("projector.core")
local errors = require("projector.base.errors")
local lamp = require("projector.device.lamp")
local limits = require("projector.task.limits")
local names = require("projector.base.names")
local requests = require("projector.device.requests")
local state = require("projector.device.state")
local values = require("projector.model.values")

local M = {}

local LAG_MARGIN_SECONDS = 2
-- How long a projector that has just been started may be silent, where its model does not say.
local BOOT_SECONDS = 60
-- A lock-out lasts longer than this, so a status that has not changed since then has none.
local SETTLED_SECONDS = 10
local LOCK_OUT_SECONDS_AT_MOST = 120
local LOOKS_AT_MOST = 3
-- How long a look waits behind a power key whose answer is slow.
local GLANCE_SECONDS = 0.5

---@alias projector.Power "off"|"warming"|"on"|"cooling"

---@class projector.Reading
---@field state projector.Power
---@field at number when it was asked for
---@field status? string the status item's value
---@field is_locked? boolean
---@field silence? projector.Error the state is what silence means just now

---@class projector.PowerState
---@field last? projector.Reading the last that the projector itself gave
---@field told? projector.Reading the same, even if a key crossed it
---@field latest? projector.Reading also from silence; nil once it may be out of date
---@field press? { wish: "on"|"off", until_time: number, counts?: boolean } a key that the status has yet to follow
---@field presses integer changes whenever a power key leaves
---@field lit_at? number no earlier than the start of warm-up
---@field booting_until? number
---@field occupied? { state: projector.Power, until_time: number, is_unwatched?: boolean } a slow power key holds the
---line; if its caller has gone, only the next status tells that it is over
---@field starting_until? number we have started it, and it has yet to be on
---@field misses? integer looks in a row that failed
---@field failed_starts integer
---@field just_failed? boolean
---@field bar? projector.Bar
---@field burning? { serial: integer, time: number } the last ask and the time, when it was last seen on
---@field wish? projector.Wish

---@param device projector.Device
---@return "on"|"off"? wish of a key that the status may still follow
function M.pending(device)
  local press = device.line.power.press
  return press and core.now() < press.until_time and press.wish or nil
end

---@param device projector.Device
---@return projector.Power? what it is doing, if that keeps it from answering
function M.occupation(device)
  local occupied = device.line.power.occupied
  return occupied and core.now() < occupied.until_time and occupied.state or nil
end

---@param device projector.Device
---@return projector.Power? nil if silence is only silence
function M.meaning_of_silence(device)
  local power, rules = device.line.power, device.definition.power
  if M.occupation(device) then return M.occupation(device) end
  if power.booting_until and core.now() < power.booting_until then return "warming" end
  if device.options.standby == "silent" then return "off" end
  local last = power.last
  if rules.low_power and last and (last.state == "cooling" or last.status == rules.low_power) then return "off" end
end

---@param device projector.Device
---@param name string
---@param call projector.Call
---@return any, projector.Error?
local function read(device, name, call)
  return requests.read(device, device.definition.item[names.fold(name)], call)
end

---For a model whose status says "on" from the first moment.
---@param device projector.Device
---@param reading projector.Reading
---@param call projector.Call
---@return boolean
local function is_warming(device, reading, call)
  local power, rules = device.line.power, device.definition.power
  if rules.ready and not reading.is_locked then return false end
  if power.lit_at and reading.at < power.lit_at + LOCK_OUT_SECONDS_AT_MOST then
    return reading.at < power.lit_at + rules.warm_up
  end
  if power.last and power.last.state == "on" and reading.at < power.last.at + SETTLED_SECONDS then return false end
  -- Somebody else started it, at some time. It tells its input only when it has warmed up.
  if not device.definition.item.input or read(device, "input", requests.once(call)) ~= nil then return false end
  power.lit_at = core.now()
  return true
end

---@param rules { states: table<projector.Power, string[]> }
---@param status string
---@return projector.Power?
local function state_of(rules, status)
  for name, statuses in pairs(rules.states) do
    for position = 1, #statuses do
      if statuses[position] == status then return name end
    end
  end
end

---@param device projector.Device
---@param call projector.Call
---@param is_exact? boolean
---@return projector.Reading?, projector.Error?
local function ask(device, call, is_exact)
  -- A projector that does not tell its name would not tell its power either.
  local nameless = device.inquiry and require("projector.device.identify").ask(device, call)
  if nameless then return nil, nameless end
  local power, rules, asked_at = device.line.power, device.definition.power, core.now()
  local status, failure = read(device, rules.status, call)
  if failure then return nil, failure end
  status = values.format(status)
  local reading = { at = asked_at, status = status, state = state_of(rules, status) }
  if not reading.state then
    return nil, errors.new("rejected", ("its power status is %s, which the model does not know"):format(reading.status),
      { device = device.name, item = "power", cause = "line_error" })
  end
  local last = power.latest
  local is_settled = last and not is_exact and last.status == reading.status and last.state == reading.state
    and asked_at < last.at + SETTLED_SECONDS
  if rules.ready and not is_settled then
    local is_ready, ready_failure = read(device, rules.ready, call)
    if ready_failure then return nil, ready_failure end
    reading.is_locked = not is_ready
    if reading.state == "off" and reading.is_locked then reading.state = "cooling" end
  end
  if reading.state == "on" and rules.warm_up and is_warming(device, reading, call) then reading.state = "warming" end
  return reading
end

---@param device projector.Device
---@param failure projector.Error?
---@return boolean
local function is_silence(device, failure)
  return failure ~= nil and (failure.cause == "silence" or failure.cause == "no_route" and device.line:is_session())
end

---One lost answer must not pass for a standby, so silence counts only when it is heard twice.
---@param device projector.Device
---@param call projector.Call
---@param is_exact? boolean
---@return projector.Reading?, projector.Error?
local function ask_or_infer(device, call, is_exact)
  if not M.meaning_of_silence(device) then return ask(device, call, is_exact) end
  local asked_at, latest = core.now(), device.line.power.latest
  local reading, failure
  for _ = 1, latest and latest.silence and 1 or 2 do
    local try = requests.once(call)
    try.left = math.min(try.left, M.occupation(device) and GLANCE_SECONDS or 3 * device.line.reply_seconds)
    reading, failure = ask(device, try, is_exact)
    if not is_silence(device, failure) then break end
  end
  local meaning = is_silence(device, failure) and M.meaning_of_silence(device)
  if meaning then return { state = meaning, at = asked_at, silence = failure } end
  if reading or call.once or failure.cause == "denied" then return reading, failure end
  return ask(device, call, is_exact)
end

---Follows a start from its key to its end.
---@param device projector.Device
---@param reading projector.Reading one that the projector gave
local function follow(device, reading)
  local power, now = device.line.power, reading.state
  local press = power.press
  if press and now ~= (press.wish == "on" and "off" or "on") then
    -- A key that met a projector that was cooling already has started nothing.
    local has_started = press.wish == "on" and (now ~= "cooling" or press.counts and not press.is_blind)
    power.press, power.starting_until = nil, has_started and reading.at + limits.power or nil
  elseif press and reading.at >= press.until_time then
    power.press = nil
    if press.wish == "on" and press.counts then lamp.note_failed_start(device) end
  end
  if now == "warming" or power.press then return end
  if now == "on" then
    lamp.note_burning(device)
    if power.starting_until or power.last and power.last.state ~= "on" then lamp.note_start(device) end
  else
    power.lit_at = nil
    if power.starting_until and reading.at < power.starting_until then lamp.note_failed_start(device) end
  end
  power.starting_until, power.booting_until = nil, nil
end

---Asks the projector.
---@param device projector.Device
---@param call projector.Call
---@param is_exact? boolean a lock-out matters too
---@return projector.Reading? reading
---@return projector.Error? failure
function M.look(device, call, is_exact)
  local line = device.line
  local power, reading, failure = line.power, nil, nil
  line.seen_changes = line.changes
  -- A look takes several exchanges, which must not lie on both sides of a key. A poll that has heard nothing
  -- leaves the line to the next key.
  for _ = 1, LOOKS_AT_MOST do
    local presses = power.presses
    reading, failure = ask_or_infer(device, call, is_exact)
    if reading and not reading.silence then power.told = reading end
    if not reading or presses == power.presses or reading.silence and call.background then break end
  end
  power.latest, power.misses = reading, not reading and (power.misses or 0) + 1 or nil
  if not reading then
    if (not call.once or power.misses > 1) and not require("projector.device.advice").IS_REFUSAL[failure.cause] then
      state.note_absence(device, failure)
    end
    return nil, errors.about(failure, "power")
  end
  if not reading.silence then
    if power.occupied and power.occupied.is_unwatched then power.occupied = nil end
    follow(device, reading)
    power.last = reading
  end
  state.note_contact(device)
  state.note(device, "power", reading.state)
  return reading
end

---Sends a power key, and remembers it even if the task is cancelled meanwhile.
---@param device projector.Device
---@param key projector.Choice
---@param wish "on"|"off"? nil if a toggle's effect is not known
---@param call projector.Call
---@return projector.Error? failure
---@return boolean? was_sent after a failure
function M.press(device, key, wish, call)
  local power, rules = device.line.power, device.definition.power
  local last, earlier = power.last, power.press
  local is_answering = not power.misses and not (power.latest and power.latest.silence)
  local function record()
    local now = core.now()
    power.presses, power.latest = power.presses + 1, nil
    power.press = wish and { wish = wish, until_time = now + rules.lag + LAG_MARGIN_SECONDS }
    if wish ~= "on" or not last or last.state ~= "off" then return end
    power.lit_at = now
    power.booting_until = is_answering and last.status ~= rules.low_power
      and now + (rules.warm_up and rules.warm_up + rules.lag or BOOT_SECONDS) or nil
  end
  local command = commands.key(device.line, key,
    not is_answering or earlier and earlier.is_blind or rules.low_power ~= nil)
  -- A script's key against one that the status has yet to follow meets a lock-out, so the earlier one still counts.
  if M.pending(device) and M.pending(device) ~= wish then
    local _, failure, was_sent = requests.send(device, command, key.name, call)
    power.presses, power.latest = power.presses + 1, nil
    return failure, was_sent
  end
  local timing = device.definition.timing
  local slow, quiet = timing.answer_for[key.name], timing.gap_after[key.name]
  local function occupy(seconds)
    power.occupied = wish and seconds
      and { state = wish == "on" and "warming" or "cooling", until_time = core.now() + seconds } or nil
  end
  local lit_at, booting_until, occupied = power.lit_at, power.booting_until, power.occupied
  record()
  occupy(slow and slow + (quiet or 0))
  local queued, is_over = power.press, false
  -- After a cancel, a key that has left counts from now, and one that was still queued not at all.
  local receipt <close> = setmetatable({ was_sent = false }, { __close = function(self)
    if is_over then return end
    if self.was_sent and power.occupied then power.occupied.is_unwatched = true end
    if self.was_sent then return record() end
    if power.press ~= queued then return end
    power.press, power.lit_at, power.booting_until, power.occupied = earlier, lit_at, booting_until, occupied
  end })
  local _, failure, was_sent = requests.send(device, command, key.name, call, receipt)
  is_over = true
  occupy(not failure and quiet)
  record()
  if failure and (not was_sent or failure.code == "not_applicable") then
    power.press, power.booting_until = earlier, nil
  elseif power.press then
    -- A projector that answers when its lamp has lit says nothing if it does not.
    power.press.counts, power.press.is_blind = not failure or slow and failure.cause == "silence", not is_answering
  end
  return failure, was_sent
end

return M
