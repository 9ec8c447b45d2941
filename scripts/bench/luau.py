"""Times the Luau commands on the corpus ten times over as one program, compiled for version 9."""

from pathlib import Path

from scripts.bench._goals import Goal
from scripts.harness import LASM, PEERS, Command, measure, output, peer

PEER_PARTS = ["luau", "luau-corpus", "rust"]

#: Our command, its peer, and the goals for the ratios of their speed and of their memory.
COMPARISONS = [
    ("lasm asm", "luauc-r745", 1.5, 1),
    ("lasm dis", "ruau dis", 2, 1),
    ("lasm check", "ruau check", 0.5, None),
    ("lasm convert", "lasm dis", 1, None),
    ("lasm strip", "lasm dis", 1, None),
]


def commands(source: Path, scratch: Path) -> dict[str, Command]:
    chunk, text = scratch / f"{source.stem}.luauc", scratch / f"{source.stem}.lasm"
    chunk.write_bytes(output([peer("luauc-v9"), source]))
    output([LASM, "dis", chunk, "-o", text])
    print(", ".join(f"{path.name} {path.stat().st_size / 1e6:.1f} MB" for path in (source, chunk, text)))
    return {
        "luauc-r745": [peer("luauc-r745"), source],
        "ruau dis": [peer("ruau"), "dis", chunk],
        "ruau check": [peer("ruau"), "check", chunk],
        "lasm asm": [LASM, "asm", text, "-o", "-"],
        "lasm dis": [LASM, "dis", chunk],
        "lasm check": [LASM, "check", chunk],
        "lasm convert": [LASM, "convert", chunk, "--target-version", "6", "-o", "-"],
        "lasm strip": [LASM, "strip", chunk, "-o", "-"],
    }


def main(scratch: Path) -> list[Goal]:
    named = commands(PEERS / "big.luau", scratch)
    costs = dict(zip(named, measure(list(named.values()), rounds=10)))
    goals = []
    print("| Command | CPU, peak | Compared with | CPU, peak | Times as fast |\n|---|---|---|---|---|")
    for ours, theirs, speed, memory in COMPARISONS:
        cells = [f"`{name}` | {costs[name].cpu:.3f} s, {costs[name].peak_mib:.0f} MiB" for name in (ours, theirs)]
        ratio = costs[theirs].cpu / costs[ours].cpu
        print(f"| {' | '.join(cells)} | {ratio:.2f} |")
        goals.append(Goal(f"`{ours}`, times as fast as `{theirs}`", ratio, "at least", speed))
        if memory:
            share = costs[ours].peak_mib / costs[theirs].peak_mib
            goals.append(Goal(f"`{ours}`, memory against `{theirs}`", share, "at most", memory))
    return goals
