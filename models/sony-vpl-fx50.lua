-- An installation projector. It has no presets, and may send frames that nobody asked for.

projector.model{
  id = "sony-vpl-fx50",
  name = "Sony VPL-FX50",
  extends = "sony-projector",
  -- Assumed: the limit on an answer. The manual gives only the usual time, about 30 ms.
  timing = { answer = 0.2, key_answer = "sometimes" },

  items = {
    -- Status. Assumed: that the last three are read-only. How a version is encoded is not documented.
    errors                  = { code = 0x0101, standby = true, faults = true,
                                flags = { lamp = 0x01, fan = 0x02, cover = 0x04, temperature = 0x08, d5v = 0x10, power = 0x20,
                                          warning = 0x40 } },
    control_mode            = { code = 0x0105, access = "r", values = { user = 0, service = 1 } },
    rom_version             = { code = 0x011D, access = "r", range = { 0, 65535 } },
    sc_rom_version          = { code = 0x011E, access = "r", range = { 0, 65535 } },

    -- Setup
    input                   = { code = 0x0001, group = "setup",
                                values = { video = 0, s_video = 1, input_a = 2, input_b = 3, input_c = 4 } },
    input_a_signal          = { code = 0x0032, group = "setup", values = { computer = 0, component = 1, video_gbr = 2 } },
    volume                  = { code = 0x0016, group = "setup", range = { 0, 100 } },

    -- Picture
    rgb_enhancer            = { code = 0x0015, range = { 0, 100 } },
    color_temp              = { code = 0x0017, values = { low = 0, high = 1 } },
    dde                     = { code = 0x0018, values = { off = 0, progressive = 1, film = 2 } },
    lamp_mode               = { code = 0x0040, values = { ["standard|high"] = 0, low = 1 } },   -- the reverse of the other Sonys

    -- White balance
    gain_red                = { code = 0x0080, range = { 0, 255 } },
    gain_green              = { code = 0x0081, range = { 0, 255 } },
    gain_blue               = { code = 0x0082, range = { 0, 255 } },
    bias_red                = { code = 0x0083, range = { 0, 255 } },
    bias_green              = { code = 0x0084, range = { 0, 255 } },
    bias_blue               = { code = 0x0085, range = { 0, 255 } },

    -- Screen
    aspect                  = { code = 0x0020, group = "screen", values = { ["16:9"] = 0, ["4:3"] = 1 } },
    scan_converter          = { code = 0x0021, group = "screen", kind = "switch" },

    -- Service: each of these overwrites a memory for good.
    reset_channel_memory    = { code = 0x0301, group = "service", kind = "action", destructive = true },
    reset_status_memory     = { code = 0x0302, group = "service", kind = "action", destructive = true },
    reset_set_memory        = { code = 0x0303, group = "service", kind = "action", destructive = true },
    save_white_balance_all  = { code = 0x0304, group = "service", kind = "action", destructive = true },
    save_white_balance_low  = { code = 0x0305, group = "service", kind = "action", destructive = true },
    save_white_balance_high = { code = 0x0306, group = "service", kind = "action", destructive = true },
  },

  -- hue_up turns towards purple here, and towards green on the other Sonys.
  keys = {
    -- Inputs
    video           = 0x172A,  s_video          = 0x175F,
    input_b         = 0x172C,  input_c          = 0x176F,

    -- Picture and signal
    rgb_size        = 0x1747,  rgb_shift        = 0x1748,  apa        = 0x1960,
    blanking        = 0x1758,  memory           = 0x175E,  pattern    = 0x177E,
    digital_zoom_in = 0x196A,  digital_zoom_out = 0x196B,  freeze     = 0x1967,

    -- Lens
    zoom_large      = 0x1777,  zoom_small       = 0x1778,  lens_zoom  = 0x1962,
    focus_far       = 0x1774,  focus_near       = 0x1775,  lens_focus = 0x1964,
    lens_shift_up   = 0x1772,  lens_shift_down  = 0x1773,  lens_shift = 0x1963,
    keystone        = 0x193A,
  },
}
