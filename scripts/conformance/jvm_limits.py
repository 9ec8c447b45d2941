"""Goes past each limit of the JVM tools."""

import os
import struct
from collections.abc import Callable
from pathlib import Path

from scripts.conformance._jvm_sources import in_class, in_method, numbered
from scripts.conformance._limits import Excess, check_refusals
from scripts.harness import LASM, Tally, output

PEER_PARTS: list[str] = []
MIB = 1 << 20
ASM, DIS, CHECK = [LASM, "asm", "-o", "out.jar"], [LASM, "dis"], [LASM, "check"]
FRAMES, DOT = [*ASM, "--frames"], [LASM, "graph", "--format", "dot"]


def assembled(text: str, path: Path) -> None:
    output([LASM, "asm", "-o", path, "-"], text.encode())


def with_zeros(count: int) -> Callable[[Path], None]:
    """Makes a sparse class file that ends in an attribute of `count` zeros."""

    def make(path: Path) -> None:
        assembled(in_class(".attribute Zeros b''"), path)
        head = path.read_bytes()[:-4] + struct.pack(">I", count)
        path.write_bytes(head)
        os.truncate(path, len(head) + count)

    return make


def arrays(depth: int) -> str:
    return in_class(".annotationdefault " + "array\n" * depth + "int 1" + "\n.end array" * depth)


def dynamics(depth: int, arguments: int) -> str:
    """A class that loads a constant whose every argument is the next constant, down to slot 999."""
    link = ".const [c{0}] = Dynamic invokeStatic Method A b ()I " + "[c{1}] " * arguments + ": c I"
    return in_class(in_method("ldc [c0]") + numbered(link, depth) + f".const [c{depth}] = [999]\n.const [999] = Int 1")


def superclasses(count: int) -> str:
    """A method in which the classes at the foot of a long chain meet."""
    meeting = "aconst_null\ncheckcast C0\niload_0\nifeq La\ncheckcast C1\nLa: pop"
    chain = numbered(".class C{0}\n.super C{1}\n.end class", count)
    return in_class(in_method(meeting)) + chain + in_class("", f"C{count}")


def main(tally: Tally, scratch: Path) -> None:
    huge_table = ".bootstrap [bs:65534] = Bootstrap [1] " + "[1] " * 65535 + ":"
    handlers = numbered(".catch [0] from L{0} to Lend using Lend\nL{0}: nop", 2100) + "Lend:"
    wide_frames = "iconst_0\nistore 65000\n" + numbered("goto L{0}\nL{0}:", 300)
    long_call = ".const [m] = Method A " + "m" * 60000 + " ()V\n" + in_method("invokestatic [m]\n" * 5000)
    nested_handles = in_class(".constantvalue " + "MethodHandle getField " * 300 + "Int 1")
    excesses = [
        Excess("read.class", with_zeros(256 * MIB), DIS, "larger than the limit of 256 MiB"),
        Excess("written.j", lambda _: in_class(huge_table), ASM, "larger than the limit of 256 MiB"),
        Excess("growth.j", lambda _: in_class(".const [65534] = Int 1") * 50000, FRAMES, "size plus 64 MiB"),
        Excess("text.class", with_zeros(255 * MIB), DIS, "longer than the limit of 256 MiB"),
        Excess("outline.j", lambda _: dynamics(12, 12), DOT, "longer than the limit of 7 MiB"),
        Excess("resolved.j", lambda _: dynamics(16, 1), [LASM, "diff", "empty.j"], "[999] :"),
        Excess("blocks.j", lambda _: arrays(100000), ASM, "blocks nest deeper than the limit of 256"),
        Excess("constants.j", lambda _: nested_handles, ASM, "constants nest deeper than the limit of 256"),
        Excess("values.class", lambda path: assembled(arrays(101), path), DIS, "the limit of 100", status=0),
        Excess("edges.j", lambda _: in_class(in_method(handlers)), CHECK, "more edges than the limit of 2097152"),
        Excess("types.j", lambda _: in_class(in_method(wide_frames)), FRAMES, "the limit of 16777216 types"),
        Excess("steps.j", lambda _: in_class(long_call), CHECK, "the limit of 268435456 steps"),
        Excess("chain.j", lambda _: superclasses(1001), FRAMES, "pass the limit of 1000"),
        Excess("quoted.j", lambda _: in_class(in_method("a" * 201)), ASM, "`" + "a" * 200 + "...`"),
    ]
    (scratch / "empty.j").write_text(in_class(""))
    check_refusals(excesses, tally, scratch)
