-- projector.wake: Wake-on-LAN.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local line = require("projector.gear.line")
local outside = require("projector.host.outside")
local port = require("projector.base.port")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local tasks = require("projector.task")
local text = require("projector.base.text")
local wait = require("projector.task.wait")

local M = {}

local SEND_SECONDS = 5

---@type projector.Checker
local function check_host(value, what)
  local host, number = port.split_address(check.string(value, what))
  if host and not number then return host end
  errors.raise("bad_value", ("%s must be a host alone, such as 192.0.2.255, not %s"):format(what, errors.show(value)))
end

local function read_mac(mac)
  local digits = check.string(mac, "the MAC address"):gsub("[:. -]", "")
  if #digits ~= 12 or digits:find("%X") then
    errors.raise("bad_value", ('a MAC address looks like "00:00:5E:00:53:01", not %s'):format(errors.show(mac)))
  end
  return (digits:gsub("..", function(pair) return string.char(tonumber(pair, 16)) end))
end

local TARGET = { mac = check.string, address = check_host, port = check.integer(1, 65535) }

---The option `wake` of a projector.
---@param given any a MAC address, or that and where to send the packet
---@param what string
---@return { mac: string, address?: string, port?: integer }
function M.check_target(given, what)
  if type(given) ~= "table" then given = { mac = given } end
  if given[1] ~= nil and given.mac == nil then
    local named = { mac = given[1], address = given[2], port = given[3] }
    for key, value in pairs(given) do
      if key ~= 1 and key ~= 2 and key ~= 3 then named[key] = value end
    end
    given = named
  end
  local target = check.options(given, TARGET, what)
  read_mac(target.mac)
  return target
end

---Sends one magic packet. Nothing confirms it.
---@param mac string
---@param options? {address?: string, port?: integer} 255.255.255.255 and 9 by default
function M.send(mac, options)
  sites.refuse_while_loading("wake a machine")
  local bytes = read_mac(mac)
  options = check.options(options, { address = TARGET.address, port = TARGET.port }, "projector.wake")
  local link = { kind = "udp", host = options.address or "255.255.255.255", port = options.port or 9 }
  local description = ("%s through %s"):format(text.hex(bytes):gsub(" ", ":"), port.join_address(link.host, link.port))
  local _ <close> = steps.begin("wake " .. description)
  if outside.recorded("wake", description) then return end
  local sender = line.new("cannot wake " .. description, link)
  local _ <close> = tasks.finally(function() sender:drop() end)
  local _ <close> = sender:use()
  sender:write(("\xFF"):rep(6) .. bytes:rep(16), wait.deadline(SEND_SECONDS))
end

return M
