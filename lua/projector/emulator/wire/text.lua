-- What the front-ends of protocols in plain text have in common.

local catalog = require("projector.emulator.catalog")

local M = {}

local NOISE_BYTES_AT_MOST = 6

---A `split` for lines that end in `ending`. What is kept of an overlong line is still too long to be understood.
---@param ending string
---@param bytes_at_most integer
---@return fun(bytes: string): string?, string
function M.splitter(ending, bytes_at_most)
  return function(bytes)
    local first, last = bytes:find(ending, 1, true)
    if first then return bytes:sub(1, math.min(first - 1, bytes_at_most)) .. ending, bytes:sub(last + 1) end
    return nil, #bytes > bytes_at_most and bytes:sub(1, bytes_at_most) .. bytes:sub(-1) or bytes
  end
end

---@param ending string
---@return fun(random: projector.emulator.Random): string
function M.noise(ending)
  return function(random) return random:bytes(NOISE_BYTES_AT_MOST, 0x80, 0xFF) .. ending end
end

---@param answer string
---@return string
function M.corrupt(answer)
  return string.char(answer:byte(1) | 0x80) .. answer:sub(2)
end

---@return false
function M.never()
  return false
end

---The wire values of the flags that are raised.
---@param item projector.Item
---@param held integer
---@return projector.Wire[]
function M.flags(item, held)
  local wires = {}
  for _, flag in ipairs(item.choices) do
    if held & catalog.bit(item, flag) ~= 0 then wires[#wires + 1] = flag.wire end
  end
  return wires
end

---@param item projector.Item
---@param held any
---@return string
function M.spell(item, held)
  return item.format and math.type(held) == "integer" and item.format:format(held) or tostring(held)
end

---@param item projector.Item
---@param text string
---@return any held nil if `text` is no value of the item's kind
function M.parse(item, text)
  if item.range then
    return text:find("^[+-]?%x%x?%x?%x?%x?%x?%x?%x?%x?%x?$") and tonumber((text:gsub("^%+", "")),
      (item.format or ""):find("[xX]$") and 16 or 10) or nil
  end
  if not item.choices then return text end
  for _, choice in ipairs(item.choices) do
    if M.spell(item, choice.wire) == text or tostring(choice.wire) == text then return choice.wire end
  end
end

---@param random projector.emulator.Random
---@param count integer
---@return string
function M.hex_digits(random, count)
  return (("."):rep(count):gsub(".", function() return ("%x"):format(random:between(0, 15)) end))
end

return M
