-- What the rooms of the running site want of their projectors, and what they still owe.

local M = {}

---@type projector.House?
local house
---@type fun(room_name?: string, device?: projector.Device)[]
local watchers = {}

---@param given? projector.House
function M.use(given)
  house = given
end

---@return boolean false until a site runs and the clock is set; until then, nothing is wanted or owed
function M.is_ready()
  return house ~= nil
end

---@class projector.RoomsView
---@field has_rooms boolean the scenes of a room have switched it
---@field is_wanted_on boolean an open room has lit it, or tries to, and it is not a person's
---@field is_persons boolean
---@field closed_since? number by the wall clock, while all of its rooms are closed
---@field lingers_until? number by the wall clock

---@param device projector.Device
---@return projector.RoomsView
function M.about(device)
  local view = { has_rooms = false, is_wanted_on = false, is_persons = false }
  local unit = house and house.units[device.line.address]
  if unit then
    view.has_rooms, view.is_wanted_on, view.is_persons, view.closed_since, view.lingers_until = unit.core:standing()
  end
  return view
end

---@param device projector.Device
---@return projector.DeclaredRoom[] those whose scenes have met it, in no order, and some more than once
function M.rooms_of(device)
  local unit, list = house and house.units[device.line.address], {}
  for duty in pairs(unit and select(2, unit.core:export()) or {}) do list[#list + 1] = duty.room.declared end
  return list
end

---@param room_name string as the site spells it
---@return projector.Device[] those that its scenes have met, by name
function M.projectors_of(room_name)
  local room, list, is_listed = house and house.room_named[room_name], {}, {}
  for _, duty in ipairs(room and room.duties or {}) do
    for _, unit in ipairs(duty.core:units()) do
      list[#list + 1], is_listed[unit] = not is_listed[unit] and unit.device or nil, true
    end
  end
  table.sort(list, function(a, b) return a.name < b.name end)
  return list
end

---@class projector.Debt
---@field room string
---@field is_open boolean
---@field since number by the wall clock
---@field projectors projector.Device[] those that are set aside or blocked, or that other gear waits for
---@field reason? string nil if those projectors are the only cause
---@field is_failing? boolean that reason is more than a scene that takes its time

---@param duty projector.Duty whose scene has not run to its end
---@param is_stuck boolean
---@return string
local function reason_of(duty, is_stuck)
  local failure = duty.failure
  if is_stuck then return "its scene cannot go on without a projector that is set aside" end
  if failure then return (failure.device and failure.device .. ": " or "") .. tostring(failure.message) end
  return duty.attempt and "its scene has not ended" or "its scene has yet to run"
end

---@param room projector.Room
---@return projector.Debt?
local function debt_of(room)
  local debt, is_listed = nil, {}
  for _, duty in ipairs(room.duties) do
    local _, _, since, is_finished, is_stuck = duty.core:inspect()
    if since then
      debt = debt or { room = room.name, is_open = duty.is_opening, since = since, projectors = {} }
      debt.since = math.min(debt.since, since)
      debt.reason = debt.reason or not is_finished and reason_of(duty, is_stuck) or nil
      debt.is_failing = debt.is_failing or not is_finished and (is_stuck or duty.failure ~= nil or not duty.attempt)
      for _, unit in ipairs(duty.core:units_behind()) do
        debt.projectors[#debt.projectors + 1] = not is_listed[unit] and unit.device or nil
        is_listed[unit] = true
      end
    end
  end
  return debt
end

---@param room_name string as the site spells it
---@return projector.Debt?
function M.debt(room_name)
  local room = house and house.room_named[room_name]
  return room and debt_of(room)
end

---@return projector.Debt[]
function M.debts()
  local debts = {}
  for _, room in ipairs(house and house.rooms or {}) do debts[#debts + 1] = debt_of(room) end
  return debts
end

---@param watcher fun(room_name?: string, device?: projector.Device) told when `debt` or `about` may give something
---else for that one; must not wait. A change of a projector may also change the debts of its rooms, which are told too
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---@param room? projector.Room
---@param unit? projector.Unit
function M.announce(room, unit)
  if unit and (unit.is_undeclared or not unit.device) then return end
  for _, watcher in ipairs(watchers) do watcher(room and room.name, unit and unit.device) end
end

return M
