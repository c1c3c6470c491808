-- The items that a line's device has been given to read, and what their answers mean.

local advice = require("projector.device.advice")
local commands = require("projector.device.commands")
local events = require("projector.site.events")
local known = require("projector.device.known")
local names = require("projector.base.names")
local text = require("projector.base.text")
local values = require("projector.model.values")

local M = {}

-- The meanings of engine/device/device.h.
local PHASES, LOW_POWER = { off = 1, warming = 2, on = 3, cooling = 4 }, 8
local ROLES = { input = "input", lamp_hours = "hours" }

---@class projector.Slot
---@field index integer the device's for it
---@field item projector.Item
---@field value any of its last answer

---@param item projector.Item
---@return projector.core.Role?
local function role_of(item)
  return item.access ~= "w" and (item.faults and "errors" or ROLES[item.name]) or nil
end

---@param line projector.Line
---@param item projector.Item
---@param role? projector.core.Role
---@return projector.Slot
local function define(line, item, role)
  local slot, reads = line.slots[item.name], item.access == "w" and {} or commands.reads(line, item)
  local index = line.core:define(slot and slot.index, reads, role, item.standby)
  slot = slot or { index = index, item = item, value = nil }
  slot.item, line.slots[item.name], line.slot_at[index] = item, slot, slot
  return slot
end

---@param line projector.Line is connected
---@param item projector.Item
---@return projector.Slot
function M.of(line, item)
  local slot = line.slots[item.name]
  if slot and (slot.item == item or item.is_by_code) then return slot end
  return define(line, item, role_of(item))
end

---Tells the device how to ask for the power.
---@param line projector.Line is connected
function M.give_roles(line)
  local model = line.model
  line.has_all_roles = nil
  define(line, model.item[names.fold(model.power.status)], "status")
  if line.name_item then define(line, line.name_item, "name") end
  if model.power.ready then define(line, model.item[names.fold(model.power.ready)], "ready") end
end

---@type table<projector.Model, projector.Item[]>
local items_with_roles = setmetatable({}, { __mode = "k" })

---Gives it the other items that it reads for itself, which it needs only once it has a status, or polls. One that a
---site's protocol cannot ask for is left out here, and fails when somebody wants it.
---@param line projector.Line is connected
function M.give_all_roles(line)
  if line.has_all_roles then return end
  local model, list = line.model, items_with_roles[line.model]
  if not list then
    list = {}
    for _, item in ipairs(model.items) do list[#list + 1] = role_of(item) and item or nil end
  end
  items_with_roles[model], line.has_all_roles = list, true
  for _, item in ipairs(list) do pcall(define, line, item, role_of(item)) end
end

---@param rules projector.PowerRules
---@param status string
---@return projector.Power?
function M.power_of(rules, status)
  for power, statuses in pairs(rules.states) do
    for position = 1, #statuses do
      if statuses[position] == status then return power end
    end
  end
end

---@param rules projector.PowerRules
---@param item projector.Item
---@param value any
---@return integer? nil for a status that the model does not know
local function meaning_of(rules, item, value)
  if item.name == rules.status then
    local status = values.format(value)
    local phase = PHASES[M.power_of(rules, status)]
    return phase and phase | (status == rules.low_power and LOW_POWER or 0)
  end
  if not item.faults then return value and 1 or 0 end
  local bits = 0
  for _, flag in ipairs(value) do
    for position, harmful in ipairs(advice.HARMFUL) do bits = bits | (flag == harmful and 1 << position - 1 or 0) end
  end
  return bits
end

---@param line projector.Line
---@param index integer
---@param is_value boolean it is to be the item's last known value
---@param answers string[]
---@return integer? meaning
---@return string? problem
---@return boolean? may_pass it is a value of the item all the same
function M.decode(line, index, is_value, answers)
  local slot, codec = line.slot_at[index], line.protocol.codec
  local item = slot.item
  local value = codec.decode(item, answers)
  if value == nil then
    return nil, ("%s: the answer %s is no value of it; check that the model is the right one")
      :format(item.name, (codec.show or text.hex)(answers[1]):sub(1, 120))
  end
  slot.value = value
  if is_value and not item.is_by_code then known.note(line, item.name, value) end
  if line.name_item and item.name == line.name_item.name then line:hear_name(value) end
  if item.name == line.model.power.status then M.give_all_roles(line) end
  local meaning = meaning_of(line.model.power, item, value)
  if meaning then return meaning end
  if is_value then return 0 end
  return nil, ("its power status is %s, which the model does not know"):format(values.format(value)), true
end

---@param line projector.Line
---@param answer string that nobody has waited for, so it may be anything
---@return integer? meaning
function M.status_in(line, answer)
  local rules = line.model.power
  local item = line.model.item[names.fold(rules.status)]
  local is_decoded, value = pcall(line.protocol.codec.decode, item, { answer })
  if is_decoded and value ~= nil then return meaning_of(rules, item, value) end
end

---One list from all of the model's items of errors that were answered.
---@param line projector.Line
---@return string[]
local function gather_faults(line)
  local flags, is_listed = {}, {}
  for _, item in ipairs(line.model.items) do
    local slot = item.faults and line.slots[item.name]
    local was_refused = not slot or select(3, line.core:inspect_item(slot.index))
    for _, flag in ipairs(not was_refused and slot.value or {}) do
      if not is_listed[flag] then flags[#flags + 1], is_listed[flag] = flag, true end
    end
  end
  return flags
end

---@param line projector.Line
---@param have_changed boolean
---@param is_blocked boolean
function M.hear_faults(line, have_changed, is_blocked)
  local flags, was_known, is_news = gather_faults(line), {}, false
  for _, flag in ipairs(line.knowledge.values.faults or {}) do was_known[flag] = true end
  for _, flag in ipairs(flags) do is_news = is_news or have_changed and not was_known[flag] end
  if have_changed then known.note(line, "faults", flags) end
  if not is_news and not is_blocked then return end
  local name = known.name_of(line)
  local has_flags = not is_blocked or line.place.projector:block() == "error"
  events.emit({ name = "fault", device = name, value = has_flags and known.copy(flags) or {},
    error = is_blocked and advice.blocked(line, name) or nil }, line)
end

return M
