-- Any Sony with ADCP. protocols/adcp.lua explains the codes. Each projector has only some of the inputs and presets:
-- p:raw('input ? --info\r\n') asks for its own.

projector.model{
  id = "sony-adcp",
  name = "Sony ADCP projector",
  family = true,
  protocol = "adcp",
  network = { "adcp" },
  serial = { baud = 38400, parity = "even" },
  timing = { answer = 2 },   -- Assumed: twice the longest that is reported.

  -- The status stays at standby for about ten seconds after power-on.
  power = {
    states = {
      off     = { "standby", "saving_standby", "update" },
      warming = { "startup" },
      on      = { "on" },
      cooling = { "cooling_1", "cooling_2", "saving_cooling_1", "saving_cooling_2" },
    },
    lag = 12,
    low_power = "saving_standby",
  },
  -- The first two have answers that no other command has. Assumed: that they are answered in standby.
  probes = { "errors", "lamp_hours", "power_status" },

  items = {
    -- Status
    power_status    = { code = "power_status", access = "r", standby = true,
                        values = { standby = "standby", startup = "startup", on = "on", update = "update",
                                   cooling_1 = "cooling1", saving_cooling_1 = "saving_cooling1", saving_standby = "saving_standby",
                                   cooling_2 = "cooling2", saving_cooling_2 = "saving_cooling2" } },
    errors          = { code = "error", standby = true, faults = true,
                        flags = { lamp = "err_light_src", fan = "err_fan", cover = "err_cover", temperature = "err_temp",
                                  power = "err_power", power_2 = "err_power2", lens_cover = "err_lens_cover", no_lens = "err_nolens",
                                  shock = "err_shock", attitude = "err_attitude", wheel = "err_wheel", too_bright = "err_light_over",
                                  assembly = "err_assy" } },
    warnings        = { code = "warning", standby = true, faults = true,
                        flags = { lamp_warning = "warn_light_src_life", temperature_warning = "warn_temp",
                                  altitude_warning = "warn_highland", signal_warning = "warn_signal_freq" } },
    lamp_hours      = { code = "timer.light_src", access = "r", standby = true, range = { 0, 999999 } },
    operating_hours = { code = "timer.operation", access = "r", standby = true, range = { 0, 999999 } },
    signal_format   = { code = "signal",          access = "r", kind = "text", note = "Invalid is no signal" },
    model_name      = { code = "modelname",       access = "r", standby = true, kind = "text" },
    serial_number   = { code = "serialnum",       access = "r", standby = true, kind = "text" },
    mac_address     = { code = "mac_address",     standby = true, kind = "mac" },

    -- Setup
    input           = { code = "input", group = "setup",
                        values = { hdmi1 = "hdmi1", hdmi2 = "hdmi2", hdbaset1 = "hdbaset1", dvi1 = "dvi1", rgb1 = "rgb1",
                                   video1 = "video1", network = "network" } },
    picture_mute    = { code = "blank", group = "setup", kind = "switch", snapshot = false, values = { on = "on", off = "off" } },

    -- Picture. Assumed: the levels but for contrast, and their ranges.
    preset          = { code = "picture_mode",
                        values = { cinema_film_1 = "cinema_film1", cinema_film_2 = "cinema_film2", reference = "reference", tv = "tv",
                                   photo = "photo", game = "game", bright_cinema = "brt_cinema", bright_tv = "brt_tv", user = "user",
                                   dynamic = "dynamic", standard = "standard", presentation = "presentation" } },
    contrast        = { code = "contrast",   range = { 0, 100 } },
    brightness      = { code = "brightness", range = { 0, 100 } },
    color           = { code = "color",      range = { 0, 100 } },
    hue             = { code = "hue",        range = { 0, 100 } },
    sharpness       = { code = "sharpness",  range = { 0, 100 } },
  },

  keys = {
    -- Power
    power_on    = 'power "on"',        power_off     = 'power "off"',

    -- Menu. Assumed: all but menu.
    menu        = 'key "menu"',        enter         = 'key "enter"',
    up          = 'key "up"',          down          = 'key "down"',
    left        = 'key "left"',        right         = 'key "right"',

    -- Picture
    contrast_up = "contrast --rel 1",  contrast_down = "contrast --rel -1",  contrast_reset = "contrast --reset",
  },
}
