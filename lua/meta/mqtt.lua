---@meta
-- luacheck: no unused
-- The module "projector.core.mqtt": single MQTT 5 connections, on libmosquitto.
error("this file only describes what is written in C")

local mqtt = {}

---@class projector.core.MqttSettings
---@field host string
---@field port integer
---@field client_id string
---@field keep_alive integer seconds, at least 5
---@field user? string
---@field password? string
---@field uses_tls? boolean
---@field ca_file? string the system's authorities by default
---@field cert_file? string
---@field key_file? string
---@field will_topic? string
---@field will_payload? string the will is retained

---Its methods are called from the loop, and must not wait. Nothing follows `on_closed`, but the client must still be
---closed. `tags` are those of the subscriptions that a message is for, and are empty if the broker does not tell.
---@class projector.core.MqttListener
---@field on_connected fun(self: any)
---@field on_answered fun(self: any, id: integer, problem?: string, cause?: string)
---@field on_message fun(self: any, topic: string, payload: string, is_retained: boolean, tags: table<integer, true>)
---@field on_closed fun(self: any, problem: string, cause: string)

---Loads the library, which `open` does too.
---@return true?
---@return string? problem
function mqtt.load() end

---Starts to connect, with a clean session.
---@param settings projector.core.MqttSettings
---@param listener projector.core.MqttListener
---@return projector.core.MqttClient? client
---@return string? problem
---@return string? cause
function mqtt.open(settings, listener) end

---@class projector.core.MqttClient
local Client = {}

---With QoS 1.
---@param topic string
---@param payload string
---@param retain? boolean
---@return integer? id for `on_answered`
---@return string? problem
function Client:publish(topic, payload, retain) end

---With QoS 0.
---@param filter string
---@param tag integer from 1
---@param keeps_retain? boolean a message counts as retained also if it was published just now
---@return integer? id for `on_answered`
---@return string? problem
function Client:subscribe(filter, tag, keeps_retain) end

---Nothing answers it.
---@param filter string
function Client:unsubscribe(filter) end

---Nothing is reported afterwards.
---@param leaves_will? boolean the broker is to publish it
function Client:close(leaves_will) end

return mqtt
