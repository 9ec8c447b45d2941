//! Writing a file whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::draft::Draft;

const BUFFER_BYTES: usize = 1 << 16;

/// The longest chain of symbolic links that is followed, as on Linux.
const MAX_LINKS: usize = 40;

/// An output being written. A regular file takes its place only in [`commit`](Self::commit), so dropping this leaves
/// the old one. Devices and pipes are written as they are.
pub(crate) struct Destination {
    writer: BufWriter<Target>,
}

enum Target {
    StandardOutput,
    Device(File),
    File(Draft),
}

impl Destination {
    /// Opens the output that the user named: `-`, a device, a pipe, or a file, whose folders are created.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        if is_standard_output(path) {
            return Ok(Self::new(Target::StandardOutput));
        }
        let old = path.metadata().ok();
        if names_a_descriptor(path) || old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self::new(Target::Device(File::options().append(true).open(path)?)));
        }
        let target = follow_links(path)?;
        target.parent().map(fs::create_dir_all).transpose()?;
        Self::replace(target, old.as_ref())
    }

    /// Opens a file that will stand at `path` itself even if the `old` one is a link.
    pub(crate) fn replace(path: PathBuf, old: Option<&Metadata>) -> io::Result<Self> {
        let draft = Draft::new(path)?;
        if let Some(old) = old.filter(|old| old.is_file()) {
            // Only root may give a file away, and only then is there another owner to keep.
            #[cfg(unix)]
            let _ = std::os::unix::fs::fchown(&draft.file, Some(old.uid()), Some(old.gid()));
            draft.file.set_permissions(old.permissions())?;
        }
        Ok(Self::new(Target::File(draft)))
    }

    fn new(target: Target) -> Self {
        Self { writer: BufWriter::with_capacity(BUFFER_BYTES, target) }
    }

    /// Whether this is a regular file.
    pub(crate) fn is_file(&self) -> bool {
        matches!(self.writer.get_ref(), Target::File(_))
    }

    /// Puts the finished file in its place.
    pub(crate) fn commit(mut self) -> io::Result<()> {
        self.writer.flush()?;
        match self.writer.into_parts().0 {
            Target::File(draft) => draft.publish(),
            Target::StandardOutput | Target::Device(_) => Ok(()),
        }
    }

    /// Commits once the bytes are on the disk. Only a file that replaces the sole copy of its input is worth the wait.
    pub(crate) fn commit_durably(mut self) -> io::Result<()> {
        self.writer.flush()?;
        if let Target::File(draft) = self.writer.get_ref() {
            draft.file.sync_all()?;
        }
        self.commit()
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::StandardOutput => io::stdout().write(bytes),
            Self::Device(file) | Self::File(Draft { file, .. }) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::StandardOutput = self { io::stdout().flush() } else { Ok(()) }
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
