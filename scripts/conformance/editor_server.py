"""Runs `lasm lsp` under Neovim, types every example into it, and holds the VS Code grammar to its tokens."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from scripts.conformance._lsp import Client, editing, sources
from scripts.harness import PROGRAMS, ROOT, Tally, output, run

PEER_PARTS: list[str] = []
HELPERS = Path(__file__).with_name("editor")

AT_THE_CURSOR = ["hover", "completion", "signatureHelp", "definition", "references", "prepareRename", "rename"]
ON_THE_DOCUMENT = ["documentSymbol", "semanticTokens/full", "formatting"]
REQUEST_FAILED = -32803

GRAMMAR_PACKAGES = ["vscode-textmate@9.2.0", "vscode-oniguruma@2.0.1"]
# What the grammar must call the tokens that can be told without resolving names.
SCOPES = {"comment": "comment.", "string": "string.", "number": "constant.numeric", "type": "support.type"}
BUILT_IN_SCOPES = {"keyword": "support.function.instruction", "variable": "variable.language.register"}


def check_neovim(tally: Tally, scratch: Path) -> None:
    """Debian's Neovim, with the set-up that users are given."""
    folder = scratch / "é 😀"
    folder.mkdir()
    isolated = [f"XDG_{kind}_HOME={scratch}" for kind in ("CACHE", "CONFIG", "DATA", "STATE")]
    scripts = ["-u", ROOT / "editors/neovim/lasm.lua", "-S", HELPERS / "neovim.lua"]
    done = run(["env", f"PATH={PROGRAMS}:/usr/bin:/bin", *isolated, "nvim", "--headless", "-n", *scripts], cwd=folder)
    lines = done.stdout.decode().splitlines()
    for line in lines:
        tally.check(line.startswith("ok "), f"Neovim: {line}")
    tally.check(done.returncode == 0 and lines[-1:] == ["ok finished"], f"Neovim: {done.stderr.decode()[:2000]}")
    print(f"{len(lines)} checks in {output(['nvim', '--version']).decode().splitlines()[0]}")


def check_prefixes(tally: Tally, path: Path) -> int:
    """Types a file one character at a time, and makes every request after each."""
    text, line, character, faults = path.read_text(), 0, 0, []
    with editing(path) as client:
        for typed in text:
            diagnostics = client.change(typed, line, character, character)
            line, character = (line + 1, 0) if typed == "\n" else (line, character + 1)
            faults += [(line, character, found) for found in diagnostics if "bug in lasm" in found["message"]]
            for method in AT_THE_CURSOR + ON_THE_DOCUMENT:
                error = client.ask(method, line, character).get("error")
                if error and (method, error["code"]) != ("rename", REQUEST_FAILED):
                    faults.append((line, character, error))
        tally.check(not faults, f"{path.name}: {faults[:3]}")
        tally.check(diagnostics == client.change(text), f"{path.name} is not the same when typed as when pasted")
    return len(text)


def expected_scopes(client: Client) -> Iterator[tuple[int, int, str]]:
    """The line, the character and the scope for each of the server's tokens that has one."""
    legend = client.capabilities["semanticTokensProvider"]["legend"]
    built_in = 1 << legend["tokenModifiers"].index("defaultLibrary")
    data, line, character = client.ask("semanticTokens/full")["result"]["data"], 0, 0
    for down, right, length, kind, modifiers in zip(*[iter(data)] * 5):
        line, character = line + down, right + (0 if down else character)
        if scope := (BUILT_IN_SCOPES if modifiers & built_in else SCOPES).get(legend["tokenTypes"][kind]):
            yield from ((line, character + step, scope) for step in range(length))


def check_grammar(tally: Tally, scratch: Path) -> None:
    """With the very engine that VS Code uses."""
    output(["npm", "install", "--silent", "--prefix", scratch, *GRAMMAR_PACKAGES], memory_mib=None)
    script = shutil.copy(HELPERS / "scopes.js", scratch)
    grammar = ROOT / "editors/vscode/syntaxes/lasm.tmLanguage.json"
    for path, scopes in zip(sources(), json.loads(output(["node", script, grammar, *sources()], memory_mib=None))):
        with editing(path) as client:
            client.change(path.read_text())
            expected = list(expected_scopes(client))
        wrong = [(line + 1, at + 1, scope) for line, at, scope in expected if scope not in scopes[line][at]]
        tally.check(bool(expected) and not wrong, f"the grammar on {path.name}: {wrong[:5]}")


def main(tally: Tally, scratch: Path) -> None:
    check_neovim(tally, scratch)
    check_grammar(tally, scratch)
    print(f"{sum(check_prefixes(tally, path) for path in sources()):,} prefixes of {len(sources())} files")
