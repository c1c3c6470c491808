-- A calendar's address. Its path and query are its password, so no message holds them.

local errors = require("projector.base.errors")
local http_request = require("projector.gear.http_request")
local secrets = require("projector.base.secrets")
local wait = require("projector.task.wait")

local M = {}

local FETCHES_AT_ONCE = 8
local ADVICE = {
  [401] = "; it wants a sign-in, so use the calendar's public or secret address",
  [403] = "; it wants a sign-in, so use the calendar's public or secret address",
  [404] = "; the calendar is gone, or has a new address",
  [410] = "; the calendar is gone, or has a new address",
}

local enter = wait.gate(FETCHES_AT_ONCE)

---@class projector.CalendarAddress
---@field name string such as "calendar.example/..."
---@field path string only for telling its kind
---@field private url projector.Url
---@field private target string its path and query
---@field private is_webcal boolean
local Address = {}
Address.__index = Address

---A server may repeat the request in what it sends.
---@param message string
---@return string
function Address:redact(message)
  for part in self.target:gmatch("[^/?&=#]+") do
    if #part >= 12 then message = message:gsub(part:sub(1, 12):gsub("%W", "%%%0") .. '[^%s"]*', "****") end
  end
  return #self.target > 1 and message:gsub(self.target:gsub("%W", "%%%0"), "/****") or message
end

---Also in a rehearsal.
---@param seconds number for all of it, once its turn has come
---@param turn_seconds number for which it waits for that
---@return string bytes
function Address:fetch(seconds, turn_seconds)
  local _ <close> = enter(wait.deadline(turn_seconds)) or errors.raise("busy", "other calendars took up all the time")
  local request = { url = self.url, method = "GET", timeout = seconds, description = "",
    headers = { accept = "Accept: text/calendar, text/csv, text/plain, */*;q=0.1" } }
  local has_come, reply = pcall(require("projector.gear.http").fetch, request)
  if not has_come and not errors.is(reply) then error(reply, 0) end
  if not has_come then
    local cause = reply.message:gsub("^: ", ""):gsub("; if it is the gear's own.*", "")
    local is_tls = self.is_webcal and cause:find("SSL", 1, true)
    errors.raise(reply.code, cause .. (is_tls and "; webcal stands for https, so write http:// if it has none" or ""))
  end
  if reply.status // 100 ~= 2 then
    errors.raise("rejected", ("the server answered %d%s"):format(reply.status, ADVICE[reply.status] or ""))
  end
  return reply.body
end

---@param text string
---@return projector.CalendarAddress
function M.new(text)
  local plain, webcals = text:gsub("^[Ww][Ee][Bb][Cc][Aa][Ll][Ss]?://", "https://")
  local url, problem = http_request.parse_url(plain)
  if not url then
    errors.raise("bad_value", "a calendar's address " .. problem:gsub("http:// or", "webcal://, http:// or"))
  end
  local authority, target = plain:match("^%a+://([^/?#]*)(.*)$")
  secrets.hide(text)
  secrets.hide(plain)
  return setmetatable({ url = url, target = target, path = target:match("^[^?#]*"), is_webcal = webcals > 0,
    name = authority:match("[^@]*$") .. "/..." }, Address)
end

return M
