-- Reads records from a state on disk without opening it, for the commands that must change nothing.

local codec = require("projector.state.codec")
local core = require("projector.core")
local disks = require("projector.state.disk")

local M = {}

local WAIT_SECONDS = 5

---Waits for the disk. A damaged file is left as it is.
---@param directory? string
---@param prefixes string[]
---@return table<string, any> records whose keys begin with one of those; none if there is no state
---@return string? problem why the state could not be read
function M.records(directory, prefixes)
  local found = {}
  if not directory then return found end
  local disk = disks.new(directory, function() end, true)
  local kind, problem = core.file_kind(disk.path)
  if kind then
    local function keep(rows)
      for _, row in ipairs(rows) do found[tostring(row[1])] = codec.decode(tostring(row[2])) end
    end
    local is_read, failure = disk:call({ build = function(add)
      for _, prefix in ipairs(prefixes) do
        add({ "SELECT key, value FROM records WHERE instr(key, ?) = 1", prefix }, keep)
      end
    end }, WAIT_SECONDS)
    problem = not is_read and failure or nil
  elseif problem ~= "Permission denied" then
    problem = nil
  end
  if problem and problem:find("^it is damaged") then problem = "it is damaged" end
  return found, problem and ("cannot read %s: %s"):format(disk.path, problem)
end

return M
