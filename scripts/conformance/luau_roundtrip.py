"""What Luau's compilers write comes back byte for byte through `dis` and `asm`, in silence and with nothing raw."""

import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from scripts.conformance._luau import COMPILERS, DEFAULT_COMPILERS, Setting, compiled_corpora, modules, settings, version_of
from scripts.harness import LASM, ROOT, Tally, output, peer, run

PEER_PARTS = ["luau", "luau-corpus"]
FIXTURES = ROOT / "crates/lang/tests/chunks"
STRING = re.compile(rb'"(?:[^"\\\n]|\\.)*"')
# The oldest compilers leave the base of a loop in the unused byte of its JUMP.
RAW = re.compile(rb"WORD |raw\(|raw_types|flip\(\w+\)\] (?!JUMP )|verbatim|spelling\(|line_blocks")


def check_folder(tally: Tally, chunks: Path, scratch: Path) -> int:
    """Sends every chunk of a folder there and back, and returns how many there are."""
    texts, rebuilt = scratch / "texts", scratch / "rebuilt"
    for command in (["dis", chunks, "-o", texts], ["asm", texts, "-o", rebuilt]):
        done = run([LASM, *command])
        tally.check((done.returncode, done.stderr) == (0, b""), f"{command[0]} of {chunks.name}: {done.stderr[:1500]!r}")
    originals = sorted(chunks.iterdir())
    for original in originals:
        copy, text = rebuilt / original.name, texts / f"{original.stem}.lasm"
        name = f"{chunks.name}/{original.name}"
        if tally.check(copy.exists() and copy.read_bytes() == original.read_bytes(), f"{name} does not come back"):
            written = text.read_bytes()
            if RAW.search(written):
                tally.check(not RAW.search(STRING.sub(b"", written)), f"{name} is written with raw bits")
    shutil.rmtree(texts, ignore_errors=True)
    shutil.rmtree(rebuilt, ignore_errors=True)
    return len(originals)


def unusual_programs() -> Iterator[tuple[str, int, str]]:
    """What the corpus lacks: a name, the first version whose compiler takes it, and the source."""
    every_byte = "".join(f"\\{byte:03}" for byte in range(256))
    numbers = "0/0, -(0/0), -0, 1/0, -1/0, 5e-324, 1.7976931348623157e308, 0.1, 1e16, 2^53, -32769, 1e-7"
    yield "numbers", 1, f"print({numbers})\nlocal t = {{a = 0, b = -0, c = 0/0}} print(t)"
    yield "strings", 1, f'print("{every_byte}", "", "\\u{{FDD0}}\\u{{202E}}é😀", "]]", ("{"x" * 70_000}"))'
    long = f'"{"long " * 400}"'
    yield "repeats", 1, "".join(f"function f{n}() print({', '.join([long] * 5)}) end\n" for n in range(30))
    yield "names", 1, f"local function R1(_G, _, VAL, const, L0, K1, U0, raw) return _G, _G.let, {'g' * 300}.x end return R1"
    constants = "".join(f"t[{n}.5] = t.k{n}\n" for n in range(20_000))
    yield "constants", 1, f"local t = {{}}\n{constants}print(#t + 0.125, math.pi, {{k0 = t}})"
    filler = "n = g(n) or n\n" * 12_000
    loops = f"for i = 1, 2 do {filler} end for k, v in pairs({{}}) do {filler} end while n == 3 do local s = n {filler} end"
    yield "jumps", 1, f"function g() end local n: number = ...\nif n then {filler} else n = 1 end {loops} print(n)"
    yield "lines", 1, "".join(f"print({n},{chr(10) * (n * n % 700)} {n}){chr(10) * (n % 3 * 200)}\n" for n in range(300))
    yield "buffers", 5, "local b: buffer = buffer.create(8) buffer.writef64(b, 0, 1) print(buffer.readi8(b, 1))"
    vectors = "vector.create(0.1, -0, 1e39), vector.create(0/0, -(0/0), 1e-45), vector.create(1, 2, 3, 4)"
    yield "vectors", 6, f"print({vectors}, {{at = vector.create(1, 2, 3)}})"
    yield "userdata", 5, "local u: Mat = ... return function(a: Vec?, b: Mat, c) local d: Vec = a return u, d end"
    yield "native", 6, "--!native\n@native local function f(x: number) return x end return f"
    yield "integers", 8, "print(0i, -1i, 9223372036854775807i, 0x8000000000000000i, integer.add(1i, ...))"


def compile_unusual(scratch: Path) -> Path:
    chunks = scratch / "unusual"
    chunks.mkdir()
    for name, since, text in unusual_programs():
        source = scratch / f"{name}.luau"
        source.write_text(text)
        large = len(text) > 200_000
        for compiler in ["v1", "v14", *DEFAULT_COMPILERS] if large else COMPILERS:
            version = version_of(compiler)
            if version < since or (name, version) == ("integers", 13):
                continue
            types = ("-t1", "--userdata=Unused", "--userdata=Vec", "--userdata=Mat") * (version >= 5)
            chosen = [("-O1", "-g1"), ("-O2", "-g2", *types), *[("-O0", "-g2", "--coverage=2")] * (not large)]
            for options in chosen + [("-O2", "--vector-double")] * (version >= 13 and name == "vectors"):
                setting = Setting(compiler, options)
                (chunks / f"{name}-{setting}.luauc").write_bytes(setting.compile(source))
    return chunks


def check_fixtures(tally: Tally, scratch: Path) -> None:
    """The chunks that `cargo test` uses are what the compilers make. With BLESS=1, they are made again."""
    for compiler in COMPILERS:
        version, source = version_of(compiler), scratch / "fixture.luau"
        parts = [part.read_text() for part in sorted(FIXTURES.glob("*.luau"))]
        source.write_text("".join(part for part in parts if version in versions_for(part)))
        chunk = Setting(compiler, ("-O2", "-g2", *("-t1", "--userdata=Vec") * (version >= 5))).compile(source)
        fixture = FIXTURES / f"{compiler}.luauc"
        if os.environ.get("BLESS"):
            fixture.write_bytes(chunk)
        tally.check(fixture.read_bytes() == chunk, f"{fixture.name} is stale")


def versions_for(part: str) -> list[int]:
    """The versions that the first line of a fixture's source lists."""
    return [int(number) for number in re.findall(r"\d+", part.split("\n")[0])]


def check_cases(tally: Tally, scratch: Path) -> None:
    """Hand-written programs print on the reference VM, with assertions on, what their comments say."""
    chunk = scratch / "case.luauc"
    for case in sorted([*(ROOT / "tests/cases").glob("*.lasm"), *(ROOT / "examples/lasm").glob("*.lasm")]):
        lines = re.findall(r"--> ?(.*)", case.read_text())
        if lines:
            expected = "".join(line.replace("|", "\t") + "\n" for line in lines).encode()
            output([LASM, "asm", case, "-o", chunk])
            version = chunk.read_bytes()[0]
            vm = {1: "r507", 2: "r541", 10: "r724"}.get(version, "r745")
            flags = ["LuauIntegerLibrary", "DebugLuauUserDefinedClassesRuntime"] if version == 10 else []
            for sandbox in ([], ["--sandbox"]):
                done = run([peer(f"luaurun-{vm}"), *(f"--fflag={flag}" for flag in flags), *sandbox, chunk], seconds=20)
                tally.check((done.returncode, done.stdout) == (0, expected), f"{case.name}: {done.stdout + done.stderr!r}")


def main(tally: Tally, scratch: Path) -> None:
    check_fixtures(tally, scratch)
    check_cases(tally, scratch)
    print(f"{check_folder(tally, compile_unusual(scratch), scratch)} generated chunks")
    chosen, total = settings(), 0
    for setting, folder in zip(chosen, compiled_corpora(chosen)):
        count = check_folder(tally, folder, scratch)
        total += count
        # Old compilers refuse some of today's syntax.
        least = len(modules()) if version_of(setting.compiler) >= 6 else len(modules()) // 3
        tally.check(count >= least, f"{setting} compiles only {count} modules")
    print(f"{total} chunks of the corpus, from {len(COMPILERS)} compilers at {len(chosen)} settings in all")
