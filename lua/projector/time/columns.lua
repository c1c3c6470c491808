-- Which columns of a list of dates say when, according to its header.

local M = {}

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do set[word] = true end
  return set
end

local STARTS = set_of("date dates day when start starts from begin begins first time times hours open opens "
  .. "datum tag von beginn zeit uhrzeit début debut heure fecha inicio desde hora data van")
local ENDS = set_of("end ends to until till through last finish close closes bis ende fin hasta tot")
-- These date the entry itself, or say something else about it.
local OTHERS = set_of("all created modified updated changed edited reminder entered added booked show as name zone")
local WORDS_AT_MOST = 3

---@param heading string
---@return "start"|"end"|nil
local function kind_of(heading)
  local kind, count = nil, 0
  local spaced = heading:gsub("(%l)(%u)", "%1 %2"):lower():gsub("%b()", ""):gsub("(%a)(dat[eu]m?)%f[%A]", "%1 %2")
  for word in spaced:gmatch("[%a\x80-\xFF]+") do
    if OTHERS[word] then return nil end
    kind, count = ENDS[word] and "end" or kind or STARTS[word] and "start" or nil, count + 1
  end
  return count <= WORDS_AT_MOST and not heading:find("%d") and kind or nil
end

---@param row projector.time.Row
---@return integer[]? columns those of the start, and then those of the end; nil if the row is no header
function M.of_header(row)
  local starts, ends, headings = {}, {}, 0
  for column, heading in ipairs(row) do
    local kind = kind_of(heading)
    if kind then table.insert(kind == "end" and ends or starts, column) end
    headings = headings + (heading ~= "" and 1 or 0)
  end
  return starts[1] and headings > 1 and table.move(ends, 1, #ends, #starts + 1, starts) or nil
end

return M
