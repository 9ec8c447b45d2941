"""Goes past each limit of graph and diff."""

from pathlib import Path

from scripts.conformance._jvm_sources import in_class, in_method, numbered
from scripts.conformance._limits import Excess, check_refusals
from scripts.harness import LASM, Tally

PEER_PARTS: list[str] = []
GRAPH = [LASM, "graph"]


def method(lines: str, name: str = "m") -> str:
    return in_class(in_method(lines, name))


def shared_string(functions: int) -> str:
    """LASM whose functions all load one string of 1 MiB."""
    loads = numbered("function f{0}() LOADK R0, text; RETURN R0, 1; end", functions)
    return f'let text = "{"a" * (1 << 20)}";\n{loads}function main() RETURN R0, 0; end\n'


def main(tally: Tally, scratch: Path) -> None:
    (scratch / "empty.lasm").write_text("function main() RETURN R0, 0; end\n")
    handlers = numbered(".catch [0] from L0 to L{1} using L{0}\nL{0}: nop", 210) + "L210:"
    long_name = "m" * 1001
    excesses = [
        Excess("blocks.j", lambda _: method("return\n" * 5000), GRAPH, "the limit for SVG is 5000"),
        Excess("edges.j", lambda _: method(handlers), GRAPH, "the limit for SVG is 20000"),
        Excess("instruction.j", lambda _: method(f"ldc '{'a' * 500}'"), [*GRAPH, "--format", "dot"], "a…", status=0),
        Excess("heading.j", lambda _: method("", long_name), GRAPH, f"A.{'m' * 298}…", status=0),
        Excess("name.j", lambda _: method("", long_name), [*GRAPH, "-f", long_name], "no function is called"),
        Excess("text.lasm", lambda _: shared_string(3000), [LASM, "diff", "empty.lasm"], "64 MiB plus 128 times"),
    ]
    check_refusals(excesses, tally, scratch)
