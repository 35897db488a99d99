#!/usr/bin/env bash
# Synthesises the RTL reference as one part, to gates, as the module netlist_PART.
# With MUTANTS, that many mutations go in, chosen by the input mutant_i, and are listed in OUT.txt.
# usage: synthesise.sh PART OUT [MUTANTS SEED]
set -euo pipefail

part=$1
out=$(realpath -m "$2")
cd "$(dirname "$0")/../../model/rtl"

mutation=""
if (($# > 2)); then
  mutation="mutate -list $3 -seed $4 -ctrl mutant_i 16 1 -o $out.txt; script $out.txt"
fi

# Wires are split into bits, or a simulator sees loops through the vectors.
yosys -q -p "
  read_verilog -sv $(tr '\n' ' ' <sources.f)
  chparam -set PART \"$part\" segsim_reference
  synth -flatten -top segsim_reference
  splitnets
  opt_clean -purge
  rename -enumerate
  rename -top netlist_$part
  $mutation
  write_verilog -noattr \"$out\""
