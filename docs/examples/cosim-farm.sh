#!/usr/bin/env bash
# Spreads seeds over the machine's cores, and merges their coverage. Fails on a mismatch or a hole.
# usage: cosim-farm.sh COSIM SEEDS [OPTION...]
set -euo pipefail

cosim=$1
seeds=$2
shift 2

mapfile -t files < <(seq -f 'seed%.0f.json' "$seeds")
seq "$seeds" | parallel --quote --halt soon,fail=1 \
  "$cosim" "$@" --quiet --seed {} --coverage 'seed{}.json'
"$cosim" --merge "${files[@]}" --coverage merged.json --require-coverage
