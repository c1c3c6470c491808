-- What the simulation excuses, because no engine could have known better, and how often at most in a million exchanges.
-- That is about twice what the engine needs, so a fault that hid behind an excuse would break its ceiling.
-- docs/reliability.md has the reasons.

return {
  ["a blind key met a lock-out that nothing had told of"] = 4,
  ["a key's own answer was late"] = 1,
  ["a late answer crossed a command"] = 7,
  ["a script's own power key"] = 130,
  ["an unasked frame passed for an answer"] = 3,
  ["lit by hand in a silent standby"] = 2,
  ["power changed unseen"] = 2,
}
