-- Checks and completes a built-in model while the program is compiled, so that no start-up has to.
-- `embed` runs this in the source directory, with the path of every model's file.

local paths = { ... }
local ids = {}
for position, path in ipairs(paths) do ids[position] = path:match("([^/]+)%.lua$") end

-- All that the model's code needs of the engine.
package.path = "lua/?.lua;lua/?/init.lua"
package.loaded["projector.site"] = {}
package.loaded["projector.core"] = {
  built_in_models = function() return ids end,
  load_model = function(id, globals) return assert(loadfile("models/" .. id .. ".lua", "t", globals)) end,
}
local models = require("projector.model")
local names = require("projector.base.names")

---@param value any
---@param uses table<table, integer> is completed
---@return table<table, integer> uses
local function count_uses(value, uses)
  if type(value) ~= "table" then return uses end
  uses[value] = (uses[value] or 0) + 1
  for _, entry in pairs(uses[value] == 1 and value or {}) do count_uses(entry, uses) end
  return uses
end

---Lua that makes `root` anew. A table that it holds in several places is still one table.
---@param root any plain data
---@return string
local function serialize(root)
  local uses, references, lines = count_uses(root, {}), {}, { "local shared = {}" }
  local function spell(value)
    if type(value) ~= "table" then return ("%q"):format(value) end
    if references[value] then return references[value] end
    assert(not getmetatable(value), "a model holds only plain data")
    local parts = {}
    for position, key in ipairs(names.sorted(value)) do
      parts[position] = (key == position and "" or ("[%q]="):format(key)) .. spell(value[key])
    end
    local constructor = "{" .. table.concat(parts, ",") .. "}"
    if uses[value] == 1 then return constructor end
    references[value] = ("shared[%d]"):format(#lines)
    lines[#lines + 1] = references[value] .. " = " .. constructor
    return references[value]
  end
  local result = spell(root)
  return table.concat(lines, "\n") .. "\nreturn " .. result
end

---@param path string of one model's file
---@return string source of a module that returns the model, or false for an abstract one
return function(path)
  local ok, model = pcall(models.build_built_in, path:match("([^/]+)%.lua$"))
  if not ok then error(path .. ": " .. tostring(model), 0) end
  if model then model.source = nil end
  return serialize(model)
end
