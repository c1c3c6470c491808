-- A model as plain data and in words, for `projector models` and for other programs.

local common = require("projector.model.common")
local values = require("projector.model.values")

local M = {}

local ACCESS = { r = "get", w = "set", rw = "get set" }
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
  local items = { M.item(common.POWER) }
  for _, item in ipairs(model.items) do
    items[#items + 1] = M.item(item)
    for _, flag in ipairs(item.faults and item.choices or {}) do
      if not seen[flag.name] then flags[#flags + 1], seen[flag.name] = flag.name, true end
    end
  end
  if flags[1] then
    table.insert(items, 2, M.item(common.FAULTS))
    items[2].values = flags
  end
  description.items, description.keys = items, values.names_of(model.keys)
  table.sort(description.keys)
  return description
end

---@param model projector.Model
---@return string
function M.ports_text(model)
  local serial, ports = model.serial, {}
  if serial then ports[1] = ("serial (%d 8%s1), tcp://"):format(serial.baud, serial.parity:sub(1, 1):upper()) end
  for _, scheme in ipairs(model.network) do ports[#ports + 1] = scheme .. "://" end
  return ports[1] and table.concat(ports, ", ") or "tcp://"
end

---@return string? nil for an action that takes no value
local function allowed_text(item)
  local range = item.min and ("%d to %d"):format(item.min, item.max)
  local choices = item.values and table.concat(item.values, ", ")
  if item.kind == "rgb" then return "red,green,blue, each " .. range end
  if item.kind == "gamma_curve" then return ("COLOUR=reference,high,mid,low: %s; %s"):format(choices, range) end
  if item.kind == "flags" then return "any of " .. choices end
  if choices or range then return choices or range end
  if item.kind == "hhhhmm" then return "hours" end
  return item.kind ~= "action" and item.kind or nil
end

---@param item projector.ItemDescription
---@return string
function M.values_text(item)
  local parts = { allowed_text(item) }
  parts[#parts + 1] = item.password and "a password" or nil
  parts[#parts + 1] = item.destructive and "needs --confirm" or nil
  parts[#parts + 1] = item.via and ("only over %s://"):format(item.via)
  parts[#parts + 1] = item.note
  return table.concat(parts, "; ")
end

---@param item projector.ItemDescription
---@return string the commands that take it
function M.use_text(item)
  return item.kind == "action" and "action" or ACCESS[item.access]
end

return M
