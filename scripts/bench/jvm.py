"""Assembling and disassembling java.base, and one huge class, beside Krakatau."""

from pathlib import Path

from scripts.harness import LASM, PEERS, measure, output, peer

PEER_PARTS = ["rust", "jars"]


def huge_class(size: int) -> str:
    """About `size` bytes of text for one class, in methods of a thousand short instructions."""
    code = "        iload_0\n        ldc 100000\n        iadd\n        istore_0\n" * 250
    code = f"    .code stack 2 locals 1\n{code}        return\n    .end code\n"
    method = f".method static m{{}} : (I)V\n{code}.end method\n"
    methods = "".join(method.format(number) for number in range(size // len(method)))
    return f".class Huge\n.super java/lang/Object\n{methods}.end class\n"


def main(scratch: Path) -> None:
    krakatau, jar = peer("krakatau"), PEERS / "jars/java.base.jar"
    texts, joined, huge = scratch / "texts.zip", scratch / "joined.j", scratch / "huge.j"
    huge.write_text(huge_class(100_000_000))
    for text in (texts, joined):
        output([krakatau, "dis", "-o", text, jar])
    jobs: dict[str, list[str | Path]] = {
        "dis, archive to archive": ["dis", "-o", scratch / "out.zip", jar],
        "dis --roundtrip": ["dis", "-r", "-o", scratch / "out.zip", jar],
        "asm, archive to archive": ["asm", "-o", scratch / "out.jar", texts],
        f"asm, one file of {joined.stat().st_size / 1e6:.0f} MB": ["asm", "-o", scratch / "out.jar", joined],
        f"asm, one class of {huge.stat().st_size / 1e6:.0f} MB": ["asm", "-o", scratch / "out.jar", huge],
    }
    print(f"{'':28}{'lasm':>30}{'Krakatau':>22}  ratio")
    for name, arguments in jobs.items():
        ours, theirs = measure([[LASM, *arguments], [krakatau, *arguments]])
        print(
            f"{name:28}{ours.cpu:6.2f} s, {ours.wall:.2f} wall {ours.peak_mib:5.0f} MiB"
            f"{theirs.cpu:10.2f} s {theirs.peak_mib:5.0f} MiB  {theirs.cpu / ours.cpu:5.1f}"
        )
    ours_alone = {"asm --frames": ["asm", "--frames", "-o", scratch / "out.jar", texts], "check": ["check", jar]}
    for name, cost in zip(ours_alone, measure([[LASM, *arguments] for arguments in ours_alone.values()])):
        print(f"{name:28}{cost.cpu:6.2f} s, {cost.wall:.2f} wall {cost.peak_mib:5.0f} MiB")
