//! The world of a running program: standard output, and modules in the file system.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use lasm_luau_vm::{Host, Step};

use super::console::Console;
use super::program::{KINDS, Loader, Program};
use super::trace::Tracer;
use crate::files::{FileId, Input};
use crate::targets::lasm::Assembler;

/// What a path that names no file is tried with. Luau's own come first.
const EXTENSIONS: [&str; 4] = ["luau", "lua", "lasm", "luauc"];

/// The file that stands for its folder.
const FOLDER_MODULE: &str = "init";

pub(super) struct FileHost<'a> {
    loader: Loader<'a>,
    /// Modules are assembled without the main file's definitions and links.
    assembler: Assembler,
    console: &'a Console,
    pub(super) tracer: Option<Tracer<'a>>,
    /// A file has one name however it is reached, so that it is loaded once.
    names: HashMap<FileId, String>,
    /// By name, since a name is text and a path need not be.
    paths: HashMap<String, PathBuf>,
    /// By the name of a chunk, the file of each of its functions.
    files: HashMap<String, Vec<String>>,
}

impl<'a> FileHost<'a> {
    pub(super) fn new(
        main: &Input,
        loader: Loader<'a>,
        assembler: Assembler,
        console: &'a Console,
        tracer: Option<Tracer<'a>>,
    ) -> Self {
        let (names, paths, files) = Default::default();
        let mut host = Self { loader, assembler, console, tracer, names, paths, files };
        if let Some(path) = &main.path {
            host.name(path.clone());
        }
        host
    }

    /// Notes what the host must know of the chunk called `name`, and returns its bytes.
    pub(super) fn admit(&mut self, name: &str, program: Program) -> Vec<u8> {
        self.files.insert(name.to_owned(), program.files);
        if let (Some(tracer), Some(chunk)) = (&mut self.tracer, &program.chunk) {
            tracer.add_chunk(name, chunk);
        }
        program.bytes
    }

    fn name(&mut self, path: PathBuf) -> Option<String> {
        let name = self.names.entry(FileId::of(&path)?).or_insert_with(|| Input::name_of(&path)).clone();
        self.paths.entry(name.clone()).or_insert(path);
        Some(name)
    }

    fn path<'n>(&'n self, name: &'n str) -> &'n Path {
        self.paths.get(name).map_or(Path::new(name), PathBuf::as_path)
    }
}

impl Host for FileHost<'_> {
    fn print(&mut self, line: &[u8]) -> io::Result<()> {
        self.tracer.iter_mut().for_each(Tracer::pause);
        self.console.print(line)
    }

    fn find_module(&mut self, from: &str, path: &str) -> Result<String, String> {
        let folder = self.path(from).parent().unwrap_or(Path::new(""));
        let base = tidy(&folder.join(path.strip_prefix("@self/").unwrap_or(path)));
        let with_extensions = |stem: PathBuf| EXTENSIONS.map(|extension| stem.with_added_extension(extension));
        let mut candidates = [base.clone()]
            .into_iter()
            .chain(with_extensions(base.clone()))
            .chain(with_extensions(base.join(FOLDER_MODULE)));
        candidates.find(|candidate| candidate.is_file()).and_then(|found| self.name(found)).ok_or_else(|| {
            format!(
                "cannot find module `{path}`: there is no {}, with or without .{}",
                base.display(),
                EXTENSIONS.join(", .")
            )
        })
    }

    fn load_module(&mut self, name: &str) -> Result<Vec<u8>, String> {
        self.tracer.iter_mut().for_each(Tracer::pause);
        let program = Input::read(self.path(name), KINDS).and_then(|input| self.loader.load(&input, &self.assembler));
        Ok(self.admit(name, program.map_err(|errors| format!("cannot load module {name}:\n{errors}"))?))
    }

    fn step(&mut self, step: &Step<'_>) -> bool {
        self.tracer.as_mut().is_some_and(|tracer| tracer.step(step))
    }

    fn file_of(&mut self, name: &str, proto: usize) -> Option<String> {
        self.files.get(name)?.get(proto).filter(|file| *file != name).cloned()
    }
}

/// `path` without its `.` steps, and without each `..` that only undoes a step into a real folder.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() && !tidied.is_symlink() => drop(tidied.pop()),
            step => tidied.push(step),
        }
    }
    // Alone, a dash would stand for standard input.
    if tidied == Path::new("-") { Path::new(".").join(tidied) } else { tidied }
}
