-- Hands a site's texts to the C parsers, and raises what they refuse.

local calendar = require("projector.core.calendar")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

---@class projector.time.Place
---@field latitude? number degrees north
---@field longitude? number degrees east

local WORDS = {
  "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun",
  "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday", "weekdays", "weekends",
  "hourly", "daily", "weekly", "monthly", "quarterly", "yearly", "every", "noon", "midnight", "sunrise", "sunset",
  "dawn", "dusk", "first", "second", "third", "fourth", "last", "other", "month", "January", "February", "March",
  "April", "June", "July", "August", "September", "October", "November", "December",
}

---@param value any
---@param what string
---@param limit number
---@return number
local function degrees(value, what, limit)
  if type(value) == "number" and value >= -limit and value <= limit then return value end
  errors.raise("bad_value", ("%s must be degrees from -%d to %d, such as 52.52, not %s")
    :format(what, limit, limit, errors.show(value)))
end

---@param place? projector.time.Place
---@return number? latitude, number? longitude
local function coordinates(place)
  if place == nil or check.table(place, "the place").latitude == nil and place.longitude == nil then return nil end
  return degrees(place.latitude, "latitude", 90), degrees(place.longitude, "longitude", 180)
end

---@param word? string
---@return string
local function suggestion(word)
  local nearest = word and #word >= 3 and names.nearest(word, WORDS)
  return nearest and names.fold(nearest) ~= names.fold(word) and ("; did you mean %s?"):format(nearest) or ""
end

---@param parser function
---@return fun(text: any, what: string, place?: projector.time.Place, doubts?: string[]): any a text that may be meant
---otherwise adds to `doubts`
local function raising(parser)
  return function(text, what, place, doubts)
    local parsed, problem = parser(check.string(text, what), coordinates(place))
    if parsed and problem and doubts then
      doubts[#doubts + 1] = ("%s %s %s"):format(what, errors.show(text), problem)
    end
    return parsed or errors.raise("bad_value", ("%s %s: %s%s")
      :format(what, errors.show(text), problem.text, suggestion(problem.word)))
  end
end

---@type fun(text: any, what: string, place?: projector.time.Place, doubts?: string[]): projector.core.Expression
M.expression = raising(calendar.expression)

---@type fun(text: any, what: string, place?: projector.time.Place, doubts?: string[]): projector.core.Days
M.days = raising(calendar.days)

---@type fun(text: any, what: string, place?: projector.time.Place): projector.core.TimeOfDay
M.time_of_day = raising(calendar.time_of_day)

---One text or a list of them, as a list.
---@type fun(value: any, what: string): string[]
M.texts = check.list_of(check.string)

---The same, where an empty list would silently mean "never".
---@param value any
---@param what string
---@return string[]
function M.some_texts(value, what)
  local texts = M.texts(value, what)
  if #texts == 0 then errors.raise("bad_value", what .. " is an empty list, and so can never happen") end
  return texts
end

return M
