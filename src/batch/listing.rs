//! From the paths on the command line to the files that they stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lasm_base::Diagnostics;
use lasm_luau::Version;
use walkdir::{DirEntry, WalkDir};

use super::name::Origin;
use crate::files::{FileId, Input, Kind, first_bytes, read_file, reason};
use crate::report::Reporter;

const MANIFEST: &str = "META-INF/MANIFEST.MF";
const VERSION_CONTROL_FOLDERS: [&str; 4] = [".git", ".hg", ".jj", ".svn"];

/// What is done with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Input,
    /// Its entries are the inputs.
    Archive,
    /// It is copied as it is.
    Resource,
}

/// Which folders of JVM files stand for a jar, so that their other files are resources.
#[derive(Clone, Copy)]
pub(super) enum JarFolders {
    None,
    /// Those with a manifest. Any other may be a source tree, with much that belongs in no output.
    WithManifest,
    All,
}

/// A file that the command line names, or that is in a folder that it names.
#[derive(Debug)]
pub(super) struct Listed {
    pub(super) path: PathBuf,
    /// Its path from the folder that was named, or else its file name.
    relative: PathBuf,
    pub(super) role: Role,
    /// The content of a pipe, which cannot be read a second time.
    pub(super) piped: Option<Vec<u8>>,
}

impl Listed {
    pub(super) fn origin(&self) -> Origin {
        let file = self.piped.is_none().then(|| self.path.clone());
        Origin { name: Input::name_of(&self.path), relative: self.relative.clone(), file, is_entry: false }
    }
}

/// The files of a batch, in the order in which their outputs are delivered.
pub(super) struct Listing<'a> {
    takes: &'a [Kind],
    has_out: bool,
    out: Option<FileId>,
    jar_folders: JarFolders,
    reporter: &'a Reporter,
    named: usize,
    seen: HashSet<PathBuf>,
    /// What marks the outputs that an earlier run has left beside their inputs.
    pub(super) output_tag: Option<&'a str>,
    pub(super) files: Vec<Listed>,
    pub(super) identities: HashSet<FileId>,
    /// Whether the command line allows for more than one input, however many were found.
    pub(super) has_many: bool,
}

impl<'a> Listing<'a> {
    pub(super) fn new(takes: &'a [Kind], out: Option<&Path>, jar_folders: JarFolders, reporter: &'a Reporter) -> Self {
        let has_out = out.is_some();
        let (out, seen, identities) = (out.and_then(FileId::of), HashSet::new(), HashSet::new());
        Self {
            takes,
            has_out,
            out,
            jar_folders,
            reporter,
            named: 0,
            seen,
            output_tag: None,
            files: Vec::new(),
            identities,
            has_many: false,
        }
    }

    pub(super) fn add(&mut self, path: &Path) {
        self.named += 1;
        self.has_many |= self.named > 1;
        if path != "-" && path.is_dir() {
            self.has_many = true;
            self.add_folder(path);
        } else if let Err(errors) = self.add_file(path) {
            self.reporter.report(&Input::name_of(path), &errors);
        }
    }

    fn add_file(&mut self, path: &Path) -> Result<(), Diagnostics> {
        let is_pipe = path == "-" || !path.is_file();
        let piped = is_pipe.then(|| Input::read_bytes(path)).transpose()?;
        let by_content = piped.as_deref().map_or_else(|| Kind::by_signature(&first_bytes(path)), Kind::by_signature);
        let is_archive = by_content.or(Kind::by_extension(path)) == Some(Kind::Archive);
        self.has_many |= is_archive;
        let relative = path.file_name().filter(|name| *name != "-").map_or("stdin".into(), PathBuf::from);
        let role = if is_archive { Role::Archive } else { Role::Input };
        self.push(Listed { path: path.to_owned(), relative, role, piped });
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path) {
        let mut paths = self.walk(folder);
        let taken = |path: &Path| Kind::by_extension(path).filter(|kind| self.takes.contains(kind));
        let may_be_jar = match self.jar_folders {
            JarFolders::None => false,
            JarFolders::WithManifest => folder.join(MANIFEST).is_file() && FileId::of(folder) != self.out,
            JarFolders::All => true,
        };
        let is_jar = may_be_jar && paths.iter().any(|path| taken(path).is_some_and(Kind::is_jvm));
        if is_jar {
            // Java's streaming reader finds the manifest only at the start.
            paths.sort_by_key(|path| !path.ends_with(MANIFEST));
        }
        let found: Vec<_> = paths
            .into_iter()
            .filter_map(|path| {
                let role = self.role_in_folder(&path, is_jar)?;
                let relative = path.strip_prefix(folder).ok()?.to_owned();
                Some(Listed { path, relative, role, piped: None })
            })
            .collect();
        if found.is_empty() {
            self.reporter.error(&Input::name_of(folder), nothing_found(self.takes));
        }
        found.into_iter().for_each(|file| self.push(file));
    }

    fn role_in_folder(&self, path: &Path, is_jar: bool) -> Option<Role> {
        let has_chunk_beside = || path.with_extension(Kind::LuauChunk.extension()).is_file();
        match Kind::by_extension(path) {
            _ if self.is_earlier_output(path) => None,
            // The outputs of the two would have one name.
            Some(Kind::LuauSource)
                if self.has_out && !is_jar && self.takes.contains(&Kind::LuauChunk) && has_chunk_beside() =>
            {
                None
            }
            Some(kind) if self.takes.contains(&kind) && (kind.is_jvm() || !is_jar) => Some(Role::Input),
            Some(Kind::Archive) if self.takes.contains(&Kind::Class) && !is_jar => Some(Role::Archive),
            // An earlier run left this beside its source.
            Some(Kind::Class) if path.with_extension(Kind::JvmAssembly.extension()).exists() => None,
            _ if is_jar => Some(Role::Resource),
            None if self.takes.contains(&Kind::LuauChunk) && is_chunk(path) => Some(Role::Input),
            _ => None,
        }
    }

    fn is_earlier_output(&self, path: &Path) -> bool {
        let (stem, extension) = (path.with_extension(""), path.extension().unwrap_or_default());
        self.output_tag.is_some_and(|tag| stem.extension() == Some(tag.as_ref()))
            && stem.with_extension(extension).is_file()
    }

    /// The regular files under `folder`, sorted, less those that this run's output will replace.
    fn walk(&self, folder: &Path) -> Vec<PathBuf> {
        let is_skipped = |entry: &DirEntry| {
            let may_be_out = entry.file_type().is_dir() || Kind::by_extension(entry.path()) == Some(Kind::Archive);
            VERSION_CONTROL_FOLDERS.iter().any(|name| entry.file_name() == *name)
                || may_be_out && self.out.is_some() && FileId::of(entry.path()) == self.out
        };
        let walk = WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name();
        let mut paths = Vec::new();
        for entry in walk.into_iter().filter_entry(|entry| !is_skipped(entry)) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => paths.push(entry.into_path()),
                Ok(_) => {}
                // A link that leads in a circle hides no file, and a dangling one matters only if it names an input.
                Err(error) => match (error.path(), error.io_error()) {
                    (Some(path), Some(cause)) if path.is_dir() => {
                        self.reporter
                            .error(&Input::name_of(path), format!("cannot read the folder: {}", reason(cause)));
                    }
                    (Some(path), Some(_)) => paths.push(path.to_owned()),
                    _ => {}
                },
            }
        }
        paths
    }

    fn push(&mut self, file: Listed) {
        if file.piped.is_none() {
            self.identities.extend(FileId::of(&file.path));
            // A file named twice, as by overlapping patterns, is done once.
            if !self.seen.insert(file.path.clone()) {
                return;
            }
        }
        self.files.push(file);
    }
}

pub(super) fn nothing_found(takes: &[Kind]) -> String {
    let extensions: Vec<_> = takes.iter().map(|kind| format!(".{}", kind.extension())).collect();
    format!("there is no {} file in it", extensions.join(" or "))
}

/// Chunks are saved under all sorts of names. Having no signature, one is known only by reading to its very end.
fn is_chunk(path: &Path) -> bool {
    let start = first_bytes(path);
    Version::try_from(u32::from(start[0])).is_ok()
        && Kind::of(path, &start, &[]) == Kind::LuauChunk
        && read_file(path).is_ok_and(|bytes| {
            lasm_luau::read(&bytes).is_ok_and(|chunk| chunk.tail.is_empty() && !chunk.protos.is_empty())
        })
}
