-- Checks one row of a model's table, and completes what the row leaves unsaid.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

---@alias projector.Wire integer|string a number on a binary protocol, text on a text protocol
---@alias projector.Kind
---| "int" | "enum" | "switch" | "flags" | "text" | "mac" | "ipv4" | "rgb" | "gamma_curve" | "hhhhmm" | "action"

---@class projector.Choice one value of an enum, switch or action, one flag, or one remote key
---@field name string
---@field aliases string[]
---@field wire projector.Wire

---@class projector.Item
---@field name string
---@field aliases string[]
---@field code projector.Wire
---@field set_code? projector.Wire where writing has another code than reading
---@field kind projector.Kind
---@field access "r"|"w"|"rw"
---@field group string where it belongs in a menu
---@field range? [integer, integer] of an int, or of each number in an rgb or gamma curve
---@field format? string a text protocol's printf format for those numbers
---@field tolerance? integer by how much a number may differ from the one written, where it snaps to steps
---@field size? integer bytes on a binary protocol, where that is not 2
---@field choices? projector.Choice[] by rising wire value; a gamma curve's are its references
---@field via? string the only protocol that carries it
---@field after? string the mode that `apply` writes before it
---@field standby? boolean readable while the projector is off
---@field faults? boolean its flags are part of `faults`
---@field snapshot? boolean false keeps it out of snapshots
---@field destructive? boolean an action that needs `confirm`
---@field password? boolean an action whose last argument is a password
---@field verdict? boolean an action whose answer ends in 1 (done) or 0 (refused)
---@field note? string

---@type projector.Checker
local function wire(value, what)
  if math.type(value) == "integer" and value >= 0 or type(value) == "string" and value ~= "" then return value end
  errors.raise("bad_value", ("%s must be a whole number such as 0x0010, or text, not %s")
    :format(what, errors.show(value)), { path = { what } })
end

---Splits "name|alias|alias".
---@param spelling any
---@return string name
---@return string[] aliases
function M.split_name(spelling)
  if type(spelling) ~= "string" or not spelling:find("[^|%s]") then
    errors.raise("bad_value", ('%s is no name; write name = value, or ["2.2"] = value'):format(errors.show(spelling)))
  end
  if not spelling:find("|", 1, true) then return spelling, {} end
  local aliases = {}
  for name in spelling:gmatch("[^|]+") do aliases[#aliases + 1] = name end
  return table.remove(aliases, 1), aliases
end

---Files each entry under every name that finds it.
---@generic T: { name: string, aliases: string[] }
---@param entries T[]
---@return table<string, T>
function M.index(entries)
  local index = {}
  for _, entry in ipairs(entries) do
    for position = 0, #entry.aliases do
      local name = entry.aliases[position] or entry.name
      local folded = names.fold(name)
      if index[folded] and index[folded] ~= entry then
        errors.raise("bad_value", ("%s and %s count as the same name"):format(index[folded].name, name),
          { path = { entry.name } })
      end
      index[folded] = entry
    end
  end
  return index
end

---Turns { name = wire value } into a list.
---@param map any
---@param what string
---@return projector.Choice[]
function M.choices(map, what)
  local list = {}
  for spelling, value in pairs(check.table(map, what)) do
    local name, aliases = M.split_name(spelling)
    list[#list + 1] = { name = name, aliases = aliases, wire = wire(value, name) }
  end
  table.sort(list, function(a, b)
    if a.wire == b.wire then return a.name < b.name end
    if type(a.wire) ~= type(b.wire) then return type(a.wire) < type(b.wire) end
    return a.wire < b.wire
  end)
  return list
end

---@type projector.Checker
local function distinct_choices(map, what)
  local list = M.choices(map, what)
  if #list == 0 then errors.raise("bad_value", what .. " is empty") end
  for position = 2, #list do
    local first, second = list[position - 1], list[position]
    if first.wire == second.wire then
      errors.raise("bad_value", ('%s and %s have the same value; for an alias write ["%s|%s"]')
        :format(first.name, second.name, first.name, second.name))
    end
  end
  M.index(list)
  return list
end

---@type projector.Checker
local function range(value, what)
  local low, high = check.table(value, what)[1], value[2]
  if math.type(low) == "integer" and math.type(high) == "integer" and low <= high and #value == 2 then return value end
  errors.raise("bad_value", "range must be { lowest, highest }, two whole numbers")
end

---@type projector.Checker
local function format(value, what)
  if check.string(value, what):find("^%%%+?0?%d?[dxX]$") then return value end
  errors.raise("bad_value", 'format must be like "%d", "%+03d" or "%02X", not ' .. errors.show(value))
end

local KINDS = { "int", "enum", "switch", "flags", "text", "mac", "ipv4", "rgb", "gamma_curve", "hhhhmm", "action" }
local FIELDS = {
  code = wire,
  set_code = wire,
  kind = check.one_of(table.unpack(KINDS)),
  access = check.one_of("r", "w", "rw"),
  group = check.name,
  range = range,
  format = format,
  tolerance = check.integer(0, math.maxinteger),
  size = check.integer(1, 128),
  values = distinct_choices,
  flags = distinct_choices,
  via = check.name,
  after = check.name,
  standby = check.boolean,
  faults = check.boolean,
  snapshot = check.boolean,
  destructive = check.boolean,
  password = check.boolean,
  verdict = check.boolean,
  note = check.string,
}

local NEEDS = {
  int = { "range" }, rgb = { "range" }, gamma_curve = { "range", "values" }, enum = { "values" }, flags = { "flags" },
}
local ACCESS = { flags = "r", mac = "r", ipv4 = "r", hhhhmm = "r", action = "w" }

---@param spelling string the row's name, with any aliases
---@param row any
---@return projector.Item
function M.build(spelling, row)
  local item = check.options(check.table(row, "the row"), FIELDS, "an item")
  item.name, item.aliases = M.split_name(spelling)
  if not item.code then errors.raise("bad_value", "it needs a code") end
  item.kind = item.kind or item.values and "enum" or item.flags and "flags" or item.range and "int"
  if not item.kind then errors.raise("bad_value", 'it needs values, a range, flags or a kind such as "switch"') end
  for _, field in ipairs(NEEDS[item.kind] or {}) do
    if not item[field] then errors.raise("bad_value", ("the kind %s needs %s"):format(item.kind, field)) end
  end
  if item.kind == "switch" then
    local as_text = type(item.code) == "string"
    item.values = item.values or M.choices({ off = as_text and "0" or 0, on = as_text and "1" or 1 }, "values")
    local index = M.index(item.values)
    if not (index.on and index.off) then errors.raise("bad_value", "a switch needs the values on and off") end
  end
  if ACCESS[item.kind] and (item.access or ACCESS[item.kind]) ~= ACCESS[item.kind] then
    errors.raise("bad_value", ('the kind %s has access "%s"'):format(item.kind, ACCESS[item.kind]))
  end
  if item.faults and item.kind ~= "flags" then errors.raise("bad_value", "faults needs flags") end
  item.choices, item.values, item.flags = item.values or item.flags, nil, nil
  item.access = item.access or ACCESS[item.kind] or "rw"
  item.group = item.group or item.access == "r" and "status" or "picture"
  return item
end

return M
