-- Takes over the records whose keys begin with "hours": one for each pair of scenes, and one for each projector that
-- the pair has switched, by its name. They are left as they are, and count only for a room that has no record.

local core = require("projector.core")
local records = require("projector.schedule.records")

local M = {}

---@class projector.PairRecord
---@field period integer
---@field is_open boolean
---@field time number an instant within the period
---@field was_tried? boolean
---@field is_done? boolean

---@param duty projector.Duty
---@param record projector.PairRecord
local function activate(duty, record)
  duty.core:import({ period = 1, is_active = true, was_tried = record.was_tried, is_finished = record.is_done,
    is_gear_done = record.is_done, due_at = record.time, began_at = record.time })
end

---@param house projector.House
---@return table<string, { unit: projector.Unit, record: table }[]> by the key of their pair
local function find_members(house)
  local members, unit_named = {}, {}
  for _, unit in pairs(house.units) do unit_named[unit.device.name] = unit end
  for _, key in ipairs(records.keys("hours\t")) do
    local pair, name = key:match("^(hours\t[^\t]*\t[^\t]*)\t(.*)$")
    if unit_named[name] and records.get(key).is_member then
      members[pair] = members[pair] or {}
      table.insert(members[pair], { unit = unit_named[name], record = records.get(key) })
    end
  end
  return members
end

---@param room projector.Room its closing is its first duty
---@param members table<string, { unit: projector.Unit, record: table }[]>
local function take_over(room, members)
  local closing, pairs_found, time, is_open = room.duties[1], {}, nil, false
  local closed = { was_tried = true, is_done = true }
  for position = 2, #room.duties do
    local key = "hours\t" .. room.duties[position].opening.key
    local record = records.get(key)
    if type(record.time) == "number" then
      pairs_found[#pairs_found + 1] = { duty = room.duties[position], key = key, record = record }
      time, is_open = math.max(time or 0, record.time), is_open or record.is_open == true
      closed.was_tried, closed.is_done = closed.was_tried and record.was_tried, closed.is_done and record.is_done
    end
  end
  if not time then return end
  closed.time = time
  room.core:import({ is_open = is_open, time = time, since = time })
  if is_open then closing.core:import({ period = 1 }) else activate(closing, closed) end
  for _, pair in ipairs(pairs_found) do
    local record = pair.record
    if record.is_open then activate(pair.duty, record) else pair.duty.core:import({ period = 1 }) end
    for _, member in ipairs(members[pair.key] or {}) do
      local unit, is_persons = member.unit.core, member.record.moved_in == record.period
      local is_lit = member.record.is_lit_by_open
      unit:import({ seen = member.record.seen })
      pair.duty.core:import_part(unit, { period = 1, wanted = is_lit and "on" or nil, is_asked = is_lit,
        is_served = record.is_done, is_persons = record.is_open and is_persons, persons_since = time })
      closing.core:import_part(unit, { period = 1, wanted = "off", is_served = closed.is_done,
        is_persons = not is_open and is_persons, persons_since = core.wall() })
    end
  end
  for _, duty in ipairs(room.duties) do duty.core:restore(false, false) end
end

---@param house projector.House
---@param rooms projector.Room[] those that have no record
function M.take_over(house, rooms)
  local members = rooms[1] and find_members(house)
  for _, room in ipairs(rooms) do take_over(room, members) end
end

return M
