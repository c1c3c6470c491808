local check = require("projector.base.check")
local errors = require("projector.base.errors")
local text = require("projector.base.text")

local DEFAULT_COUNT, COUNT_AT_MOST = 20, 1000

---@param time number
---@return string
local function local_time(time)
  return os.date("%Y-%m-%d %H:%M:%S", time)
end

---@param history table
---@param entry projector.state.Run
---@return string
local function describe_run(history, entry)
  local rows = {}
  for position, step in ipairs(entry.steps or {}) do
    rows[position] = {
      ("  +%.1f s"):format(step.started - entry.started),
      step.seconds and history.duration(step.seconds) or "under way",
      step.text .. (step.error and " (" .. step.error .. ")" or ""),
    }
  end
  rows[#rows + 1] = entry.steps_left_out and { "", "", entry.steps_left_out .. " steps in the middle are left out" }
  local lines = {
    text.printable(("run %d, %s: %s, by %s"):format(entry.id, entry.scene, local_time(entry.started), entry.trigger)),
  }
  lines[#lines + 1] = rows[1] and text.columns(rows)
  lines[#lines + 1] = text.printable(history.outcome(entry))
  return table.concat(lines, "\n")
end

---@param invocation projector.Invocation
---@param name? string
local function run(invocation, name)
  local history = require("projector.scene.history")
  invocation:open_state()
  -- The history must also be readable when the site's file is broken.
  local has_site, site = pcall(invocation.site, invocation)
  local scene = name and has_site and site:find("scene", name)
  local id = name and name:find("^%d+$") and not scene and check.integer(1, 1 << 53)(name, "a run's id")
  if id then
    local entry = history.find(id)
      or errors.raise("bad_value", ("there is no run %d; `projector history` lists them"):format(id))
    return invocation:result(entry, describe_run(history, entry))
  end
  local entries = history.list({
    limit = check.integer(1, COUNT_AT_MOST)(invocation.options.count or DEFAULT_COUNT, "--count"),
    scene = scene and scene.name or name,
  })
  local rows = {}
  for position, entry in ipairs(entries) do
    rows[#entries + 1 - position] =
      { tostring(entry.id), local_time(entry.started), entry.scene, entry.trigger or "", history.outcome(entry) }
  end
  invocation:result(entries, text.columns(rows))
  if not entries[1] then invocation:remark("no run yet; the history is kept by `projector serve`") end
end

---@type projector.Command
return {
  usage = "[RUN]",
  summary = "runs, present and past, and why a due one did not start",
  details = "RUN is an id, which shows that run's steps, or a scene's name, which lists only its runs.",
  options = { { name = "count", value = "N", help = ("list the last N; %d by default"):format(DEFAULT_COUNT) } },
  at_most = 1,
  is_served = true,
  run = run,
}
