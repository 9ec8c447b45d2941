"""Seeded Lua 5.1 programs that end, and print the same on every correct implementation.

They lean on what a compiler with type inference and a JIT can get wrong: variables that change type in hot loops,
32-bit overflow, -0 and NaN, captured variables, varargs, metamethods, and errors in the middle of it all.
Usage: python3 -m scripts.conformance._lua_programs SEED
"""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

PRELUDE = """\
local digest, notes = 0, 0
local function text(v)
  local kind = type(v)
  if v ~= v then return "nan" elseif kind == "number" then return string.format("%.17g", v) end
  return (kind == "string" or kind == "boolean") and tostring(v) or kind
end
local function note(...)
  for i = 1, select("#", ...) do
    local shown = text((select(i, ...)))
    for j = 1, #shown do digest = (digest * 31 + shown:byte(j)) % 1000000007 end
    notes = notes + 1
    if notes < 300 or notes % 97 == 0 then print(notes, shown, digest) end
  end
end
local Box = {}
local function box(n) return setmetatable({ n = n, x = 1, y = 2, 3, 4 }, Box) end
local function unbox(v) return type(v) == "table" and v.n or v end
function Box.__add(a, b) return unbox(a) + unbox(b) end
function Box.__unm(a) return -a.n end
function Box.__lt(a, b) return a.n < b.n end
function Box.__eq(a, b) return a.n == b.n end
function Box.__concat(a, b) return text(unbox(a)) .. text(unbox(b)) end
function Box.__call(self, a) return self.n, a end
Box.__index = { z = 5, grow = function(self, by) self.n = self.n + by return self.n end }
local zero, list = 0, { 1, 2, 3 }
count, label, other = 1, "g", nil
"""
NUMBERS = "0 1 1 2 3 5 7 10 255 (-1) (-3) 0.5 0.1 2.75 65536 46341 2147483647 (-2147483648) 4294967296 1e15 1e308".split()
STRINGS = ['""', '"a"', '"lua"', '"10"', '"0x1F"', '"a b c"', '"Z\\0z"']
KINDS = ["number", "number", "number", "string", "table", "any"]
COMPARISONS = ["<", "<=", ">", ">=", "==", "~="]

# How often a statement may run, which bounds a program's time.
MAX_RUNS = 2000


@dataclass(frozen=True)
class Variable:
    name: str
    kind: str
    assignable: bool = True


@dataclass(frozen=True)
class Function:
    name: str
    parameters: list[str]
    runs: int


class Program:
    """Writes one program. An expression of a kind has that Lua type, unless it raises an error."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines: list[str] = []
        self.variables = [Variable("count", "number"), Variable("label", "string"), Variable("other", "any")]
        self.functions: list[Function] = []
        self.names = self.depth = 0
        self.runs = self.most_runs = 1
        self.in_loop = self.vararg = False

    def source(self) -> str:
        for _ in range(3):
            self.declare()
        for _ in range(4):
            self.function()
        for _ in range(8):
            self.protected()
        return PRELUDE + "\n".join(self.lines) + "\nprint(notes, digest)\n"

    def pick(self, *choices: str | Callable[[], str]) -> str:
        choice = self.random.choice(choices)
        return choice if isinstance(choice, str) else choice()

    def name(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def variable(self, kind: str) -> str:
        names = [variable.name for variable in self.variables if kind in (variable.kind, "any")]
        return self.pick(*names[-6:], *names) if names else "box(1)"

    def expression(self, kind: str, depth: int = 2) -> str:
        writers = {"number": self.number, "string": self.string, "table": self.table, "any": self.anything}
        return writers[kind](depth)

    def number(self, depth: int) -> str:
        if depth <= 0:
            return self.pick(*[lambda: self.variable("number")] * 2, lambda: self.pick(*NUMBERS))

        def number() -> str:
            return self.number(depth - self.random.randint(1, 2))

        def operand() -> str:
            # lua5.1 mixes up the constants 0 and -0, so no operation here is folded.
            return self.variable("number") if (text := number()) in NUMBERS else text

        return self.pick(
            *[lambda: f"({operand()} {self.pick(*'++--**/%')} {number()})"] * 5,
            lambda: f"({number()} {self.pick(*'+-*/%')} {operand()})",
            lambda: f"({operand()} % {self.pick('2', '7', '256', '1000003', '-5')})",
            lambda: self.pick(f"(-{operand()})", f"({operand()} ^ 2)", "(-zero)", "(zero / zero)", "#list"),
            lambda: f"math.{self.pick('floor', 'ceil', 'abs', 'sqrt')}({number()})",
            lambda: f"math.{self.pick('min', 'max', 'fmod')}({number()}, {number()})",
            lambda: self.pick(f"#{self.string(depth - 1)}", f"(({self.string(depth - 1)}):byte({self.index()}) or 0)"),
            lambda: f"({self.condition(depth - 1)} and {number()} or {number()})",
            lambda: f"{self.variable('table')}{self.pick('.n', '.x', '.y', '.z', '[1]', '[2]')}",
            lambda: self.pick(f"({self.variable('table')} + {number()})", f"{self.variable('table')}:grow({number()})"),
            lambda: self.pick(f"(list[{self.index()}] or 0)", f"(tonumber({self.anything(depth - 1)}) or 1)"),
            lambda: f"({self.call(depth - 1)})",
        )

    def index(self) -> str:
        return self.pick("1", "2", "-1", "#list", lambda: f"#text({self.variable('number')}) % 4")

    def string(self, depth: int) -> str:
        if depth <= 0:
            return self.pick(lambda: self.variable("string"), lambda: self.pick(*STRINGS))
        inner = self.string(depth - 1)
        return self.pick(
            inner,
            lambda: f"({inner} .. {self.string(0)} .. {self.index()}):sub(-12)",
            lambda: f"({inner} .. {self.variable('table')}):sub({self.index()}, 9)",
            lambda: f"({inner}):{self.pick('upper', 'reverse')}()",
            lambda: f"(({inner}):match('%w+') or 'none')",
            lambda: f"{self.pick('text', 'type')}({self.anything(depth - 1)})",
        )

    def table(self, depth: int) -> str:
        return self.pick(lambda: self.variable("table"), lambda: f"box({self.number(depth - 1)})")

    def anything(self, depth: int) -> str:
        return self.pick(
            lambda: self.variable("any"),
            lambda: self.pick("nil", "true", "false", "(...)" if self.vararg else "nil"),
            *[lambda: self.expression(self.pick("number", "number", "string", "table"), depth)] * 2,
            lambda: self.condition(depth - 1) if depth > 0 else "nil",
        )

    def condition(self, depth: int) -> str:
        kind = self.pick("number", "number", "number", "string", "table")
        comparison = f"({self.expression(kind, depth)} {self.pick(*COMPARISONS)} {self.expression(kind, depth - 1)})"
        if depth <= 0:
            return comparison
        return self.pick(
            comparison,
            lambda: f"(not {self.anything(depth - 1)})",
            lambda: f"({self.anything(depth - 1)} {self.pick('==', '~=')} {self.anything(depth - 1)})",
            lambda: f"({self.pick(comparison, self.anything(0))} {self.pick('and', 'or')} {self.anything(depth - 1)})",
        )

    def call(self, depth: int) -> str:
        """A call whose first result is a number."""
        affordable = [function for function in self.functions if function.runs * self.runs <= MAX_RUNS]
        if not affordable:
            return f"{self.variable('table')}({self.anything(depth)})"
        function = self.random.choice(affordable)
        self.most_runs = max(self.most_runs, function.runs * self.runs)
        kinds = function.parameters + ["any"] * self.random.choice([0, 0, 0, 1, 3])
        return f"{function.name}({', '.join(self.expression(kind, depth) for kind in kinds)})"

    def line(self, text: str) -> None:
        self.lines.append("  " * self.depth + text)

    @contextmanager
    def block(self, opening: str, closing: str = "end", runs: int = 1, **state: bool) -> Iterator[None]:
        saved = len(self.variables), len(self.functions), self.runs, self.in_loop, self.vararg
        self.line(opening)
        self.depth += 1
        self.runs *= runs
        self.most_runs = max(self.most_runs, self.runs)
        self.in_loop, self.vararg = state.get("in_loop", self.in_loop), state.get("vararg", self.vararg)
        yield
        self.depth -= 1
        self.line(closing)
        variables, functions, self.runs, self.in_loop, self.vararg = saved
        del self.variables[variables:], self.functions[functions:]

    def statements(self) -> None:
        simple = [self.declare, self.declare, self.assign, self.assign, self.assign, self.store, self.observe]
        nested = [self.branch, self.branch, self.loop, self.loop, self.function, self.protected, self.generator]
        for _ in range(self.random.randint(2, 4)):
            self.random.choice(simple + nested * (self.depth < 3))()
        self.observe()

    def declare(self) -> None:
        declared = [Variable(self.name(), self.pick(*KINDS)) for _ in range(self.random.randint(1, 2))]
        values = [self.expression(variable.kind) for variable in declared]
        if self.random.random() < 0.2:
            declared += [Variable(self.name(), "number"), Variable(self.name(), "any")]
            values.append(self.call(1))
        self.line(f"local {', '.join(variable.name for variable in declared)} = {', '.join(values)};")
        self.variables += declared

    def assign(self) -> None:
        assignable = [variable for variable in self.variables if variable.assignable]
        targets = self.random.sample(assignable[-8:], self.random.choice([1, 1, 2]))
        values = [self.expression(target.kind) for target in targets]
        if targets[0].kind == "number":
            values[0] = self.pick(values[0], f"{targets[0].name} {self.pick(*'++-*')} {self.number(0)}")
        self.line(f"{', '.join(target.name for target in targets)} = {', '.join(values)};")

    def store(self) -> None:
        self.line(
            self.pick(
                lambda: f"{self.variable('table')}{self.pick('.n', '.x', '.z', '[1]')} = {self.number(2)};",
                lambda: f"Box.__index.z = {self.number(1)};",
                lambda: f"table.insert(list, {self.number(1)}) if #list > 8 then table.remove(list, 1) end",
                lambda: f"list[#list] = {self.number(2)};",
            )
        )

    def observe(self) -> None:
        # The last of these can fail, and the message names the variable.
        last = self.pick(*[self.variable("any")] * 30, *[self.call(1)] * 8, f"({self.variable('any')} + 1)")
        self.line(f"note({self.variable('any')}, {self.anything(2)}, {'...' if self.vararg else last});")

    def branch(self) -> None:
        with self.block(f"if {self.condition(2)} then", "else"):
            self.statements()
            if self.in_loop and self.random.random() < 0.2:
                self.line("break")
        with self.block(f"if {self.anything(1)} then", "end end"):
            self.statements()

    def loop(self) -> None:
        runs = min(self.random.choice([2, 5, 30, 400]), MAX_RUNS // self.runs)
        counter, start = self.name(), self.random.choice([0, 1, 1, -3, 2147483640])
        opening, closing = self.random.choice(
            [
                (f"for {counter} = {start}, {start + runs} do", "end"),
                (f"for {counter} = {start + runs * 2}, {start}, -2 do", "end"),
                (f"for {counter} = zero, {runs / 4}, 0.25 do", "end"),
                (f"for _, {counter} in ipairs {{ ('ab'):rep({runs}):byte(1, {runs}) }} do", "end"),
                (f"local {counter} = 0 while {counter} < {runs} do {counter} = {counter} + 1", "end"),
                (f"local {counter} = {runs} repeat {counter} = {counter} - 1", f"until {counter} <= 0"),
            ]
        )
        with self.block(opening, closing, runs, in_loop=True):
            self.variables.append(Variable(counter, "number", assignable=False))
            self.statements()

    def function(self) -> None:
        name, vararg = self.name(), self.random.random() < 0.25
        parameters = [Variable(self.name(), self.pick(*KINDS)) for _ in range(self.random.randint(0, 3))]
        names = ", ".join([parameter.name for parameter in parameters] + ["..."] * vararg)
        scope = "local " if self.depth else self.pick("local ", "")
        outer_most_runs, self.most_runs = self.most_runs, 1
        with self.block(f"{scope}function {name}({names})", in_loop=False, vararg=vararg):
            self.variables += parameters
            if self.random.random() < 0.6:
                self.statements()
            self.line(f"return {self.pick(self.number(2), self.call(1), f'{self.number(2)}, {self.anything(1)}')}")
        runs = max(1, self.most_runs // self.runs)
        self.functions.append(Function(name, [parameter.kind for parameter in parameters], runs))
        self.most_runs = outer_most_runs

    def protected(self) -> None:
        with self.block("note(pcall(function()", "end));", in_loop=False, vararg=False):
            self.statements()
            self.line(f"if {self.condition(0)} then error({self.string(1)}) end")

    def generator(self) -> None:
        opening = "for value in coroutine.wrap(function()"
        with self.block(opening, "end) do note(value) end", in_loop=False, vararg=False):
            self.line(f"coroutine.yield({self.number(1)});")
            self.statements()
            self.line(f"coroutine.yield({self.string(1)});")


if __name__ == "__main__":
    print(Program(int(sys.argv[1])).source(), end="")
