-- Hands one mail to an SMTP server, through libcurl.

local core = require("projector.core")
local errors = require("projector.base.errors")
local mail_text = require("projector.gear.mail_text")
local outside = require("projector.host.outside")
local ports = require("projector.base.port")
local transfer = require("projector.core.transfer")
local wait = require("projector.task.wait")

local M = {}

local PATIENCE_SECONDS = 60

---@param host string
---@return boolean
local function is_this_machine(host)
  return host:lower() == "localhost" or host == "::1" or host:find("^127%.%d+%.%d+%.%d+$") ~= nil
end

---A password never crosses a network in the clear, unless the site says so. A server on this machine seldom has a
---certificate that can be trusted, and needs none.
---@param server projector.alert.MailServer
---@return boolean tries_tls
---@return boolean needs_tls
local function choose_tls(server)
  if server.starttls ~= nil then return server.starttls, server.starttls end
  if server.ca_file then return true, true end
  if is_this_machine(server.host) then return false, false end
  return true, server.user ~= nil
end

---@param cause string
---@param detail string libcurl's words
---@param answers string all that the server has said
---@return projector.Error
local function failure_of(cause, detail, answers)
  if cause == "denied" then
    return errors.new("denied", "cannot trust the server's certificate; if it is its own, name it as ca_file of smtp")
  end
  local refusal = ("\n" .. answers):match("\n([45]%d%d[ -][^\r\n]*)[\r\n]*$")
  if refusal then return errors.new("rejected", "the server answered " .. outside.line(refusal)) end
  if detail:find("SSL level", 1, true) then
    return errors.new("denied", "the server offers no STARTTLS; use smtps://, or starttls = false in smtp")
  end
  return errors.new("unreachable", detail)
end

---Returns when the server has taken it. An error holds no password.
---@param server projector.alert.MailServer
---@param mail projector.Mail
function M.send(server, mail)
  if outside.recorded("mail", ("to %s: %s"):format(mail.to, mail.subject)) then return end
  core.check_can_wait()
  local bell, ending = core.bell(), nil
  local tries_tls, needs_tls = choose_tls(server)
  local under_way <close>, problem = transfer.start({
    url = ("%s://%s"):format(server.scheme, ports.join_address(server.host, server.port)),
    mail_from = mail.from, mail_to = mail.to, body = mail_text.compose(mail),
    user = server.user, password = server.password, ca_file = server.ca_file,
    tries_tls = tries_tls, needs_tls = needs_tls,
  }, function(cause, detail, _, answers)
    ending = { cause = cause, detail = detail, answers = answers }
    bell:ring()
  end)
  if not under_way then errors.raise("not_applicable", problem) end
  if not wait.till(bell, wait.deadline(PATIENCE_SECONDS), function() return ending end) then
    errors.raise("timeout", ("the server has not taken the mail after %d s"):format(PATIENCE_SECONDS))
  end
  if ending.cause ~= "none" then error(failure_of(ending.cause, ending.detail, ending.answers), 0) end
end

return M
