-- projector.alerts{…}: when an alert is raised, and who is told. Checking it loads no libcurl.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local http_request = require("projector.gear.http_request")
local outside = require("projector.host.outside")
local ports = require("projector.base.port")
local secrets = require("projector.base.secrets")
local sites = require("projector.site")
local text = require("projector.base.text")

local M = {}

local RECIPIENTS_AT_MOST = 32
local MAILBOX_BYTES_AT_MOST = 254
local SMTP_PORTS = { smtp = 25, smtps = 465 }
-- A path or a query that is shorter gives nothing away, and hiding it would garble the log.
local SECRET_BYTES_AT_LEAST = 12

---@class projector.alert.Recipient an address for a POST, or a mailbox
---@field shown string with no secret
---@field url? string
---@field json? boolean
---@field headers? table<string, string>
---@field ca_file? string
---@field mailbox? string

---@class projector.alert.MailServer
---@field scheme "smtp"|"smtps"
---@field host string
---@field port integer
---@field user? string
---@field password? string
---@field starttls? boolean
---@field ca_file? string

---@class projector.alert.Settings
---@field to? projector.alert.Recipient[]
---@field smtp? projector.alert.MailServer
---@field from? string
---@field offline? number|false seconds
---@field left_on? number|false seconds
---@field lamp_hours? integer
---@field report? projector.time.At

---@param value string
---@return boolean whether it stands in for a secret, as in a rehearsal
local function is_stand_in(value)
  return outside.hides_secrets() and value:find("stand-in-for-", 1, true) ~= nil
end

---@type projector.Checker
local function mailbox(value, what)
  if is_stand_in(check.string(value, what)) then return value end
  if #value <= MAILBOX_BYTES_AT_MOST and value:find("^[%w.!#$%%&'*+/=^_`{|}~-]+@%w[%w.-]*$") then return value end
  errors.raise("bad_value", ('%s must be one plain mail address, such as "it@example.org", not %s')
    :format(what, errors.show(value)))
end

---@type projector.Checker
local function file_of_site(value, what)
  local folder = sites.current().folder
  return (check.name(value, what):find("^/") or folder == ".") and value or folder .. "/" .. value
end

---@param given table
---@return projector.alert.Recipient
local function web_address(given)
  if is_stand_in(given.url) and not given.url:find("^%a+://") then return { url = given.url, shown = given.url } end
  local url, problem = http_request.parse_url(given.url)
  if not url then
    errors.raise("bad_value", given.url:find("^[^:/]*@") and 'write a mail address in to as "mailto:it@example.org"'
      or "an address in to " .. problem)
  end
  local authority, rest = url.text:match("^%a+://([^/?#]*)(.*)$")
  secrets.hide(authority:match("^[^:]*:(.*)@") or "")
  if #rest >= SECRET_BYTES_AT_LEAST then secrets.hide(rest) end
  http_request.read({ url = given.url, headers = given.headers })
  given.shown = url.scheme .. "://" .. authority:gsub("^.*@", "")
  return given
end

local WEB_FIELDS = { url = check.string, json = check.boolean, headers = check.table, ca_file = file_of_site }

---@type projector.Checker
local function recipient(value, what)
  local given = type(value) == "table" and check.options(value, WEB_FIELDS, "an address in to")
    or { url = check.string(value, "an address in " .. what) }
  if not given.url then errors.raise("bad_value", 'an address in to needs its url, as in { url = "https://…" }') end
  if not given.url:lower():find("^mailto:") then return web_address(given) end
  local address = mailbox(given.url:sub(#"mailto:" + 1), "what follows mailto:")
  return { mailbox = address, shown = "mailto:" .. address }
end

---@type projector.Checker
local function recipients(value, what)
  local list = check.list_of(recipient)(type(value) == "table" and value.url and { value } or value, what)
  if #list <= RECIPIENTS_AT_MOST then return list end
  errors.raise("limit", ("%s may have %d addresses, not %d"):format(what, RECIPIENTS_AT_MOST, #list))
end

local SMTP_FIELDS = {
  url = check.string, user = check.name, password = check.string, starttls = check.boolean, ca_file = file_of_site,
}

---It never shows what it was given.
---@type projector.Checker
local function mail_server(value, what)
  local given = type(value) == "string" and { url = value } or check.options(value, SMTP_FIELDS, what)
  local url = given.url or ""
  if is_stand_in(url) then url = "smtp://stand-in.invalid" end
  local scheme, rest = url:match("^(%a+)://(.-)/?$")
  -- The last @ ends the login, since a user's name is often a mail address.
  local login, address = (rest or ""):match("^(.*)@(.*)$")
  local host, port = ports.split_address(address or rest or "")
  scheme = scheme and scheme:lower()
  if not SMTP_PORTS[scheme] or not host or port == 0 or url:find("%c") then
    errors.raise("bad_value", what .. " must be an address such as smtp://user:password@mail.example.org:587, or "
      .. "smtps://mail.example.org")
  end
  local user, password = (login or ""):match("^([^:]+):?(.*)$")
  secrets.hide(password or "")
  user = given.user or user and text.percent_decode(user)
  password = given.password or text.percent_decode(password or "")
  secrets.hide(password)
  if password ~= "" and not user then errors.raise("bad_value", what .. " has a password, but no user") end
  return { scheme = scheme, host = host, port = port or SMTP_PORTS[scheme], user = user,
    password = user and password or nil, starttls = given.starttls, ca_file = given.ca_file }
end

---@type projector.Checker
local function period_or_never(value, what)
  return value ~= false and check.period(value, what)
end

local FIELDS = {
  to = recipients,
  smtp = mail_server,
  from = mailbox,
  offline = period_or_never,
  left_on = period_or_never,
  lamp_hours = check.integer(1, 1000000),
  report = check.any,
}

---@param settings projector.alert.Settings
local function check_whole(settings)
  if settings.report and not (settings.to or {})[1] then
    errors.raise("bad_value", 'a report needs somebody to go to; add to = "mailto:it@example.org"')
  end
  for _, entry in ipairs(settings.to or {}) do
    if entry.mailbox and not settings.smtp then
      errors.raise("bad_value", 'mail needs a server; add smtp = projector.secret("SMTP_URL")')
    elseif entry.mailbox and not settings.from then
      errors.raise("bad_value", 'mail needs a sender; add from = "projectors@example.org"')
    end
  end
end

---A later call adds to an earlier one, as with projector.site.
---@param given any
function M.declare(given)
  local site = sites.current()
  if not site:is_loading() and sites.is_any_running() then
    errors.raise("bad_value", "a running site's alerts cannot be changed; edit its file, and reload")
  end
  local options = check.options(check.table(given, "the argument of projector.alerts"), FIELDS, "projector.alerts")
  local settings, report = site.settings.alerts or {}, options.report
  options.report = nil
  for field, value in pairs(options) do settings[field] = value end
  site.settings.alerts = settings
  site:when_loaded(function()
    if report then settings.report = require("projector.time.at").new(report, site.settings) end
    check_whole(settings)
  end)
end

return M
