-- The projector's side of the protocol that stands in for a site's own: an operation, a name, and values after "=".

local catalog = require("projector.emulator.catalog")
local text = require("projector.emulator.wire.text")

---@class projector.emulator.StandInFrontEnd: projector.emulator.FrontEnd
local M = { chatty = text.never, corrupt = text.corrupt, noise = text.noise("\n") }

local LINE_BYTES_AT_MOST = 1024

M.split = text.splitter("\n", LINE_BYTES_AT_MOST)

---@param verdict string
---@param list any[]
---@return string
local function with_values(verdict, list)
  for _, value in ipairs(list) do
    local word = tostring(value):gsub("[^%w.]", function(char) return ("%%%02X"):format(char:byte()) end)
    verdict = verdict .. " =" .. word
  end
  return verdict
end

---@generic T: { name: string }
---@param entries T[]
---@param word string a name, with "_" for each space or other sign that a word cannot hold
---@return T?
local function named(entries, word)
  for _, entry in ipairs(entries) do
    if entry.name:gsub("[^!-~]", "_") == word then return entry end
  end
  return catalog.find(entries, word)
end

---Each returns the verdict.
---@type table<string, fun(unit: projector.emulator.Unit, name: string, words: string[]): string?>
local OPERATIONS = { raw = function() end }

function OPERATIONS.get(unit, name)
  local item = named(unit.model.items, name)
  local held, refusal = unit:read(item)
  if refusal then return refusal end
  local list = item.kind == "flags" and text.flags(item, held)
    or item.kind == "rgb" and { held.red, held.green, held.blue }
  for position, value in ipairs(list or {}) do list[position] = text.spell(item, value) end
  return list and with_values("list", list) or with_values("value", { text.spell(item, held) })
end

function OPERATIONS.set(unit, name, words)
  local item, parts = named(unit.model.items, name), {}
  if not item then return "unknown" end
  for position = 1, item.kind == "rgb" and 3 or 1 do
    parts[position] = words[position] and text.parse(item, words[position])
    if not parts[position] then return "range" end
  end
  return unit:write(item, item.kind == "rgb" and { red = parts[1], green = parts[2], blue = parts[3] } or parts[1])
end

function OPERATIONS.key(unit, name)
  local key = named(unit.model.keys, name)
  return not key and "unknown" or unit:press(key.name)
end

function OPERATIONS.action(unit, name, words)
  local item = named(unit.model.items, name)
  if not item then return "unknown" end
  local wire = item.choices and text.parse(item, words[1] or "")
  local refusal, done = unit:act(item, wire, item.password and words[#words])
  return refusal or not done and "access" or nil
end

function M.respond(unit, frame)
  local operation, name, rest = frame:match("^(%l+) (%S+)(.*)\n$")
  if not OPERATIONS[operation] then return {} end
  local words = {}
  for word in rest:gmatch(" =(%S*)") do
    words[#words + 1] = word:gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end)
  end
  local answer = ("%s %s %s\n"):format(operation, name, OPERATIONS[operation](unit, name, words) or "ok")
  local is_key = operation == "key"
  if is_key and not unit:answers_key(unit.model.timing.key_answer) then return { key = true } end
  return { answer = answer, key = is_key, optional = is_key and unit.model.timing.key_answer ~= "always" }
end

function M.refuse(frame)
  return (frame:match("^%l+ %S+") or "? ?") .. " access\n"
end

function M.report()
  return "news of nothing\n"
end

return M
