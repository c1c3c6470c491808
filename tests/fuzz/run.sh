#!/usr/bin/env bash
# run.sh BUILD SECONDS [TARGET...]: fuzzes each target in turn, for that much processor time.
# What a run learns stays in BUILD/corpus/ for the next. Logs and findings go to BUILD/findings/.
set -euo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
build=$1 seconds=$2 targets=("${@:3}") status=0

refuse() {
    printf 'fuzz: %s\n' "$*" >&2
    exit 2
}

mapfile -t known < <(basename --suffix .lua "$here"/targets/*.lua)
((${#targets[@]} > 0)) || targets=("${known[@]}")
[[ $seconds =~ ^[1-9][0-9]*$ ]] || refuse "SECONDS is a whole number, not $seconds"

# The driver bounds an input's processor time, so the time-out is only for one that never returns.
# Lua frees late, which would set off a slow search for leaks after most inputs. So that is left to
# the end of a second pass over all that the first has kept.
fuzz() (
    export FUZZ_TARGET=$1 UBSAN_OPTIONS=print_stacktrace=1
    fuzzer=("$build/tests/fuzz/fuzzer" -max_len=4096 -timeout=120 -report_slow_units=120 -detect_leaks=0
        -print_funcs=0 -artifact_prefix="$build/findings/$1-" "$build/corpus/$1" "$here/corpus/$1")
    (ulimit -S -t "$seconds" && exec "${fuzzer[@]}" -print_final_stats=1 -dict="$here/dictionaries/$1.dict") &&
        "${fuzzer[@]}" -runs=0
)

for target in "${targets[@]}"; do
    [[ -f $here/targets/$target.lua ]] || refuse "there is no target $target; allowed: ${known[*]}"
    mkdir -p "$build/corpus/$target" "$build/findings"
    log=$build/findings/$target.log
    TIMEFORMAT='processor time: %1U s user, %1S s system'
    if { time fuzz "$target"; } >"$log" 2>&1; then
        echo "$target: no finding in $(sed -n 's/^stat::number_of_executed_units: *//p' "$log") inputs; $(tail -n 1 "$log")"
    else
        grep -v '^#[0-9]*\s*\(NEW\|REDUCE\|pulse\)' "$log" | tail -n 80 >&2
        echo "$target: FAILED; see $log"
        status=1
    fi
done
exit "$status"
