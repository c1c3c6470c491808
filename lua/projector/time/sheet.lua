-- The rows and cells of text as spreadsheets save it: with tabs, semicolons, commas or bars, and with quotes.

local M = {}

local SEPARATORS = { "\t", ";", ",", "|" }
local SAMPLE_BYTES = 8192

---@class projector.time.Row
---@field [integer] string its cells, trimmed
---@field line integer where it begins

---@param text string
---@return string the separator that the most lines have
local function guess_separator(text)
  local sample, best, most = text:sub(1, SAMPLE_BYTES):gsub('"[^"]*"', ""), ",", 0
  for _, separator in ipairs(SEPARATORS) do
    local _, lines = sample:gsub(separator .. "[^\n]*", "")
    if lines > most then best, most = separator, lines end
  end
  return best
end

---@param text string
---@param position integer just after the opening quote
---@return string? content nil if the quote is never closed
---@return integer? position after the closing quote
local function take_quoted(text, position)
  local closing = text:find('"', position, true)
  while closing and text:sub(closing + 1, closing + 1) == '"' do closing = text:find('"', closing + 2, true) end
  if not closing then return nil end
  return text:sub(position, closing - 1):gsub('""', '"'), closing + 1
end

---Lines that start with # are comments.
---@param text string in UTF-8, with plain line ends
---@param pace fun()
---@return projector.time.Row[]? rows those that are not blank
---@return projector.core.Problem?
function M.rows(text, pace)
  local declared, position = text:match('^"?[Ss][Ee][Pp]=([\t;,|])"?\n()')
  local plain = "^([^\n" .. (declared or guess_separator(text)) .. "]*)(.?)()"
  local rows, line = {}, declared and 2 or 1
  position = position or 1
  while position <= #text do
    local row, is_blank = { line = line }, true
    position = text:match("^ *#[^\n]*()", position) or position
    repeat
      local quoted, inside = "", text:match('^ *=?"()', position)
      if inside then quoted, position = take_quoted(text, inside) end
      if not quoted then return nil, { text = "a quotation mark is never closed", line = line } end
      local rest, mark
      rest, mark, position = text:match(plain, position)
      line = line + select(2, quoted:gsub("\n", ""))
      local cell = (quoted .. rest):gsub("\u{A0}", " "):gsub("\u{202F}", " "):gsub("\u{200B}", ""):gsub("%s+", " ")
      row[#row + 1] = cell:match("^ ?(.*[^ ])") or ""
      is_blank = is_blank and row[#row] == ""
      pace()
    until mark == "\n" or mark == ""
    rows[#rows + 1], line = not is_blank and row or nil, line + 1
  end
  return rows
end

return M
