---@meta
-- The global `projector`, for editors with the Lua language server. This file is never run.
-- luacheck: no unused

---Projector automation. Every call waits until it is done, without blocking anything else.
---@class projector
---@field version string
projector = {}

---Seconds, or text such as "500ms", "90s", "1h30m" or "7d".
---@alias projector.Duration number|string

---@alias projector.Power "off"|"warming"|"on"|"cooling"

---An item's name, whatever its case, spaces, hyphens and underscores; on a Sony, also its code.
---`projector models MODEL` lists a model's items.
---@alias projector.ItemName
---| string
---| integer
---| "power" # "off", "warming", "on" or "cooling"
---| "input"
---| "preset"
---| "picture_mute"
---| "lamp_hours"
---| "faults" # a list of names, from all of the model's error items

---@alias projector.ErrorCode
---| "unknown_model"
---| "unknown_item" # the model has no such item, key or action
---| "bad_value" # a wrong value, argument or option
---| "read_only"
---| "not_applicable" # not with the present power, input, signal or preset
---| "rejected" # the projector has refused it
---| "not_applied" # acknowledged, but it did not take effect
---| "timeout"
---| "unreachable"
---| "busy" # another process has the serial port
---| "denied" # a wrong password or community
---| "cancelled"
---| "superseded" # by a newer, opposite power request
---| "limit"
---| "script" # a plain Lua error in a task, a scene or a handler

---What the engine raises. `tostring` gives one line, with the script's file and line.
---@class projector.Error
---@field code projector.ErrorCode
---@field message string
---@field device? string
---@field item? string
---@field where? string "file:line"
---@field fault? boolean the lamp was not struck, because the projector has a fault
---@field errors? table<string|integer, projector.Error> each failure of a group or of `parallel`
---@field results? table what the rest of them returned

-- Projectors

---@class projector.OpenOptions
---@field model? string an id or its end, such as "hw50es"; `projector models` lists them
---@field port string "/dev/ttyUSB0", "tcp://host:port", "sdcp://host" or "emulator"; options may follow a "?"
---@field name? string by which scenes and the command line find it
---@field tags? string|string[] each names a group
---@field circuit? string lamps on one circuit never strike closer together than its gap
---@field community? string of SDCP; "SONY" by default
---@field password? string for a protocol that asks for one
---@field baud? integer if not the model's
---@field parity? "none"|"even"|"odd" if not the model's
---@field standby? "normal"|"silent" with "silent", no answer counts as off
---@field cool_down? projector.Duration for which it may still be cooling when it has fallen silent; the model's
---@field wake? string|{ mac: string, address?: string, port?: integer } "on" sends Wake-on-LAN if it is unreachable
---@field poll? projector.Duration|false how often it is looked at in the background; 5 s by default
---@field verify? boolean false trusts acknowledgements, and reads nothing back
---@field timeout? projector.Duration of a whole call
---@field reply_timeout? projector.Duration of one exchange

---@class projector.SetOptions
---@field verify? boolean false trusts the acknowledgement
---@field wait? boolean false returns at once from a power change, which the engine sees through
---@field timeout? projector.Duration

---What the model cannot tell in its present state is missing.
---@class projector.Status
---@field power projector.Power
---@field inferred? true the projector is silent, and `power` is what that means
---@field input? string
---@field faults? string[]
---@field lamp_hours? number

---@class projector.Device
---@field name string
---@field model string its model's id
---@field port string without its options
---@field tags string[]
---@field emulator? projector.Emulator if its port is "emulator"
local Device = {}

---Declares a projector, or finds one of the site's. It does no I/O.
---```lua
---local cinema = projector.open{ name = "cinema", model = "vw1100es", port = "sdcp://192.0.2.10" }
---```
---@param options projector.OpenOptions|string options, a name from the site, or "MODEL@PORT"
---@return projector.Device
function projector.open(options) end

---Asks the projector. An enum gives its name, a switch a boolean, and flags a list of names.
---@param item projector.ItemName
---@param options? { timeout?: projector.Duration }
---@return any value
function Device:get(item, options) end

---Writes, reads back, and repeats until the value holds. For "power" it waits out cool-down and warm-up, and returns
---when the state is reached.
---@param item projector.ItemName
---@param value any
---@param options? projector.SetOptions
function Device:set(item, value, options) end

---Checks all values first, then writes those that differ, in a safe order: power on, input, preset, modes before
---their details, the mute, power off.
---```lua
---cinema:apply{ power = "on", input = "hdmi1", preset = "Cinema Film 1" }
---```
---@param values table<projector.ItemName, any>
---@param options? projector.SetOptions
function Device:apply(values, options) end

---Presses a key of the remote control. Nothing confirms it, and it is never repeated.
---@param key string|integer
---@param times? integer once by default
function Device:ir(key, times) end

---A step, a password or a reset. One that cannot be undone needs `{ confirm = true }`.
---@param name string|integer
---@param ... any its value, its password, and last the options
function Device:action(name, ...) end

---Returns when the item has this value, or the function accepts it.
---@param item projector.ItemName
---@param wanted any|fun(value: any): boolean
---@param timeout? projector.Duration 5 minutes by default
---@return any value
function Device:wait(item, wanted, timeout) end

---Power, input, faults and lamp hours.
---@return projector.Status
function Device:status() end

---Whether the model has this item or action, and takes this value for it. It does no I/O.
---@param item projector.ItemName
---@param value? any
---@return boolean
function Device:has(item, value) end

---The present input and preset with their values; no power, mute or lock.
---@return table<string, any>
function Device:snapshot() end

---Applies a snapshot. Loading its file runs no code.
---@param snapshot table<string, any>|string a snapshot, or the path of its file
---@param options? projector.SetOptions
function Device:restore(snapshot, options) end

---Sends one hand-made request, through the queue.
---@param bytes string
---@return string? answer the whole frame; nil for a key that got none
function Device:raw(bytes) end

---Releases the link, and ends a script's polling. The next call opens it again.
function Device:close() end

---Calls `handler` when an item changes, with the new value and the old. For "online", "offline", "fault" and
---"change" it is given the event.
---@param name projector.ItemName
---@param handler fun(now: any, before: any)
---@overload fun(self: projector.Device, name: "online"|"offline"|"fault"|"change", handler: fun(e: projector.Event))
function Device:on(name, handler) end

---@alias projector.Target projector.Device|projector.Group|string a projector, a group, a name, a tag or "MODEL@PORT"

---The same as `target:get(item)`.
---@param target projector.Target
---@param item projector.ItemName
---@param options? { timeout?: projector.Duration }
---@return any value
function projector.get(target, item, options) end

---The same as `target:set(item, value)`.
---@param target projector.Target
---@param item projector.ItemName
---@param value any
---@param options? projector.SetOptions
function projector.set(target, item, value, options) end

---The same as `target:ir(key)`.
---@param target projector.Target
---@param key string|integer
---@param times? integer
function projector.ir(target, key, times) end

-- Groups

---Many projectors at once. Results come by name. One failure does not stop the rest, and is raised at the end.
---@class projector.Group
---@field [integer] projector.Device
local Group = {}

---The projectors with a tag, or those of a list.
---@param members string|projector.Target[]
---@return projector.Group
function projector.group(members) end

---Asks each projector.
---@param item projector.ItemName
---@param options? { timeout?: projector.Duration }
---@return table<string, any>
function Group:get(item, options) end

---Sets an item on each projector.
---@param item projector.ItemName
---@param value any
---@param options? projector.SetOptions
function Group:set(item, value, options) end

---Applies the values to each projector.
---@param values table<projector.ItemName, any>
---@param options? projector.SetOptions
function Group:apply(values, options) end

---Presses a key on each projector.
---@param key string|integer
---@param times? integer
function Group:ir(key, times) end

---Does an action on each projector.
---@param name string|integer
---@param ... any
function Group:action(name, ...) end

---Returns when it has held on each projector.
---@param item projector.ItemName
---@param wanted any|fun(value: any): boolean
---@param timeout? projector.Duration
---@return table<string, any>
function Group:wait(item, wanted, timeout) end

---The status of each projector.
---@return table<string, projector.Status>
function Group:status() end

---Which of the projectors have this item, and take this value.
---@param item projector.ItemName
---@param value? any
---@return table<string, boolean>
function Group:has(item, value) end

---A snapshot of each projector.
---@return table<string, table<string, any>>
function Group:snapshot() end

---Applies one snapshot to each projector, or to each its own from the result of `snapshot`.
---@param snapshot table<string, any>|string
---@param options? projector.SetOptions
function Group:restore(snapshot, options) end

---Sends the same request to each projector.
---@param bytes string
---@return table<string, string>
function Group:raw(bytes) end

---Releases each link.
function Group:close() end

-- Scenes and tasks

---@class projector.SceneOptions
---@field mode? "single"|"restart"|"queued"|"parallel" if it is asked for while it runs; "single" joins that run

---Defines a scene: a function, or values for each projector or tag, which are applied side by side.
---```lua
---projector.scene("all off", { cinema = { power = "off" } })
---```
---@param name string
---@param body (fun(args: table): any)|table<string, table<projector.ItemName, any>>
---@param options? projector.SceneOptions
function projector.scene(name, body, options) end

---Runs a scene to its end.
---@param name string
---@param args? table
---@return any ... what the scene returns
function projector.run(name, args) end

---Waits, by the engine's clock.
---@param duration projector.Duration
function projector.sleep(duration) end

---Seconds since 1970, with a fraction, by the engine's clock. `os.time` and `os.date` follow that clock too.
---@return number
function projector.now() end

---Writes one line to the log, with spaces between the values.
---@param ... any
function projector.log(...) end

---Runs the functions side by side, all to their end, and then raises if any has failed.
---@param ... fun(): any
---@return any ... the first result of each
function projector.parallel(...) end

---Runs `fn`. If it takes too long, it is cancelled and `timeout` is raised.
---@param duration projector.Duration
---@param fn function
---@param ... any its arguments
---@return any ... its results
function projector.timeout(duration, fn, ...) end

---@class projector.Task
local Task = {}

---Starts a task beside this one. The script or run ends only when it has, and fails if it fails unjoined.
---@param fn function
---@param ... any its arguments
---@return projector.Task
function projector.spawn(fn, ...) end

---Waits for its end, and returns what it returned or raises what it raised.
---@return any ...
function Task:join() end

---Cancels it and its children. Their `<close>` variables run, and may wait; `pcall` cannot hold it up.
function Task:cancel() end

-- The site

---@class projector.LimitOptions
---@field request? projector.Duration a read or a write, from its turn; 15 s
---@field power? projector.Duration a power change; 5 minutes
---@field silence? projector.Duration a power change, if the projector never answers; 30 s
---@field compute? projector.Duration computing without waiting; 5 s
---@field clean_up? projector.Duration after a cancel; 10 s
---@field memory_mb? integer Lua's memory; 256

---@class projector.HttpServerOptions
---@field listen? string|integer a numeric address and a port, or a port on loopback; "127.0.0.1:8080" by default
---@field token? string what clients must show; needed beyond loopback. Use `projector.secret("PANEL_TOKEN")`

---@class projector.SiteOptions
---@field name? string
---@field timezone? string such as "Europe/Berlin"; the system's by default
---@field latitude? number degrees north, for sunrise and sunset
---@field longitude? number degrees east
---@field circuits? table<string, { gap?: projector.Duration }> the time between two lamps' starts; 5 s by default
---@field limits? projector.LimitOptions
---@field http? projector.HttpServerOptions serves the panel and the HTTP API
---@field mqtt? projector.MqttOptions the broker; the site then needs a name

---What holds for the whole site.
---@param options projector.SiteOptions
function projector.site(options) end

---@alias projector.EventName
---| "start" # the daemon has started
---| "stop" # the daemon is stopping
---| "online" # a projector answers, for the first time or again
---| "offline"
---| "fault" # `value` lists the flags
---| "change" # an item has another value
---| "scene_failed"
---| "alert" # one is raised or cleared

---An event has those of the fields that apply.
---@class projector.Event
---@field name projector.EventName
---@field time number
---@field device? string
---@field item? string
---@field value? any
---@field before? any
---@field scene? string
---@field error? projector.Error
---@field kind? "calendar"|"fault"|"lamp_hours"|"left_on"|"not_closed"|"not_opened"|"offline"|"site"|"state" of an alert
---@field subject? string the projector, room, calendar or file that an alert is about
---@field text? string an alert's line
---@field since? number when an alert was raised
---@field raised? boolean false when an alert is cleared

---Calls `handler` for each such event, one at a time and in order. It may wait.
---@param name projector.EventName
---@param handler fun(event: projector.Event)
function projector.on(name, handler) end

-- Models

---A name may have aliases: `["hue|tint"]`.
---@alias projector.WireValues table<string, integer|string>

---Without a code, a row changes only the given fields of the row that it inherits.
---@class projector.ItemRow
---@field code? integer|string a number on a binary protocol, the characters on a text protocol
---@field set_code? integer|string where writing has another code than reading
---@field kind? "int"|"enum"|"switch"|"flags"|"text"|"mac"|"ipv4"|"rgb"|"gamma_curve"|"hhhhmm"|"action"
---@field values? projector.WireValues|false makes it an enum
---@field flags? projector.WireValues|false makes it a list of flags
---@field range? [integer, integer]|false makes it a whole number
---@field access? "r"|"w"|"rw"
---@field group? string where it is listed; "picture" values belong to a preset
---@field format? string how a text protocol spells a number, such as "%+03d"
---@field tolerance? integer|false by how much its read-back may differ, where it snaps to steps
---@field size? integer bytes on a binary protocol, if not 2
---@field via? string|false the only protocol that carries it
---@field after? string|false the mode that `apply` writes before it
---@field standby? boolean it can be read while the projector is off
---@field faults? boolean its flags are part of `faults`
---@field snapshot? boolean false keeps it out of snapshots
---@field destructive? boolean an action that needs `confirm`
---@field password? boolean an action whose last argument is a password
---@field verdict? boolean an action whose answer ends in 1 (done) or 0 (refused)
---@field note? string for `projector models`

---@class projector.TimingTable
---@field answer? projector.Duration the longest that an answer takes; 2 s
---@field gap? projector.Duration the quiet that each command needs before it
---@field key_gap? projector.Duration the quiet after a remote key
---@field key_answer? "always"|"sometimes"|"never" whether a key is answered
---@field answer_for? table<string, projector.Duration>|false the keys, and the items written, whose answer takes longer
---@field gap_after? table<string, projector.Duration>|false those that need a longer quiet after them

---@class projector.PowerTable
---@field status? string the item that tells the state; "power_status"
---@field states? table<projector.Power, string|string[]> that item's values in each state
---@field on? string the key that switches on; "power_on"
---@field off? string the key that switches off; "power_off"
---@field toggle? string|false the key that does either
---@field ready? string|false a switch that is off during a lock-out
---@field warm_up? projector.Duration|false for which it is still warming after its status says on
---@field lag? projector.Duration that its status may take to follow a power key; 10 s
---@field cool_down? projector.Duration for which it may still be cooling when it has fallen silent; 150 s
---@field low_power? string|false the status of a standby that may be silent, and needs the key twice

---@class projector.ModelTable
---@field id string letters, digits and hyphens, such as "sony-vpl-hw55es"
---@field name? string as people write it
---@field extends? string the model that this one adds to, overrides or (with false) removes from
---@field abstract? boolean it is only there to be extended
---@field family? boolean it covers many projectors, each of which lacks some of its items
---@field protocol? string spoken on a serial port and through tcp://
---@field network? string|string[]|false the protocols that it offers on a network, such as "sdcp"
---@field serial? { baud?: integer, parity?: "none"|"even"|"odd" }|false
---@field timing? projector.TimingTable
---@field power? projector.PowerTable
---@field probes? string|string[]|false items that it answers in any state
---@field items? table<string, projector.ItemRow|false>
---@field keys? table<string, integer|string|false> the codes of its remote keys

---Declares a model of the site's own. The files in models/ beside the site file load by themselves.
---```lua
---projector.model{ id = "sony-vpl-hw55es", extends = "hw50es", keys = { my_key = 0x1B7F } }
---```
---@param model projector.ModelTable
---@return string id
function projector.model(model) end

-- Emulators

---The projector behind the port "emulator".
---@class projector.Emulator
---@field counts table<string, integer> such as frames, writes, strikes, and the broken rules pacing and lock_out
---@field presses table<string, integer> how often each key has come over a wire
---@field log { time: number, bytes: string }[] the latest frames heard
---@field violations { time: number, rule: string, text: string }[] the latest broken rules
local Emulator = {}

---Starts a fault. `projector help emulate` lists them.
---@param spec string "name" or "name=argument"
function Emulator:fault(spec) end

---Ends a fault.
---@param name? string all of them by default
function Emulator:heal(name) end

---The true state, whatever the status says.
---@return projector.Power
function Emulator:power() end

---A person presses a key on the remote control.
---@param key string
function Emulator:press(key) end

---An item's value in the present preset, in any state.
---@param item string
---@return any
function Emulator:peek(item) end

---Changes an item's value, with no side effect and no range check.
---@param item string
---@param value any
function Emulator:poke(item, value) end

---How long the lamp has burnt since the emulator was made.
---@return number
function Emulator:lamp_seconds() end

---Closes every connection, and stops every timer.
function Emulator:close() end
