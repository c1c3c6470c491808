-- Users' Lua: its globals, its neighbours, and what it is told about a mistake in its syntax.

local core = require("projector.core")
local errors = require("projector.base.errors")
local tasks = require("projector.task")
local text = require("projector.base.text")

local M = {}

---@type fun(): table gives the global `projector`
local find_api

-- Keeps a file's last `return p:get(…)` on the stack, so that its error has a line.
local NO_TAIL_CALLS = "local _no_tail_calls <close> = nil; "

-- What word processors and web pages put in the place of Lua's own characters.
local LOOK_ALIKES = {
  { "\u{201C}\u{201D}\u{201E}\u{AB}\u{BB}", 'a curly quote; type a straight " instead' },
  { "\u{2018}\u{2019}\u{201A}", "a curly quote; type a straight ' instead" },
  { "\u{2013}\u{2014}\u{2212}", "a long dash; type a plain - instead, and -- for a comment" },
  { "\u{A0}\u{2009}\u{200B}\u{202F}\u{FEFF}", "an invisible character; type the spaces of this line anew" },
}

---@param line string
---@return string? advice if the line has one of them
function M.look_alike(line)
  for char in line:gmatch("[\xC2-\xF4][\x80-\xBF]+") do
    for _, kind in ipairs(LOOK_ALIKES) do
      if kind[1]:find(char, 1, true) then return "this line has " .. kind[2] end
    end
  end
end

---@param source string
---@param number integer
---@return string
local function line_of(source, number)
  for line in source:gmatch("([^\n]*)\n?") do
    number = number - 1
    if number == 0 then return line end
  end
  return ""
end

---@param source string
---@param name string of the file, or of whatever else it came from
---@param globals table
---@return function
function M.compile(source, name, globals)
  source = source:gsub("^#[^\n]*", "")
  local chunk, problem = load(NO_TAIL_CALLS .. source, "@" .. name, "t", globals)
  if chunk then return chunk end
  local number, message = problem:match(":(%d+): (.*)$")
  if not number then errors.raise("bad_value", problem, { where = name }) end
  local advice = M.look_alike(line_of(source, tonumber(number)))
    or message:find("near '<\\%d+>'$") and "outside quotes and comments, Lua takes only plain ASCII"
  errors.raise("bad_value", advice and ("%s: %s"):format(message, advice) or message, { where = name .. ":" .. number })
end

---@param site projector.Site
---@param path string
---@param globals table
---@return function
local function load_file(site, path, globals)
  site.files[path] = site:copy_of(path) or text.read(path)
  return M.compile(site.files[path], path, globals)
end

---@param site projector.Site
---@param name string
---@return string?
local function neighbour(site, name)
  local stem = site.folder .. "/" .. name:gsub("%.", "/")
  for _, path in ipairs({ stem .. ".lua", stem .. "/init.lua" }) do
    if site:copy_of(path) or core.file_kind(path) == "file" then return (path:gsub("^%./", "")) end
  end
  return site.parent and neighbour(site.parent, name)
end

local LOADING = {}

---A `require` that finds the site's neighbours, loads them anew for each site, and lets them wait.
---@param site projector.Site
---@param globals table
---@return fun(name: string): any
local function require_for(site, globals)
  local loaded = {}
  return function(name)
    if type(name) ~= "string" then errors.raise("bad_value", "require takes a name, not " .. errors.show(name)) end
    if loaded[name] == LOADING then errors.raise("bad_value", ("%s requires itself"):format(errors.show(name))) end
    if loaded[name] ~= nil then return loaded[name] end
    if name == "projector" then return globals.projector end
    local path = not package.loaded[name] and neighbour(site, name)
    if path then
      local _ <close> = tasks.finally(function() if loaded[name] == LOADING then loaded[name] = nil end end)
      loaded[name] = LOADING
      local module = load_file(site, path, globals)(name, path)
      loaded[name] = module == nil or module
      return loaded[name]
    end
    local found, module = pcall(require, name)
    if found then return module end
    if not tostring(module):find("^module '.-' not found") then error(module, 0) end
    errors.raise("bad_value", ("cannot require %s: there is no %s/%s.lua")
      :format(errors.show(name), site.folder, (name:gsub("%.", "/"))))
  end
end

---@param find fun(): table gives what scripts are to know as `projector`, when the first is loaded
function M.offer(find)
  find_api = find
end

---A site's own globals, which start as a copy of its parent's.
---@param site projector.Site
---@return table
function M.globals(site)
  if site.globals then return site.globals end
  local globals = {}
  for name, value in pairs(site.parent and M.globals(site.parent) or _G) do globals[name] = value end
  globals._G, globals.projector = globals, find_api()
  globals.require = require_for(site, globals)
  function globals.load(chunk, name, mode, ...)
    if select("#", ...) > 0 then return load(chunk, name, mode, ...) end
    return load(chunk, name, mode, globals)
  end
  function globals.dofile(path)
    return load_file(site, path, globals)()
  end
  site.globals = globals
  return globals
end

---@param site projector.Site
---@param path string
---@return function
function M.load(site, path)
  return load_file(site, path, M.globals(site))
end

return M
