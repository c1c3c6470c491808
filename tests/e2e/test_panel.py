"""The panel in Chromium. clients/panel.js is the person; this is the site."""

import itertools

import support
import web

EXTRA = """
projector.open{ name = "dead", model = "hw50es", port = "/nonexistent/tty", poll = 0.1 }
projector.scene("..", function() end)
projector.hours{ from = "09:00", to = "17:00", open = "nothing", close = "..", linger = "4h" }
projector.alerts{ offline = 0.1, lamp_hours = 5000 }
"""
MANY_ROOMS = """
for number = 1, 8 do
  projector.scene("cabinet " .. number, function() end)
  projector.hours{ from = "10:00", to = 10 + number .. ":00", open = "nothing", close = "cabinet " .. number }
end
"""
# An address of its own, on which no other test can take the port during the restart.
HOST = "127.0.80.80"


class Panel(web.TestCase):
    def test_a_visit(self):
        self.serve(EXTRA, token=web.TOKEN, listen=f"{HOST}:0")
        browser = self.spawn("node", support.ROOT / "tests/e2e/clients/panel.js", f"http://{HOST}:{self.port}/",
                             web.TOKEN, web.ODD_DEVICE, web.ODD_SCENE)
        for number in itertools.count(1):
            step = browser.wait_for(rf"^{number} (.*)$", "stdout")[1]
            if step == "stop the daemon":
                self.assertEqual(self.daemon.stop().status, 0)
            elif step == "start the daemon":
                self.serve(EXTRA + MANY_ROOMS, token=web.TOKEN, listen=f"{HOST}:{self.port}")
            elif step == "done":
                break
        self.assertEqual(browser.wait().status, 0, browser)
