//! What the commands that take LASM source share: its settings, linked files and includes.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use lasm_base::Diagnostics;
use lasm_lang::{AssembleOptions, Assembly, Files, Link};
use lasm_luau::{Chunk, Version};
use lasm_luau_vm::CompileOptions;

use super::luau;
use super::verification::Checks;
use crate::batch::Outputs;
use crate::files::{FileId, Input, Kind, read_file, reason};
use crate::report::Reporter;

/// The settings of the assembler.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "LASM")]
#[group(id = "lasm")]
pub(crate) struct AssemblerArguments {
    /// The bytecode version, from 1 to 14 [default: the source's, or else the lowest from 6 up that holds it]
    #[arg(long, value_name = "N", value_parser = luau::parse_version)]
    target_version: Option<Version>,

    /// Set or override a top-level `let`; NAME alone sets it to true
    #[arg(short = 'D', long = "define", value_name = "NAME=EXPR")]
    defines: Vec<String>,

    /// Supply `extern`s: all functions of a LASM file, or as NAME the main function of Luau source or a chunk
    #[arg(long = "link", value_name = "[NAME=]FILE", value_parser = parse_link)]
    links: Vec<LinkArgument>,
}

#[derive(Clone, Debug)]
struct LinkArgument {
    symbol: Option<String>,
    path: PathBuf,
}

fn parse_link(text: &str) -> Result<LinkArgument, &'static str> {
    let is_name =
        |name: &str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match text.split_once('=').filter(|(name, _)| is_name(name)) {
        Some((_, "")) => Err("a file must follow the `=`"),
        Some((name, path)) => Ok(LinkArgument { symbol: Some(name.to_owned()), path: path.into() }),
        None => Ok(LinkArgument { symbol: None, path: text.into() }),
    }
}

impl AssemblerArguments {
    /// Reads the linked files. Any that fail are reported, and then there is no assembler.
    pub(crate) fn assembler(
        &self,
        checks: Checks,
        compiler: &CompileOptions,
        reporter: &Reporter,
    ) -> Option<Assembler> {
        let mut assembler = Assembler::plain(checks);
        let (mut links, included) = (Vec::new(), Included::default());
        for link in &self.links {
            match assembler.load(link, compiler, &included) {
                Ok(linked) => links.push(linked),
                Err(errors) => reporter.report(&Input::name_of(&link.path), &errors),
            }
        }
        let define = |text: &String| {
            let (name, value) = text.split_once('=').unwrap_or((text, "true"));
            (name.to_owned(), value.to_owned())
        };
        assembler.settings.target_version = self.target_version;
        assembler.settings.defines = self.defines.iter().map(define).collect();
        let named = self.links.iter().filter_map(|link| FileId::of(&link.path));
        assembler.linked_files = named.chain(included.0.take()).collect();
        (links.len() == self.links.len()).then_some(Assembler { links, ..assembler })
    }
}

pub(crate) struct Assembler {
    settings: Settings,
    links: Vec<Linked>,
    linked_files: Vec<FileId>,
}

#[derive(Default)]
struct Settings {
    checks: Checks,
    target_version: Option<Version>,
    defines: Vec<(String, String)>,
}

enum Linked {
    Source { name: String, source: Vec<u8> },
    Chunk { symbol: String, name: String, chunk: Chunk },
}

impl Assembler {
    /// An assembler with nothing defined or linked.
    pub(crate) fn plain(checks: Checks) -> Self {
        Self { settings: Settings { checks, ..Settings::default() }, links: Vec::new(), linked_files: Vec::new() }
    }

    pub(crate) fn assemble(&self, input: &Input) -> Result<Assembly, Diagnostics> {
        self.assemble_with(input, &Disk)
    }

    /// Assembles, and sees to it that none of the `outputs` replaces a file that is linked or included.
    pub(crate) fn assemble_for(&self, input: &Input, outputs: &mut Outputs) -> Result<Assembly, Diagnostics> {
        let included = Included::default();
        let assembly = self.assemble_with(input, &included);
        outputs.protect(included.0.take().into_iter().chain(self.linked_files.iter().cloned()));
        assembly
    }

    fn assemble_with(&self, input: &Input, files: &dyn Files) -> Result<Assembly, Diagnostics> {
        let mut options = AssembleOptions::default();
        options.target_version = self.settings.target_version;
        options.verify = !self.settings.checks.no_verify;
        options.deny_warnings = self.settings.checks.deny_warnings;
        options.defines = self.settings.defines.clone();
        options.links = self.links.iter().map(Linked::borrowed).collect();
        options.files = Some(files);
        lasm_lang::assemble(&input.name, &input.bytes, &options)
    }

    fn load(&self, link: &LinkArgument, compiler: &CompileOptions, files: &dyn Files) -> Result<Linked, Diagnostics> {
        let input = Input::read(&link.path, &[Kind::Lasm, Kind::LuauSource, Kind::LuauChunk])?;
        let chunk = match input.kind {
            Kind::Lasm if link.symbol.is_none() => {
                return Ok(Linked::Source { source: input.bytes, name: input.name });
            }
            Kind::Lasm => self.assemble_with(&input, files)?.chunk,
            Kind::LuauSource => lasm_luau::read(&luau::compile(&input, compiler)?)?,
            _ => Checks { deny_warnings: false, ..self.settings.checks }.read(&input.bytes)?,
        };
        let stem = || link.path.file_prefix().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Linked::Chunk { symbol: link.symbol.clone().unwrap_or_else(stem), name: input.name, chunk })
    }
}

impl Linked {
    fn borrowed(&self) -> Link<'_> {
        match self {
            Self::Source { name, source } => Link::source(name, source),
            Self::Chunk { symbol, name, chunk } => Link::chunk(symbol, name, chunk),
        }
    }
}

/// Includes come from the file system.
pub(crate) struct Disk;

impl Files for Disk {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        // A source that names a device or a pipe would otherwise wait on it for ever.
        match Path::new(path).metadata() {
            Ok(metadata) if !metadata.is_file() => Err("it is not a regular file".to_owned()),
            // Paths reach the assembler as text.
            Err(_) if path.contains(char::REPLACEMENT_CHARACTER) => Err("its path is not UTF-8".to_owned()),
            _ => read_file(Path::new(path)).map_err(|error| reason(&error)),
        }
    }

    fn identity(&self, path: &str) -> String {
        Path::new(path).canonicalize().map_or_else(|_| path.to_owned(), |real| real.to_string_lossy().into_owned())
    }
}

/// The file system, and the files that have been read from it.
#[derive(Default)]
struct Included(RefCell<Vec<FileId>>);

impl Files for Included {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        self.0.borrow_mut().extend(FileId::of(Path::new(path)));
        Disk.read(path)
    }

    fn identity(&self, path: &str) -> String {
        Disk.identity(path)
    }
}
