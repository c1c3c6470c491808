-- The models that the engine knows: built in, or defined by a site. A built-in one is read when first asked for.

local build = require("projector.model.build")
local core = require("projector.core")
local errors = require("projector.errors")
local names = require("projector.names")

local M = {}

---@type table<string, table> by id: each table as written, with all that it inherits
local sources = {}
---@type table<string, projector.Model>
local built = {}

---@return string[]
local function ids()
  local set = {}
  for _, id in ipairs(core.built_in_models()) do set[id] = true end
  for id in pairs(sources) do set[id] = true end
  return names.sorted(set)
end

---Whether `typed` is `id` or its end, from a hyphen on.
---@param id string
---@param typed string folded
---@return boolean
local function ends_in(id, typed)
  for position in ("-" .. id):gmatch("()%-") do
    if names.fold(id:sub(position)) == typed then return true end
  end
  return false
end

local source_of

---@param own table
---@return table source
local function inherit(own)
  return build.inherit(own, own.extends ~= nil and source_of(M.resolve(own.extends)) or nil)
end

---@param id string
---@return table
function source_of(id)
  if not sources[id] then
    core.load_model(id, { projector = { model = function(own) sources[id] = inherit(own) end } })()
  end
  return sources[id]
end

---Every model that can be opened, by id.
---@return projector.Model[]
function M.all()
  local list = {}
  for _, id in ipairs(ids()) do
    if not source_of(id).abstract then list[#list + 1] = M.find(id) end
  end
  return list
end

---The id that `typed` stands for, if there is one.
---@param typed any
---@return string?
function M.match(typed)
  if type(typed) ~= "string" then return nil end
  local folded, found = names.fold(typed), {}
  for _, id in ipairs(ids()) do
    if names.fold(id) == folded then return id end
    if ends_in(id, folded) then found[#found + 1] = id end
  end
  if #found > 1 then
    errors.raise("unknown_model", ("model %s could be %s"):format(errors.show(typed), table.concat(found, " or ")))
  end
  return found[1]
end

---@param typed any
local function raise_unknown(typed)
  local known = {}
  for _, model in ipairs(M.all()) do known[#known + 1] = model.id:match("[^-]*%d[^-]*$") or model.id end
  local ending = tostring(typed):match("[^- ]*$")
  errors.raise("unknown_model", ("unknown model %s; %s"):format(errors.show(typed), names.advice(ending, known)))
end

---@param typed any an id, or its end
---@return string id
function M.resolve(typed)
  return M.match(typed) or raise_unknown(typed)
end

---@param typed any an id, or its end
---@return projector.Model
function M.find(typed)
  local id = built[typed] and typed or M.resolve(typed)
  if source_of(id).abstract then raise_unknown(typed) end
  built[id] = built[id] or build.build(sources[id])
  return built[id]
end

return M
