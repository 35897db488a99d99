"""Builds and runs testbenches against the HDL modules of the build under test."""

import os
import shutil
import subprocess

from support import BUILD, ROOT, CommandTest

HDL = ROOT / "sim/hdl/sv"
RTL = ROOT / "model/rtl"
BENCHES = ROOT / "tests/hdl"
# The example looks 30.5 ms after display-on: step 19 of 1.5625 ms, which is COM1's phase B.
EXAMPLE_OUTPUT = "The glass reads 2579, and COM0 is at 1.1 V"
SANITIZE = os.environ.get("SEGSIM_SANITIZE", "")


def timescale(unit, precision):
    """The macros that tb_chip.sv takes."""
    per_microsecond = {"1us": 1, "10ns": 100, "1ns": 1000, "1ps": 10**6}[unit]
    return [f"-DUNIT={unit}", f"-DPRECISION={precision}", f"-DUS={per_microsecond}"]


def icarus_environment():
    """A sanitized plug-in needs its runtime in the programs that load it."""
    if "address" not in SANITIZE:
        return None
    runtime = subprocess.check_output(["cc", "-print-file-name=libasan.so"], text=True).strip()
    options = "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=4"  # vvp allocates a lot
    return {**os.environ, "LD_PRELOAD": runtime, "ASAN_OPTIONS": options}


def verilator_flags():
    """These testbenches run for less time than an optimiser would take."""
    make = ["OPT_FAST=-O0", "OPT_GLOBAL=-O0", "VM_PARALLEL_BUILDS=0"]
    make += ["OBJCACHE=ccache"] * bool(shutil.which("ccache"))
    flags = [word for setting in make for word in ("-MAKEFLAGS", setting)]
    return flags + ["-LDFLAGS", f"-fsanitize={SANITIZE}"] * bool(SANITIZE)


class SimulatorTest(CommandTest):
    def make_example(self, target, *variables, **options):
        result = self.command(
            "make",
            "--directory",
            ROOT / "docs/examples/testbench",
            target,
            f"HDL={HDL}",
            f"RTL={RTL}",
            f"VPI={BUILD}",
            f"LIB={BUILD / 'libsegsim.a'}",
            f"OUT={self.folder}",
            f"VERILATOR_FLAGS={' '.join(verilator_flags())}",
            *variables,
            **options,
        )
        return result.stdout

    def assert_chip_bench_passed(self, output):
        self.assertRegex(output, r"(?m)^PASS$")
        self.assertEqual(output.count("rules.lcd: address-range at "), 1, "only the first of three")
        self.assertRegex(output, r"rules\.lcd: early-access at 1\.01 ms")
        self.assertNotIn("rules.silent", output)
        # Nothing calls finish() on this one: its final block does.
        self.assertRegex(output, r"(?s)PASS.*with_fall\.lcd: never-on")
