-- projector.model: a site's own models. In a site file they may come in any order, so each is completed when it is
-- first used, or else when all is declared.

local build = require("projector.model.build")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local fit = require("projector.protocol.fit")
local models = require("projector.model")
local names = require("projector.base.names")
local sites = require("projector.site")
local tasks = require("projector.task")

local M = {}

local DEPTH_AT_MOST = 8
local ID_BYTES_AT_MOST = 100

---@class projector.DeclaredModel
---@field name string its id
---@field own table as written
---@field site projector.Site
---@field where? string
---@field source? table with all that it inherits, once it is complete
---@field model? projector.Model once it is complete, unless it is abstract
---@field package is_completing? boolean
local Declared = {}
Declared.__index = Declared

---A table that a reload has not changed gives the very same model, and so keeps its lines.
---@type table<string, projector.Model> by the spelling of its source
local editions = setmetatable({}, { __mode = "v" })
local edition_count = 0

---@param value any
---@return string equal for tables with equal contents
local function spell(value)
  if type(value) ~= "table" then return type(value) == "string" and ("%q"):format(value) or tostring(value) end
  local parts = {}
  for position, key in ipairs(names.sorted(value)) do parts[position] = spell(key) .. "=" .. spell(value[key]) end
  return "{" .. table.concat(parts, ",") .. "}"
end

---@param source table
---@return projector.Model
local function edition_of(source)
  local spelling = spell(source)
  local model = editions[spelling]
  if not model then
    model, edition_count = build.build(source), edition_count + 1
    model.edition, editions[spelling] = edition_count, model
  end
  return model
end

---The caller may use its table again, for the next model.
---@param value any
---@param depth integer
---@return any
local function copy(value, depth)
  if type(value) ~= "table" then return value end
  if depth > DEPTH_AT_MOST then errors.raise("bad_value", "a model's table must not contain itself") end
  local result = {}
  for key, field in pairs(value) do result[key] = copy(field, depth + 1) end
  return result
end

---Runs `fn`, and gives its error the model's name, and the line of the row at fault.
---@param id any
---@param where? string of the call that declares the model
---@param fn function
---@return any
local function blame(id, where, fn, ...)
  local ok, result = pcall(fn, ...)
  if ok then return result end
  if errors.is(result, "bad_value") or errors.is(result, "unknown_model") then
    if not result.model then
      result.model = type(id) == "string" and id or "without an id"
      result.message = ("model %s: %s"):format(result.model, result.message)
      result.where = where and require("projector.model.locate").row(where, result.path or {})
    end
    result.path = nil
  end
  error(result, 0)
end

---@param self projector.DeclaredModel
local function complete(self)
  self.is_completing = true
  local _ <close> = tasks.finally(function() self.is_completing = nil end)
  local own = self.own
  local source = build.inherit(own, own.extends and build.at({ "extends" }, models.parent_of, self))
  if source.abstract then
    build.check_rows(source)
  else
    local model = edition_of(source)
    fit.check(model, own)
    self.model = model
  end
  self.source = source
end

---@return projector.DeclaredModel self
function Declared:complete()
  if self.is_completing then
    errors.raise("bad_value", ("extends goes in a circle, as %s leads back to this model"):format(self.name))
  end
  if not self.source then blame(self.name, self.where, complete, self) end
  return self
end

---@param id any
local function check_id(id)
  if id == nil then errors.raise("bad_value", 'it needs an id, such as id = "acme-x100"') end
  if #id > ID_BYTES_AT_MOST or not id:find("^%w[%w_.+-]*$") then
    errors.raise("bad_value", ('the id %s must be letters, digits and hyphens, such as "acme-x100"; '
      .. "name may be any text"):format(errors.show(id)))
  end
end

---@param given any
---@return table own
local function read(given)
  local own = build.check_fields(copy(given, 1))
  build.at({ "id" }, check_id, own.id)
  return own
end

---@param given table
---@return string id
function M.declare(given)
  local site, where = sites.current(), errors.where()
  local own = blame(check.table(given, "the argument of projector.model").id, where, read, given)
  local declared = setmetatable({ name = own.id, own = own, site = site, where = where }, Declared)
  site:when_loaded(function() declared:complete() end)
  site:add("model", declared)
  return own.id
end

return M
