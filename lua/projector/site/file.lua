-- Loads a site's file.

local core = require("projector.core")
local errors = require("projector.base.errors")
local sites = require("projector.site")
local tasks = require("projector.task")

local M = {}

---@param site projector.Site
---@param folder string
---@return string[]
local function list_models(site, folder)
  local files = {}
  for name in pairs(site.copy or {}) do files[#files + 1] = name:match("^models/([^/]*)$") end
  if site.copy or core.file_kind(folder) ~= "directory" then return files end
  local found, problem = core.list_directory(folder)
  return found or errors.raise("bad_value", ("cannot read %s: %s"):format(folder, problem))
end

---Runs each Lua file in models/, by the order of their names. Editors' hidden files do not count.
---@param site projector.Site
local function load_models(site)
  local folder = site.folder == "." and "models" or site.folder .. "/models"
  local files = list_models(site, folder)
  table.sort(files)
  for _, name in ipairs(files) do
    if name:lower():find("^[^.].*%.lua$") then
      local path = folder .. "/" .. name
      local returned = require("projector.site.script").load(site, path)()
      if type(returned) == "table" and (returned.id or returned.extends) then
        errors.raise("bad_value", "it returns a table; write projector.model{ … } instead", { where = path })
      end
    end
  end
end

---Changes nothing but the site that it returns, so that a broken file leaves the engine as it was.
---@param path? string nil gives an empty site
---@param copy? table<string, string> texts to take in the place of its files
---@return projector.Site
function M.load(path, copy)
  local site = sites.new(path)
  if not path then return site end
  site.checks, site.copy = {}, copy
  local task = tasks.start(function()
    local chunk = require("projector.site.script").load(site, path)
    load_models(site)
    chunk()
    for _, check in ipairs(site.checks) do check() end
  end, { name = "the site file " .. path, context = tasks.derive({ site = site }) })
  if not pcall(task.share, task) then
    task.failure.is_in_site = true
    errors.raise_copy(task.failure)
  end
  site.checks = nil
  return site
end

return M
