"""A client for `lasm lsp`, and the LASM sources that the editor suites work on."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scripts.harness import LASM, ROOT, capped


def sources() -> list[Path]:
    return sorted([*(ROOT / "examples/lasm").rglob("*.lasm"), *(ROOT / "tests/cases").glob("*.lasm")])


class Client:
    """Has one document open. Its positions count characters, as Python's strings do."""

    def __init__(self, server: subprocess.Popen[bytes], path: Path) -> None:
        assert server.stdin and server.stdout
        self.to_server, self.from_server = server.stdin, server.stdout
        self.document, self.version = {"uri": path.as_uri()}, 0
        capabilities = {"general": {"positionEncodings": ["utf-32"]}}
        self.capabilities = self.request("initialize", {"capabilities": capabilities})["result"]["capabilities"]
        self.send({"method": "initialized", "params": {}})
        item = {**self.document, "languageId": "lasm", "version": 0, "text": ""}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": item}})

    def send(self, message: dict[str, Any]) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.to_server.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.to_server.flush()

    def receive(self) -> dict[str, Any]:
        header = self.from_server.readline()
        if not header:
            raise RuntimeError("the server has ended")
        self.from_server.readline()
        return json.loads(self.from_server.read(int(header.split(b":")[1])))

    def request(self, method: str, params: object) -> dict[str, Any]:
        """The whole response, which has a `result` or an `error`."""
        self.send({"id": 1, "method": method, "params": params})
        return next(message for message in iter(self.receive, None) if "id" in message)

    def ask(self, method: str, line: int = 0, character: int = 0) -> dict[str, Any]:
        """Makes any request about a place in the document."""
        params = {
            "textDocument": self.document,
            "position": {"line": line, "character": character},
            "context": {"includeDeclaration": True},
            "newName": "renamed",
            "options": {"tabSize": 4, "insertSpaces": True},
        }
        return self.request(f"textDocument/{method}", params)

    def change(self, text: str, line: int | None = None, start: int = 0, end: int = 0) -> list[dict[str, Any]]:
        """Replaces part of a line, or else the whole text, and waits for the diagnostics."""
        self.version += 1
        change: dict[str, Any] = {"text": text}
        if line is not None:
            change["range"] = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
        params = {"textDocument": {**self.document, "version": self.version}, "contentChanges": [change]}
        self.send({"method": "textDocument/didChange", "params": params})
        published = (message.get("params", {}) for message in iter(self.receive, None))
        return next(params for params in published if params.get("version") == self.version)["diagnostics"]


@contextmanager
def editing(path: Path) -> Iterator[Client]:
    """A server with an empty buffer for `path`. It must shut down cleanly."""
    with subprocess.Popen(capped([LASM, "lsp"], 600, 4096), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        client = Client(server, path)
        yield client
        client.request("shutdown", None)
        client.send({"method": "exit"})
    if server.returncode:
        raise RuntimeError(f"lasm lsp: status {server.returncode}")
