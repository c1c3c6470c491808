local check = require("projector.base.check")
local core = require("projector.core")
local text = require("projector.base.text")

local DEFAULT_COUNT, COUNT_AT_MOST = 10, 100000

---@type projector.Command
return {
  usage = "",
  summary = "the coming runs, one a line",
  options = {
    { name = "from", value = "TIME", help = 'such as 2026-12-24 or "2026-12-24 18:00"; now by default' },
    { name = "count", value = "N", help = DEFAULT_COUNT .. " by default" },
  },
  at_most = 0,
  is_rehearsed = true,
  run = function(invocation)
    local instant, options = require("projector.time.instant"), invocation.options
    local count = check.integer(1, COUNT_AT_MOST)(options.count or DEFAULT_COUNT, "--count")
    require("projector.rehearsal.stage").set({})
    local site, lines = invocation:named_site(), {}
    local from = instant.parse(options.from or "now", core.wall())
    local calendars = require("projector.schedule.calendar")
    local fault = calendars.read_once(site)[1]
    if fault then error(fault, 0) end
    for _, warning in ipairs(require("projector.schedule.warnings").of(site, from, calendars.trouble)) do
      invocation:remark("warning: " .. warning)
    end
    require("projector.rehearsal.staff").follow(invocation, { from = from, to = math.huge })
    local coming = require("projector.schedule.timetable").coming(site, from, count)
    for position, run in ipairs(coming) do
      run.time = instant.format(run.time)
      lines[position] = run.time .. "\t" .. text.printable(run.scene)
    end
    invocation:result(coming, table.concat(lines, "\n"))
    if not coming[1] then invocation:remark(site.path .. " has no run to come") end
  end,
}
