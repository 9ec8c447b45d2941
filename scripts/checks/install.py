"""Installs the toolkit as users do, and uses it away from the checkout. Usage: python3 -m scripts.checks.install"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from scripts.harness import ROOT, Tally, run

#: Kept from run to run, for the builds of other people's crates.
TARGET = ROOT / "target/install"
EMBEDDER = Path(__file__).with_name("embedder.rs")
NEEDS_CPP = ["lasm-cli", "lasm-luau-vm"]


def cargo(*words: str | Path, cwd: Path, **variables: str) -> str:
    environment = {**os.environ, "CARGO_TARGET_DIR": str(TARGET), **variables}
    command = ["cargo", "--quiet", *words]
    return subprocess.run(command, cwd=cwd, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout


def make_repository(folder: Path) -> None:
    """The files as they stand, whether or not they are committed."""
    shutil.copytree(ROOT, folder, symlinks=True, ignore=shutil.ignore_patterns(".git", "target", "node_modules"))
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Release"]):
        subprocess.run(["git", "-c", "user.name=a", "-c", "user.email=a@example.com", *words], cwd=folder, check=True)


def unpack_packages(repository: Path, folder: Path, tally: Tally) -> dict[str, Path]:
    """Each package's name and folder. A Cargo setting makes them stand in for published ones below `folder`."""
    cargo("package", "--workspace", "--locked", cwd=repository)
    packages = {}
    for package in json.loads(cargo("metadata", "--no-deps", "--format-version=1", cwd=repository))["packages"]:
        name, stem = package["name"], "{name}-{version}".format(**package)
        with tarfile.open(TARGET / "package" / f"{stem}.crate") as archive:
            archive.extractall(folder)
        packages[name] = folder / stem
        for field in ["description", "license", "readme", "keywords", "categories", "rust_version"]:
            tally.check(bool(package[field]), f"{name} has no {field}")
        for licence in ["LICENSE-MIT", "LICENSE-APACHE"]:
            tally.check((folder / stem / licence).read_text() == (ROOT / licence).read_text(), f"{name}: {licence}")
    (folder / ".cargo").mkdir()
    patches = [f"{name} = {{ path = '{path}' }}" for name, path in packages.items() if name != "lasm-cli"]
    (folder / ".cargo/config.toml").write_text("\n".join(["[patch.crates-io]", *patches]))
    return packages


def check_programs(root: Path, tally: Tally) -> None:
    """Tries the main job of each part with the programs that are installed under `root`."""
    for example in ["lasm/hello.lasm", "jvm/Hello.j"]:
        shutil.copy(ROOT / "examples" / example, root)
    for command, wanted in [
        ("lasm asm hello.lasm Hello.j", ""),
        ("lasm run hello.luauc", "Hello, world\n"),
        ("lasm dis hello.luauc", 'LOADK R1, "Hello, world";'),
        ("lasm dis Hello.class", ".class public Hello"),
        ("lasm explain missing-return", "RETURN"),
        ("reggie -e print(6*7)", "42\n"),
    ]:
        program, *words = command.split()
        done = run([root / "bin" / program, *words], cwd=root)
        tally.check(done.returncode == 0 and wanted in done.stdout.decode(), f"{root.name}, {command}: {done}")


def check_libraries(packages: dict[str, Path], folder: Path, tally: Tally) -> None:
    """A crate that uses every other library builds where the C and C++ compilers only fail."""
    (folder / "src").mkdir(parents=True)
    shutil.copy(EMBEDDER, folder / "src/main.rs")
    shutil.copy(ROOT / "Cargo.lock", folder)
    dependencies = [f'{name} = "*"' for name in packages if name not in NEEDS_CPP]
    manifest = ["[package]", 'name = "embedder"', 'edition = "2024"', "[dependencies]", *dependencies]
    (folder / "Cargo.toml").write_text("\n".join([*manifest, "[profile.dev]", "debug = false"]))
    printed = cargo("run", cwd=folder, CC="false", CXX="false")
    tally.check(printed == "LOADN R0, 42; A 42\n", f"the libraries give {printed!r}")


def main() -> None:
    tally = Tally()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        repository, from_git, from_packages = scratch / "repository", scratch / "from git", scratch / "from packages"
        make_repository(repository)
        # Cargo takes what comes from git or a package for unchanged as long as its version is.
        for profile in ("dev", "release"):
            cargo("clean", "--workspace", "--profile", profile, cwd=repository)
        cargo("install", "--locked", "--git", repository.as_uri(), "lasm-cli", "--root", from_git, cwd=scratch)
        packages = unpack_packages(repository, scratch / "packages", tally)
        shutil.rmtree(repository)
        # Its lock file expects the other packages from the registry; the versions of all else stay.
        cargo("update", "--workspace", cwd=packages["lasm-cli"])
        cargo("install", "--locked", "--debug", "--path", ".", "--root", from_packages, cwd=packages["lasm-cli"])
        check_libraries(packages, scratch / "packages/embedder", tally)
        shutil.rmtree(scratch / "packages")
        for root in (from_git, from_packages):
            check_programs(root, tally)
    sys.exit(tally.conclude())


if __name__ == "__main__":
    main()
