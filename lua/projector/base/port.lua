-- The address of a projector or of other gear, as users write it.

local errors = require("projector.base.errors")
local percent_decode = require("projector.base.text").percent_decode

local M = {}

local TEXT_BYTES_AT_MOST = 1024
local FORMS = "write a path such as /dev/ttyUSB0, tcp://host:port, sdcp://host or emulator"

---@class projector.Port
---@field scheme string "serial", "emulator", or what comes before "://"
---@field text string without its options, which may hold a secret
---@field query string those options
---@field path? string
---@field host? string
---@field number? integer
---@field options table<string, string|string[]> a repeated one is a list

---@param text string
---@param problem string
local function refuse(text, problem)
  errors.raise("bad_value", ("the port %s %s"):format(errors.show(text), problem))
end

---@param port projector.Port
---@param query string
local function read_options(port, query)
  for pair in query:gmatch("[^&]+") do
    local name, value = pair:match("^([%w_-]+)=(.*)$")
    if not name then refuse(port.text, "has an option that is not name=value; write & in a value as %26") end
    name, value = name:lower():gsub("-", "_"), percent_decode(value)
    local earlier = port.options[name]
    if type(earlier) == "string" then earlier = { earlier } end
    if earlier then table.insert(earlier, value) end
    port.options[name] = earlier or value
  end
end

---Splits "host", "host:1", "[::1]:1" or "::1".
---@param address string
---@return string? host nil if it is malformed
---@return integer? number
function M.split_address(address)
  local host, rest = address:match("^%[([%x:.]+%%?[%w_.-]*)%](.*)$")
  if host then
    if not host:find(":", 1, true) then return nil end
    host = host:gsub("%%25", "%%")
  elseif address:find("^[%x.]*:[%x.]*:[%x:.]*%%?[%w_.-]*$") then
    host, rest = address, ""
  else
    host, rest = address:match("^([%w_.-]+)(.*)$")
  end
  if rest == "" then return host end
  local number = rest and tonumber(rest:match("^:(%d%d?%d?%d?%d?)$") or "")
  if number and number <= 65535 then return host, number end
end

---@param host string
---@param number integer
---@return string
function M.join_address(host, number)
  return (host:find(":", 1, true) and "[%s]:%d" or "%s:%d"):format(host:gsub("%%25", "%%2525"), number)
end

---@param given any
---@return projector.Port
function M.parse(given)
  if type(given) ~= "string" then
    errors.raise("bad_value", ("a port is text, not %s; %s"):format(errors.show(given), FORMS))
  end
  if #given > TEXT_BYTES_AT_MOST then errors.raise("bad_value", "this port is too long to be one; " .. FORMS) end
  local text, query = given:match("^%s*([^?]*)%??(.*)$")
  text = text:match("^(.*%S)") or ""
  local port = { text = text, query = query, options = {} }
  local scheme, address = text:match("^(%a[%w+.-]*)://(.-)/?$")
  if scheme then
    if address:find("@", 1, true) then
      refuse(scheme .. "://...", "has a user in it; write ?password=... after the host")
    end
    port.scheme, port.host, port.number = scheme:lower(), M.split_address(address)
    if not port.host or port.number == 0 then
      refuse(text, ("needs a host, and then any port from 1 to 65535, as in %s://192.0.2.10:4001"):format(port.scheme))
    end
  elseif text:lower() == "emulator" then
    port.scheme = "emulator"
  elseif text:find("%c") or text == "" or text:find("^[%d.]+:?%d*$") or text:find("^[^/]*:") then
    refuse(text, "is not one that we know; " .. FORMS)
  else
    port.scheme, port.path = "serial", text
  end
  read_options(port, query)
  return port
end

return M
