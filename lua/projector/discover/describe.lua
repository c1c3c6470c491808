-- A projector that has been found, as text. What it has said about itself stays text, whatever its bytes.

local names = require("projector.base.names")
local text = require("projector.base.text")

local M = {}

local FACTORY_COMMUNITY = "SONY"

---@param value string
---@return string a Lua literal on one line
local function quote(value)
  local function escape(bytes) return (bytes:gsub(".", function(char) return ("\\x%02X"):format(char:byte()) end)) end
  local literal = value:gsub('["\\]', "\\%0"):gsub(utf8.len(value) and "\xC2[\x80-\x9F]" or "[\x80-\xFF]", escape)
  return '"' .. literal:gsub("%c", escape) .. '"'
end

---@param found projector.Found
---@return string
local function what_it_is(found)
  local make, product = found.make or "", found.product or ""
  local says_make = product:lower():find(make:lower(), 1, true) == 1
  local parts = {}
  local function add(part) parts[#parts + 1] = part ~= "" and part or nil end
  add(product == "" and make or says_make and product or make .. " " .. product)
  add(found.location and '"' .. found.location .. '"')
  add(found.serial_number and "serial number " .. found.serial_number)
  add(found.mac_address)
  add(found.power)
  add("found by " .. table.concat(found.methods, " and "))
  add(found.is_guess and "the protocol is a guess")
  add(found.model == "sony-generic" and "a Sony does not tell its model on a serial port, so name yours")
  return table.concat(parts, ", ")
end

---A name for a site file: its place if it tells one, or else its kind.
---@param found projector.Found
---@param taken table<string, true> folded; is added to
---@return string
function M.name(found, taken)
  local function slug(words)
    return (words or ""):lower():gsub("\xC2[\x80-\xA0]", " "):gsub("[^%w\x80-\xFF]+", "-"):match("^%-?(.*[^-])")
  end
  local stem = slug(found.location) or slug(found.product) or slug(found.model) or "projector"
  stem = stem:sub(1, (utf8.offset(stem, 25) or #stem + 1) - 1)
  local name, count = stem, 1
  while taken[names.fold(name)] do
    count = count + 1
    name = stem .. "-" .. count
  end
  taken[names.fold(name)] = true
  return name
end

---@param found projector.Found
---@return projector.DeviceOptions
function M.options(found)
  local needs_community = found.port:find("^sdcp:") and found.community ~= FACTORY_COMMUNITY
  return {
    name = found.name,
    model = found.model,
    port = found.port,
    community = needs_community and found.community or nil,
  }
end

---Starts with what other commands take as DEVICE.
---@param found projector.Found
---@return string
function M.line(found)
  return text.printable(("%s%s  %s%s"):format(found.model and found.model .. "@" or "", found.port, what_it_is(found),
    found.options.community and "; it has its own community, which --lua shows" or ""))
end

---@param found projector.Found
---@return string
function M.lua(found)
  local fields = {}
  for _, field in ipairs({ "name", "model", "port", "community" }) do
    fields[#fields + 1] = found.options[field] and ("%s = %s"):format(field, quote(found.options[field]))
  end
  return ("projector.open{ %s }  -- %s"):format(table.concat(fields, ", "), text.printable(what_it_is(found)))
end

---Without the community.
---@param found projector.Found
---@return table
function M.public(found)
  local copy = {}
  for field, value in pairs(found) do copy[field] = value end
  copy.needs_community, copy.community, copy.options = found.options.community and true, nil, nil
  return copy
end

return M
