-- This machine's IPv4 addresses, and the networks that they are on.

local errors = require("projector.base.errors")

local M = {}

local ALL_BITS = 0xFFFFFFFF
local LOOPBACK_NETWORK = 127

---@class projector.Interface one address of a network interface
---@field name string
---@field index integer
---@field address string
---@field netmask string
---@field broadcast? string nil on a link between two machines

---@param address string
---@return integer? nil if it is no IPv4 address
local function to_number(address)
  local parts, number = { address:match("^(%d%d?%d?)%.(%d%d?%d?)%.(%d%d?%d?)%.(%d%d?%d?)$") }, 0
  for _, part in ipairs(parts) do
    if tonumber(part) > 255 or part:find("^0.") then return nil end
    number = number << 8 | tonumber(part)
  end
  return parts[1] and number
end

---@return projector.Interface[] those that are up
function M.all()
  local list, problem = require("projector.core.datagram").interfaces()
  if not list then errors.raise("unreachable", "cannot list the network interfaces: " .. problem) end
  for _, interface in ipairs(list) do
    local host_bits = ~to_number(interface.netmask) & ALL_BITS
    local highest = (">I4"):pack(to_number(interface.address) | host_bits)
    interface.broadcast = host_bits > 1 and ("%d.%d.%d.%d"):format(highest:byte(1, 4)) or nil
  end
  return list
end

---@param interface projector.Interface
---@param address string
---@return boolean whether the address is on the interface's network
function M.is_neighbour(interface, address)
  return (to_number(interface.address) ~ to_number(address)) & to_number(interface.netmask) == 0
end

---Every address of the loopback network is this machine's, though the interface lists only one.
---@param given string an address of this machine, or an interface's name
---@return projector.Interface
function M.find(given)
  local all, number, known = M.all(), to_number(given), {}
  for position, interface in ipairs(all) do
    if given == interface.address or given == interface.name or given == interface.broadcast then return interface end
    known[position] = ("%s (%s)"):format(interface.address, interface.name)
  end
  for _, interface in ipairs(number and number >> 24 == LOOPBACK_NETWORK and all or {}) do
    if M.is_neighbour(interface, given) then
      interface.address = given
      return interface
    end
  end
  errors.raise("bad_value", ("%s is no IPv4 address of this machine; it has %s")
    :format(errors.show(given), known[1] and table.concat(known, ", ") or "none"))
end

return M
