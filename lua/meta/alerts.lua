---@meta
-- Alerts and reports of usage. This file is never run.
-- luacheck: no unused

---@class projector.AlertAddress
---@field url string http:// or https://
---@field json? boolean it gets JSON, with the line of text as `text`
---@field headers? table<string, string> such as { Authorization = "Bearer …" }
---@field ca_file? string certificates to trust in the place of the system's

---@class projector.MailServerOptions
---@field url string smtp:// or smtps://, perhaps with user:password@
---@field user? string
---@field password? string
---@field starttls? boolean true insists on it, and false never uses it
---@field ca_file? string certificates to trust in the place of the system's

---@class projector.AlertOptions
---@field to? string|projector.AlertAddress|(string|projector.AlertAddress)[] web addresses, and "mailto:" ones
---@field smtp? string|projector.MailServerOptions such as "smtp://user:password@mail.example.org:587"
---@field from? string the sender of mail
---@field offline? projector.Duration|false for how long a projector may be unreachable; ten minutes by default
---@field left_on? projector.Duration|false for how long a lamp may burn in closed rooms; four hours by default
---@field lamp_hours? integer at which a lamp is due to be changed
---@field report? string|string[] when a report of usage is sent, such as "Mon 07:00"

---Says when an alert is raised, and who is told. It has effect in a site file, under `projector serve`.
---@param options projector.AlertOptions
function projector.alerts(options) end
