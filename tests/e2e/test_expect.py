"""Expect lines, through segsim run. Each kind is shown to hold and to miss."""

import json

from support import CommandTest

GLASS = """digit a=0:0 b=0:1 c=0:2 d=0:3 e=1:0 f=1:1 g=1:2 dp=1:3
row
digit a=2:0 b=2:1 c=2:2 d=2:3 e=3:0 f=3:1 g=3:2
icon bell=4:0
icon battery=4:1
"""
# "1." over "7", and the bell.
PICTURE = "chip bl55072a\nglass two.glass\ni2c 7C C8 00 61 E0 80\n"
CASCADE = "chip pcf8576\nchip pcf8576 sub=1 osc=external\ni2c 70 C8 E0 26 12 34\n"


class ExpectTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("two.glass", GLASS)

    def judge(self, script, holds, misses):
        """The lines follow the script. misses maps each line to the actual value it must show."""
        lines = [*holds, *misses]
        text = script + "".join(f"expect {line}\n" for line in lines)
        result = self.script_json(text, status=1 if misses else 0)["expectations"]
        first = script.count("\n") + 1
        found = {lines[miss["line"] - first]: miss["actual"] for miss in result["misses"]}
        self.assertEqual(found.keys(), misses.keys(), found)
        for line, actual in misses.items():
            self.assertIn(actual, found[line], line)
        self.assertEqual((result["checked"], result["missed"]), (len(lines), len(misses)))

    def test_acks_and_reads(self):
        self.judge(
            PICTURE + "i2c 7C 80 Sr 7D r2\n",
            ["acks AA AAN", "ACKS aan", "acks all", "read 61 0xE0", "chip 0 acks AA ANN"],
            {
                "acks AAAAN": "AA AAN",
                "acks AN": "AA AAN",
                "acks AAA": "AA AAN",
                "acks none": "3 of 3",
                "read 61": "61 E0",
                "read 61 E1": "61 E0",
            },
        )
        self.judge("chip bu9792\n", [], {"acks all": "0 of 0", "acks none": "0 of 0"})
        self.judge(PICTURE + "i2c 70 00\n", ["acks none", "acks NN"], {"read 00": "no such"})

    def test_a_transfer_past_the_limit_is_never_taken_as_met(self):
        script = "chip bu9792\nstart\nsend 7C\nrepeat 5000\nsend 00\nend\n"
        self.judge(script, ["acks all"], {"acks " + "A" * 4096: "too long"})

    def test_ram_registers_and_pointer(self):
        self.judge(
            PICTURE,
            [
                "ram 0110 0001 1110",
                "ram 2=E 0 8 0..1=0xxx rest=0",
                "pointer 6",
                "register display_on=1 blink=0",
            ],
            {
                "ram 1=0000 1111": "1=0001 2=1110",
                "ram 0..3=xxxx rest=0": "4=1000",
                "pointer 0x05": "0x06",
                "registers display_on=1 buffer_current=0": "2",
            },
        )

    def test_the_picture_that_traffic_leads_to(self):
        self.judge(
            PICTURE,
            ['text "1.\\n7"', "strokes .cb abc", "strokes * abc", "icons bell battery=off"],
            {
                'text "1\\n7"': '"1.\\n7"',
                'now text "1.\\n7"': '" \\n "',
                "strokes bc. -": "bc. abc",
                "icon battery": "off",
                "pixels 6 1 E 0 0": "4=1000",
            },
        )

    def test_after_a_wait_it_is_that_moment(self):
        blinking = PICTURE + "i2c 7C 72\n"  # 1 Hz, lit first
        self.judge(blinking + "wait 400ms\n", ["pixels 6 1"], {"pixels rest=0": "0=0110"})
        self.judge(
            blinking + "wait 700ms\nspeed 50kHz\n",
            ["pixels rest=0", "levels seg0 24 24 24 24", "settled pixels 6 1"],
            {"pixels 6 1": "0=0000"},
        )
        self.judge(blinking + "wait 700ms\ni2c 7C 00 FF\n", ["pixels F F"], {})

    def test_waveforms(self):
        self.judge(
            PICTURE,
            [
                "levels com1 42 06 42 42",
                "levels seg0 24606024",
                "frame-rate 80 Hz within 0%",
                "frame-rate 82Hz within 3%",
                "rms 0:1 1.905V",
                "rms 0:0 33.3%",
            ],
            {
                "levels com1 42 06": "42 06 42 42",
                "frame-rate 82Hz": "80Hz",
                "rms 0:0 1.905V": "1.1V",
                "rms 0:1 57% within 0.5%": "57.735",
            },
        )
        self.judge(PICTURE + "i2c 7C 26\n", ["levels com0 0444 6222"], {})
        self.judge(PICTURE + "i2c 7C 40\n", ["levels com0 0", "frame-rate 0"], {})

    def test_pins_wait_for_the_spike_filter(self):
        script = "chip gc8576\nstart\nbits 01110000\n"
        self.judge(script, ["pins sda_pull=1 com0=6", "now pins sda_pull=0"], {"pins seg9=0": "6"})

    def test_any_chip_of_a_cascade(self):
        self.judge(
            CASCADE,
            [
                "ram 38=1 2 3 4 rest=0",
                "chip 1 pixels 3 4 rest=0",
                "chip 0 acks AAAAAN",
                "chip 1 acks AAAANA",
                "levels seg41 24 60 24 24",
                "chip 1 frame-rate 64Hz",
            ],
            {"chip 1 ram 0": "0=0011", "chip 1 registers subaddress_counter=0": "1"},
        )

    def test_findings_are_of_the_whole_run(self):
        script = "chip bu9792\nexpect finding never-on warning count=1\nexpect now no warnings\n"
        self.assertEqual(self.script_json(script + "i2c 7C 00 FF\n")["expectations"]["checked"], 2)
        self.judge(
            "chip bu9792\ni2c 7C 00 FF\n",
            ["no finding no-clock dc-bias", "no warnings except never-on", 'finding never-on "e"'],
            {
                "no warnings": "never-on",
                "no findings except no-clock": "never-on",
                "no finding never-on": "never-on",
                "finding never-on note": "warning",
                "finding never-on count=2": "count=1",
                'finding never-on "no such words"': "never-on",
                "finding no-clock": "not found",
            },
        )

    def test_they_leave_the_pins_alone(self):
        steps = ["i2c 7C C8 00 F5", "wait 3ms", "pins sda=0", "pins scl=0", "wait 9us", "stop"]
        checks = "\nexpect pointer 2\nexpect settled pixels F 5\nexpect frame-rate 80Hz\n"
        traces = []
        for between in ("\n", checks):
            script = self.write("a.seg", "chip bu9792\n" + between.join(steps))
            traces.append(self.segsim("run", script, "--vcd", "-").stdout)
        self.assertEqual(traces[0], traces[1])

    def test_a_miss_is_printed_once_however_often_it_happens(self):
        self.write("a.seg", "chip bu9792\nrepeat 100000\nexpect pointer 1\nend\n")
        wanted = (
            "a.seg:3: missed 100000 times, first at 0ns: pointer\n  expected  1\n  actual    0\n"
        )
        self.assertIn(wanted, self.segsim("run", "a.seg", "--quiet", status=1).stdout)
        result = self.segsim("run", "a.seg", "--json", "-", status=1)
        self.assertIn(wanted, result.stderr)
        self.assertEqual(json.loads(result.stdout)["expectations"]["missed"], 100000)

        self.write("b.seg", "chip bu9792\n" + "expect pointer 1\n" * 80)
        self.assertIn("and 30 more on other lines", self.segsim("run", "b.seg", status=1).stdout)

    def test_a_malformed_line_is_refused_before_anything_runs(self):
        faults = {
            "colour red": "give acks, read",
            "acks AXN": "no ninth bit",
            "acks": "ends too soon",
            "read 1FF": "1FF",
            "ram 36=0": "give 0 to 35",
            "ram 35=0 0": "past the last column",
            "ram 0=102": "not a column",
            "ram 3..1=0": "backwards",
            "ram 0 0=1": "twice",
            "pointer 36": "give 0 to 35",
            "pointer 1 2": "left over",
            "registers low_power=1": "no register",
            "registers display_on=2": "give 0 to 1",
            "chip 1 pointer 0": "no chip",
            'chip 0 text "1"': "whole board",
            "text 1": "no quotes",
            'text "1': "never closed",
            'text "\\': "escape",
            "strokes abc": "the glass has 2",
            "strokes abc h": "not a set of strokes",
            "icons horn": "no icon",
            "levels com4 0": "no pin",
            "levels com0 07": "digit 0 to 6",
            "frame-rate fast": "fast",
            "rms 0 1V": "not a pixel",
            "finding bad-luck": "bad-luck",
            "finding no-clock count=0": "no finding",
            "finding no-clock loud": "not known here",
            "no": "no warnings",
            "no warnings except": "ends too soon",
        }
        for line, cause in faults.items():
            with self.subTest(line):
                self.write("a.seg", f"{PICTURE}expect {line}\n")
                result = self.segsim("run", "a.seg", status=2)
                self.assertEqual(result.stdout, "")
                self.assertRegex(result.stderr, "^a.seg:4: .*" + cause)
        self.write("a.seg", 'chip bu9792\nexpect text "1"\n')
        self.assertIn("needs a glass map", self.segsim("run", "a.seg", status=2).stderr)
