-- Any Epson with ESC/VP21. Each projector has only some of the inputs and presets.

local ON_OFF = { on = "ON", off = "OFF" }
local MEMORIES = {}
for number = 1, 10 do MEMORIES["" .. number] = ("%02X"):format(number) end

projector.model{
  id = "epson",
  name = "Epson ESC/VP21 projector",
  family = true,
  protocol = "escvp",
  network = { "escvp" },
  serial = { baud = 9600, parity = "none" },
  -- The prompt comes when the command has been carried out: after power-on, when the lamp has lit at its third attempt.
  timing = { answer = 5, answer_for = { power_on = 100, power_off = 130 }, gap_after = { power_off = 10 } },

  power = {
    states = {
      off     = { "standby_network", "standby", "standby_fault", "standby_av" },
      warming = { "warming" },
      on      = { "on" },
      cooling = { "cooling" },
    },
    lag = 2,
  },
  probes = { "power_status", "errors" },

  items = {
    -- Status
    power_status  = { code = "PWR",  access = "r", standby = true,
                      values = { standby = "00", on = "01", warming = "02", cooling = "03", standby_network = "04",
                                 standby_fault = "05", standby_av = "09" } },
    errors        = { code = "ERR",  standby = true, faults = true,
                      flags = { fan = "01", lamp_start = "03", temperature = "04", lamp = "06", cover = "07", subsystem = "0B",
                                air_flow = "0C", air_flow_sensor = "0D", ballast = "0E", shutter = "0F", cooling_1 = "10",
                                cooling_2 = "11" } },
    lamp_hours    = { code = "LAMP", access = "r", standby = true, range = { 0, 99999 } },

    -- Setup
    input         = { code = "SOURCE", group = "setup",
                      values = { ["hdmi1|hdmi"] = "30", hdmi2 = "A0", computer1 = "10", computer1_rgb = "11", computer1_component = "14",
                                 computer1_auto = "1F", computer2 = "21", video = "41", s_video = "42", usb = "52", lan = "53",
                                 displayport = "70", hdbaset = "80" } },
    picture_mute  = { code = "MUTE",   group = "setup", kind = "switch", values = ON_OFF, snapshot = false, note = "mutes the sound too" },
    mute_screen   = { code = "MSEL",   group = "setup", values = { black = "00", blue = "01", logo = "02" } },
    freeze        = { code = "FREEZE", group = "setup", kind = "switch", values = ON_OFF, snapshot = false },
    -- It snaps to the projector's own steps, of which there may be as few as 21.
    volume        = { code = "VOL",    group = "setup", range = { 0, 255 }, tolerance = 12 },

    -- Picture
    preset        = { code = "CMODE",     values = { dynamic = "06", natural = "07", bright_cinema = "0C", game = "0D", cinema = "15" } },
    lamp_mode     = { code = "LUMINANCE", values = { ["normal|high"] = "00", ["eco|low"] = "01" } },
    recall_memory = { code = "POPMEM 02", kind = "action", values = MEMORIES },

    -- Screen
    recall_lens   = { code = "POPLP",     kind = "action", values = MEMORIES, group = "screen" },
  },

  keys = {
    -- Power
    power_on  = "PWR ON",   power_off   = "PWR OFF",

    -- Menu. Assumed: these codes, which differ between models.
    menu      = "KEY 03",   escape      = "KEY 05",   enter        = "KEY 16",
    up        = "KEY 35",   down        = "KEY 36",
    left      = "KEY 37",   right       = "KEY 38",

    -- Sound
    volume_up = "VOL INC",  volume_down = "VOL DEC",  volume_reset = "VOL INIT",
  },
}
