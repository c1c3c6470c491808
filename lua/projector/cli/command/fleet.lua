local check = require("projector.base.check")
local errors = require("projector.base.errors")
local places = require("projector.host.places")
local text = require("projector.base.text")

local PATIENCE_SECONDS, PATIENCE_SECONDS_AT_MOST = 5, 60
local SCENE_SECONDS = 15 * 60

---The site's password never goes to a broker that the site does not name.
---@param invocation projector.Invocation
---@return projector.mqtt.Options
local function broker_of(invocation)
  local brokers, options = require("projector.mqtt.options"), invocation.options
  local given = { url = options.broker, password = places.environment("PROJECTOR_MQTT_PASSWORD") }
  for _, field in ipairs(brokers.FILES) do
    given[field] = options[field]
    if given[field] and not given.url then
      errors.raise("bad_value", ("--%s goes with --broker"):format((field:gsub("_", "-"))))
    end
  end
  local broker = given.url and brokers.read(given, ".") or invocation:site().settings.mqtt
    or errors.raise("bad_value", "there is no broker; name one with --broker mqtt://host, or a site that has mqtt")
  brokers.check_files(broker)
  return broker
end

---@param list? string
---@return string[]?
local function sites_in(list)
  if not list then return nil end
  local sites = {}
  for part in (list .. ","):gmatch("%s*(.-)%s*,") do
    sites[#sites + 1] = text.percent_decode(check.name(part, "a name in --sites"))
  end
  return sites
end

---@param invocation projector.Invocation
---@param verb string
---@param scene? string
---@param ... string
---@return fun(caller: projector.fleet.Caller, site: string): projector.fleet.Outcome
---@return string status that counts as success
local function question_of(invocation, verb, scene, ...)
  verb = check.one_of("status", "scene")(verb, "what the fleet is asked")
  if (verb == "scene") ~= (scene ~= nil) then
    errors.raise("bad_value", "usage: projector fleet status, or projector fleet scene NAME [KEY=VALUE...]")
  end
  if not scene then return function(caller, site) return caller:status(site) end, "online" end
  local args = require("projector.cli.command.scene").arguments_of({ ... })
  local seconds = check.period(invocation.options.timeout or SCENE_SECONDS, "--timeout")
  return function(caller, site) return caller:scene(site, scene, args, seconds) end, "done"
end

---@type projector.Command
return {
  usage = "status | scene NAME [KEY=VALUE...]",
  summary = "ask every site on an MQTT broker how it is, or to run a scene",
  details = "The exit status is 1 unless every site has answered, and has run the scene to its end.\n"
    .. "The password for --broker may be in $PROJECTOR_MQTT_PASSWORD.\n\n"
    .. '  projector fleet scene "all off" --sites museum,school --broker mqtts://admin@broker.example',
  options = {
    { name = "sites", value = "A,B", help = "only these sites" },
    { name = "broker", value = "URL", help = "the broker, if not the site's" },
    { name = "ca-file", value = "FILE", help = "the authorities to trust for --broker, if not the system's" },
    { name = "cert-file", value = "FILE", help = "a client certificate for --broker" },
    { name = "key-file", value = "FILE", help = "its key" },
    { name = "patience", value = "DURATION", help = "how long a site has to answer; 5s by default" },
    { name = "timeout", value = "DURATION", help = "how long to wait for a scene's end; 15m by default" },
  },
  at_least = 1,
  run = function(invocation, ...)
    local ask, success = question_of(invocation, ...)
    local wanted, broker = sites_in(invocation.options.sites), broker_of(invocation)
    local patience = check.period(invocation.options.patience or PATIENCE_SECONDS, "--patience")
    if patience > PATIENCE_SECONDS_AT_MOST then errors.raise("bad_value", "--patience is at most a minute") end
    local caller <close> = require("projector.bridge.fleet.caller").open(broker, patience)
    local sites = caller:select(wanted)
    if not sites[1] then errors.raise("unreachable", ("there is no site on the broker %s"):format(broker.url)) end
    local _ <close> = require("projector.task.steps").begin("waiting for the sites")
    local by_site, failure = require("projector.task").each(sites, function(site) return ask(caller, site) end)
    if failure then error(failure, 0) end
    local outcomes, failed, code = {}, {}, "unreachable"
    for position, site in ipairs(sites) do
      local outcome = by_site[site]
      outcomes[position], outcome.site = outcome, site
      if outcome.status ~= success then failed[#failed + 1] = ("%s (%s)"):format(site, outcome.status) end
      if outcome.status ~= success and (outcome.run or outcome.status == "refused") then code = "not_applied" end
    end
    invocation:result(outcomes, require("projector.bridge.fleet.report").lines(outcomes))
    if failed[1] then
      errors.raise(code, ("not %s at %d of %d sites: %s"):format(success, #failed, #sites, table.concat(failed, ", ")))
    end
  end,
}
