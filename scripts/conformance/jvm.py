"""The JVM tools against Krakatau and the JVM itself, on the whole JDK, Scala's library and Groovy."""

import json
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from random import Random

from scripts.conformance import _jvm_sources as sources
from scripts.harness import LASM, PEERS, ROOT, Command, Tally, output, peer, run

PEER_PARTS = ["rust", "jars"]
KRAKATAU = peer("krakatau")
LIBRARIES = [PEERS / "jars/scala-library.jar", PEERS / "jars/groovy.jar"]
LINKER = Path(__file__).with_name("LinkClasses.java")
MUTANTS = 1500

Entries = dict[str, bytes]


def main(tally: Tally, scratch: Path) -> None:
    java(["-d", scratch, LINKER], "javac")
    folders = sorted(folder for folder in (PEERS / "jdk").iterdir() if folder.is_dir())
    modules = [pack(scratch / "original" / f"{folder.name}.jar", classes_in(folder)) for folder in folders]
    count = sum(check_translations(tally, jar, scratch, jar in modules) for jar in modules + LIBRARIES)
    print(f"{count} classes were translated both ways by both tools")
    check_on_jvm(tally, modules, scratch)
    check_rebuilt_compiler(tally, scratch)
    check_slot_order(tally, scratch)
    check_verifier(tally, scratch)
    check_programs(tally, scratch)


def check_translations(tally: Tally, jar: Path, scratch: Path, is_module: bool) -> int:
    """Takes `jar` to text and back, and leaves it in `readable` and, with computed frames, in `framed`."""
    original = entries(jar, ".class")
    ours, theirs, rebuilt = scratch / "ours.zip", scratch / "theirs.zip", scratch / "rebuilt.jar"

    def assembled(tool: Path, text: Path, out: Path = rebuilt) -> Entries:
        output([tool, "asm", "-o", out, text])
        return entries(out, ".class")

    def same(what: str, found: Entries, wanted: Entries) -> None:
        differing = [name for name in found.keys() | wanted.keys() if found.get(name) != wanted.get(name)]
        tally.check(bool(wanted) and not differing, f"{jar.name}: {what}: {len(differing)} differ: {differing[:3]}")

    output([LASM, "dis", "-r", "-o", ours, jar])
    output([KRAKATAU, "dis", "-r", "-o", theirs, jar])
    same("our round trip", assembled(LASM, ours), original)
    same("its resources", entries(rebuilt), entries(jar))
    same("our exact text through Krakatau", assembled(KRAKATAU, ours), original)
    same("Krakatau's exact text through us", assembled(LASM, theirs), original)

    output([LASM, "dis", "-o", ours, jar])
    output([KRAKATAU, "dis", "-o", theirs, jar])
    readable = assembled(LASM, ours, scratch / "readable" / jar.name)
    same("our readable text through both", readable, assembled(KRAKATAU, ours))
    # Krakatau's readable text breaks modules and unknown attributes, so there ours must differ.
    texts, their_texts = entries(ours, ".j"), entries(theirs, ".j")
    sound = [name for name, text in their_texts.items() if not re.search(rb"\.module |\.attribute ", text)]
    if sound:
        same("readable text", {name: texts[name] for name in sound}, {name: their_texts[name] for name in sound})
    tally.check(run([LASM, "check", jar]).returncode == 0, f"{jar.name}: `check` accepts it")

    if is_module or jar == LIBRARIES[0]:
        bare = pack(scratch / "bare.zip", edited(texts, sources.without_frames))
        output([LASM, "asm", "--frames", "-o", scratch / "framed" / jar.name, bare])
    return len(original)


def check_on_jvm(tally: Tally, modules: Sequence[Path], scratch: Path) -> None:
    """The JVM must say of each rebuilt class what it says of the original."""

    def linked(folder: str, libraries: Iterable[Path]) -> list[str]:
        jars = [scratch / folder / module.name for module in modules]
        patches = [f"--patch-module={jar.stem}={jar}" for jar in jars]
        return verdicts(scratch, [*jars, *libraries], ["--add-modules=ALL-SYSTEM", *patches])

    wanted = linked("original", LIBRARIES)
    for folder, libraries in [("readable", LIBRARIES), ("framed", LIBRARIES[:1])]:
        found = linked(folder, [scratch / folder / library.name for library in libraries])
        count = sum(len(entries(jar, ".class")) for jar in [*modules, *libraries])
        wrong = [verdict for verdict, original in zip(found, wanted) if verdict != original]
        tally.check(len(found) == count and not wrong, f"{folder}: the JVM refuses {len(wrong)} classes: {wrong[:5]}")
        verified = sum(verdict.split()[1] == "ok" for verdict in found)
        tally.check(verified > 0.95 * count, f"{folder}: only {verified} of {count} classes could be linked")
        print(f"{folder}: the JVM verifies {verified} of {count} classes")


def check_rebuilt_compiler(tally: Tally, scratch: Path) -> None:
    """javac, with all its limits and frames computed by us, compiles a program that then runs."""
    compiler, out = scratch / "framed/jdk.compiler.jar", scratch / "compiled"
    arguments = ["-Xverify:all", "-verbose:class", f"--patch-module=jdk.compiler={compiler}"]
    log = java([*arguments, "-m", "jdk.compiler/com.sun.tools.javac.Main", "-d", out, LINKER])
    tally.check(log.count(str(compiler)) > 500, "javac's classes come from the rebuilt module")
    same = (out / "LinkClasses.class").read_bytes() == (scratch / "LinkClasses.class").read_bytes()
    tally.check(same, "the rebuilt javac makes the same class as the original")


def check_slot_order(tally: Tally, scratch: Path) -> None:
    random = Random(1)
    texts = pack(scratch / "pools.zip", {f"C{n}.j": sources.random_pool(f"C{n}", random).encode() for n in range(2000)})
    for tool in (LASM, KRAKATAU):
        output([tool, "asm", "-o", scratch / f"{tool.name}.jar", texts])
    ours, theirs = (entries(scratch / f"{tool.name}.jar") for tool in (LASM, KRAKATAU))
    differing = [name for name in theirs if ours[name] != theirs[name]]
    tally.check(len(theirs) == 2000 and not differing, f"{len(differing)} random pools differ: {differing[:5]}")


def check_verifier(tally: Tally, scratch: Path) -> None:
    """With one instruction changed, a class passes `check` exactly if it passes the JVM, and frames always do."""
    random = Random(2)
    output([LASM, "dis", "-o", scratch / "seeds.zip", scratch / "original/jdk.compiler.jar"])
    # A class with no supertypes can be renamed, and moved out of its package, and stay what it was.
    seeds = [text.decode() for text in entries(scratch / "seeds.zip", ".j").values() if len(text) < 20000]
    seeds = [text for text in seeds if re.search(r"\.super java/lang/Object\n(?!\.implements)", text)]
    seeds = [text for text in seeds if ".code" in text]
    mutants = {}
    for number in range(MUTANTS):
        text = sources.mutated(random.choice(seeds), random)
        name = re.findall(r"(?m)^\.class .*?(\S+)$", text)[0]
        mutants[f"M{number}.j"] = re.sub(re.escape(name) + r"(?![\w$])", f"M{number}", text).encode()
    texts, jar = pack(scratch / "mutants.zip", mutants), scratch / "mutants.jar"

    output([LASM, "asm", "-o", jar, texts])
    findings = run([LASM, "check", "--message-format=json", jar]).stdout.splitlines()
    refused = {Path(json.loads(finding)["file"]).stem for finding in findings}
    refused_by_jvm = {line.split()[0] for line in verdicts(scratch, [jar]) if not line.endswith(" ok")}
    tally.check(refused == refused_by_jvm, f"`check` and the JVM disagree on {sorted(refused ^ refused_by_jvm)}")
    tally.check(MUTANTS / 2 < len(refused) < MUTANTS, "some mutants are sound, and most are not")

    jar.unlink()
    run([LASM, "asm", "--frames", "-o", jar, texts])
    framed = dict(line.split() for line in verdicts(scratch, [jar]))
    wrong = [name for name, verdict in framed.items() if verdict != "ok"]
    tally.check(not wrong, f"the JVM refuses the frames of {wrong}")
    missing = {Path(name).stem for name in mutants} - refused_by_jvm - framed.keys()
    tally.check(not missing, f"no frames were found for the sound {sorted(missing)}")
    print(f"of {MUTANTS} mutants, `check` and the JVM refuse {len(refused)}; {len(framed)} can be given frames")


def check_programs(tally: Tally, scratch: Path) -> None:
    """The examples, and programs that need widening, subroutines or dead code, print what they should."""
    far = ["3", "2", "1", "45150"]
    programs = [
        (sources.far_program(49, has_frames=False), False, far),
        (sources.far_program(52, has_frames=True), False, far),
        (sources.far_program(52, has_frames=False), True, far),
        (sources.subroutine_program(49), True, ["7", "7", "5"]),
        (sources.subroutine_program(50), True, ["7", "7", "5"]),
        (sources.DEAD_CODE_PROGRAM, True, ["0"]),
    ]
    for example in sorted((ROOT / "examples/jvm").glob("*.j")):
        text = example.read_text()
        programs.append((text, "asm --frames" in text, re.findall(r"(?m)^;   (\S.*)$", text)))
    for number, (text, needs_frames, lines) in enumerate(programs):
        name, out = re.findall(r"\.class public (\w+)", text)[0], scratch / f"program{number}"
        output([LASM, "asm", *["--frames"] * needs_frames, "-o", out, "-"], stdin=text.encode())
        printed = java(["-Xverify:all", "-cp", out, name]).splitlines()
        tally.check(printed == lines, f"program {number}, {name}, prints {printed} and not {lines}")


def java(arguments: Command, program: str = "java") -> str:
    heap = "-Xmx1g" if program == "java" else "-J-Xmx1g"
    return output([program, heap, *arguments], memory_mib=None).decode()


def verdicts(scratch: Path, jars: Sequence[Path], options: Sequence[str] = ()) -> list[str]:
    """For each class of `jars`: its name, and `ok` or the error with which the JVM refuses it."""
    return java(["-Xverify:all", "-Xshare:off", *options, "-cp", scratch, "LinkClasses", *jars]).splitlines()


def classes_in(folder: Path) -> Entries:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*.class"))}


def entries(archive: Path, suffix: str = "") -> Entries:
    with zipfile.ZipFile(archive) as opened:
        return {name: opened.read(name) for name in opened.namelist() if name.endswith(suffix) and name[-1] != "/"}


def edited(texts: Entries, edit: Callable[[str], str]) -> Entries:
    return {name: edit(text.decode()).encode() for name, text in texts.items()}


def pack(archive: Path, files: Entries) -> Path:
    archive.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(archive, "w") as opened:
        for name, content in files.items():
            opened.writestr(name, content)
    return archive
