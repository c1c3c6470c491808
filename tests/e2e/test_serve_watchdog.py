"""A daemon that is stuck where no hook can reach, and one that only seems to be."""

import os
import resource

import serving
import support


class Watchdog(serving.TestCase):
    def test_the_watchdog_names_the_scene_that_no_hook_can_reach(self):
        self.site("""
            projector.scene("slow pattern", function() ("a"):rep(100):find(("a*"):rep(30) .. "b") end)
            projector.on("start", function() projector.run("slow pattern") end)
            """)
        # The watchdog counts processor time, so this test's patience does too.
        daemon = self.launch(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (30, 30)))
        os.waitid(os.P_PID, daemon.pid, os.WEXITED | os.WNOWAIT)
        self.assertEqual(daemon.wait().status, 1)
        self.assertRegex(daemon.log[-1], 'watchdog: the scene "slow pattern" is stuck')

    def test_a_hook_that_takes_longer_to_set_than_a_tick_leaves_time_to_run(self):
        script = self.write("deep.lua", """
            local function deeper() return 1 + deeper() end
            local function spin() while true do end end
            print(pcall(projector.parallel, deeper))
            local p = projector.open("hw50es@emulator")
            projector.site{ limits = { compute = "200ms" } }
            print(pcall(projector.parallel, spin))
            print(pcall(projector.parallel, function() while true do p:has("contrast", 5) end end))
            """)
        self.assertRegex(self.output("--virtual-time", "run", script, env=support.shim("slow_hook")),
                         r"\A.*stack overflow\n(.*endless loop\n){2}\Z")
