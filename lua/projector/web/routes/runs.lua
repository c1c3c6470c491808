-- /api/v1/runs

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local history = require("projector.scene.history")
local runs = require("projector.scene.runs")
local shapes = require("projector.web.shapes")
local work = require("projector.web.work")

local DEFAULT_COUNT, COUNT_AT_MOST = 20, 100
local LIST_QUERY = { limit = check.integer(1, COUNT_AT_MOST), before = check.integer(1, 1 << 53), scene = check.name }

---@param request projector.web.Request
local function list(request)
  local query = request.query
  local scene = query.scene and request.site:find("scene", query.scene)
  work.look(request, "the history", function()
    local entries = history.list({
      limit = query.limit or DEFAULT_COUNT, before = query.before, scene = scene and scene.name or query.scene,
    })
    for position, entry in ipairs(entries) do entries[position] = shapes.run(entry) end
    request:answer(200, { runs = entries })
  end)
end

---@param text string
---@return projector.state.Run
local function find(text)
  local id = #text < 16 and text:find("^[1-9]%d*$") and tonumber(text)
  return id and history.find(id) or errors.raise("not_found", "there is no run " .. errors.show(text))
end

---@param request projector.web.Request
---@param id string
local function show(request, id)
  work.look(request, "the history", function() request:answer(200, shapes.run(find(id))) end)
end

---@param request projector.web.Request
---@param id string
local function cancel(request, id)
  for _, run in ipairs(runs.active()) do
    if tostring(run.id) == id then
      -- Before any limit can refuse it: a run can always be stopped.
      run.task:cancel(errors.new("cancelled", "cancelled over HTTP"))
      return work.look(request, run, function()
        run.task:wait()
        request:answer(200, shapes.run(run))
      end)
    end
  end
  show(request, id)
end

---@type projector.web.Route[]
return {
  { method = "GET", path = "/api/v1/runs", serve = list, query = LIST_QUERY },
  { method = "GET", path = "/api/v1/runs/*", serve = show },
  { method = "DELETE", path = "/api/v1/runs/*", serve = cancel },
}
