"""What Luau's compilers write draws no finding, and a mistake of theirs no more than a warning."""

import json
from pathlib import Path

from scripts.conformance._luau import COMPILERS, Setting, compiled_corpora, settings, version_of
from scripts.harness import LASM, Tally, run

PEER_PARTS = ["luau", "luau-corpus"]


def codes(path: Path) -> tuple[int, set[str]]:
    """The exit status of `lasm check`, and the codes that it reports."""
    done = run([LASM, "check", "--message-format", "json", path])
    return done.returncode, {json.loads(line)["code"] for line in done.stdout.splitlines()}


def check_dead_code(tally: Tally, scratch: Path) -> None:
    folder = scratch / "dead_code"
    folder.mkdir()
    for setting in [Setting(compiler, (level,)) for compiler in COMPILERS for level in ("-O0", "-O1", "-O2")]:
        (folder / f"{setting}.luauc").write_bytes(setting.compile(Path(__file__).with_name("verify") / "dead_code.luau"))
    found = codes(folder)
    tally.check(found == (0, set()), f"dead_code.luau draws {found}")


def check_miscompilation(tally: Tally, scratch: Path) -> None:
    """With no slot left for an import, old compilers look `math` up in a register that holds an argument."""
    source, chunk = scratch / "crowded.luau", scratch / "crowded.luauc"
    strings = ", ".join(f'"{number}"' for number in range(1100))
    source.write_text(f"local t = {{{strings}}} print(math.max(unpack(t)))")
    for compiler in COMPILERS:
        chunk.write_bytes(Setting(compiler, ()).compile(source))
        found, expected = codes(chunk), {"overwritten-list"} if version_of(compiler) <= 5 else set()
        tally.check(found == (0, expected), f"crowded.luau from {compiler} draws {found}")


def main(tally: Tally, scratch: Path) -> None:
    check_dead_code(tally, scratch)
    check_miscompilation(tally, scratch)
    chosen, total = settings(), 0
    for setting, folder in zip(chosen, compiled_corpora(chosen)):
        count, found = len(list(folder.iterdir())), codes(folder)
        tally.check(count > 0 and found == (0, set()), f"the corpus from {setting} draws {found}")
        total += count
    print(f"{total} chunks of the corpus, from {len(COMPILERS)} compilers at {len(chosen)} settings in all")
