-- Checks on the arguments and option tables of public functions.

local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

---@alias projector.Duration number|string seconds, or text such as "500ms", "90s", "1h30m", "7d"

local UNIT_SECONDS = { ms = 0.001, s = 1, sec = 1, m = 60, min = 60, h = 3600, d = 86400, w = 604800 }
UNIT_SECONDS.y, UNIT_SECONDS.year, UNIT_SECONDS.years = 365 * 86400, 365 * 86400, 365 * 86400
for unit, word in pairs({ ms = "millisecond", s = "second", m = "minute", h = "hour", d = "day", w = "week" }) do
  UNIT_SECONDS[word], UNIT_SECONDS[word .. "s"] = UNIT_SECONDS[unit], UNIT_SECONDS[unit]
end

-- Keeps every deadline well inside the clock's 64 bits of nanoseconds.
local LONGEST_SECONDS = 100 * 366 * 86400
local NAME_BYTES_AT_MOST = 100

---@param text string
---@return number?
local function parse_duration(text)
  if text:find("^%s*%d*%.?%d+%s*$") then return tonumber(text) end
  local total, position = nil, 1
  while position <= #text do
    local amount, unit, after = text:match("^%s*(%d*%.?%d+)%s*(%a+)%s*()", position)
    local seconds = unit and UNIT_SECONDS[unit:lower()]
    if not seconds then return nil end
    total, position = (total or 0) + tonumber(amount) * seconds, after
  end
  return total
end

---@param value any
---@param what string names the argument in the error
---@return number seconds
function M.duration(value, what)
  local seconds = value
  if type(value) == "string" then seconds = #value <= 64 and parse_duration(value) end
  if type(seconds) == "number" and seconds >= 0 and seconds <= LONGEST_SECONDS then return seconds end
  errors.raise("bad_value", ('%s must be a duration such as 5, "500ms", "90s" or "1h30m", not %s')
    :format(what, errors.show(value)))
end

---A duration that is longer than nothing.
---@param value any
---@param what string
---@return number seconds
function M.period(value, what)
  local seconds = M.duration(value, what)
  if seconds == 0 then errors.raise("bad_value", what .. " must be longer than 0") end
  return seconds
end

local SWITCH = { on = true, ["true"] = true, yes = true, off = false, ["false"] = false, no = false }

---Reads a boolean as people write it.
---@param value any
---@return boolean? nil if it is none
function M.to_boolean(value)
  if type(value) == "string" then return SWITCH[names.fold(value)] end
  if type(value) == "boolean" then return value end
end

---@param value any
---@param what string
---@return boolean
function M.boolean(value, what)
  local result = M.to_boolean(value)
  if result == nil then
    errors.raise("bad_value", ("%s must be true or false, not %s"):format(what, errors.show(value)))
  end
  return result
end

---Reads a whole number, also from decimal text.
---@param value any
---@return integer? nil if it is none
function M.to_integer(value)
  -- Without the frontier, a long run of zeros would take quadratic time.
  if type(value) == "string" then value = value:find("^%s*[+-]?%d+%f[%D]%.?0*%s*$") and tonumber(value) end
  return type(value) == "number" and math.tointeger(value) or nil
end

---@alias projector.Checker fun(value: any, what: string): any returns the value in its plain form, or raises

---@param low integer
---@param high integer
---@return projector.Checker
function M.integer(low, high)
  return function(value, what)
    local number = M.to_integer(value)
    if number and number >= low and number <= high then return number end
    errors.raise("bad_value", ("%s must be a whole number from %d to %d, not %s")
      :format(what, low, high, errors.show(value)))
  end
end

---@param ... string
---@return projector.Checker
function M.one_of(...)
  local allowed = { ... }
  return function(value, what)
    for _, choice in ipairs(allowed) do
      if type(value) == "string" and names.fold(value) == names.fold(choice) then return choice end
    end
    errors.raise("bad_value", ("%s cannot be %s; %s"):format(what, errors.show(value), names.advice(value, allowed)))
  end
end

---@param wanted type
---@param noun string
---@return projector.Checker
local function of_type(wanted, noun)
  return function(value, what)
    if type(value) == wanted then return value end
    errors.raise("bad_value", ("%s must be %s, not %s"):format(what, noun, errors.show(value)))
  end
end

M.string = of_type("string", "text")
M.table = of_type("table", "a table")
M.callable = of_type("function", "a function")

---@type projector.Checker
function M.any(value)
  return value
end

---Text that names something, and so is not blank.
---@type projector.Checker
function M.name(value, what)
  if not M.string(value, what):find("%S") then errors.raise("bad_value", what .. " must not be empty") end
  return value
end

---A name that is fit for a line of a log, a topic and a URL.
---@type projector.Checker
function M.plain_name(value, what)
  if #M.name(value, what) > NAME_BYTES_AT_MOST or value:find("%c") or not utf8.len(value) then
    errors.raise("bad_value", ("%s must be one line of at most %d bytes of UTF-8"):format(what, NAME_BYTES_AT_MOST))
  end
  return value
end

M.baud = M.integer(50, 4000000)
M.parity = M.one_of("none", "even", "odd")

---One entry or a list of them, as a list.
---@param checker projector.Checker
---@return projector.Checker
function M.list_of(checker)
  return function(value, what)
    if type(value) ~= "table" or getmetatable(value) then return { checker(value, what) } end
    local list = {}
    for index, key in ipairs(names.sorted(value)) do
      if key ~= index then
        errors.raise("bad_value", ("%s must be a plain list, but entry %d is missing"):format(what, index))
      end
      list[index] = checker(value[key], what)
    end
    return list
  end
end

---Checks each option with its checker. An unknown option is an error, so that no typing mistake passes.
---@param given any nil stands for no options
---@param checkers table<string, projector.Checker>
---@param what string names the call in errors
---@return table
function M.options(given, checkers, what)
  local options = {}
  if given == nil then return options end
  for _, key in ipairs(names.sorted(M.table(given, "the options of " .. what))) do
    local option = type(key) == "string" and not checkers[key] and key:lower():gsub("[ -]", "_") or key
    if not checkers[option] then
      errors.raise("bad_value", ("%s has no option %s; %s")
        :format(what, errors.show(key), names.advice(key, names.sorted(checkers))))
    end
    options[option] = checkers[option](given[key], option)
  end
  return options
end

---A table of options inside another.
---@param checkers table<string, projector.Checker>
---@return projector.Checker
function M.record(checkers)
  return function(value, what) return M.options(value, checkers, what) end
end

return M
