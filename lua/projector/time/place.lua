-- Whether a site's latitude and longitude fit its time zone.

local calendar = require("projector.core.calendar")
local zone = require("projector.time.zone")

local M = {}

-- Wide zones have towns this far from the city that they are named after, and further.
local NEAR_DEGREES = 12
-- For a zone with no city: how far the sun may be from the clock.
local FAR_HOURS, NEAR_HOURS = 4, 2

---@param a projector.time.Place
---@param b projector.time.Place
---@return number degrees along the earth's surface
local function distance(a, b)
  local from, to = math.rad(a.latitude), math.rad(b.latitude)
  local cosine = math.sin(from) * math.sin(to)
    + math.cos(from) * math.cos(to) * math.cos(math.rad(a.longitude - b.longitude))
  return math.deg(math.acos(math.min(1, cosine)))
end

---@param given projector.time.Place
---@param city projector.time.Place
---@return projector.time.Place? what a wrong sign, or a swap, would have made into `given`
local function meant_near(given, city)
  local north, east = given.latitude, given.longitude
  local best, least = nil, distance(given, city) / 3
  if distance(given, city) < NEAR_DEGREES then return nil end
  for _, pair in ipairs({ { north, -east }, { -north, east }, { -north, -east }, { east, north } }) do
    local other = { latitude = pair[1], longitude = pair[2] }
    if math.abs(other.latitude) <= 90 and distance(other, city) < least then
      best, least = other, distance(other, city)
    end
  end
  return best
end

---@param given projector.time.Place
---@param now number
---@return projector.time.Place?
local function meant_by_clock(given, now)
  local function hours_off(longitude)
    return math.abs(((calendar.wall(now) - now) / 3600 - longitude / 15 + 12) % 24 - 12)
  end
  local is_flipped = hours_off(given.longitude) > FAR_HOURS and hours_off(-given.longitude) < NEAR_HOURS
  return is_flipped and { latitude = given.latitude, longitude = -given.longitude } or nil
end

---@param given projector.time.Place
---@param now number
---@return string? doubt
function M.doubt(given, now)
  local city = zone.city()
  local meant = city and meant_near(given, city) or not city and meant_by_clock(given, now)
  return meant and ("latitude = %g, longitude = %g is far from the zone %s, so the sun's times are another place's; "
    .. "west and south are negative, as in latitude = %g, longitude = %g")
    :format(given.latitude, given.longitude, zone.name(), meant.latitude, meant.longitude) or nil
end

return M
