-- What may come next on a command line. The commands' own `usage` and `options` say what kind of word that is.

local arguments = require("projector.cli.arguments")
local site_words = require("projector.cli.completion.site_words")

local M = {}

---@alias projector.OfferKind "words"|"files"|"directories"

---@class projector.Offer
---@field kind projector.OfferKind
---@field words string[] whole words, which need not begin with what is typed
---@field help table<string, string> by word

local PATHS = { FILE = "files", PATH = "files", LINK = "files", DIR = "directories" }
local DAYS = { "today", "tomorrow", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday" }
local DAY_HOURS = { "closed", "usual" }

---@param offer projector.Offer
---@param words string[]
---@param prefix? string
local function add(offer, words, prefix)
  for _, word in ipairs(words) do offer.words[#offer.words + 1] = (prefix or "") .. word end
end

---@param offer projector.Offer
---@param commands projector.Commands
local function add_commands(offer, commands)
  add(offer, commands.NAMES)
  for _, name in ipairs(commands.NAMES) do offer.help[name] = commands.find(name).summary end
end

---@param form string one alternative of a usage, such as "DEVICE ITEM..."
---@param words string[] the arguments so far
---@return string? placeholder of the next one
---@return string? previous
local function next_in(form, words)
  local slots = {}
  for slot in form:gmatch("[%w=-]+") do slots[#slots + 1] = slot end
  for position, word in ipairs(words) do
    if (slots[position] or ""):find("^%l") and slots[position] ~= word then return nil end
  end
  return slots[#words + 1] or form:find("...", 1, true) and slots[#slots] or nil, slots[#words]
end

---`set` takes ITEM VALUE and ITEM=VALUE in any mix.
---@param offer projector.Offer
---@param parsed projector.Arguments
---@param typed string
local function add_setting(offer, parsed, typed)
  local item
  for position = 2, #parsed.words do
    item = not item and not parsed.words[position]:find("=", 1, true) and parsed.words[position] or nil
  end
  local joined = not item and typed:match("^([^=]+)=") or nil
  add(offer, site_words.of_call(parsed, "set", item or joined), joined and joined .. "=")
end

---@param offer projector.Offer
---@param parsed projector.Arguments
---@param typed string
---@param form string
local function add_argument(offer, parsed, typed, form)
  local name, slot, previous = parsed.command.name, next_in(form, parsed.words)
  if not slot then return end
  if slot:find("^%l") then
    add(offer, { slot })
  elseif slot == "DEVICE" then
    add(offer, site_words.devices(parsed, typed))
  elseif slot == "DAY" or previous == "DAY" then
    add(offer, slot == "DAY" and DAYS or DAY_HOURS)
  elseif name == "set" then
    add_setting(offer, parsed, typed)
  elseif parsed.command.takes_device and not PATHS[slot] then
    if slot ~= "ARG" or previous == "NAME" then
      add(offer, site_words.of_call(parsed, name, slot == "ARG" and parsed.words[2] or nil))
    end
  elseif slot == "NAME" or slot == "RUN" then
    add(offer, site_words.scenes(parsed))
  elseif slot == "MODEL" then
    add(offer, site_words.models(parsed, typed))
  elseif slot == "COMMAND" then
    add_commands(offer, parsed.commands)
  else
    offer.kind = PATHS[slot] or parsed.command.passes_options and "files" or offer.kind
  end
end

---@param offer projector.Offer
---@param commands projector.Commands
---@param before string[]
---@param typed string
local function fill(offer, commands, before, typed)
  local takes_options, last = true, before[#before] or ""
  for _, word in ipairs(before) do takes_options = takes_options and word ~= "--" end
  local is_whole, parsed = pcall(arguments.parse, commands, before)
  if not is_whole then parsed = arguments.parse(commands, table.move(before, 1, #before - 1, 1, {})) end
  local open_option = not is_whole and last or takes_options and typed:match("^(%-%-[^=]+)=")
  if open_option or takes_options and typed:find("^%-") and not typed:find("^%-%d") then
    for _, option in ipairs(arguments.options_of(parsed)) do
      local word = "--" .. option.name
      if word == open_option then offer.kind = PATHS[option.value] or offer.kind end
      if word == open_option and option.name == "room" then
        add(offer, site_words.rooms(parsed), is_whole and word .. "=" or nil)
      end
      if not open_option then offer.words[#offer.words + 1], offer.help[word] = word, option.help end
    end
  elseif not parsed.command then
    add_commands(offer, parsed.commands)
  else
    for form in parsed.command.usage:gmatch("[^|]+") do add_argument(offer, parsed, typed, form) end
  end
end

---Never fails: a line or a site that makes no sense has less to offer.
---@param commands projector.Commands
---@param words string[] after the program's name; the last is the one being typed
---@return projector.Offer
function M.offer(commands, words)
  local offer, words_seen = { kind = "words", words = {}, help = {} }, {}
  pcall(fill, offer, commands, table.move(words, 1, #words - 1, 1, {}), words[#words] or "")
  local found = offer.words
  offer.words = {}
  for _, word in ipairs(found) do
    if not words_seen[word] and not word:find("%c") then offer.words[#offer.words + 1] = word end
    words_seen[word] = true
  end
  return offer
end

return M
