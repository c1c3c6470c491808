-- The process's one time zone, which `os.date` and `os.time` follow too.

local calendar = require("projector.core.calendar")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

---The database's zones, by name. Empty if it is missing.
---@return string[]
local function known_zones()
  local zones = {}
  local file <close> = io.open(calendar.zone_directory() .. "/zone.tab")
  if not file then return zones end
  for line in file:lines() do zones[#zones + 1] = line:match("^%u%u\t%S+\t(%S+)") end
  zones[#zones + 1] = "UTC"
  return zones
end

---@param typed string
---@return string
local function advice(typed)
  local zones = known_zones()
  if #zones == 0 then return "the system has no zone database; install the package tzdata" end
  local cities, zone_of = {}, {}
  for index, zone in ipairs(zones) do
    cities[index] = zone:match("[^/]*$")
    zone_of[cities[index]] = zone
  end
  -- The city decides, as people often misplace or omit the region. An offset names no city.
  local city = not typed:find("%d") and names.nearest(typed:sub(-64):match("[^/]*$"), cities)
  local nearest = calendar.windows_zone(typed) or zone_of[city]
  return nearest and ("did you mean %s?"):format(nearest)
    or "write a region and a city, such as Europe/Berlin (timedatectl list-timezones shows them all)"
end

---Switches the zone. An unknown one raises, and changes nothing.
---@param name? string such as "Europe/Berlin"; nil is the system's zone
---@return string? previous the setting that undoes this call
function M.use(name)
  local _, previous = calendar.zone()
  if name ~= nil then check.string(name, "timezone") end
  if not calendar.use_zone(name) then
    errors.raise("bad_value", ("timezone %s is unknown; %s"):format(errors.show(name), advice(name)))
  end
  return previous
end

---@param text string such as "+5230" or "-0740023"
---@param digits integer of the degrees
---@return number degrees
local function read_angle(text, digits)
  local degrees, minutes = tonumber(text:sub(2, digits + 1)), tonumber(text:sub(digits + 2, digits + 3))
  return (text:find("^%-") and -1 or 1) * (degrees + minutes / 60)
end

---@return projector.time.Place? of the city that the zone in force is named after
function M.city()
  local file <close> = io.open(calendar.zone_directory() .. "/zone.tab")
  if not file then return nil end
  for line in file:lines() do
    local north, east, name = line:match("^%u%u\t([+-]%d%d%d%d+)([+-]%d%d%d%d%d+)\t(%S+)")
    if name == M.name() then return { latitude = read_angle(north, 2), longitude = read_angle(east, 3) } end
  end
  return nil
end

---The zone in force, also when it is the system's.
---@return string
function M.name()
  return (calendar.zone())
end

return M
