-- What projector.http is asked for, checked and made ready to send.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local json = require("projector.base.json")
local names = require("projector.base.names")
local outside = require("projector.host.outside")
local port = require("projector.base.port")
local secrets = require("projector.base.secrets")

local M = {}

local DEFAULT_SECONDS = 30
local URL_LIMIT = 8192
local HEADERS_LIMIT = 32 * 1024
local BODY_LIMIT = 16 * 1024 * 1024
local TOKEN = "^[%w!#$%%&'*+.^_`|~-]+$"
-- A wrong one would make the server see another request than the one that was meant.
local FRAMING = { ["content-length"] = true, ["transfer-encoding"] = true }
local NEEDS_BODY = { POST = true, PUT = true, PATCH = true }

---@class projector.HttpRequest
---@field url string http:// or https://, perhaps with user:password@
---@field method? string GET by default, or POST if there is a body
---@field headers? table<string, string|number>
---@field body? string
---@field json? any a body, to be written as JSON
---@field timeout? projector.Duration for the whole call; 30 s by default
---@field check? boolean false returns the response whatever its status
---@field ca_file? string certificates to trust in the place of the system's

---@class projector.Url
---@field text string
---@field scheme "http"|"https"
---@field host string
---@field number integer
---@field shown string with no user, password, query or secret

---@param text string
---@return projector.Url? url
---@return string? problem which quotes nothing of the URL
function M.parse_url(text)
  if #text > URL_LIMIT then return nil, ("is longer than %d bytes"):format(URL_LIMIT) end
  if text:find("[%c ]") then return nil, "holds a space or a control character; write a space as %20" end
  local scheme, authority = text:match("^(%a+)://([^/?#]*)")
  scheme = scheme and scheme:lower()
  if scheme ~= "http" and scheme ~= "https" then return nil, "must start with http:// or https://" end
  local host, number = port.split_address(authority:match("^.*@(.*)$") or authority)
  if not host or number == 0 then return nil, "needs a host, and then any port from 1 to 65535" end
  -- Secrets go first, since one that has been cut short would no longer be found.
  local shown = outside.line((secrets.redact(text):gsub("[?#].*", ""):gsub("://[^/]*@", "://", 1)))
  return { text = text, scheme = scheme, host = host:lower(), number = number or (scheme == "http" and 80 or 443),
    shown = shown }
end

---@type projector.Checker
local function check_url(value, what)
  local url, problem = M.parse_url(check.string(value, what))
  if url then return url end
  -- In a rehearsal, a secret that is a whole URL has only its stand-in.
  if outside.is_replaced() and value:find("^stand%-in%-for%-") then return { shown = value:match("^[^?#]*") } end
  errors.raise("bad_value", "the url " .. problem)
end

---@type projector.Checker
local function check_method(value, what)
  if not check.string(value, what):find("^%a[%a-]*$") then
    errors.raise("bad_value", ("%s must be a word such as GET or POST, not %s"):format(what, errors.show(value)))
  end
  return value:upper()
end

---@type projector.Checker
local function check_headers(value, what)
  local headers, size = {}, 0
  for name, given in pairs(check.table(value, what)) do
    if type(name) ~= "string" or not name:find(TOKEN) then
      errors.raise("bad_value", what .. ' takes plain names with their values, as in { Accept = "text/plain" }')
    end
    local text = type(given) == "number" and tostring(given) or check.string(given, "the header " .. name)
    if text:find("[\0-\8\10-\31\127]") then
      errors.raise("bad_value", ("the header %s holds a line break or another control character"):format(name))
    end
    if FRAMING[name:lower()] then errors.raise("bad_value", ("the header %s follows from the body"):format(name)) end
    if headers[name:lower()] then errors.raise("bad_value", ("the header %s is given twice"):format(name)) end
    -- libcurl leaves a header out if nothing follows its colon, and has this form for an empty one.
    headers[name:lower()] = text:find("%S") and name .. ": " .. text or name .. ";"
    size = size + #name + #text
  end
  if size > HEADERS_LIMIT then errors.raise("limit", ("%s are larger than %d bytes"):format(what, HEADERS_LIMIT)) end
  return headers
end

local OPTIONS = { url = check_url, method = check_method, headers = check_headers, body = check.string,
  json = check.any, timeout = check.period, check = check.boolean, ca_file = check.name }

---@param given projector.HttpRequest|string
---@return table request with `url` parsed, `headers` as lines by lower-case name, and the defaults filled in
function M.read(given)
  local request = check.options(type(given) == "string" and { url = given } or given, OPTIONS, "projector.http")
  if not request.url then errors.raise("bad_value", 'the url is missing; write projector.http{ url = "..." }') end
  request.headers, request.timeout = request.headers or {}, request.timeout or DEFAULT_SECONDS
  if request.json ~= nil then
    if request.body then errors.raise("bad_value", "give either body or json, not both") end
    request.body = json.encode(request.json)
  end
  request.method = request.method or request.body and "POST" or "GET"
  if request.body and request.method == "HEAD" then errors.raise("bad_value", "a HEAD request has no body") end
  if #(request.body or "") > BODY_LIMIT then
    errors.raise("limit", ("the body is larger than %d bytes"):format(BODY_LIMIT))
  end
  return request
end

---@param request table
---@return table settings for projector.core.transfer
function M.settings(request)
  local lines = { ["user-agent"] = "User-Agent: projector/" .. core.version, expect = "Expect:" }
  if request.body and request.json ~= nil then lines["content-type"] = "Content-Type: application/json" end
  for name, line in pairs(request.headers) do lines[name] = line end
  local list = {}
  for position, name in ipairs(names.sorted(lines)) do list[position] = lines[name] .. "\0" end
  return { url = request.url.text, method = request.method, headers = table.concat(list), ca_file = request.ca_file,
    body = request.body or NEEDS_BODY[request.method] and "" or nil }
end

return M
