//! Standard output and standard error.

use std::io::{self, Write};

/// Standard output. The program ends quietly when the reader of a pipe goes away, as `print` has no way to fail.
#[derive(Debug)]
pub(crate) struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).inspect_err(exit_if_unread)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().inspect_err(exit_if_unread)
    }
}

fn exit_if_unread(error: &io::Error) {
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(0);
    }
}

/// Writes a line to standard error, after the program's name if one is given.
pub(crate) fn complain(program: Option<&str>, message: impl AsRef<[u8]>) {
    let prefix = program.map(|program| format!("{program}: ")).unwrap_or_default();
    io::stderr().write_all(&[prefix.as_bytes(), message.as_ref(), b"\n"].concat()).ok();
}
