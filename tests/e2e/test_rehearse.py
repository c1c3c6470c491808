"""check, next and rehearse: they work alone on the file, and touch nothing."""

import html.parser
import socket

import support

ROOM = """
    projector.site{ name = "room", timezone = "Europe/Berlin" }
    local p = projector.open{ name = "p", model = "hw50es", port = "/dev/no-such-port" }
    projector.scene("on", function() p:set("power", "on") end)
    projector.scene("off", function() p:set("power", "off") end)
    """
HOURS = ROOM + 'projector.hours{ days = "Mon..Fri", from = "09:00", to = "17:00", open = "on", close = "off" }\n'


class Next(support.TestCase):
    def test_lists_time_tab_and_scene_across_a_clock_change(self):
        self.site(HOURS + 'projector.schedule{ at = "Sun 02:30", scene = "off", except = "2027-04-04" }')
        self.assertEqual(self.output("next", "--from", "2027-03-26 12:00", "--count", 3),
                         "2027-03-26T17:00:00+01:00\toff\n2027-03-28T03:00:00+02:00\toff\n"
                         "2027-03-29T09:00:00+02:00\ton\n")
        self.assertEqual(self.json("next", "--from", "2027-04-03", "--count", 1),
                         [{"time": "2027-04-05T09:00:00+02:00", "scene": "on", "trigger": "hours"}])

    def test_wrong_words_are_refused(self):
        self.site(HOURS)
        self.assert_fails(["next", "--from", "soon"], 2, '"soon" is not a time')
        self.assert_fails(["next", "--count", "0"], 2, "--count")
        self.assert_fails(["rehearse", "--outage", "2027-01-04"], 2, "FROM..TO")
        self.assert_fails(["rehearse", "--from", "2027-01-04", "--outage", "2026-01-04 10:00..11:00"], 2, "outside")
        self.assert_fails(["rehearse", "--html", "no/folder.html"], 2, "cannot write")


class Check(support.TestCase):
    def test_finds_each_fault_with_its_line(self):
        self.site(ROOM + """projector.scene("christmas", function() p:set("contrst", 50) end)
            projector.scene("easter", function() p:apply{ input = "hdmi9" } end)
            projector.scene("typo", function() projector.slep(1) end)
            projector.schedule{ at = "12-24 18:00", scene = "christmas" }""")
        lines = self.projector("check", status=2).stderr.splitlines()
        self.assertRegex(lines[0], r'site.lua:5: .*did you mean contrast\?.*\(scene "christmas"\)')
        self.assertRegex(lines[1], r'site.lua:6: .*"hdmi9"')
        self.assertRegex(lines[2], r"site.lua:7: .*did you mean sleep\?")
        self.assertRegex(lines[3], "has 3 faults$")
        faults = self.json("check", status=2)["results"]["faults"]
        self.assertEqual([fault["code"] for fault in faults], ["unknown_item", "bad_value", "script"])

    def test_finds_the_wrong_writes_behind_a_scenes_first(self):
        self.site(ROOM + """projector.scene("many", function()
              p:set("input", "hdmi9")
              pcall(p.set, p, "volume", 1)
              p:apply{ contrast = 900 }
              p:ir("mneu")
              assert(p:get("input") == "hdmi2")
            end)""")
        faults = self.json("check", status=2)["results"]["faults"]
        self.assertEqual([fault["where"].rpartition(":")[2] for fault in faults], ["6", "8", "9"])

    def test_every_scene_meets_projectors_that_are_on(self):
        self.site(ROOM + 'projector.scene("dim", function() p:set("contrast", 10) end)')
        self.assertIn("is fine: 1 projector, 3 scenes", self.output("check"))

    def test_what_it_cannot_judge_is_a_warning(self):
        self.site(ROOM + """
            projector.scene("pick", function(args) p:set("input", args.input) end)
            projector.scene("loop", function() while true do projector.sleep("1h") end end)
            projector.schedule{ at = "2021-01-01 08:00", scene = "on" }""")
        warnings = self.json("check")["warnings"]
        for warning, words in zip(warnings, ("no run to come", 'the argument "input"', "had not ended"), strict=True):
            self.assertIn(words, warning)

    def test_a_scene_is_tried_with_the_arguments_of_each_schedule(self):
        self.site(ROOM + """
            projector.scene("pick", function(args) p:set("input", args.input) end)
            projector.schedule{ at = "08:00", scene = "pick", args = { input = "hdmi1" } }
            projector.schedule{ at = "09:00", scene = "pick", args = { input = "hdmi9" } }""")
        [fault] = self.json("check", status=2)["results"]["faults"]
        self.assertIn('"hdmi9"', fault["message"])

    def test_a_schedule_must_bring_the_arguments_that_its_scene_needs(self):
        self.site(ROOM + """
            projector.scene("pick", function(args) p:set("input", args.input) end)
            projector.schedule{ at = "08:00", scene = "pick" }""")
        self.assertIn("input cannot be nothing", self.projector("check", status=2).stderr)

    def test_an_endless_loop_is_a_fault(self):
        self.site('projector.site{ limits = { compute = 0.1 } }\n'
                  'projector.scene("x", function() while true do end end)')
        self.assertRegex(self.projector("check", status=1).stderr, "site.lua:2: computed for")


class Rehearse(support.TestCase):
    def rehearse(self, *words, **options):
        return self.json("rehearse", "--from", "2027-01-04", *words, **options)

    def test_counts_lamp_hours_and_starts(self):
        self.site(HOURS)
        report = self.rehearse("--for", "14d")
        self.assertEqual(report["projectors"], [{"name": "p", "lamp_hours": 80, "starts": 10}])
        self.assertEqual((report["runs"], report["failed"], report["warnings"]), (21, 0, []))
        self.assertIn({"time": "2027-01-04T09:00:30+01:00", "kind": "power", "text": "p is on"}, report["timeline"])

    def test_a_handler_hears_each_lamp_hour_from_the_moment_it_is_made(self):
        watch = 'p:on("lamp_hours", function(now) print("hours " .. now) end)'
        later = f'projector.scene("late", function() {watch} end) projector.schedule{{ at = "12:30", scene = "late" }}'
        for text, hours in ((watch, range(1001, 1008)), (later, range(1004, 1008))):
            self.site(HOURS + text)
            timeline = self.rehearse("--for", "990m")["timeline"]
            self.assertEqual([entry["text"] for entry in timeline if entry["text"].startswith("hours ")],
                             [f"hours {hour}" for hour in hours])

    def test_a_warm_up_that_the_engine_times_ends_when_it_would_in_earnest(self):
        self.site(HOURS.replace("hw50es", "hc3800"))
        last = self.rehearse("--for", "10h")["timeline"][-1]
        self.assertRegex(last["text"], r"^on: done in 1\d s")

    def test_an_outage_is_made_good(self):
        self.site(HOURS)
        report = self.rehearse("--for", "2d", "--outage", "2027-01-04 11:00..13:00",
                               "--outage", "2027-01-05 16:00..2027-01-05 19:00")
        self.assertEqual(report["projectors"][0]["starts"], 3)
        self.assertAlmostEqual(report["projectors"][0]["lamp_hours"], 13, delta=0.02)
        starts = [(entry["time"][8:16], entry["text"]) for entry in report["timeline"] if entry["kind"] == "run"]
        self.assertEqual(starts[2], ("04T13:00", "on starts (hours, p has lost power)"))
        self.assertEqual(starts[-1], ("05T19:00", "off starts (hours)"))

    def test_warns_of_a_lamp_left_on_and_of_contradictions(self):
        self.site(ROOM + """
            projector.scene("film", function() p:set("input", "hdmi1") projector.sleep("2h") end)
            projector.scene("game", function() p:set("input", "hdmi2") end)
            projector.schedule{ at = "Mon 18:00", scene = "on" }
            projector.schedule{ at = "Mon 19:00", scene = "film" }
            projector.schedule{ at = "Mon 20:00", scene = "game" }
            projector.schedule{ at = "Wed 12:00", scene = "off" }""")
        self.assertEqual([(warning["text"], warning["count"]) for warning in self.rehearse()["warnings"]], [
            ("film and game overlap, and contradict each other: p's input is wanted hdmi1 and hdmi2", 1),
            ("p is left on overnight", 2)])

    def test_a_failed_run_is_exit_status_1(self):
        self.site(ROOM + 'projector.scene("dim", function() p:set("contrast", 10) end)\n'
                  'projector.schedule{ at = "07:00", scene = "dim" }')
        process = self.projector("rehearse", "--from", "2027-01-04", "--for", "3d", status=1)
        self.assertRegex(process.stdout, r"warning: dim failed: .*site.lua:5: p: contrast: .* is off.*3 times")
        self.assertEqual(process.stderr, "projector: 3 of 3 runs failed\n")

    def test_touches_nothing(self):
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        listener.setblocking(False)
        address = "127.0.0.1:%d" % listener.getsockname()[1]
        kept = self.write("kept", "as it was")
        self.site(f"""
            local p = projector.open{{ name = "p", model = "vw1100es", port = "sdcp://{address}" }}
            local token = projector.secret("MISSING")
            projector.scene("all", function()
              p:set("power", "on")
              projector.http{{ url = "http://{address}/screen", headers = {{ Token = token }} }}
              projector.connect("tcp://{address}"):write("down")
              projector.exec{{ "touch", "made" }}
              os.execute("touch made")
              io.open("kept", "w"):write("changed"):close()
              os.remove("kept")
              projector.store.set("runs", (projector.store.get("runs") or 0) + 1)
              print(projector.store.get("runs"))
            end)
            projector.schedule{{ at = "08:00", scene = "all" }}""")
        before = sorted(self.directory.rglob("*"))
        self.output("check")
        timeline = self.rehearse("--for", "2d")["timeline"]
        self.assertEqual([entry["text"].split()[0] for entry in timeline if entry["kind"] == "outside"],
                         ["http", "connect", "exec", "exec", "file", "file"] * 2)
        self.assertEqual([entry["text"] for entry in timeline if entry["kind"] == "log"], ["1", "2"])
        self.assertEqual((sorted(self.directory.rglob("*")), kept.read_text()), (before, "as it was"))
        self.assertRaises(BlockingIOError, listener.accept)

    def test_the_page_stands_alone_and_keeps_names_as_text(self):
        name = '<script>alert("é")</script>'
        self.site(HOURS.replace('"p"', f"[[{name}]]").replace('"room"', f"[[{name}]]"))
        self.output("rehearse", "--from", "2027-01-04", "--html", "week.html")
        tags, texts = [], []
        parser = html.parser.HTMLParser()
        parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
        parser.handle_data = texts.append
        parser.feed((self.directory / "week.html").read_text())
        self.assertFalse([tag for tag, attributes in tags if tag == "script" or {"src", "href"} & set(attributes)])
        self.assertIn("Rehearsal of " + name, texts)
        lamp, = [attributes["d"] for tag, attributes in tags if attributes.get("class") == "lamp"]
        self.assertEqual(lamp.count("M"), 5)


class Faults(support.TestCase):
    SITE = """
        projector.site{ timezone = "Europe/Berlin" }
        local a = projector.open{ name = "a=1", model = "hw50es", port = "/dev/no-such-port", tags = { "hall" } }
        local b = projector.open{ name = "b", model = "hw50es", port = "emulator?fault=refuse=gamma", tags = "hall" }
        projector.scene("ask", function()
          for _, p in ipairs{ a, b } do
            if not pcall(p.get, p, "power") then print(p.name .. " is away") end
          end
        end)
        projector.schedule{ at = "*:30", scene = "ask" }
        """

    def entries(self, kind, *words):
        report = self.json("rehearse", "--from", "2027-01-04", "--for", "6h", *words)
        return [(entry["time"][11:16], entry["text"]) for entry in report["timeline"] if entry["kind"] == kind]

    def away(self, *words):
        return [(int(time[:2]), text.split()[0]) for time, text in self.entries("log", *words) if "is away" in text]

    def test_a_fault_lasts_for_its_time_and_costs_only_its_projector(self):
        self.site(self.SITE)
        words = ("--fault", "a=1=silent@2027-01-04 01:00..03:00")
        self.assertEqual(self.away(*words), [(1, "a=1"), (2, "a=1")])
        self.assertEqual(self.entries("fault", *words),
                         [("01:00", "a=1: the fault silent begins"), ("03:00", "a=1: the fault silent ends")])
        self.assertEqual(self.away("--fault", "B=silent"), [(hour, "b") for hour in range(6)])
        self.assertEqual(self.away("--fault", "hall=silent@..01:00", "--fault", "b=silent@2027-01-04 05:00.."),
                         [(0, "a=1"), (0, "b"), (5, "b")])

    def test_a_fault_begins_holds_and_ends_in_an_outage(self):
        self.site(self.SITE)
        self.assertEqual(self.away("--outage", "2027-01-04 01:00..02:00", "--fault", "b=silent@2027-01-04 01:10..04:10",
                                   "--outage", "2027-01-04 02:40..03:00", "--outage", "2027-01-04 04:00..04:20"),
                         [(2, "b"), (3, "b")])

    def test_the_end_of_one_fault_leaves_the_others_of_its_name(self):
        self.site(self.SITE + """projector.on("start", function() b:set("power", "on") end)
            projector.scene("read", function()
              print((pcall(b.get, b, "gamma")), (pcall(b.get, b, "contrast")))
            end)
            projector.schedule{ at = "00,04:45", scene = "read" }""")
        log = self.entries("log", "--fault", "b=refuse=contrast@..01:00")
        self.assertEqual([text.split() for _, text in log], [["false", "false"], ["false", "true"]])
        self.assertEqual(self.away("--fault", "b=silent@2027-01-04 01:00..03:00",
                                   "--fault", "b=silent@2027-01-04 02:00..04:00"), [(1, "b"), (2, "b"), (3, "b")])

    def test_wrong_faults_are_refused(self):
        self.site(self.SITE)
        for fault, words in (("b", "DEVICE=SPEC"), ("c=silent", 'no projector "c"'), ("b=silnt", "did you mean silent"),
                             ("b=refuse=nothing", "nothing"), ("b=silent@2027-01-04", "FROM..TO"),
                             ("b=silent@2026-01-04 10:00..11:00", "outside the rehearsal"),
                             ("b=silent@2027-01-04 10:00..09:00", "ends before it begins")):
            self.assert_fails(["rehearse", "--from", "2027-01-04", "--fault", fault], 2, words)

    def test_the_page_shows_a_fault_at_its_projector(self):
        self.site(self.SITE)
        self.entries("fault", "--fault", "b=slow=1@2027-01-04 01:00..03:00", "--html", "page.html")
        _, first, second = (self.directory / "page.html").read_text().partition("<details>")[0].split("<h3>")
        self.assertNotIn("fault", first)
        self.assertRegex(second, r'fault slow=1, Mon 04 Jan 01:00 to Mon 04 Jan 03:00.*<path class="fault"')

    def test_verbose_adds_the_writes_of_scenes_and_handlers(self):
        self.site(self.SITE + """projector.on("start", function() b:apply{ power = "on", contrast = 80 } end)
            projector.scene("menu", function() b:ir("menu") b:set("contrast", 70) end)
            projector.schedule{ at = "02:00", scene = "menu" }""")
        self.assertEqual(self.entries("write"), [])
        self.assertEqual(self.entries("write", "--verbose", "--fault", "b=lose_writes=1@2027-01-04 01:00.."), [
            ("00:00", "b: key power_on"), ("00:00", "b: contrast = 80"), ("02:00", "b: key menu"),
            ("02:00", "b: lost a write of contrast: the fault lose_writes"), ("02:00", "b: contrast = 70")])


class Examples(support.TestCase):
    def test_each_site_checks_and_rehearses_without_a_warning(self):
        sites = sorted((support.ROOT / "scripts").glob("*/site.lua"))
        self.assertEqual([site.parent.name for site in sites], ["home_cinema", "museum", "school"])
        for site in sites:
            with self.subTest(site.parent.name):
                self.assertEqual(self.json("--site", site, "check")["warnings"], [])
                report = self.json("--site", site, "rehearse", "--from", "2026-12-28", "--for", "9d")
                self.assertEqual(report["warnings"], [])
                self.assertGreater(sum(projector["starts"] for projector in report["projectors"]), 0)


class Warnings(support.TestCase):
    def test_a_handler_that_fails_fails_the_rehearsal_and_is_on_the_page(self):
        self.site(ROOM + 'projector.on("start", function() error("<jammed>") end)')
        self.projector("rehearse", "--for", "1h", "--html", "page.html", status=1)
        self.assertRegex((self.directory / "page.html").read_text(), r'<li class="failed">a handler .*&lt;jammed&gt;')

    def test_a_room_that_is_open_all_night_is_not_left_on(self):
        self.site(ROOM + 'projector.hours{ from = "20:00", to = "06:00", open = "on", close = "off" }')
        report = self.json("rehearse", "--from", "2027-01-04 12:00", "--for", "1d")
        self.assertEqual((report["projectors"][0]["starts"], report["warnings"]), (1, []))
