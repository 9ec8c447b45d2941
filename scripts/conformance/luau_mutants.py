"""Every mutant that the verifier accepts runs on Luau's VM without a crash.

MUTANTS sets how many are made (the full run has 100000), and MUTANT_SEED which ones.
"""

import os
import signal
import subprocess
from collections import Counter
from pathlib import Path

from scripts.harness import ROOT, Tally, output, peer

PEER_PARTS = ["luau"]

COUNT = int(os.environ.get("MUTANTS", 3000))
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
CPU_SECONDS = 0.1
MEMORY_MIB = 512
# The sanitized VM does not load the first two versions. Those go to VMs of their time, which have assertions.
OLD_VMS = {1: "luaurun-r507", 2: "luaurun-r541"}
SANITIZER = "exitcode=99:detect_leaks=0:symbolize=0:allocator_may_return_null=1:max_allocation_size_mb=64"
ASSERTION = 3
HARMLESS = {0: "finished", 1: "raised an error", -signal.SIGPROF: "ran out of time"}


def run(chunk: Path, sandbox: bool) -> tuple[int, str]:
    """The exit status of a VM that runs `chunk`, and the start of what it has to say."""
    old_vm = OLD_VMS.get(chunk.read_bytes()[0])
    vm = [peer("luaurun-asan"), "--fflag=LuauFastpcall", "--fflag=LuauIntegerLibrary"]
    done = subprocess.run(
        [*(["prlimit", f"--as={MEMORY_MIB << 20}", peer(old_vm)] if old_vm else vm), *["--sandbox"] * sandbox, chunk],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env={**os.environ, "ASAN_OPTIONS": f"{SANITIZER}:soft_rss_limit_mb={MEMORY_MIB}"},
        # Unlike `timeout`, this timer counts processor time, so that a busy machine cuts no run short.
        preexec_fn=lambda: signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS),
        check=False,
    )
    said = done.stderr[:400].decode(errors="replace")
    # A report that the timer cuts short is still a report.
    return 99 if "ERROR: AddressSanitizer" in said else done.returncode, said


def compile_programs(tally: Tally, scratch: Path) -> list[Path]:
    chunks = []
    for source in sorted(Path(__file__).with_name("programs").glob("*.luau")):
        for version, *options in SETTINGS:
            chunk = scratch / "".join([source.stem, "-", version, *options])
            chunk.write_bytes(output([peer(f"luauc-{version}"), *options, source]))
            tally.check(all(run(chunk, sandbox)[0] == 0 for sandbox in (False, True)), f"{chunk.name} runs to its end")
            chunks.append(chunk)
    return chunks


def main(tally: Tally, scratch: Path) -> None:
    mutate = ["cargo", "run", "--quiet", "--release", "--locked", "--package=lasm-luau", "--example=mutate", "--"]
    subprocess.run([*mutate, str(SEED), str(COUNT), scratch, *compile_programs(tally, scratch)], cwd=ROOT, check=True)

    accepted = sorted((scratch / "accepted").iterdir())
    print(f"{len(accepted)} of {COUNT} mutants are accepted", flush=True)
    tally.check(len(accepted) > COUNT // 10, "enough mutants are accepted to prove something")
    endings: Counter[str] = Counter()
    for mutant in accepted:
        for sandbox in (False, True):
            status, said = run(mutant, sandbox)
            if status == ASSERTION and "overwritten-list" in mutant.name and "L->top - base" in said:
                # Compilers write such code too, so it is only a warning. Without assertions it is harmless.
                endings["stopped at an assertion that their warning foretells"] += 1
                continue
            endings[HARMLESS.get(status, "crashed")] += 1
            what = f"mutant {mutant.stem} of seed {SEED}, {sandbox=}: status {status}\n{said}"
            tally.check(status in HARMLESS, what if status in HARMLESS else f"{what}\n{mutant.read_bytes().hex()}")
    print(f"of their runs, {', '.join(f'{count} {ending}' for ending, count in endings.most_common())}")

    refused = list((scratch / "refused").iterdir())
    crashes = sum(run(mutant, sandbox=True)[0] not in HARMLESS for mutant in refused)
    print(f"{crashes} of the first {len(refused)} refused mutants crash the VM or do not load")
    tally.check(crashes > 0, "a crash is noticed when there is one")
