"""The example of a user's RTL, as it is and with a longer synchroniser."""

import os

from cosim_support import CosimTest
from support import ROOT


class UserRtl(CosimTest):
    def test_passes_random_traffic_edge_for_edge(self):
        result = self.cosim_json("--require-coverage")
        self.assertEqual([part["part"] for part in result["parts"]], ["bu9792"])

    def test_runs_the_vectors_of_its_part_and_skips_the_others(self):
        result = self.cosim_json(ROOT / "vectors")
        self.assertGreater(result["runs"], 0)
        self.assertGreater(result["skipped"], 0)

    def test_refuses_another_part(self):
        self.assertIn("pcf8576", self.cosim("--chip", "pcf8576", status=2).stderr)

    def test_state_that_was_never_written_is_not_compared(self):
        for chip in ("bu9792 ram=ones", "bu9792 ram=zero", "bu9792 test2=1 seed=3"):
            self.cosim("-", input=f"chip {chip}\ni2c 7C C8 04 A5\n")

    def test_another_latency_fails_exact_mode_and_passes_datasheet_mode(self):
        slower = os.environ["COSIM_SLOWER"]
        self.command(slower, "--no-files", status=1)
        self.command(slower, "--mode", "datasheet", "--transfers", 1500)
