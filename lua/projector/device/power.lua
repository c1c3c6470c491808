-- Who waits for a change of power. One task for each projector has the device see it through, and callers share that
-- task. engine/device/switch.c does the switching.

local calls = require("projector.device.calls")
local circuits = require("projector.device.circuits")
local commands = require("projector.device.commands")
local core = require("projector.core")
local errors = require("projector.base.errors")
local known = require("projector.device.known")
local limits = require("projector.task.limits")
local names = require("projector.base.names")
local output = require("projector.task.output")
local owed = require("projector.device.owed")
local records = require("projector.device.records")
local tasks = require("projector.task")

local M = {}

local ROOM_MARGIN_SECONDS, ROOM_LOOK_SECONDS = 15, 5
local OPPOSITE = { on = "off", off = "on" }

---@class projector.Goal
---@field wanted "on"|"off"
---@field device projector.Device
---@field task projector.Task
---@field seconds number the longest that any of its askers allows
---@field ask? projector.Ask the newest
---@field call? projector.core.Call while that is under way
---@field found? string by the last look

---Answers what a call asks about a strike: its circuit, and its record.
---@param device projector.Device
---@param call projector.core.Call
---@param turn? projector.Turn
---@param question? projector.core.Question|projector.core.Verdict
---@return boolean whether it was such a question
function M.attend_strike(device, call, turn, question)
  if question == "queued" then
    output.progress(("%s: waiting for the circuit %s"):format(device.name, device.options.circuit))
  elseif question == "circuit" then
    turn:begin(call)
  elseif question == "store" then
    records.store(device.line.place, turn and turn:foresee())
  elseif question == "struck" then
    turn:finish()
  else
    return false
  end
  return true
end

---@type table<projector.core.Question, fun(goal: projector.Goal, call: projector.core.Call)>
local ANSWERS = {}

function ANSWERS.news(goal, call)
  local device, power, heading, _, is_under_way = goal.device, call:sight()
  local failure = call:outcome() and calls.failure(device, call, "failed", "power")
  goal.found = failure and failure.message or power and "it is still " .. power
  if is_under_way then goal.task:hold_process(false) end
  output.progress(("%s: power %s: %s"):format(device.name, goal.wanted,
    power ~= heading and "starting to switch" or power or "no answer yet"))
end

function ANSWERS.writes(goal)
  goal.device.line.lock:pass(limits.request)
end

-- A packet that cannot be sent is no reason to give up, since the projector may answer by itself.
function ANSWERS.wake(goal)
  local wake = goal.device.options.wake
  local target = { address = wake.address, port = wake.port }
  local is_sent, failure = pcall(require("projector.gear.wake").send, wake.mac, target)
  if not is_sent then output.log(("%s: %s"):format(goal.device.name, errors.from(failure).message)) end
end

---@param goal projector.Goal
---@param seconds number
---@return projector.Error
local function overdue(goal, seconds)
  return errors.new("timeout", ("it is not %s after %g s: %s"):format(goal.wanted, seconds,
    goal.found or "it has not answered yet"), { device = goal.device.name, item = "power" })
end

---@param goal projector.Goal
---@param call projector.core.Call
---@param verdict projector.core.Verdict
---@return projector.Error
local function failure_of(goal, call, verdict)
  local device = goal.device
  if verdict == "overdue" then return overdue(goal, goal.seconds) end
  if verdict == "unproven" then
    local failure = calls.failure(device, call, "failed", "power")
    failure.message = "power off was sent, but it does not tell whether it has obeyed; " .. failure.message
    return failure
  end
  if verdict ~= "keys_ignored" then return calls.failure(device, call, verdict, "power") end
  return errors.new("not_applied", ("it is still %s after %d power-%s commands; look at its screen for a message")
    :format(OPPOSITE[goal.wanted], call:presses(), goal.wanted), { device = device.name, item = "power" })
end

---@param goal projector.Goal
local function pursue(goal)
  local device, model = goal.device, goal.device.definition
  local key = model.key[names.fold(model.power[goal.wanted])]
  calls.profile(device) -- The site may have changed its circuits.
  local turn <close> = circuits.turn(device)
  local call <close> = calls.new(device)
  local _ <close> = tasks.finally(function() goal.call = nil end)
  local keys = commands.power_key(device.line, key)
  goal.call = call
  local ending = call:switch(keys, goal.wanted, model.timing.answer_for[key.name] or 0, goal.seconds, goal.ask)
  while ANSWERS[ending] or M.attend_strike(device, call, turn, ending) do
    if ANSWERS[ending] then ANSWERS[ending](goal, call) end
    ending = call:answer()
  end
  if ending then error(failure_of(goal, call, ending), 0) end
end

---@param device projector.Device
---@return projector.Goal?
function M.goal(device)
  local goal = device.line.place.goal
  return goal and not goal.task.cancelled and goal or nil
end

---Returns when nothing is being switched through a line.
---@param line projector.Line
function M.wait_for_goals(line)
  while line.place.goal and line.place.goal.device.line == line do line.place.goal.task:wait() end
end

---@param device projector.Device
---@param wanted "on"|"off"
---@return projector.Goal
local function begin(device, wanted)
  local place, context = device.line.place, tasks.context()
  local goal, older = { wanted = wanted, device = device, seconds = 0 }, place.goal
  if older then
    local message = ("power %s was overtaken by a newer power %s"):format(older.wanted, wanted)
    older.task:cancel(errors.new("superseded", message, { device = device.name, item = "power" }))
  end
  goal.task = tasks.start(function(predecessor)
    if predecessor then predecessor:wait() end
    pursue(goal)
  end, {
    name = "the power of " .. device.name,
    context = { site = context.site, output = context.output },
    on_end = function(task)
      if place.goal == goal then
        place.goal = nil
        owed.note_request_end(device)
      end
      if task.failure and not task.cancelled and not task:is_shared() then output.fail(task.failure, task.context) end
    end,
  }, older and older.task)
  place.goal = goal
  return goal
end

---A caller with less time than the goal has leaves it to the others.
---@param goal projector.Goal
---@param seconds? number
local function await(goal, seconds)
  local _ <close> = goal.task:take_share()
  if not goal.task:wait(seconds) and seconds < goal.seconds then error(overdue(goal, seconds), 0) end
  goal.task:join()
end

---Raises once a projector has stopped answering for longer than any lamp needs to cool. The rest of a room is waiting.
---@param goal projector.Goal
local function await_while_heard(goal)
  local _ <close> = goal.task:take_share()
  local device, began = goal.device, core.now()
  local patience = (device.options.cool_down or device.definition.power.cool_down) + ROOM_MARGIN_SECONDS
  local heard_at = began
  while not goal.task:wait(ROOM_LOOK_SECONDS) do
    local found = known.in_brief(device.line)
    if found.online and not found.inferred then heard_at = core.now() end
    if found.online == false and core.now() >= heard_at + patience then
      error(overdue(goal, (core.now() - began) // 1), 0)
    end
  end
  goal.task:join()
end

---What "toggle" stands for just now: off if it is on or on its way there, else on.
---@param device projector.Device
---@param seconds? number
---@return "on"|"off"
function M.resolve_toggle(device, seconds)
  local heading
  if not M.goal(device) then
    local call <close> = calls.new(device, seconds)
    local failure = calls.failure(device, call, call:look(), "power")
    -- One that says nothing may be asleep.
    if failure and failure.code ~= "timeout" and failure.code ~= "unreachable" then error(failure, 0) end
    heading = select(2, call:sight())
  end
  local goal = M.goal(device)
  if goal then return OPPOSITE[goal.wanted] end
  return (heading == "on" or heading == "warming") and "off" or "on"
end

---@param device projector.Device
---@param wanted "on"|"off"
---@param options { wait?: boolean, timeout?: number }
function M.set(device, wanted, options)
  local context = tasks.context()
  owed.note_request(device, wanted)
  local goal, seconds = M.goal(device), options.timeout or device.options.timeout
  if not goal or goal.wanted ~= wanted then goal = begin(device, wanted) end
  goal.seconds = math.max(goal.seconds, seconds or limits.power)
  goal.ask = context.ask and math.max(context.ask, goal.ask or context.ask) or goal.ask
  if goal.call then goal.call:join(goal.seconds, goal.ask) end
  if options.wait == false then return goal.task:keep() end
  if seconds or not owed.attempt() then return await(goal, seconds) end
  await_while_heard(goal)
end

---Answers what a call asks while it waits for the projector to be on.
---@param device projector.Device
---@param call projector.core.Call
---@param ending? projector.core.Question|projector.core.Verdict
---@param seconds? number
---@return (projector.core.Question|projector.core.Verdict)? ending the first that is something else
function M.attend_warm_up(device, call, ending, seconds)
  while ending == "goal" or ending == "news" do
    local goal = ending == "goal" and M.goal(device)
    local is_coming_up = goal and goal.wanted == "on"
    if is_coming_up then await(goal, seconds or device.options.timeout) end
    if ending == "news" then output.progress(device.name .. ": warming") end
    ending = call:answer(is_coming_up)
  end
  return ending
end

---Returns when the projector can take a write: waits for one that is coming up, and raises for one that is not.
---@param device projector.Device
---@param subject string
---@param seconds? number
---@param doubts? boolean something suggests that it is not on after all
function M.require_on(device, subject, seconds, doubts)
  local call <close> = calls.new(device, seconds)
  calls.check(device, call, M.attend_warm_up(device, call, call:require_on(doubts), seconds), subject)
end

return M
