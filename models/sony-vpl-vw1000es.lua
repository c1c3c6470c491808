-- Assumed, because the manual is illegible there: the code of power_status, and the values of film_projection and
-- motion_enhancer. All three are inherited from its sister models.

projector.model{
  id = "sony-vpl-vw1000es",
  name = "Sony VPL-VW1000ES",
  extends = "sony-home-cinema-3d",
  network = { "sdcp" },
  timing = { answer = 5.1 },

  items = {
    -- Status
    errors_2         = { code = 0x0125, standby = true, faults = true, flags = { lens_shutter = 0x01, highland_warning = 0x20 } },

    -- Picture
    preset           = { code = 0x0002,                                                            -- "Calib. Preset"
                         values = { cinema_film_1 = 0, cinema_film_2 = 1, cinema_digital = 2, ["ref|reference"] = 3, tv = 4,
                                    photo = 5, game = 6, ["brt_cine|bright_cinema"] = 7, ["brt_tv|bright_tv"] = 8 } },
    color_temp       = { code = 0x0017,
                         values = { d93 = 0, d75 = 1, d65 = 2, dci = 7, d55 = 9,
                                    custom_1 = 3, custom_2 = 4, custom_3 = 5, custom_4 = 6, custom_5 = 8 } },
    color_space      = { code = 0x003B,
                         values = { ["bt.709"] = 0, dci = 1, adobe_rgb = 2, color_space_1 = 3, color_space_2 = 4, color_space_3 = 5 } },
    black_level      = { code = 0x001C, values = { off = 0, low = 1, high = 2, middle = 3 } },     -- middle comes after high
    color_correction = { code = 0x006A, kind = "switch" },
    clear_white      = { code = 0x006B, values = { off = 0, low = 1, high = 2 } },
    mpeg_nr          = { code = 0x006C, values = { off = 0, low = 1, middle = 2, high = 3 } },
    smooth_gradation = { code = 0x006D, values = { off = 0, low = 1, middle = 2, high = 3 } },

    -- Screen. A picture position is a lens memory.
    picture_position = { code = 0x0066, group = "screen",
                         values = { ["1.85:1"] = 0, ["2.35:1"] = 1, custom_1 = 2, custom_2 = 3, custom_3 = 4 } },
    aspect           = { code = 0x0020, group = "screen", after = "picture_position",
                         values = { normal = 0x01, v_stretch = 0x0B, ["1.85:1_zoom"] = 0x0C, ["2.35:1_zoom"] = 0x0D,
                                    stretch = 0x0E, squeeze = 0x0F } },

    -- 3D
    brightness_3d    = { code = 0x0072, group = "3d", after = "display_3d", values = { high = 0, standard = 1 } },

    -- Network. Assumed: that location can be written; the manual says both yes and no.
    category         = { code = 0x8000, group = "network", via = "sdcp", standby = true, size = 1,  access = "r", range = { 0, 255 } },
    model_name       = { code = 0x8001, group = "network", via = "sdcp", standby = true, size = 12, access = "r", kind = "text" },
    serial_number    = { code = 0x8002, group = "network", via = "sdcp", standby = true, size = 4,  access = "r", range = { 0, 99999999 } },
    location         = { code = 0x8003, group = "network", via = "sdcp", standby = true, size = 24, kind = "text", snapshot = false },
    mac_address      = { code = 0x9000, group = "network", via = "sdcp", standby = true, size = 6,  kind = "mac" },
    ip_address       = { code = 0x9001, group = "network", via = "sdcp", standby = true, size = 4,  kind = "ipv4" },
    subnet_mask      = { code = 0x9002, group = "network", via = "sdcp", standby = true, size = 4,  kind = "ipv4" },
    gateway          = { code = 0x9003, group = "network", via = "sdcp", standby = true, size = 4,  kind = "ipv4" },
    dhcp             = { code = 0x9004, group = "network", via = "sdcp", standby = true, size = 1,  access = "r", kind = "switch" },
  },

  keys = {
    -- Picture
    preset_cinema_digital       = 0x1954,  adjust_picture              = 0x1909,
    black_level                 = 0x1707,  black_insertion             = 0x1708,

    -- Screen
    ["aspect_1.85:1_zoom"]      = 0x1B45,  ["aspect_2.35:1_zoom"]      = 0x1B46,
    ["picture_position_1.85:1"] = 0x1B20,  ["picture_position_2.35:1"] = 0x1B21,
    picture_position_custom_1   = 0x1B22,  picture_position_custom_2   = 0x1B23,  picture_position_custom_3 = 0x1B24,

    -- Lens
    lens                        = 0x1978,  lens_position               = 0x1B18,
    zoom_large                  = 0x1777,  zoom_small                  = 0x1778,  lens_zoom                 = 0x1962,
    focus_far                   = 0x1774,  focus_near                  = 0x1775,  lens_focus                = 0x1964,
    lens_shift_up               = 0x1772,  lens_shift_down             = 0x1773,  lens_shift                = 0x1963,
    lens_shift_left             = 0x1902,  lens_shift_right            = 0x1903,

    -- 3D. What this key calls low, the item calls standard.
    brightness_3d_high          = 0x1B50,  brightness_3d_low           = 0x1B51,  brightness_3d             = 0x1B1B,
  },
}
