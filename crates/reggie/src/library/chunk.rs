//! Making functions of source text, dumped functions and files.

use std::fs::File;
use std::io::{self, Read};

use super::buffer::append;
use super::system::{describe, os_string};
use crate::compile::compile;
use crate::model::Module;
use crate::native::{Call, Result, Throw, Value};
use crate::runtime::chunk_id;
use crate::verify::verify;

/// What tells a dumped function from source text.
pub(super) const BINARY_MARK: &[u8] = b"\x1B";

/// Roughly what reading and verifying takes for a while, for each byte of a dumped function.
const WORKING_BYTES: usize = 32;

pub(crate) fn load_chunk<'c>(cx: &'c Call<'_>, chunk: &[u8], name: &[u8]) -> Result<Value<'c>> {
    cx.spend(chunk.len())?;
    if !chunk.starts_with(BINARY_MARK) {
        return cx.load(chunk, name);
    }
    cx.check_memory(chunk.len().saturating_mul(WORKING_BYTES))?;
    cx.load_module(module_of_chunk(chunk, name).map_err(|message| throw_text(cx, &message))?)
}

/// The sound module that source text or a dumped function holds, or else Lua's message.
pub(crate) fn module_of_chunk(chunk: &[u8], name: &[u8]) -> std::result::Result<Module, Vec<u8>> {
    if !chunk.starts_with(BINARY_MARK) {
        return compile(chunk, name).map_err(|error| error.message(name));
    }
    let problem = match crate::dump::read(chunk) {
        Err(error) => format!("byte {}: {}", error.offset(), error.reason()),
        Ok(module) => match verify(&module).first() {
            Some(fault) => format!("function {}: {}", fault.function, fault.message),
            None => return Ok(module),
        },
    };
    let name = if name.starts_with(BINARY_MARK) { b"binary string".to_vec() } else { chunk_id(name, None) };
    Err([name, format!(": bad precompiled chunk ({problem})").into_bytes()].concat())
}

/// Loads a file, or without a path, standard input.
pub(crate) fn load_file<'c>(cx: &'c Call<'_>, path: Option<&[u8]>) -> Result<Value<'c>> {
    let fail = |action: &str, error: io::Error| {
        throw_text(cx, &[b"cannot ", action.as_bytes(), b" ", &describe(&error, path.or(Some(b"stdin")))].concat())
    };
    let mut input: Box<dyn Read> = match path {
        Some(path) => Box::new(File::open(os_string(path)).map_err(|error| fail("open", error))?),
        None => Box::new(io::stdin()),
    };
    let (mut text, mut block) = (Vec::new(), [0; 4096]);
    while let length @ 1.. = input.read(&mut block).map_err(|error| fail("read", error))? {
        append(cx, &mut text, &block[..length])?;
    }
    load_chunk(cx, after_shebang(&text), &path.map_or(b"=stdin".to_vec(), |path| [b"@", path].concat()))
}

/// A file's content without a UTF-8 byte order mark, and without its first line if that starts with `#`.
pub(crate) fn after_shebang(content: &[u8]) -> &[u8] {
    let text = content.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(content);
    if !text.starts_with(b"#") {
        return text;
    }
    // The line break stays, so that lines keep their numbers, unless a dumped function follows.
    let rest = &text[memchr::memchr(b'\n', text).unwrap_or(text.len())..];
    rest.get(1..).filter(|chunk| chunk.starts_with(BINARY_MARK)).unwrap_or(rest)
}

fn throw_text(cx: &Call<'_>, message: &[u8]) -> Throw {
    cx.string(message).map_or_else(|throw| throw, |message| cx.throw(message))
}
