"""Holds `lasm fmt` to its promises, on the examples and on the corpus's disassembly with their spacing scrambled."""

import re
from pathlib import Path
from random import Random

from scripts.conformance._lsp import sources
from scripts.conformance._luau import Setting, compiled_corpus
from scripts.harness import LASM, Tally, output, run

PEER_PARTS = ["luau", "luau-corpus"]
SETTINGS = [Setting("v1", ("-O0", "-g0")), Setting("v6", ("-O1", "-g1")), Setting("v13", ("-O2", "-g2", "-t1"))]

TOKEN = re.compile(
    r"""(?:--)?\[(=*)\[.*?\]\1\] | --[^\n]*\n? | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'
    | (?:\d|\.\d)(?:[eE][-+]|\.(?!\.)|\w)* | \w+ | \.{2,3} | [=~<>]= | << | >> | // | @! | \S""",
    re.DOTALL | re.VERBOSE,
)
SPACES = ["", "", " ", "   ", "\t"]
SPACES_AND_BREAKS = [*SPACES, *SPACES, "\n", "\n\n\n  ", " \n\t"]


def scrambled(text: str, gaps: list[str], random: Random) -> str:
    """The tokens of `text` with random gaps, which are only empty where the tokens cannot run together."""
    tokens = [match[0] for match in TOKEN.finditer(text)]
    chosen = random.choices(gaps, k=len(tokens))
    pairs = zip(tokens, [*tokens[1:], ";"], chosen)
    return "".join(one + (gap or ("" if one in ",;():{}" or after in ",;():{}" else " ")) for one, after, gap in pairs)


def format_scrambled(tally: Tally, texts: dict[str, str], gaps: list[str], folder: Path) -> dict[str, str]:
    """Formats `texts` in `folder` after scrambling them. That must be stable, and change only white space."""
    folder.mkdir()
    for name, text in texts.items():
        (folder / name).write_text(scrambled(text, gaps, Random(name)))
    tally.check(run([LASM, "fmt", "--check", folder]).returncode == 1, f"{folder.name} was not scrambled")
    output([LASM, "fmt", folder])
    again = run([LASM, "fmt", "--check", folder])
    tally.check(again.returncode == 0, f"{folder.name} is not stable: {again.stderr[:500]!r}")
    results = {name: (folder / name).read_text() for name in texts}
    for name, text in texts.items():
        tally.check("".join(results[name].split()) == "".join(text.split()), f"{folder.name}/{name} lost text")
    return results


def code_lines(text: str) -> list[str]:
    """The lines of a disassembly, less blank ones and the comment that may follow its last function."""
    return [line for line in re.sub(r"^end\s+--.*", "end", text, flags=re.MULTILINE).split("\n") if line]


def check_corpus(tally: Tally, setting: Setting, scratch: Path) -> None:
    chunks, listed, mixed, built = compiled_corpus(setting), *(scratch / f"{step}-{setting}" for step in "abc")
    output([LASM, "dis", chunks, "-o", listed])
    tally.check(run([LASM, "fmt", "--check", listed]).returncode == 0, f"the disassembly of {setting} is not formatted")
    texts = {path.name: path.read_text() for path in listed.iterdir()}

    # With no line breaks left to honour, the disassembler's own lines must come back.
    for name, result in format_scrambled(tally, texts, SPACES, scratch / f"one-line-{setting}").items():
        tally.check(code_lines(result) == code_lines(texts[name]), f"{setting}/{name} has another layout")

    format_scrambled(tally, texts, SPACES_AND_BREAKS, mixed)
    output([LASM, "asm", mixed, "-o", built])
    for chunk in chunks.iterdir():
        tally.check((built / chunk.name).read_bytes() == chunk.read_bytes(), f"{setting}/{chunk.name} has other bytes")
    print(f"{setting}: {len(texts)} modules, {sum(text.count(chr(10)) for text in texts.values()):,} lines")


def stripped(source: Path) -> bytes | None:
    """The chunk without its lines, or None if the source is refused."""
    assembled = run([LASM, "asm", source, "-o", "-"])
    return output([LASM, "strip", "-", "-o", "-"], assembled.stdout) if assembled.returncode == 0 else None


def check_examples(tally: Tally, scratch: Path) -> None:
    texts = {f"{path.parent.name}-{path.name}": path.read_text() for path in sources()}
    format_scrambled(tally, texts, SPACES_AND_BREAKS, scratch / "examples")
    for path, name in zip(sources(), texts):
        expected = stripped(path)
        (scratch / name).write_bytes(output([LASM, "fmt", "-"], path.read_bytes()))
        tally.check(run([LASM, "fmt", "--check", scratch / name]).returncode == 0, f"{name} is not stable")
        for formatted in [scratch / name, scratch / "examples" / name]:
            tally.check(stripped(formatted) == expected, f"{formatted} has changed")
    print(f"{len(texts)} examples and cases")


def main(tally: Tally, scratch: Path) -> None:
    check_examples(tally, scratch)
    for setting in SETTINGS:
        check_corpus(tally, setting, scratch)
