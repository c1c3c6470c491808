-- One table of keys and encoded values, mirrored whole in memory: the site's store, or the engine's records.

local M = {}

---@class projector.state.Shelf: projector.state.Part
---@field values table<string, string>
---@field count integer
---@field size integer of all keys and values, in bytes
---@field private owed table<string, table> keys whose value in memory the disk lacks
local Shelf = {}
Shelf.__index = Shelf

---Changes memory alone.
---@param key string
---@param bytes string?
function Shelf:put(key, bytes)
  local before = self.values[key]
  if before then self.count, self.size = self.count - 1, self.size - #key - #before end
  if bytes then self.count, self.size = self.count + 1, self.size + #key + #bytes end
  self.values[key] = bytes
end

---Takes what the disk holds for a key, unless memory is ahead of it.
---@param key any
---@param bytes any
function Shelf:learn(key, bytes)
  if type(key) == "string" and not self.owed[key] then self:put(key, bytes and tostring(bytes) or nil) end
end

---Changes memory, and leaves the disk to the next `save`.
---@param key string
---@param bytes string?
function Shelf:owe(key, bytes)
  self:put(key, bytes)
  self.owed[key] = { overwrites = true }
end

---@param key string
---@return boolean
function Shelf:owes(key)
  return self.owed[key] ~= nil
end

---Adds the write of one key to a transaction. Memory follows once that is committed.
---@param add projector.state.Add
---@param key string
---@param bytes string?
function Shelf:write_through(add, key, bytes)
  add(self:statement(key, bytes, true), function()
    self.owed[key] = nil
    self:put(key, bytes)
  end)
end

---Adds the reading of one key to a transaction, since another process may have changed it.
---@param add projector.state.Add
---@param key string
function Shelf:refresh(add, key)
  add({ "SELECT value FROM " .. self.name .. " WHERE key = ?", key }, function(rows)
    self:learn(key, rows[1] and rows[1][1])
  end)
end

---An unchanged value touches no page, and so costs no write.
---@private
function Shelf:statement(key, bytes, overwrites)
  if not bytes then return { "DELETE FROM " .. self.name .. " WHERE key = ?", key } end
  local action = overwrites and "UPDATE SET value = excluded.value WHERE value IS NOT excluded.value" or "NOTHING"
  return { "INSERT INTO " .. self.name .. " VALUES (?, CAST(? AS BLOB)) ON CONFLICT (key) DO " .. action, key, bytes }
end

function Shelf:load(add)
  add({ "SELECT key, value FROM " .. self.name }, function(rows)
    for _, row in ipairs(rows) do self:learn(row[1], row[2]) end
  end)
end

function Shelf:is_behind()
  return next(self.owed) ~= nil
end

function Shelf:save(add)
  for key, debt in pairs(self.owed) do
    add(self:statement(key, self.values[key], debt.overwrites), function()
      if self.owed[key] == debt then self.owed[key] = nil end
    end)
  end
end

-- What another process has put in the new file meanwhile is newer than our copy.
function Shelf:restore()
  for key in pairs(self.values) do self.owed[key] = self.owed[key] or { overwrites = false } end
end

---@param name "store"|"records"
---@return projector.state.Shelf
function M.new(name)
  return setmetatable({ name = name, values = {}, owed = {}, count = 0, size = 0 }, Shelf)
end

return M
