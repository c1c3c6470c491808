-- Completion in bash, which hands over the line as it was typed, and inserts the answer as it stands.

local completion = require("projector.cli.completion")

local M = {}

---@param line string
---@return string[] words without their quoting; the last is the one being typed, and may be empty
---@return string? quote that is still open
local function split(line)
  local words, word, quote, is_escaped = {}, nil, nil, false
  for char in line:gmatch(".") do
    if is_escaped then
      word, is_escaped = word .. (quote and not char:find('[$`"\\]') and "\\" or "") .. char, false
    elseif char == "\\" and quote ~= "'" then
      word, is_escaped = word or "", true
    elseif char == quote then
      quote = nil
    elseif not quote and char:find("['\"]") then
      word, quote = word or "", char
    elseif not quote and char:find("%s") then
      words[#words + 1], word = word, nil
    else
      word = (word or "") .. char
    end
  end
  words[#words + 1] = word or ""
  return words, quote
end

---@param text string
---@param quote? string that is open where it goes
---@return string
local function escape(text, quote)
  if not quote then return (text:gsub("[^%w\x80-\xFF_.,:=@/+%%-]", "\\%0")) end
  local escaped = quote == "'" and text:gsub("'", "'\\''") or text:gsub('[$`"\\]', "\\%0"):gsub("!", '"\\!"')
  -- Readline closes the quote, unless the text ends in one.
  return escaped:sub(-1) == quote and escaped .. quote or escaped
end

---@param words string[]
---@param typed string
---@return string[] those that begin so; if there are none, those that do in another case
local function matching(words, typed)
  local exact, loose = {}, {}
  for _, word in ipairs(words) do
    local start = word:sub(1, #typed)
    if start == typed then exact[#exact + 1] = word end
    if start:lower() == typed:lower() then loose[#loose + 1] = word end
  end
  return exact[1] and exact or loose
end

---@param commands projector.Commands
---@param line string up to the cursor
---@param replaced? string its end, which readline will replace: that starts anew after a quote, `:`, `=` or `@`
---@return projector.OfferKind
---@return string[] replacements
function M.answer(commands, line, replaced)
  local words, before, quote = split(line), split(line:sub(1, #line - #(replaced or "")))
  local offer, lines = completion.offer(commands, table.move(words, 2, #words, 1, {})), {}
  for position, word in ipairs(matching(offer.words, words[#words])) do
    lines[position] = escape(word:sub(#before[#before] + 1), quote)
  end
  return offer.kind, lines
end

return M
