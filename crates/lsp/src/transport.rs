//! Messages to and from the client.

use std::io::{self, BufRead, Read, Write};
use std::sync::{Mutex, PoisonError};

use lsp_server::{Message, Notification};
use lsp_types::{MessageType, ShowMessageNotification, ShowMessageParams};

use crate::limits::{MAX_HEADER_BYTES, MAX_MESSAGE_BYTES};

pub(crate) enum Received {
    Message(Message),
    /// A body that is no message. The next one can still be read.
    Garbled,
    End,
}

/// Reads one message. The header is looked at first, because `lsp_server` allocates whatever length it states.
pub(crate) fn receive(input: &mut dyn BufRead) -> io::Result<Received> {
    let (mut header, mut limited) = (Vec::new(), input.take(MAX_HEADER_BYTES));
    while limited.read_until(b'\n', &mut header)? > 0 && header.ends_with(b"\r\n") && !header.ends_with(b"\r\n\r\n") {}
    if header.is_empty() {
        return Ok(Received::End);
    }
    let length = stated_length(&header).ok_or_else(|| {
        io::Error::other("the input is not the Language Server Protocol; this command is for an editor to start")
    })?;
    if length > MAX_MESSAGE_BYTES {
        return Err(io::Error::other(format!("a message is longer than the limit of {MAX_MESSAGE_BYTES} bytes")));
    }
    let header = format!("Content-Length: {length}\r\n\r\n");
    match Message::read(&mut header.as_bytes().chain(input)) {
        Ok(message) => Ok(message.map_or(Received::End, Received::Message)),
        Err(error) if error.kind() == io::ErrorKind::InvalidData => Ok(Received::Garbled),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(Received::End),
        Err(error) => Err(error),
    }
}

fn stated_length(header: &[u8]) -> Option<u64> {
    let mut fields =
        str::from_utf8(header).ok()?.strip_suffix("\r\n\r\n")?.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(name, _)| name.eq_ignore_ascii_case("Content-Length"))?.1.trim().parse().ok()
}

/// The way to the client, which both threads share.
pub(crate) struct Outbox<'a>(Mutex<&'a mut (dyn Write + Send)>);

impl<'a> Outbox<'a> {
    pub(crate) fn new(output: &'a mut (dyn Write + Send)) -> Self {
        Self(Mutex::new(output))
    }

    pub(crate) fn send(&self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn notify<N: lsp_types::Notification>(&self, params: N::Params) -> io::Result<()> {
        self.send(Notification::new(N::METHOD.to_string(), params))
    }

    pub(crate) fn show_error(&self, message: String) -> io::Result<()> {
        self.notify::<ShowMessageNotification>(ShowMessageParams { kind: MessageType::Error, message })
    }
}
