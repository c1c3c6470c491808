local errors = require("projector.base.errors")
local tasks = require("projector.task")
local text = require("projector.base.text")

---@param invocation projector.Invocation
local function send_test(invocation)
  local site = invocation:named_site()
  local settings, data, rows, failed = site.settings.alerts or {}, {}, {}, nil
  if not (settings.to or {})[1] then
    errors.raise("bad_value", 'nobody would be told; add projector.alerts{ to = "https://…" } to ' .. site.path)
  end
  local message = require("projector.delivery.message").test(site)
  local failures = tasks.each(settings.to, function(recipient)
    return require("projector.delivery.send").to(settings, recipient, message)
  end)
  for position, recipient in ipairs(settings.to) do
    local failure = failures[recipient]
    data[position] = { to = recipient.shown, delivered = not failure, error = failure }
    rows[position] = { recipient.shown, failure and failure.message or "delivered" }
    failed = failed or failure and errors.new(failure.code, ("%s: %s"):format(recipient.shown, failure.message))
  end
  invocation:result(data, text.columns(rows))
  if failed then error(failed, 0) end
end

---@param invocation projector.Invocation
local function list(invocation)
  invocation:open_state()
  -- The site only gives the time zone, and may be what is wrong.
  pcall(invocation.site, invocation)
  local data, rows = require("projector.alert").standing(), {}
  for position, alert in ipairs(data) do
    rows[position] = { os.date("%Y-%m-%d %H:%M", math.floor(alert.since)), alert.kind, alert.text }
    alert.since = require("projector.time.instant").format(alert.since)
  end
  invocation:result(data, text.columns(rows))
  if not invocation:is_in_daemon() then
    return invocation:remark("no daemon is serving the site, so nothing is being watched")
  end
  if not data[1] then invocation:remark("nothing needs a person") end
  for _, late in ipairs(require("projector.delivery").undelivered()) do
    invocation:remark(("%s has yet to be sent %s: %s"):format(late.to, text.count(late.count, "notice"), late.problem))
  end
end

---@type projector.Command
return {
  usage = "",
  summary = "list what needs a person",
  details = "The daemon raises each alert once, and clears it when its cause has gone.\n"
    .. "projector.alerts{…} in the site says who is told.",
  options = { { name = "test", help = "send a test message to each of the site's addresses" } },
  at_most = 0,
  is_served = true,
  run = function(invocation)
    if invocation.options.test then send_test(invocation) else list(invocation) end
  end,
}
