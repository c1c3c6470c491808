-- Loads a site's file.

local core = require("projector.core")
local errors = require("projector.base.errors")
local sites = require("projector.site")
local tasks = require("projector.task")

local M = {}

---Runs each Lua file in models/, by the order of their names. Editors' hidden files do not count.
---@param site projector.Site
local function load_models(site)
  local folder = site.folder == "." and "models" or site.folder .. "/models"
  if core.file_kind(folder) ~= "directory" then return end
  local files, problem = core.list_directory(folder)
  if not files then errors.raise("bad_value", ("cannot read %s: %s"):format(folder, problem)) end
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
---@return projector.Site
function M.load(path)
  local site = sites.new(path)
  if not path then return site end
  site.checks = {}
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
