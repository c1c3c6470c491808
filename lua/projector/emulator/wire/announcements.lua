-- The datagrams with which an emulated projector makes itself known.

local catalog = require("projector.emulator.catalog")
local memory = require("projector.emulator.memory")

local M = {}

local POWER_UNKNOWN = 0xFFFF
-- For a model that has no such item. The address is from the range for documentation.
local FALLBACKS = { serial_number = 1000001, mac_address = "00:00:5e:00:53:01", location = "" }

---@param unit projector.emulator.Unit
---@param name string
---@return any
local function fact(unit, name)
  local item = catalog.find(unit.model.items, name)
  return item and memory.export(item, unit:value(item)) or FALLBACKS[name]
end

---@param unit projector.emulator.Unit
---@return string
local function product(unit)
  return fact(unit, "model_name") or unit.model.name:match("(%S+)%s*$")
end

---@param value string
---@param size integer
---@return string
local function padded(value, size)
  return (value .. ("\0"):rep(size)):sub(1, size)
end

---@param unit projector.emulator.Unit
---@return string
function M.sdap(unit)
  local name, status = product(unit), unit:value(catalog.find(unit.model.items, unit.model.power.status))
  if unit.faults:strikes("short_name") then name = name:gsub("ES$", "") end
  return table.concat({
    "\x44\x41\x01\x0A",
    unit.options.community,
    padded(name, 12),
    string.pack(">I4", math.tointeger(tonumber(fact(unit, "serial_number"))) or FALLBACKS.serial_number),
    string.pack(">I2", math.type(status) == "integer" and status or POWER_UNKNOWN),
    padded(fact(unit, "location"), 24),
  })
end

---@param unit projector.emulator.Unit
---@return string
function M.amx(unit)
  local make, uuid = unit.model.name:match("%S+"), fact(unit, "mac_address"):gsub("%X", ""):upper()
  -- An Epson names neither make nor model.
  local names = make == "Epson" and "<-GUID=EPSON_EMP001>" or ("<-Make=%s><-Model=%s>"):format(make, product(unit))
  return ("AMXB<-UUID=%s><-SDKClass=VideoProjector>%s<-Revision=1.0.0>\r"):format(uuid, names)
end

---@param unit projector.emulator.Unit
---@param datagram string
---@return string? answer if it is a search
function M.pjlink(unit, datagram)
  return datagram:upper() == "%2SRCH\r" and "%2ACKN=" .. fact(unit, "mac_address") .. "\r" or nil
end

return M
