"""Goes past the limits on LASM, Luau chunks, verifying and running them, and the language server."""

from collections.abc import Callable
from pathlib import Path

from scripts.conformance._limits import MEMORY_MIB, SECONDS, Excess, check_refusals
from scripts.conformance._lsp import editing
from scripts.harness import LASM, Command, Tally, output, run

PEER_PARTS: list[str] = []
ASM: Command = [LASM, "asm", "-o", "-"]
CHECK: Command = [LASM, "check"]
RUN: Command = [LASM, "run"]

Content = Callable[[Path], str | bytes | None]


def in_main(body: str, before: str = "") -> str:
    return f"{before}\nfunction main()\n{body}\nRETURN R0, 0;\nend\n"


def text(source: str) -> Content:
    return lambda _: source


def chunk(source: str) -> Content:
    return lambda _: output([*ASM, "--no-verify", "-"], source.encode())


def refused(name: str, body: str, message: str, before: str = "") -> Excess:
    return Excess(f"{name}.lasm", text(in_main(body, before)), ASM, message)


def includes(path: Path) -> str:
    for index in range(10_001):
        path.with_name(f"part{index}.lasm").touch()
    return in_main("", "".join(f'@![include("part{index}.lasm")]\n' for index in range(10_001)))


def recursion(step: str, last: str = "LOADK R0, v;") -> str:
    """A macro `m! v, n` that takes `step` of `v` for `n` rounds."""
    return f"macro m!(v, n) if n > 0 then m! {step}, n - 1; else {last} end end"


def assembler() -> list[Excess]:
    steps = "limit of 150000000 steps"
    endless = {
        "instructions": "NOP;",
        "labels": "_a: _b: _c:",
        "constants": "const _ = i;",
        "strings": 'const _ = "text " .. i;',
        "tables": "let t = {i, i, i};",
        "locals": '@[local(R0, "a")]',
        "calls": "nothing!;",
        "mistakes": "LOADN R0, missing;",
    }
    return [
        refused("expressions", "LOADK R0, " + "(" * 1_000_000, "limit of 200 levels"),
        refused("blocks", "do " * 1_000_000, "limit of 200 levels"),
        refused("tables", "m! 1, 9000;", "limit of 400", recursion("{v}")),
        refused("names", "", "limit of 400", "".join(f"let a{n} = a{n + 1};\n" for n in range(1000))),
        refused("macros", "m!;", "limit of 10000", "macro m!() m!; m!; end"),
        *(
            refused(f"endless-{name}", f"for i = 1, 1 / 0 do {body} end", steps, "macro nothing!() end")
            for name, body in endless.items()
        ),
        refused("string", 'm! "x", 90;', "limit of 67108864 bytes", recursion("v .. v")),
        refused("pin", "const K4000000000 = 1;", "limit of 1048576 slots"),
        Excess("includes.lasm", includes, ASM, "limit of 10000 files"),
        refused("chain", "m! 1, 100;", "95 more calls are left out", recursion("v", "JUMP v;")),
    ]


def chunk_format() -> list[Excess]:
    parameters = ", ".join(f"p{n}" for n in range(256))
    children = "".join(f"function f{n}() RETURN R0, 0; end\n" for n in range(32_769))
    return [
        refused("registers", "CALL R254, 9, 0;", "beyond R254"),
        refused("parameters", "", "at most 255 parameters", f"function f({parameters}) end"),
        refused("upvalues", "GETUPVAL R0, U255;", "from U0 to U254"),
        refused("children", "".join(f"NEWCLOSURE R0, f{n};" for n in range(32_769)), "at most 32768 others", children),
        refused("jump", "JUMP far; for i = 1, 2 ^ 20 do " + "NEWTABLE R0;" * 4 + "end NOP; far:", "JUMPX reaches"),
        refused("narrow", "for i = 1, 257 do ADDK R0, R0, i; end", "only reaches slot 255"),
        refused("import", 'for i = 1, 1025 do GETIMPORT R0, import("g" .. i); end', "only reaches slot 1023"),
        refused("template", "for i = 1, 32769 do DUPTABLE R0, {[i] = _}; end", "only reaches slot 32767"),
    ]


def verifier() -> list[Excess]:
    blocks = in_main("LOADNIL R254; for i = 1, 1_100_000 do JUMPIF R254, next; next: end")
    causes = in_main("for i = 1, 10_000 do NOP; end for i = 1, 1000 do LOADNIL R0; CALL R0, 0, 0; MOVE R1, R0; end")
    template = "{" + ", ".join(f"[{n}] = true" for n in range(1000)) + "}"
    growth = in_main(f"const t = {template}; for i = 1, 6000 do DUPTABLE R0, t; end")
    return [
        Excess("blocks.luauc", chunk(blocks), CHECK, "limit of 268435456"),
        Excess("findings.luauc", chunk(in_main("for i = 1, 1_000_000 do BREAK; end")), CHECK, "word 999"),
        Excess("causes.luauc", chunk(causes), CHECK, "may not have been written", status=0),
        Excess("growth.luauc", chunk(growth), [LASM, "convert", "--target-version", "6"], "limit of 16777216 added"),
        Excess("error.luauc", lambda _: b"\0:1: " + b"x" * 1_000_000, CHECK, "x" * 496 + "\n"),
    ]


def runner() -> list[Excess]:
    through_builtins = "local function f() table.sort({ 1, 2 }, f) end f()"
    return [
        Excess("time.luau", text("while true do end"), [*RUN, "--timeout", "0.1"], "timed out after 0.1 s"),
        Excess("memory.luau", text("local t while true do t = { t } end"), [*RUN, "--max-memory", "8"], "limit of 8 MiB"),
        Excess("calls.luau", text("local function f() f() end f()"), RUN, "stack overflow"),
        Excess("builtins.luau", text(through_builtins), RUN, "C stack overflow"),
        Excess("nesting.luau", text("return " + "(" * 1_000_000), RUN, "recursion depth"),
        Excess("errors.luau", text("local = 1\n" * 100_000), RUN, "error limit (100)"),
        Excess("traceback.luau", text("local function f(n) assert(n < 99) f(n + 1) end f(0)"), RUN, " ...\n"),
    ]


def check_server(tally: Tally, scratch: Path) -> None:
    for header, message in [
        (b"Content-Length: %d\r\n\r\n" % (2**30 + 1), b"limit of 1073741824 bytes"),
        (b"X-Padding: x\r\n" * 1000 + b"Content-Length: 2\r\n\r\n{}", b"not the Language Server Protocol"),
    ]:
        done = run([LASM, "lsp"], header, SECONDS, MEMORY_MIB)
        tally.check(done.returncode == 1 and message in done.stderr, f"lsp: {done.returncode}, {done.stderr[-300:]!r}")
    with editing(scratch / "symbols.lasm") as client:
        client.change("".join(f"let name{n} = 0;\n" for n in range(100_000)))
        found = len(client.request("workspace/symbol", {"query": "name"})["result"])
        tally.check(found == 1000, f"a search gives {found} symbols")


def main(tally: Tally, scratch: Path) -> None:
    check_refusals([*assembler(), *chunk_format(), *verifier(), *runner()], tally, scratch)
    check_server(tally, scratch)
