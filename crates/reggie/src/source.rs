//! What a chunk is made of: Lua text or a dumped function, from a string or from a file however that was saved.

use std::borrow::Cow;

use lasm_base::internals::{Encoding, UNDECODABLE_MESSAGE, decode_text, plain_spelling};

use crate::compile::compile;
use crate::dump;
use crate::model::Module;
use crate::text::chunk_id;
use crate::verify::verify;

/// What tells a dumped function from text.
const DUMP_MARK: &[u8] = b"\x1B";

/// The one mark that does not start as that of UTF-16 does.
const UTF_32_BE_MARK: &[u8] = b"\0\0\xFE\xFF";

pub(crate) struct Source<'a> {
    content: Cow<'a, [u8]>,
    /// Where the chunk starts in the content.
    start: usize,
    kind: Kind,
}

enum Kind {
    /// Its messages are exactly those of Lua 5.1, since scripts compare them.
    String,
    /// A message goes on to name a character that an editor put in.
    File,
    /// A file that is not text in any encoding that is read, and what to say about that.
    Undecodable(String),
}

impl<'a> Source<'a> {
    pub(crate) fn string(bytes: &'a [u8]) -> Self {
        Self { content: bytes.into(), start: 0, kind: Kind::String }
    }

    /// UTF-16 becomes UTF-8, and other bytes stay as they are. A byte order mark and a first line with `#` are skipped.
    pub(crate) fn file(bytes: &'a [u8]) -> Self {
        let (content, kind) = match Encoding::detect(bytes) {
            (Encoding::Utf8, mark) if !bytes.starts_with(UTF_32_BE_MARK) => (bytes[mark..].into(), Kind::File),
            _ => match decode_text(bytes) {
                Ok(text) => (text.into_owned().into_bytes().into(), Kind::File),
                Err(problems) => (Cow::from(bytes), Kind::Undecodable(problems[0].message.clone())),
            },
        };
        Self { start: shebang_length(&content), content, kind }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.content[self.start..]
    }

    pub(crate) fn is_dump(&self) -> bool {
        self.bytes().starts_with(DUMP_MARK)
    }

    /// The sound module that this holds, or else Lua's message for the chunk called `name`.
    pub(crate) fn module(&self, name: &[u8]) -> Result<Module, Vec<u8>> {
        if self.is_dump() {
            return undump(self.bytes(), name);
        }
        compile(self.bytes(), name).map_err(|error| {
            let cause = match &self.kind {
                Kind::String => None,
                Kind::File => error.token_start.and_then(|start| describe_stray(&self.bytes()[start..])),
                Kind::Undecodable(problem) => Some(problem.clone()),
            };
            [error.message(name), cause.map_or(Vec::new(), |cause| format!(" ({cause})").into())].concat()
        })
    }
}

/// The sound module that a dumped function holds, or else Lua's message for the chunk called `name`.
pub(crate) fn undump(bytes: &[u8], name: &[u8]) -> Result<Module, Vec<u8>> {
    let problem = match dump::read(bytes) {
        Err(error) => format!("byte {}: {}", error.offset(), error.reason()),
        Ok(module) => match verify(&module).first() {
            Some(fault) => format!("function {}: {}", fault.function, fault.message),
            None => return Ok(module),
        },
    };
    let name = if name.starts_with(DUMP_MARK) { b"binary string".to_vec() } else { chunk_id(name) };
    Err([name, format!(": bad precompiled chunk ({problem})").into_bytes()].concat())
}

/// The length of a first line that starts with `#`. Its line break stays, so that lines keep their numbers, unless a
/// dumped function follows.
fn shebang_length(content: &[u8]) -> usize {
    if !content.starts_with(b"#") {
        return 0;
    }
    let line = memchr::memchr2(b'\n', b'\r', content).unwrap_or(content.len());
    let next = line + if content[line..].starts_with(b"\r\n") { 2 } else { 1 };
    if content.get(next..).is_some_and(|rest| rest.starts_with(DUMP_MARK)) { next } else { line }
}

/// Says what `text` starts with, unless that is ASCII.
fn describe_stray(text: &[u8]) -> Option<String> {
    let Some(character) = text.utf8_chunks().next()?.valid().chars().next() else {
        return Some(UNDECODABLE_MESSAGE.to_owned());
    };
    match plain_spelling(character) {
        Some((name, plain)) => Some(format!("this is {name}; type `{plain}` instead")),
        None if character.is_ascii() => None,
        None => Some(format!("Lua takes {character:?} only in strings and comments")),
    }
}
