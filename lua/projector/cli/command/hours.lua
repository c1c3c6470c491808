---@type projector.Command
return {
  usage = "[DAY [HOURS]]",
  summary = "list the rooms, or change one day's opening hours",
  details = "DAY is a date, today, tomorrow or a weekday. HOURS is FROM..TO, closed or usual; without it, the day is\n"
    .. "only shown. A change takes the place of the day's usual hours, and lasts across restarts.\n\n"
    .. "  projector hours --room hall today 10:00..22:00\n"
    .. "  projector hours 2026-12-24 closed",
  options = { { name = "room", value = "NAME", help = "only this room; every room by default" } },
  at_most = 2,
  is_served = true,
  run = function(invocation, day, hours)
    local rooms = require("projector.cli.rooms")
    if day then rooms.day(invocation, day, hours) else rooms.list(invocation) end
  end,
}
