local core = require("projector.core")
local errors = require("projector.base.errors")
local ports = require("projector.base.port")
local tasks = require("projector.task")
local text = require("projector.base.text")

-- A command may seem this much too early, when the system was slow to hand us the one before it.
local TOLERANCE_SECONDS = 0.02
local DAY_SECONDS = 86400
local NETWORK_PROTOCOLS = { "sdcp", "pjlink", "adcp", "escvp" }

---@param given string "HOST:PORT", "HOST", ":PORT" or "PORT"
---@param usual? integer
---@return string host
---@return integer port
local function listen_address(given, usual)
  local host, port = ports.split_address(given:find("^:?%d+$") and "127.0.0.1:" .. given:match("%d+") or given)
  if not host or not (port or usual) then
    errors.raise("bad_value", errors.show(given) .. " is no address to listen on; write one such as 127.0.0.1:4001")
  end
  return host:lower() == "localhost" and "127.0.0.1" or host, port or usual
end

---@param emulator projector.Emulator
---@param protocol string
---@param scheme string
---@param address string
---@return string port for a client
local function listen(emulator, protocol, scheme, address)
  local usual = scheme ~= "tcp" and require("projector.protocol").choose(emulator.model, scheme).port or nil
  local host, wanted = listen_address(address, usual)
  local way = protocol .. ((scheme ~= "tcp" or not emulator.model.serial) and "://" or "")
  local listener, port = require("projector.emulator.host").listen(emulator, way, host, wanted)
  if not listener then
    errors.raise("unreachable", ("cannot listen on %s: %s; choose a free port, and a numeric address of this machine")
      :format(ports.join_address(host, wanted), port))
  end
  return scheme .. "://" .. ports.join_address(host, port)
end

---@class projector.TerminalLink
local Link = {}

function Link:__close()
  if self.path and core.read_link(self.path) == self.target then os.remove(self.path) end
end

---Replaces only a link that an emulator may have left.
---@param link projector.TerminalLink
---@param path string
local function make_link(link, path)
  if (core.read_link(path) or ""):find("^/dev/pts/") then os.remove(path) end
  local made, problem = core.make_link(link.target, path)
  if not made then errors.raise("bad_value", ("cannot make the link %s: %s"):format(path, problem)) end
  link.path = path
end

---@param invocation projector.Invocation
---@param model projector.Model
---@return projector.Emulator
local function create(invocation, model)
  local options, began = invocation.options, core.now()
  return require("projector.emulator.host").new(model, {
    speed = options.speed,
    power = options.power,
    standby = options.standby,
    community = options.community,
    password = options.password,
    seed = options.seed,
    faults = options.fault,
    tolerance = TOLERANCE_SECONDS,
    on_event = function(event)
      invocation:remark(("%9.3f %s%s"):format(event.time - began, event.rule and "broken rule: " or "", event.text))
    end,
  })
end

---@param invocation projector.Invocation
---@param name string
local function run(invocation, name)
  local models, options = require("projector.model"), invocation.options
  if options.site or not models.match(name) then invocation:load_models() end
  local model = models.find(name)
  local spoken = require("projector.protocol").find(model.protocol)
  if spoken.where then
    errors.raise("bad_value", ("no emulator speaks the site's protocol %s; %s@emulator stands in for it")
      :format(spoken.name, model.id))
  end
  local emulator, offered = create(invocation, model), {}
  local link <close> = setmetatable({}, Link)
  if options.tcp then offered[#offered + 1] = listen(emulator, model.protocol, "tcp", options.tcp) end
  for _, scheme in ipairs(NETWORK_PROTOCOLS) do
    if options[scheme] then offered[#offered + 1] = listen(emulator, scheme, scheme, options[scheme]) end
  end
  if spoken.port and not model.serial then
    if options.pty then errors.raise("bad_value", ("the %s has no serial port; use --tcp"):format(model.name)) end
    offered[1] = offered[1] or listen(emulator, spoken.name, spoken.name, "127.0.0.1")
  end
  local _ <close> = options.announce and require("projector.emulator.announcer").start(emulator, options.announce)
  -- Last, so that whoever waits for the link finds all else ready.
  if options.pty or not offered[1] then
    local terminal, target = require("projector.emulator.host").terminal(emulator)
    if not terminal then errors.raise("unreachable", "cannot make a pseudo-terminal: " .. target) end
    link.target = target
    if options.pty then make_link(link, options.pty) end
    table.insert(offered, 1, options.pty or target)
  end

  local devices = {}
  for position, port in ipairs(offered) do devices[position] = text.printable(model.id .. "@" .. port) end
  local json = invocation.output.json and require("projector.base.json").encode({ model = model.id, ports = offered })
  invocation.output.out((json or table.concat(devices, "\n")) .. "\n")
  local _ <close> = tasks.finally(function()
    local counts = emulator.counts
    invocation:remark(("%d frames, %d broken pacing rules, %d power commands in a lock-out, %d lamp strikes")
      :format(counts.frames, counts.pacing, counts.lock_out, counts.strikes))
  end)
  while true do core.wait(DAY_SECONDS) end
end

---@return string
local function details()
  local faults, rows = require("projector.emulator.faults"), {}
  for position, kind in ipairs(faults.list) do
    local argument = kind.argument and kind.argument:gsub("^%[?", "%0=", 1)
    rows[position] = { "  " .. kind.name .. (argument or ""), kind.help }
  end
  return ("It prints MODEL@PORT for each port when it is ready, and tells what happens to it on standard error.\n\n"
    .. "Faults. %s.\n%s"):format(faults.TIMES, text.columns(rows))
end

---@type projector.Command
return {
  usage = "MODEL",
  summary = "be a projector for any client, until Ctrl-C",
  details = details,
  options = {
    { name = "pty", value = "LINK", help = "its serial port, as a pseudo-terminal with a link at LINK" },
    { name = "tcp", value = "ADDR", help = "its serial bytes over TCP, as from a gateway; port 0 picks a free one" },
    { name = "sdcp", value = "ADDR", help = "Sony PJ Talk" },
    { name = "pjlink", value = "ADDR", help = "PJLink" },
    { name = "adcp", value = "ADDR", help = "Sony ADCP" },
    { name = "escvp", value = "ADDR", help = "Epson ESC/VP.net" },
    { name = "password", value = "TEXT", help = "the password that PJLink and ADCP ask for" },
    { name = "announce", value = "ADDR", help = "let discover find it, at this IPv4 address of this machine" },
    { name = "speed", value = "N", help = "divide its waits by N" },
    { name = "power", value = "STATE", help = "start as off, low_power, warming, on or cooling" },
    { name = "standby", value = "MODE", help = "normal, or low_power for a silent standby" },
    { name = "community", value = "ABCD", help = "the SDCP community" },
    { name = "seed", value = "N", help = "the seed of all that is random" },
    { name = "fault", value = "SPEC", repeats = true, help = "break it; may repeat" },
  },
  at_least = 1,
  at_most = 1,
  runs_until_stopped = true,
  run = run,
}
