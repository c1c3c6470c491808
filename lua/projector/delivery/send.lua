-- Sends one message to one recipient.

local core = require("projector.core")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local outside = require("projector.host.outside")

local M = {}

---@param recipient projector.alert.Recipient
---@param message projector.Message
local function post(recipient, message)
  if outside.recorded("http", ("POST %s: %s"):format(recipient.shown, message.line)) then return end
  local request = { url = recipient.url, ca_file = recipient.ca_file, headers = {} }
  local has_type = false
  for name, value in pairs(recipient.headers or {}) do
    request.headers[name], has_type = value, has_type or name:lower() == "content-type"
  end
  if recipient.json then
    request.json = message.data
  else
    request.body, request.headers["Content-Type"] =
      message.line, request.headers["Content-Type"] or not has_type and "text/plain; charset=utf-8" or nil
  end
  require("projector.gear.http").deliver(request)
end

---@param settings projector.alert.Settings
---@param recipient projector.alert.Recipient
---@param message projector.Message
local function mail(settings, recipient, message)
  require("projector.gear.mail").send(settings.smtp, {
    from = settings.from, to = recipient.mailbox, subject = message.subject, text = message.text, time = core.wall(),
    id = message.id .. names.digest(recipient.mailbox),
  })
end

---@param settings projector.alert.Settings
---@param recipient projector.alert.Recipient
---@param message projector.Message
---@return projector.Error? failure nil if it was taken. It holds nothing of the address, whose path may be a secret
function M.to(settings, recipient, message)
  local is_taken, thrown = pcall(function()
    if recipient.mailbox then mail(settings, recipient, message) else post(recipient, message) end
  end)
  if is_taken then return nil end
  local failure = errors.from(thrown)
  return errors.new(failure.code, (failure.message:gsub("^POST %S+: ", "")))
end

return M
