-- The records of the house: one for each room, duty and unit. docs/state.md has their fields.

local layout = require("projector.schedule.room.layout")
local names = require("projector.base.names")
local records = require("projector.schedule.records")

local M = {}

M.sync = records.sync

---@param owner projector.Room|projector.Duty|projector.Unit
---@return string
local function key_of(owner)
  return owner.address and "unit\t" .. owner.address or (owner.duties and "room\t" or "duty\t") .. owner.id
end

---@param owner projector.Room|projector.Duty|projector.Unit
function M.forget(owner)
  records.delete(key_of(owner))
end

---@param house projector.House
---@param room projector.Room
---@param is_urgent? boolean
local function save_room(house, room, is_urgent)
  local record = room.core:export()
  record.id, record.name, record.position = room.id, room.name, room.position
  records.put(key_of(room), record, is_urgent)
  for position, duty in ipairs(room.duties) do
    local own = duty.core:export()
    own.id, own.room, own.position, own.is_opening = duty.id, room.id, position, duty.is_opening or nil
    own.scene, own.reach = duty.scene_name, duty.reach
    own.boot = duty.is_opening and own.is_active and house.boot or nil
    records.put(key_of(duty), own, is_urgent)
  end
end

---@param house projector.House
---@param owner projector.Room|projector.Unit
---@param is_urgent? boolean
function M.save(house, owner, is_urgent)
  if owner.duties then return save_room(house, owner, is_urgent) end
  local record, parts = owner.core:export()
  record.address, record.parts = owner.address, {}
  for duty, part in pairs(parts) do record.parts[duty.id] = part end
  records.put(key_of(owner), record, is_urgent)
end

---@param kind string
---@param texts string[] the fields that must be text
---@return table[] in the order of the site, which tells apart two that are renamed and otherwise alike
local function stored(kind, texts)
  local list, ranks = {}, {}
  for _, key in ipairs(records.keys(kind .. "\t")) do
    local record, is_whole = records.get(key), true
    for _, field in ipairs(texts) do is_whole = is_whole and type(record[field]) == "string" end
    if is_whole then list[#list + 1], ranks[record] = record, { math.tointeger(record.position) or 0, #list } end
  end
  table.sort(list, function(a, b)
    a, b = ranks[a], ranks[b]
    return a[1] < b[1] or a[1] == b[1] and a[2] < b[2]
  end)
  return list
end

---Brings back all that was stored, whatever the site. The layout then drops what that no longer has.
---@param house projector.House
function M.restore(house)
  local rooms, duties, found_parts = {}, {}, {}
  for _, record in ipairs(stored("room", { "id", "name" })) do
    local room = layout.add_room(house, record.id)
    rooms[record.id], house.rooms[#house.rooms + 1], room.name = room, room, record.name
    room.core:import(record)
  end
  local duty_records = stored("duty", { "id", "room", "scene", "reach" })
  for _, record in ipairs(duty_records) do
    local duty = rooms[record.room] and layout.add_duty(rooms[record.room], record.id, record.scene,
      record.is_opening == true)
    if duty then
      duties[record.id], found_parts[record.id], duty.reach = duty, 0, record.reach
      duty.core:import(record)
    end
  end
  for _, record in ipairs(stored("unit", { "address" })) do
    local unit, parts = layout.add_unit(house, record.address), type(record.parts) == "table" and record.parts or {}
    unit.core:import(record)
    for _, id in ipairs(names.sorted(parts)) do
      if duties[id] and type(parts[id]) == "table" then
        duties[id].core:import_part(unit.core, parts[id])
        found_parts[id] = found_parts[id] + 1
      end
    end
  end
  for _, record in ipairs(duty_records) do
    local duty = duties[record.id]
    if duty then
      duty.core:restore(found_parts[duty.id] < (tonumber(record.parts) or 0),
        record.boot ~= nil and record.boot ~= house.boot)
    end
  end
end

return M
