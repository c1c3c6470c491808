-- Fits the house to a site: which of its rooms, duties and units carry on, also under other names, and which go.

local names = require("projector.base.names")
local reach = require("projector.scene.reach")

local M = {}

---@class projector.Room
---@field id string of its record; it stays through renames
---@field core projector.core.Room
---@field name? string
---@field position? integer in the site
---@field declared? projector.DeclaredRoom
---@field duties projector.Duty[] in a site, its closing is the first

---A room's closing, or one scene that opens it.
---@class projector.Duty
---@field id string
---@field core projector.core.Duty
---@field room projector.Room
---@field is_opening boolean
---@field scene_name string folded
---@field reach? string a digest of the projectors that its scene may switch
---@field devices? projector.Device[] those projectors
---@field scene? projector.Scene
---@field opening? projector.OpeningHours
---@field attempt? projector.Attempt that is under way
---@field ask? projector.Ask
---@field failure? projector.Error of its last run, unless only dead projectors caused that
---@field skipped? projector.time.Skipped its next excepted opening
---@field is_removed? boolean

---A projector, by its address.
---@class projector.Unit
---@field address string
---@field core projector.core.Unit
---@field device? projector.Device
---@field is_undeclared? boolean a scene has opened it
---@field failure? projector.Error for which it was last set aside
---@field prod? projector.Task
---@field is_said_to_sleep? boolean
---@field is_removed? boolean

---@param house projector.House
---@param address string
---@return projector.Unit
function M.add_unit(house, address)
  local unit = { address = address }
  unit.core, house.units[address] = house.core:add_unit(unit), unit
  return unit
end

---@param house projector.House
---@param id string
---@return projector.Room
function M.add_room(house, id)
  local room = { id = id, duties = {} }
  room.core = house.core:add_room(room)
  return room
end

---@param room projector.Room
---@param id string
---@param scene_name string
---@param is_opening boolean
---@return projector.Duty
function M.add_duty(room, id, scene_name, is_opening)
  local duty = { id = id, room = room, scene_name = scene_name, is_opening = is_opening }
  duty.core, room.duties[#room.duties + 1] = room.core:add_duty(duty, is_opening), duty
  return duty
end

---@param wanted string
---@param taken table<string, true>
---@return string
local function new_id(wanted, taken)
  local id, count = wanted, 1
  while taken[id] do id, count = ("%s\t%d"):format(wanted, count), count + 1 end
  taken[id] = true
  return id
end

---Pairs new things with old ones by each of some kinds of likeness in turn.
---@param new any[]
---@param old any[]
---@param likenesses { new: (fun(thing: any): any), old: (fun(thing: any): any) }[] nil is like nothing
---@return table<any, any> old by new
---@return table<any, true> kept
local function pair(new, old, likenesses)
  local old_of, kept = {}, {}
  for _, likeness in ipairs(likenesses) do
    local waiting = {}
    for position = #old, 1, -1 do
      local key = not kept[old[position]] and likeness.old(old[position])
      if key then waiting[key] = { old[position], waiting[key] } end
    end
    for _, thing in ipairs(next(waiting) and new or {}) do
      local key = not old_of[thing] and likeness.new(thing)
      if waiting[key or waiting] then
        old_of[thing], waiting[key] = waiting[key][1], waiting[key][2]
        kept[old_of[thing]] = true
      end
    end
  end
  return old_of, kept
end

---@class projector.LayoutChanges
---@field dropped (projector.Room|projector.Duty|projector.Unit)[]
---@field new_rooms projector.Room[]
---@field new_units projector.Unit[] those that had no projector before

---@class projector.Fitting
---@field house projector.House
---@field site projector.Site
---@field changes projector.LayoutChanges
---@field surveyor projector.Surveyor
---@field ids table<string, true> of rooms and duties

---A scene counts as renamed if its name has gone, and a new one may switch the same projectors.
---@param fitting projector.Fitting
---@param duty? projector.Duty
---@return string? reach
local function reach_if_gone(fitting, duty)
  return duty and not fitting.site:find("scene", duty.scene_name) and duty.reach or nil
end

---@param room projector.Room
---@return projector.Duty?
local function closing_of(room)
  for _, duty in ipairs(room.duties) do
    if not duty.is_opening then return duty end
  end
  return nil
end

---@param fitting projector.Fitting
---@param duty projector.Duty
local function drop_duty(fitting, duty)
  local attempt = duty.attempt
  if attempt then
    attempt:stop("the site no longer has these hours")
    attempt:abandon()
  end
  duty.is_removed = true
  duty.core:remove()
  table.insert(fitting.changes.dropped, duty)
end

---@param fitting projector.Fitting
---@param duty projector.Duty
---@param scene projector.Scene
local function give_scene(fitting, duty, scene)
  local found, before = fitting.surveyor:reach(scene), duty.reach
  duty.scene, duty.scene_name, duty.reach, duty.devices = scene, names.fold(scene.name), found.digest, found.devices
  if not duty.is_opening or not before or before == found.digest then return end
  local is_known = {}
  for _, unit in ipairs(duty.core:units()) do is_known[unit.address] = true end
  for _, device in ipairs(found.devices) do
    if not is_known[device.line.address] then return duty.core:extend() end
  end
end

---@param fitting projector.Fitting
---@param room projector.Room
---@param declared projector.DeclaredRoom
local function fit_room(fitting, room, declared)
  local wanted, old = { { scene = declared.close } }, room.duties
  for _, opening in ipairs(declared.openings) do wanted[#wanted + 1] = { scene = opening.open, opening = opening } end
  local function keyed(is_opening, key) return key and (is_opening and "open " or "close ") .. key end
  local old_of, kept = pair(wanted, old, {
    {
      new = function(each) return keyed(each.opening, names.fold(each.scene.name)) end,
      old = function(duty) return keyed(duty.is_opening, duty.scene_name) end,
    }, {
      new = function(each) return keyed(each.opening, fitting.surveyor:reach(each.scene).digest) end,
      old = function(duty) return keyed(duty.is_opening, reach_if_gone(fitting, duty)) end,
    },
  })
  for _, duty in ipairs(old) do
    if not kept[duty] then drop_duty(fitting, duty) end
  end
  room.name, room.declared, room.duties = declared.name, declared, {}
  for _, each in ipairs(wanted) do
    local duty, name = old_of[each], names.fold(each.scene.name)
    room.duties[#room.duties + 1] = duty
    duty = duty or M.add_duty(room, new_id(room.id .. "\t" .. name, fitting.ids), name, each.opening ~= nil)
    duty.opening = each.opening
    give_scene(fitting, duty, each.scene)
  end
  room.core:set_linger(declared.linger)
end

---@param fitting projector.Fitting
---@return table<projector.DeclaredRoom, projector.Room>
---@return table<projector.Room, true>
local function pair_rooms(fitting)
  local function some(digest) return digest ~= "" and digest or nil end
  return pair(fitting.site.rooms, fitting.house.rooms, {
    {
      new = function(declared) return names.fold(declared.close.name) end,
      old = function(room) return (closing_of(room) or {}).scene_name end,
    }, {
      new = function(declared) return names.fold(declared.name) end,
      old = function(room) return room.name and names.fold(room.name) end,
    }, {
      new = function(declared) return some(fitting.surveyor:reach(declared.close).digest) end,
      old = function(room) return some(reach_if_gone(fitting, closing_of(room))) end,
    },
  })
end

---@param fitting projector.Fitting
local function fit_units(fitting)
  local house, is_declared, new = fitting.house, {}, fitting.changes.new_units
  for _, device in ipairs(fitting.site.rooms[1] and fitting.site.devices or {}) do
    local address = device.line.address
    if not is_declared[address] then
      local unit = house.units[address] or M.add_unit(house, address)
      new[#new + 1] = not unit.device and unit or nil
      is_declared[address], unit.device, unit.is_undeclared = true, device, nil
    end
  end
  for _, address in ipairs(names.sorted(house.units)) do
    local unit = house.units[address]
    if not is_declared[address] and not (unit.is_undeclared and fitting.site.rooms[1]) then
      if unit.prod then unit.prod:cancel() end
      house.units[address], unit.is_removed = nil, true
      unit.core:remove()
      table.insert(fitting.changes.dropped, unit)
    end
  end
end

---@param index table<string, projector.Duty[]>
---@param key string
---@param duty projector.Duty
local function list_under(index, key, duty)
  index[key] = index[key] or {}
  table.insert(index[key], duty)
end

---@param fitting projector.Fitting
local function index_duties(fitting)
  local house = fitting.house
  house.duties_by_other_scene, house.openings_by_address = {}, {}
  for _, room in ipairs(house.rooms) do
    local closing = room.duties[1]
    for _, opening in ipairs({ table.unpack(room.duties, 2) }) do
      list_under(house.duties_by_other_scene, closing.scene_name, opening)
      list_under(house.duties_by_other_scene, opening.scene_name, closing)
      for _, device in ipairs(opening.devices) do
        list_under(house.openings_by_address, device.line.address, opening)
      end
    end
  end
end

---@param house projector.House
---@param site projector.Site
---@return projector.LayoutChanges
function M.arrange(house, site)
  local changes = { dropped = {}, new_rooms = {}, new_units = {} }
  local fitting = { house = house, site = site, changes = changes, ids = {} }
  fitting.surveyor = site.rooms[1] and reach.of(site)
  for _, room in ipairs(house.rooms) do
    fitting.ids[room.id] = true
    for _, duty in ipairs(room.duties) do fitting.ids[duty.id] = true end
  end
  fit_units(fitting)
  local old_of, kept = pair_rooms(fitting)
  for _, room in ipairs(house.rooms) do
    if not kept[room] then
      for _, duty in ipairs(room.duties) do drop_duty(fitting, duty) end
      room.core:remove()
      table.insert(changes.dropped, room)
    end
  end
  house.rooms, house.room_named = {}, {}
  for position, declared in ipairs(site.rooms) do
    local room = old_of[declared] or M.add_room(house, new_id(names.fold(declared.close.name), fitting.ids))
    house.rooms[position], house.room_named[declared.name], room.position = room, room, position
    changes.new_rooms[#changes.new_rooms + 1] = not old_of[declared] and room or nil
    fit_room(fitting, room, declared)
  end
  index_duties(fitting)
  return changes
end

return M
