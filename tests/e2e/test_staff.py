"""disable, enable and hours: with and without a daemon, over HTTP, and in next and rehearse."""

import time

import serving
import support
import web

ROOMS = """
    projector.site{ timezone = "UTC" }
    for _, name in ipairs({ "hall", "foyer" }) do
      projector.open{ name = name .. " 1", model = "hw50es", port = "emulator?speed=1000", tags = "all", poll = 0.05 }
      projector.sequence(name, { name .. " 1" })
      projector.hours{ from = "09:00", to = "18:00", linger = "90m", open = name .. " on", close = name .. " off" }
    end
    """
DAY = "2037-01-05"


class Alone(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.site(ROOMS)

    def test_a_tag_skips_a_disabled_projector_and_its_name_reaches_it(self):
        self.assertEqual(self.output("disable", "hall 1", "--until", f"{DAY} 09:00"),
                         f"hall 1 is out of service until {DAY}T09:00:00+00:00\n")
        tagged = self.projector("get", "all", "power")
        self.assertEqual((tagged.stdout, tagged.stderr), (
            "foyer 1\toff\n", f"hall 1: skipped, since it is out of service until {DAY}T09:00:00+00:00\n"))
        self.assertEqual(self.output("get", "hall 1", "power"), "off\n")
        self.assertRegex(self.output("status"), r"hall 1 +- .*\(out of service until 2037.*\nfoyer 1 +off [^(]*\n")
        self.assertEqual(self.json("status")["hall 1"], {"disabled": True, "disabled_until": f"{DAY}T09:00:00+00:00"})
        self.assertRegex(self.output("status", "hall 1"), r"power +off\n(.*\n)*disabled +out of service")
        self.assertEqual(self.json("enable", "all"), {"hall 1": {"disabled": False}, "foyer 1": {"disabled": False}})
        self.assertEqual(self.json("get", "all", "power").keys(), {"hall 1", "foyer 1"})

    def test_next_and_rehearse_follow_the_changes_and_leave_the_state_alone(self):
        self.assertEqual(self.output("hours", "--room", "HALL", DAY, "8pm .. 02:00"),
                         f"hall  Mon {DAY}  20:00..02:00 next day  (usually 09:00..18:00)\n")
        for words in (("hours", "2037-01-06", "closed"), ("disable", "foyer 1"), ("pause",)):
            self.output(*words)
        stored = (self.state / "state.db").read_bytes()
        coming = self.projector("next", "--from", DAY, "--count", 5)
        self.assertEqual([line[8:16] + line[25:] for line in coming.stdout.splitlines()], [
            "05T09:00\tfoyer on", "05T18:00\tfoyer off", "05T20:00\thall on", "06T02:00\thall off",
            "07T09:00\thall on"])
        self.assertRegex(coming.stderr, rf"\Astaff have changed Mon {DAY} in hall: 20:00..02:00 next day\n"
                         r"staff have changed Tue 2037-01-06 in hall, foyer: closed\n"
                         r"the schedule is paused until .*\n\Z")
        rehearsal = self.projector("rehearse", "--from", DAY, "--for", "2d")
        self.assertRegex(rehearsal.stdout, r"hall 1 +6\.0 +1\nfoyer 1 +0\.0 +0\n")
        self.assertRegex(rehearsal.stderr, "(?s)staff have changed.*foyer 1 is out of service\n.*paused")
        self.assertEqual((self.state / "state.db").read_bytes(), stored)
        self.assertNotIn("staff", self.projector("next", "--from", "2037-01-07").stderr)

    def test_a_damaged_state_is_mentioned_and_kept(self):
        path = self.write("broken/state.db", b"no database " * 1000)
        coming = self.projector("--state", "broken", "next", "--from", DAY, "--count", 1)
        self.assertEqual(coming.stdout, f"{DAY}T09:00:00+00:00\thall on\n")
        self.assertRegex(coming.stderr, r"cannot read broken/state.db: it is damaged; so any change by staff is left")
        self.assertEqual((list(path.parent.iterdir()), path.read_bytes()), ([path], b"no database " * 1000))

    def test_wrong_words_are_refused(self):
        for words, fragment in (
                (["hours", "--room", "hal", "today", "closed"], "did you mean hall"),
                (["hours", "5.1.", "closed"], "is not a day"), (["hours", "2020-01-01", "closed"], "has passed"),
                (["hours", "today", "10-17"], "write FROM..TO"), (["hours", "today", "10:00..25:00"], '"25:00"'),
                (["hours", "today", "10:00..10:00"], "the same time"), (["disable", "hal 1"], "did you mean hall 1"),
                (["disable", "hall 1", "--until", "2020-01-01"], "has passed"),
                (["disable", "hw50es@/dev/no-such-port"], "is not a projector of")):
            self.assert_fails(words, 2, fragment)
        self.assertEqual([room["changes"] for room in self.json("hours")], [[], []])


class Served(serving.TestCase):
    def test_changes_act_at_once_and_outlive_a_kill(self):
        self.site(ROOMS)
        clock = self.set_clock(f"{DAY}T12:00:00")
        self.output("disable", "hall 1", env=clock)
        daemon = self.serve(env=clock)
        daemon.wait_for("hall on: done")
        daemon.wait_for("foyer on: done")
        self.assertEqual(self.output("get", "hall 1", "power"), "off\n")
        self.assertIn("hall 1: skipped", self.projector("set", "all", "power", "on").stderr)
        self.output("enable", "hall 1")
        support.wait_until(lambda: self.output("get", "hall 1", "power") == "on\n", "the hall's lamp")
        self.output("hours", "--room", "foyer", "today", "closed")
        daemon.wait_for("foyer off: done")
        self.output("set", "foyer 1", "power", "on")
        self.assertRegex(self.output("hours"), rf"\Ahall: open until Mon {DAY} 18:00; linger 1h30m\n"
                         r"foyer: closed until Tue 2037-01-06 09:00; linger 1h30m\n"
                         rf"  foyer 1 is a person's until Mon {DAY} 13:3\d, and is then switched off\n"
                         rf"  Mon {DAY} is changed: closed\n\Z")
        self.output("disable", "hall 1")
        daemon.kill()
        self.serve(env=clock)
        self.assertEqual([room["open"] for room in self.json("hours")], [True, False])
        self.assertEqual(self.json("status")["hall 1"], {"disabled": True})

    def test_hours_names_what_a_room_owes(self):
        self.site(ROOMS + """
            projector.scene("stuck", function() error("the screen is stuck") end)
            projector.scene("stage off", function() end)
            projector.hours{ from = "09:00", to = "18:00", open = "stuck", close = "stage off" }""")
        self.serve(env=self.set_clock(f"{DAY}T12:00:00")).wait_for("stuck: failed")
        self.assertRegex(self.output("hours", "--room", "stage"),
                         rf"\Astage: open .*\n  owes its opening since Mon {DAY} 12:0\d: the screen is stuck\n\Z")


class Routes(web.TestCase):
    ROOM = 'projector.hours{ name = "a/b & c", from = "09:00", to = "17:00", open = "nothing", close = "idle" }'

    def test_a_projector_is_disabled_and_enabled(self):
        self.serve()
        events = self.events()
        self.assertTrue(self.ok("PUT", "devices/hall/disabled", {"until": f"{DAY} 09:00"})["disabled"])
        events.wait_for("device", disabled=True, disabled_until=f"{DAY}T09:00:00+01:00")
        self.assertEqual(self.ok("PUT", "devices/hall/items/contrast", {"value": 7})["value"], 7)
        self.assert_refused(self.ask("POST", "scenes/film?wait=true"), 502, "unreachable", "out of service")
        self.assert_refused(self.ask("PUT", "devices/hall/disabled", {"until": "soon"}), 400, "bad_value", "not a time")
        self.assert_refused(self.ask("PUT", "devices/hal/disabled"), 404, "not_found")
        self.assertTrue(self.ok("GET", "devices/hall")["disabled"])
        self.ok("DELETE", "devices/hall/disabled")
        self.assertFalse(self.ok("GET", "devices/hall")["disabled"])

    def test_a_day_is_changed_and_restored(self):
        self.serve(self.ROOM)
        events, path = self.events(), f"hours/{DAY}?room=" + web.quote("a/b & c")
        usual, longer = ([{"from": f"{DAY}T09:00:00+01:00", "to": f"{DAY}T{to}:00+01:00"}] for to in ("17:00", "22:00"))
        self.assertEqual(self.ok("PUT", path, {"from": "09:00", "to": "22:00"}),
                         {"day": DAY, "rooms": [{"name": "a/b & c", "changed": True, "spans": longer, "usual": usual}]})
        events.wait_for("hours")
        events.wait_for("room", changes=[{"day": DAY, "spans": longer}])
        for body in ({}, {"from": "10:00"}, {"closed": False}, {"closed": True, "to": "10:00"}, {"from": 9, "to": 17}):
            self.assert_refused(self.ask("PUT", path, body), 400, "bad_value")
        self.assert_refused(self.ask("PUT", f"hours/{DAY}?room=", {"closed": True}), 400, "bad_value", "empty")
        self.assert_refused(self.ask("DELETE", f"hours/{DAY}?room=x"), 404, "not_found", "no room")
        self.assertEqual(self.ok("GET", path)["rooms"][0]["spans"], longer)
        self.assertEqual(self.ok("DELETE", path)["rooms"][0]["spans"], usual)
        before = len(self.ok("GET", "schedule")["runs"])
        self.ok("PUT", "hours/tomorrow", {"closed": True})
        self.assertEqual(len(self.ok("GET", "schedule")["runs"]), before - 2)

    def test_a_year_of_700_rooms_is_a_bounded_answer_that_does_not_hold_the_loop(self):
        self.serve("""
            for number = 1, 700 do
              projector.scene(number .. " off", function() end)
              projector.hours{ from = "09:00", to = "17:00", open = "nothing", close = number .. " off" }
            end""")
        year, others = self.send("GET", "schedule?for=366d&limit=1"), 0
        deadline = time.monotonic() + support.PATIENCE_SECONDS
        while not web.has_answer(year) and time.monotonic() < deadline:
            self.ok("GET", "/healthz")
            others += 1
        answer = web.Answer.read(year)
        self.assertGreater(others, 5, "requests that were answered meanwhile")
        self.assertLess(len(answer.text), 2 << 20)
        hours = answer.data["hours"]
        self.assertEqual((len(answer.data["runs"]), answer.data["more"], len(hours)), (1, True, 700))
        self.assertEqual({(len(each["spans"]), each["more"]) for each in hours}, {(28, True)})
