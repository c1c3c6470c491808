-- Holds the schedule when an event overruns. A pause always ends by itself, and lasts across restarts.

local core = require("projector.core")
local records = require("projector.schedule.records")

local M = {}

local KEY = "pause"

M.KEY = KEY
M.DEFAULT_SECONDS = 4 * 3600

---@type fun(ends: number?)[]
local watchers = {}

---@param watcher fun(ends: number?) told when a pause begins, changes or ends; must not wait
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---@param seconds? number nil ends it
---@return number? ends
function M.set(seconds)
  if not seconds and not records.get(KEY).ends then return nil end
  local record = { seconds = seconds, ends = seconds and core.wall() + seconds }
  records.put(KEY, record, true)
  records.sync()
  for _, watcher in ipairs(watchers) do watcher(record.ends) end
  return record.ends
end

---@return number? ends by the wall clock; nil if there is no pause
function M.ends()
  local ends = records.get(KEY).ends
  return ends and ends > core.wall() and ends or nil
end

---Ends a pause whose time is up, and shortens one that a clock set back has made longer than was asked.
function M.review()
  local record = records.get(KEY)
  if not record.ends then return end
  local left = record.ends - core.wall()
  if left <= 0 or left > record.seconds + 1 then M.set(left > 0 and record.seconds or nil) end
end

return M
