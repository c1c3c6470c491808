-- The last good copy of each calendar: a file in the folder calendars/ of the state.

local core = require("projector.core")
local files = require("projector.state.files")
local places = require("projector.host.places")

local M = {}

local lane = files.lane()
---@type string?
local owned

---Only the daemon writes copies. Any other process reads those of its site's state.
---@param directory? string of the state
function M.own(directory)
  owned = directory
end

---@return string?
local function folder()
  local directory = owned or places.find_state()
  return directory and directory .. "/calendars"
end

---@param id string
---@param limit integer
---@param is_at_once? boolean it must not wait
---@return string? bytes
function M.read(id, limit, is_at_once)
  local path = folder() and folder() .. "/" .. id
  if not path or is_at_once then return path and files.read_at_once(path, limit) end
  return (select(3, lane:read(path, limit)))
end

---@param id string
---@param bytes string
---@return string? problem
function M.write(id, bytes)
  return owned and lane:replace(folder() .. "/" .. id, bytes)
end

---@param is_kept table<string, any> by id
function M.keep_only(is_kept)
  for _, name in ipairs(owned and core.list_directory(folder()) or {}) do
    if not is_kept[name] then os.remove(folder() .. "/" .. name) end
  end
end

return M
