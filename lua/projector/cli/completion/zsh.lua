-- Completion in zsh, which does its own matching and quoting.

local completion = require("projector.cli.completion")

local M = {}

---@param commands projector.Commands
---@param ... string the words after the program's name, up to the one being typed
---@return projector.OfferKind
---@return string[] entries WORD or WORD:HELP, as _describe takes them
function M.answer(commands, ...)
  local offer, lines = completion.offer(commands, { ... }), {}
  for position, word in ipairs(offer.words) do
    lines[position] = word:gsub("[:\\]", "\\%0") .. (offer.help[word] and ":" .. offer.help[word] or "")
  end
  return offer.kind, lines
end

return M
