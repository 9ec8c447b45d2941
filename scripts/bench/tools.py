"""Times graph against Graphviz, and diff against disassembling both sides and comparing the text."""

from pathlib import Path

from scripts.harness import LASM, PEERS, measure, output

PEER_PARTS = ["luau-corpus"]


def main(scratch: Path) -> None:
    print("| Work | lasm | Peer |\n|---|---|---|")
    for blocks in [250, 1000]:
        source, dot = scratch / "branches.luau", scratch / "branches.dot"
        tests = "".join(f"if x == {number} then print({number}) end\n" for number in range(blocks // 2))
        source.write_text(f"local x = ...\n{tests}")
        output([LASM, "graph", source, "-o", dot])
        ours, theirs = measure([[LASM, "graph", source], ["dot", "-Tsvg", dot]], rounds=2)
        print(f"| `graph`, one function of {blocks:,} blocks | {ours.cpu:.2f} s | {theirs.cpu:.2f} s, Graphviz |")

    for level in "12":
        output([LASM, "compile", f"-O{level}", PEERS / "luau-corpus", "-o", scratch / level])
    # Both exit with 1 at a difference.
    by_function = ["sh", "-c", '"$0" diff 1 2; [ $? = 1 ]', LASM]
    by_text = ["sh", "-c", '"$0" dis 1 -o a/ && "$0" dis 2 -o b/ && diff -ru a b; [ $? = 1 ]', LASM]
    ours, theirs = measure([by_function, by_text], rounds=3, cwd=scratch)
    print(f"| `diff`, the corpus at `-O1` and `-O2` | {ours.cpu:.2f} s | {theirs.cpu:.2f} s, `dis` and `diff -ru` |")
