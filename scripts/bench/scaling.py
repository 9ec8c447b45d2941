"""What ten times the input costs, for each command on each kind of input."""

from pathlib import Path

from scripts.harness import LASM, REGGIE, Command, measure, output

PEER_PARTS: list[str] = []
FUNCTIONS = 5_000

LUA = """\
t.f{n} = function(list, limit)
    local total = {n}
    for index, value in ipairs(list) do
        if value > limit then total = total + value * index else print("small {n}", value) end
    end
    return total
end
"""
CLASS = """\
.version 52 0
.class public p/C{n}
.super java/lang/Object
{methods}.end class
"""
METHOD = """\
.method public static m{n} : (I)Ljava/lang/String;
    .code stack 1 locals 1
        iload_0
        ifeq Lzero
        ldc "some {n}"
        areturn
        .stack same
Lzero:  ldc "none"
        areturn
    .end code
.end method
"""
#: Functions in a function, and methods in a class, since the formats allow only so many.
GROUP = 10


def make_inputs(folder: Path, functions: int) -> None:
    """One program in each form, and for `diff` a twin that differs in every function."""
    folder.mkdir()
    groups = [range(first, first + GROUP) for first in range(0, functions, GROUP)]
    bodies = ("".join(LUA.format(n=n) for n in group) for group in groups)
    source = "local t = {}\n" + "".join(f"t.add = function()\n{body}end\nt.add()\n" for body in bodies)
    methods = "".join(METHOD.format(n=n) for n in range(GROUP))
    classes = "".join(CLASS.format(n=n, methods=methods) for n in range(functions // 2))
    (folder / "a.lua").write_text(source)
    (folder / "b.lua").write_text(source.replace("value * index", "value / index"))
    (folder / "a.j").write_text(classes)
    (folder / "b.j").write_text(classes.replace("ifeq", "ifne"))
    for stem in "ab":
        output([LASM, "compile", folder / f"{stem}.lua"])
        output([LASM, "asm", folder / f"{stem}.j", "-o", folder / f"{stem}.jar"])
    output([LASM, "dis", folder / "a.luauc", "-o", folder / "a.lasm"])
    (folder / "a.rasm").write_bytes(output([REGGIE, "--list", folder / "a.lua"]))


COMMANDS = [
    "lasm asm a.lasm -o /dev/null",
    "lasm check a.lasm",
    "lasm fmt --check a.lasm",
    "lasm compile a.lua -o /dev/null",
    "lasm dis a.luauc",
    "lasm check a.luauc",
    "lasm run a.luauc",
    "lasm convert a.luauc --target-version 6 -o /dev/null",
    "lasm strip a.luauc -o /dev/null",
    "lasm info a.luauc",
    "lasm dump a.luauc",
    "lasm graph a.luauc",
    "lasm diff a.luauc b.luauc",
    "lasm asm a.j -o out.jar",
    "lasm asm --frames a.j -o out.jar",
    "lasm dis a.jar",
    "lasm check a.jar",
    "lasm info a.jar",
    "lasm graph a.jar --format dot",
    "lasm diff a.jar b.jar",
    "lasm check a.rasm",
    "lasm run a.rasm",
    "reggie a.lua",
    "reggie --list a.lua",
]


def within(folder: Path, line: str) -> Command:
    program, *words = line.split()
    return ["env", "-C", folder, {"lasm": LASM, "reggie": REGGIE}[program], *words]


def main(scratch: Path) -> None:
    folders = [scratch / "small", scratch / "large"]
    for folder, functions in zip(folders, [FUNCTIONS, 10 * FUNCTIONS]):
        make_inputs(folder, functions)
    print(", ".join(f"{path.name} {path.stat().st_size / 1e6:.1f} MB" for path in sorted(folders[1].glob("a.*"))))
    print("| Command | CPU, peak | Times the CPU of a tenth | Times its peak |\n|---|---|---|---|")
    for line in COMMANDS:
        commands = [within(folder, line) for folder in folders]
        small, large = measure(commands, rounds=3, status=int(" diff " in line))
        growth = f"{large.cpu / small.cpu:.1f} | {large.peak_mib / small.peak_mib:.1f}"
        print(f"| `{line.partition(' -o')[0]}` | {large.cpu:.2f} s, {large.peak_mib:.0f} MiB | {growth} |", flush=True)
