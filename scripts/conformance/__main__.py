"""Checks lasm against the reference tools. Usage: python3 -m scripts.conformance [SUITE...]

A suite is a module of this folder with `PEER_PARTS`, the parts of `peers/get` that it needs, and
`main(tally, scratch)`.
"""

import sys

from scripts.harness import Tally, chosen_suites

tally = Tally()
for suite, scratch in chosen_suites("scripts.conformance"):
    suite.main(tally, scratch)
sys.exit(tally.conclude())
