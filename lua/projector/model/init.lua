-- The models that the engine knows: built in, or declared by a site. A built-in one is read when first asked for.

local core = require("projector.core")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local sites = require("projector.site")

local M = {}

---@type table<string, table> by id: each built-in table as written, with all that it inherits
local sources = {}
---@type table<string, projector.Model|false>
local built = {}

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

---@param typed string
---@param ids string[]
---@return string? id
local function pick(typed, ids)
  local folded, found = names.fold(typed), {}
  for _, id in ipairs(ids) do
    if names.fold(id) == folded then return id end
    if ends_in(id, folded) then found[#found + 1] = id end
  end
  if #found > 1 then
    errors.raise("unknown_model", ("model %s could be %s"):format(errors.show(typed), table.concat(found, " or ")))
  end
  return found[1]
end

---@type table<string, string> by folded name; only those that have been found, so it stays small
local built_in_ids = {}

---@param typed string
---@return string? id
local function pick_built_in(typed)
  local folded = names.fold(typed)
  built_in_ids[folded] = built_in_ids[folded] or pick(typed, core.built_in_models())
  return built_in_ids[folded]
end

---@param id string of a built-in model
---@return table
local function source_of(id)
  local function declare(own)
    local build = require("projector.model.build")
    sources[id] = build.inherit(own, own.extends and source_of(assert(pick_built_in(own.extends))))
  end
  if not sources[id] then core.load_model(id, { projector = { model = declare } })() end
  return sources[id]
end

---A site's whole id comes first. An end keeps the meaning that it has among the built-in models, so that declaring
---"my-hw50es" does not change what "hw50es" is.
---@param typed any
---@param asker? projector.DeclaredModel looks for what it extends, which is never itself
---@return string? id
---@return projector.DeclaredModel? declared nil for a built-in one
local function look_up(typed, asker)
  if type(typed) ~= "string" then return nil end
  local site = asker and asker.site or sites.current()
  local function find(id)
    local declared = site:find("model", id)
    if declared ~= asker then return declared end
    return asker and site.parent and site.parent:find("model", id)
  end
  local id = find(typed) and typed or built[typed] and typed or pick_built_in(typed)
  if not id then
    local ids = {}
    for _, declared in ipairs(site:all("model")) do ids[#ids + 1] = find(declared.name) and declared.name or nil end
    id = pick(typed, ids)
  end
  local declared = id and find(id)
  return declared and declared.name or id, declared
end

---@return string[] ids of the models that can be opened
function M.ids()
  local site, set = sites.current(), {}
  for _, id in ipairs(core.built_in_models()) do
    if not site:find("model", id) and not source_of(id).abstract then set[id] = true end
  end
  for _, declared in ipairs(site:all("model")) do
    if not declared.own.abstract then set[declared.name] = true end
  end
  return names.sorted(set)
end

---Every model that can be opened, by id.
---@return projector.Model[]
function M.all()
  local list = {}
  for position, id in ipairs(M.ids()) do list[position] = M.find(id) end
  return list
end

---The id that `typed` stands for, if there is one.
---@param typed any
---@return string?
function M.match(typed)
  return (look_up(typed))
end

---@param typed any
local function raise_unknown(typed)
  local site, known = sites.current(), {}
  for position, id in ipairs(M.ids()) do
    known[position] = not site:find("model", id) and id:match("[^-]*%d[^-]*$") or id
  end
  local text = tostring(typed)
  errors.raise("unknown_model", ("unknown model %s; %s")
    :format(errors.show(typed), names.advice(names.nearest(text, known) and text or text:match("[^- ]*$"), known)))
end

---@param typed any an id, or its end
---@return string id
function M.resolve(typed)
  return M.match(typed) or raise_unknown(typed)
end

---@param declared projector.DeclaredModel
---@return table source of the model that it extends
function M.parent_of(declared)
  local id, parent = look_up(declared.own.extends, declared)
  if not id then raise_unknown(declared.own.extends) end
  return parent and parent:complete().source or source_of(id)
end

---Runs while the program is compiled; its result is the module projector.model.built.ID.
---@param id string
---@return projector.Model|false model false if it is abstract
function M.build_built_in(id)
  return not source_of(id).abstract and require("projector.model.build").build(sources[id])
end

---@param typed any an id, or its end
---@return projector.Model
function M.find(typed)
  local id, declared = look_up(typed)
  if not id then raise_unknown(typed) end
  if not declared then built[id] = built[id] or require("projector.model.built." .. id) end
  if declared and declared:complete().source.abstract or not declared and not built[id] then
    errors.raise("unknown_model", ("the model %s is only there to be extended; see `projector models`"):format(id))
  end
  return declared and declared.model or built[id]
end

return M
