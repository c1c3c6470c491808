-- Sorts the words of a command line into the command, its arguments and its options.

local errors = require("projector.base.errors")
local names = require("projector.base.names")

local M = {}

local SHORT = { ["-h"] = "--help", ["-V"] = "--version" }

---@class projector.Arguments
---@field commands projector.Commands all that there are
---@field command? projector.Command
---@field words string[] its arguments
---@field options table<string, string|string[]|true> by name, with _ for -

---@param parsed projector.Arguments
---@return projector.Option[]
function M.options_of(parsed)
  local own, common = parsed.command and parsed.command.options or {}, parsed.commands.OPTIONS
  return table.move(common, 1, #common, #own + 1, table.move(own, 1, #own, 1, {}))
end

---@param parsed projector.Arguments
---@param word string
---@param rest string[] the words after it, last first
local function take_option(parsed, word, rest)
  local name, value = word:match("^%-%-([^=]*)=(.*)$")
  local typed, known, option = name and "--" .. name or word, {}, nil
  for position, each in ipairs(M.options_of(parsed)) do
    known[position] = "--" .. each.name
    if known[position] == typed then option = each end
  end
  if not option then
    if parsed.words[1] and parsed.command.passes_options then return table.insert(parsed.words, word) end
    errors.raise("bad_value", ("there is no option %s; %s")
      :format(errors.show(typed), names.advice(word:match("^[^=]*"), known)))
  end
  if value and not option.value then errors.raise("bad_value", ("--%s takes no value"):format(name)) end
  value = not option.value or value or table.remove(rest)
  if not value or value == "" then
    errors.raise("bad_value", ("--%s needs %s after it"):format(option.name, option.value))
  end
  local field = option.name:gsub("%-", "_")
  if option.repeats then
    parsed.options[field] = parsed.options[field] or {}
    table.insert(parsed.options[field], value)
  else
    parsed.options[field] = value
  end
end

---Options may stand anywhere. "-5" is a value, and so is all after "--".
---@param commands projector.Commands
---@param words string[]
---@return projector.Arguments
function M.parse(commands, words)
  local parsed, rest, takes_options = { commands = commands, words = {}, options = {} }, {}, true
  for position, word in ipairs(words) do rest[#words + 1 - position] = word end
  while rest[1] do
    local word = table.remove(rest)
    if takes_options and word == "--" then
      takes_options = false
    elseif takes_options and word:find("^%-%-?%a[%w-]*%f[=\0]") then
      take_option(parsed, SHORT[word] or word, rest)
    elseif parsed.command then
      table.insert(parsed.words, word)
    else
      parsed.command = commands.find(word)
    end
  end
  return parsed
end

---@param parsed projector.Arguments
function M.check_count(parsed)
  local command, count = parsed.command, #parsed.words
  if count >= (command.at_least or 0) and count <= (command.at_most or math.huge) then return end
  local problem = count < (command.at_least or 0) and "something is missing"
    or errors.show(parsed.words[command.at_most + 1]) .. " is one word too many (quote a name that has spaces)"
  errors.raise("bad_value", ("%s; usage: projector %s %s"):format(problem, command.name, command.usage))
end

return M
