local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")

local DEFAULT_SECONDS, SECONDS_AT_MOST = 7 * 86400, 10 * 366 * 86400

---@param given string "FROM..TO"; either end may be left out
---@param option "outage"|"fault"
---@param whole projector.Span of the rehearsal
---@return projector.Span
local function span_of(given, option, whole)
  local instant = require("projector.time.instant")
  local first, last = given:match("^%s*(.-)%s*%.%.%s*(.-)%s*$")
  if not first or first .. last == "" then
    errors.raise("bad_value", ('--%s takes FROM..TO, as in "2026-12-24 10:00..2026-12-24 11:30", not %s')
      :format(option, errors.show(given)))
  end
  local span = { from = first == "" and whole.from or instant.parse(first, core.wall()), to = math.huge }
  -- An end with no date is on the same day.
  if last:find("^%d%d?:") then last = os.date("%Y-%m-%d ", math.floor(span.from)) .. last end
  if last ~= "" then span.to = instant.parse(last, core.wall()) end
  if span.to <= span.from then
    errors.raise("bad_value", ("the %s %s ends before it begins"):format(option, given))
  end
  if span.from >= whole.to or span.to <= whole.from then
    errors.raise("bad_value", ("the %s %s is outside the rehearsal, which is from %s to %s")
      :format(option, given, instant.format(whole.from), instant.format(whole.to)))
  end
  span.to = math.min(span.to, whole.to)
  return span
end

---A projector's name may hold "=" and "@" too, so the site says where it ends.
---@param given string "DEVICE=REST"
---@param site projector.Site
---@return projector.Device[]
---@return string rest
local function take_devices(given, site)
  for position in given:gmatch("()=") do
    local name = given:sub(1, position - 1)
    local devices = { site:find("device", name) }
    if not devices[1] then devices = site:tagged(name) end
    if devices[1] then return devices, given:sub(position + 1) end
  end
  local name = given:match("^([^=]+)=")
  if name then site:get("device", name) end
  errors.raise("bad_value", '--fault takes DEVICE=SPEC[@FROM..TO], as in "left=silent@2026-12-24 10:00..11:30", not '
    .. errors.show(given))
end

---@param list string[] each "DEVICE=SPEC[@FROM..TO]"
---@param site projector.Site
---@param whole projector.Span of the rehearsal
---@return projector.RehearsedFault[]
local function faults_of(list, site, whole)
  local faults, position_of = {}, {}
  for position, device in ipairs(site.devices) do position_of[device] = position end
  for _, given in ipairs(list) do
    local devices, rest = take_devices(given, site)
    local spec, when = rest:match("^%s*([^@]-)%s*@(.*)$")
    local span = when and span_of(when, "fault", whole) or whole
    spec = spec or rest:match("^%s*(.-)%s*$")
    for _, device in ipairs(devices) do
      require("projector.emulator.faults").parse(spec, device.emulator.model)
      faults[#faults + 1] =
        { device = device, position = position_of[device], spec = spec, from = span.from, to = span.to }
    end
  end
  return faults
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
  local from = require("projector.time.instant").parse(options.from or "now", core.wall())
  local play = { from = from, to = from + seconds, outages = {}, shows_writes = options.verbose }
  for position, given in ipairs(options.outage or {}) do play.outages[position] = span_of(given, "outage", play) end
  play.faults = faults_of(options.fault or {}, site, play)
  local fault = require("projector.schedule.calendar").read_once(site)[1]
  if fault then error(fault, 0) end
  require("projector.rehearsal.staff").follow(invocation, play, true)

  local report = rehearsal:play(site.path, play)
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
    .. '  projector rehearse --from 2027-01-01 --for 365d --html year.html\n'
    .. '  projector rehearse --from 2027-01-04 --fault "left=silent@2027-01-05 08:00..2027-01-07 12:00"',
  options = {
    { name = "from", value = "TIME", help = 'such as 2026-12-24 or "2026-12-24 18:00"; now by default' },
    { name = "for", value = "DURATION", help = "7d by default" },
    { name = "outage", value = "FROM..TO", repeats = true, help = "a power cut; may repeat" },
    { name = "fault", value = "DEVICE=SPEC[@FROM..TO]", repeats = true,
      help = "break a projector, or a tag's; `projector emulate --help` lists the faults. May repeat" },
    { name = "verbose", help = "add each write to the timeline" },
    { name = "html", value = "FILE", help = "also write a page with a chart of who is on when" },
  },
  at_most = 0,
  is_rehearsed = true,
  run = run,
}
