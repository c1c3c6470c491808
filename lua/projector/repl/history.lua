-- What was typed at the prompt, kept for the next time. What may hold a password is not.

local core = require("projector.core")
local names = require("projector.base.names")
local places = require("projector.host.places")
local secrets = require("projector.base.secrets")
local text = require("projector.base.text")

local M = {}

local LINES_AT_MOST = 1000
local PRIVATE = "700"
local TELLING_WORDS = { "passw", "pwd", "secret", "token", "community", "authorization", "apikey" }

---@class projector.History
---@field path? string nil if there is no home to keep it in
local History = {}
History.__index = History

---@param entry string
---@return boolean
local function may_hold_password(entry)
  local folded = names.fold(entry)
  for _, word in ipairs(TELLING_WORDS) do
    if folded:find(word, 1, true) then return true end
  end
  -- A user in an address; or an action with a number, which is how a projector's menu is unlocked.
  return entry:find("://[^/%s]*@") ~= nil or entry:find("action%s*%(.*,%s*[\"']?%d%d%d%d") ~= nil
    or secrets.redact(entry) ~= entry
end

---@return string[] oldest first
function History:read()
  local lines = {}
  local is_readable, source = false, nil
  if self.path then is_readable, source = pcall(text.read, self.path) end
  for line in (is_readable and source or ""):gmatch("[^\n]+") do lines[#lines + 1] = line end
  return lines
end

---An entry as the lines to recall: one, unless joining them would change what it means.
---@param entry string
---@return string[]
function M.lines_of(entry)
  if not (entry:find("%-%-") or entry:find("%[=*%[") or entry:find("\\\n")) then
    return { (entry:gsub("%s*\n%s*", " ")) }
  end
  local lines = {}
  for line in entry:gmatch("[^\n]+") do lines[#lines + 1] = line end
  return lines
end

---Reads the file anew, since another prompt may have added to it. Older lines are judged again too: the engine learns
---that some text is a password only when it is used as one. A file that cannot be written costs only the history.
---@param entry? string
function History:save(entry)
  if not self.path then return end
  local all, kept = self:read(), {}
  for _, line in ipairs(entry and not may_hold_password(entry) and M.lines_of(entry) or {}) do all[#all + 1] = line end
  for position = math.max(1, #all - LINES_AT_MOST + 1), #all do
    local line = all[position]
    if line ~= kept[#kept] and secrets.redact(line) == line then kept[#kept + 1] = line end
  end
  places.make_directory(self.path:match("^.*/"), PRIVATE)
  local draft = ("%s.%08x"):format(self.path, math.floor(core.now() * 1e6) & 0xFFFFFFFF)
  local file = io.open(draft, "wb")
  if not file then return end
  local is_written = file:write(table.concat(kept, "\n"), "\n")
  if not (file:close() and is_written and os.rename(draft, self.path)) then os.remove(draft) end
end

---@return projector.History
function M.open()
  local state = places.state_home()
  return setmetatable({ path = state and state .. "/repl/history" }, History)
end

return M
