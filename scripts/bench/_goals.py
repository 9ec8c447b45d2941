"""The figures that the project holds itself to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Goal:
    what: str
    measured: float
    relation: Literal["at least", "at most"]
    bound: float

    @property
    def margin(self) -> float:
        """Above 1 if the goal is met."""
        return self.measured / self.bound if self.relation == "at least" else self.bound / max(self.measured, 1e-9)


def print_goals(goals: Iterable[Goal]) -> None:
    """The one that is furthest from being met comes first."""
    print("| Figure | Measured | Goal |\n|---|---|---|")
    for goal in sorted(goals, key=lambda goal: goal.margin):
        verdict = "" if goal.margin >= 1 else ", missed"
        print(f"| {goal.what} | {goal.measured:.2f} | {goal.relation} {goal.bound:g}{verdict} |")
