-- Where this machine keeps a site's file and its state.

local core = require("projector.core")
local names = require("projector.base.names")

local M = {}

M.SYSTEM_PATH = "/etc/projector/site.lua"
M.SYSTEM_STATE = "/var/lib/projector"

---The process's --site and --state.
---@type { site?: string, state?: string }
local chosen = {}

---@param options { site?: string, state?: string }
function M.choose(options)
  chosen = options
end

---@param name string
---@return string? nil if it is empty too
function M.environment(name)
  local value = os.getenv(name)
  return value ~= "" and value or nil
end

---@param given? string from the command line
---@return string? path nil if there is no site
function M.find_site(given)
  given = given or M.environment("PROJECTOR_SITE")
  if given then return core.file_kind(given) == "directory" and given:gsub("/*$", "/site.lua", 1) or given end
  local home = M.environment("HOME")
  local configuration = M.environment("XDG_CONFIG_HOME") or home and home .. "/.config"
  for _, path in ipairs({ "site.lua", (configuration or "/nonexistent") .. "/projector/site.lua", M.SYSTEM_PATH }) do
    if core.file_kind(path) then return path end
  end
end

---@return string? directory where this user's state is kept, if there is a home
function M.state_home()
  local home = M.environment("HOME")
  local base = M.environment("XDG_STATE_HOME") or home and home .. "/.local/state"
  return base and base .. "/projector"
end

---@return string? directory nil if there is no site
function M.find_state()
  if chosen.state then return chosen.state end
  local path = M.find_site(chosen.site)
  if not path then return nil end
  -- By its folder's real path and its own name, so that the file may be a link that is moved on, or missing just now.
  local folder, name = path:match("^(.-)/?([^/]*)$")
  folder = core.real_path(folder ~= "" and folder or path:find("^/") and "/" or ".") or folder
  if folder .. "/" .. name == M.SYSTEM_PATH then return M.SYSTEM_STATE end
  local base, label = M.state_home(), folder:match("[^/]*$"):sub(1, 32):gsub("[^%w_-]", "_")
  return base and ("%s/%s-%s"):format(base, label, names.digest(folder .. "/" .. name):sub(-10))
end

---With its parents. Whoever uses it next tells of a failure.
---@param path string
---@param mode? string in octal digits; "750" by default
function M.make_directory(path, mode)
  for position in (path .. "/"):gmatch("[^/]()/") do
    core.make_directory(path:sub(1, position - 1), tonumber(mode or "750", 8))
  end
end

return M
