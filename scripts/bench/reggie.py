"""Reggie against Lua's reference interpreters and LuaJIT, on the programs in benches/reggie.

BENCH_ONLY=fib,json chooses programs, BENCH_ENGINES=reggie the columns beside lua5.1, and BENCH_ROUNDS the number of runs.
"""

import os
import resource
import subprocess
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

from scripts.bench._goals import Goal
from scripts.harness import REGGIE, ROOT, Command, Cost, measure, output

PEER_PARTS = ["lua"]
BASELINE = "lua5.1"
ENGINES: dict[str, Command] = {
    BASELINE: ["lua5.1"],
    "lua5.4": ["lua5.4"],
    "luajit -joff": ["luajit", "-joff"],
    "luajit": ["luajit"],
    "reggie --no-jit": [REGGIE, "--no-jit"],
    "reggie": [REGGIE],
}
STARTS = 200


def main(scratch: Path) -> list[Goal]:
    engines = {name: ENGINES[name] for name in [BASELINE, *chosen("BENCH_ENGINES", list(ENGINES)[1:])]}
    folder = ROOT / "benches/reggie"
    names = chosen("BENCH_ONLY", sorted(path.stem for path in folder.glob("*.lua")))
    rounds = int(os.environ.get("BENCH_ROUNDS", 3))

    costs: dict[str, list[Cost]] = {}
    print("Speed, as lua5.1's CPU time over each engine's\n")
    heading(["Program", *engines])
    for name in names:
        commands = [[*engine, folder / f"{name}.lua"] for engine in engines.values()]
        if len({output(command) for command in commands}) > 1:
            raise RuntimeError(f"the engines disagree on the result of {name}")
        base, *others = costs[name] = measure(commands, rounds)
        row([name, f"{base.cpu:.2f} s", *(f"{base.cpu / cost.cpu:.2f}" for cost in others)])
    speeds = [[base.cpu / cost.cpu for cost in others] for base, *others in costs.values()]
    row(["geometric mean", "", *(f"{geometric_mean(column):.2f}" for column in zip(*speeds))])

    print("\nPeak memory, as a multiple of lua5.1's\n")
    heading(["Program", *engines])
    for name, (base, *others) in costs.items():
        row([name, f"{base.peak_mib:.1f} MiB", *(f"{cost.peak_mib / base.peak_mib:.2f}" for cost in others)])

    print("\nStart-up, as a multiple of lua5.1's CPU time on an empty script\n")
    heading(["", *engines])
    first, *rest = start_up_times(list(engines.values()), scratch)
    row(["start-up", f"{first * 1000:.2f} ms", *(f"{time / first:.2f}" for time in rest)])
    if engines != ENGINES:
        return []
    start_ups = {name: time / first for name, time in zip(list(engines)[1:], rest)}
    return goals(dict(zip(engines, zip(*costs.values()))), start_ups)


def goals(costs: dict[str, tuple[Cost, ...]], start_ups: dict[str, float]) -> list[Goal]:
    """`costs` has each engine's for all programs."""

    def speeds(ours: str, theirs: str) -> list[float]:
        return [other.cpu / own.cpu for own, other in zip(costs[ours], costs[theirs])]

    def peaks(ours: str) -> list[tuple[float, float]]:
        return [(own.peak_mib, other.peak_mib) for own, other in zip(costs[ours], costs[BASELINE])]

    plain, jit = "reggie --no-jit", "reggie"
    return [
        Goal(f"`{plain}`, times as fast as lua5.1", geometric_mean(speeds(plain, BASELINE)), "at least", 1.3),
        Goal(f"`{plain}`, its worst program", min(speeds(plain, BASELINE)), "at least", 0.8),
        Goal(f"`{plain}`, worst memory against lua5.1", max(a / b for a, b in peaks(plain)), "at most", 1.5),
        Goal(f"`{jit}`, times as fast as lua5.1", geometric_mean(speeds(jit, BASELINE)), "at least", 3.5),
        Goal(f"`{jit}`, times as fast as `luajit -joff`", geometric_mean(speeds(jit, "luajit -joff")), "at least", 1),
        Goal(f"`{jit}`, its worst program against `--no-jit`", min(speeds(jit, plain)), "at least", 0.9),
        Goal(f"`{jit}`, most MiB above 1.5 times lua5.1", max(a - 1.5 * b for a, b in peaks(jit)), "at most", 30),
        Goal(f"`{jit}`, start-up time against lua5.1", start_ups[jit], "at most", 2),
    ]


def chosen(variable: str, everything: list[str]) -> list[str]:
    return os.environ[variable].split(",") if variable in os.environ else everything


def start_up_times(engines: list[Command], scratch: Path) -> list[float]:
    """The mean CPU time of each engine on an empty script. The wrappers of `measure` would outweigh it."""
    script = scratch / "empty.lua"
    script.write_text("")

    def once(engine: Command) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([*engine, script], check=True, timeout=10)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    runs = [[once(engine) for engine in engines] for _ in range(STARTS)]
    return [sum(times) / STARTS for times in zip(*runs)]


def heading(titles: list[str]) -> None:
    row(titles)
    row(["---"] * len(titles))


def row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
