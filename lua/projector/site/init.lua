-- What one file has declared. A reload builds a new site beside the old one, and a script gets one of its own, whose
-- names hide those of the site that it runs in.

local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local names = require("projector.base.names")
local tasks = require("projector.task")
local text = require("projector.base.text")

local M = {}

local NOUNS = { device = "projector" }

local is_running = false

---@class projector.Site
---@field parent? projector.Site
---@field path? string its file
---@field folder string where its neighbours are
---@field settings projector.SiteSettings
---@field devices projector.Device[] those with names, as declared
---@field device table<string, projector.Device> by folded name
---@field scenes projector.Scene[] as declared
---@field scene table<string, projector.Scene> by folded name
---@field models projector.DeclaredModel[] as declared
---@field model table<string, projector.DeclaredModel> by folded id
---@field protocols projector.Protocol[] as declared
---@field protocol table<string, projector.Protocol> by folded id
---@field schedules projector.Schedule[]
---@field openings projector.OpeningHours[]
---@field rooms projector.DeclaredRoom[] as declared
---@field room table<string, projector.DeclaredRoom> by folded name
---@field calendars projector.CalendarUse[] as they are first named
---@field calendar table<projector.Source, projector.CalendarUse>
---@field files table<string, string> the text of each Lua file that it has loaded, by path
---@field copy? table<string, string> texts that take the place of its files, by their names within its folder
---@field globals? table
---@field checks? fun()[] while it loads: what can only be checked when all is declared
local Site = {}
Site.__index = Site

---@param path? string
---@param parent? projector.Site
---@return projector.Site
function M.new(path, parent)
  return setmetatable({
    parent = parent,
    path = path,
    folder = path and path:match("^(.*)/") or ".",
    settings = parent and parent.settings or {},
    devices = {},
    device = {},
    scenes = {},
    scene = {},
    models = {},
    model = {},
    protocols = {},
    protocol = {},
    schedules = {},
    openings = {},
    rooms = {},
    room = {},
    calendars = {},
    calendar = {},
    files = {},
  }, Site)
end

local empty = M.new()

---The site of the running task.
---@return projector.Site
function M.current()
  return tasks.context().site or empty
end

---@param kind "device"|"scene"|"model"|"protocol"
---@param name string
---@return any
function Site:find(kind, name)
  return self[kind][names.fold(name)] or self.parent and self.parent:find(kind, name)
end

---@param kind "device"|"scene"|"model"|"protocol"
---@return any[] a new list, without what is hidden
function Site:all(kind)
  local list = {}
  for _, entry in ipairs(self.parent and self.parent:all(kind) or {}) do
    if not self[kind][names.fold(entry.name)] then list[#list + 1] = entry end
  end
  return table.move(self[kind .. "s"], 1, #self[kind .. "s"], #list + 1, list)
end

---Like `find`, but raises with the nearest name.
---@param kind "device"|"scene"
---@param name string
---@param code? string of the error; bad_value by default
---@return any
function Site:get(kind, name, code)
  local found, known = self:find(kind, name), {}
  if found then return found end
  for position, entry in ipairs(self:all(kind)) do known[position] = entry.name end
  errors.raise(code or "bad_value", ("there is no %s %s; %s")
    :format(NOUNS[kind] or kind, errors.show(name), names.advice(name, known)))
end

---@param tag string
---@return projector.Device[]
function Site:tagged(tag)
  local list, folded = {}, names.fold(tag)
  for _, device in ipairs(self:all("device")) do
    for _, own in ipairs(device.tags) do
      if names.fold(own) == folded and list[#list] ~= device then list[#list + 1] = device end
    end
  end
  return list
end

---@return boolean
function Site:is_loading()
  return self.checks ~= nil
end

---A site file cannot use a name twice. Later on, the newer takes the older one's place.
---@param kind "device"|"scene"|"model"|"protocol"
---@param entry { name: string, where?: string }
function Site:add(kind, entry)
  local list, folded = self[kind .. "s"], names.fold(entry.name)
  local older, position = self[kind][folded], #list + 1
  if older and self:is_loading() then
    errors.raise("bad_value", ("there is a %s %s already, at %s")
      :format(NOUNS[kind] or kind, errors.show(older.name), older.where))
  end
  for index = 1, older and #list or 0 do
    if list[index] == older then position = index end
  end
  list[position], self[kind][folded] = entry, entry
end

---@param path string
---@return string name by which it is found from the site's folder, however that was named
function Site:name_within(path)
  local prefix = self.folder .. "/"
  for _, start in ipairs({ prefix, (prefix:gsub("^%./", "")) }) do
    if path:sub(1, #start) == start then return path:sub(#start + 1) end
  end
  return path
end

---@param path string
---@return string? text
function Site:copy_of(path)
  return self.copy and self.copy[self:name_within(path)]
end

---@return boolean whether its file has no text
function Site:is_blank()
  return not self.files[self.path]:find("%S")
end

---@return string the same for two sites whose files, so far, have the same text
function Site:digest()
  local texts = { self.parent and self.parent:digest() }
  for _, source in pairs(self.files) do texts[#texts + 1] = names.digest(source) end
  table.sort(texts)
  return table.concat(texts)
end

---Runs a check once everything is declared, and blames the line that asks for it now.
---@param check fun()
function Site:when_loaded(check)
  if not self:is_loading() then return check() end
  local where = errors.where()
  self.checks[#self.checks + 1] = function()
    local ok, failure = pcall(check)
    if ok then return end
    if errors.is(failure) then failure.where = failure.where or where end
    error(failure, 0)
  end
end

---Puts into force what is the same for the whole process.
function Site:enforce_settings()
  limits.use(self.settings.limits)
  if self.settings.timezone or package.loaded["projector.time.zone"] then
    require("projector.time.zone").use(self.settings.timezone)
  end
end

---@param given boolean
function M.note_running(given)
  is_running = given
end

---Whether a site is running, under the daemon or in a rehearsal.
---@return boolean
function M.is_any_running()
  return is_running
end

---@return string such as "2 projectors, 1 scene, 0 schedules"
function Site:summary()
  return ("%s, %s, %s"):format(text.count(#self.devices, "projector"), text.count(#self.scenes, "scene"),
    text.count(#self.schedules + #self.openings, "schedule"))
end

---Where a path leads. A script that the daemon runs for the command line has its caller's working directory.
---@param path string
---@return string
function M.locate(path)
  local context = tasks.context()
  local is_callers = context.invocation and (not context.run or context.site.parent)
  return is_callers and context.invocation:locate(path) or path
end

---Guards all that reaches outside the engine, or waits.
---@param what string
function M.refuse_while_loading(what)
  local site = tasks.context().site
  if site and site:is_loading() then
    errors.raise("bad_value", ('a site file only declares, so it cannot %s while it loads; move this into a scene, '
      .. 'or into projector.on("start", …)'):format(what))
  end
end

return M
