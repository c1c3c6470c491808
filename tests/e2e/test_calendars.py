"""Calendars from files and from a real web server, under the daemon and in check, next and rehearse."""

import datetime
import http.server
import io
import threading
import zipfile

import serving

SECRET = "/ical/private-7f3a9c51d2e8/basic.ics?key=0b6e44a1c97d"
SCENES = """
projector.scene("on", function() projector.log("hall is open") end)
projector.scene("off", function() projector.log("hall is shut") end)
"""
NOON = "2027-01-04 12:00:00"
IS_OPEN = "projector.is_open()"


def calendar(*events):
    body = "".join("BEGIN:VEVENT\r\n" + "\r\n".join(lines) + "\r\nEND:VEVENT\r\n" for lines in events)
    return f"BEGIN:VCALENDAR\r\nVERSION:2.0\r\n{body}END:VCALENDAR\r\n".encode()


def booking(start, end, title="Film"):
    return [f"DTSTART:202701{start}00Z", f"DTEND:202701{end}00Z", f"SUMMARY:{title}"]


NOW, LATER = booking("04T1100", "04T1400"), booking("09T1800", "09T2000")


class Handler(http.server.BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        self.server.paths.append(self.path)
        try:
            if self.path.startswith("/login"):
                self.reply(200, f"<!DOCTYPE html><title>Sign in</title>{self.path}".encode())
            else:
                getattr(self, self.server.manner)()
        except OSError:
            pass

    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def good(self):
        self.reply(200, self.server.body)

    def huge(self):
        self.reply(200, calendar(NOW + ["DESCRIPTION:" + "x" * (9 << 20)]))

    def endless(self):
        self.reply(200, b"BEGIN:VCALENDAR\r\n")
        while not self.server.is_over.is_set():
            self.wfile.write(b"X-MORE:1\r\n" * 10000)

    def slow(self):
        self.reply(200)
        while not self.server.is_over.wait(0.1):
            self.wfile.write(b"B")

    def cut_short(self):
        self.reply(200, self.server.body[:-15])

    def sign_in(self):
        self.reply(302, Location="/login?next=" + self.path)

    def gone(self):
        self.reply(410, self.path.encode())


class CalendarCase(serving.TestCase):
    def server(self, *events):
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.paths, server.manner, server.body, server.is_over = [], "good", calendar(*events), threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}{SECRET}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for step in (server.server_close, server.shutdown, server.is_over.set):
            self.addCleanup(step)
        return server

    def hours(self, *rules):
        self.site("".join(f'projector.hours{{ {rule}, open = "on", close = "off" }}\n' for rule in rules) + SCENES)

    def assert_no_secret(self, text):
        for part in ("7f3a9c51", "0b6e44a1", "basic.ics"):
            self.assertNotIn(part, text)


class Addresses(CalendarCase):
    def test_each_trouble_gets_an_alert_and_the_last_good_copy_stays(self):
        server = self.server(NOW, LATER)
        self.hours(f'calendar = "{server.url}", refresh = 0.05')
        daemon = self.serve(env=self.set_clock(NOON))
        daemon.wait_for("hall is open")
        causes = {"huge": "too large", "endless": "too large", "slow": "no whole reply after 2 s",
                  "cut_short": "cut short", "sign_in": "sign-in page", "gone": "410; the calendar is gone"}
        for count, (manner, cause) in enumerate(causes.items(), 1):
            server.manner = manner
            daemon.wait_for_count(r"^alert calendar: ", count)
            self.assertRegex([line for line in daemon.log if line.startswith("alert calendar: ")][-1],
                             rf"127\.0\.0\.1:\d+/\.\.\..*{cause}.*last good copy stays in force.*site\.lua:1")
            self.assertEqual(self.eval(IS_OPEN), "true")
            server.manner = "good"
            daemon.wait_for_count("cleared", count)
        self.assertEqual((daemon.count("hall is"), daemon.count("has changed")), (1, 0))

        server.body = calendar(LATER)
        daemon.wait_for("hall is shut")
        self.assert_no_secret(daemon.stop().stderr + str(self.history()))

    def test_the_copy_serves_a_start_and_the_commands_while_the_server_is_away(self):
        server = self.server(NOW, LATER)
        self.hours('calendar = projector.secret("HALL")')
        clock, secret = self.set_clock(NOON), {"HALL": server.url}
        self.serve(env={**clock, **secret}).stop()
        [copy] = (self.state / "calendars").iterdir()
        self.assertEqual((copy.read_bytes(), copy.stat().st_mode & 0o007), (server.body, 0))

        server.body = calendar(booking("07T1800", "07T2000"))
        self.assertIn("2027-01-07T18:00:00+00:00\ton", self.output("next", env={**clock, **secret}))
        server.shutdown()
        server.server_close()
        for command in (["check"], ["next"], ["rehearse"]):
            for environment, cause in ((secret, "refused.*last good copy"), ({}, "the daemon's copy is used")):
                process = self.projector(*command, env={**clock, **environment})
                self.assertIn("2027-01-09T18:00:00", process.stdout)
                self.assertRegex(process.stdout + process.stderr, "warning: .*" + cause)
                self.assert_no_secret(process.stdout + process.stderr)

        daemon = self.serve(env={**clock, **secret})
        daemon.wait_for("alert calendar: .*refused")
        self.assertEqual(self.eval(IS_OPEN), "true")
        self.assertEqual(daemon.count("hall is shut"), 0)

    def test_rules_share_a_fetch_and_other_commands_make_none(self):
        server = self.server(NOW, booking("09T1800", "09T2000", "Talk"))
        self.hours(f'calendar = "{server.url}", matching = "film"', f'calendar = "{server.url}", matching = "talk"')
        clock = self.set_clock(NOON)
        self.assertEqual(self.output("complete", "--", "zsh", "scene", "o", env=clock).split(), ["words", "on", "off"])
        self.output("eval", "1", env=clock)
        self.assertEqual(server.paths, [])
        self.assertEqual([rule.get("time") for rule in self.json("check", env=clock)["rules"]],
                         [None, "2027-01-09T18:00:00+00:00"])
        self.assertEqual(server.paths, [SECRET])

    def test_with_no_copy_the_daemon_starts_and_check_fails(self):
        server = self.server(NOW)
        server.manner = "gone"
        self.hours(f'calendar = "{server.url}"', f'calendar = "{server.url.replace("http", "webcal")}"')
        process = self.projector("check", status=2)
        self.assertRegex(process.stderr, r"site\.lua:1: .*410.*\n.*site\.lua:2: .*webcal stands for https")
        self.assert_no_secret(process.stderr)
        self.serve().wait_for("alert calendar: .*410.*counts as empty")


class Files(CalendarCase):
    def test_an_except_file_changes_under_the_daemon_and_is_a_sign_in_page_at_a_restart(self):
        self.write("closed.csv", "24.12.2027;Christmas\n")
        self.hours('from = "09:00", to = "18:00", except = "closed.csv", refresh = 0.05')
        clock = self.set_clock(NOON)
        daemon = self.serve(env=clock)
        daemon.wait_for("hall is open")
        self.write("closed.csv", "04.01.2027;Repairs\n24.12.2027;Christmas\n")
        daemon.wait_for("hall is shut")
        daemon.stop()

        self.write("closed.csv", "<html><body>Sign in</body></html>")
        daemon = self.serve(env=clock)
        daemon.wait_for("alert calendar: .*closed.csv: it is a web page.*last good copy")
        self.assertEqual((self.eval(IS_OPEN), daemon.count("hall is open")), ("false", 0))

    def test_a_reload_refuses_a_new_calendar_that_it_cannot_read_and_not_one_that_has_broken(self):
        path = self.write("hall.ics", calendar(NOW))
        self.hours('calendar = "hall.ics"')
        daemon = self.serve(env=self.set_clock(NOON))
        self.hours('calendar = "hal.ics"')
        self.assert_fails(["reload"], 2, "site.lua:1: hal.ics: it cannot be read")
        path.unlink()
        self.hours('calendar = "hall.ics"')
        self.output("reload")
        self.assertEqual((self.eval(IS_OPEN), daemon.count("hall is shut")), ("true", 0))

    def test_a_script_with_no_daemon_reads_the_file(self):
        self.write("hall.ics", calendar(NOW))
        self.hours('calendar = "hall.ics"')
        clock = self.set_clock(NOON)
        self.assertEqual(self.output("eval", IS_OPEN, env=clock), "true\n")
        self.output("hours", "today", "closed", env=clock)
        self.assertEqual(self.output("eval", IS_OPEN, env=clock), "false\n")

    def test_a_file_under_another_name_or_zipped_is_named(self):
        self.hours('from = "09:00", to = "18:00", except = "closed.ics"')
        other = self.write("Closed.ICS", calendar(NOW))
        self.assert_fails(["next"], 2, "site.lua:1: closed.ics", "there is Closed.ICS, and capital letters count")
        other.rename(self.directory / "closed.ics.zip")
        self.assert_fails(["next"], 2, "closed.ics.zip, so unzip that")
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr("hall.ics", calendar(NOW))
        self.write("closed.ics", packed.getvalue())
        self.assert_fails(["rehearse"], 2, "closed.ics: it is a zip archive")
        (self.directory / "site.lua").rename(self.directory / "Site.lua")
        self.assert_fails(["check"], 2, "there is Site.lua")

    def test_many_yearly_events_and_many_runs(self):
        days = [datetime.date(2020, 1, 1) + datetime.timedelta(number % 330) for number in range(1300)]
        self.write("closed.ics", calendar(*([f"DTSTART;VALUE=DATE:{day:%Y%m%d}", "RRULE:FREQ=YEARLY"] for day in days)))
        self.site('projector.schedule{ at = "*-11,12-* 9,12,15,18:00", scene = "on", except = "closed.ics" }' + SCENES)
        runs = self.json("next", "--from", "2027-01-01", "--count", 2500)
        self.assertEqual((len(runs), runs[0]["time"][:13], runs[-1]["time"][:13]),
                         (2500, "2027-11-26T09", "2044-12-08T18"))


class Warnings(CalendarCase):
    def test_check_next_rehearse_and_the_log_give_the_same_warnings(self):
        self.write("past.ics", calendar(["DTSTART;TZID=Customized Time Zone:20200101T100000", "DURATION:PT1H"]))
        self.site('projector.hours{ from = "9am", to = "5:30", except = "past.ics", open = "on", close = "off" }\n'
                  + SCENES + 'for _, name in ipairs({ "a", "b" }) do\n'
                  '  projector.open{ name = name, model = "hw50es", port = "/dev/null/none", poll = false }\nend\n')
        clock = self.set_clock(NOON)
        daemon = self.serve(env=clock)
        daemon.wait_for("are both at")
        check = self.projector("check", env=clock)
        for text in (daemon.stop().stderr, check.stderr, self.projector("next", env=clock).stderr,
                     self.output("rehearse", "--for", "1y", env=clock)):
            self.assertRegex(text, r'warning: \S+site.lua:1: to "5:30" .* write "5:30pm"')
            self.assertRegex(text, r'warning: .*"Customized Time Zone" of line 4')
            self.assertRegex(text, r'warning: .*"a" and "b" are both at /dev/null/none')
            self.assertIn("past.ics has run out", text)
        self.assertRegex(check.stdout, r"\A\S+site.lua:1: on runs next at 2027-01-05T09:00:00\+00:00\n\S+ is fine")
