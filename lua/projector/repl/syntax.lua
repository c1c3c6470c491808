-- Where the cursor stands in unfinished Lua, and what the expressions before it are. No code runs to find that out.

local sites = require("projector.site")
local tokens = require("projector.base.tokens")

local M = {}

local CLASSES_AT_MOST = 8
local OPENS = { ["("] = true, ["{"] = true, ["["] = true }
local CLOSES = { [")"] = true, ["}"] = true, ["]"] = true }

---@class projector.Bracket one that is still open at the cursor
---@field symbol "("|"{"|"["
---@field at integer its token
---@field commas integer[] their tokens
---@field outer? projector.Bracket

---@class projector.Cursor
---@field tokens projector.Token[] without comments, and without the word at the cursor
---@field word? projector.Token the name or open text that the cursor is at the end of
---@field bracket? projector.Bracket the innermost
---@field globals table
local Cursor = {}
Cursor.__index = Cursor

---A value and the tables that it inherits from, nearest first.
---@param value any
---@return table[]
function M.layers(value)
  local layers = { type(value) == "table" and value or nil }
  for _ = 1, CLASSES_AT_MOST do
    local class = getmetatable(value)
    value = type(class) == "table" and rawget(class, "__index")
    if not value then break end
    layers[#layers + 1] = type(value) == "table" and value or class
    if type(value) ~= "table" then break end
  end
  return layers
end

---@param value any
---@param key any
---@return any
local function field_of(value, key)
  for _, layer in ipairs(M.layers(value)) do
    if rawget(layer, key) ~= nil then return rawget(layer, key) end
  end
end

---The site's projector of this name, or the group of those with this tag.
---@param name any
---@param site? projector.Site
---@return projector.Device|projector.Group|nil
function M.target(name, site)
  if type(name) ~= "string" then return nil end
  site = site or sites.current()
  local named, tagged = site:find("device", name), site:tagged(name)
  return named or tagged[1] and require("projector.device.group").new(tagged)
end

---@param position integer
---@return string?
function Cursor:symbol(position)
  return tokens.symbol(self.tokens[position])
end

---What projector.open or projector.group would give for a text.
---@private
---@param callee integer the last token of what is called
---@param argument? projector.Token
---@return any
function Cursor:opened(callee, argument)
  local api, called = require("projector.api"), self:value(callee)
  if not argument or argument.kind ~= "text" or called ~= api.open and called ~= api.group then return nil end
  local target, model = M.target(argument.value), argument.value:match("^([^@/]+)@")
  -- Opening does no I/O, but an emulator would start.
  if target or not model or argument.value:find("@%s*emulator") then return target end
  return select(2, pcall(api.open, argument.value))
end

---The value of the expression that ends with this token, if it is made of names, fields and literals.
---@param last integer
---@return any
function Cursor:value(last)
  local token, symbol, before = self.tokens[last], self:symbol(last), self:symbol(last - 1)
  if not token then return nil end
  if symbol == ")" and self:symbol(last - 2) == "(" then return self:opened(last - 3, self.tokens[last - 1]) end
  if symbol == "]" and self:symbol(last - 2) == "[" then return field_of(self:value(last - 3), self:value(last - 1)) end
  if token.kind == "text" then return self:opened(last - 1, token) or token.value end
  if token.kind == "number" then return tonumber(token.value) end
  if token.kind ~= "name" then return nil end
  if before == "." or before == ":" then return field_of(self:value(last - 2), token.value) end
  return rawget(self.globals, token.value) or M.target(token.value)
end

---@class projector.CallSite
---@field name string of the function or method
---@field owner any what stands before its dot or colon
---@field is_method boolean
---@field position integer of the argument at the cursor
---@field arguments any[] the earlier ones, where they are known

---The call that has this bracket, or a text or table without parentheses, as its arguments.
---@param bracket? projector.Bracket
---@param first integer the first token of the argument at the cursor
---@return projector.CallSite?
function Cursor:call(bracket, first)
  local before = self.tokens[first - 1]
  local is_bare = before and before.kind == "name" and not tokens.KEYWORDS[before.value]
  if not is_bare and not (bracket and bracket.symbol == "(") then return nil end
  local callee, commas = is_bare and first - 1 or bracket.at - 1, is_bare and {} or bracket.commas
  local joint = self:symbol(callee - 1)
  if joint ~= "." and joint ~= ":" or not is_bare and first - 1 ~= (commas[#commas] or bracket.at) then return nil end
  local arguments = {}
  for position, comma in ipairs(commas) do arguments[position] = self:value(comma - 1) end
  return {
    name = self.tokens[callee].value, owner = self:value(callee - 2), is_method = joint == ":",
    position = #commas + 1, arguments = arguments,
  }
end

---@param source string up to the cursor
---@param globals table
---@return projector.Cursor? nil inside a comment
function M.read(source, globals)
  local self = setmetatable({ tokens = {}, globals = globals }, Cursor)
  for token in tokens.each(source) do
    local symbol = tokens.symbol(token)
    if token.kind == "comment" then
      if token.is_open then return nil end
    elseif token.is_open or token.kind == "name" and token.first + #token.value > #source then
      self.word = token
    else
      self.tokens[#self.tokens + 1] = token
    end
    if OPENS[symbol] then
      self.bracket = { symbol = symbol, at = #self.tokens, commas = {}, outer = self.bracket }
    elseif CLOSES[symbol] and self.bracket then
      self.bracket = self.bracket.outer
    elseif symbol == "," and self.bracket then
      table.insert(self.bracket.commas, #self.tokens)
    end
  end
  return self
end

return M
