-- What is known of a projector, in names and values, and the events when that changes. The first value of an item is
-- no change. All that is outside the device reads it through `M.of`.

local core = require("projector.core")
local events = require("projector.site.events")
local values = require("projector.model.values")

local M = {}

---@class projector.Knowledge
---@field values table<string, any> the last of each item
---@field noted_at table<string, number> when it last changed, by the monotonic clock
---@field is_stale table<string, true> those from before it began to refuse its power
---@field is_online? boolean nil until it has been tried
---@field trouble? projector.Error why it is offline, or its refusal to tell its power
---@field offline_since? number by the wall clock
---@field is_inherited? boolean from another line, so the first contact is still news
---@field is_inferred? boolean the power is only what its silence means

---@alias projector.ValueListener fun(line: projector.Line, name: string, value: any, before: any)

---@type projector.ValueListener[]
local listeners = {}

---For the engine's own services.
---@param listener projector.ValueListener told of every new value, and of some again; of nil when a value has gone
---stale. It must not wait
function M.listen(listener)
  listeners[#listeners + 1] = listener
end

---@generic T
---@param value T
---@return T
function M.copy(value)
  if type(value) ~= "table" then return value end
  local copy = {}
  for key, member in pairs(value) do copy[key] = M.copy(member) end
  return copy
end

---@param earlier? projector.Knowledge that of a line whose place the new one takes
---@return projector.Knowledge
function M.new(earlier)
  if not earlier then return { values = {}, noted_at = {}, is_stale = {} } end
  local knowledge = M.copy(earlier)
  knowledge.trouble, knowledge.is_inherited = earlier.trouble, true
  return knowledge
end

---@param line projector.Line
---@return string
function M.name_of(line)
  return line.owner and line.owner.name or line.name
end

---@param line projector.Line
---@param name string
---@param value any
function M.note(line, name, value)
  local knowledge = line.knowledge
  local before = knowledge.values[name]
  knowledge.values[name], knowledge.noted_at[name], knowledge.is_stale[name] = value, core.now(), nil
  for position = 1, #listeners do listeners[position](line, name, value, before) end
  if before == value or before == nil or values.holds(before, value) and values.holds(value, before) then return end
  events.emit({ name = "change", device = M.name_of(line), item = name, value = M.copy(value), before = before }, line)
end

---@class projector.Sight
---@field power projector.Power
---@field is_inferred boolean
---@field is_after_gap boolean it has failed to answer since `earlier`
---@field earlier number when it last told its power, by the monotonic clock

---@type fun(line: projector.Line, sight: projector.Sight)?
local sight_listener

---@param listener fun(line: projector.Line, sight: projector.Sight) told before any handler; must not wait
function M.listen_to_sights(listener)
  sight_listener = listener
end

---@param line projector.Line
---@param power projector.Power
---@param is_inferred boolean
---@param is_after_gap boolean
---@param earlier number
function M.note_power(line, power, is_inferred, is_after_gap, earlier)
  line.knowledge.is_inferred, line.knowledge.trouble = is_inferred or nil, nil
  if sight_listener then
    sight_listener(line, { power = power, is_inferred = is_inferred, is_after_gap = is_after_gap, earlier = earlier })
  end
  M.note(line, "power", power)
end

---It refuses to tell its power, so that no value from before may pass for fresh.
---@param line projector.Line
---@param refusal projector.Error
function M.note_refusal(line, refusal)
  local knowledge = line.knowledge
  knowledge.trouble, knowledge.is_inferred = refusal, nil
  local names = {}
  for name in pairs(knowledge.values) do names[#names + 1] = name ~= "power" and name or nil end
  table.sort(names)
  table.insert(names, 1, "power")
  for _, name in ipairs(names) do
    knowledge.is_stale[name] = true
    for _, listener in ipairs(listeners) do listener(line, name, nil, knowledge.values[name]) end
  end
end

---@param line projector.Line
function M.note_contact(line)
  local knowledge = line.knowledge
  if knowledge.is_online and not knowledge.is_inherited then return end
  knowledge.is_online, knowledge.trouble, knowledge.offline_since, knowledge.is_inherited = true, nil, nil, nil
  events.emit({ name = "online", device = M.name_of(line) }, line)
end

---@param line projector.Line
---@param failure projector.Error
function M.note_absence(line, failure)
  local knowledge = line.knowledge
  knowledge.trouble = failure
  if knowledge.is_online == false then return end
  knowledge.is_online, knowledge.offline_since = false, core.wall()
  events.emit({ name = "offline", device = M.name_of(line), error = failure }, line)
end

---@class projector.Known a copy
---@field online? boolean nil until it has been tried
---@field offline_since? number by the wall clock
---@field trouble? projector.Error why it is offline, or its refusal to tell its power
---@field inferred? true the power is only what its silence means
---@field wanted_power? "on"|"off" while it is being switched
---@field values table<string, any> the last of each item, but for those that are stale
---@field ages table<string, number> the seconds since each was last read
---@field counts table<projector.core.QueueEvent, integer> of its link; empty before its first use

---@param line projector.Line
---@return table<string, number> when the device has last read each value
local function read_times(line)
  local times = {}
  if not line.core then return times end
  for name, slot in pairs(line.slots) do times[name] = line.core:inspect_item(slot.index) end
  times.power, times.faults = line.core:confirmed_at()
  return times
end

---@param line projector.Line
---@param ... string the items whose values are wanted
---@return projector.Known with no `ages` and no `counts`
function M.in_brief(line, ...)
  local knowledge, goal = line.knowledge, line.place.goal
  local known = {
    online = knowledge.is_online,
    offline_since = knowledge.offline_since,
    trouble = knowledge.trouble,
    inferred = knowledge.is_inferred,
    wanted_power = goal and not goal.task.cancelled and goal.wanted or nil,
    values = {},
  }
  for position = 1, select("#", ...) do
    local name = select(position, ...)
    if not knowledge.is_stale[name] then known.values[name] = M.copy(knowledge.values[name]) end
  end
  return known
end

---@param line projector.Line
---@return projector.Known
function M.of(line)
  local known, knowledge, read_at, now = M.in_brief(line), line.knowledge, read_times(line), core.now()
  known.ages, known.counts = {}, line.core and line.core:counts() or {}
  for name, value in pairs(knowledge.values) do
    if not knowledge.is_stale[name] then
      known.values[name] = M.copy(value)
      known.ages[name] = now - math.max(knowledge.noted_at[name], read_at[name] or -math.huge)
    end
  end
  return known
end

return M
