"""How time and memory grow with the input, and time with the number of chips."""

import zipfile
from functools import partial

from measure import format_seconds, megabytes, require_same_results, verdict

INPUT_HEADER = ("work", "size at 10x", "time at 1x", "at 10x", "ratio", "peak MB at 1x", "at 10x")
INPUT_HEADER += ("within 12x and 16 MB",)
CHIP_COUNTS = (1, 2, 4, 8, 16)
CHIPS_HEADER = ("`pcf8576` chips", *map(str, CHIP_COUNTS), "16 against 1", "16 against 2")
CHIPS_HEADER += ("linear from 2",)

REPLAY = ("--chip", "bu9792", "--quiet")
SESSION = """[device 1]
capturefile=logic-1
total probes=2
samplerate=2 MHz
probe1=SCL
probe2=SDA
unitsize=1
"""

# Each of these makes its input at a scale of 1 or 10. It returns a command, and the file whose
# size stands for the work.


def writes_script(bench, scale, transfers=5000):
    writes = bench.text("writes", "bu9792", scale * bench.scaled(transfers))
    return bench.script(f"writes{scale}.seg", "chip bu9792", "i2c 7C 48", writes)


def blink_script(bench, scale):
    wait = f"wait {scale * bench.scaled(60)}s"
    return bench.script(f"blink{scale}.seg", "chip bu9792", bench.text("picture", "bu9792"), wait)


def listing(bench, scale):
    script = writes_script(bench, scale)
    return [bench.segsim, "run", script], script


def json_report(bench, scale):
    report = bench.scratch / f"out{scale}.json"
    return [bench.segsim, "run", writes_script(bench, scale), "--quiet", "--json", report], report


def trace(script_of, bench, scale):
    vcd = bench.scratch / f"out{scale}.vcd"
    return [bench.segsim, "run", script_of(bench, scale), "--quiet", "--vcd", vcd], vcd


def text_capture(form, bench, scale):
    capture = bench.make(f"in{scale}.{form}", form, "bu9792", scale * bench.scaled(2500))
    return [bench.segsim, "run", capture, *REPLAY], capture


def sigrok_session(bench, scale):
    samples = bench.make(f"samples{scale}", "samples", "bu9792", scale * bench.scaled(5000))
    session = bench.scratch / f"in{scale}.sr"
    with zipfile.ZipFile(session, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "1")
        archive.writestr("metadata", SESSION)
        archive.write(samples, "logic-1")
    return [bench.segsim, "run", session, *REPLAY], samples


def check(mode, bench, scale):
    dump = bench.scratch / f"dump{scale}.vcd"
    bench.command(bench.segsim, "run", blink_script(bench, scale), "--quiet", "--vcd", dump)
    return [bench.segsim, "check", dump, "--chip", "bu9792", "--mode", mode], dump


def cosim(bench, scale):
    script = writes_script(bench, scale, 1000)
    return [bench.cosim, script], script


INPUTS = {
    "a script of random writes, listed": listing,
    "the same, to JSON": json_report,
    "the same, to VCD": partial(trace, writes_script),
    "a blinking display, to VCD": partial(trace, blink_script),
    "replay of a VCD": partial(text_capture, "vcd"),
    "replay of a CSV": partial(text_capture, "csv"),
    "replay of a sigrok session": sigrok_session,
    "`segsim check`, exact": partial(check, "exact"),
    "`segsim check`, datasheet": partial(check, "datasheet"),
    "`segsim-cosim`": cosim,
}


def with_peak_memory(bench, peaks, command):
    """GNU time measures it: a child of Python would start with Python's peak."""
    for old in bench.scratch.glob("out*0.*"):
        old.unlink()
    sample = bench.command("time", "-f", "%M", "-o", "peak.txt", *command)
    peaks.append(int((bench.scratch / "peak.txt").read_text()) * 1024 / 1e6)
    return sample


def inputs(bench):
    for work, prepare in INPUTS.items():
        (short, _), (long, file) = prepare(bench, 1), prepare(bench, 10)
        peaks = [], []
        once, tenfold = bench.side_by_side(
            partial(with_peak_memory, bench, peaks[0], short),
            partial(with_peak_memory, bench, peaks[1], long),
            runs=3,
        )
        ratio = tenfold.seconds / once.seconds
        times = format_seconds(once.seconds), format_seconds(tenfold.seconds), f"{ratio:.1f}x"
        memory = [f"{max(peak):.1f}" for peak in peaks]
        met = ratio <= 12 and max(peaks[0] + peaks[1]) < 16
        yield (work, megabytes(file), *times, *memory, verdict(met))


def chips(bench):
    seconds, transfers = bench.scaled(600), bench.scaled(4000)
    for name, work, size, key in (
        (f"one cascade, display-bound: {seconds} s", "cascade", seconds, "steps"),
        (f"one cascade, bus-bound: {transfers} writes", "shared-bus", transfers, "ram"),
    ):
        sides = [partial(bench.program, bench.model, work, "pcf8576", n, size) for n in CHIP_COUNTS]
        medians = bench.side_by_side(*sides, runs=3)
        for median in medians[1:]:
            require_same_results(medians[0], median, key)
        one, two, sixteen = medians[0].seconds, medians[1].seconds, medians[-1].seconds
        times = [format_seconds(median.seconds) for median in medians]
        ratios = f"{sixteen / one:.1f}x", f"{sixteen / two:.1f}x"
        yield (name, *times, *ratios, verdict(sixteen / two <= 8 * 1.2))
