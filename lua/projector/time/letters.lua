-- Text in the form in which titles are compared.

local calendar = require("projector.core.calendar")

local M = {}

-- Some systems write an accent as a mark after its letter. For each mark, these are letters without and with it.
local ACCENTS = {
  [0x300] = "aà eè iì oò uù",
  [0x301] = "aá eé ií oó uú yý cć lĺ nń rŕ sś zź αά εέ ηή ιί οό υύ ωώ",
  [0x302] = "aâ eê iî oô uû cĉ gĝ hĥ jĵ sŝ wŵ yŷ",
  [0x303] = "aã nñ oõ iĩ uũ",
  [0x304] = "aā eē iī oō uū",
  [0x306] = "aă eĕ gğ iĭ oŏ uŭ ий",
  [0x307] = "cċ eė gġ zż",
  [0x308] = "aä eë iï oö uü yÿ её ії",
  [0x30A] = "aå uů",
  [0x30B] = "oő uű",
  [0x30C] = "cč dď eě lľ nň rř sš tť zž",
  [0x326] = "sș tț",
  [0x327] = "cç gģ kķ lļ nņ rŗ sş tţ",
  [0x328] = "aą eę iį uų",
}

---@param letter string
---@param mark string
---@return string? letter with that accent
local function compose(letter, mark)
  return (ACCENTS[utf8.codepoint(mark)] or ""):match(letter .. "([^ ]+)")
end

---@param text string
---@return string in small letters, each with its accent in one character
function M.fold(text)
  local small = text:lower():gsub("[\xC2-\xF4][\x80-\xBF]*", function(char)
    return utf8.len(char) and utf8.char(calendar.small_letter(utf8.codepoint(char)))
  end)
  return (small:gsub("([a-z\xCE-\xD1][\x80-\xBF]?)(\xCC[\x80-\xBF])", compose))
end

return M
