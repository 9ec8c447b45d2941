"""Goes past a documented limit, and expects a quick refusal within a small memory cap."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from scripts.harness import Command, Tally, run

MEMORY_MIB = 2048
#: Far more than any refusal takes. It tells a refusal from a hang, and measures no speed.
SECONDS = 60


@dataclass(frozen=True)
class Excess:
    """An input that is past a limit."""

    #: The name of its file.
    name: str
    #: Makes its content, or else makes the file at the path that it is given.
    content: Callable[[Path], str | bytes | None]
    #: What is run, with the file as its last argument.
    command: Command
    #: Words of the message, which show that the limit was the cause.
    message: str
    #: 1, unless the limit only cuts a result short.
    status: int = 1


def sparse(size: int) -> Callable[[Path], None]:
    """Makes a file of `size` zeros that takes no room."""

    def make(path: Path) -> None:
        with path.open("wb") as file:
            file.truncate(size)

    return make


def check_refusals(excesses: Iterable[Excess], tally: Tally, scratch: Path) -> None:
    for excess in excesses:
        path = scratch / excess.name
        if (content := excess.content(path)) is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        done = run([*excess.command, path], seconds=SECONDS, memory_mib=MEMORY_MIB, cwd=scratch)
        refused = done.returncode == excess.status and excess.message.encode() in done.stderr + done.stdout
        tally.check(refused, f"{excess.name}: status {done.returncode}, {done.stderr[-300:]!r}")
        path.unlink()
