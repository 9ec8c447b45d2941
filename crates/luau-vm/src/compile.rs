//! Luau source to a chunk.

use lasm_base::internals::{UNDECODABLE, UNDECODABLE_MESSAGE, decode_text, plain_spelling};
use lasm_base::{Diagnostic, Diagnostics, Source, Span};

use crate::ffi::{self, Range};

/// The settings of Luau's compiler. The defaults are its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompileOptions {
    /// 0 for none, 1 for what does not hinder debugging, 2 for inlining and unrolling too.
    pub optimization: u8,
    /// 0 for no debug information, 1 for lines and function names, 2 for local and upvalue names too.
    pub debug: u8,
    /// 0 for type information in native modules only, 1 in all.
    pub type_info: u8,
    /// 0 for no coverage counters, 1 for statements, 2 for expressions too.
    pub coverage: u8,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self { optimization: 1, debug: 1, type_info: 0, coverage: 0 }
    }
}

/// Compiles `source`, or returns all of its syntax errors. A first line that starts with `#!` is skipped.
/// `name` is its path, for messages.
pub fn compile(name: &str, source: impl AsRef<[u8]>, options: &CompileOptions) -> Result<Vec<u8>, Diagnostics> {
    let text = &*decode_text(source.as_ref())?;
    let source = &Source::new(name, text);
    let skipped = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
    let code = &text[skipped..];
    // Luau takes a zero byte for the end of the file, and would drop the rest without a word.
    if let Some(at) = code.find('\0') {
        let place = source.place(Span::new(skipped + at, skipped + at + 1));
        return Err(Diagnostic::error("Luau source cannot hold a zero byte").at(place).with_help("write `\\0`").into());
    }
    let has_odd_bytes = code.contains(UNDECODABLE);
    let levels = [options.optimization, options.debug, options.type_info, options.coverage];
    let compiled = ffi::compile(code, levels, has_odd_bytes);

    let mut errors = Diagnostics::default();
    if has_odd_bytes {
        let comments: Vec<_> = compiled.comments.iter().map(|range| span(source, range)).collect();
        let in_comment = |at: usize| {
            let next = comments.partition_point(|comment| comment.range().end <= at);
            comments.get(next).is_some_and(|comment| comment.range().contains(&at))
        };
        let odd = text.match_indices(UNDECODABLE).find(|&(at, _)| at >= skipped && !in_comment(at));
        if let Some((at, mark)) = odd {
            return Err(Diagnostic::error(UNDECODABLE_MESSAGE).at(source.place(Span::new(at, at + mark.len()))).into());
        }
    }
    errors.extend(compiled.errors.into_iter().map(|(range, message)| error(source, span(source, &range), message)));
    if errors.has_errors() { Err(errors) } else { Ok(compiled.chunk) }
}

fn span(source: &Source<'_>, range: &Range) -> Span {
    let end = source.text().len();
    let offset = |line: u32, column: u32| {
        source.line_starts().get(line as usize).map_or(end, |&start| end.min(start as usize + column as usize))
    };
    Span::new(offset(range.line, range.column), offset(range.end_line, range.end_column))
}

fn error(source: &Source<'_>, span: Span, message: String) -> Diagnostic {
    let error = Diagnostic::error(message).at(source.place(span));
    let first = source.text().get(span.range().start..).and_then(|rest| rest.chars().next());
    match first.and_then(plain_spelling) {
        Some((name, plain)) => error.with_help(format!("this is {name}; write `{plain}`")),
        None => error,
    }
}
