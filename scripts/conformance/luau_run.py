"""Holds the embedded compiler and VM to the stock ones."""

import re
from pathlib import Path

from scripts.conformance._luau import CORPUS, modules
from scripts.harness import LASM, Tally, output, peer, run

PEER_PARTS = ["luau", "luau-corpus"]
PROGRAMS = Path(__file__).with_name("run")
SETTINGS = [[], ["-O0", "-g0"], ["-O2", "-g2", "-t1"], ["--coverage=2"]]


def check_compiler(tally: Tally, scratch: Path) -> None:
    sources = modules()
    for index, setting in enumerate(SETTINGS):
        out = scratch / f"compiled-{index}"
        output([LASM, "compile", *setting, CORPUS, "-o", out])
        for module in sources:
            ours = (out / module.relative_to(CORPUS)).with_suffix(".luauc").read_bytes()
            tally.check(ours == output([peer("luauc-r745"), *setting, module]), f"{module} with {setting}")
    print(f"{len(sources)} modules compiled as by the stock compiler, at {len(SETTINGS)} settings")


def check_vm(tally: Tally, scratch: Path) -> None:
    """Programs with the features of the newer versions, which the stock VM runs only with the right flags."""
    chunk = scratch / "chunk"
    for program in sorted(PROGRAMS.glob("*.luau")):
        for version in map(int, re.findall(r"\d+", program.read_text().partition("\n")[0])):
            chunk.write_bytes(output([peer(f"luauc-v{version}"), program]))
            flags = ["LuauIntegerLibrary", "DebugLuauUserDefinedClassesRuntime", *["LuauFastpcall"] * (version == 14)]
            vm = peer("luaurun-r724" if version == 10 else "luaurun-r745")
            expected = output([vm, "--sandbox", *(f"--fflag={flag}" for flag in flags), chunk])
            for mode in [[], ["--native"], ["--no-sandbox"]]:
                done = run([LASM, "run", *mode, chunk.name], cwd=scratch)
                what = f"{program.name}, version {version}, {mode}: {done.stdout!r} {done.stderr[:300]!r}"
                tally.check((done.returncode, done.stdout) == (0, expected), what)


def main(tally: Tally, scratch: Path) -> None:
    check_compiler(tally, scratch)
    check_vm(tally, scratch)
