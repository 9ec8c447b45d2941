//! Where outputs go: one stream, a folder, an archive, or beside their inputs.

use std::collections::HashSet;
use std::fs;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use lasm_base::{Diagnostic, Diagnostics};

use super::layout::Layout;
use super::name::{Name, Origin};
use crate::files::{Destination, FileId, Kind, ZipWriter, first_bytes, is_standard_output, reason};
use crate::report::with_colour;

/// The place of all outputs of a batch.
pub(super) struct Sink {
    out: PathBuf,
    layout: Layout,
    compress: bool,
    inputs: HashSet<FileId>,
    stream: Option<Destination>,
    archive: Option<ZipWriter<Destination>>,
    /// The paths written so far.
    taken: HashSet<Box<Path>>,
    /// The folders known to exist inside the output.
    folders: HashSet<PathBuf>,
    /// The archives of which it has been said that a class does not keep its place.
    rearranged: HashSet<Option<PathBuf>>,
    has_output: bool,
    /// The stream has an output that no other may join.
    is_full: bool,
    replaces_input: bool,
    closed: bool,
}

/// Whether a class written to `out` would wipe a file that is no class by name or by content.
fn holds_something_else(out: &Path) -> bool {
    Kind::by_extension(out) != Some(Kind::Class)
        && out.metadata().is_ok_and(|old| old.len() > 0)
        && Kind::by_signature(&first_bytes(out)) != Some(Kind::Class)
}

impl Sink {
    /// Touches nothing until there is something to write. No output will replace one of the `inputs` by accident.
    pub(super) fn new(out: Option<&Path>, has_many: bool, compress: bool, inputs: HashSet<FileId>) -> Self {
        Self {
            out: out.unwrap_or(Path::new("-")).to_owned(),
            layout: Layout::of(out, has_many),
            compress,
            inputs,
            stream: None,
            archive: None,
            taken: HashSet::new(),
            folders: HashSet::new(),
            rearranged: HashSet::new(),
            has_output: false,
            is_full: false,
            replaces_input: false,
            closed: false,
        }
    }

    pub(super) fn protect(&mut self, inputs: impl Iterator<Item = FileId>) {
        self.inputs.extend(inputs);
    }

    pub(super) fn name(&self) -> String {
        if self.out == Path::new("-") { "standard output".to_owned() } else { self.out.display().to_string() }
    }

    pub(super) fn holds_named_files(&self) -> bool {
        matches!(self.layout, Layout::Folder | Layout::Archive)
    }

    pub(super) fn shows_on_terminal(&self, name: &Name) -> bool {
        name.is_text && !name.is_in_place() && is_standard_output(&self.out) && io::stdout().is_terminal()
    }

    /// Whether the stream or archive has failed, or its reader has gone, so that nothing more can be written.
    pub(super) fn is_closed(&self) -> bool {
        self.closed
    }

    /// Delivers the output that `content` writes.
    pub(super) fn put(
        &mut self,
        origin: &Origin,
        name: &Name,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Diagnostics> {
        if self.closed {
            return Ok(());
        }
        if self.layout == Layout::Undecided {
            self.layout = if name.is_class() { Layout::Folder } else { Layout::Stream };
        }
        let beside = origin.file.as_deref().filter(|_| !name.is_text || name.is_in_place() && !origin.is_entry);
        let refused = |error: io::Error| Diagnostics::from(Diagnostic::error(error.to_string()));
        let (root, path) = match (self.layout, beside) {
            (Layout::Folder | Layout::Archive, _) => (Some(self.out.clone()), name.within(origin).map_err(refused)?),
            (Layout::Default, Some(archive)) if origin.is_entry => {
                (Some(archive.with_extension("")), name.within(origin).map_err(refused)?)
            }
            (Layout::Default, Some(file)) => (None, name.beside(file, origin).map_err(refused)?),
            _ => {
                // Should `content` panic, the half-written stream is then never committed.
                self.closed = true;
                let result = self.append(origin, name, content);
                self.closed = result.is_err();
                return outcome(result, &self.name());
            }
        };
        let full = root.as_ref().map_or_else(|| path.clone(), |root| root.join(&path));
        if !self.taken.insert(full.as_path().into()) {
            let message = format!("an earlier output is also called {}, so this one is left out", full.display());
            return Err(
                if name.is_resource() { Diagnostic::warning(message) } else { Diagnostic::error(message) }.into()
            );
        }
        let result = match &root {
            _ if self.layout == Layout::Archive => self.add_entry(&path, content),
            Some(root) => self.make_folders(root, &path).and_then(|()| self.write_file(&full, origin, name, content)),
            None => self.write_file(&full, origin, name, content),
        };
        self.has_output |= result.is_ok() && !name.is_resource();
        outcome(result, &full.display())?;
        self.check_place(origin, name, &path)
    }

    /// Warns, once for each archive, if the text of a class is at a `path` that will not assemble to the entry's own.
    fn check_place(&mut self, origin: &Origin, name: &Name, path: &Path) -> Result<(), Diagnostics> {
        let is_disassembled_entry = origin.is_entry && name.is_class() && name.is_text;
        if is_disassembled_entry
            && path.with_extension("") != origin.relative.with_extension("")
            && self.rearranged.insert(origin.file.clone())
        {
            let message = format!("this class goes by its own name to {}, and so loses its place", path.display());
            let help = "assembling will not put it back; the same goes for any others like it in this archive";
            return Err(Diagnostic::warning(message).with_help(help).into());
        }
        Ok(())
    }

    /// Completes the stream or archive. One that lacks the outputs of a failed input takes no old file's place.
    pub(super) fn finish(mut self, succeeded: bool) -> Result<(), Diagnostics> {
        if self.closed || !(self.has_output || succeeded) {
            return Ok(());
        }
        let name = self.name();
        let output = self.stream.as_ref().or(self.archive.as_ref().map(ZipWriter::writer));
        if !succeeded && output.is_some_and(Destination::is_file) && self.out.metadata().is_ok_and(|old| old.len() > 0)
        {
            let error = Diagnostic::error("this file is left as it was, since the new one would be incomplete");
            return Err(error.with_help("remove it to get the outputs of the other inputs").into());
        }
        let result = match (self.layout, self.stream.take()) {
            (Layout::Archive, _) => self.take_archive().and_then(ZipWriter::finish).and_then(Destination::commit),
            (_, Some(stream)) if self.replaces_input => stream.commit_durably(),
            (_, Some(stream)) => stream.commit(),
            (_, None) => Ok(()),
        };
        outcome(result, &name)
    }

    fn append(
        &mut self,
        origin: &Origin,
        name: &Name,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let is_stdout = is_standard_output(&self.out);
        if !name.is_text && is_stdout && io::stdout().is_terminal() {
            return Err(io::Error::other("it is a terminal, and the output is binary; use -o FILE"));
        }
        // As with Krakatau, a .class file takes one output and a .j file any number, whether they are texts or classes.
        let can_be_joined = match Kind::by_extension(&self.out) {
            Some(Kind::Class) => false,
            Some(Kind::JvmAssembly) if name.is_class() => true,
            _ => name.can_be_joined,
        };
        let stream = match self.stream.take() {
            Some(_) if self.replaces_input => return Err(io::Error::other("it is an input")),
            Some(stream) if (self.is_full || !can_be_joined) && (is_stdout || stream.is_file()) => {
                return Err(io::Error::other("there is more than one output; give -o a folder or an archive"));
            }
            Some(stream) => stream,
            None => {
                let old = Some(&self.out).filter(|_| !is_stdout).and_then(|out| FileId::of(out));
                self.replaces_input = self.check_replacement(old, Some((origin, name)))?;
                let stream = Destination::open(&self.out)?;
                if name.is_class_file() && stream.is_file() && holds_something_else(&self.out) {
                    return Err(io::Error::other("it exists and is not a class file; remove it, or give -o a .class"));
                }
                stream
            }
        };
        self.has_output = true;
        self.is_full |= !can_be_joined;
        let stream = self.stream.insert(stream);
        match name.language().filter(|_| is_stdout) {
            Some(language) => with_colour(language, stream, content)?,
            None => content(stream)?,
        }
        // Text on a terminal then keeps its place among the diagnostics.
        if is_stdout { stream.flush() } else { Ok(()) }
    }

    fn add_entry(&mut self, path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let name = path.to_str().ok_or_else(|| io::Error::other("a name in an archive must be UTF-8"))?;
        let name = if cfg!(windows) { name.replace('\\', "/") } else { name.to_owned() };
        let archive = self.take_archive().inspect_err(|_| self.closed = true)?;
        let archive = self.archive.insert(archive);
        let packed = archive.pack(content)?;
        archive.add(&name, packed).inspect_err(|_| self.closed = true)
    }

    fn take_archive(&mut self) -> io::Result<ZipWriter<Destination>> {
        if let Some(archive) = self.archive.take() {
            return Ok(archive);
        }
        self.check_replacement(FileId::of(&self.out), None)?;
        Ok(ZipWriter::new(Destination::open(&self.out)?, self.compress))
    }

    fn write_file(
        &self,
        path: &Path,
        origin: &Origin,
        name: &Name,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let old = path.metadata().ok();
        let identity = old.as_ref().map(|old| FileId::with_metadata(path, old));
        let replaces_input = self.check_replacement(identity, Some((origin, name)))?;
        // A link is followed only to the input itself. Any other could lead outside the output, and is replaced.
        let mut file = if replaces_input {
            Destination::open(path)?
        } else {
            Destination::replace(path.to_owned(), old.as_ref())?
        };
        content(&mut file)?;
        if replaces_input { file.commit_durably() } else { file.commit() }
    }

    /// Returns whether the `old` file is an input, which only its own new form may replace.
    fn check_replacement(&self, old: Option<FileId>, output: Option<(&Origin, &Name)>) -> io::Result<bool> {
        let Some(old) = old else { return Ok(false) };
        let own_input = output.filter(|(origin, name)| name.rewrites_input && !origin.is_entry);
        // Its identity is looked up anew, since it changes when the file is rewritten under another of its names.
        if own_input.and_then(|(origin, _)| FileId::of(origin.file.as_deref()?)).as_ref() == Some(&old) {
            return Ok(true);
        }
        if self.inputs.contains(&old) { Err(io::Error::other("it is an input")) } else { Ok(false) }
    }

    /// Creates `root` and the folders on the way to `path` in it. None may be a link that leads outside `root`.
    fn make_folders(&mut self, root: &Path, path: &Path) -> io::Result<()> {
        let steps = path.parent().unwrap_or(Path::new(""));
        if self.folders.contains(&root.join(steps)) {
            return Ok(());
        }
        fs::create_dir_all(root)?;
        let mut folder = root.to_owned();
        for step in steps {
            folder.push(step);
            match fs::create_dir(&folder) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
                Err(_) if folder.is_symlink() && !folder.canonicalize()?.starts_with(root.canonicalize()?) => {
                    return Err(io::Error::other(format!("{} is a link that leads outside", folder.display())));
                }
                _ => {}
            }
        }
        self.folders.insert(folder);
        Ok(())
    }
}

/// A reader that has seen enough, such as `head`, is no failure.
fn outcome(result: io::Result<()>, target: &dyn std::fmt::Display) -> Result<(), Diagnostics> {
    match result {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format!("cannot write {target}: {}", reason(&error))).into())
        }
        _ => Ok(()),
    }
}
