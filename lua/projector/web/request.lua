-- One request: what it brings, and the ways to answer it.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local json = require("projector.base.json")
local paces = require("projector.task.pace")

local M = {}

local STATUS_OF = {
  bad_value = 400, read_only = 400, unauthorized = 401, forbidden = 403, not_found = 404, unknown_item = 404,
  method_not_allowed = 405, not_applicable = 409, superseded = 409, cancelled = 409, limit = 429,
  rejected = 502, not_applied = 502, denied = 502, unreachable = 502, busy = 503, timeout = 504,
}

---@class projector.web.Request
---@field server projector.core.Server
---@field id integer
---@field method string
---@field body string
---@field peer string
---@field site projector.Site
---@field query table<string, any> checked by the route, if it takes any. Shared, so not to be changed
---@field is_answered? boolean
local Request = {}
Request.__index = Request

---@param content_type string
---@param ... string more names and values in turn
---@return string[]
function M.headers(content_type, ...)
  return { "Content-Type", content_type, "Cache-Control", "no-store", "X-Content-Type-Options", "nosniff", ... }
end

local JSON_HEADERS = M.headers("application/json")

---@param failure projector.Error
---@return integer
function M.status_of(failure)
  return STATUS_OF[failure.code] or 500
end

---@param server projector.core.Server
---@param id integer
---@param method string
---@param body string
---@param peer string
---@return projector.web.Request
function M.new(server, id, method, body, peer)
  return setmetatable({ server = server, id = id, method = method, body = body, peer = peer }, Request)
end

---@param name string
---@return string?
function Request:header(name)
  return self.server:header(self.id, name)
end

---@param status integer
---@param headers string[]
---@param body? string nil begins a stream
function Request:respond(status, headers, body)
  self.is_answered = true
  self.server:respond(self.id, status, headers, body)
end

---@param status integer
---@param data table|string JSON with its line end, if it is text
---@param ... string names and values of more headers
function Request:answer(status, data, ...)
  self:respond(status, ... and M.headers("application/json", ...) or JSON_HEADERS,
    type(data) == "string" and data or json.encode(data) .. "\n")
end

---Answers 200 with an object that has one long list, and gives way to the loop meanwhile. Call it from a task.
---@generic T
---@param data table the object's other members
---@param name string the list's
---@param subjects T[]
---@param shape fun(subject: T): table gives an entry of the list
function Request:answer_at_length(data, name, subjects, shape)
  local entries, pace = {}, paces.new()
  for position, subject in ipairs(subjects) do
    entries[position] = json.encode(shape(subject))
    pace()
  end
  local others = next(data) and json.encode(data):sub(1, -2) .. "," or "{"
  self:answer(200, ("%s%s:[%s]}\n"):format(others, json.encode(name), table.concat(entries, ",")))
end

---@param code string
---@param message string
---@param ... string names and values of more headers
function Request:refuse(code, message, ...)
  self:answer(STATUS_OF[code], { error = errors.export({ code = code, message = message }) }, ...)
end

---@param failure projector.Error
function Request:fail(failure)
  self:answer(M.status_of(failure), { error = errors.export(failure) })
end

---@param value any
---@return any value in which null has become nil
local function without_nulls(value)
  if value == json.null then return nil end
  if type(value) ~= "table" then return value end
  local plain = {}
  for key, member in pairs(value) do plain[key] = without_nulls(member) end
  return plain
end

---The members of the body, which is a JSON object or nothing. An unknown one is an error.
---@param checkers table<string, projector.Checker>
---@return table
function Request:members(checkers)
  if not self.body:find("%S") then return {} end
  local is_read, data = pcall(json.decode, self.body)
  if not is_read then errors.raise(errors.is(data, "limit") and "bad_value" or data.code, data.message) end
  if not self.body:find("^[%s\u{FEFF}]*{") then
    errors.raise("bad_value", ('the body must be a JSON object, such as {"%s": …}'):format((next(checkers))))
  end
  return check.options(without_nulls(data), checkers, "the body")
end

return M
