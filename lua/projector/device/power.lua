-- Brings a projector to the power that is wished for. One task per projector does it, and callers share that task.

local advice = require("projector.device.advice")
local circuits = require("projector.device.circuits")
local core = require("projector.core")
local errors = require("projector.base.errors")
local lamp = require("projector.device.lamp")
local limits = require("projector.task.limits")
local names = require("projector.base.names")
local output = require("projector.task.output")
local power_state = require("projector.device.power_state")
local requests = require("projector.device.requests")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local LOOK_EVERY_SECONDS = 0.25
local REHEARSED_LOOK_SECONDS = 90
local WAKE_UP_SECONDS = 0.25
local AFTER_REFUSAL_SECONDS = 2
local OFF_PRESSES_AT_MOST = 3
-- A write trusts an "on" that is no older than this.
local TRUST_SECONDS = 5
local WARM_UP_SECONDS_AT_MOST = 120

-- Waiting mends none of these.
local IS_FINAL = { not_serial = true, permission = true, denied = true, protocol = true, rejected = true }
local IS_FINAL_IF_NEVER_OPENED = { no_port = true, unknown_host = true }

---@class projector.Wish
---@field state "on"|"off"
---@field device projector.Device
---@field task projector.Task
---@field ask? projector.Ask
---@field seconds number the longest that any of its askers allows
---@field began number moved on by the time spent waiting for the circuit
---@field was_heard? boolean the projector has answered since
---@field is_answered? boolean its last look was
---@field silences integer in a row
---@field presses integer
---@field unanswered? integer the queue's count, as of the last status
---@field has_read_faults? boolean since the last key
---@field has_yielded? boolean to the writes that were asked for earlier
---@field found? string what the last look found

---@param device projector.Device
---@param failure projector.Error?
local function raise_if_final(device, failure)
  local cause = failure and failure.cause
  if IS_FINAL[cause] or IS_FINAL_IF_NEVER_OPENED[cause] and device.line.queue:counts().opened == 0 then
    error(failure, 0)
  end
end

---@param device projector.Device
local function pause(device)
  local power, warm_up = device.line.power, device.definition.power.warm_up
  -- These two end by our own clock, so no change of a rehearsal's emulator tells of it.
  local due = power.press and power.press.until_time
    or warm_up and power.lit_at and device.line.known.power == "warming" and power.lit_at + warm_up
  device.line:pause(LOOK_EVERY_SECONDS, due and due - core.now() or REHEARSED_LOOK_SECONDS)
end

---@param wish projector.Wish
---@return number
local function time_left(wish)
  return wish.began + (wish.was_heard and wish.seconds or math.min(wish.seconds, limits.silence)) - core.now()
end

---@param wish projector.Wish
---@return projector.Reading?, projector.Error?
local function look(wish)
  local seconds = math.max(requests.least_seconds(wish.device), math.min(limits.request, time_left(wish)))
  local reading, failure = power_state.look(wish.device, { left = seconds, once = true }, true)
  raise_if_final(wish.device, failure)
  wish.was_heard = wish.was_heard or reading and (not reading.silence or power_state.occupation(wish.device) ~= nil)
  wish.is_answered = reading and not reading.silence
  wish.silences = failure and failure.cause == "silence" and wish.silences + 1 or 0
  wish.found = failure and failure.message or "it is still " .. reading.state
  return reading, failure or reading.silence
end

---Whether the projector has meanwhile told anybody that it cannot be started.
---@param device projector.Device
---@param known projector.Reading? the last that it had given before
---@return boolean?
local function has_spoken_against(device, known)
  local told = device.line.power.told
  return told ~= known and (told.state ~= "off" or told.is_locked)
end

---@param wish projector.Wish
---@param times integer
local function press(wish, times)
  local device = wish.device
  local key = device.definition.key[names.fold(device.definition.power[wish.state])]
  local known = device.line.power.told
  wish.presses, wish.has_read_faults = wish.presses + 1, nil
  for count = 1, times do
    if count > 1 then waiting.sleep(WAKE_UP_SECONDS) end
    if has_spoken_against(device, known) then break end
    local seconds = limits.request + (device.definition.timing.answer_for[key.name] or 0)
    local failure = power_state.press(device, key, wish.state, { left = seconds, once = true })
    raise_if_final(device, failure)
    if failure then
      wish.presses = wish.presses - 1
      return waiting.sleep(failure.code == "not_applicable" and AFTER_REFUSAL_SECONDS or 0)
    end
    -- It has answered from an ordinary standby ahead of this key, so it needs no second one.
    local told = device.line.power.told
    if told ~= known and told.status ~= device.definition.power.low_power then break end
  end
  wish.task:hold_process(false)
end

---Whether a projector that says nothing may be in a low-power standby.
---@param device projector.Device
---@return boolean
local function may_be_asleep(device)
  local last = device.line.power.last
  return device.definition.power.low_power ~= nil
    and not (last and last.state == "warming" and core.now() < last.at + WARM_UP_SECONDS_AT_MOST)
end

---@param wish projector.Wish
---@param reading projector.Reading?
local function switch_on(wish, reading)
  local device = wish.device
  local known = device.line.power.told
  local is_silent = not reading or reading.silence ~= nil
  if reading and reading.state == "warming" then return wish.task:hold_process(false) end
  if not reading and (wish.silences < 2 or not may_be_asleep(device)) then return end
  if not is_silent and not wish.has_read_faults then
    local _, failure = lamp.read_faults(device, { left = limits.request, once = true })
    wish.has_read_faults = true
    raise_if_final(device, failure and failure.cause ~= "rejected" and failure)
  end
  lamp.permit(device, wish.ask)
  if reading and (reading.state ~= "off" or reading.is_locked) then return end
  circuits.take_turn(device, function(waited)
    wish.began = wish.began + waited
    if has_spoken_against(device, known) or power_state.pending(device) then return end
    if waited > 1 and not is_silent then
      reading = look(wish)
      if not reading or reading.state ~= "off" or reading.is_locked or power_state.pending(device) then return end
    end
    local rules = device.definition.power
    press(wish, rules.low_power and (is_silent or reading.status == rules.low_power) and 2 or 1)
  end)
end

---@param wish projector.Wish
---@param reading projector.Reading?
local function switch_off(wish, reading)
  local device = wish.device
  if reading and reading.state == "cooling" then return wish.task:hold_process(false) end
  if not reading or reading.state ~= "on" or reading.is_locked then return end
  if wish.presses == OFF_PRESSES_AT_MOST then
    errors.raise("not_applied", ("it is still on after %d power-off commands; look at its screen for a message")
      :format(wish.presses), { device = device.name, item = "power" })
  end
  -- Writes that were asked for earlier go first.
  if device.line.lock[1] and not wish.has_yielded then
    wish.has_yielded = true
    return device.line.lock:pass(limits.request)
  end
  press(wish, 1)
end

---@param wish projector.Wish
---@param seconds number
---@return projector.Error
local function overdue(wish, seconds)
  return errors.new("timeout", ("it is not %s after %g s: %s"):format(wish.state, seconds,
    wish.found or "it has not answered yet"), { device = wish.device.name, item = "power" })
end

---After a time-out, an answer may be the late one to an older question, and a lamp can fail in between. So the state
---that is wished for is then asked for once more.
---@param wish projector.Wish
---@return projector.Reading?, projector.Error?
local function look_for_proof(wish)
  local reading, failure = look(wish)
  if not reading or reading.silence then return reading, failure end
  local before = wish.unanswered
  wish.unanswered = wish.device.line.queue:counts().unanswered
  if reading.state ~= wish.state or (before or wish.unanswered) == wish.unanswered then return reading, failure end
  return look(wish)
end

---@param wish projector.Wish
local function pursue(wish)
  local device = wish.device
  while true do
    local reading, failure = look_for_proof(wish)
    local pending = power_state.pending(device)
    if reading and reading.state == wish.state and not pending then return end
    -- However short the time, a projector that may be asleep gets its "on".
    local is_owed_a_key = wish.state == "on" and wish.presses == 0 and not pending and not wish.was_heard
      and (wish.silences == 1 or wish.silences == 2) and may_be_asleep(device)
    if time_left(wish) <= 0 and not is_owed_a_key then
      error(wish.was_heard and overdue(wish, wish.seconds) or failure, 0)
    end
    output.progress(("%s: power %s: %s"):format(device.name, wish.state,
      pending and "starting to switch" or reading and reading.state or "no answer yet"))
    local presses = wish.presses
    if not pending then (wish.state == "on" and switch_on or switch_off)(wish, reading) end
    if wish.presses == presses then pause(device) end
  end
end

---@param device projector.Device
---@return projector.Wish?
function M.wish(device)
  local wish = device.line.power.wish
  return wish and not wish.task.has_ended and not wish.task.cancelled and wish or nil
end

---Whether a projector that may be in a low-power standby is being woken, so that nothing should come between its keys.
---@param device projector.Device
---@return boolean
function M.is_waking(device)
  local wish = M.wish(device)
  return wish ~= nil and wish.state == "on" and not wish.is_answered and device.definition.power.low_power ~= nil
end

---@param device projector.Device
---@param wanted "on"|"off"
---@return projector.Wish
local function begin(device, wanted)
  local older, context = device.line.power.wish, tasks.context()
  local wish = { state = wanted, device = device, seconds = 0, began = core.now(), silences = 0, presses = 0 }
  if older then
    local message = ("power %s was overtaken by a newer power %s"):format(older.state, wanted)
    older.task:cancel(errors.new("superseded", message, { device = device.name, item = "power" }))
  end
  wish.task = tasks.start(function(predecessor)
    if predecessor then predecessor:wait() end
    pursue(wish)
  end, {
    name = "the power of " .. device.name,
    context = { site = context.site, output = context.output },
    on_end = function(task)
      if task.failure and not task.cancelled and not task:is_shared() then output.fail(task.failure, task.context) end
    end,
  }, older and older.task)
  device.line.power.wish = wish
  return wish
end

---Waits for a wish. A caller with less time than the wish has leaves it to the others.
---@param wish projector.Wish
---@param seconds? number
local function await(wish, seconds)
  local _ <close> = wish.task:take_share()
  if not wish.task:wait(seconds) and seconds < wish.seconds then error(overdue(wish, seconds), 0) end
  wish.task:join()
end

---@param device projector.Device
---@param wanted "on"|"off"
---@param options { wait?: boolean, timeout?: number }
function M.set(device, wanted, options)
  local context = tasks.context()
  if context.on_power then context.on_power(device, wanted) end
  local wish, seconds = M.wish(device), options.timeout or device.options.timeout
  if not wish or wish.state ~= wanted then wish = begin(device, wanted) end
  wish.seconds, wish.ask = math.max(wish.seconds, seconds or limits.power), context.ask or wish.ask
  if options.wait == false then return wish.task:keep() end
  await(wish, seconds)
end

---@param device projector.Device
---@param item { name: string }
---@param now projector.Power
---@return projector.Error
function M.not_on(device, item, now)
  return errors.new("not_applicable", ("%s: the projector is %s; %s"):format(item.name, now,
    now == "warming" and "wait until it is on" or "switch it on first"), { device = device.name, item = item.name })
end

---Returns when the projector can take a write: waits for one that is coming up, and raises for one that is not.
---One that refuses to tell its power is left to answer for the write itself.
---@param device projector.Device
---@param item { name: string }
---@param seconds? number
---@param doubts? boolean something suggests that it is not on after all
function M.require_on(device, item, seconds, doubts)
  local latest = device.line.power.latest
  if not doubts and latest and latest.state == "on" and core.now() < latest.at + TRUST_SECONDS then return end
  local deadline = core.now() + (seconds or device.options.timeout or limits.power)
  local wish = M.wish(device)
  if wish and wish.state == "on" then return await(wish, seconds or device.options.timeout) end
  while true do
    local reading, failure = power_state.look(device, requests.call(device, seconds))
    if not reading and advice.IS_REFUSAL[failure.cause] and failure.cause ~= "line_error" then return end
    if not reading then error(errors.about(failure, item.name), 0) end
    local pending = power_state.pending(device)
    local now = pending == "on" and "warming" or pending == "off" and "cooling" or reading.state
    if now == "on" then return end
    if now ~= "warming" then error(M.not_on(device, item, now), 0) end
    if core.now() >= deadline then
      errors.raise("timeout", item.name .. ": the projector is still warming",
        { device = device.name, item = item.name })
    end
    output.progress(("%s: warming"):format(device.name))
    pause(device)
  end
end

return M
