-- What Tab offers.

local errors = require("projector.base.errors")
local names = require("projector.base.names")
local syntax = require("projector.repl.syntax")
local tokens = require("projector.base.tokens")
local vocabulary = require("projector.repl.vocabulary")

local M = {}

---@class projector.Completion
---@field typed string the end of the source that a choice replaces
---@field choices { label: string, text: string }[] sorted
---@field hint? string

---@type { methods: string[], is_public: table<string, true> }[]?
local classes

---@return table[] each annotated class that has methods
local function annotated_classes()
  if classes then return classes end
  classes = {}
  for _, source in pairs(require("projector.api.annotations").public()) do
    for before, variable in source:gmatch("(.-)\nlocal (%u%w*) = {}") do
      local class = { methods = {}, is_public = {} }
      for name in (before:match(".*@class(.*)") or ""):gmatch("@field ([%w_]+)") do class.is_public[name] = true end
      for name in source:gmatch("\nfunction " .. variable .. ":([%w_]+)") do
        class.methods[#class.methods + 1], class.is_public[name] = name, true
      end
      classes[#classes + 1] = class.methods[1] and class
    end
  end
  table.sort(classes, function(a, b) return #a.methods > #b.methods end)
  return classes
end

---The engine's objects have more fields and methods than users are promised. The annotations name the public ones.
---@param value any
---@return table<string, true>? nil if it is none of the engine's objects
local function public_members(value)
  local methods = type(value) == "table" and getmetatable(value)
  for _, class in ipairs(type(methods) == "table" and annotated_classes() or {}) do
    local fits = true
    for _, name in ipairs(class.methods) do
      local method = rawget(methods, name)
      fits = fits and type(method) == "function" and not errors.defined_at(method)
    end
    if fits then return class.is_public end
  end
end

---@param owner any
---@param wants_methods boolean
---@return table<string, string> text by label
local function members_of(owner, wants_methods)
  local found, is_public = {}, public_members(owner)
  for _, layer in ipairs(syntax.layers(owner)) do
    for name, member in next, layer do
      local is_function = type(member) == "function"
      local fits = is_function == wants_methods or is_function and not is_public
      if fits and tokens.is_name(name) and not name:find("^__") and (not is_public or is_public[name]) then
        found[name] = found[name] or is_function and name .. "(" or name
      end
    end
  end
  return found
end

---@param globals table
---@return table<string, string> text by label
local function variables_of(globals)
  local found = {}
  for keyword in pairs(tokens.KEYWORDS) do found[keyword] = keyword end
  for _, name in ipairs(vocabulary.targets(true)) do
    local variable = name:gsub("[ -]", "_")
    if tokens.is_name(variable) then found[variable] = variable end
  end
  for name, value in next, globals do
    if tokens.is_name(name) then found[name] = type(value) == "function" and name .. "(" or name end
  end
  return found
end

---@param cursor projector.Cursor
---@return projector.Words? words
---@return string? hint
---@return boolean? are_fields
local function words_at(cursor)
  local bracket, last = cursor.bracket, #cursor.tokens
  local is_text = cursor.word and cursor.word.kind == "text"
  local call = (is_text or cursor:symbol(last)) and cursor:call(bracket, last + 1)
  if call then return vocabulary.of(call) end
  call = bracket and bracket.symbol == "{" and cursor:call(bracket.outer, bracket.at)
  if not call then return nil end
  if last == (bracket.commas[#bracket.commas] or bracket.at) then
    return not is_text and vocabulary.of(call, true) or nil, nil, true
  end
  if cursor:symbol(last) ~= "=" then return nil end
  return vocabulary.of(call, cursor.tokens[last - (cursor:symbol(last - 1) == "]" and 2 or 1)].value)
end

---@param words projector.Words
---@param quote? string that the user has opened
---@param are_fields? boolean
---@return table<string, string> text by label
local function spell(words, quote, are_fields)
  local found, mark = {}, quote or '"'
  for _, word in ipairs(words) do
    if type(word) == "boolean" and quote then word = word and "on" or "off" end
    local written = type(word) == "string" and mark .. word:gsub("[\\" .. mark .. "]", "\\%0") .. mark or tostring(word)
    if are_fields then written = (tokens.is_name(word) and word or "[" .. written .. "]") .. " = " end
    found[tostring(word)] = written
  end
  return found
end

---@param found table<string, string>
---@param begun string
---@param normal fun(name: string): string
---@return { label: string, text: string }[]
local function starting_with(found, begun, normal)
  local choices = {}
  begun = normal(begun)
  for _, label in ipairs(names.sorted(found)) do
    if normal(label):sub(1, #begun) == begun then choices[#choices + 1] = { label = label, text = found[label] } end
  end
  return choices
end

---@param source string up to the cursor
---@param globals table
---@return projector.Completion
function M.at_end(source, globals)
  local cursor = syntax.read(source, globals)
  if not cursor then return { typed = "", choices = {} } end
  local word, last = cursor.word, #cursor.tokens
  local typed, begun = word and source:sub(word.first) or "", word and word.value or ""
  local is_text, joint = word and word.kind == "text", cursor:symbol(last)
  if not is_text and (joint == "." or joint == ":") then
    return { typed = typed, choices = starting_with(members_of(cursor:value(last - 1), joint == ":"), begun, tostring) }
  end
  local words, hint, are_fields = words_at(cursor)
  local choices = starting_with(spell(words or {}, typed:match("^[\"']"), are_fields), begun, names.fold)
  if not choices[1] and not is_text and (word or not words) then
    choices, hint = starting_with(variables_of(globals), begun, tostring), nil
  end
  return { typed = typed, choices = choices, hint = hint }
end

---What may take the place of what is typed, whichever choice is meant.
---@param completion projector.Completion
---@return string
function M.common(completion)
  local choices = completion.choices
  local common = choices[1] and choices[1].text or ""
  for _, choice in ipairs(choices) do
    while choice.text:sub(1, #common) ~= common do common = common:sub(1, utf8.offset(common, -1) - 1) end
  end
  return choices[1] and (#choices == 1 or #common >= #completion.typed) and common or completion.typed
end

return M
