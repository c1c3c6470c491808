-- The register of alerts: what needs a person now. Each is a record in the state, and nothing else remembers it, so
-- it is raised once and cleared once, also across restarts.

local core = require("projector.core")
local names = require("projector.base.names")
local secrets = require("projector.base.secrets")
local state = require("projector.state")
local texts = require("projector.base.text")

local M = {}

local PREFIX = "alert\t"
local ID_BYTES_AT_MOST = 400
local SUBJECT_CHARACTERS_AT_MOST, TEXT_CHARACTERS_AT_MOST = 200, 500

M.KINDS = {
  "calendar", "fault", "lamp_hours", "left_on", "not_closed", "not_opened", "offline", "site", "state",
}

---@alias projector.AlertKind
---| "calendar" | "fault" | "lamp_hours" | "left_on" | "not_closed" | "not_opened" | "offline" | "site" | "state"

---@class projector.Alert
---@field kind projector.AlertKind
---@field subject string the name of a projector, a room, a calendar or a file
---@field text string one line that names the subject, and says what is wrong
---@field since number by the wall clock

---@type fun(alert: projector.Alert, is_raised: boolean, id: string)[]
local watchers = {}
---@type fun()[]
local list_watchers = {}
local is_started = false

---@return boolean
local function is_usable()
  return is_started and (state.is_on_disk() or state.is_in_memory())
end

---@param kind string
---@param id string
---@return string
local function key_of(kind, id)
  if #id > ID_BYTES_AT_MOST or id:find("\0", 1, true) then id = names.digest(id) end
  return PREFIX .. kind .. "\t" .. id
end

---@param text string
---@param limit integer characters
---@return string
local function one_line(text, limit)
  local line = texts.printable((secrets.redact(text):gsub("[\t\r\n]+", " ")))
  return utf8.len(line) <= limit and line or line:sub(1, utf8.offset(line, limit - 2) - 1) .. "..."
end

---@param key string
---@return projector.Alert? nil also for a record that makes no sense
local function read(key)
  local record = state.recall(key)
  if type(record) ~= "table" or type(record.since) ~= "number" then return nil end
  for _, field in ipairs({ "kind", "subject", "text" }) do
    if type(record[field]) ~= "string" then return nil end
  end
  return { kind = record.kind, subject = record.subject, text = record.text, since = record.since }
end

local function tell_of_list()
  for _, watcher in ipairs(list_watchers) do watcher() end
end

---@param alert projector.Alert
---@param is_raised boolean
---@param id string
local function tell(alert, is_raised, id)
  for _, watcher in ipairs(watchers) do
    watcher({ kind = alert.kind, subject = alert.subject, text = alert.text, since = alert.since }, is_raised, id)
  end
  tell_of_list()
end

---Only a process that runs a site calls this. In any other, `raise` and `clear` do nothing, so that a one-shot command
---cannot take from the daemon an alert that it has yet to deliver.
function M.start()
  is_started = true
end

---If the alert stands already, it only takes the new subject and text. Never waits.
---@param kind projector.AlertKind
---@param subject string
---@param text string a sentence that names the subject, since a message has nothing else
---@param id? string what it is known by through renames; the subject by default
function M.raise(kind, subject, text, id)
  if not is_usable() then return end
  local key = key_of(kind, id or subject)
  local before = read(key)
  local alert = {
    kind = kind,
    subject = one_line(subject, SUBJECT_CHARACTERS_AT_MOST),
    text = one_line(text, TEXT_CHARACTERS_AT_MOST),
    since = before and before.since or core.wall(),
  }
  if before and before.subject == alert.subject and before.text == alert.text then return end
  state.together(function()
    state.note(key, alert)
    if before then tell_of_list() elseif read(key) then tell(alert, true, id or subject) end
  end)
end

---Does nothing unless the alert stands. Never waits.
---@param kind projector.AlertKind
---@param id string its subject, unless it was raised with an id
function M.clear(kind, id)
  local alert = M.find(kind, id)
  if not alert then return end
  state.together(function()
    state.note(key_of(kind, id), nil)
    tell(alert, false, id)
  end)
end

---Clears every alert of a kind whose subject has gone.
---@param kind projector.AlertKind
---@param ids string[] of those that remain
function M.keep_only(kind, ids)
  if not is_usable() then return end
  local is_kept, prefix = {}, key_of(kind, "")
  for _, id in ipairs(ids) do is_kept[key_of(kind, id)] = true end
  for _, key in ipairs(state.keys(prefix)) do
    if not is_kept[key] then M.clear(kind, key:sub(#prefix + 1)) end
  end
end

---@param kind projector.AlertKind
---@param id string
---@return projector.Alert? copy if it stands
function M.find(kind, id)
  return is_usable() and read(key_of(kind, id)) or nil
end

---@param alert projector.Alert
---@param is_raised boolean
---@return string line for a log
function M.describe(alert, is_raised)
  return ("alert %s%s: %s"):format(alert.kind, is_raised and "" or " is cleared", alert.text)
end

---@param a projector.Alert
---@param b projector.Alert
---@return boolean
local function comes_before(a, b)
  if a.kind ~= b.kind then return a.kind < b.kind end
  if a.subject ~= b.subject then return a.subject < b.subject end
  return a.since < b.since
end

---Any process that has the state open can ask.
---@return projector.Alert[] copies by kind, and then by subject
function M.standing()
  local list = {}
  for _, key in ipairs(state.keys(PREFIX)) do list[#list + 1] = read(key) end
  table.sort(list, comes_before)
  return list
end

---@param watcher fun(alert: projector.Alert, is_raised: boolean, id: string) told once as an alert is raised, and once
---as it is cleared; must not wait. What it notes in the state is stored along with that
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---@param watcher fun() told whenever `standing` would give something else; must not wait
function M.watch_list(watcher)
  list_watchers[#list_watchers + 1] = watcher
end

return M
