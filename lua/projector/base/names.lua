-- How the names that people type are matched, and what they are told on a miss.

local M = {}

local LISTED_AT_MOST = 40
local COMPARED_BYTES_AT_MOST = 64
local FOLDS_KEPT_AT_MOST = 4096

---@param name string
---@return string
local function fold(name)
  local folded = name:lower()
  if folded:find("[\xC2-\xD0]") then
    -- No-break spaces, and the capitals of Latin-1, Greek and Cyrillic, which lie 32 below their small letters.
    folded = folded:gsub("\u{A0}", ""):gsub("[\xC3\xCE\xD0][\x80-\xBF]", function(char)
      local code = utf8.codepoint(char)
      local capital = code >= 0xC0 and code <= 0xDE and code ~= 0xD7
        or code >= 0x391 and code <= 0x3A9
        or code >= 0x410 and code <= 0x42F
      return capital and utf8.char(code + 32) or char
    end)
  end
  return (folded:gsub("[%s_-]", ""))
end

-- The same few hundred names are folded over and over, at start-up and for every request.
local folds, fold_count = {}, 0

---The form in which names are compared: case, spaces, hyphens and underscores do not count.
---@param name string
---@return string
function M.fold(name)
  local folded = folds[name]
  if folded then return folded end
  folded = fold(name)
  if fold_count == FOLDS_KEPT_AT_MOST then folds, fold_count = {}, 0 end
  if #name <= COMPARED_BYTES_AT_MOST then folds[name], fold_count = folded, fold_count + 1 end
  return folded
end

local function in_mixed_order(a, b)
  if type(a) ~= type(b) then return type(a) < type(b) end
  if type(a) == "number" then return a < b end
  return tostring(a) < tostring(b)
end

---A table's keys in a fixed order, numbers first.
---@generic K
---@param map table<K, any>
---@return K[]
function M.sorted(map)
  local keys, are_text = {}, true
  for key in pairs(map) do keys[#keys + 1], are_text = key, are_text and type(key) == "string" end
  table.sort(keys, not are_text and in_mixed_order or nil)
  return keys
end

---A short, lasting stand-in for a long name (FNV-1a). It is no secret, and no proof.
---@param name string
---@return string
function M.digest(name)
  local hash = 0xCBF29CE484222325
  for position = 1, #name do hash = (hash ~ name:byte(position)) * 0x100000001B3 end
  return ("%016x"):format(hash)
end

---Edits that turn `a` into `b`; swapping two neighbours counts as one.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local older, above = nil, {}
  for j = 0, #b do above[j] = j end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      row[j] = math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a:byte(i) == b:byte(j) and 0 or 1))
      if older and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
        row[j] = math.min(row[j], older[j - 2] + 1)
      end
    end
    older, above = above, row
  end
  return above[#b]
end

---The candidate that `typed` most likely meant, if any is close.
---@param typed any
---@param candidates string[]
---@return string?
function M.nearest(typed, candidates)
  local wanted = M.fold(tostring(typed):sub(1, COMPARED_BYTES_AT_MOST))
  local best, best_cost = nil, math.min(math.max(1, #wanted // 3) + 1, #wanted)
  for _, candidate in ipairs(candidates) do
    local folded = M.fold(tostring(candidate))
    local cost = distance(wanted, folded)
    if #wanted >= 3 and folded:find(wanted, 1, true) then cost = math.min(cost, 1.5) end
    if cost < best_cost then best, best_cost = candidate, cost end
  end
  return best
end

---The end of a message about a wrong name: the nearest match, and what is allowed.
---@param typed any
---@param candidates string[]
---@param full_list? string where to find the rest, when there are too many to list
---@return string
function M.advice(typed, candidates, full_list)
  if #candidates == 0 then return "there are none" end
  local nearest = M.nearest(typed, candidates)
  local allowed = "allowed: " .. table.concat(candidates, ", ", 1, math.min(#candidates, LISTED_AT_MOST))
  if #candidates > LISTED_AT_MOST then allowed = full_list or allowed .. ", ..." end
  return nearest and ("did you mean %s? (%s)"):format(nearest, allowed) or allowed
end

return M
