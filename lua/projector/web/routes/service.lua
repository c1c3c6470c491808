-- The routes that are about the daemon as a whole.

local metrics = require("projector.web.metrics")
local requests = require("projector.web.request")
local stream = require("projector.web.stream")
local work = require("projector.web.work")

local METRICS_HEADERS = requests.headers("text/plain; version=0.0.4; charset=utf-8")

---@param request projector.web.Request
local function measure(request)
  work.look(request, "the metrics", function() request:respond(200, METRICS_HEADERS, metrics.render(request.site)) end)
end

---@param request projector.web.Request
local function describe(request)
  work.look(request, "the description", function() request:answer(200, require("projector.web.openapi")) end)
end

---@param request projector.web.Request
local function show_life(request)
  request:answer(200, { status = "ok" })
end

---@type projector.web.Route[]
return {
  { method = "GET", path = "/api/v1/events", serve = stream.join },
  { method = "GET", path = "/api/v1/openapi.json", serve = describe },
  { method = "GET", path = "/metrics", serve = measure },
  { method = "GET", path = "/healthz", serve = show_life, is_public = true },
}
