"""Times the Luau commands on the corpus ten times over as one program, compiled for version 9."""

from pathlib import Path

from scripts.harness import LASM, PEERS, ROOT, Command, Cost, measure, output, peer

PEER_PARTS = ["luau", "luau-corpus", "rust"]


def commands(source: Path, scratch: Path) -> dict[str, Command]:
    chunk, text = scratch / f"{source.stem}.luauc", scratch / f"{source.stem}.lasm"
    chunk.write_bytes(output([peer("luauc-v9"), source]))
    output([LASM, "dis", chunk, "-o", text])
    print(", ".join(f"{path.name} {path.stat().st_size / 1e6:.1f} MB" for path in (source, chunk, text)))
    return {
        "luauc-r745": [peer("luauc-r745"), source],
        "ruau dis": [peer("ruau"), "dis", chunk],
        "ruau check": [peer("ruau"), "check", chunk],
        "lasm asm": [LASM, "asm", text, "-o", "-"],
        "lasm dis": [LASM, "dis", chunk],
        "lasm check": [LASM, "check", chunk],
        "lasm convert": [LASM, "convert", chunk, "--target-version", "6", "-o", "-"],
        "lasm convert --no-verify": [LASM, "convert", "--no-verify", chunk, "--target-version", "6", "-o", "-"],
        "lasm strip": [LASM, "strip", chunk, "-o", "-"],
    }


def costs(source: Path, scratch: Path) -> dict[str, Cost]:
    named = commands(source, scratch)
    return dict(zip(named, measure(list(named.values()))))


def main(scratch: Path) -> None:
    tenth_source = scratch / "tenth.luau"
    tenth_source.write_bytes(output([ROOT / "peers/luau/bundle", PEERS / "luau-corpus", "1"]))
    whole, tenth = costs(PEERS / "big.luau", scratch), costs(tenth_source, scratch)
    print("| Command | CPU | Peak | Compared with | CPU | Peak | Times as fast | Ten times the input takes |")
    print("|---|---|---|---|---|---|---|---|")
    for ours, theirs in [
        ("lasm asm", "luauc-r745"),
        ("lasm dis", "ruau dis"),
        ("lasm check", "ruau check"),
        ("lasm convert", "lasm dis"),
        ("lasm convert --no-verify", "lasm dis"),
        ("lasm strip", "lasm dis"),
    ]:
        cells = [f"`{name}` | {whole[name].cpu:.3f} s | {whole[name].peak_mib:.0f} MiB" for name in (ours, theirs)]
        ratio, growth = whole[theirs].cpu / whole[ours].cpu, whole[ours].cpu / tenth[ours].cpu
        print(f"| {' | '.join(cells)} | {ratio:.2f} | {growth:.1f} times as long |")
