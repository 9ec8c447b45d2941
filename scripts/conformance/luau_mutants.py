"""Every mutant that the verifier accepts runs on Luau's VM without a crash.

MUTANTS sets how many are made (the full run has 100000), and MUTANT_SEED which ones.
"""

import os
import signal
import subprocess
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from scripts.harness import ROOT, Tally, output, peer, run

PEER_PARTS = ["luau"]

COUNT = int(os.environ.get("MUTANTS", 5000))
SEED = int(os.environ.get("MUTANT_SEED", 1))
SETTINGS = [
    ("v1", "-O1"),
    ("v2", "-O2"),
    ("v3", "-O1", "-g2"),
    ("v5", "-O2", "-t1"),
    ("v6", "-O0"),
    ("v9", "-O1", "-g0"),
    ("v12", "-O1", "--coverage=2"),
    ("v14", "-O1", "-g0"),
    ("v14", "-O2", "-g2", "-t1"),
]
FOLDER = Path(__file__).with_name("mutants")
CPU_MILLISECONDS = 50
SANITIZER = [
    "exitcode=99",
    "verify_asan_link_order=0",
    "detect_leaks=0",
    "malloc_context_size=0",
    "symbolize=0",
    "quarantine_size_mb=16",
    "allocator_may_return_null=1",
    "max_allocation_size_mb=64",
]
HARMLESS = {0: "finished", 1: "raised an error", -signal.SIGPROF: "ran out of time"}
ASSERTION = 3
# These are warnings because compilers write such code, and a VM without assertions comes to no harm.
FORETOLD = {"overwritten-list": b"L->top - base", "unprepared-loop": b"LUA_TLIGHTUSERDATA"}


@dataclass(frozen=True)
class Vm:
    name: str
    versions: range
    flags: tuple[str, ...] = ()
    memory_mib: int | None = 1024

    def runs(self, chunks: list[Path], shim: Path) -> Iterator[tuple[Path, list[str | Path], int]]:
        """Each run, plain and sandboxed, of the `chunks` that this VM loads: the chunk, the command, and its status."""
        chunks = [chunk for chunk in chunks if chunk.read_bytes()[0] in self.versions]
        names = b"".join(bytes(chunk) + b"\n" for chunk in chunks)
        settings = [f"LD_PRELOAD={shim}", f"CPU_MILLISECONDS={CPU_MILLISECONDS}", f"ASAN_OPTIONS={':'.join(SANITIZER)}"]
        for sandbox in ([], ["--sandbox"]):
            command = [peer(self.name), *self.flags, *sandbox]
            statuses = output(["env", *settings, *command], names, 60 + len(chunks), self.memory_mib).split()
            for chunk, status in zip(chunks, statuses, strict=True):
                yield chunk, [*command, chunk], int(status)


FLAGS = ("--fflag=LuauFastpcall", "--fflag=LuauIntegerLibrary")
SANITIZED = Vm("luaurun-asan", range(3, 15), FLAGS, memory_mib=None)
# The others have assertions.
VMS = [SANITIZED, Vm("luaurun-r507", range(1, 2)), Vm("luaurun-r541", range(2, 3)), Vm("luaurun-r745", range(3, 15), FLAGS)]


def compile_programs(scratch: Path) -> list[Path]:
    chunks = []
    for source in sorted(FOLDER.glob("*.luau")):
        for version, *options in SETTINGS:
            chunks.append(scratch / "".join([source.stem, "-", version, *options]))
            chunks[-1].write_bytes(output([peer(f"luauc-{version}"), *options, source]))
    return chunks


def check_mutants(tally: Tally, vm: Vm, mutants: list[Path], shim: Path) -> None:
    endings: Counter[str] = Counter()
    for mutant, command, status in vm.runs(mutants, shim):
        ending, said = HARMLESS.get(status), b""
        if not ending:
            said = run(command, seconds=10, memory_mib=vm.memory_mib).stderr[:1000]
        if status == ASSERTION and any(code in mutant.name and text in said for code, text in FORETOLD.items()):
            ending = "met the assertion that their warning foretells"
        endings[ending or "crashed"] += 1
        if not tally.check(bool(ending), f"mutant {mutant.stem} of seed {SEED} on {vm.name}: status {status}"):
            print(said.decode(errors="replace"), mutant.read_bytes().hex(), sep="\n", flush=True)
    counts = ", ".join(f"{count} {ending}" for ending, count in endings.most_common())
    print(f"{endings.total()} runs on {vm.name}: {counts}", flush=True)


def main(tally: Tally, scratch: Path) -> None:
    shim, originals = scratch / "repeat.so", compile_programs(scratch)
    output(["g++", "-std=c++17", "-shared", "-fPIC", FOLDER / "repeat.cpp", "-o", shim, "-ldl"])
    for vm in VMS:
        for chunk, _, status in vm.runs(originals, shim):
            tally.check(status == 0, f"{chunk.name} does not run to its end on {vm.name}: status {status}")

    mutate = ["cargo", "run", "--quiet", "--release", "--locked", "--package=lasm-luau", "--example=mutate", "--"]
    subprocess.run([*mutate, str(SEED), str(COUNT), scratch, *originals], cwd=ROOT, check=True)
    accepted, refused = (sorted((scratch / verdict).iterdir()) for verdict in ("accepted", "refused"))
    print(f"{len(accepted)} of {COUNT} mutants are accepted", flush=True)
    tally.check(len(accepted) > COUNT // 10, "too few mutants are accepted to prove anything")

    harmful = {chunk for chunk, _, status in SANITIZED.runs(refused, shim) if status not in HARMLESS}
    print(f"{len(harmful)} of the first {len(refused)} refused mutants crash {SANITIZED.name} or do not load", flush=True)
    tally.check(bool(harmful), "no refused mutant crashes, so a crash may go unnoticed")
    for vm in VMS:
        check_mutants(tally, vm, accepted, shim)
