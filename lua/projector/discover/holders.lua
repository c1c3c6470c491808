-- Whether another program is using a serial port. Ours lock it, but a login prompt or a terminal program may not.

local core = require("projector.core")

local M = {}

local LOCK_FILES = "/run/lock/LCK.."

---@param path string resolved
---@return boolean
local function has_lock_file(path)
  local file <close> = io.open(LOCK_FILES .. path:match("[^/]*$"))
  local process = file and (file:read(32) or ""):match("^%s*(%d+)")
  return process ~= nil and core.file_kind("/proc/" .. process) ~= nil
end

---Whoever has made a pseudo-terminal holds it open as its far end, not as a user.
---@param process string
---@param held table<string, true> is added to
local function add_held(process, held)
  local folder, own = "/proc/" .. process .. "/fd/", {}
  for _, descriptor in ipairs(core.list_directory(folder) or {}) do
    own[core.read_link(folder .. descriptor) or ""] = true
  end
  local makes_terminals = own["/dev/ptmx"] or own["/dev/pts/ptmx"]
  for path in pairs(own) do
    if path:find("^/dev/") and not (makes_terminals and path:find("^/dev/pts/")) then held[path] = true end
  end
end

---Looks once, at the processes that this user may look at.
---@return fun(path: string): boolean is_held for a resolved path
function M.survey()
  local held = {}
  for _, name in ipairs(core.list_directory("/proc") or {}) do
    if name:find("^%d+$") then add_held(name, held) end
  end
  return function(path) return held[path] or has_lock_file(path) end
end

return M
