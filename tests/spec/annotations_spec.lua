-- Holds the editor's annotations to the API, in both directions.

local Device = require("projector.device")
local annotations = require("projector.api.annotations")
local core = require("projector.core")
local names = require("projector.base.names")
local spec = require("support.spec")

local public = annotations.public()
local all = ""
for _, file in ipairs(names.sorted(public)) do all = all .. public[file] .. "\n" end

---The functions that a source declares on `owner`.
local function declared(source, owner)
  local found = {}
  for name in source:gmatch("\nfunction " .. owner:gsub("%p", "%%%0") .. "[.:]([%w_]+)%(") do found[name] = true end
  return names.sorted(found)
end

local function functions_of(class, internal)
  local found = {}
  for name, value in pairs(class) do found[name] = type(value) == "function" and not name:find("^__") or nil end
  for name in pairs(internal or {}) do found[name] = nil end
  return names.sorted(found)
end

local function fields_of(class)
  local found = {}
  for body in all:gmatch("@class " .. class:gsub("%p", "%%%0") .. "%f[^%w_.](.-)\n%f[^\n-]") do
    for name in (body:match("^(.-)\n\n") or body):gmatch("@field ([%w_]+)") do found[name] = true end
  end
  return names.sorted(found)
end

---The options that a call's error about an unknown one lists.
local function allowed_by(fn, ...)
  local found = {}
  local allowed = spec.fails("bad_value", fn, ...).message:match("allowed: (.*)$")
  for name in allowed:gmatch("[%w_]+") do found[name] = true end
  return names.sorted(found)
end

---Names what is missing, and what is too much.
local function same_names(annotated, actual, what)
  local differences = {}
  for _, name in ipairs(actual) do differences[name] = "lua/meta/ lacks it" end
  for _, name in ipairs(annotated) do differences[name] = not differences[name] and "only lua/meta/ has it" or nil end
  spec.equal(differences, {}, what)
end

spec.test("every function of the API is annotated, and nothing else is", function()
  same_names(declared(all, "projector"), functions_of(projector))
  for name, part in pairs(projector) do
    if type(part) == "table" then same_names(declared(all, "projector." .. name), functions_of(part), name) end
  end
end)

spec.test("so is every method of a projector, a group and a stream", function()
  same_names(declared(all, "Device"), functions_of(Device, { learn = "the engine's", use_model = "the engine's" }))
  same_names(declared(all, "Group"), functions_of(getmetatable(projector.group({}))))
  same_names(declared(all, "Stream"), functions_of(getmetatable(projector.connect("tcp://127.0.0.1:9"))))
end)

spec.test("the annotated methods of a task and an emulator exist", function()
  local objects = { Task = projector.spawn(function() end), Emulator = projector.open("hw50es@emulator").emulator }
  for class, object in pairs(objects) do
    spec.truthy(declared(all, class)[2], class)
    for _, name in ipairs(declared(all, class)) do spec.equal(type(object[name]), "function", name) end
  end
end)

spec.test("the annotated options are those that are taken", function()
  local p = projector.open("hw50es@emulator")
  same_names(fields_of("projector.OpenOptions"), allowed_by(projector.open, { zzz = 1 }))
  same_names(fields_of("projector.SetOptions"), allowed_by(p.set, p, "hue", 1, { zzz = 1 }))
  same_names(fields_of("projector.SiteOptions"), allowed_by(projector.site, { zzz = 1 }))
  same_names(fields_of("projector.LimitOptions"), allowed_by(projector.site, { limits = { zzz = 1 } }))
  same_names(fields_of("projector.ModelTable"), allowed_by(projector.model, { zzz = 1 }))
  for class, part in pairs({
    ItemRow = { items = { x = { code = 1, zzz = 1 } } }, PowerTable = { power = { zzz = 1 } },
    TimingTable = { timing = { zzz = 1 } },
  }) do
    part.id, part.extends = "x", "hw50es"
    same_names(fields_of("projector." .. class), allowed_by(projector.model, part), class)
  end
end)

spec.test("each function has a description, and each parameter a type", function()
  local count = 0
  for comment, name, parameters in all:gmatch("\n\n(%-%-%-.-)\nfunction ([%w_.:]+)(%b())") do
    comment, count = "\n" .. (comment:match("^.*\n\n(.*)$") or comment), count + 1
    if not name:find("^[Dd]atagram") then spec.truthy(comment:find("\n%-%-%-[^@]"), name) end
    for parameter in parameters:gmatch("[%w_.]+") do
      spec.truthy(comment:find("@param " .. parameter:gsub("%p", "%%%0") .. "%?? %S"), name .. " " .. parameter)
    end
  end
  spec.between(count, 50, 1000)
end)

spec.test("the public files are Lua, and use no type that they lack", function()
  for file, source in pairs(public) do spec.truthy(load(source) and source:find("^%-%-%-@meta"), file) end
  for annotation in all:gmatch("\n%-%-%-@[^\n]*") do
    for name in annotation:gmatch("projector%.[%w_.]*%f[%u][%w_]+") do
      local pattern = name:gsub("%p", "%%%0") .. "%f[^%w_]"
      spec.truthy(all:find("@class " .. pattern) or all:find("@alias " .. pattern), name)
    end
  end
  spec.equal({ public["core.lua"], public["calendar.lua"] }, {})
end)

spec.test("every function of projector.core is annotated", function()
  local internal = ""
  for _, name in ipairs(core.built_in_names("lua/meta/")) do
    internal = internal .. core.built_in_text("lua/meta/" .. name .. ".lua")
  end
  same_names(declared(internal, "core"), functions_of(core))
end)

spec.run()
