---@meta
-- Other gear, and values that last. This file is never run.
-- luacheck: no unused

---@class projector.HttpRequest
---@field url string http:// or https://, perhaps with user:password@
---@field method? string GET by default, or POST if there is a body
---@field headers? table<string, string|number>
---@field body? string
---@field json? any a body, to be sent as JSON
---@field timeout? projector.Duration of the whole call; 30 s by default
---@field check? boolean false returns the response whatever its status
---@field ca_file? string certificates to trust in the place of the system's

---@class projector.HttpResponse
---@field status integer
---@field headers table<string, string> by lower-case name
---@field body string
---@field json? any the body, if it is JSON

---Makes one HTTP request. A status other than 2xx or 304 raises `rejected` or `denied`.
---@param request projector.HttpRequest|string a URL alone is a GET
---@return projector.HttpResponse
function projector.http(request) end

---@class projector.ExecRequest
---@field [integer] string|number the program, and then its arguments
---@field timeout? projector.Duration 60 s by default
---@field input? string its standard input
---@field env? table<string, string|number|false> variables to add or change; false removes one
---@field cwd? string its directory
---@field check? boolean false returns the result whatever the exit status

---@class projector.ExecResult
---@field status integer the exit status, or 128 plus the signal
---@field signal? integer
---@field stdout string
---@field stderr string
---@field truncated? boolean output beyond 1 MiB was dropped

---Runs a program, with no shell. A status other than 0 raises `rejected`.
---```lua
---projector.exec{ "mpc", "play" }
---```
---@param request projector.ExecRequest
---@return projector.ExecResult
function projector.exec(request) end

---@class projector.StreamOptions
---@field baud? integer 9600 by default
---@field parity? "none"|"even"|"odd" none by default
---@field timeout? projector.Duration of each call; 5 s by default

---A count of bytes, a delimiter, or a Lua pattern whose captures are returned.
---@alias projector.ReadFormat integer|string|{ pattern: string }

---@class projector.Stream
---@field port string
local Stream = {}

---A stream to a screen, an amplifier or a switcher. It opens at its first use.
---@param port string a serial port, "tcp://host:port" or "udp://host:port"
---@param options? projector.StreamOptions
---@return projector.Stream
function projector.connect(port, options) end

---Sends bytes, once. Over UDP they are one datagram.
---@param bytes string
---@param timeout? projector.Duration
function Stream:write(bytes, timeout) end

---Waits for bytes. With no format, it returns whatever has come.
---@param format? projector.ReadFormat
---@param timeout? projector.Duration
---@return string ...
function Stream:read(format, timeout) end

---Drops unread bytes, writes, and reads the answer. Tasks take turns, so each gets its own.
---@param bytes string
---@param format? projector.ReadFormat
---@param timeout? projector.Duration
---@return string ...
function Stream:ask(bytes, format, timeout) end

---Releases the port. The next use opens it again.
function Stream:close() end

---Sends one Wake-on-LAN packet. Nothing confirms it.
---@param mac string such as "00:00:5E:00:53:01"
---@param options? { address?: string, port?: integer } 255.255.255.255 and 9 by default
function projector.wake(mac, options) end

---The systemd credential of this name, or else the environment variable. Logs and errors then hide it.
---@param name string
---@return string
function projector.secret(name) end

---@class projector.MqttOptions
---@field url string mqtt://host[:port], or mqtts:// for TLS
---@field user? string
---@field password? string
---@field ca_file? string certificates to trust in the place of the system's
---@field cert_file? string a client certificate
---@field key_file? string its key
---@field keep_alive? projector.Duration 30 s by default
---@field home_assistant? boolean|string false for no discovery, or its prefix; "homeassistant" by default

---@class projector.MqttSubscription
---@field cancel fun(self: projector.MqttSubscription)

---The site's broker.
projector.mqtt = {}

---Returns when the broker has the message.
---@param topic string
---@param value any text is sent as it is, and all else as JSON
---@param options? { retain?: boolean, timeout?: projector.Duration } 10 s by default
function projector.mqtt.publish(topic, value, options) end

---Lasts as long as the site, the script or the run of a scene that makes it.
---@param filter string + stands for one level, and # for all the last ones
---@param handler fun(payload: string, topic: string, retained: boolean) takes one message at a time, and may wait
---@param options? { timeout?: projector.Duration } 10 s by default
---@return projector.MqttSubscription
function projector.mqtt.subscribe(filter, handler, options) end

---Values that last across restarts.
projector.store = {}

---A copy of the stored value, or nil.
---@param key string
---@return any
function projector.store.get(key) end

---Returns once the value is on disk.
---@param key string
---@param value any a boolean, a number, a string, or a plain table of these; nil deletes
function projector.store.set(key, value) end
