"""Fails if Rust modules import each other in a circle. Usage: python3 -m scripts.checks.cycles

A file depends on each file that defines something which it names by a path. Re-exports are followed to their source.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from os.path import commonprefix
from pathlib import Path

from scripts.harness import ROOT

Name = tuple[str, ...]

COMMENT_OR_LITERAL = re.compile(r"""//[^\n]*|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL)
USE = re.compile(r"(\bpub(?:\([^)]*\))? )?\buse ([^;]+);")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")


@dataclass
class Module:
    file: Path
    children: set[str]
    #: The paths that its own code names.
    needs: list[Name]
    #: What each name that it imports stands for.
    imports: dict[str, Name]


def expand(tree: str) -> Iterator[tuple[Name, str]]:
    """Each path of a `use` tree, with the name that it brings in."""
    prefixes: list[Name] = [()]
    for item, mark in re.findall(r"([^{},]*)([{},]|$)", tree):
        path, _, alias = item.strip().partition(" as ")
        steps = prefixes[-1] + tuple(step for step in path.split("::") if step not in ("", "self"))
        if mark == "{":
            prefixes.append(steps)
        elif path:
            yield steps, alias or steps[-1]
        if mark == "}":
            prefixes.pop()


def load(file: Path, name: Name, modules: dict[Name, Module]) -> None:
    """Adds the module in `file` and those below it, without their inline tests."""
    code = COMMENT_OR_LITERAL.sub("", file.read_text().partition("#[cfg(test)]\nmod tests")[0])
    module = modules[name] = Module(file, set(re.findall(r"\bmod (\w+);", code)), [], {})
    body = USE.sub("", code)
    words = set(re.findall(r"\w+", re.sub(r"\bmod \w+;", "", body)))
    for visibility, tree in USE.findall(code):
        for path, alias in expand(tree):
            module.imports[alias] = path
            if not visibility or alias in words:
                module.needs.append(path)
    module.needs += [tuple(path.split("::")) for path in PATH.findall(body)]
    for child in module.children:
        flat = file.with_name(f"{child}.rs")
        load(flat if flat.exists() else file.parent / child / "mod.rs", (*name, child), modules)


def definer(path: Name, at: Name, modules: dict[Name, Module]) -> Name | None:
    """The module that defines what module `at` calls `path`, unless that is outside the crate."""
    for index, step in enumerate(path):
        imported = modules[at].imports.get(step)
        if step in ("crate", "super", "self"):
            at = {"crate": (), "super": at[:-1], "self": at}[step]
        elif step in modules[at].children and (imported is None or index + 1 < len(path)):
            at = (*at, step)
        elif imported is not None and imported != (step,):
            return definer(imported + path[index + 1 :], at, modules)
        else:
            return at if index else None
    return at


def circles(edges: set[tuple[Name, Name]]) -> Iterator[list[Name]]:
    """Circles among `edges`, each of which is then broken, until none is left."""
    while True:
        sorter: graphlib.TopologicalSorter[Name] = graphlib.TopologicalSorter()
        for user, used in sorted(edges):
            sorter.add(used, user)
        try:
            return sorter.prepare()
        except graphlib.CycleError as error:
            circle = error.args[1]
            edges.remove((circle[-2], circle[-1]))
            yield circle


def crate_circles(root: Path) -> Iterator[list[Path]]:
    """The circles in the crate whose root is `root`: among files, and among folders as wholes."""
    modules: dict[Name, Module] = {}
    load(root, (), modules)
    among_files, among_siblings = set(), set()
    for user, module in modules.items():
        for used in {definer(path, user, modules) for path in module.needs}:
            if used is None or used == user:
                continue
            among_files.add((user, used))
            depth = len(commonprefix([user, used])) + 1
            if min(len(user), len(used)) >= depth:
                among_siblings.add((user[:depth], used[:depth]))
    for circle in sorted({tuple(circle) for edges in (among_files, among_siblings) for circle in circles(edges)}):
        yield [modules[name].file for name in circle]


def main() -> None:
    roots = [*ROOT.glob("crates/*/src/lib.rs"), *ROOT.glob("src/**/main.rs"), ROOT / "fuzz/src/main.rs"]
    found = [circle for root in sorted(roots) for circle in crate_circles(root)]
    for circle in found:
        print(" -> ".join(str(file.relative_to(ROOT)) for file in circle))
    sys.exit(f"{len(found)} circles of imports" if found else 0)


if __name__ == "__main__":
    main()
