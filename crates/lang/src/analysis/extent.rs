//! How far a declaration reaches. The tree leaves out keywords and punctuation, so those are found among the tokens.

use lasm_base::Span;

use super::index::{Analysis, Definition, Kind};
use crate::lex::{Keyword, TokenKind};
use crate::syntax::{Binding, Routine};

impl Definition {
    /// A top-level name whose declaration has no body.
    pub(super) fn new(kind: Kind, name: Span, heading: Span) -> Self {
        Self { kind, name, whole: heading, heading, scope: None, owner: None, body: None, is_label: Some(false) }
    }
}

impl Analysis {
    /// A declaration from the keyword before `name` to the `;` after `last`.
    pub(super) fn declaration(&self, kind: Kind, name: Span, last: Span) -> Definition {
        let keyword = self.code_before(name.start).next().map_or(name, |token| token.span);
        Definition::new(kind, name, self.extended(keyword.to(last), &[TokenKind::Semicolon]))
    }

    pub(super) fn binding_definition(&self, kind: Kind, binding: &Binding) -> Definition {
        self.declaration(kind, binding.name.span, binding.value.span)
    }

    pub(super) fn routine_definition(&self, kind: Kind, routine: &Routine) -> Definition {
        use TokenKind::{At, Bang, CloseParen, Comma, Ellipsis, OpenBracket, OpenParen, Question};
        let parameter = routine.parameters.last().map(|last| last.ty.map_or(last.name, |ty| ty.name));
        let last = routine.result.map(|ty| ty.name).or(parameter).unwrap_or(routine.name);
        let heading =
            self.extended(routine.span.to(last.span), &[Bang, OpenParen, Question, Comma, Ellipsis, CloseParen]);

        let first = routine.attributes.first().map_or(routine.span, |attribute| attribute.span);
        let openers = self.code_before(first.start).take(2).take_while(|token| matches!(token.kind, At | OpenBracket));
        let opener = openers.last().filter(|_| !routine.attributes.is_empty());
        let whole = opener.map_or(first, |token| token.span).to(routine.span);

        let body = Span { start: heading.end, end: self.body_end(routine) };
        Definition { whole, body: Some(body), ..Definition::new(kind, routine.name.span, heading) }
    }

    /// A routine that is still being typed has no `end`, and then reaches to whatever comes next.
    fn body_end(&self, routine: &Routine) -> u32 {
        match self.code_before(routine.span.end).next() {
            Some(last) if last.kind == TokenKind::Keyword(Keyword::End) => last.span.start,
            _ => {
                let next = self.code_from(routine.span.end).next().map_or(u32::MAX, |token| token.span.start);
                next.min(self.end_of_file(routine.span))
            }
        }
    }

    /// `span` and the tokens of `kinds` that come straight after it.
    pub(super) fn extended(&self, span: Span, kinds: &[TokenKind]) -> Span {
        let end = self.end_of_file(span);
        let after = self.code_from(span.end).take_while(|token| kinds.contains(&token.kind) && token.span.end <= end);
        after.last().map_or(span, |token| span.to(token.span))
    }

    fn end_of_file(&self, span: Span) -> u32 {
        let file = &self.files[self.place(span).file];
        file.base + file.text.len() as u32
    }
}
