"""The daemon with many projectors."""

import resource

import serving

SITE = """
    for number = 1, {} do projector.open{{ name = "p" .. number, model = "hw50es", port = "emulator", poll = {} }} end
    """


def limited(soft, hard):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))}


class Many(serving.TestCase):
    def test_it_raises_its_descriptor_limit_and_gives_children_the_old_one(self):
        daemon = self.serve(**limited(100, 1000))
        self.assertEqual(resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE), (1000, 1000))
        self.assertEqual(self.eval("""
            local files = {}
            for number = 1, 200 do files[number] = assert(io.open("/dev/null")) end
            return projector.exec{ "sh", "-c", "ulimit -n" }.stdout"""), "100")
        self.assertEqual(daemon.count("open files"), 0)

    def test_it_says_when_the_limit_is_too_low(self):
        self.site(SITE.format(50, "false"))
        daemon = self.serve(**limited(100, 300))
        self.assertEqual(daemon.count("allows 300 open files, and this site may need 306; raise LimitNOFILE"), 1)

    def test_all_are_polled_soon_after_the_start_however_long_their_interval(self):
        self.site(SITE.format(101, '"1h"'))
        self.serve().wait_for_count(r"p\d+: power is off", 101)
