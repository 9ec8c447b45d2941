"""Goes past each of Reggie's limits.

Instructions in a function have no case, since that many do not fit under the memory cap.
"""

from pathlib import Path

from scripts.conformance._limits import Excess, check_refusals, sparse
from scripts.harness import LASM, REGGIE, Tally

PEER_PARTS: list[str] = []
NO_MEMORY = "not enough memory"
RETURN = "const_I 0\nstr_vc\nret\n"


def names(count: int, separator: str = ", ") -> str:
    return separator.join(f"v{index}" for index in range(count))


def lua(name: str, source: str, message: str, status: int = 1) -> Excess:
    return Excess(f"{name}.lua", lambda _: source, [REGGIE], message, status)


def rasm(name: str, source: str, message: str, status: int = 1) -> Excess:
    return Excess(f"{name}.rasm", lambda _: source + RETURN, [LASM, "run"], message, status)


def of_source() -> list[Excess]:
    return [
        Excess("huge.lua", sparse(1 << 31), [REGGIE], NO_MEMORY),
        lua("locals", f"local {names(201)}", "more than 200 local variables"),
        lua("upvalues", f"local {names(61)} return function() return {names(61)} end", "more than 60 upvalues"),
        lua("nesting", "return " + "(" * 1_000_000, "too many syntax levels"),
        lua("targets", f"{names(201)} = 1", "more than 200 variables in assignment"),
        lua("registers", f"print({names(5000)})", "too complex"),
    ]


def of_running() -> list[Excess]:
    chain = "local t = {} for _ = 1, 100 do t = setmetatable({}, { __index = t, __newindex = t }) end "
    wide = f"local function f(...) local {names(150)} return 1 + f(...) end f(unpack({{}}, 1, 7000))"
    numeral = "local f = io.tmpfile() f:write(('0'):rep(2000), 7) f:seek('set') print('rest: ' .. select(2, f:read('*n', '*a')))"
    return [
        lua("calls", "local function f() return 1 + f() end f()", "stack overflow"),
        lua("stack", wide, "stack overflow"),
        lua("native", "local function f() string.gsub('a', '.', f) end f()", "C stack overflow"),
        lua("unpack", "unpack({}, 1, 8001)", "too many results to unpack"),
        lua("byte", "string.byte(('x'):rep(8001), 1, -1)", "string slice too long"),
        lua("index", chain + "return t.x", "loop in gettable"),
        lua("newindex", chain + "t.x = 1", "loop in settable"),
        lua("captures", "string.find('', ('()'):rep(33))", "too many captures"),
        lua("repeated", "string.rep('x', 2^31)", NO_MEMORY),
        lua("joined", "local s = ('x'):rep(2^24) return " + " .. ".join(["s"] * 128), "string length overflow"),
        lua("numeral", numeral, "rest: 7", status=0),
        lua("traceback", "local function f(n) return n == 0 and error('x') or 1 + f(n - 1) end f(99)", "\n\t...\n"),
        lua("system", "local list while true do list = { list } end", NO_MEMORY),
    ]


def of_assembly() -> list[Excess]:
    wide = "const_N\nstr_LD4000\n" + "label\n" * 20_000
    return [
        rasm("registers", "const_N\nstr_LD4096\n", "only 4096 registers"),
        rasm("parameters", ".parameters 256\n", "up to 255"),
        rasm("signature", f"const_C 0\ntyped_call ({', '.join('F' * 256)}) -> ()\n", "more than 255"),
        rasm("values", "const_I 65536\nstr_vc\n", "from 0 to 65535"),
        rasm("table", f"new_T {(1 << 28) + 1} 0\n", "memory"),
        rasm("unsearched", wide + 'lda_LD0\nstr_RD0\nconst_I 1\nstr_vc\nlda_D_gl "print"\nD_call\n', "nil", status=0),
    ]


def of_the_jit() -> list[Excess]:
    source = "local n = 0 for i = 1, 10 do " + "n = n + i " * 2600 + "end"
    command = [REGGIE, "--jit-report", "--jit-threshold=0"]
    return [Excess("unit.lua", lambda _: source, command, "it is too large", status=0)]


def main(tally: Tally, scratch: Path) -> None:
    check_refusals([*of_source(), *of_running(), *of_assembly(), *of_the_jit()], tally, scratch)
