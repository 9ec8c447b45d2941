"""Prints lasm's speed and memory as ratios to its peers. Usage: python3 -m scripts.bench [SUITE...]

A suite is a module of this folder with `PEER_PARTS`, the parts of `peers/get` that it needs, and `main(scratch)`.
"""

from scripts.harness import chosen_suites

for suite, scratch in chosen_suites("scripts.bench"):
    suite.main(scratch)
