//! Writing a file whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

const BUFFER_BYTES: usize = 1 << 16;

/// The longest chain of symbolic links that is followed, as on Linux.
const MAX_LINKS: usize = 40;

/// An output being written. A regular file grows under a temporary name and takes its place in
/// [`commit`](Self::commit), so dropping this leaves the old file. Devices and pipes are written as they are.
pub(crate) struct Destination {
    writer: BufWriter<Box<dyn Write + Send>>,
    rename: Option<(TempPath, PathBuf)>,
}

impl Destination {
    /// Opens the output that the user named: `-`, a device, a pipe, or a file, whose folders are created.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        if is_standard_output(path) {
            return Ok(Self::new(io::stdout(), None));
        }
        let old = path.metadata().ok();
        if names_a_descriptor(path) || old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self::new(File::options().append(true).open(path)?, None));
        }
        let target = follow_links(path)?;
        target.parent().map(fs::create_dir_all).transpose()?;
        Self::replace(target, old.as_ref())
    }

    /// Opens a file that will stand at `path` itself, with the permissions of the `old` one, if there is one.
    pub(crate) fn replace(path: PathBuf, old: Option<&Metadata>) -> io::Result<Self> {
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        // Made here, the file gets ordinary permissions and not those of a private temporary file.
        let temporary = tempfile::Builder::new().prefix(".lasm-").make_in(folder, |name| File::create_new(name))?;
        let (file, temporary) = temporary.into_parts();
        if let Some(old) = old.filter(|old| old.is_file()) {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self::new(file, Some((temporary, path))))
    }

    fn new(writer: impl Write + Send + 'static, rename: Option<(TempPath, PathBuf)>) -> Self {
        Self { writer: BufWriter::with_capacity(BUFFER_BYTES, Box::new(writer)), rename }
    }

    /// Whether this is a regular file.
    pub(crate) fn is_file(&self) -> bool {
        self.rename.is_some()
    }

    /// Puts the finished file in its place.
    pub(crate) fn commit(mut self) -> io::Result<()> {
        self.writer.flush()?;
        drop(self.writer);
        self.rename.map_or(Ok(()), |(temporary, path)| temporary.persist(path).map_err(|failure| failure.error))
    }

    /// Commits once the bytes are on the disk. Only a file that replaces the sole copy of its input is worth the wait.
    pub(crate) fn commit_durably(mut self) -> io::Result<()> {
        self.writer.flush()?;
        if let Some((temporary, _)) = &self.rename {
            File::open(temporary)?.sync_all().or_else(|error| if cfg!(unix) { Err(error) } else { Ok(()) })?;
        }
        self.commit()
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

pub(crate) fn is_standard_output(path: &Path) -> bool {
    path == "-" || path == "/dev/stdout"
}

/// Such a path may lead to a regular file, but whoever holds the descriptor would not see a new file put in its place.
fn names_a_descriptor(path: &Path) -> bool {
    ["/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|prefix| path.starts_with(prefix))
}

/// The end of the chain of links that starts at `path`, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}
