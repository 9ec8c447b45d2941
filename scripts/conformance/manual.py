"""Runs the commands of the manual that need other programs than ours. `cargo test` runs the rest."""

import re
import shutil
from pathlib import Path

from scripts.harness import LASM, PROGRAMS, ROOT, Tally, output, run

PEER_PARTS: list[str] = []


def check_script(script: str, folder: Path, tally: Tally) -> None:
    done = run(["sh", "-ec", f"PATH='{PROGRAMS}':$PATH\n{script}"], memory_mib=None, cwd=folder)
    tally.check(done.returncode == 0, f"{script}\n{done.stderr.decode()[:2000]}")


def check_blocks(page: Path, folder: Path, tally: Tally) -> None:
    """The `sh` blocks of a page, in a repository with the examples and a jar."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    shutil.copy(ROOT / "README.md", folder)
    output(["git", "init", "-q", folder])
    output([LASM, "asm", ROOT / "examples/jvm/Lambda.j", "--frames", "-o", folder / "app.jar"])
    for block in re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        check_script(block, folder, tally)


def check_extension(folder: Path, tally: Tally) -> None:
    """The steps that make the package for VS Code."""
    shutil.copytree(ROOT / "editors/vscode", folder, ignore=shutil.ignore_patterns("node_modules", "*.vsix"))
    steps = re.findall(r"`(npm [^`]*)`", (ROOT / "docs/editors.md").read_text())
    check_script("\n".join([*steps, "test -s lasm.vsix"]), folder, tally)


def check_own_commands(tally: Tally) -> None:
    """The README's commands work on the checkout itself, so `.ci/run` must have each as a line."""
    readme, lines = (ROOT / "README.md").read_text(), (ROOT / ".ci/run").read_text().splitlines()
    for command in re.findall(r"(?:^|`)(cargo [^`\n]*)", readme, re.MULTILINE):
        tally.check(any(line.startswith(command) for line in lines), f".ci/run does not run `{command}`")


def main(tally: Tally, scratch: Path) -> None:
    for index, page in enumerate(sorted((ROOT / "docs").rglob("*.md"))):
        check_blocks(page, scratch / str(index), tally)
    check_extension(scratch / "vscode", tally)
    check_own_commands(tally)
