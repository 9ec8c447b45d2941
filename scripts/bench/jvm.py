"""Assembling and disassembling java.base, and one huge class, beside Krakatau."""

from pathlib import Path

from scripts.bench._goals import Goal
from scripts.harness import LASM, PEERS, Cost, measure, output, peer

PEER_PARTS = ["rust", "jars"]


def huge_class(size: int) -> str:
    """About `size` bytes of text for one class, in methods of a thousand short instructions."""
    code = "        iload_0\n        ldc 100000\n        iadd\n        istore_0\n" * 250
    code = f"    .code stack 2 locals 1\n{code}        return\n    .end code\n"
    method = f".method static m{{}} : (I)V\n{code}.end method\n"
    methods = "".join(method.format(number) for number in range(size // len(method)))
    return f".class Huge\n.super java/lang/Object\n{methods}.end class\n"


def main(scratch: Path) -> list[Goal]:
    krakatau, jar = peer("krakatau"), PEERS / "jars/java.base.jar"
    texts, joined, huge = scratch / "texts.zip", scratch / "joined.j", scratch / "huge.j"
    huge.write_text(huge_class(100_000_000))
    for text in (texts, joined):
        output([krakatau, "dis", "-o", text, jar])
    jobs: dict[str, list[str | Path]] = {
        "`dis`": ["dis", "-o", scratch / "out.zip", jar],
        "`dis --roundtrip`": ["dis", "-r", "-o", scratch / "out.zip", jar],
        "`asm`": ["asm", "-o", scratch / "out.jar", texts],
        "`asm`, all as one file": ["asm", "-o", scratch / "out.jar", joined],
        "`asm`, one huge class": ["asm", "-o", scratch / "out.jar", huge],
    }
    print(", ".join(f"{path.name} {path.stat().st_size / 1e6:.0f} MB" for path in (joined, huge)))
    print("| Job | `lasm` | Krakatau | Times as fast |\n|---|---|---|---|")
    speeds, peaks = {}, {}
    for name, arguments in jobs.items():
        ours, theirs = measure([[LASM, *arguments], [krakatau, *arguments]], rounds=3)
        speeds[name], peaks[name] = theirs.cpu / ours.cpu, ours.peak_mib
        print(f"| {name} | {cell(ours)} | {cell(theirs)} | {speeds[name]:.1f} |", flush=True)
    alone = {"`asm --frames`": ["asm", "--frames", "-o", scratch / "out.jar", texts], "`check`": ["check", jar]}
    for name, cost in zip(alone, measure([[LASM, *arguments] for arguments in alone.values()], rounds=3)):
        print(f"| {name} | {cell(cost)} | | |")

    share = max(peak * 2**20 / path.stat().st_size for peak, path in zip(list(peaks.values())[-2:], (joined, huge)))
    return [
        Goal("JVM `asm`, times as fast as Krakatau", speeds["`asm`"], "at least", 4),
        Goal("JVM `dis`, times as fast as Krakatau", speeds["`dis`"], "at least", 1.5),
        Goal("JVM `asm` and `dis`, MiB for an archive", max(peaks["`asm`"], peaks["`dis`"]), "at most", 100),
        Goal("JVM `asm`, memory against one file of 100 MB", share, "at most", 2),
    ]


def cell(cost: Cost) -> str:
    return f"{cost.cpu:.2f} s, {cost.peak_mib:.0f} MiB"
