-- Who wants a projector polled, how often, and for which items. engine/device/poll.c does the polling.

local calls = require("projector.device.calls")
local lookup = require("projector.device.lookup")
local output = require("projector.task.output")
local sites = require("projector.site")
local slots = require("projector.device.slots")

local M = {}

local DEFAULT_SECONDS = 5
-- So many projectors of a large site are polled together. Fewer would cost more wake-ups, and more would hold the loop.
local BATCH_SIZE = 50
-- Besides the power and the faults.
local ALWAYS = { "input", "preset", "picture_mute", "lamp_hours" }

---A site's wish to have a line polled. The daemon's site and the scripts that it runs each have their own.
---@class projector.PollClaim
---@field site projector.Site
---@field device projector.Device

---@type table<projector.Line, projector.PollClaim[]> oldest first
local claims_of = {}
---@type table<projector.Site, table<projector.Device, string[]>> the items that a script watches on its site's devices
local guest_items = setmetatable({}, { __mode = "k" })

---@param line projector.Line
---@return projector.Device? the one whose model and options its polls follow
function M.device_of(line)
  return claims_of[line] and (line.owner or claims_of[line][1].device)
end

---@param device projector.Device
---@param list? string[]
local function choose(device, list)
  local line = device.line
  for _, name in ipairs(list or {}) do
    local item = lookup.match(device, name)
    local is_own = item and item ~= lookup.POWER and item ~= lookup.FAULTS
    if is_own and item.access ~= "w" and lookup.is_reachable(device, item) then
      local is_defined, slot = pcall(slots.of, line, item)
      if is_defined then line.core:set_polled(slot.index, true) else output.log(tostring(slot)) end
    end
  end
end

---Tells a line's device which items are wanted now.
---@param line projector.Line
function M.choose_items(line)
  local device = M.device_of(line)
  if not device or not line.core then return end
  slots.give_all_roles(line)
  for _, slot in ipairs(line.slot_at) do line.core:set_polled(slot.index, false) end
  choose(device, ALWAYS)
  for _, claim in ipairs(claims_of[line]) do
    choose(device, claim.device.watched)
    choose(device, (guest_items[claim.site] or {})[claim.device])
  end
end

---@param line projector.Line
---@param phase? number the share of a round that it waits first
function M.renew(line, phase)
  local device, period = M.device_of(line), math.huge
  for _, claim in ipairs(claims_of[line]) do period = math.min(period, claim.device.options.poll or DEFAULT_SECONDS) end
  local profile = calls.profile(device)
  line:connect(profile)
  line.name = device.name
  M.choose_items(line)
  -- The line may have heard the name for an earlier device.
  if device.inquiry and device.inquiry.name ~= line.told_name then line.on_name(line) end
  line.core:poll(profile, period, (phase or 0) * math.min(period, DEFAULT_SECONDS))
end

---Ends everybody's polling of a line.
---@param line projector.Line
function M.stop(line)
  claims_of[line] = nil
  if line.core then line.core:stop_polling() end
end

---@param line projector.Line
---@param site projector.Site
local function withdraw(line, site)
  local claims = claims_of[line] or {}
  local count = #claims
  for position = count, 1, -1 do
    if claims[position].site == site then table.remove(claims, position) end
  end
  if not claims[1] then M.stop(line) elseif #claims < count then M.renew(line) end
end

---Takes over from any other device that the site has for the same line.
---@param device projector.Device
---@param site? projector.Site the running task's, by default
---@param phase? number from `M.phase`
function M.start(device, site, phase)
  local line, claim = device.line, { device = device, site = site or sites.current() }
  if device.options.poll == false then return withdraw(line, claim.site) end
  local claims = {}
  for _, other in ipairs(claims_of[line] or {}) do claims[#claims + 1] = other.site ~= claim.site and other or nil end
  claims[#claims + 1] = claim
  claims_of[line] = claims
  line:adopt(device.protocol)
  M.renew(line, phase)
end

---Spreads the polls of a large site over their interval.
---@param position integer of a projector
---@param count integer of all
---@return number phase from 0 to 1
function M.phase(position, count)
  return (position - 1) // BATCH_SIZE / math.ceil(count / BATCH_SIZE)
end

---Ends the polling that only this site has asked for.
---@param site projector.Site
function M.leave(site)
  local claimed = {}
  for line in pairs(claims_of) do claimed[#claimed + 1] = line end
  table.sort(claimed, function(a, b) return a.address < b.address end)
  for _, line in ipairs(claimed) do withdraw(line, site) end
end

---Polls an item besides the usual ones.
---@param device projector.Device
---@param name string
---@param site? projector.Site that asks, if it may end before the device's own
function M.watch(device, name, site)
  local list = device.watched
  if site and site ~= device.site then
    guest_items[site] = guest_items[site] or {}
    list = guest_items[site][device] or {}
    guest_items[site][device] = list
  end
  for _, other in ipairs(list) do
    if other == name then return end
  end
  table.insert(list, name)
  M.choose_items(device.line)
end

return M
