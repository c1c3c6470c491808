-- `os.date` and `os.time` for 2038 and after, where Lua's own fail if it was built with a time_t of 32 bits.

local core = require("projector.core")

local M = {}

local FIELDS = { "year", "month", "day", "hour", "min", "sec", "wday", "yday" }

---@param format string
---@param seconds integer
---@return string|osdate
function M.date(format, seconds)
  local mark, rest = format:match("^(!?)(.*)$")
  if rest ~= "*t" then return (core.format_time(rest, seconds, mark == "!")) end
  local numbers, is_summer = core.format_time("%Y %m %d %H %M %S %w %j", seconds, mark == "!")
  local date, next_number = { isdst = is_summer }, numbers:gmatch("%d+")
  for _, name in ipairs(FIELDS) do date[name] = tonumber(next_number()) end
  date.wday = date.wday + 1
  return date
end

---Like Lua's own, it brings the fields into their ranges.
---@param date osdateparam
---@return integer
function M.time(date)
  local seconds = core.make_time(date.year, date.month, date.day, date.hour or 12, date.min or 0, date.sec or 0,
    date.isdst)
  for name, value in pairs(M.date("*t", seconds)) do date[name] = value end
  return seconds
end

return M
