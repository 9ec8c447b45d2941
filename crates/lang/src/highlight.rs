//! Sorting text into classes for colouring, by its tokens alone.

use std::ops::Range;

use lasm_base::Highlight;
use lasm_base::internals::MAX_SOURCE_BYTES;

use crate::conventions::FUNCTION_PREFIX;
use crate::lex::{Keyword, Lexer, TokenKind, numbered};

/// The stretches of `text` that have a class, in order. It may be any whole lines. A text of more than
/// 2 GiB, which no source may be, is classed up to there.
///
/// Labels and functions are known by the names that the disassembler gives them, and in its text the result is exact.
///
/// ```
/// use lasm_lang::Highlight::{Instruction, Label, Register};
///
/// let classes: Vec<_> = lasm_lang::highlight("JUMPIF R0, L1;").collect();
/// assert_eq!(classes, [(0..6, Instruction), (7..9, Register), (11..13, Label)]);
/// ```
pub fn highlight(text: &str) -> impl Iterator<Item = (Range<usize>, Highlight)> {
    let text = &text[..text.floor_char_boundary(MAX_SOURCE_BYTES)];
    let mut lexer = Lexer::new(text, 0);
    let mut next = lexer.next_token();
    let mut context = Context { before: TokenKind::Semicolon, starts_line: true, attribute_depth: None };
    let mut end = 0;
    std::iter::from_fn(move || {
        while next.kind != TokenKind::EndOfFile {
            let token = std::mem::replace(&mut next, lexer.next_token());
            let range = token.span.range();
            context.starts_line = end == 0 || text[end..range.start].contains('\n');
            let class = context.classify(token.kind, &text[range.clone()], next.kind);
            context.pass(token.kind);
            end = range.end;
            if let Some(class) = class {
                return Some((range, class));
            }
        }
        None
    })
}

/// Where a token stands.
struct Context {
    before: TokenKind,
    starts_line: bool,
    /// Within attributes, how many brackets are open.
    attribute_depth: Option<usize>,
}

impl Context {
    fn classify(&self, kind: TokenKind, text: &str, after: TokenKind) -> Option<Highlight> {
        Some(match kind {
            TokenKind::Comment | TokenKind::UnfinishedComment => Highlight::Comment,
            TokenKind::String | TokenKind::LongString | TokenKind::UnfinishedString => Highlight::String,
            TokenKind::Number => Highlight::Literal,
            TokenKind::At | TokenKind::AtBang => Highlight::Annotation,
            TokenKind::OpenBracket if self.attribute_depth == Some(0) => Highlight::Annotation,
            TokenKind::CloseBracket if self.attribute_depth == Some(1) => Highlight::Annotation,
            TokenKind::Name | TokenKind::Keyword(_) => return self.classify_word(kind, text, after),
            _ => return None,
        })
    }

    fn classify_word(&self, kind: TokenKind, word: &str, after: TokenKind) -> Option<Highlight> {
        let is_numbered = |letter| numbered(letter, word.as_bytes()).is_some();
        Some(match kind {
            _ if self.before == TokenKind::Dot || word == "_G" => Highlight::Global,
            _ if after == TokenKind::Assign => return None,
            _ if matches!(self.attribute_depth, Some(0 | 1)) => Highlight::Annotation,
            _ if self.before == TokenKind::Colon && !self.starts_line => Highlight::Annotation,
            TokenKind::Keyword(Keyword::True | Keyword::False | Keyword::Nil) => Highlight::Literal,
            TokenKind::Keyword(_) => Highlight::Keyword,
            _ if self.starts_line && after != TokenKind::Colon => Highlight::Instruction,
            _ if self.starts_line || is_numbered(b'L') => Highlight::Label,
            _ if is_numbered(b'R') || is_numbered(b'U') => Highlight::Register,
            _ if is_numbered(b'P') || word.starts_with(FUNCTION_PREFIX) => Highlight::Function,
            _ => return None,
        })
    }

    fn pass(&mut self, kind: TokenKind) {
        self.before = kind;
        self.attribute_depth = match (kind, self.attribute_depth) {
            (TokenKind::At | TokenKind::AtBang, _) => Some(0),
            (TokenKind::OpenBracket | TokenKind::OpenParen, Some(depth)) => Some(depth + 1),
            (TokenKind::CloseBracket | TokenKind::CloseParen, Some(depth @ 2..)) => Some(depth - 1),
            (TokenKind::CloseBracket | TokenKind::CloseParen, _) | (_, Some(0)) => None,
            (_, depth) => depth,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str, class: Highlight) -> Vec<&str> {
        highlight(text).filter(|found| found.1 == class).map(|(range, _)| &text[range]).collect()
    }

    #[test]
    fn keys_paths_types_and_strings_are_no_labels_or_functions() {
        let text = "@[feedback(L1), cold]\nfunction P_f(R0: L2, x: P3)\nL4:\n    DUPTABLE R0, {L5 = P_g, P_h = _};\n\
                    GETIMPORT R0, _G.L6.P_i; -- L7\n    JUMPXEQKS R0, \"L8\", L9, NOT;\nend\n";
        assert_eq!(words(text, Highlight::Label), ["L1", "L4", "L9"]);
        assert_eq!(words(text, Highlight::Function), ["P_f", "P_g"]);
        assert_eq!(words(text, Highlight::Instruction), ["DUPTABLE", "GETIMPORT", "JUMPXEQKS"]);
        assert_eq!(words(text, Highlight::Annotation), ["@", "[", "feedback", "cold", "]", "L2", "P3"]);
    }
}
