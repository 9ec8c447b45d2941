//! Where in a statement the cursor is. The statement being typed is seldom whole, and the tree only has whole ones, so
//! this goes by the tokens before the cursor.

use lasm_base::Span;

use super::index::Analysis;
use crate::lex::{Keyword, Token, TokenKind};

/// The unfinished statement before a cursor.
pub(super) struct Site {
    /// The word that the cursor is in or just after; empty if there is none.
    pub(super) word: Span,
    /// The tokens of the statement before that word.
    pub(super) tokens: Vec<Token>,
    /// The statement itself, then each bracket in it that is still open.
    pub(super) lists: Vec<List>,
}

/// Things with commas between them.
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    /// The index of its opening bracket among the statement's tokens.
    pub(super) opener: usize,
    /// How many commas it has so far.
    pub(super) commas: usize,
}

impl Analysis {
    pub(super) fn site(&self, offset: u32) -> Site {
        let is_word = |token: &Token| matches!(token.kind, TokenKind::Name | TokenKind::Keyword(_) | TokenKind::Number);
        let word = self.code_before(offset).next().filter(|token| is_word(token) && offset <= token.span.end);
        let word = word.map_or(Span { start: offset, end: offset }, |token| token.span);

        // Back to a line that does not continue the one before it, and from there forward.
        let mut later = word.start;
        let is_joined = |token: &Token| {
            let next = std::mem::replace(&mut later, token.span.start);
            leads_on(token.kind) || self.breaks_between(token.span.end, next).is_none_or(|breaks| breaks == 0)
        };
        let joined: Vec<Token> = self.code_before(word.start).take_while(is_joined).collect();
        let mut site = Site { word, tokens: Vec::new(), lists: vec![List::default()] };
        joined.into_iter().rev().for_each(|token| site.take(token));
        site
    }

    /// Whether the cursor is inside a comment or a string.
    pub(super) fn is_in_prose(&self, offset: u32) -> bool {
        self.tokens[..self.token_from(offset)].last().is_some_and(|token| match token.kind {
            TokenKind::String | TokenKind::LongString => offset < token.span.end,
            TokenKind::Comment | TokenKind::UnfinishedComment | TokenKind::UnfinishedString => offset <= token.span.end,
            _ => false,
        })
    }
}

/// Whether no statement can end with such a token.
fn leads_on(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(kind, Comma | OpenParen | OpenBracket | OpenBrace | Assign | DotDot | Plus | Minus | Star | Slash | Bar)
}

impl Site {
    pub(super) fn kind(&self, index: usize) -> Option<TokenKind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    pub(super) fn last(&self) -> Option<TokenKind> {
        self.tokens.last().map(|token| token.kind)
    }

    pub(super) fn is_attribute(&self) -> bool {
        matches!(self.kind(0), Some(TokenKind::At | TokenKind::AtBang))
    }

    pub(super) fn is_heading(&self) -> bool {
        matches!(self.kind(0), Some(TokenKind::Keyword(Keyword::Function | Keyword::Macro | Keyword::Define)))
    }

    /// The name of the instruction or macro that the statement calls.
    pub(super) fn callee(&self) -> Option<Span> {
        self.tokens.first().filter(|first| first.kind == TokenKind::Name).map(|first| first.span)
    }

    /// The name of the form or attribute whose arguments `list` holds.
    pub(super) fn name_before(&self, list: List) -> Option<Span> {
        let name = self.tokens[..list.opener].last().filter(|name| name.kind == TokenKind::Name && list.opener > 1);
        name.filter(|_| self.kind(list.opener) == Some(TokenKind::OpenParen)).map(|name| name.span)
    }

    fn take(&mut self, token: Token) {
        use TokenKind as T;
        // A heading, and an attribute without brackets, have no token that ends them.
        let after_whole = self.lists.len() == 1
            && ((self.is_heading() && self.last() == Some(T::CloseParen) && token.kind != T::Colon)
                || (self.is_attribute() && self.tokens.len() > 1 && token.kind != T::OpenParen));
        if after_whole {
            self.start_afresh();
        }
        self.tokens.push(token);
        match token.kind {
            T::OpenParen | T::OpenBracket | T::OpenBrace => {
                self.lists.push(List { opener: self.tokens.len() - 1, commas: 0 })
            }
            T::CloseParen | T::CloseBracket | T::CloseBrace => self.lists.truncate((self.lists.len() - 1).max(1)),
            T::Comma => self.lists.last_mut().into_iter().for_each(|list| list.commas += 1),
            _ => {}
        }
        if self.has_ended(token.kind) {
            self.start_afresh();
        }
    }

    fn has_ended(&self, last: TokenKind) -> bool {
        use {Keyword as K, TokenKind as T};
        let innermost = self.lists[1..].last().and_then(|list| self.kind(list.opener));
        match last {
            T::Semicolon => innermost != Some(T::OpenBrace),
            T::Colon => self.tokens.len() == 2,
            T::CloseBracket => self.is_attribute() && innermost.is_none(),
            T::Keyword(K::Then) => matches!(self.kind(0), Some(T::Keyword(K::If | K::Elseif))),
            T::Keyword(K::Else | K::End) => self.tokens.len() == 1,
            T::Keyword(K::Do) => innermost.is_none(),
            _ => false,
        }
    }

    fn start_afresh(&mut self) {
        self.tokens.clear();
        self.lists = vec![List::default()];
    }
}
