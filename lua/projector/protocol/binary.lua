-- Values as Sony puts them on the wire: big-endian, and two bytes unless the item says otherwise.

local values = require("projector.model.values")

---@type projector.Codec
local M = {}

local ONE_READ = { {} }
local UNSIGNED = { ">I1", ">I2", ">I3", ">I4" }

---@param item projector.Item
---@param number integer
---@return string
local function pack(item, number)
  return (">i8"):pack(number):sub(-(item.size or 2))
end

function M.code(wire)
  return math.type(wire) == "integer" and wire <= 0xFFFF and (">I2"):pack(wire) or nil
end

function M.reads()
  return ONE_READ
end

-- The length is the answer's own: some projectors send lamp hours as four bytes.
function M.decode(item, answers)
  local kind, data = item.kind, answers[1]
  if kind == "text" then return (data:match("^[^\0]*")) end
  if kind == "mac" then return #data == 6 and ("%02x:%02x:%02x:%02x:%02x:%02x"):format(data:byte(1, 6)) or nil end
  if kind == "ipv4" then return #data == 4 and ("%d.%d.%d.%d"):format(data:byte(1, 4)) or nil end
  if #data == 0 then return nil end
  if #data > 4 then return item.is_by_code and values.unnamed(data) or nil end
  local number = UNSIGNED[#data]:unpack(data)
  if kind ~= "int" then return values.from_wire(item, number) end
  local sign = 1 << #data * 8 - 1
  return item.range[1] < 0 and not item.is_unsigned and (number ~ sign) - sign or number
end

function M.writes(item, value)
  if item.kind == "text" then return { value .. ("\0"):rep((item.size or #value) - #value) } end
  return { pack(item, item.kind == "int" and value or values.to_wire(item, value)) }
end

function M.action(item, choice)
  return choice and pack(item, choice.wire)
end

return M
