"""A daemon on its broker: state, commands, names, Home Assistant, and scripts."""

import json
import signal

import broker
import support

CINEMA = """
cinema = projector.open{ name = "cinema", model = "hw50es", port = "emulator?speed=1000&power=on", poll = 0.2 }
projector.scene("dark", function() cinema:set("picture_mute", true) end)
projector.scene("broken", function() error("no bulb") end)
"""
HALL = "projector/hall/"


class Case(broker.TestCase):
    def setUp(self):
        super().setUp()
        self.broker = broker.Broker(self).start()
        self.seen = self.broker.watch()

    def hall(self, body=CINEMA, options=""):
        return self.site_of("hall", self.broker.url, body, options)

    def serve_hall(self, body=CINEMA, options=""):
        daemon = self.serve(self.hall(body, options))
        self.seen.expect(HALL + "status", "online")
        return daemon


class Alerts(Case):
    def test_each_is_told_and_those_that_stand_are_retained(self):
        self.serve_hall('projector.open{ name = "alerts", model = "hw50es", port = "/nonexistent/tty", poll = 0.1 }\n'
                        "projector.alerts{ offline = 0.5 }")
        self.seen.until(lambda: '"count":1' in self.seen.latest().get(HALL + "alerts", ""), "an alert")
        [alert] = json.loads(self.broker.retained()[HALL + "alerts"])["alerts"]
        self.assertEqual((alert["kind"], alert["subject"]), ("offline", "alerts"))
        self.output("disable", "alerts")
        self.seen.expect(HALL + "alerts", '{"alerts":[],"count":0}')
        self.assertIs(json.loads(self.seen.payloads(HALL + "alert")[-1])["raised"], False)
        self.assertNotIn(HALL + "alert", self.broker.retained())


class Commands(Case):
    def test_state_commands_and_failures(self):
        daemon = self.serve_hall()
        self.seen.expect(HALL + "cinema/power", "on")
        self.broker.publish(HALL + "cinema/input/set", "HDMI 2")
        self.seen.expect(HALL + "cinema/input", "hdmi2")
        self.assertEqual(self.output("get", "cinema", "input"), "hdmi2\n")
        self.broker.publish(HALL + "scene/run", "dark")
        self.seen.expect(HALL + "cinema/picture_mute", "on")
        self.broker.publish(HALL + "cinema/power/set", "OFF")
        self.seen.expect(HALL + "cinema/power", "off")
        failures = [
            ("cinema/input/set", "hdmi9", "bad_value", "hdmi9"),
            ("cinema/lamp_hours/set", "0", "read_only", "only be read"),
            ("kino/power/set", "on", "bad_value", "no projector"),
            ("cinema/contrast/set", "10", "not_applicable", "switch it on first"),
            ("scene/run", "drak", "bad_value", "did you mean dark"),
            ("scene/run", "broken", "script", "no bulb"),
            ("scene/run", "x" * 20000, "limit", "at most"),
            ("fleet/request", "{", "bad_value", "JSON"),
        ]
        for count, (topic, payload, code, fragment) in enumerate(failures, 1):
            self.broker.publish(HALL + topic, payload)
            report = self.seen.json(HALL + "error", count)
            self.assertEqual((report["topic"], report["error"]["code"]), (HALL + topic, code))
            daemon.wait_for(f"mqtt: {HALL}{topic}: .*{fragment}")
        self.assertEqual(daemon.stop().status, 0)
        retained = self.broker.retained()
        self.assertEqual([retained.get(HALL + topic) for topic in ("status", "cinema/faults", "error")],
                         ["offline", "none", None])

    def test_a_retained_command_does_nothing(self):
        self.broker.publish(HALL + "cinema/power/set", "off", "-r")
        self.broker.publish(HALL + "scene/run", "dark", "-r")
        self.serve_hall()
        self.broker.publish(HALL + "cinema/input/set", "hdmi2", "-r")
        for count in (1, 2, 3):
            self.assertIn("retained", self.seen.json(HALL + "error", count)["error"]["message"])
        self.assertEqual(self.output("get", "cinema", "power", "picture_mute", "input"), "on\noff\ninput_a\n")

    def test_a_burst_writes_its_first_value_and_its_last_good_one(self):
        emulator = self.emulator("hw50es", "--power", "on", "--tcp", "0")
        self.serve_hall(f'projector.open{{ name = "cinema", model = "hw50es", port = "{emulator.port}", '
                        'poll = false, reply_timeout = 60, timeout = 60 }')
        emulator.send(signal.SIGSTOP)
        self.addCleanup(emulator.send, signal.SIGCONT)
        self.broker.publish(HALL + "cinema/contrast/set", [str(value) for value in range(1, 61)] + ["loud"])
        self.seen.json(HALL + "error")
        emulator.send(signal.SIGCONT)
        self.seen.expect(HALL + "cinema/contrast", "60")
        self.assertEqual(self.seen.payloads(HALL + "cinema/contrast"), ["1", "60"])

    def test_a_projector_that_goes_away_is_unavailable(self):
        emulator = self.emulator("hw50es", "--power", "on", "--tcp", "0")
        self.serve_hall(f'projector.site{{ limits = {{ request = 0.3 }} }} projector.open{{ name = "cinema", '
                        f'model = "hw50es", port = "{emulator.port}", poll = 0.1 }}')
        self.seen.expect(HALL + "cinema/status", "online")
        emulator.stop()
        self.seen.expect(HALL + "cinema/status", "offline")

    def test_awkward_names_get_topics_of_their_own(self):
        levels = {"a/b": "a%2Fb", "a%2Fb": "a%252Fb", "a+b": "a%2Bb", "a#b": "a%23b", "status": "%73tatus",
                  "scene": "%73cene", "fleet": "%66leet", 'Café "1" <script>': 'Café "1" <script>',
                  "no\uffff": "no%EF%BF%BF"}
        scene = "Soirée \"+/#\" <script>"
        body = "".join(f'projector.open{{ name = [[{name}]], model = "hw50es", poll = false, '
                       'port = "emulator?speed=1000&power=on" }\n' for name in levels)
        body += f'projector.scene([[{scene}]], function() projector.log("it ran") end)'
        daemon = self.serve(self.site_of("east/#1", self.broker.url, body))
        base = "projector/east%2F%231/"
        self.seen.expect(base + "status", "online")
        for value, level in enumerate(levels.values(), 1):
            self.broker.publish(f"{base}{level}/contrast/set", value)
        for value, level in enumerate(levels.values(), 1):
            self.seen.expect(f"{base}{level}/contrast", str(value))
        configs = {topic: json.loads(text) for topic, text in self.seen.latest().items() if topic.endswith("/config")}
        for topic in configs:
            self.assertRegex(topic, r"\Ahomeassistant/\w+/[A-Za-z0-9_-]+/[A-Za-z0-9_-]+/config\Z")
        self.assertEqual(len({config["unique_id"] for config in configs.values()}), 8 * len(levels) + 1)
        self.assertEqual({config["device"]["name"] for config in configs.values()}, {*levels, "east/#1"})
        button, = (config for config in configs.values() if "payload_press" in config)
        self.broker.publish(button["command_topic"], button["payload_press"])
        daemon.wait_for("it ran")
        self.assertEqual(self.json("fleet", "scene", scene, "--sites", "east/#1")[0]["status"], "done")


class HomeAssistant(Case):
    def config(self, component, name):
        return self.seen.json(f"homeassistant/{component}/projector_hall/{name}/config")

    def test_entities_work_as_announced_and_come_again_after_its_birth(self):
        self.serve_hall()
        for component, name, item in (("switch", "power", "power"), ("select", "input", "input"),
                                      ("select", "preset", "preset"), ("switch", "mute", "picture_mute"),
                                      ("sensor", "lamp", "lamp_hours"), ("sensor", "faults", "faults")):
            config = self.config(component, "device_cinema_" + name)
            self.assertEqual((config["state_topic"], config["availability_mode"]), (HALL + "cinema/" + item, "all"))
            self.assertEqual(config["availability"], [{"topic": HALL + "status"}, {"topic": HALL + "cinema/status"}])
            state = self.seen.until(lambda: self.seen.latest().get(config["state_topic"]), item)
            if component == "select":
                self.assertIn(state, config["options"])
        mute = self.config("switch", "device_cinema_mute")
        self.broker.publish(mute["command_topic"], mute["payload_on"])
        self.seen.expect(mute["state_topic"], mute["payload_on"])

        before = len(self.seen.messages)
        self.broker.publish("homeassistant/status", "online", "-r")
        self.seen.until(lambda: (HALL + "status", "online") in self.seen.messages[before:], "the second announcement")
        topics = [topic for topic, _ in self.seen.messages[before + 1:]]
        self.assertEqual([topic.endswith("/config") for topic in topics], [True] * 10 + [False] * (len(topics) - 10))
        self.assertIn(HALL + "cinema/picture_mute", topics)

    def test_a_projector_is_announced_anew_when_it_has_told_its_model(self):
        emulator = self.emulator("vw1100es", "--power", "on", "--sdcp", "0")
        self.serve_hall(f'projector.open{{ name = "cinema", port = "{emulator.port}" }}')
        topic = "homeassistant/switch/projector_hall/device_cinema_power/config"
        self.seen.until(lambda: "VW1100ES" in self.seen.latest()[topic], "the model")

    def test_what_is_removed_is_withdrawn(self):
        def extra(name):
            return (f'projector.open{{ name = "{name}", model = "hw50es", port = "emulator?speed=1000&power=on" }}\n'
                    f'projector.scene("{name}", function() end)\n')

        def expect_gone(word):
            self.seen.until(lambda: not [topic for topic in self.seen.latest() if word in topic], f"no more {word}")

        daemon = self.serve_hall(CINEMA + extra("first") + extra("second"))
        for name in ("first", "second"):
            self.seen.expect(f"{HALL}{name}/faults", "none")
        self.hall(CINEMA + extra("second"))
        self.projector("reload")
        expect_gone("first")
        self.site_of("hall", "mqtts://127.0.0.1:1", options='ca_file = "missing.pem"')
        self.assert_fails(["reload"], 2, "missing.pem")

        daemon.stop()
        self.seen.expect(HALL + "status", "offline")
        self.serve_hall()
        expect_gone("second")
        self.assertNotIn("", [payload for topic, payload in self.seen.messages if "cinema" in topic])

        self.site_of("annex", self.broker.url, CINEMA, "home_assistant = false")
        self.projector("reload")
        self.seen.expect("projector/annex/status", "online")
        self.assertEqual({topic.split("/")[1] for topic in self.broker.retained()}, {"annex"})
        self.site(CINEMA)
        self.projector("reload")
        expect_gone("projector")


class Scripts(Case):
    def test_a_one_shot_script(self):
        self.hall("")
        self.broker.publish("door/back", "shut", "-r")
        script = self.write("script.lua", """
            local heard = {}
            local function note(label)
              return function(payload, topic, retained)
                heard[#heard + 1] = ("%s %s %s %s"):format(label, topic, payload, retained)
              end
            end
            projector.mqtt.subscribe("door/+", note("any"))
            local front = projector.mqtt.subscribe("door/front", note("front"))
            projector.mqtt.publish("door/front", "open")
            while #heard < 3 do projector.sleep(0.01) end
            front:cancel()
            projector.mqtt.publish("door/front", { ajar = true }, { retain = true })
            while #heard < 4 do projector.sleep(0.01) end
            table.sort(heard)
            print(table.concat(heard, "\\n"))
        """)
        self.assertEqual(self.output("run", script).splitlines(), [
            "any door/back shut true", "any door/front open false", 'any door/front {"ajar":true} false',
            "front door/front open false"])
        self.assertEqual(self.broker.retained(), {"door/back": "shut", "door/front": '{"ajar":true}'})
        self.assert_fails(["eval", 'projector.mqtt.publish("door/#", "x")'], 2, "only for subscriptions")
        self.assert_fails(["eval", 'projector.mqtt.subscribe("door/#/x", print)'], 2, "whole level")
        self.assert_fails(["eval", 'projector.mqtt.publish("a", ("x"):rep(1 << 20))'], 1, "at most")
        self.broker.kill()
        self.assert_fails(["eval", 'projector.mqtt.publish("a", 1)'], 1, self.broker.url, "refused")

    def test_a_script_ends_though_its_messages_do_not(self):
        self.hall("")
        self.projector("eval", """
            local echoes = 0
            projector.mqtt.subscribe("echo", function()
              echoes = echoes + 1
              projector.mqtt.publish("echo", "")
              projector.mqtt.publish("echo", "")
            end)
            projector.mqtt.publish("echo", "")
            while echoes < 3 do projector.sleep(0.01) end""")

    def test_a_declared_subscription_follows_reloads_and_restarts(self):
        def body(label):
            return f'projector.mqtt.subscribe("bell", function(ring) projector.log("{label} " .. ring) end)'

        self.broker.publish("bell", "kept", "-r")
        daemon = self.serve_hall(body("old"))
        daemon.wait_for("old kept")
        self.hall(body("never") + " error('typo')")
        self.projector("reload", status=2)
        self.broker.publish("bell", "1")
        daemon.wait_for("old 1")
        self.hall(body("new"))
        self.projector("reload")
        self.broker.publish("bell", "2")
        daemon.wait_for("new 2")
        self.broker.kill()
        self.broker.start().publish("bell", "3", "-r")
        daemon.wait_for("new 3")
        self.assertNotRegex(daemon.stderr, r"never \w+$|never 1|old [23]")

    def test_a_slow_handler_keeps_the_newest_messages(self):
        daemon = self.serve_hall("""
            projector.mqtt.subscribe("go", function() may_go = true end)
            projector.mqtt.subscribe("flood", function(number)
              while not may_go do projector.sleep(0.01) end
              count = (count or 0) + 1
              if number == "1100" then projector.log("handled " .. count) end
            end)
            projector.scene("flood", function()
              for number = 1, 1100 do projector.mqtt.publish("flood", number) end
              projector.mqtt.publish("go", "")
            end)
        """)
        self.projector("scene", "flood")
        daemon.wait_for("handled 1001$")
        self.assertEqual(daemon.stderr.count("dropping the oldest"), 1)

    def test_check_and_rehearse_connect_to_nothing(self):
        self.hall("""
            projector.mqtt.subscribe("bell", print)
            projector.scene("tell", function() projector.mqtt.publish("sign/text", "Welcome") end)
            projector.schedule{ at = "daily 09:00", scene = "tell" }
        """, 'user = "me", password = projector.secret("UNSET")')
        connections = self.broker.process.stderr.count("New connection")
        self.projector("check")
        self.assertIn("publish sign/text Welcome", self.output("rehearse", "--for", "1d"))
        self.assertEqual(self.broker.process.stderr.count("New connection"), connections)


class Settings(support.TestCase):
    def test_check_finds_mistakes(self):
        for fields, fragment in (
            ('mqtt = { url = "mqtt://127.0.0.1" }', "needs a name"),
            ('name = "a", mqtt = { url = "http://me:hunter2@127.0.0.1" }', "looks like mqtt://host"),
            ('name = "a", mqtt = { url = "mqtt://127.0.0.1", pasword = "hunter2" }', "did you mean password"),
            ('name = "a", mqtt = { url = "mqtt://127.0.0.1", ca_file = "ca.pem" }', "mqtts://"),
            ('name = "a", mqtt = { url = "mqtts://127.0.0.1", ca_file = "ca.pem" }', "is no file"),
            ('name = "a", mqtt = { url = "mqtts://127.0.0.1", key_file = "k.pem" }', "both cert_file and key_file"),
        ):
            self.site(f"projector.site{{ {fields} }}")
            self.assertNotIn("hunter2", self.assert_fails(["check"], 2, "site.lua:1", fragment))
