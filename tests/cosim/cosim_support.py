"""For the tests of a command that segsim_add_cosim() made, which ctest names in COSIM."""

import json
import os

from support import CommandTest


class CosimTest(CommandTest):
    def cosim(self, *arguments, **options):
        return self.command(os.environ["COSIM"], *arguments, **options)

    def cosim_json(self, *arguments, **options):
        return json.loads(self.cosim(*arguments, "--json", "-", **options).stdout)
