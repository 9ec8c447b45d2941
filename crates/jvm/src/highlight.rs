//! Sorting text into classes for colouring, by its tokens alone.

use std::ops::Range;

use lasm_base::Highlight;
use lasm_base::internals::MAX_SOURCE_BYTES;

use crate::instructions::Opcode;
use crate::lex::{Kind, Lexer};
use crate::pool::Tag;

/// The stretches of `text` that have a class, in order. It may be any whole lines.
///
/// ```
/// use lasm_jvm::Highlight::{Comment, Instruction, Label};
///
/// let classes: Vec<_> = lasm_jvm::highlight("L0: goto L0 ; spin").collect();
/// assert_eq!(classes, [(0..2, Label), (4..8, Instruction), (9..11, Label), (12..18, Comment)]);
/// ```
pub fn highlight(text: &str) -> impl Iterator<Item = (Range<usize>, Highlight)> {
    text.split_inclusive('\n').filter(|line| line.len() <= MAX_SOURCE_BYTES).flat_map(move |line| {
        let offset = line.as_ptr().addr() - text.as_ptr().addr();
        highlight_line(line).map(move |(range, class)| (offset + range.start..offset + range.end, class))
    })
}

fn highlight_line(line: &str) -> impl Iterator<Item = (Range<usize>, Highlight)> {
    let mut lexer = Lexer::new(line, 0);
    let mut before = "";
    std::iter::from_fn(move || {
        loop {
            let token = lexer.next();
            let (start, before) = (token.at as usize, std::mem::replace(&mut before, token.text));
            let is_first = matches!(before, "" | "wide") || before.ends_with(':') && before.len() > 1;
            let class = match token.kind {
                Kind::End => return None,
                Kind::Newline if line[start..].starts_with(';') => {
                    return Some((start..line.trim_end().len(), Highlight::Comment));
                }
                Kind::Label => return Some((start..start + token.text.len() - ":".len(), Highlight::Label)),
                Kind::Directive | Kind::Miscased => Highlight::Keyword,
                Kind::Ref | Kind::BootstrapRef => Highlight::Register,
                Kind::Number => Highlight::Literal,
                Kind::String => Highlight::String,
                Kind::Word if before == ".end" => Highlight::Keyword,
                Kind::Word if is_first && Opcode::from_name(token.text).is_some() => Highlight::Instruction,
                Kind::Word if Tag::named(token.text).is_some() => Highlight::Annotation,
                Kind::Word if token.text.strip_prefix('L').is_some_and(|offset| offset.parse::<u32>().is_ok()) => {
                    Highlight::Label
                }
                _ => continue,
            };
            return Some((start..start + token.text.len(), class));
        }
    })
}
