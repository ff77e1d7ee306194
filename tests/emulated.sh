#!/usr/bin/env bash
# usage: emulated.sh X86_64_PROGRAM AARCH64_PROGRAM
# Every method gives the same counts natively, on a processor without AVX, and on aarch64.
set -euo pipefail
examples=$(dirname "$0")/../docs/examples
old_cpu=(qemu-x86_64 -cpu 'qemu64,-sse3')

counts() {
  local method
  for method in auto symbolic sampling klm; do
    "$@" --quiet --epsilon 0.1 --method $method "$examples/grid.dnf" "$examples/cooling.dnf"
  done
  "$@" --quiet --epsilon 0.01 --method elimination "$examples/ramsey.dnf"
  "$@" --quiet --epsilon 0.005 --method sampling "$examples/grid.dnf"
}

"${old_cpu[@]}" "$1" --version | grep sse2
qemu-aarch64 "$2" --version | grep neon
expected=$(counts "$1")
diff <(echo "$expected") <(counts "${old_cpu[@]}" "$1")
diff <(echo "$expected") <(counts qemu-aarch64 "$2")
echo "The $(grep -c log10-estimate <<<"$expected") counts are the same on all three."
