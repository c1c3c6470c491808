-- projector.store: values that a site keeps across restarts.

local check = require("projector.base.check")
local codec = require("projector.state.codec")
local errors = require("projector.base.errors")
local state = require("projector.state")
local tasks = require("projector.task")

local M = {}

local KEY_COUNT_LIMIT = 10000
local TOTAL_SIZE_LIMIT = 16 * 1024 * 1024
local READ_SECONDS = 5
local WRITE_SECONDS = 30

local function name_of(key)
  return "the stored value " .. errors.show(key)
end

local function check_room(shelf, key, bytes)
  local before = shelf.values[key]
  if not before and shelf.count >= KEY_COUNT_LIMIT then
    errors.raise("limit", ("the store holds %d keys already; set some to nil"):format(KEY_COUNT_LIMIT))
  end
  local growth = before and #bytes - #before or #key + #bytes
  if growth > 0 and shelf.size + growth > TOTAL_SIZE_LIMIT then
    errors.raise("limit", ("the store would grow beyond %d bytes; set some keys to nil"):format(TOTAL_SIZE_LIMIT))
  end
end

---Returns a copy of what was stored, by this process or another.
---@param key string
---@return any value nil if there is none
function M.get(key)
  state.check_key(check.string(key, "the key"))
  local parts = state.parts()
  local shelf, keeper = parts.store, parts.keeper
  if keeper and not (keeper.is_slow and keeper.is_loaded) then
    local done, problem = keeper:call({ build = function(add) shelf:refresh(add, key) end }, READ_SECONDS)
    if not (done or keeper.is_loaded or shelf.values[key]) then
      errors.raise("unreachable", ("cannot read %s from %s: %s"):format(errors.show(key), keeper.disk.path, problem))
    end
  end
  -- A write under way counts already, so that two tasks which each get, add and set lose nothing.
  local bytes = shelf.values[key]
  if parts.writing[key] then bytes = parts.writing[key].bytes end
  if not bytes then return nil end
  local value = codec.decode(bytes)
  if value == nil then errors.raise("bad_value", name_of(key) .. " is damaged; set it anew") end
  return value
end

---Returns once the value is safe on disk, and raises if it is not.
---@param key string
---@param value any a boolean, a number, a string or a plain table of these; nil deletes
function M.set(key, value)
  state.check_key(check.string(key, "the key"))
  local bytes = value ~= nil and codec.encode(value, name_of(key)) or nil
  local parts = state.parts()
  local shelf, keeper, writing = parts.store, parts.keeper, parts.writing
  if bytes then check_room(shelf, key, bytes) end
  if not keeper then return shelf:put(key, bytes) end

  local job = { writes = true, bytes = bytes, build = function(add) shelf:write_through(add, key, bytes) end }
  writing[key] = job
  local _ <close> = tasks.finally(function()
    if writing[key] == job then writing[key] = nil end
  end)
  local done, problem = keeper:call(job, WRITE_SECONDS)
  if done then return end
  errors.raise(job.outcome == "busy" and "busy" or job.outcome and "not_applied" or "timeout",
    ("cannot store %s in %s: %s"):format(errors.show(key), keeper.disk.path, problem))
end

return M
