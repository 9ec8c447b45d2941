//! What a caller can ask of the assembler.

use std::fmt;

use lasm_luau::{Chunk, Version};

/// How to assemble.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AssembleOptions<'a> {
    /// The version to write. Without it the source's `@![version(n)]` holds, or else the lowest from 6 up that will do.
    pub target_version: Option<Version>,
    /// Whether to refuse code that could crash the VM. On by default.
    pub verify: bool,
    /// Whether warnings count as errors.
    pub deny_warnings: bool,
    /// Names and expressions that set or override a top-level `let`.
    pub defines: Vec<(String, String)>,
    /// What supplies the functions declared `extern`.
    pub links: Vec<Link<'a>>,
    /// Whether an `extern` that nothing supplies becomes an empty function, so that a file can be checked by itself.
    pub stand_in_for_externs: bool,
    /// Whether a source with no main function gets an empty one, so that a library can be checked by itself.
    pub stand_in_for_main: bool,
    /// Where included files come from. Without it, `include` is an error.
    pub files: Option<&'a dyn Files>,
}

impl Default for AssembleOptions<'_> {
    fn default() -> Self {
        Self {
            target_version: None,
            verify: true,
            deny_warnings: false,
            defines: Vec::new(),
            links: Vec::new(),
            stand_in_for_externs: false,
            stand_in_for_main: false,
            files: None,
        }
    }
}

/// Something that supplies `extern` functions.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Link<'a> {
    /// LASM source. Each of its functions serves the `extern` of the same name; its other names stay its own.
    #[non_exhaustive]
    Source {
        /// Its path, for messages and for its includes.
        name: &'a str,
        /// Its content.
        source: &'a [u8],
    },
    /// A chunk of any version, whose main function serves one `extern`.
    #[non_exhaustive]
    Chunk {
        /// The name of that `extern`.
        symbol: &'a str,
        /// The chunk's path, for messages.
        name: &'a str,
        /// The chunk.
        chunk: &'a Chunk,
    },
}

impl<'a> Link<'a> {
    /// Links the LASM `source`, whose path is `name`.
    pub fn source(name: &'a str, source: &'a [u8]) -> Self {
        Self::Source { name, source }
    }

    /// Links `chunk`, whose path is `name`, as the `extern` called `symbol`.
    pub fn chunk(symbol: &'a str, name: &'a str, chunk: &'a Chunk) -> Self {
        Self::Chunk { symbol, name, chunk }
    }
}

/// A source of included files: the disk, an editor's buffers, or a map in memory. Any method that a later release adds
/// will have a default.
///
/// ```
/// struct Library;
///
/// impl lasm_lang::Files for Library {
///     fn read(&self, path: &str) -> Result<Vec<u8>, String> {
///         if path == "sizes.lasm" { Ok(b"let SIZE = 4;".to_vec()) } else { Err("there is no such file".into()) }
///     }
/// }
///
/// let mut options = lasm_lang::AssembleOptions::default();
/// options.files = Some(&Library);
/// let source = "@![include('sizes.lasm')] function main() LOADN R0, SIZE; RETURN R0, 1; end";
/// assert!(lasm_lang::assemble("main.lasm", source, &options).is_ok());
/// ```
pub trait Files {
    /// The bytes of the file at `path`, or the reason why there are none. The path is the one in the `include`, joined
    /// to the folder of the including file.
    fn read(&self, path: &str) -> Result<Vec<u8>, String>;

    /// A text that is the same for all paths of one file, so that it is included once.
    fn identity(&self, path: &str) -> String {
        let mut parts = Vec::new();
        for part in path.split('/') {
            match part {
                "." => {}
                ".." if parts.last().is_some_and(|last| !matches!(*last, ".." | "")) => drop(parts.pop()),
                _ => parts.push(part),
            }
        }
        parts.join("/")
    }
}

impl fmt::Debug for dyn Files + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("dyn Files")
    }
}
