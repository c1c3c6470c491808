-- Mitsubishi's lines of ASCII. A line answers a read only if its value has the right shape, which the hint gives:
-- 9 stands for a digit, + for a sign, and a for a small letter.

local core = require("projector.core")
local values = require("projector.model.values")

---@type projector.Codec
local codec = {}

local LETTERS = { red = "R", green = "G", blue = "B" }

---@param sample string
---@return string
local function shape_of(sample)
  return (sample:gsub("%d", "9"):gsub("%-", "+"):gsub("%l", "a"))
end

---@param item projector.Item
---@param ... integer
---@return string
local function spell(item, ...)
  return (item.format or "%d"):rep(select("#", ...)):format(...)
end

---@param data string
---@return integer? ... each number in it
local function numbers(data)
  local list = {}
  for number in data:gmatch("[+-]?%d+") do list[#list + 1] = math.tointeger(tonumber(number)) end
  return table.unpack(list)
end

function codec.code(wire)
  return type(wire) == "string" and wire or nil
end

function codec.reads(item)
  if item.kind == "hhhhmm" then return { { hint = "999999" } } end
  local number = item.range and spell(item, item.range[2]) or ""
  local hint = shape_of((item.choices and item.choices[1].wire or "") .. number:rep(item.kind == "int" and 1 or 3))
  if item.kind ~= "gamma_curve" then return { { hint = hint } } end
  local reads = {}
  for position, color in ipairs(values.COLORS) do reads[position] = { data = LETTERS[color], hint = hint } end
  return reads
end

function codec.decode(item, answers)
  local data = answers[1]
  if item.kind == "int" then return (numbers(data)) end
  if item.kind == "hhhhmm" then return values.hours(tonumber(data:sub(1, 4)), tonumber(data:sub(5))) end
  if item.kind == "rgb" then
    local red, green, blue = numbers(data)
    return blue and { red = red, green = green, blue = blue }
  end
  if item.kind ~= "gamma_curve" then return values.from_wire(item, data) end
  local curves, width = {}, #item.choices[1].wire
  for position, color in ipairs(values.COLORS) do
    local high, mid, low = numbers(answers[position]:sub(width + 1))
    local reference = values.from_wire(item, answers[position]:sub(1, width))
    curves[color] = { reference = reference, high = high, mid = mid, low = low }
  end
  return curves
end

function codec.writes(item, value)
  if item.kind == "int" then return { spell(item, value) } end
  if item.kind == "rgb" then return { spell(item, value.red, value.green, value.blue) } end
  if item.kind ~= "gamma_curve" then return { values.to_wire(item, value) } end
  local writes = {}
  for _, color in ipairs(values.COLORS) do
    local curve = value[color]
    if curve then
      writes[#writes + 1] = LETTERS[color] .. values.to_wire(item, curve.reference)
        .. spell(item, curve.high, curve.mid, curve.low)
    end
  end
  return writes
end

function codec.action(item, choice, password)
  return (choice and choice.wire or "") .. (password or ""), item.verdict and "9" or nil
end

---@type projector.Protocol
return {
  name = "mitsubishi",
  codec = codec,
  refuses_silently = true,
  open = function() return core.protocol("mitsubishi") end,
}
