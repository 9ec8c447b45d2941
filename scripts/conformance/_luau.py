"""Luau's reference compilers, and the corpus as each of them compiles it."""

import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from os import cpu_count
from pathlib import Path

from scripts.harness import PEERS, output, peer

COMPILERS = [*(f"v{version}" for version in range(1, 15)), "v2-xeq", "v5-t1", "v5-t2"]
DEFAULT_COMPILERS = ["v6", "v9", "v13"]
CORPUS = PEERS / "luau-corpus"

# Compiles each module into a folder, leaving out those whose syntax is too new for the compiler.
COMPILE_ALL = """
compiler=$1 options=$2 out=$3; shift 3
for module; do
  n=$((n + 1))
  "$compiler" $options "$module" >"$out/$n.luauc" || { [ $? = 1 ] && rm "$out/$n.luauc"; } || exit
done
"""


def version_of(compiler: str) -> int:
    return int(re.findall(r"\d+", compiler)[0])


@dataclass(frozen=True)
class Setting:
    """A reference compiler, such as `v5-t2`, and its options."""

    compiler: str
    options: tuple[str, ...]

    def __str__(self) -> str:
        return "".join([self.compiler, "_", *self.options])

    def compile(self, source: Path) -> bytes:
        return output([peer(f"luauc-{self.compiler}"), *self.options, source])


def settings() -> list[Setting]:
    """Every combination of options for the versions that releases emit by default, and three for each other compiler."""
    levels = list(product(["-O0", "-O1", "-O2"], ["-g0", "-g1", "-g2"]))
    extras: list[tuple[str, ...]] = [(), ("-t1",), ("--coverage=2",), ("-t1", "--coverage=2")]
    chosen = [Setting(name, (*level, *extra)) for name in DEFAULT_COMPILERS for level in levels for extra in extras]
    for name in COMPILERS:
        if name not in DEFAULT_COMPILERS:
            types = ("-t1",) * (version_of(name) >= 5)
            for options in [("-O0", "-g0"), ("-O1", "-g1", "--coverage=2"), ("-O2", "-g2", *types)]:
                chosen.append(Setting(name, options))
    return chosen


def modules() -> list[Path]:
    return sorted(path for path in CORPUS.rglob("*.lua*") if path.suffix in (".lua", ".luau"))


def compiled_corpus(setting: Setting) -> Path:
    """A folder with a chunk for each module, named by its place in `modules()`. It is kept with the peers."""
    folder = PEERS / "luau-chunks" / str(setting)
    if not folder.exists():
        partial = folder.with_name(f"{folder.name}.part")
        partial.mkdir(parents=True, exist_ok=True)
        compiler = peer(f"luauc-{setting.compiler}")
        output(["sh", "-c", COMPILE_ALL, "sh", compiler, " ".join(setting.options), partial, *modules()])
        partial.rename(folder)
    return folder


def compiled_corpora(chosen: Iterable[Setting]) -> list[Path]:
    """`compiled_corpus` of each setting, on every core."""
    with ThreadPoolExecutor(cpu_count()) as pool:
        return list(pool.map(compiled_corpus, chosen))
