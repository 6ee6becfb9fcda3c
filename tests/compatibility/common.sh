#!/bin/bash
# What the scripts here share. Each prints what one kind of user of the release sees, and has two modes:
# `record` runs on a build of the release and writes the fixtures, and `check` compares today's build with them.
# SPANEX_BUILT is the folder of the build's libraries and command. See docs/compatibility.md.
set -euo pipefail

mode=${1-}
[[ $mode == check || $mode == record ]] || { echo "usage: $0 check|record" >&2; exit 2; }
cd "$(dirname "$0")/0c51919"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
passed=0

# prints FIXTURE COMMAND...
prints() {
    "${@:2}" >"$work/printed"
    [[ $mode == check ]] || cp "$work/printed" "$1"
    diff --text --unified "$1" "$work/printed"
    passed=$((passed + 1))
}

report() { printf 'compatibility of %s\n%d passed, 0 failed\n' "${0##*/}" $passed; }
