-- What a remote key does to the held values. Its name tells, so a site's own keys act too:
--
--     hdmi1          an input            selects it
--     preset_game    an item and value   sets it
--     contrast_up    a number's step     steps it, up to the end of its range
--     gamma          an enum or switch   moves on to its next value
--
-- Any other key, such as those of the menu and the lens, changes nothing that a client can read.

local catalog = require("projector.emulator.catalog")
local names = require("projector.base.names")

local M = {}

local STEPS = { up = 1, down = -1 }
local MEANS = { input_select = "input", brightness_3d_low = "brightness_3d_standard" }

---@param model projector.Model
---@param name string
---@return projector.Item?
local function writable(model, name)
  local item = model.item[names.fold(name)]
  return item and item.access == "rw" and item or nil
end

---@param item projector.Item?
---@return boolean
local function has_choices(item)
  return item ~= nil and (item.kind == "enum" or item.kind == "switch")
end

---@param model projector.Model
---@param memory projector.emulator.Memory
---@param key string its name
---@return projector.Item? item the one that the key changes, if any
---@return any held its new value
function M.effect(model, memory, key)
  key = MEANS[key] or key
  local input = writable(model, "input")
  if has_choices(input) and catalog.find(input.choices, key) then key = "input_" .. key end

  local item = writable(model, key)
  if has_choices(item) then
    local _, position = catalog.choice(item, memory:get(item))
    return item, item.choices[(position or 0) % #item.choices + 1].wire
  end
  for position in key:gmatch("()_") do
    local suffix = key:sub(position + 1)
    item = writable(model, key:sub(1, position - 1))
    local choice = has_choices(item) and catalog.find(item.choices, suffix)
    if choice then return item, choice.wire end
    if item and item.kind == "int" and STEPS[suffix] then
      return item, math.max(item.range[1], math.min(item.range[2], memory:get(item) + STEPS[suffix]))
    end
  end
end

return M
