"""The sweep of misuse in unit/test_misuse.c must keep up with the headers."""

import re
import unittest

from support import ROOT


class SweepTest(unittest.TestCase):
    def test_every_public_function_is_in_the_sweep(self):
        headers = "".join(path.read_text() for path in ROOT.glob("*/include/segsim/*.h"))
        public = set(re.findall(r"^SEGSIM_API [^(;]*?(segsim_\w+)\(", headers, re.MULTILINE))
        swept = set(re.findall(r"(segsim_\w+)\(", (ROOT / "tests/unit/test_misuse.c").read_text()))
        self.assertGreater(len(public), 100)
        self.assertEqual(public - swept, set())
