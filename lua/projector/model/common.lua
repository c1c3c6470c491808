-- The two items that the engine makes of every model's own.

local M = {}

---@param name string
---@return projector.Choice
local function state(name)
  return { name = name, aliases = {}, wire = name }
end

M.POWER = {
  name = "power", aliases = {}, kind = "enum", access = "rw", group = "status", standby = true, snapshot = false,
  choices = { state("off"), state("warming"), state("on"), state("cooling") },
}
M.FAULTS = { name = "faults", aliases = {}, kind = "flags", access = "r", group = "status", standby = true }

return M
