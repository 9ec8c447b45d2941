//! Making functions of files.

use std::fs::File;
use std::io::{self, Read};

use super::buffer::append;
use super::system::{describe, os_string};
use crate::native::{Call, Result, Value};
use crate::source::Source;

/// Loads a file, or without a path, standard input.
pub(crate) fn load_file<'c>(cx: &'c Call<'_>, path: Option<&[u8]>) -> Result<Value<'c>> {
    let fail = |action: &str, error: io::Error| {
        let message = [b"cannot ", action.as_bytes(), b" ", &describe(&error, path.or(Some(b"stdin")))].concat();
        cx.string(&message).map_or_else(|throw| throw, |message| cx.throw(message))
    };
    let mut input: Box<dyn Read> = match path {
        Some(path) => {
            let file = File::open(os_string(path)).map_err(|error| fail("open", error))?;
            // A file that is too large is refused before it is read.
            cx.check_memory(file.metadata().map_or(0, |it| it.len().try_into().unwrap_or(usize::MAX)))?;
            Box::new(file)
        }
        None => Box::new(io::stdin()),
    };
    let (mut content, mut block) = (Vec::new(), [0; 4096]);
    while let length @ 1.. = input.read(&mut block).map_err(|error| fail("read", error))? {
        append(cx, &mut content, &block[..length])?;
    }
    cx.load(&Source::file(&content), &path.map_or(b"=stdin".to_vec(), |path| [b"@", path].concat()))
}
