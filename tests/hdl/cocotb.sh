#!/usr/bin/env bash
# Runs the cocotb example against a finished build, with its pinned packages from PyPI.
# usage: cocotb.sh BUILD
set -euo pipefail

build=$(cd "$1" && pwd)
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

tools=$build/cocotb-tools
python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check \
    -r "$root/docs/examples/cocotb/requirements.txt"

cp -r "$root/docs/examples/cocotb" "$root/docs/examples/firmware" "$scratch"
cd "$scratch/cocotb"
# shellcheck disable=SC1091
source "$tools/bin/activate"
make HDL="$root/sim/hdl/sv" VPI="$build"

# make succeeds even if a test fails.
grep -q '<testcase ' results.xml
if grep -E '<(failure|error|skipped)' results.xml; then
    exit 1
fi
