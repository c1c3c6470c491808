-- The days that staff have changed, as they are stored: one record for each room, which follows it through renames.

local errors = require("projector.base.errors")
local names = require("projector.base.names")
local reach = require("projector.scene.reach")
local records = require("projector.schedule.records")

local M = {}

M.PREFIX = "days\t"

local DAY_SECONDS = 86400
-- So many fit into a record.
local DAYS_AT_MOST = 200

---Seconds on the local clock since the day's midnight. A closed day has neither.
---@alias projector.DayChange { from?: integer, to?: integer }
---@alias projector.DayChanges table<integer, projector.DayChange> by local day, counted from 1970-01-01

---@class projector.DayRecord
---@field key string
---@field close string the folded name of the room's closing scene
---@field name string the room's, folded
---@field reach any a digest of the projectors that the scene may switch
---@field days projector.DayChanges

---@param change any
---@return boolean
local function is_change(change)
  if type(change) ~= "table" then return false end
  if change.from == nil and change.to == nil then return true end
  if math.type(change.from) ~= "integer" or math.type(change.to) ~= "integer" then return false end
  return change.from >= -DAY_SECONDS and change.from < change.to and change.to <= 4 * DAY_SECONDS
end

---@return projector.DayRecord[] without what makes no sense
local function read_all()
  local list = {}
  for _, key in ipairs(records.keys(M.PREFIX)) do
    local stored, days = records.get(key), {}
    if type(stored) == "table" and type(stored.close) == "string" and type(stored.days) == "table" then
      for day, change in pairs(stored.days) do
        if math.type(day) == "integer" and math.abs(day) < 1 << 17 and is_change(change) then days[day] = change end
      end
      list[#list + 1] = { key = key, close = stored.close, name = stored.name, reach = stored.reach, days = days }
    end
  end
  return list
end

---A record is of the room with its closing scene; or else with its name; or else, if that scene has gone, with its
---projectors.
---@param site projector.Site
---@param list projector.DayRecord[]
---@return table<projector.DeclaredRoom, projector.DayRecord>
local function assign(site, list)
  local record_of, is_taken, surveyor = {}, {}, nil
  local function pair(of_record, of_room)
    local waiting = {}
    for _, record in ipairs(list) do
      local likeness = not is_taken[record] and of_record(record)
      if type(likeness) == "string" and likeness ~= "" then waiting[likeness] = record end
    end
    for _, room in ipairs(site.rooms) do
      local likeness = next(waiting) and not record_of[room] and of_room(room)
      local record = likeness and waiting[likeness]
      if record then record_of[room], is_taken[record], waiting[likeness] = record, true, nil end
    end
  end
  pair(function(record) return record.close end, function(room) return names.fold(room.close.name) end)
  pair(function(record) return record.name end, function(room) return names.fold(room.name) end)
  pair(function(record) return not site:find("scene", record.close) and record.reach end, function(room)
    surveyor = surveyor or reach.of(site)
    return surveyor:reach(room.close).digest
  end)
  return record_of
end

---Never waits. While no state is open there are none.
---@param site projector.Site
---@return table<projector.DeclaredRoom, projector.DayChanges>
function M.read(site)
  local found = {}
  for room, record in pairs(assign(site, read_all())) do found[room] = next(record.days) and record.days end
  return found
end

---@param days projector.DayChanges
---@param first integer
---@return projector.DayChanges copy of those from that day on
---@return integer count
local function from_day(days, first)
  local kept, count = {}, 0
  for day, change in pairs(days) do
    if day >= first then kept[day], count = change, count + 1 end
  end
  return kept, count
end

---Changes one day in all of these rooms, or raises and changes none. Never waits.
---@param site projector.Site
---@param rooms projector.DeclaredRoom[]
---@param day integer
---@param change? projector.DayChange nil makes it usual
---@param first_kept integer earlier days are forgotten
function M.write(site, rooms, day, change, first_kept)
  local list, surveyor, wanted = read_all(), reach.of(site), {}
  local record_of = assign(site, list)
  for _, room in ipairs(rooms) do
    local days, count = from_day(record_of[room] and record_of[room].days or {}, first_kept)
    if change and not days[day] and count >= DAYS_AT_MOST then
      errors.raise("limit", ("%d days are changed already in %s; write lasting changes into the site")
        :format(count, errors.show(room.name)))
    end
    days[day], wanted[room] = change, days
  end
  local is_stale = {}
  for _, record in ipairs(list) do is_stale[record.key] = not next((from_day(record.days, first_kept))) end
  for _, room in ipairs(rooms) do
    if record_of[room] then is_stale[record_of[room].key] = true end
  end
  for _, room in ipairs(rooms) do
    local close = names.fold(room.close.name)
    local key = M.PREFIX .. names.digest(close)
    if next(wanted[room]) then
      is_stale[key] = false
      records.put(key,
        { close = close, name = names.fold(room.name), reach = surveyor:reach(room.close).digest, days = wanted[room] })
    end
  end
  for _, record in ipairs(list) do
    if is_stale[record.key] then records.delete(record.key) end
  end
end

return M
