-- A model as plain data, for `projector models` and for other programs.

local lookup = require("projector.device.lookup")
local values = require("projector.device.values")

local M = {}

local COPIED = { "name", "aliases", "code", "kind", "access", "group", "via", "destructive", "password", "note" }

---@class projector.ItemDescription
---@field name string
---@field aliases string[]
---@field kind projector.Kind
---@field access "r"|"w"|"rw"
---@field group string
---@field values? string[]
---@field min? integer
---@field max? integer
---@field via? string
---@field destructive? boolean
---@field password? boolean
---@field note? string

---@param item projector.Item
---@return projector.ItemDescription
function M.item(item)
  local description = {
    values = item.choices and values.names_of(item.choices),
    min = item.range and item.range[1],
    max = item.range and item.range[2],
  }
  for _, field in ipairs(COPIED) do
    description[field] = item[field]
  end
  return description
end

---@param model projector.Model
---@return table
function M.summary(model)
  return { id = model.id, name = model.name, protocol = model.protocol, network = model.network, serial = model.serial }
end

---@param model projector.Model
---@return table summary with `items` and `keys`
function M.whole(model)
  local description, flags, seen = M.summary(model), {}, {}
  local items = { M.item(lookup.POWER) }
  for _, item in ipairs(model.items) do
    items[#items + 1] = M.item(item)
    for _, flag in ipairs(item.faults and item.choices or {}) do
      if not seen[flag.name] then flags[#flags + 1], seen[flag.name] = flag.name, true end
    end
  end
  if flags[1] then
    table.insert(items, 2, M.item(lookup.FAULTS))
    items[2].values = flags
  end
  description.items, description.keys = items, values.names_of(model.keys)
  table.sort(description.keys)
  return description
end

return M
