"""Reggie against lua5.1: conformance scripts, real libraries, generated programs and the command line."""

import re
from pathlib import Path

from scripts.conformance._lua_programs import Program
from scripts.harness import REGGIE, ROOT, Command, Tally, output, run

PEER_PARTS = ["lua"]
CRATES = [ROOT / "crates/reggie", ROOT / "crates/reggie-jit"]
SEEDS = range(300)

# The ways to run Reggie. Each must behave as lua5.1 does.
MODES: dict[str, Command] = {
    "interpreted": [REGGIE, "--no-jit"],
    "with the JIT": [REGGIE],
    "with the JIT from the first call": [REGGIE, "--jit-threshold=0"],
    "with the JIT after a glimpse": [REGGIE, "--jit-threshold=12"],
}

# Arguments and standard input. The files are those of FILES.
COMMAND_LINES: list[tuple[list[str], str]] = [
    (["arguments.lua", "a", "b c", "-e"], ""),
    (["-e", "x=1", "-lmodule", "--", "arguments.lua", ""], ""),
    (["-e", "print(1)", "-eprint(arg)", "-l", "module", "-e", "print(loaded)"], "print 'not read'"),
    (["-", "one"], "print(..., arg[0], arg[1])"),
    (["--", "-"], "print 'not read'"),
    ([], "#!shebang\nprint(debug.getinfo(1).source, arg, ...)"),
    (["--"], "print 'read'"),
    (["-e", "print(io.read('*n', '*l', '*a'))"], "12 rest\nmore"),
    (["-e", "dofile()"], "print 'from standard input'"),
    (["-e", "io.write('unflushed') os.exit(3)"], ""),
    (["-e", "io.write('first ') io.flush() os.execute('echo second')"], ""),
    (["-e", "getmetatable(newproxy(true)).__gc = function() print 'closed' end error('x')"], ""),
    (["-e", "error({})"], ""),
    (["-e", "error()"], ""),
    (["-e", "error(12)"], ""),
    (["-e", "debug = nil error('bare')"], ""),
    (["-e", "x ="], ""),
    (["-e", "debug.debug() print 'after'"], "print(1)\nerror('e')\ncont\n"),
    (["-labsent"], ""),
    (["absent.lua"], ""),
    (["fails.lua"], ""),
    (["-i"], "x = 1 +\n2\n= x, nil\nreturn 'a'\nerror('e')\nx = = 1\nfor i = 1, 2 do\nprint(i)\nend\nx = [[\n"),
    (["-e", "_PROMPT, _PROMPT2 = 'one', 2", "-i", "arguments.lua"], "if x then\nend\nprint = nil\n=1\n"),
]
FILES = {
    "arguments.lua": "print(#arg, arg[0], arg[1], select('#', ...), ...)",
    "module.lua": "loaded = ...",
    "fails.lua": "local function inner() local t = nil; return t.x end\nfunction outer() inner() end\nouter()",
}
ENVIRONMENTS = ["LUA_INIT=loaded = 1", "LUA_INIT=@arguments.lua", "LUA_INIT=error('e')", "LUA_PATH=a/?;;b/?", "LUA_CPATH=;;"]
ZONES = ["America/New_York", "Australia/Lord_Howe", "Asia/Kolkata", "EST5EDT,M3.2.0,M11.1.0"]
DATES = """
for time = 1e9, 1.04e9, 86400 * 9 + 3600 do print(os.date('%c %Z %z', time), os.time(os.date('*t', time))) end
for _, dst in ipairs { true, false } do
  for month = 1, 12 do print(os.time { year = 2021, month = month, day = 10, isdst = dst }) end
end
"""


def main(tally: Tally, scratch: Path) -> None:
    for crate in CRATES:
        for script in sorted(crate.glob("tests/lua/**/*.out")):
            expected = compare(tally, [script.with_suffix(".lua").relative_to(crate)], crate)
            tally.check(expected == script.read_bytes(), f"{script.name} is not what lua5.1 prints")
    for script in sorted(ROOT.glob("scripts/conformance/lua-workloads/*.lua")) + sorted(ROOT.glob("benches/reggie/*.lua")):
        compare(tally, [script.relative_to(ROOT)], ROOT)
    for seed in SEEDS:
        check_generated(tally, scratch, seed)
    check_command_lines(tally, scratch)
    check_bit_operations(tally)


def compare(tally: Tally, arguments: Command, folder: Path) -> bytes:
    """Checks that every mode prints what lua5.1 prints, and returns that."""
    expected = run(["lua5.1", *arguments], cwd=folder)
    tally.check(expected.returncode == 0, f"lua5.1 {arguments[0]}: {expected.stderr!r}")
    for mode, reggie in MODES.items():
        actual = run([*reggie, *arguments], seconds=60, cwd=folder)
        pairs = zip(expected.stdout.splitlines(), actual.stdout.splitlines())
        difference = next((pair for pair in pairs if pair[0] != pair[1]), actual.stderr[:500])
        tally.check((actual.returncode, actual.stdout) == (0, expected.stdout), f"{arguments[0]}, {mode}: {difference!r}")
    return expected.stdout


def check_generated(tally: Tally, scratch: Path, seed: int) -> None:
    script = scratch / f"seed-{seed}.lua"
    script.write_text(Program(seed).source())
    expected = compare(tally, [script.name], scratch)
    if seed % 5 == 0:
        listing = script.with_suffix(".rasm")
        listing.write_bytes(run([REGGIE, "--list", script.name], cwd=scratch).stdout)
        assembled = run([REGGIE.with_name("lasm"), "run", listing])
        tally.check(assembled.stdout == expected, f"the listing of seed {seed}: {assembled.stderr[:500]!r}")


def check_command_lines(tally: Tally, scratch: Path) -> None:
    for name, text in FILES.items():
        (scratch / name).write_text(text)

    def behaviour(command: Command, stdin: str) -> tuple[int, bytes, bytes]:
        done = run(command, stdin.encode(), cwd=scratch)
        # The programs differ in name and banner, and lua5.1's line editor echoes what it reads from a pipe.
        errors = re.sub(rb"(?m)^\S*(lua5\.1|reggie): |^Lua 5\.1.*\n", b"", done.stderr)
        printed = done.stdout
        if "lua5.1" in command and "-i" in command:
            for line in stdin.encode().splitlines(keepends=True):
                printed = printed.replace(line, b"", 1)
        return done.returncode, printed, errors

    cases = [("TZ=UTC", arguments, stdin) for arguments, stdin in COMMAND_LINES]
    cases += [(setting, ["-e", "print(loaded, package.path, package.cpath)"], "") for setting in ENVIRONMENTS]
    cases += [(f"TZ={zone}", ["-"], DATES) for zone in ZONES]
    for setting, arguments, stdin in cases:
        expected, actual = (behaviour(["env", setting, program, *arguments], stdin) for program in ("lua5.1", REGGIE))
        tally.check(actual == expected, f"{setting} reggie {arguments}: {actual!r}, not {expected!r}")


def check_bit_operations(tally: Tally) -> None:
    script = b"""
    local bit = require "bit"
    local values = { 0, 1, -1, 5, 31, 32, 33, -8, 255, 0x12345678, 2^31, 2^32 + 7, -2^31 - 1, 2^50 + 3, 1.5, 2.5, "12" }
    for name in ("tobit bnot bswap band bor bxor lshift rshift arshift rol ror"):gmatch("%a+") do
      for _, a in ipairs(values) do for _, b in ipairs(values) do print(name, a, b, bit[name](a, b, 0x7fff00ff)) end end
    end
    for _, a in ipairs(values) do for digits = -8, 8 do print(bit.tohex(a), bit.tohex(a, digits)) end end
    """
    tally.check(output([REGGIE, "-"], script) == output(["luajit", "-"], script), "the bit module differs from LuaJIT's")
