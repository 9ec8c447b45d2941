//! Buffered streams that behave as those of C's `stdio`.

use std::cell::RefCell;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, IsTerminal, Seek, SeekFrom, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::rc::{Rc, Weak};

use crate::library::system::{BAD_DESCRIPTOR, ILLEGAL_SEEK, INVALID_ARGUMENT, os_string, shell};

pub(super) const BUFFER_BYTES: usize = 8192;

pub(super) type SharedStream = Rc<RefCell<Stream>>;

/// The streams of one VM.
pub(crate) struct Streams {
    /// Where `print` and `io.stdout` write.
    pub(super) output: SharedStream,
    open: Vec<Weak<RefCell<Stream>>>,
}

impl Streams {
    pub(crate) fn new(output: Box<dyn Write>) -> Self {
        let buffering = if io::stdout().is_terminal() { Buffering::Line } else { Buffering::Full };
        let output = Rc::new(RefCell::new(Stream::new(Device::Output(output), Some(buffering))));
        Self { open: vec![Rc::downgrade(&output)], output }
    }

    pub(super) fn share(&mut self, stream: Stream) -> SharedStream {
        if self.open.len() == self.open.capacity() {
            self.open.retain(|stream| stream.strong_count() > 0);
            self.open.reserve(self.open.len());
        }
        let stream = Rc::new(RefCell::new(stream));
        self.open.push(Rc::downgrade(&stream));
        stream
    }

    /// Writes for `print`, which ignores failures.
    pub(crate) fn print(&self, bytes: &[u8]) {
        self.output.borrow_mut().write(bytes).ok();
    }

    pub(crate) fn flush_output(&self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }

    /// Flushes every stream, as C does before it exits or opens a pipe, with nobody to tell of a failure.
    pub(crate) fn flush_all(&self) {
        for stream in self.open.iter().filter_map(Weak::upgrade) {
            stream.borrow_mut().flush().ok();
        }
    }
}

/// When written bytes go out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Buffering {
    None,
    Full,
    Line,
}

enum Device {
    File(BufReader<File>),
    FromChild(BufReader<ChildStdout>, Child),
    ToChild(Child),
    Input,
    Output(Box<dyn Write>),
    Closed,
}

pub(super) struct Stream {
    device: Device,
    /// `None` if the stream cannot be written to.
    buffering: Option<Buffering>,
    unwritten: Vec<u8>,
}

impl Stream {
    fn new(device: Device, buffering: Option<Buffering>) -> Self {
        Self { device, buffering, unwritten: Vec::new() }
    }

    pub(super) fn standard_input() -> Self {
        Self::new(Device::Input, None)
    }

    pub(super) fn standard_error() -> Self {
        Self::new(Device::Output(Box::new(io::stderr())), Some(Buffering::None))
    }

    /// Opens a file as `fopen` does.
    pub(super) fn open(name: &[u8], mode: &[u8]) -> io::Result<Self> {
        let update = mode.contains(&b'+');
        let mut options = OpenOptions::new();
        match mode.first() {
            Some(b'r') => options.read(true).write(update),
            Some(b'w') => options.read(update).write(true).create(true).truncate(true).create_new(mode.contains(&b'x')),
            Some(b'a') => options.read(update).append(true).create(true),
            _ => return Err(io::Error::from_raw_os_error(INVALID_ARGUMENT)),
        };
        let mut file = options.open(os_string(name))?;
        if mode[0] == b'a' && !update {
            // A terminal or a pipe has no end to go to.
            file.seek(SeekFrom::End(0)).ok();
        }
        Ok(Self::new(Device::File(BufReader::new(file)), (update || mode[0] != b'r').then_some(Buffering::Full)))
    }

    pub(super) fn temporary() -> io::Result<Self> {
        Ok(Self::new(Device::File(BufReader::new(tempfile::tempfile()?)), Some(Buffering::Full)))
    }

    /// Starts a command as `popen` does.
    pub(super) fn spawn(command: &[u8], mode: &[u8]) -> io::Result<Self> {
        match mode {
            b"r" => {
                let mut child = shell(command).stdout(Stdio::piped()).spawn()?;
                let pipe = child.stdout.take().ok_or_else(wrong_direction)?;
                Ok(Self::new(Device::FromChild(BufReader::new(pipe), child), None))
            }
            b"w" => {
                Ok(Self::new(Device::ToChild(shell(command).stdin(Stdio::piped()).spawn()?), Some(Buffering::Full)))
            }
            _ => Err(io::Error::from_raw_os_error(INVALID_ARGUMENT)),
        }
    }

    pub(super) fn is_standard(&self) -> bool {
        matches!(self.device, Device::Input | Device::Output(_))
    }

    pub(super) fn is_standard_input(&self) -> bool {
        matches!(self.device, Device::Input)
    }

    pub(super) fn is_closed(&self) -> bool {
        matches!(self.device, Device::Closed)
    }

    pub(super) fn is_line_buffered(&self) -> bool {
        self.buffering == Some(Buffering::Line)
    }

    pub(super) fn read<T>(&mut self, read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>) -> io::Result<T> {
        self.flush()?;
        match &mut self.device {
            Device::File(file) => read(file),
            Device::FromChild(pipe, _) => read(pipe),
            Device::Input => read(&mut io::stdin().lock()),
            _ => Err(wrong_direction()),
        }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let urgent = match self.buffering.ok_or_else(wrong_direction)? {
            Buffering::None => bytes.len(),
            Buffering::Full => 0,
            Buffering::Line => memchr::memrchr(b'\n', bytes).map_or(0, |newline| newline + 1),
        };
        if bytes.len() >= BUFFER_BYTES {
            self.flush()?;
            return self.device.send(bytes);
        }
        self.unwritten.extend_from_slice(&bytes[..urgent]);
        if urgent > 0 || self.unwritten.len() >= BUFFER_BYTES {
            self.flush()?;
        }
        self.unwritten.extend_from_slice(&bytes[urgent..]);
        Ok(())
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        if self.unwritten.is_empty() {
            return Ok(());
        }
        let outcome = self.device.send(&self.unwritten);
        self.unwritten.clear();
        outcome
    }

    pub(super) fn set_buffering(&mut self, buffering: Buffering) -> io::Result<()> {
        self.buffering = self.buffering.and(Some(buffering));
        self.flush()
    }

    pub(super) fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        match &mut self.device {
            Device::File(file) if to == SeekFrom::Current(0) => file.stream_position(),
            Device::File(file) => file.seek(to),
            _ => Err(io::Error::from_raw_os_error(ILLEGAL_SEEK)),
        }
    }

    pub(super) fn close(&mut self) -> io::Result<()> {
        let flushed = self.flush();
        match std::mem::replace(&mut self.device, Device::Closed) {
            Device::FromChild(pipe, mut child) => {
                drop(pipe);
                child.wait()?;
            }
            Device::ToChild(mut child) => drop(child.wait()?),
            _ => {}
        }
        flushed
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.close().ok();
    }
}

impl Device {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::File(file) => {
                if !file.buffer().is_empty() {
                    // Writing goes on where the script stopped reading, not where the read-ahead did.
                    let position = file.stream_position()?;
                    file.seek(SeekFrom::Start(position))?;
                }
                file.get_mut().write_all(bytes)
            }
            Self::ToChild(Child { stdin: Some(pipe), .. }) => pipe.write_all(bytes),
            Self::Output(output) => output.write_all(bytes).and_then(|()| output.flush()),
            _ => Err(wrong_direction()),
        }
    }
}

fn wrong_direction() -> io::Error {
    io::Error::from_raw_os_error(BAD_DESCRIPTOR)
}
