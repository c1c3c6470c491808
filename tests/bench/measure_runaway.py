"""How late a schedule is while another scene loops or eats memory, again and again, under the default limits."""

from harness import Figure
from punctuality import lateness_ms

RUNS = 10
TARGET_MS = 100
RUNAWAYS = {
    "a loop in pcall": "while true do pcall(function() while true do end end) end",
    "a hog of small tables": "local list while true do list = { list } end",
    "a hog of strings": "local t = {} while true do t[#t + 1] = ('x'):rep(100) .. #t end",
    "a string that doubles": "local s = 'x' while true do s = s .. s end",
}
# A schedule samples only one instant a second. So a task that sleeps 5 ms at a time finds the worst that could meet it.
SITE = """
    projector.scene("runaway", function() %s end)
    projector.on("start", function()
      while true do
        local _, failure = pcall(projector.run, "runaway")
        assert(failure.code == "limit")
        projector.sleep(1.3)
      end
    end)
    projector.on("start", function()
      while true do
        local due, used = projector.now() + 0.005, os.clock()
        projector.sleep(0.005)
        print((projector.now() - due) * 1000, (os.clock() - used) * 1000)
      end
    end)
"""


def measure(bench):
    for name, body in RUNAWAYS.items():
        late, stalls = lateness_ms(bench, SITE % body, RUNS)
        yield Figure(f"beside {name}: the latest of {RUNS} runs", max(late), "ms", "-", at_most=TARGET_MS)
        waited, used = (max(map(float, column)) for column in zip(*map(str.split, stalls)))
        yield Figure(f"beside {name}: the latest 5 ms sleep", waited, "ms",
                     f"{used:.1f} ms: the most processor time in one", at_most=TARGET_MS)
