-- Reads the datagrams with which projectors make themselves known. Anybody can send one, so all that comes out is
-- short and valid UTF-8, and whatever does not fit gives nil.

local text = require("projector.base.text")

local M = {}

local SDAP_BYTES, SDAP_PROJECTOR = 50, 0x0A
-- Assumed: that later models append fields, and keep those that we read in their place.
local SDAP_BYTES_AT_MOST = 256
local SDAP_POWER = { [0] = "off", "warming", "warming", "on", "cooling", "cooling", "cooling", "cooling", "off" }
local VALUE_BYTES_AT_MOST = 64

---@class projector.Sighting what one datagram says
---@field method "sdap"|"amx"|"pjlink"
---@field id string tells two projectors at one address apart
---@field make? string
---@field product? string
---@field serial_number? integer
---@field mac_address? string
---@field location? string
---@field power? projector.Power
---@field community? string

---@param bytes? string
---@return string? nil if it is blank
local function tidy(bytes)
  local value = (bytes or ""):sub(1, VALUE_BYTES_AT_MOST):match("^ *([^\0]*)"):match("^.*[^ ]")
  if not value then return nil end
  -- A field of fixed size may end inside a character.
  local whole = value:gsub("[\xC2-\xF4][\x80-\xBF]?[\x80-\xBF]?$", "")
  return not utf8.len(value) and whole:find("[\x80-\xFF]") and utf8.len(whole) and whole or text.repair(value)
end

---@param spelling? string
---@return string?
local function mac_of(spelling)
  local digits = (spelling or ""):gsub("[:-]", ""):lower()
  return #digits == 12 and not digits:find("%X") and digits:gsub("..", ":%0"):sub(2) or nil
end

---Sony's announcement.
---@param datagram string
---@return projector.Sighting?
function M.sdap(datagram)
  if #datagram < SDAP_BYTES or #datagram > SDAP_BYTES_AT_MOST then return nil end
  local magic, version, category, community, name, serial_number, status, location =
    (">c2BBc4c12I4I2c24"):unpack(datagram)
  local product = tidy(name)
  if magic ~= "DA" or version == 0 or category ~= SDAP_PROJECTOR or community:find("%W") or not product then
    return nil
  end
  return {
    method = "sdap",
    id = product .. " " .. serial_number,
    make = "Sony",
    product = product,
    serial_number = serial_number,
    location = tidy(location),
    power = SDAP_POWER[status],
    community = community,
  }
end

---AMX's beacon, which amplifiers and screens send too.
---@param datagram string
---@return projector.Sighting?
function M.amx(datagram)
  if not datagram:find("^AMXB *<") then return nil end
  local fields = {}
  for key, value in datagram:gmatch("<([%w-]+)=([^<>]*)>") do
    fields[key:lower():gsub("^device%-", ""):gsub("^%-", "")] = tidy(value)
  end
  if not (fields.sdkclass or fields.uuid or fields.make or fields.model) then return nil end
  if fields.sdkclass and not fields.sdkclass:lower():find("projector", 1, true) then return nil end
  return {
    method = "amx",
    id = fields.uuid or fields.model or "",
    make = fields.make or fields.guid and fields.guid:upper():find("^EPSON") and "Epson" or nil,
    product = fields.model,
    mac_address = mac_of(fields.uuid),
  }
end

---The answer to a PJLink search, or the notice that a projector's network is ready.
---@param datagram string
---@return projector.Sighting?
function M.pjlink(datagram)
  local word, spelling = datagram:upper():match("^%%2(%u%u%u%u)=([%x:-]+)\r?\n?$")
  local mac_address = (word == "ACKN" or word == "LKUP") and mac_of(spelling)
  return mac_address and { method = "pjlink", id = mac_address, mac_address = mac_address } or nil
end

---Hides a community that is not the factory's, also in a datagram that is malformed.
---@param datagram string
---@return string
function M.mask(datagram)
  local community = datagram:sub(5, 8)
  if community == "SONY" or datagram:find("^AMXB") or datagram:find("^%%") then return datagram end
  return datagram:sub(1, 4) .. ("*"):rep(#community) .. datagram:sub(9)
end

return M
