"""Converts programs between every two bytecode versions, and runs them on the real VMs before and after."""

import re
from collections.abc import Iterator
from pathlib import Path

from scripts.conformance._luau import Setting, compiled_corpus
from scripts.harness import LASM, Tally, peer, run

PEER_PARTS = ["luau", "luau-corpus"]
VERSIONS = range(1, 15)
PROGRAMS = Path(__file__).with_name("convert")

# The oldest VM at hand for each version. All have their assertions on.
VMS = {1: "r507", 2: "r541", 3: "r541", 4: "r583", **dict.fromkeys(range(5, 12), "r724")}


def execute(chunk: Path, sandbox: bool) -> tuple[int, bytes]:
    version = chunk.read_bytes()[0]
    flags = {11: ["--fflag=LuauCallFeedback"], 14: ["--fflag=LuauFastpcall"]}.get(version, [])
    done = run([peer(f"luaurun-{VMS.get(version, 'r745')}"), *flags, *["--sandbox"] * sandbox, chunk], seconds=20)
    return done.returncode, done.stdout + done.stderr


def far_loops() -> str:
    """Loops whose jumps only just reach, and loops whose jumps do not."""
    lines = ["local n, t = tonumber('0'), { 1, 2 }"]
    for values, statements in [("next, t", 16_380), ("ipairs(t)", 20_000), ("string.gmatch('ab', '.')", 20_000)]:
        lines += [f"for k in {values} do", "if k == 5 then continue end", *["n = 1 - n n += 1"] * statements, "end"]
    return "\n".join([*lines, "print(n)"])


def sources(scratch: Path) -> Iterator[tuple[Path, int]]:
    """Each program, with the first version whose VM can run it."""
    (scratch / "far.luau").write_text(far_loops())
    for path in [*sorted(PROGRAMS.glob("*.luau")), scratch / "far.luau"]:
        since = re.match(r"-- since: (\d+)", path.read_text())
        yield path, int(since[1]) if since else 1


def convert(folder: Path, target: int, out: Path) -> str:
    """Converts all chunks of `folder`, verifies the results, and returns what was reported."""
    done = run([LASM, "convert", folder, "--target-version", str(target), "-o", out])
    checked = run([LASM, "check", out])
    return (done.stderr + checked.stderr).decode()


def check_programs(tally: Tally, scratch: Path) -> None:
    originals = scratch / "programs"
    originals.mkdir()
    for path, since in sources(scratch):
        is_large = path.parent == scratch
        for version in [1, 13] if is_large else VERSIONS[since - 1 :]:
            for level in ["-O1"] if is_large else ["-O0", "-O2"]:
                chunk = Setting(f"v{version}", (level, "-g2", *["-t1"] * (version >= 5))).compile(path)
                (originals / f"{path.stem}-v{version}{level}.luauc").write_bytes(chunk)

    expected = {chunk.name: execute(chunk, True) for chunk in sorted(originals.iterdir())}
    for name, (status, printed) in expected.items():
        tally.check(status == 0, f"{name} fails before conversion: {printed[-200:]!r}")
        ran = run([LASM, "run", originals / name])
        as_chunk = ran.stdout.replace(str(originals / name).encode(), b"chunk")
        tally.check((ran.returncode, as_chunk) == (0, printed), f"lasm run {name}: {ran.stderr[:200]!r}")
    # The last two steps take what is converted already, and so holds code that no compiler writes.
    steps = [*((originals, target) for target in VERSIONS), (scratch / "programs-v1", 6), (scratch / "programs-v13", 2)]
    for folder, target in steps:
        out = folder.with_name(f"{folder.name}-v{target}")
        errors = convert(folder, target, out)
        if tally.check(not errors, f"converting to version {target}: {errors[:500]}"):
            for name, result in expected.items():
                same = all(execute(out / name, sandbox) == result for sandbox in (False, True))
                tally.check(same and (out / name).read_bytes()[0] == target, f"{name} as version {target}")
    print(f"{len(expected)} chunks converted to each of {len(VERSIONS)} versions")


def check_corpus(tally: Tally, scratch: Path) -> None:
    """Real modules cannot run outside their host, but they must convert, or be refused for a stated feature, and load."""
    for version, targets in {1: [2, 13], 2: [1, 13], 13: [1, 2, 6], 14: [3]}.items():
        originals = compiled_corpus(Setting(f"v{version}", ("-O2", "-g2")))
        for target in targets:
            out = scratch / f"corpus-v{version}-v{target}"
            errors = re.findall(r"^error.*", convert(originals, target, out), re.MULTILINE)
            for error in errors:
                tally.check(bool(re.search("(floor division|vector).* needs version", error)), error)
            converted = sorted(out.iterdir())
            tally.check(len(converted) + len(errors) == len(list(originals.iterdir())), f"modules lost in {out.name}")
            vm = peer(f"luaurun-{VMS.get(target, 'r745')}")
            for chunk in converted:
                tally.check(run([vm, "--load-only", chunk]).returncode == 0, f"{chunk} does not load")
            print(f"corpus, version {version} to {target}: {len(converted)} converted, {len(errors)} refused")


def main(tally: Tally, scratch: Path) -> None:
    check_programs(tally, scratch)
    check_corpus(tally, scratch)
