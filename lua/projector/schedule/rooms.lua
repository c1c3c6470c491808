-- What the rooms of the running site want of their projectors, and what they still owe.

local records = require("projector.schedule.records")

local M = {}

---@type projector.Room[]
local current = {}
---@type fun(room_name: string, devices: projector.Device[])[]
local watchers = {}

---@param list projector.Room[]
function M.use(list)
  current = list
end

---@class projector.RoomsView
---@field has_rooms boolean the scenes of a room have switched it
---@field is_wanted_on boolean an open room has lit it, or tries to, and it is not a person's
---@field closed_since? number by the wall clock, while all of its rooms are closed
---@field is_persons boolean
---@field lingers_until? number by the wall clock

---@param device projector.Device
---@return projector.RoomsView
function M.about(device)
  local view, is_open = { has_rooms = false, is_wanted_on = false, is_persons = false }, false
  for _, room in ipairs(current) do
    local record, member = records.get(room.key), records.get(room.key .. "\t" .. device.name)
    if member.is_member then
      view.has_rooms, is_open = true, is_open or record.is_open
      view.is_persons = view.is_persons or member.moved_in == record.period
      view.is_wanted_on = view.is_wanted_on or record.is_open and member.is_lit_by_open or false
      view.closed_since = math.max(view.closed_since or 0, record.time)
    end
  end
  view.is_wanted_on = view.is_wanted_on and not view.is_persons
  view.closed_since = not is_open and view.closed_since or nil
  return view
end

---@class projector.Debt
---@field room string
---@field is_open boolean
---@field since number by the wall clock
---@field projectors projector.Device[] those that are set aside or blocked, or that other gear waits for
---@field reason? string nil if those projectors are the only cause

---@return projector.Debt[]
function M.debts()
  local debts = {}
  for _, room in ipairs(current) do
    local record = records.get(room.key)
    if record.time and not record.is_done then
      local failure, site = room.failure, room.opening.room.site
      local device = failure and failure.device and site:find("device", failure.device)
      debts[#debts + 1] = {
        room = room.opening.room.name, is_open = record.is_open, since = record.time, projectors = { device },
        reason = not device and (failure and failure.message or "its scene has not ended") or nil,
      }
    end
  end
  return debts
end

---@param watcher fun(room_name: string, devices: projector.Device[]) told when `about` or `debts` may give something
---else; must not wait
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---@param room projector.Room
function M.announce(room)
  local devices = {}
  for _, device in ipairs(room.opening.room.site.devices) do
    devices[#devices + 1] = records.get(room.key .. "\t" .. device.name).is_member and device or nil
  end
  for _, watcher in ipairs(watchers) do watcher(room.opening.room.name, devices) end
end

return M
