-- /api/v1/alerts and /api/v1/usage

local alerts = require("projector.alert")
local check = require("projector.base.check")
local delivery = require("projector.delivery")
local shapes = require("projector.web.shapes")
local summaries = require("projector.usage.summary")
local work = require("projector.web.work")

---@param request projector.web.Request
local function list(request)
  work.look(request, "the alerts", function()
    request:answer_at_length({ undelivered = shapes.redacted(delivery.undelivered()) }, "alerts", alerts.standing(),
      shapes.alert)
  end)
end

---@param request projector.web.Request
local function show_usage(request)
  local first = summaries.first_day(request.query.from)
  work.look(request, "the usage", function() request:answer(200, summaries.of(request.site, first)) end)
end

---@type projector.web.Route[]
return {
  { method = "GET", path = "/api/v1/alerts", serve = list },
  { method = "GET", path = "/api/v1/usage", serve = show_usage, query = { from = check.string } },
}
