"""Alerts and usage: delivery to real web and mail servers, the commands and routes, and the fallback."""

import csv
import io
import json

import recipients
import serving
import support
import web

SECRET_PATH = "/hook/5e1f0c7a9b3d4e26"
ODD_NAMES = ['=SUM(A1:A9), "x"', "-Büro; 1"]
ODD_SITE = "Büro\r\nBcc: all@example.org\r\n\r\n.\r\n=?UTF-8?Q?x?="


def dead(*names):
    return "".join(f'projector.open{{ name = {json.dumps(name, ensure_ascii=False)}, model = "hw50es", '
                   f'port = "/nonexistent/tty{number}", poll = 0.2 }}\n' for number, name in enumerate(names))


class Delivery(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.plain, self.chat = recipients.Hook(self, SECRET_PATH), recipients.Hook(self, "/chat")
        self.mail = recipients.Mailbox(self)
        self.everybody = (self.plain, self.chat, self.mail)

    def alerts(self, body, more=""):
        self.site(body + f"""projector.alerts{{ offline = 2, {more}
            to = {{ "{self.plain.url}", {{ url = "{self.chat.url}", json = true }}, "mailto:it@example.org" }},
            smtp = "smtp://127.0.0.1:{self.mail.port}", from = "museum@example.org" }}""")

    def test_a_hundred_projectors_lost_together_make_one_message(self):
        self.alerts('projector.site{ name = "museum" }\n' + dead(*(f"p{number}" for number in range(100))))
        daemon = self.serve()
        kind, line = self.plain.wait_for(1)
        self.assertEqual(kind, "text/plain; charset=utf-8")
        self.assertRegex(line, r"\Amuseum: offline \(100\): p\d+, [^\n]*\Z")
        body = json.loads(self.chat.wait_for(1)[1])
        self.assertEqual((body["text"], len(body["alerts"])), (line, 100))
        mail = self.mail.wait_for(1)
        self.assertEqual((mail["From"], mail.envelope), ("museum@example.org", ["it@example.org"]))
        self.assertEqual(mail.get_content().count("no such port"), 100)
        self.assertEqual(len(self.json("alerts")), 100)
        self.assertNotIn(SECRET_PATH[6:], daemon.stop().stderr)
        self.assertEqual([len(each.taken) for each in self.everybody], [1, 1, 1])

    def test_what_cannot_be_delivered_comes_later_once_also_after_a_kill(self):
        self.alerts(dead("p"))
        self.plain.refuses = True
        self.mail.refuse(True)
        daemon = self.serve()
        daemon.wait_for("cannot deliver to http://127.0.0.1:[0-9]+: .*503")
        daemon.wait_for("cannot deliver to mailto:it@example.org: .*451 try again later")
        self.chat.wait_for(1)
        self.assertRegex(self.projector("alerts").stderr, r"mailto:it@example.org has yet to be sent 1 notice: .*451")
        self.plain.refuses = False
        daemon.wait_for("delivered to http")
        self.eval('require("projector.state").flush()')
        daemon.kill()

        self.mail.refuse(False)
        daemon = self.serve()
        self.assertIn("p: unreachable since", self.mail.wait_for(1)["Subject"])
        self.output("disable", "p")
        for each in self.everybody:
            each.wait_for(2)
        daemon.stop()
        self.assertEqual([("cleared" in text, "p: unreachable" in text) for _, text in self.plain.taken],
                         [(False, True), (True, True)])
        self.assertEqual(["cleared" in mail["Subject"] for mail in self.mail.taken], [False, True])
        self.assertEqual(["cleared" in text for _, text in self.chat.taken], [False, True])

    def test_names_stay_text_in_mail_and_in_csv_and_a_report_comes_when_due(self):
        self.site(dead("two\nlines"))
        self.assert_fails(["usage", "--csv"], 2, "name must be one line")
        self.alerts(f"projector.site{{ name = {json.dumps(ODD_SITE, ensure_ascii=False)} }}\n" + dead(*ODD_NAMES),
                    'report = "Mon 07:00",')
        daemon = self.serve(env=self.set_clock("2030-01-06T12:00:00"))
        mail = self.mail.wait_for(1)
        self.assertEqual((mail.envelope, mail["Bcc"], mail.defects), (["it@example.org"], None, []))
        self.assertRegex(mail["Subject"], r"\ABüro Bcc: all@example.org \. =\?UTF-8\?Q\?x\?=: offline \(2\): ")
        self.assertIn(ODD_NAMES[0] + ": unreachable", mail.get_content())
        self.assertNotIn("\n", self.plain.wait_for(1)[1])
        process = self.projector("usage", "--csv")
        rows = list(csv.reader(io.StringIO(process.stdout, newline="")))
        self.assertEqual([row[0] for row in rows], ["name", "'" + ODD_NAMES[0], "'" + ODD_NAMES[1]])
        self.assertEqual({len(row) for row in rows}, {6})
        daemon.stop()

        self.serve(env=self.set_clock("2030-01-07T09:00:00"))
        report = self.mail.wait_for(2)
        self.assertIn("usage from 2030-01-06 to 2030-01-06", report["Subject"])
        self.assertRegex(report.get_content(), r"projector +lamp hours +hours lit +starts")

    def test_a_test_tells_of_each_address(self):
        self.assert_fails(["alerts", "--test"], 2, "nobody would be told")
        self.alerts("")
        self.assertEqual(self.output("alerts", "--test").count("delivered"), 3)
        self.assertIn("this is a test", self.mail.taken[0]["Subject"])
        self.plain.refuses = True
        self.serve()
        process = self.projector("alerts", "--test", status=1)
        self.assertRegex(process.stdout, r"\Ahttp://127.0.0.1:\d+ +.*503.*\n.*delivered\n.*delivered\n\Z")
        self.assertNotIn(SECRET_PATH[6:], process.stdout + process.stderr)

    def test_a_redirect_to_a_sign_in_is_no_delivery_and_a_rehearsal_shows_no_path(self):
        self.site(dead("p") + f'projector.alerts{{ to = "{self.chat.url[:-5]}/away" }}')
        self.assertIn("only redirects", self.projector("alerts", "--test", status=1).stderr)
        timeline = self.output("rehearse", "--for", "1h", "--fault", "p=silent")
        self.assertRegex(timeline, r"http POST http://127.0.0.1:\d+: projector: p: unreachable")
        self.assertNotIn("/away", timeline)

    def test_a_login_goes_only_to_a_server_that_is_trusted(self):
        mail = recipients.Mailbox(self, "it@example.org", "p@ss word")

        def attempt(password, options, status):
            self.site(f'projector.alerts{{ to = "mailto:it@example.org", from = "a@example.org", '
                      f'smtp = {{ url = projector.secret("SMTP_URL"), {options} }} }}')
            url = f"smtp://it@example.org:{password}@127.0.0.1:{mail.port}"
            process = self.projector("alerts", "--test", status=status, env={"SMTP_URL": url})
            self.assertNotIn("ss word", (process.stdout + process.stderr).replace("%20", " "))
            return process.stderr
        self.assertIn("cannot trust", attempt("p%40ss%20word", "starttls = true", 1))
        self.assertIn("535", attempt("wrong%20pass%20word", 'ca_file = "mail.pem"', 1))
        attempt("p%40ss%20word", 'ca_file = "mail.pem"', 0)
        self.assertEqual(len(mail.taken), 1)


class Routes(web.TestCase):
    def test_alerts_and_usage_are_in_the_api_the_events_and_the_metrics(self):
        self.serve("projector.alerts{ lamp_hours = 5000 }")
        events = self.events()
        self.assertEqual(self.ok("GET", "alerts"), {"alerts": [], "undelivered": []})
        support.wait_until(lambda: self.ok("GET", "usage")["projectors"][0]["lamp_hours"], "the lamp's hours")
        self.ok("PUT", f"devices/{web.quote(web.ODD_DEVICE)}/items/power", {"value": "on"})
        self.assertEqual([row["starts"] for row in self.ok("GET", "usage?from=today")["projectors"]], [0, 1])
        self.assert_refused(self.ask("GET", "usage?from=tomorrow"), 400, "bad_value", "still to come")
        self.at_emulator("fault", "overheat")
        events.wait_for("alert", kind="fault", subject="hall", raised=True)
        [alert] = self.ok("GET", "alerts")["alerts"]
        self.assertEqual([(each["kind"], each["since"]) for each in self.json("alerts")], [("fault", alert["since"])])
        metrics = self.ask("GET", "/metrics").text
        for line in ('projector_alerts{kind="fault"} 1', 'projector_alerts{kind="offline"} 0',
                     'projector_alert{kind="fault",subject="hall"} 1', 'projector_device_disabled{device="hall"} 0'):
            self.assertIn(line + "\n", metrics)
        self.daemon.stop()
        self.assertRegex(self.output("alerts"), r"\A[-\d]+ [:\d]+  fault  hall: ")
        self.assertEqual(self.json("usage")["projectors"][1]["starts"], 1)


class State(serving.TestCase):
    def test_a_state_that_cannot_be_written_has_an_alert(self):
        self.write("file", "")
        self.serve("--state", "file/state").wait_for("alert state: .*a restart would lose")


class Fallback(serving.TestCase):
    def test_the_last_site_that_loaded_runs_with_its_models_and_neighbours(self):
        self.site('projector.scene(require("parts.name"), function() end)\n'
                  'projector.open{ name = "p", model = "mine", port = "emulator" }')
        self.write("parts/name.lua", 'return "old"')
        model = self.write("models/mine.lua", 'projector.model{ id = "mine", name = "Mine", extends = "hw50es" }')
        self.serve().stop()
        model.unlink()
        self.write("parts/name.lua", 'return "new"')
        self.assertIn("mine", self.projector("serve", status=2).stderr)

        for told in (1, 0):
            daemon = self.serve("--fallback")
            self.output("scene", "old")
            self.assertEqual(self.output("get", "p", "power"), "off\n")
            self.assertRegex(self.output("alerts"), r"site  the site does not load.*site.lua:2: .*mine")
            self.projector("reload", status=2)
            self.assertEqual(daemon.count("^alert site"), told)
            daemon.stop()

        daemon = self.serve("--fallback")
        self.site('projector.scene(require("parts.name"), function() end)')
        self.output("reload")
        self.output("scene", "new")
        self.assertEqual((self.json("alerts"), daemon.count("^alert site is cleared")), ([], 1))
        daemon.stop()
        for harm in (lambda: self.site(""), (self.directory / "site.lua").unlink):
            harm()
            daemon = self.serve("--fallback")
            self.output("scene", "new")
            daemon.stop()

    def test_with_no_copy_or_a_damaged_one_the_sites_own_error_ends_the_start(self):
        self.site("error('wrong')")
        self.assertIn("site.lua:1: wrong", self.projector("serve", "--fallback", status=2).stderr)
        self.site("-- fine")
        self.serve().stop()
        copy = self.state / "last-site"
        copy.write_bytes(copy.read_bytes()[:-2])
        self.site("error('wrong')")
        self.assertIn("site.lua:1: wrong", self.projector("serve", "--fallback", status=2).stderr)
