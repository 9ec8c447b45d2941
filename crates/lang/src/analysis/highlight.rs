//! What each token is, for colouring.

use lasm_base::Span;

use super::index::{Analysis, Kind};
use crate::lex::{Token, TokenKind};

/// A token that deserves a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Highlight {
    /// Its text, which for a string or a comment may be several lines.
    pub span: Span,
    /// What it is.
    pub kind: Kind,
    /// Whether it is a name being declared.
    pub is_declaration: bool,
}

impl Analysis {
    /// The tokens of the source that overlap `range`, in order. Punctuation and unknown names are left out.
    pub fn highlights(&self, range: Span) -> impl Iterator<Item = Highlight> {
        let first = self.tokens.partition_point(|token| token.span.end <= range.start);
        let end = range.end.min(self.files[0].text.len() as u32);
        let tokens = self.tokens[first..].iter().take_while(move |token| token.span.start < end);
        tokens.filter_map(|&token| self.highlight(token))
    }

    fn highlight(&self, Token { kind, span }: Token) -> Option<Highlight> {
        let plain = |kind| Highlight { span, kind, is_declaration: false };
        let resolved = || {
            let mention = self.mention_at(span.start).filter(|mention| mention.span == span)?;
            let is_declaration = mention.definition.is_some_and(|id| self.definitions[id].name == span);
            Some(Highlight { is_declaration, ..plain(mention.kind) })
        };
        match kind {
            TokenKind::Name => resolved().or_else(|| Kind::by_spelling(self.text(span)).map(plain)),
            TokenKind::Keyword(_) => resolved().or(Some(plain(Kind::Keyword))),
            TokenKind::Number => Some(plain(Kind::Number)),
            TokenKind::String | TokenKind::LongString | TokenKind::UnfinishedString => Some(plain(Kind::String)),
            TokenKind::Comment | TokenKind::UnfinishedComment => Some(plain(Kind::Comment)),
            _ => None,
        }
    }
}
