local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")

local DEFAULT_SECONDS, SECONDS_AT_MOST = 7 * 86400, 10 * 366 * 86400

---@param given string "FROM..TO"
---@param from number
---@param to number
---@return projector.Span
local function outage_of(given, from, to)
  local instant = require("projector.time.instant")
  local first, last = given:match("^(.-)%.%.(.+)$")
  if not first then
    errors.raise("bad_value", ('--outage takes FROM..TO, as in "2026-12-24 10:00..2026-12-24 11:30", not %s')
      :format(errors.show(given)))
  end
  local outage = { from = instant.parse(first, core.wall()) }
  -- An end with no date is on the same day.
  outage.to = instant.parse(last:find("^%s*%d%d?:") and os.date("%Y-%m-%d ", outage.from) .. last or last, core.wall())
  if outage.to <= outage.from then errors.raise("bad_value", ("the outage %s ends before it begins"):format(given)) end
  if outage.from >= to or outage.to <= from then
    errors.raise("bad_value", ("the outage %s is outside the rehearsal, which is from %s to %s")
      :format(given, instant.format(from), instant.format(to)))
  end
  return outage
end

---@param path string
---@param page string
local function save(path, page)
  local file, problem = require("projector.rehearsal.stage").open_file(path, "wb")
  local written = file and file:write(page) and file:close()
  if not written then errors.raise("bad_value", "cannot write " .. (problem or path)) end
end

---@param invocation projector.Invocation
local function run(invocation)
  local options, rehearsals = invocation.options, require("projector.rehearsal")
  local seconds = check.period(options["for"] or DEFAULT_SECONDS, "--for")
  if seconds > SECONDS_AT_MOST then errors.raise("bad_value", "--for can be ten years at most") end
  local rehearsal = rehearsals.new()
  -- Loaded once for its zone, in which the times of the command line are meant.
  local site = invocation:named_site()
  local from, outages = require("projector.time.instant").parse(options.from or "now", core.wall()), {}
  for position, given in ipairs(options.outage or {}) do outages[position] = outage_of(given, from, from + seconds) end

  local report = rehearsal:play(site.path, from, from + seconds, outages)
  if options.html then save(options.html, require("projector.rehearsal.page").render(report)) end
  local printing = require("projector.rehearsal.printing")
  if invocation.output.json then
    invocation:result(printing.data(report))
  else
    invocation:result(nil, printing.text(report))
  end
  if report.failed > 0 then errors.raise("script", ("%d of %d runs failed"):format(report.failed, report.runs)) end
end

---@type projector.Command
return {
  usage = "",
  summary = "play the site in virtual time: a timeline, lamp hours and warnings",
  details = "The real scenes run against emulators. No projector, other gear or stored value is touched.\n\n"
    .. '  projector rehearse --from 2027-01-01 --for 365d --html year.html',
  options = {
    { name = "from", value = "TIME", help = 'such as 2026-12-24 or "2026-12-24 18:00"; now by default' },
    { name = "for", value = "DURATION", help = "7d by default" },
    { name = "outage", value = "FROM..TO", repeats = true, help = "a power cut; may repeat" },
    { name = "html", value = "FILE", help = "also write a page with a chart of who is on when" },
  },
  at_most = 0,
  is_rehearsed = true,
  run = run,
}
