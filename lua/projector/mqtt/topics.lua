-- Topics: which are valid, which match a filter, and where a site's names go in them.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local percent_decode = require("projector.base.text").percent_decode

local M = {}

local ROOT = "projector"
local TOPIC_BYTES_AT_MOST = 4096
local LEVELS_AT_MOST = 200

local OWN_OF_SITE = { status = true, scene = true, error = true, fleet = true }
local OWN_OF_DEVICE = { status = true }

---A broker hangs up on a topic with a control character or one of Unicode's noncharacters.
---@param char string
---@return boolean
local function is_allowed(char)
  local code = utf8.len(char) == 1 and utf8.codepoint(char)
  return code and code >= 0x20 and not (code >= 0x7F and code <= 0x9F or code >= 0xFDD0 and code <= 0xFDEF
    or code & 0xFFFE == 0xFFFE)
end

---@param bytes string
---@return string
local function escape(bytes)
  return (bytes:gsub(".", function(char) return ("%%%02X"):format(char:byte()) end))
end

---@param text string
---@return string
local function escape_forbidden(text)
  return (text:gsub(".[\x80-\xBF]*", function(char) return not is_allowed(char) and escape(char) end))
end

---No two names get the same level, since it is percent-encoded.
---@param name string
---@param taken? table<string, true> levels that mean something else in this place
---@return string
local function level(name, taken)
  if taken and taken[name] then return escape(name:sub(1, 1)) .. name:sub(2) end
  return escape_forbidden((name:gsub("[%%/+#]", escape)))
end

---@param site string its name
---@param rest string
---@return string
function M.of_site(site, rest)
  return ("%s/%s/%s"):format(ROOT, level(site), rest)
end

---@param rest string
---@return string filter
function M.of_any_site(rest)
  return ("%s/+/%s"):format(ROOT, rest)
end

---@param site string
---@param device string
---@param item? string nil for the topic that says whether it answers
---@return string
function M.of_device(site, device, item)
  return M.of_site(site, level(device, OWN_OF_SITE) .. "/" .. (item and level(item, OWN_OF_DEVICE) or "status"))
end

---@param topic string
---@return string[]
local function split(topic)
  local levels = {}
  for part in (topic .. "/"):gmatch("([^/]*)/") do levels[#levels + 1] = part end
  return levels
end

---@param topic string one of ours
---@return string site, string device, string item
function M.names_in(topic)
  local levels = split(topic)
  return percent_decode(levels[2] or ""), percent_decode(levels[3] or ""), percent_decode(levels[4] or "")
end

---@param filter string
---@param topic string
---@return boolean
function M.matches(filter, topic)
  if topic:find("^%$") and filter:find("^[+#]") then return false end
  local wanted, levels = split(filter), split(topic)
  for position, part in ipairs(wanted) do
    if part == "#" then return true end
    if not levels[position] or part ~= "+" and part ~= levels[position] then return false end
  end
  return #wanted == #levels
end

---@type projector.Checker
function M.check_filter(value, what)
  if check.string(value, what) == "" or #value > TOPIC_BYTES_AT_MOST or escape_forbidden(value) ~= value
    or #split(value) > LEVELS_AT_MOST then
    errors.raise("bad_value", ("%s must be 1 to %d bytes of UTF-8 in at most %d levels, with no control characters")
      :format(what, TOPIC_BYTES_AT_MOST, LEVELS_AT_MOST))
  end
  local levels = split(value)
  for position, part in ipairs(levels) do
    if part:find("[+#]") and part ~= "+" and not (part == "#" and position == #levels) then
      errors.raise("bad_value", ("%s cannot be %s; + stands for one whole level, and # for all the last ones")
        :format(what, errors.show(value)))
    end
  end
  return value
end

---@type projector.Checker
function M.check(value, what)
  if check.string(value, what):find("[+#]") then
    errors.raise("bad_value", ("%s cannot be %s; + and # are only for subscriptions"):format(what, errors.show(value)))
  end
  return M.check_filter(value, what)
end

return M
