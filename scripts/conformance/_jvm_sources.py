"""JVM assembly that is generated, or changed at random, for the JVM suites."""

import re
from random import Random

PRINT = "getstatic java/lang/System/out Ljava/io/PrintStream;\n{}\ninvokevirtual java/io/PrintStream/println(I)V\n"

REPLACEMENTS = [
    *"nop pop pop2 dup dup_x1 dup_x2 dup2 dup2_x1 dup2_x2 swap aconst_null iconst_0 lconst_0 fconst_0".split(),
    *"aload_0 aload_1 iload_1 iload_2 lload_1 astore_0 astore_1 astore_2 istore_1 lstore_1 iadd i2l l2i".split(),
    *"aaload iaload baload aastore arraylength athrow return areturn ireturn monitorenter".split(),
    *["checkcast java/lang/String", "checkcast [I", "new java/lang/Object", 'ldc "x"', "iinc 1 1", "newarray int"],
]


def in_class(items: str, name: str = "A") -> str:
    """A class of version 52 with these lines."""
    return f".version 52 0\n.class {name}\n.super java/lang/Object\n{items}\n.end class\n"


def in_method(lines: str, name: str = "m") -> str:
    """A static method that takes an int, has the widest limits, and returns after these lines."""
    return f".method static {name} : (I)V\n.code stack 65535 locals 65535\n{lines}\nreturn\n.end code\n.end method\n"


def numbered(line: str, count: int) -> str:
    """`count` copies of `line`, with the number of each for `{0}` and that of the next for `{1}`."""
    return "".join(line.format(number, number + 1) + "\n" for number in range(count))


def without_frames(text: str) -> str:
    """`text` with its frames removed, and its limits too."""
    text = re.sub(r"(?ms)^ +\.stack full$.*?\.end stack$", "", text)
    return re.sub(r"\.code stack \d+ locals \d+", ".code", re.sub(r"(?m)^ +\.stack .*$", "", text))


def mutated(text: str, random: Random) -> str:
    """A disassembled class with one instruction replaced. Its frames are stretched, since sizes change."""
    old = random.choice(list(re.finditer(r"(?m)^L\d+: +(?!\w+switch)(\w.*)$", text)))
    text = text[: old.start(1)] + random.choice(REPLACEMENTS) + text[old.end(1) :]
    return re.sub(r"\.stack (same|stack_1)\b", r".stack \1_extended", text)


def random_pool(name: str, random: Random) -> str:
    """A class that mixes pinned, named and inline constants, to show the order in which slots are given."""

    def word() -> str:
        return random.choice("abcdefg")

    def bootstrap(depth: int) -> str:
        arguments = " ".join(constant(depth + 1) for _ in range(random.randrange(3)))
        return f"invokeStatic Method {word()} {word()} {word()} {arguments} :"

    def constant(depth: int = 0) -> str:
        number = random.randrange(5)
        simple = [f"Int {number}", f"Long {number}L", f"Double {number}.5", f"String {word()}", f"Class {word()}"]
        simple += [f"Utf8 {word()}", f"Field {word()} {word()} {word()}", f"Class [t{number}]"]
        if depth < 2 and random.random() < 0.15:
            method = random.choice([bootstrap(depth), f"[bs:{number}]"])
            return f"Dynamic {method} {word()} {word()}"
        return random.choice(simple)

    def operand() -> str:
        return random.choice([constant(), f"[c{random.randrange(5)}]"])

    lines = [f".class {name}", ".super a", ".method m : d", ".code stack 1 locals 1"]
    lines += [f"{random.choice(['ldc', 'ldc_w'])} {operand()}" for _ in range(random.randrange(20))]
    lines += [".end code", ".end method"]
    items = [f".const [t{number}] = Utf8 {word()}" for number in range(5)]
    items += [f".const [c{number}] = {constant()}" for number in range(5)]
    slots = {3 * random.randrange(1, random.choice([10, 150])) for _ in range(random.randrange(8))}
    items += [f".const [{slot + random.randrange(2)}] = {constant()}" for slot in sorted(slots)]
    bootstrap_slots = random.sample(range(6), random.randrange(3))
    items += [f".bootstrap [bs:{slot}] = Bootstrap {bootstrap(1)}" for slot in bootstrap_slots]
    items += [f".constantvalue {operand()}" for _ in range(random.randrange(4))]
    items += [".bootstrapmethods"] * random.randrange(2)
    random.shuffle(items)
    return "\n".join([*lines, *items, ".end class\n"])


def far_program(version: int, has_frames: bool) -> str:
    """A program that prints 3, 2, 1 and 45150, and whose jumps, constants, locals and steps all need widening."""
    top = "Top " * 299
    loop_frame = f".stack full\nlocals Top {top} Integer\nstack\n.end stack\n" if has_frames else ""
    end_frame = ".stack same\n" if has_frames else ""
    total = "iconst_0\n" + "".join(f"ldc {number}\niadd\n" for number in range(1, 301))
    return (
        f".version {version} 0\n.class public Far\n.super java/lang/Object\n"
        ".method public static main : ([Ljava/lang/String;)V\n.code stack 3 locals 301\n"
        f"iconst_3\nistore 300\n{loop_frame}Lloop: iload 300\nifeq Lend\n{PRINT.format('iload 300')}"
        + "nop\n" * 33000
        + f"iinc 300 -1001\niinc 300 1000\ngoto Lloop\n{end_frame}Lend: {PRINT.format(total)}return\n"
        ".end code\n.end method\n.end class\n"
    )


def subroutine_program(version: int) -> str:
    """A program that prints 7 twice and then 5, from a subroutine whose callers hold different types in one local."""
    return (
        f".version {version} 0\n.class public Subroutine\n.super java/lang/Object\n"
        ".method public static main : ([Ljava/lang/String;)V\n.code\n"
        f'ldc "text"\nastore_1\njsr Lsub\naload_1\npop\niconst_5\nistore_1\njsr Lsub\n{PRINT.format("iload_1")}return\n'
        f"Lsub: astore_2\n{PRINT.format('bipush 7')}ret 2\n.end code\n.end method\n.end class\n"
    )


DEAD_CODE_PROGRAM = (
    ".version 52 0\n.class public Dead\n.super java/lang/Object\n"
    ".method public static main : ([Ljava/lang/String;)V\n.code\n.catch [0] from La to Lb using Lb\n"
    "La: iconst_1\nistore_1\ngoto Llive\nladd\nfreturn\nLlive: aconst_null\nathrow\n"
    f"Lb: pop\n{PRINT.format('aload_0' + chr(10) + 'arraylength')}return\npop\n.end code\n.end method\n.end class\n"
)
