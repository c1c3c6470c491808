-- A text protocol: codes and values are the characters on the wire, and `format` spells a number.

projector.model{
  id = "mitsubishi-hc3800",
  name = "Mitsubishi HC3800",
  protocol = "mitsubishi",
  serial = { baud = 9600, parity = "none" },
  -- Assumed: the limit on an answer, which the manual does not give.
  timing = { answer = 1, gap = 0.4 },

  -- The status says only on or off. For a minute after either change the other is locked out, and for the first ten
  -- seconds after power-on nothing is executed.
  power = { ready = "power_switchable", warm_up = 10 },
  probes = { "power_status", "power_switchable" },

  items = {
    -- Status
    power_status          = { code = "vP",  access = "r", standby = true, kind = "switch" },
    power_switchable      = { code = "vPK", access = "r", standby = true, kind = "switch" },
    signal                = { code = "vSM", access = "r", standby = true, kind = "switch" },
    lamp_hours            = { code = "vLE", access = "r", standby = true, kind = "hhhhmm" },   -- as if always in low lamp mode

    -- Setup
    input                 = { code = "vI",   group = "setup", set_code = "_",
                              values = { computer = "r1", component = "c1", ["hdmi|hdmi1"] = "d1", video = "v1", s_video = "v2" } },
    auto_power_on         = { code = "APON", group = "setup", kind = "switch" },
    auto_power_off        = { code = "APOF", group = "setup",                                  -- minutes
                              values = { off = "00", ["5"] = "05", ["10"] = "10", ["15"] = "15", ["30"] = "30", ["60"] = "60" } },
    splash_screen         = { code = "SS",   group = "setup", kind = "switch" },
    back_color            = { code = "BB",   group = "setup", values = { black = "0", blue = "1" } },
    image_reverse         = { code = "IR",   group = "setup", values = { off = "0", mirror = "1", invert = "2", mirror_invert = "3" } },
    trigger_out           = { code = "SCT",  group = "setup", values = { off = "0", screen = "1", anamorphic = "2" } },
    test_pattern          = { code = "TP",   group = "setup", values = { off = "0", cross_hatch = "1", white = "2", black = "3" } },
    menu_position         = { code = "MP",   group = "setup", values = { upper_left = "0", lower_right = "1" } },
    language              = { code = "LG",   group = "setup",
                              values = { japanese = "0", english = "1", spanish = "2", german = "3", french = "4",
                                         italian = "5", chinese = "6", korean = "7", russian = "8", portuguese = "9" } },

    -- Picture
    contrast              = { code = "PP",   range = { -30, 30 }, format = "%+03d" },
    brightness            = { code = "QQ",   range = { -30, 30 }, format = "%+03d" },
    color                 = { code = "T",    range = { -10, 10 }, format = "%+03d" },
    ["hue|tint"]          = { code = "S",    range = { -10, 10 }, format = "%+03d" },
    sharpness             = { code = "R",    range = { -10, 10 }, format = "%+03d" },
    cti                   = { code = "CTI",  range = { 0, 5 },    format = "%01d" },
    -- On HDMI, 0 is auto, 1 normal and 2 enhanced. Assumed: that it has one digit on every input.
    input_level           = { code = "IPL",  range = { -5, 5 },   format = "%+02d" },
    lamp_mode             = { code = "LM",   values = { ["standard|high"] = "0", low = "1" } },
    brilliant_color       = { code = "WEH",  values = { off = "0", on = "1", auto = "2" } },
    cinema_mode           = { code = "CINE", values = { video = "0", auto = "1", film = "2" } },

    -- Colour temperature, and the red, green and blue of its user setting
    color_temp            = { code = "A",    values = { cool = "1", medium = "2", warm = "3", user = "4", high_brightness = "5" } },
    color_temp_contrast   = { code = "P",    kind = "rgb", range = { -60, 60 }, format = "%+03d" },
    color_temp_brightness = { code = "Q",    kind = "rgb", range = { -60, 60 }, format = "%+03d" },

    -- Gamma, and its two user curves: for each colour a reference, then high, mid and low.
    -- Assumed: that a curve is read by its code and colour, as in GSU1R.
    gamma                 = { code = "GS",   values = { sports = "0", video = "1", cinema = "2", user_1 = "3", user_2 = "4", auto = "5" } },
    gamma_user_1          = { code = "GSU1", kind = "gamma_curve", range = { -10, 10 }, format = "%+03d",
                              values = { sports = "+0", video = "+1", cinema = "+2" } },
    gamma_user_2          = { code = "GSU2", kind = "gamma_curve", range = { -10, 10 }, format = "%+03d",
                              values = { sports = "+0", video = "+1", cinema = "+2" } },

    -- Screen
    screen_size           = { code = "SCR",  group = "screen", values = { ["16:9"] = "0", ["2.35:1|cinema_scope"] = "1" } },
    aspect                = { code = "SC",   group = "screen", after = "screen_size",
                              values = { auto = "0", ["4:3"] = "1", ["16:9"] = "2", zoom_1 = "3", zoom_2 = "4", stretch = "5",
                                         anamorphic_1 = "6", anamorphic_2 = "7" } },
    vertical_location     = { code = "IMP",  group = "screen", range = { -26, 26 }, format = "%+03d" },
    keystone              = { code = "KS",   group = "screen", range = { -15, 15 }, format = "%+03d" },   -- vertical
    overscan              = { code = "VOS",  group = "screen", range = { 0, 10 },   format = "%02d" },    -- shows 90 % to 100 %
    shutter_upper         = { code = "SHU",  group = "screen", range = { 0, 32 },   format = "%02d" },
    shutter_lower         = { code = "SHL",  group = "screen", range = { 0, 32 },   format = "%02d" },
    shutter_left          = { code = "SHLS", group = "screen", range = { 0, 95 },   format = "%02d" },
    shutter_right         = { code = "SHRS", group = "screen", range = { 0, 95 },   format = "%02d" },

    -- Signal
    video_signal          = { code = "VS",   group = "signal",                                 -- for the video input only
                              values = { auto = "0", ntsc = "1", pal = "2", secam = "3", ["4.43ntsc"] = "4",
                                         pal_m = "5", pal_n = "6", pal_60 = "7" } },
    set_up                = { code = "STU",  group = "signal", values = { auto = "0", off = "1", ["3.75%"] = "2", ["7.5%"] = "3" } },
    computer_input        = { code = "CIN",  group = "signal", values = { rgb = "0", ["ycbcr|ypbpr"] = "1", auto = "2" } },
    vertical_sync         = { code = "VSC",  group = "signal", values = { auto = "0", off = "1" } },
    scart_input           = { code = "SRT",  group = "signal", kind = "switch" },
    lpf                   = { code = "LPF",  group = "signal", kind = "switch" },
    hold                  = { code = "HLD",  group = "signal", kind = "switch" },
    hold_begin            = { code = "HLB",  group = "signal", range = { 0, 99 },  format = "%02d" },
    hold_end              = { code = "HLE",  group = "signal", range = { 0, 99 },  format = "%02d" },
    fine_sync             = { code = "FN",   group = "signal", range = { 0, 31 },  format = "%02d" },
    clamp_position        = { code = "CLP",  group = "signal", range = { 1, 255 }, format = "%03d" },
    clamp_width           = { code = "CLW",  group = "signal", range = { 1, 63 },  format = "%02d" },
    -- One step at a time: the range depends on the signal, and the manual shows no way to read them.
    horizontal_position   = { code = "HP",   group = "signal", kind = "action", values = { up = "+", down = "-" } },
    vertical_position     = { code = "VP",   group = "signal", kind = "action", values = { up = "+", down = "-" } },
    tracking              = { code = "TRK",  group = "signal", kind = "action", values = { up = "+", down = "-" } },

    -- Service. A password has 4 to 8 digits, each from 1 to 4.
    password_lock         = { code = "PSLOCK", group = "service", kind = "action", password = true, verdict = true,
                              values = { off = "0", display_input = "1", menu_access = "2" } },
    password              = { code = "PASS",   group = "service", kind = "action", password = true },
    reset_all             = { code = "RSTALL", group = "service", kind = "action", destructive = true },
  },

  keys = {
    -- Power
    power_on    = "!",    power_off     = '"',

    -- Menu
    menu        = "r54",  enter         = "r10",
    up          = "r53",  down          = "r2b",
    left        = "r4f",  right         = "r59",

    -- Picture and screen
    contrast    = "rd0",  brightness    = "rd1",  sharpness        = "rd6",
    color       = "rd2",  color_temp    = "rd4",  color_management = "rb4",
    gamma       = "rd5",  aspect        = "re2",  auto_position    = "r09",
    av_memory_1 = "re4",  av_memory_2   = "re5",  av_memory_3      = "re6",
  },
}
