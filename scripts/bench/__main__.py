"""Prints lasm's speed and memory as ratios to its peers. Usage: python3 -m scripts.bench [SUITE...]

A suite is a module of this folder with `PEER_PARTS`, the parts of `peers/get` that it needs, and `main(scratch)`, which
prints its figures and returns those that have a goal, if any do.
"""

from scripts.bench._goals import print_goals
from scripts.harness import chosen_suites

if goals := [goal for suite, scratch in chosen_suites("scripts.bench") for goal in suite.main(scratch) or []]:
    print("== goals")
    print_goals(goals)
