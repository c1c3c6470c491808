-- The notices that somebody has yet to be sent. Each is a record in the state until every recipient has had it.

local core = require("projector.core")
local state = require("projector.state")

local M = {}

local PREFIX = "notice\t"
-- Enough for 1000 projectors that are lost and found again.
local NOTICES_AT_MOST = 2500

---An alert that was raised or cleared, or else a report that is due.
---@class projector.Notice
---@field key string
---@field time number
---@field told table<string, true> the recipients that have had it, by their ids
---@field dropped? integer how many before it have found no room
---@field alert? projector.Alert
---@field raised? boolean
---@field report? { first: integer, last: integer } days

---@type projector.Notice[]? oldest first, once they have been read
local notices

---@param notice any
---@return boolean
local function makes_sense(notice)
  if type(notice) ~= "table" or type(notice.time) ~= "number" or type(notice.told) ~= "table" then return false end
  local alert, report = notice.alert, notice.report
  if type(report) == "table" then
    return math.type(report.first) == "integer" and math.type(report.last) == "integer"
  end
  return type(alert) == "table" and type(alert.kind) == "string" and type(alert.subject) == "string"
    and type(alert.text) == "string" and type(alert.since) == "number"
end

---@return projector.Notice[]
local function all()
  if notices then return notices end
  notices = {}
  for _, key in ipairs(state.keys(PREFIX)) do
    local notice = state.recall(key)
    if makes_sense(notice) and notice.key == key then notices[#notices + 1] = notice end
  end
  return notices
end

---Keys keep their order whatever the clock does, and none is that of a notice on a disk that could not be read.
---@return string
local function next_key()
  local newest = all()[#notices]
  local number = newest and tonumber(newest.key:sub(#PREFIX + 1)) or 0
  return ("%s%016d"):format(PREFIX, math.max(number + 1, math.floor(core.wall() * 1000)))
end

---@param notice { alert?: projector.Alert, raised?: boolean, report?: table } is taken over
function M.add(notice)
  notice.key, notice.time, notice.told = next_key(), core.wall(), {}
  table.insert(notices, notice)
  state.note(notice.key, notice)
  if #notices <= NOTICES_AT_MOST then return end
  local dropped, oldest = table.remove(notices, 1), notices[1]
  oldest.dropped = (dropped.dropped or 0) + 1
  state.note(dropped.key, nil)
  state.note(oldest.key, oldest)
end

---@param id string of a recipient
---@return projector.Notice[] oldest first
function M.owed_to(id)
  local list = {}
  for _, notice in ipairs(all()) do list[#list + 1] = not notice.told[id] and notice or nil end
  return list
end

---Deletes what all of these recipients have had.
---@param ids string[]
function M.tidy(ids)
  local kept = {}
  state.together(function()
    for _, notice in ipairs(all()) do
      local is_owed = false
      for _, id in ipairs(ids) do is_owed = is_owed or not notice.told[id] end
      if is_owed then kept[#kept + 1] = notice else state.note(notice.key, nil) end
    end
  end)
  notices = kept
end

---@param list projector.Notice[]
---@param id string of the recipient that has had them
---@param ids string[] of all recipients
function M.note_told(list, id, ids)
  state.together(function()
    for _, notice in ipairs(list) do
      notice.told[id] = true
      if state.recall(notice.key) then state.note(notice.key, notice) end
    end
    M.tidy(ids)
  end)
end

---Call it before the state is closed.
function M.close()
  notices = nil
end

return M
