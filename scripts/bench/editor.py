"""How long an editor waits for `lasm lsp` on files of 10,000 lines, beside a run of `lasm check` on the same file."""

import resource
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from scripts.bench._goals import Goal
from scripts.conformance._lsp import editing
from scripts.conformance._luau import Setting, compiled_corpus
from scripts.harness import LASM, measure, output

PEER_PARTS = ["luau", "luau-corpus"]
LINES = 10_000
ROUNDS = 41

MACRO = """\
macro show!(value: register, into: register)
    GETIMPORT into, _G.print;
    MOVE into + 1, value;
    CALL into, 1, 0;
end
"""
FUNCTION = """
-- Adds up the numbers to a limit.
function P_sum_{n}(limit: number)
    let total = R1;
    LOADN total, {n};
    MOVE R2, limit;
    for i = 3, 4 do
        LOADN R0 + i, 1;
    end
    FORNPREP R2, done;
again:
    ADD total, total, R4;               -- the index
    show! total, R5;
    FORNLOOP R2, again;
done:
    LOADK R2, "sum " .. {n};
    RETURN total, 2;
end
"""


def with_macros() -> str:
    functions = "".join(FUNCTION.format(n=n) for n in range(LINES // FUNCTION.count("\n") + 1))
    return f"{MACRO}{functions}\nfunction main()\n    RETURN R0, 0;\nend\n"


def disassembled() -> str:
    """The shortest disassembly of a module of the corpus that is long enough."""
    chunks = sorted(compiled_corpus(Setting("v6", ("-O1", "-g1"))).iterdir(), key=lambda path: path.stat().st_size)
    texts = (output([LASM, "dis", chunk]).decode() for chunk in chunks[-20:])
    return min((text for text in texts if text.count("\n") >= LINES), key=len)


def milliseconds(action: Callable[[], object]) -> float:
    """The median time on the clock, since that is what the user waits."""

    def once() -> float:
        start = time.perf_counter()
        action()
        return 1000 * (time.perf_counter() - start)

    return median(once() for _ in range(ROUNDS))


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return 1000 * (usage.ru_utime + usage.ru_stime)


def keystrokes(path: Path, line: int) -> tuple[float, float]:
    """The wait for diagnostics after one, and the server's CPU time for each, its start included."""
    before = children_cpu()
    with editing(path) as client:
        # Sound code is the slow case, since only that goes on to the verifier.
        if any(found["severity"] == 1 for found in client.change(path.read_text())):
            raise RuntimeError(f"{path.name} does not assemble")
        wait = milliseconds(lambda: client.change(" ", line))
    return wait, (children_cpu() - before) / (ROUNDS + 1)


def report(name: str, text: str, path: Path) -> Goal:
    path.write_text(text)
    lines = text.splitlines()
    jumps = [index for index, line in enumerate(lines) if line.startswith(("    FORN", "    JUMP "))]
    jump = jumps[len(jumps) // 2]
    wait, cpu = keystrokes(path, jump)
    check = 1000 * measure([[LASM, "check", path]])[0].cpu
    print(f"{name}, {len(lines):,} lines: diagnostics after {wait:.1f} ms")
    print(f"  {cpu:.1f} ms of CPU, which is {cpu / check:.2f} of a run of lasm check")
    with editing(path) as client:
        client.change(text)
        for method in ["hover", "completion", "references", "semanticTokens/full", "formatting"]:
            print(f"  {method}: {milliseconds(partial(client.ask, method, jump, len(lines[jump]) - 2)):.1f} ms")
    return Goal(f"`lasm lsp`, milliseconds to diagnostics, {name}", wait, "at most", 50)


def main(scratch: Path) -> list[Goal]:
    return [
        report("macros and loops", with_macros(), scratch / "macros.lasm"),
        report("disassembly", disassembled(), scratch / "disassembly.lasm"),
    ]
