-- The ways to say how much a read takes from a stream.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local line = require("projector.gear.line")

local M = {}

-- A pattern that fails can take time in proportion to the square of this, and nothing can interrupt it.
local PATTERN_WINDOW = 2048

---@alias projector.ReadFormat
---| nil # whatever has come, or one datagram
---| integer # that many bytes
---| string # up to this delimiter, which is taken but not returned
---| {pattern: string} # up to the end of a match of this Lua pattern; gives its captures

---@class projector.gear.Reading
---@field cut? fun(bytes: string): integer?, table? how many bytes it takes, and the results; nil if more must come
---@field stand_in string what a rehearsal reads

local function by_count(count)
  return { stand_in = ("\0"):rep(count), cut = function(bytes)
    if #bytes >= count then return count, { bytes:sub(1, count) } end
  end }
end

local function by_delimiter(delimiter)
  if delimiter == "" then errors.raise("bad_value", "the delimiter must not be empty") end
  return { stand_in = "", cut = function(bytes)
    local first, last = bytes:find(delimiter, 1, true)
    if first then return last, { bytes:sub(1, first - 1) } end
  end }
end

local function by_pattern(pattern)
  local function cut(bytes)
    local found = { pcall(string.find, bytes, pattern, math.max(1, #bytes - PATTERN_WINDOW + 1)) }
    if not found[1] then errors.raise("bad_value", "the pattern is wrong: " .. tostring(found[2])) end
    if not found[2] then return nil end
    return found[3], found[4] and { table.unpack(found, 4) } or { bytes:sub(found[2], found[3]) }
  end
  cut("")
  return { stand_in = "", cut = cut }
end

---@param format projector.ReadFormat
---@return projector.gear.Reading
function M.parse(format)
  if format == nil then return { stand_in = "" } end
  if type(format) == "number" then return by_count(check.integer(1, line.INBOX_LIMIT)(format, "the count")) end
  if type(format) == "string" then return by_delimiter(format) end
  local pattern = type(format) == "table" and check.options(format, { pattern = check.string }, "read").pattern
  if not pattern then errors.raise("bad_value", 'read takes a count, a delimiter, { pattern = "..." } or nothing') end
  return by_pattern(pattern)
end

---Takes what a reading asks for out of an inbox.
---@param reading projector.gear.Reading
---@param inbox string[]
---@return table? results nil if more must come
function M.take(reading, inbox)
  if not inbox[1] then return nil end
  if not reading.cut then return { table.remove(inbox, 1) } end
  local count, results = reading.cut(table.concat(inbox))
  if not count then return nil end
  while inbox[1] and #inbox[1] <= count do count = count - #table.remove(inbox, 1) end
  inbox[1] = inbox[1] and inbox[1]:sub(count + 1)
  return results
end

return M
