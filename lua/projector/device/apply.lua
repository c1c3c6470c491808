-- Many values at once: all are checked first, and those that differ are written in an order that cannot undo itself.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local owed = require("projector.device.owed")
local power = require("projector.device.power")
local read = require("projector.device.read")
local steps = require("projector.task.steps")
local values = require("projector.model.values")
local write = require("projector.device.write")

local M = {}

local UNLOCK, INPUT, PRESET, MODE, DETAIL, MUTE, LOCK = 1, 2, 3, 4, 100, 200, 201
local RANKS = { input = INPUT, preset = PRESET, picture_mute = MUTE }

---@class projector.Plan
---@field power? "on"|"off"|"toggle"
---@field [integer] { item: projector.Item, value: any, rank: integer }

---@param model projector.Model
---@param item projector.Item
---@param value any
---@return integer
local function rank_of(model, item, value)
  if item.name == "settings_lock" then return value == "off" and UNLOCK or LOCK end
  if RANKS[item.name] then return RANKS[item.name] end
  local rank = (item.kind == "enum" or item.kind == "switch") and MODE or DETAIL
  return item.after and math.max(rank, rank_of(model, model.item[names.fold(item.after)]) + 1) or rank
end

---@param model projector.Model
---@param plan projector.Plan
---@return projector.Plan
function M.sort(model, plan)
  for _, entry in ipairs(plan) do entry.rank = rank_of(model, entry.item, entry.value) end
  table.sort(plan, function(a, b)
    if a.rank ~= b.rank then return a.rank < b.rank end
    return a.item.name < b.item.name
  end)
  return plan
end

---Does no I/O.
---@param device projector.Device
---@param given any
---@return projector.Plan
function M.plan(device, given)
  local plan, spelling_of = {}, {}
  for _, name in ipairs(names.sorted(check.table(given, "what is applied"))) do
    local item = lookup.item(device, name, "w")
    local value = lookup.value(device, item, given[name], "w")
    if spelling_of[item.name] then
      errors.raise("bad_value", ("%s and %s are the same item"):format(spelling_of[item.name], name),
        { device = device.name, item = item.name })
    end
    spelling_of[item.name] = name
    if item == lookup.POWER then
      plan.power = value
    else
      plan[#plan + 1] = { item = item, value = value }
    end
  end
  return M.sort(device.definition, plan)
end

---@param device projector.Device
---@param item projector.Item
---@param value any
---@return table? step
local function step(device, item, value)
  return steps.begin(("%s: %s %s"):format(device.name, item.name, values.format(value)), device, item, value)
end

---@param item projector.Item
---@param value any
---@return projector.Deed
local function deed_of(item, value)
  return { text = ("%s\t%s"):format(item.name, values.format(value)), way = item == lookup.POWER and value or nil }
end

---@param device projector.Device
---@param item projector.Item
---@param value any
---@param options projector.WriteOptions
function M.write(device, item, value, options)
  owed.once(device, deed_of(item, value), function()
    local _ <close> = step(device, item, value)
    device.line.lock:hold(write.write, device, item, value, options)
  end)
end

---@param device projector.Device
---@param plan projector.Plan
---@param options projector.WriteOptions
local function write_all(device, plan, options)
  local is_on = false
  for _, entry in ipairs(plan) do
    local item, value = entry.item, entry.value
    owed.once(device, deed_of(item, value), function()
      local _ <close> = step(device, item, value)
      write.write(device, item, value, options, is_on, true)
      is_on = is_on or write.needs_power(item)
    end)
  end
end

---@param device projector.Device
---@param wanted "on"|"off"|"toggle"
---@param options projector.WriteOptions
---@return projector.Way
local function resolve(device, wanted, options)
  return wanted == "toggle" and owed.resolve_once(device, power.resolve_toggle, device, options.timeout) or wanted
end

---@param device projector.Device
---@param wanted "on"|"off"|"toggle"
---@param options projector.WriteOptions
function M.switch(device, wanted, options)
  wanted = resolve(device, wanted, options)
  owed.once(device, deed_of(lookup.POWER, wanted), function()
    local _ <close> = step(device, lookup.POWER, wanted)
    power.set(device, wanted, options)
  end)
end

---Whether it only unmutes and switches off a projector that is dark already. A closing scene must be safe to repeat.
---@param device projector.Device
---@param plan projector.Plan
---@param options projector.WriteOptions
---@return boolean
local function is_closed_already(device, plan, options)
  if plan.power ~= "off" or #plan ~= 1 or plan[1].item.name ~= "picture_mute" or plan[1].value then return false end
  local now = read.get(device, lookup.POWER, options.timeout)
  return now == "off" or now == "cooling"
end

---@param device projector.Device
---@param plan projector.Plan
---@param options projector.WriteOptions
function M.run(device, plan, options)
  local wanted = resolve(device, plan.power, options)
  -- The other values are for a projector that is being switched on.
  if plan.power == "toggle" and wanted == "off" then return M.switch(device, wanted, options) end
  if wanted == "on" then M.switch(device, wanted, options) end
  if plan[1] and not is_closed_already(device, plan, options) then
    device.line.lock:hold(write_all, device, plan, options)
  end
  if wanted == "off" then M.switch(device, wanted, options) end
end

return M
