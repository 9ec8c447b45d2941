//! A file that is being written, and that nobody sees until it takes its place.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// Dropping it leaves nothing behind.
pub(super) struct Draft {
    pub(super) file: File,
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl Draft {
    /// A draft of `path`. Where the system has such files it has no name, so that not even a kill leaves it behind.
    pub(super) fn new(path: PathBuf) -> io::Result<Self> {
        if let Some(file) = unnamed::create(folder_of(&path)) {
            return Ok(Self { file, temporary: None, path });
        }
        // Made here, the file gets ordinary permissions and not those of a private temporary file.
        let (file, temporary) = beside(&path, |name| File::create_new(name))?.into_parts();
        Ok(Self { file, temporary: Some(temporary), path })
    }

    /// Puts the file in the place of any that has its path.
    pub(super) fn publish(self) -> io::Result<()> {
        let Self { file, temporary, path } = self;
        let temporary = match temporary {
            Some(temporary) => temporary,
            None if unnamed::link(&file, &path).is_ok() => return Ok(()),
            // A link cannot replace a file, but a move can.
            None => beside(&path, |name| unnamed::link(&file, name))?.into_temp_path(),
        };
        drop(file);
        temporary.persist(path).map_err(|failure| failure.error)
    }
}

fn beside<T>(path: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".lasm-").make_in(folder_of(path), create)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;
    use std::sync::LazyLock;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    const DESCRIPTORS: &str = "/proc/self/fd";

    pub(super) fn create(folder: &Path) -> Option<File> {
        static CAN_LINK: LazyLock<bool> = LazyLock::new(|| Path::new(DESCRIPTORS).is_dir());
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        CAN_LINK.then(|| rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)))?.ok().map(File::from)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let handle = format!("{DESCRIPTORS}/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
