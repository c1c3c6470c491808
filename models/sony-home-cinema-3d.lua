-- What Sony's home cinema projectors with 3D and Reality Creation have in common.

projector.model{
  id = "sony-home-cinema-3d",
  abstract = true,
  extends = "sony-home-cinema",
  timing = { key_answer = "never" },

  items = {
    -- Setup
    input               = { code = 0x0001, group = "setup", values = { input_a = 2, component = 3, hdmi1 = 4, hdmi2 = 5 } },
    hdmi1_dynamic_range = { code = 0x006E, group = "setup", values = { auto = 0, limit = 1, full = 2 } },
    hdmi2_dynamic_range = { code = 0x006F, group = "setup", values = { auto = 0, limit = 1, full = 2 } },

    -- Picture
    iris                = { code = 0x001D, values = { off = 0, manual = 1, auto_full = 2, auto_limited = 3 } },   -- "Advanced Iris"
    gamma               = { code = 0x0022,                                                                        -- "Gamma Correction"
                            values = { off = 0, ["1.8"] = 1, ["2.0"] = 2, ["2.1"] = 3, ["2.2"] = 4, ["2.4"] = 5, ["2.6"] = 6,
                                       gamma_7 = 7, gamma_8 = 8, gamma_9 = 9, gamma_10 = 10 } },
    film_projection     = { code = 0x0058, kind = "switch" },

    -- Reality Creation
    reality_creation    = { code = 0x0067, kind = "switch" },
    resolution          = { code = 0x0068, range = { 1, 100 } },
    noise_filtering     = { code = 0x0069, range = { 1, 100 } },

    -- 3D
    display_3d          = { code = 0x0060, group = "3d", values = { auto = 0, ["3d"] = 1, ["2d"] = 2 } },         -- "2D-3D Display Sel."
    format_3d           = { code = 0x0061, group = "3d", after = "display_3d",
                            values = { simulated_3d = 0, side_by_side = 1, over_under = 2 } },
    depth_3d            = { code = 0x0062, group = "3d", range = { -2, 2 } },
    simulated_3d_effect = { code = 0x0063, group = "3d", after = "format_3d", values = { high = 0, middle = 1, low = 2 } },
  },

  keys = {
    -- Presets
    preset_cinema_film_1     = 0x1953,  preset_cinema_film_2       = 0x1958,  preset_ref              = 0x1955,
    preset_tv                = 0x1952,  preset_photo               = 0x1957,  preset_game             = 0x1956,
    preset_brt_cine          = 0x1959,  preset_brt_tv              = 0x1951,

    -- Picture and screen
    reality_creation         = 0x194C,
    aspect_normal            = 0x1B41,  aspect_v_stretch           = 0x1B44,
    aspect_stretch           = 0x1B47,  aspect_squeeze             = 0x1B48,

    -- 3D
    toggle_3d                = 0x193B,  depth_3d_up                = 0x1B15,  depth_3d_down           = 0x1B16,
    display_3d               = 0x1B12,  format_3d                  = 0x1B13,  simulated_3d_effect     = 0x1B17,
    display_3d_auto          = 0x1B32,  display_3d_3d              = 0x1B33,  display_3d_2d           = 0x1B34,
    format_3d_over_under     = 0x1B35,  format_3d_side_by_side     = 0x1B36,  format_3d_simulated_3d  = 0x1B37,
    simulated_3d_effect_high = 0x1B3B,  simulated_3d_effect_middle = 0x1B3C,  simulated_3d_effect_low = 0x1B3D,
  },
}
