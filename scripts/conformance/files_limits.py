"""Goes past the limits on all inputs, files and archives."""

import zipfile
from pathlib import Path

from scripts.conformance._limits import Excess, check_refusals, sparse
from scripts.harness import LASM, Tally

PEER_PARTS: list[str] = []
MIB = 1 << 20


def archive(path: Path, entries: int, mib: int) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for index in range(entries):
            packed.writestr(f"{index}.j", b" " * (mib * MIB))


def main(tally: Tally, scratch: Path) -> None:
    extensions = ["lasm", "luau", "luauc", "j", "class", "rasm"]
    huge = sparse(2048 * MIB + 1)
    excesses = [
        *(Excess(f"huge.{extension}", huge, [LASM, "check"], "limit of 2 GiB") for extension in extensions),
        Excess("endless", lambda path: path.symlink_to("/dev/zero"), [LASM, "check"], "cannot read the file"),
        Excess("entry.zip", lambda path: archive(path, 1, 65), [LASM, "asm"], "64 MiB for one entry"),
        Excess("all.zip", lambda path: archive(path, 12, 60), [LASM, "asm"], "100 times its size"),
        Excess("errors.rasm", lambda _: "what\n" * 1_000_000, [LASM, "check"], "more diagnostics are not shown"),
    ]
    check_refusals(excesses, tally, scratch)
