-- A snapshot as a file: a Lua table of plain values, or the same as JSON. It is parsed, and never run.

local apply = require("projector.device.apply")
local errors = require("projector.base.errors")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local script = require("projector.site.script")
local text = require("projector.base.text")

local M = {}

local FORMAT = 1
local DEPTH_AT_MOST = 4
local FIELD_ORDER = { "red", "green", "blue", "reference", "high", "mid", "low" }
local KEYWORDS = { ["true"] = true, ["false"] = false }
local ESCAPED = { n = "\n", t = "\t", r = "\r" }

---@param value any
---@return string
local function spell(value)
  if type(value) == "string" then return ("%q"):format(value) end
  if type(value) ~= "table" then return tostring(value) end
  local parts = {}
  for _, field in ipairs(FIELD_ORDER) do
    if value[field] ~= nil then parts[#parts + 1] = field .. " = " .. spell(value[field]) end
  end
  if type(value.red) == "table" then return "{\n    " .. table.concat(parts, ",\n    ") .. ",\n  }" end
  return "{ " .. table.concat(parts, ", ") .. " }"
end

---In the order in which it will be restored.
---@param device projector.Device
---@param snapshot table<string, any>
---@return string
function M.format(device, snapshot)
  local lines = {
    ("-- projector snapshot, format %d: %s, %s")
      :format(FORMAT, text.printable(device.definition.name), os.date("%Y-%m-%d")),
    "return {",
  }
  local entries = {}
  for name, value in pairs(snapshot) do entries[#entries + 1] = { item = lookup.match(device, name), value = value } end
  for _, entry in ipairs(apply.sort(device.definition, entries)) do
    local name = entry.item.name
    local key = name:find("^[%a_][%w_]*$") and name or ("[%q]"):format(name)
    lines[#lines + 1] = ("  %s = %s,"):format(key, spell(entry.value))
  end
  return table.concat(lines, "\n") .. "\n}"
end

---@class projector.SnapshotReader
---@field source string
---@field path string
---@field at integer
---@field places table<any, integer> where each item's name stands
local Reader = {}
Reader.__index = Reader

---@param position integer
---@return string
function Reader:where(position)
  return self.path .. ":" .. select(2, self.source:sub(1, position - 1):gsub("\n", "")) + 1
end

---@param expected string
function Reader:fail(expected)
  local rest = self.source:match("^[^\n]*", self.at)
  local advice = script.look_alike(rest) or "a snapshot holds only names, numbers, text, true and false"
  errors.raise("bad_value", ("expected %s, but found %s; %s"):format(expected,
    self.at > #self.source and "the end of the file" or errors.show(rest), advice), { where = self:where(self.at) })
end

---Skips space and comments, and then takes what `pattern` captures, if it is there.
---@param pattern string
---@return string?
function Reader:take(pattern)
  local source = self.source
  while true do
    self.at = source:match("^%s*()", self.at)
    local level = source:match("^%-%-%[(=*)%[", self.at)
    local _, last = source:find(level and "]" .. level .. "]" or "^%-%-[^\n]*", self.at, level ~= nil)
    if not last then break end
    self.at = last + 1
  end
  local token, after = source:match("^(" .. pattern .. ")()", self.at)
  self.at = after or self.at
  return token
end

---@return string?
function Reader:string()
  local quote, parts = self:take("[\"']"), {}
  while quote do
    local plain, stop, after = self.source:match("^([^\\\n" .. quote .. "]*)(.?)()", self.at)
    if stop ~= quote and (stop ~= "\\" or after > #self.source) then self:fail("a closing quote") end
    parts[#parts + 1], self.at = plain, after
    if stop == quote then return table.concat(parts) end
    local char = self.source:sub(after, after)
    parts[#parts + 1], self.at = ESCAPED[char] or char, after + 1
  end
end

---@return any key nil if the entry has none
function Reader:key()
  local start = self.at
  local key
  if self:take("%[") then
    key = self:value(DEPTH_AT_MOST)
    if not self:take("%]") then self:fail("]") end
  else
    key = self:string() or self:take("[%a_][%w_]*")
  end
  if key ~= nil and self:take("[=:]") then return key end
  self.at = start
end

---@param depth integer
---@return table
function Reader:entries(depth)
  local entries = {}
  while not self:take("}") do
    local key = self:key() or depth > 1 and #entries + 1 or self:fail("an item, as in contrast = 80, or }")
    if entries[key] ~= nil then
      errors.raise("bad_value", ("%s is given twice"):format(key), { where = self:where(self.at) })
    end
    if depth == 1 then self.places[key] = self.at end
    entries[key] = self:value(depth)
    if not self:take("[,;]") and not self.source:find("^}", self.at) then self:fail("a comma") end
  end
  return entries
end

---@param depth integer
---@return any
function Reader:value(depth)
  if depth < DEPTH_AT_MOST and self:take("{") then return self:entries(depth + 1) end
  local value = self:string()
  if value then return value end
  local start = self.at
  local word = self:take("[+-]?[%w_.]+") or ""
  value = tonumber(word) or KEYWORDS[word:lower()]
  if value ~= nil then return value end
  self.at = start
  self:fail("a value (text needs quotes)")
end

---Parses a file's text, and checks every value against the device's model.
---@param device projector.Device
---@param source string
---@param path string
---@return table<string, any> snapshot
function M.read(device, source, path)
  if not source:find("%S") then errors.raise("bad_value", "this snapshot is empty", { where = path }) end
  local reader = setmetatable({ source = source:gsub("\u{A0}", " "), path = path, at = 1, places = {} }, Reader)
  if tonumber(reader.source:match("^%-%- projector snapshot, format (%d+)") or FORMAT) > FORMAT then
    errors.raise("bad_value", "a newer release of projector wrote this snapshot; upgrade to read it", { where = path })
  end
  reader:take("[Rr][Ee][Tt][Uu][Rr][Nn]")
  if not reader:take("{") then reader:fail("a table, as `projector snapshot` writes it") end
  local snapshot = reader:entries(1)
  reader:take(";")
  if not reader:take(".?"):find("^$") then
    reader.at = reader.at - 1
    reader:fail("the end of the file")
  end
  if not next(snapshot) then errors.raise("bad_value", "this snapshot is empty", { where = path }) end
  for _, name in ipairs(names.sorted(snapshot)) do
    local ok, failure = pcall(function() lookup.value(device, lookup.item(device, name, "w"), snapshot[name], "w") end)
    if not ok then
      failure.where = reader:where(reader.places[name])
      error(failure, 0)
    end
  end
  return snapshot
end

return M
