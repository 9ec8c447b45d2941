"""What ten times the input costs when it all goes into one feature of LASM or of a chunk."""

from collections.abc import Callable
from pathlib import Path

from scripts.harness import LASM, Command, measure, output

PEER_PARTS: list[str] = []
SIZE = 10_000
ALLOW = '@![allow("unpinned-index")]'
LAST = '@![userdata("last")]'
DEEP = """macro deep!(depth, n)
    if depth > 0 then deep! depth - 1, n; else for i = 1, n do CALL R0, 0, 0; end end
end"""


def each(count: int, template: str, separator: str = "\n") -> str:
    """`template` for each number below `count`, which takes the place of `$`."""
    return separator.join(template.replace("$", str(n)) for n in range(count))


def in_main(body: str, before: str = "") -> str:
    return f"{before}\nfunction main()\nLOADNIL R0;\n{body}\nRETURN R0, 0;\nend\n"


def large_table(count: int, slot: int) -> str:
    return f"const K{count + slot} = {{{each(count, '[$] = _', ', ')}}};"


SHAPES: dict[str, Callable[[int], str]] = {
    "functions of one name": lambda n: in_main("", each(n, '@[name("f")] function f$() RETURN R0, 0; end')),
    "macros": lambda n: in_main(each(n, "m$!;"), each(n, "macro m$!() NOP; end")),
    "labels": lambda n: in_main(each(n, "JUMPIF R0, l$;") + each(n, "l$: NOP;")),
    "constants": lambda n: in_main(each(n, 'LOADK R0, $.5; LOADK R0, "s$";')),
    "one line": lambda n: in_main(each(n, "let a$ = $; --[[ c ]] LOADK R0, a$;", " ")),
    "comments": lambda n: in_main(each(n, "NOP;  -- $\n      -- more")),
    "one expression": lambda n: in_main(f"LOADK R0, {each(n, '$', ' + ')}; LOADK R0, {each(n, '$', ' .. ')};"),
    "hidden names": lambda n: in_main("a:\n" + each(n, "CALL R0, 0, 1; let a = $; JUMPIF R0, a;")),
    "late pins": lambda n: in_main(each(n, "const c$ = 'c$'; let i$ = c$ + 0;") + each(n, "const K$ = $;")),
    "pinned strings": lambda n: in_main("", each(n, 'string S$ = "same";')),
    "open scopes": lambda n: in_main(each(n, '@[local(R0, "a$"), type(R1, "nil")] NOP;') + each(n, "@[end_local(R0)]")),
    "userdata names": lambda n: in_main(each(n, '@[type(R0, "last")]'), each(n, '@![userdata("u$", 1)]') + LAST),
    "allowed warnings": lambda n: in_main(f"@[allow('unwritten-register')] deep! {n // 11}, {n};", DEEP),
    "one long key": lambda n: in_main(f'const t = {{["{"key " * n}"] = true}};' + each(n, "DUPTABLE R0, t;")),
    "a table as every key": lambda n: in_main(large_table(n, 0) + f"const _ = {{{each(n, f'[K{n}] = $', ', ')}}};"),
}


def commands(source: Path) -> list[Command]:
    chunk = source.with_suffix(".luauc")
    output([LASM, "asm", source, "-o", chunk])
    return [
        [LASM, "asm", source, "-o", "-"],
        ["sh", "-c", '"$0" fmt - <"$1"', LASM, source],
        [LASM, "dis", chunk],
        ["sh", "-c", '"$0" check "$1" 2>&1', LASM, chunk],
        [LASM, "convert", chunk, "--target-version", "3", "-o", "-"],
    ]


def main(scratch: Path) -> None:
    print("| Shape | `asm` | `fmt` | `dis` | `check` | `convert` |\n|---|---|---|---|---|---|")
    small, large = scratch / "small.lasm", scratch / "large.lasm"
    for name, shape in SHAPES.items():
        small.write_text(ALLOW + shape(SIZE))
        large.write_text(ALLOW + shape(10 * SIZE))
        pairs = (measure(pair, rounds=2) for pair in zip(commands(small), commands(large)))
        cells = (f"{after.cpu:.2f} s, ×{after.cpu / before.cpu:.1f}" for before, after in pairs)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
