"""Tries diff and graph on real code, and their output on git, Graphviz, Bash and man."""

import random
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

from scripts.harness import LASM, PEERS, Tally, output, run

PEER_PARTS = ["luau-corpus", "jars"]
CORPUS = PEERS / "luau-corpus"
JAR = PEERS / "jars" / "scala-library.jar"
SVG_TEXT = "{http://www.w3.org/2000/svg}text"
HOSTILE = r'"</text>&lt;<b>\"\\N\\l{|}\x00\x1B[2J"'


def changed_lines(diff: bytes) -> list[str]:
    return re.findall(r"^(?!--- |\+\+\+ )[-+].*", diff.decode(), re.MULTILINE)


def check_insertions(tally: Tally, original: Path, folder: Path, suffix: str, instruction: str, added: str) -> None:
    """Disassembly is no difference, and one instruction inserted at random in each file is one line each."""
    output([LASM, "dis", original, "-o", folder])
    done = run([LASM, "diff", "--lines", original, folder])
    tally.check(done.returncode == 0, f"{original} and its disassembly: {(done.stdout + done.stderr)[:600]!r}")
    chooser, edited = random.Random(1), 0
    for file in sorted(folder.rglob(f"*{suffix}")):
        # A JVM frame may need its longer form once it is further from the one before.
        text = re.sub(r"^( +\.stack (same|stack_1))\b", r"\1_extended", file.read_text(), flags=re.MULTILINE)
        if places := [found.end() for found in re.finditer(instruction, text, re.MULTILINE)]:
            place = chooser.choice(places)
            file.write_text(f"{text[:place]}{added}\n{text[place:]}")
            edited += 1
    lines = changed_lines(run([LASM, "diff", original, folder]).stdout)
    others = [line for line in lines if line[1:].strip() != added or line[0] != "+"]
    tally.check(len(lines) == edited > 0 and not others, f"{edited} insertions, {len(lines)} lines: {others[:6]}")
    print(f"{original.name}: {edited} insertions are {len(lines)} lines")


def check_git(tally: Tally, scratch: Path) -> None:
    repository = scratch / "repository"
    repository.mkdir()

    def git(*words: str) -> bytes:
        return output(["git", "-C", repository, "-c", "user.name=a", "-c", "user.email=a@example.com", *words])

    def build(name: str, source: str) -> None:
        output([LASM, "compile", "-", "-o", repository / name], source.encode())

    git("init", "-q")
    git("config", "diff.lasm.command", f"'{LASM}' diff --git")
    (repository / ".gitattributes").write_text("*.luauc diff=lasm\n")
    filler = "".join(f"print('line {number}')" for number in range(50))
    for name, source in [("a b.luauc", "return 1"), ("gone.luauc", "return 2"), ("old.luauc", filler + "return 3")]:
        build(name, source)
    git("add", ".")
    git("commit", "-qm", "First")
    build("a b.luauc", "return 4")
    tally.check(changed_lines(git("diff")) == ["-    LOADN R0, 1;", "+    LOADN R0, 4;"], "git diff")

    git("rm", "-q", "gone.luauc", "old.luauc")
    build("new.luauc", filler + "return 5")
    build("-added.luauc", "return 'six', 'seven'")
    git("add", ".")
    git("commit", "-qm", "Second")
    shown = git("show", "--ext-diff", "--find-renames=80%").decode()
    for part in ["--- a/a b.luauc", "+++ b/-added.luauc", "-    LOADN R0, 2;", "--- a/old.luauc\n+++ b/new.luauc"]:
        tally.check(part in shown, f"git show lacks {part!r}")

    git("config", "diff.lasm.textconv", f"'{LASM}' dis")
    tally.check(b"\n+    LOADN R0, 4;\n" in git("show"), "git show with textconv")


def texts(svg: bytes) -> list[str]:
    elements = ElementTree.fromstring(svg).iter(SVG_TEXT)
    return ["".join(element.itertext()).replace("\xa0", " ").strip() for element in elements]


def check_pictures(tally: Tally, scratch: Path) -> None:
    source = f"function main() LOADK R0, {HOSTILE}; end".encode()
    by_graphviz = output(["dot", "-Tsvg"], output([LASM, "graph", "-", "--format", "dot"], source))
    for drawer, svg in [("lasm", output([LASM, "graph", "-"], source)), ("Graphviz", by_graphviz)]:
        tally.check(f"LOADK R0, {HOSTILE}" in texts(svg), f"a string as {drawer} draws it: {texts(svg)}")

    for original in [CORPUS, JAR]:
        folder = scratch / "pictures"
        for form in ["svg", "dot"]:
            output([LASM, "graph", original, "--format", form, "-o", folder])
        pictures, edges = sorted(folder.rglob("*.svg")), 0
        for picture in pictures:
            lines = [path for path in ElementTree.parse(picture).iter() if path.get("class") == "line"]
            wanted = re.findall(r"^    f\d+_b\d+ -> ", picture.with_suffix(".dot").read_text(), re.MULTILINE)
            tally.check(len(lines) == len(wanted), f"{picture}: {len(lines)} of {len(wanted)} edges are drawn")
            edges += len(lines)
        read = run(["gc", "-e"], b"".join(picture.with_suffix(".dot").read_bytes() for picture in pictures))
        counted = read.stdout.split()[-2:] == [b"%d" % edges, b"total"]
        tally.check(counted and not read.stderr, f"Graphviz reads {original.name}: {read.stderr[:600]!r}")
        print(f"{original.name}: {len(pictures)} pictures with {edges} edges")
        shutil.rmtree(folder)


def check_shell(tally: Tally, scratch: Path) -> None:
    ask = b"COMP_WORDS=(lasm graph --the); COMP_CWORD=2; _lasm lasm --the graph; echo ${COMPREPLY[@]}"
    tally.check(output(["bash"], output([LASM, "completions", "bash"]) + ask) == b"--theme\n", "completion in Bash")
    output([LASM, "man", "-o", scratch / "man"])
    for page in sorted((scratch / "man").iterdir()):
        shown = run(["groff", "-man", "-Tutf8", "-P-cbou", "-ww", page])
        tally.check(b"SYNOPSIS" in shown.stdout and not shown.stderr, f"{page.name}: {shown.stderr!r}")


def main(tally: Tally, scratch: Path) -> None:
    check_git(tally, scratch)
    check_shell(tally, scratch)
    check_insertions(tally, CORPUS, scratch / "lasm", ".lasm", r"^    (?=[A-Z])", 'LOADK R0, "new";')
    check_insertions(tally, JAR, scratch / "j", ".j", r"^L\d+: +(?=[a-z])", "sipush 1234")
    check_pictures(tally, scratch)
