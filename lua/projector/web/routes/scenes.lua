-- /api/v1/scenes

local asks = require("projector.task.ask")
local check = require("projector.base.check")
local names = require("projector.base.names")
local requests = require("projector.web.request")
local runs = require("projector.scene.runs")
local shapes = require("projector.web.shapes")
local work = require("projector.web.work")

-- In a scene, these are the script's mistakes and not the client's.
local IS_THE_SCENES_FAULT = { [400] = true, [401] = true, [403] = true, [404] = true, [405] = true, [429] = true }

---@param request projector.web.Request
local function list(request)
  local scenes, by_name = {}, {}
  for position, scene in ipairs(request.site.scenes) do
    scenes[position] = { name = scene.name, mode = scene.mode, runs = {} }
    by_name[names.fold(scene.name)] = scenes[position]
  end
  for _, run in ipairs(runs.active()) do
    local scene = by_name[names.fold(run.scene)]
    if scene then table.insert(scene.runs, shapes.run_summary(run)) end
  end
  request:answer(200, { scenes = scenes })
end

---@param request projector.web.Request
---@param run projector.Run has ended
local function conclude(request, run)
  local data = shapes.run(run)
  if run.error then
    local status = requests.status_of(run.error)
    return request:answer(IS_THE_SCENES_FAULT[status] and 500 or status, { error = data.error, run = data })
  end
  data.result = shapes.redacted((run.task:join()))
  request:answer(200, data)
end

---@param request projector.web.Request
---@param name string
local function start(request, name)
  local scene = request.site:get("scene", name, "not_found")
  local args, run = request:members({ args = check.table }).args, nil
  -- Its place comes first, so that a request which is refused has started nothing.
  if request.query.wait then
    work.look(request, "a run", function()
      if not run then return end
      run.task:wait()
      conclude(request, run)
    end)
  end
  run = runs.start(scene, args, "http", { ask = asks.new() })
  run.task:keep()
  if not request.query.wait then request:answer(202, shapes.run(run), "Location", "/api/v1/runs/" .. run.id) end
end

---@type projector.web.Route[]
return {
  { method = "GET", path = "/api/v1/scenes", serve = list },
  { method = "POST", path = "/api/v1/scenes/*", serve = start, query = { wait = check.boolean } },
}
