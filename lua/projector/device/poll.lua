-- Keeps what is known of a projector fresh, in the background.

local core = require("projector.core")
local events = require("projector.site.events")
local limits = require("projector.task.limits")
local output = require("projector.task.output")
local power = require("projector.device.power")
local power_state = require("projector.device.power_state")
local read = require("projector.device.read")
local sites = require("projector.site")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local DEFAULT_SECONDS = 5
local LAMP_HOURS_EVERY_SECONDS = 300
-- A wrong password is not tried in a loop.
local AFTER_DENIAL_SECONDS = 3600
-- So many projectors of a large site are polled together. Fewer would cost more wake-ups, and more would hold the loop.
local BATCH_SIZE = 50
local ALWAYS = { "faults", "input", "preset", "picture_mute", "lamp_hours" }

---Called as each round begins, for whoever would otherwise need a wake-up of its own.
---@type fun()?
local on_round

---@param watcher fun()
function M.watch_rounds(watcher)
  on_round = watcher
end

---A site's wish to have a line polled. The daemon's site and the scripts that it runs each have their own.
---@class projector.PollClaim
---@field site projector.Site
---@field device projector.Device

---@type table<projector.Line, projector.PollClaim[]> oldest first
local claims_of = {}
---@type table<projector.Site, table<projector.Device, string[]>> the items that a script watches on its site's devices
local guest_items = setmetatable({}, { __mode = "k" })

---@class projector.Line
---@field poller? projector.Task
---@field poll_error? string the last that was logged
---@field refused_in? projector.Power the power for which `unavailable` holds
---@field refused_on? string and the input
---@field unavailable? table<string, true> the items that it has refused in its present power and input

---@param device projector.Device
---@param name string
---@param reading projector.Reading
---@param call projector.Call is given its terms
---@return boolean false if the line is in trouble
local function poll_item(device, name, reading, call)
  local line, item = device.line, read.telling(device, name, reading)
  if reading.state ~= line.refused_in or line.known.input ~= line.refused_on then
    line.refused_in, line.refused_on, line.unavailable = reading.state, line.known.input, {}
  end
  if not item or line.unavailable[name] then return true end
  if name == "lamp_hours" and core.now() < (line.known_at[name] or -math.huge) + LAMP_HOURS_EVERY_SECONDS then
    return true
  end
  -- Where a refusal is silence, only the queue's retries can tell it from a lost answer.
  call.left, call.once = limits.request, not line.protocol.refuses_silently
  local _, failure = read.fetch(device, item, call)
  if failure and (failure.code == "not_applicable" or failure.cause == "rejected") then
    line.unavailable[name] = failure.cause ~= "later" or nil
    return true
  end
  return not failure
end

---@param line projector.Line
---@return boolean whether it may have more items than the usual ones
local function is_watched(line)
  for _, claim in ipairs(claims_of[line] or {}) do
    if claim.device.watched[1] or guest_items[claim.site] then return true end
  end
  return false
end

---@param line projector.Line
---@return string[]
local function items_of(line)
  if not is_watched(line) then return ALWAYS end
  local items, is_listed = {}, { power = true }
  local function add(list)
    for _, name in ipairs(list or {}) do
      if not is_listed[name] then items[#items + 1], is_listed[name] = name, true end
    end
  end
  add(ALWAYS)
  for _, claim in ipairs(claims_of[line] or {}) do
    add(claim.device.watched)
    add((guest_items[claim.site] or {})[claim.device])
  end
  return items
end

---@param line projector.Line
---@return number seconds the shortest that anybody asks for
local function period_of(line)
  local shortest
  for _, claim in ipairs(claims_of[line] or {}) do
    shortest = math.min(shortest or math.huge, claim.device.options.poll or DEFAULT_SECONDS)
  end
  return shortest or DEFAULT_SECONDS
end

---@param device projector.Device
---@return projector.Error? failure
local function poll_once(device)
  if power.is_waking(device) then return nil end
  local call = { left = limits.request, once = true, background = true }
  local reading, failure = power_state.look(device, call)
  if not reading then return failure end
  for _, name in ipairs(items_of(device.line)) do
    if not poll_item(device, name, reading, call) then return nil end
  end
end

---In a rehearsal, a power change does its own looking. One that has worked leaves nothing to poll for, unless a handler
---wants to hear of other items.
---@param line projector.Line
local function sit_out_power_changes(line)
  local wish = line.power.wish
  while wish and not wish.task.has_ended do
    wish.task:wait()
    if wish.task.failure or events.is_heard("change") then return end
    line:pause(0)
    wish = line.power.wish
  end
end

---@param line projector.Line
---@param phase number the share of a round that it waits first
local function poll(line, phase)
  if phase > 0 and not line.news then waiting.sleep(phase * math.min(period_of(line), DEFAULT_SECONDS)) end
  while true do
    if line.news then sit_out_power_changes(line) end
    local device, began = line.owner or claims_of[line][1].device, core.now()
    if on_round then on_round() end
    local ok, failure = pcall(poll_once, device)
    if not ok and tostring(failure) ~= line.poll_error then output.log(tostring(failure)) end
    line.poll_error = not ok and tostring(failure) or nil
    local every = period_of(line)
    line:rest(every)
    if ok and failure and failure.cause == "denied" then
      waiting.sleep(AFTER_DENIAL_SECONDS)
    elseif ok and failure then
      waiting.sleep(every)
    else
      line:pause(math.max(every - (core.now() - began), every / 10))
    end
  end
end

---Ends everybody's polling of a line.
---@param line projector.Line
function M.stop(line)
  claims_of[line] = nil
  if line.poller then line.poller:cancel() end
end

---@param line projector.Line
---@param site projector.Site
local function withdraw(line, site)
  local claims = claims_of[line] or {}
  for position = #claims, 1, -1 do
    if claims[position].site == site then table.remove(claims, position) end
  end
  if not claims[1] then M.stop(line) end
end

---Takes over from any other device that the site has for the same line.
---@param device projector.Device
---@param site? projector.Site the running task's, by default
---@param phase? number from `M.phase`
function M.start(device, site, phase)
  local line, claim = device.line, { device = device, site = site or sites.current() }
  if device.options.poll == false then return withdraw(line, claim.site) end
  local claims, before = { claim }, period_of(line)
  for _, other in ipairs(claims_of[line] or {}) do
    if other.site ~= claim.site then table.insert(claims, #claims, other) end
  end
  claims_of[line] = claims
  line:adopt(device.protocol)
  if line.poller and not line.poller.cancelled then
    if period_of(line) >= before then return end
    line.poller:cancel()
  end
  line.poller = tasks.start(poll, { name = "the poll of " .. device.name, background = true }, line, phase or 0)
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

---@param line projector.Line
---@return boolean
function M.is_on(line)
  return claims_of[line] ~= nil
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
end

return M
