"""Times `lasm check` on one function of 10,000, 100,000 and 1,000,000 blocks, in shapes that strain its dataflow."""

from collections.abc import Callable, Iterator
from pathlib import Path

from scripts.harness import LASM, measure, output

PEER_PARTS = ["luau"]
SIZES = [10_000, 100_000, 1_000_000]
REGISTERS = 250


def diamonds(blocks: int) -> Iterator[str]:
    for n in range(blocks // 2):
        yield f"JUMPIF R0, b{n}; LOADK R{n % REGISTERS}, 'x'; b{n}:"


def backwards(blocks: int) -> Iterator[str]:
    """Each block is before the one that leads to it."""
    yield f"JUMPX b{blocks}; b0: RETURN R0, 0;"
    for n in range(1, blocks + 1):
        yield f"b{n}: LOADK R{n % REGISTERS}, 'x'; JUMP b{n - 1};"


def back_edges(blocks: int) -> Iterator[str]:
    """Jumps from all over the function to its head, of which many bring news."""
    yield "top:"
    for n in range(blocks // 2):
        yield f"JUMPIF R0, b{n}; LOADK R{n * 2 * REGISTERS // blocks}, 'x'; JUMPX top; b{n}:"


def ripple(blocks: int) -> Iterator[str]:
    """The worst case: each round of one great loop changes what one more register may hold."""
    yield "top:"
    yield from (f"MOVE R{n}, R{n + 1};" for n in range(REGISTERS - 1))
    yield from (f"JUMPIF R0, b{n}; b{n}:" for n in range(blocks))
    yield f"LOADK R{REGISTERS - 1}, 'x'; JUMPX top;"


def assemble(shape: Callable[[int], Iterator[str]], blocks: int, scratch: Path) -> Path:
    start = [f"LOADN R{n}, 0;" for n in range(REGISTERS)]
    source = ['@![allow("unreachable-code")]', "function main()", *start, *shape(blocks), "RETURN R0, 0;", "end"]
    chunk = scratch / f"{shape.__name__}-{blocks}.luauc"
    output([LASM, "asm", "--no-verify", "-", "-o", chunk], "\n".join(source).encode())
    return chunk


def main(scratch: Path) -> None:
    print(f"| Shape | {' | '.join(f'{size:,} blocks' for size in SIZES)} |\n|---{'|---' * len(SIZES)}|")
    for shape in (diamonds, backwards, back_edges, ripple):
        costs = measure([[LASM, "check", assemble(shape, size, scratch)] for size in SIZES], rounds=2)
        print(f"| {shape.__name__} | {' | '.join(f'{cost.cpu:.3f} s' for cost in costs)} |", flush=True)
