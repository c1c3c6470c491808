-- projector.http: one request, its redirects, and a verdict on the reply.

local core = require("projector.core")
local errors = require("projector.base.errors")
local http_request = require("projector.gear.http_request")
local json = require("projector.base.json")
local outside = require("projector.host.outside")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local transfer = require("projector.core.transfer")
local wait = require("projector.task.wait")

local M = {}

local REDIRECT_LIMIT = 5
local REQUEST_LIMIT = 32
local REDIRECTS = { [301] = true, [302] = true, [303] = true, [307] = true, [308] = true }
local DENIALS = { [401] = true, [403] = true, [407] = true }
local CODES = { denied = "denied", overflow = "limit", rejected = "bad_value" }

local enter = wait.gate(REQUEST_LIMIT)

---@class projector.HttpResponse
---@field status integer
---@field headers table<string, string> by lower-case name; repeated ones are joined by ", "
---@field body string
---@field json? any the body, if it says that it is JSON, and is

local function fail(request, code, problem, fields)
  errors.raise(code, ("%s: %s"):format(request.description, problem), fields)
end

---@return table<string, string> headers
---@return string phrase such as "Not Found"
local function read_head(head)
  local headers, phrase = {}, ""
  for line in head:gmatch("[^\r\n]+") do
    local name, value = line:match("^([^%s:]+):%s*(.*)$")
    if name then
      name, value = name:lower(), value:match("^(.*%S)") or ""
      headers[name] = headers[name] and headers[name] .. ", " .. value or value
    elseif line:find("^HTTP/") then -- What came before was an interim reply.
      headers, phrase = {}, line:match("^%S+ %d+ (%a[%a -]*)$") or ""
    end
  end
  return headers, phrase
end

local function exchange(request, deadline)
  local bell, reply = core.bell(), nil
  local under_way <close>, problem = transfer.start(http_request.settings(request),
    function(cause, detail, status, head, body, redirect)
      reply = { cause = cause, detail = detail, status = status, head = head, body = body, redirect = redirect }
      bell:ring()
    end)
  if not under_way then fail(request, "not_applicable", problem) end
  if not wait.till(bell, deadline, function() return reply end) then
    fail(request, "timeout", ("no whole reply after %g s"):format(request.timeout))
  end
  if reply.cause == "overflow" then
    reply.detail = ("the reply is too large; its body may have %d bytes"):format(transfer.body_limit)
  elseif reply.cause == "denied" then
    reply.detail = "cannot trust the server's certificate; if it is the gear's own, name it as ca_file"
  end
  if reply.cause ~= "none" then fail(request, CODES[reply.cause] or "unreachable", reply.detail) end
  return reply
end

---Points the request to where a reply sends it.
local function redirect(request, reply)
  local from, to, problem = request.url, http_request.parse_url(reply.redirect)
  if not to then fail(request, "rejected", "it redirects to a URL that " .. problem) end
  if from.scheme == "https" and to.scheme == "http" then fail(request, "denied", "it redirects from https to http") end
  -- These two say "done, see there". The others say "not here", so the command must be sent again in full.
  if reply.status == 303 and request.method ~= "HEAD" or reply.status == 302 and request.method == "POST" then
    request.method, request.body, request.headers["content-type"] = "GET", nil, nil
  end
  local is_upgrade = from.scheme == "http" and from.number == 80 and to.scheme == "https" and to.number == 443
  if to.host ~= from.host or to.number ~= from.number and not is_upgrade then
    if request.body then fail(request, "rejected", "it redirects to another server; send the body there yourself") end
    request.headers = { accept = request.headers.accept }
  end
  request.url = to
end

local function read_json(response)
  local kind = (response.headers["content-type"] or ""):lower():match("^[^;%s]*")
  if not kind:find("[/+]json$") then return nil end
  local ok, value = pcall(json.decode, response.body)
  if ok then return value end
  if errors.is(value, "not_applicable") then error(value, 0) end
end

---For the engine's own requests. It goes out in a rehearsal too, and does not judge the status.
---@param request table as projector.gear.http_request reads it, with a `description` for errors
---@return { status: integer, head: string, body: string }
function M.fetch(request)
  core.check_can_wait()
  local deadline = wait.deadline(request.timeout)
  local _ <close> = enter(deadline)
    or fail(request, "busy", ("%d requests are under way already"):format(REQUEST_LIMIT))
  for _ = 0, REDIRECT_LIMIT do
    local reply = exchange(request, deadline)
    if not (REDIRECTS[reply.status] and reply.redirect) then return reply end
    redirect(request, reply)
  end
  fail(request, "limit", ("more than %d redirects"):format(REDIRECT_LIMIT))
end

---@param request table
---@return projector.HttpResponse
local function perform(request)
  local reply = M.fetch(request)
  local headers, phrase = read_head(reply.head)
  local response = { status = reply.status, headers = headers, body = reply.body }
  response.json = read_json(response)
  if request.check ~= false and reply.status // 100 ~= 2 and reply.status ~= 304 then
    fail(request, DENIALS[reply.status] and "denied" or "rejected",
      outside.line(("the server answered %d %s"):format(reply.status, phrase)):gsub(" $", ""), { response = response })
  end
  return response
end

---Sends a request and waits for the whole reply. A status that is no success raises `denied` or `rejected`, with the
---`response`.
---@param given projector.HttpRequest|string a URL alone is fetched
---@return projector.HttpResponse
function M.request(given)
  sites.refuse_while_loading("send a request")
  local request = http_request.read(given)
  request.description = request.method .. " " .. request.url.shown
  local _ <close> = steps.begin(request.description)
  if outside.recorded("http", request.description) then
    return { status = 200, headers = {}, body = "", json = json.object({}) }
  end
  return perform(request)
end

---For the engine's own messages. A redirect that drops the body, as one to a sign-in page does, is a failure.
---@param given projector.HttpRequest
function M.deliver(given)
  local request = http_request.read(given)
  request.description = request.method .. " " .. request.url.shown
  perform(request)
  if not request.body then fail(request, "rejected", "it only redirects to a page, perhaps for signing in") end
end

return M
