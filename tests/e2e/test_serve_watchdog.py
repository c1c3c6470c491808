"""A daemon that is stuck where no hook can reach."""

import os
import resource

import serving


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
