-- Which projectors staff have taken out of service. Each is a record in the state, under its address, so it lasts
-- across restarts and renames.

local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local output = require("projector.task.output")
local records = require("projector.device.records")

local M = {}

M.PREFIX = records.key("service", "")

-- Timers do not follow the wall clock, so only a look shows that it has jumped past an end.
local LOOK_EVERY_SECONDS, SHORTEST_WAIT_SECONDS = 60, 0.001

---@class projector.ServiceRecord
---@field since number by the wall clock
---@field ends? number

---@type fun(device: projector.Device)[]
local watchers = {}
---@type table<projector.Line, string>
local keys = setmetatable({}, { __mode = "k" })
---@type projector.Site? the one that is running
local running
---@type table<string, projector.Device[]>? its projectors by key, once that is needed
local running_at
---@type projector.core.Timer?
local timer
-- By the wall clock. No record runs out before this.
local next_end = math.huge

---@param device projector.Device
---@return string
local function key_of(device)
  local line = device.line
  keys[line] = keys[line] or records.key("service", line.address)
  return keys[line]
end

---@param key string
---@return projector.ServiceRecord? nil also for one that makes no sense
local function read(key)
  local state = package.loaded["projector.state"]
  local record = state and state.is_in_memory() and state.recall(key) or records.read(key)
  if type(record) ~= "table" or type(record.since) ~= "number" then return nil end
  return (record.ends == nil or type(record.ends) == "number") and record or nil
end

---Never waits in a process that runs a site. In any other, the first call may wait for the state to be opened.
---@param device projector.Device
---@return boolean is_disabled
---@return number? ends by the wall clock, if that ends by itself
---@return number? since
function M.is_disabled(device)
  local record = read(key_of(device))
  if not record or record.ends and record.ends <= core.wall() then return false end
  return true, record.ends, record.since
end

---@param device projector.Device
---@return string such as "out of service until 2027-01-05T09:00:00+01:00"
function M.describe(device)
  local is_disabled, ends = M.is_disabled(device)
  if not is_disabled then return "in service" end
  return "out of service" .. (ends and " until " .. require("projector.time.instant").format(ends) or "")
end

---@param key string
local function tell(key)
  if running and not running_at then
    running_at = {}
    for _, device in ipairs(running.devices) do
      running_at[key_of(device)] = running_at[key_of(device)] or {}
      table.insert(running_at[key_of(device)], device)
    end
  end
  for _, device in ipairs(running and running_at[key] or {}) do
    output.log_own(("%s: %s"):format(device.name, M.describe(device)))
    for _, watcher in ipairs(watchers) do watcher(device) end
  end
end

---Drops the records that have run out, and finds the next end.
local function review()
  local state = require("projector.state")
  next_end = math.huge
  for _, key in ipairs(state.keys(M.PREFIX)) do
    local ends = (read(key) or {}).ends or math.huge
    if ends <= core.wall() then
      state.note(key, nil)
      tell(key)
    else
      next_end = math.min(next_end, ends)
    end
  end
end

local function await_next_end()
  if timer then timer:cancel() end
  local seconds = math.max(SHORTEST_WAIT_SECONDS, math.min(LOOK_EVERY_SECONDS, next_end - core.wall()))
  timer = running and next_end < math.huge and core.after(seconds, function()
    timer = nil
    if core.wall() >= next_end then review() end
    await_next_end()
  end) or nil
end

---The state must be open.
---@param device projector.Device
---@param ends? number by the wall clock
function M.disable(device, ends)
  if ends and ends <= core.wall() then
    errors.raise("bad_value", require("projector.time.instant").format(ends) .. " has passed; name a time to come")
  end
  local state, key, was_disabled, old_end, since = require("projector.state"), key_of(device), M.is_disabled(device)
  if was_disabled and old_end == ends then return end
  state.note(key, { since = since or core.wall(), ends = ends })
  if not state.recall(key) then errors.raise("limit", "the state has no room for another record") end
  next_end = math.min(next_end, ends or next_end)
  await_next_end()
  tell(key)
end

---The state must be open.
---@param device projector.Device
function M.enable(device)
  local state, key = require("projector.state"), key_of(device)
  if state.recall(key) == nil then return end
  state.note(key, nil)
  tell(key)
end

---@param watcher fun(device: projector.Device) told when a projector of the running site is disabled, gets another
---end, is enabled, or reaches its end; must not wait
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---Call it once, in a process that runs a site.
function M.start()
  events.watch_live(function(site, is_live)
    if site.parent then return end
    running, running_at = is_live and site or nil, nil
    -- Nobody is told in the middle of a reload, so an end that has come is left to the timer.
    next_end = running and require("projector.state").keys(M.PREFIX)[1] and -math.huge or math.huge
    await_next_end()
  end)
end

return M
