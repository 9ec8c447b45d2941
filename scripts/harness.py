"""What the conformance runs and the benchmarks share: where the tools are, and running them under caps."""

import importlib
import os
import pkgutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent.parent
PEERS = Path(os.environ.get("PEERS", Path.home() / ".cache/lasm-peers"))
PROGRAMS = Path(os.environ.get("LASM_PROGRAMS", ROOT / "target/release"))
LASM = PROGRAMS / "lasm"
REGGIE = PROGRAMS / "reggie"

Command = Sequence[str | Path]


def peer(name: str) -> Path:
    """The reference program `name`, which `peers/get` builds."""
    return PEERS / "bin" / name


def capped(command: Command, seconds: float, memory_mib: int | None) -> list[str | Path]:
    """`command` under a time cap (status 124) and an address space cap. Sanitizers and JVMs cap their own memory."""
    memory = ["prlimit", f"--as={memory_mib << 20}"] if memory_mib else []
    return ["timeout", "--kill-after=5", str(seconds), *memory, *command]


def run(
    command: Command, stdin: bytes = b"", seconds: float = 300, memory_mib: int | None = 4096, cwd: Path | None = None
) -> subprocess.CompletedProcess[bytes]:
    """Runs `command` under caps and collects its output."""
    return subprocess.run(capped(command, seconds, memory_mib), input=stdin, capture_output=True, cwd=cwd, check=False)


def output(command: Command, stdin: bytes = b"", seconds: float = 300, memory_mib: int | None = 4096) -> bytes:
    """The standard output of `command`, which must succeed."""
    done = run(command, stdin, seconds, memory_mib)
    if done.returncode:
        words = " ".join(map(str, command))
        raise RuntimeError(f"{words}: status {done.returncode}\n{done.stderr.decode(errors='replace')[:2000]}")
    return done.stdout


@dataclass
class Tally:
    """Counts checks, and prints each one that fails."""

    passed: int = 0
    failed: int = 0

    def check(self, ok: bool, what: str) -> bool:
        if ok:
            self.passed += 1
        else:
            self.failed += 1
            print(f"FAILED: {what}", flush=True)
        return ok

    def conclude(self) -> int:
        """Prints the counts, and gives the exit status. A run that checked nothing has failed."""
        print(f"{self.passed} passed, {self.failed} failed")
        return int(bool(self.failed or not self.passed))


@dataclass(frozen=True)
class Cost:
    """What one run of a program took."""

    cpu: float
    peak_mib: float


def measure(commands: Sequence[Command], rounds: int = 5, cwd: Path | None = None, status: int = 0) -> list[Cost]:
    """The cheapest of `rounds` runs of each command, which must end with `status`.

    They take turns, so that all meet the same machine.
    """

    def once(command: Command) -> Cost:
        # GNU time reads the peak, since a child of this process would start with Python's own.
        with tempfile.NamedTemporaryFile("r") as report:
            timed = capped(["time", "-q", "-f", "%M", "-o", report.name, *command], 600, 8192)
            process = subprocess.Popen(timed, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, cwd=cwd)
            _, ending, usage = os.wait4(process.pid, 0)
            if os.waitstatus_to_exitcode(ending) != status:
                raise RuntimeError(f"{' '.join(map(str, command))} failed")
            peak_kib = int(report.read())
        return Cost(usage.ru_utime + usage.ru_stime, peak_kib / 1024)

    runs = [[once(command) for command in commands] for _ in range(rounds)]
    return [min(costs, key=lambda cost: cost.cpu) for costs in zip(*runs)]


def chosen_suites(package: str) -> Iterator[tuple[ModuleType, Path]]:
    """The modules of `package` that the command line names, or all, each with its peers and a scratch folder."""
    folder = importlib.import_module(package).__path__
    known = [module.name for module in pkgutil.iter_modules(folder) if not module.name.startswith("_")]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"unknown: {' '.join(sorted(unknown))}; choose from {' '.join(known)}")
    if "LASM_PROGRAMS" not in os.environ:
        subprocess.run(["cargo", "build", "--quiet", "--release", "--locked"], cwd=ROOT, check=True)
    for name in sys.argv[1:] or known:
        suite = importlib.import_module(f"{package}.{name}")
        if suite.PEER_PARTS:
            subprocess.run([ROOT / "peers/get", *suite.PEER_PARTS], check=True)
        print(f"== {name}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            yield suite, Path(scratch)
