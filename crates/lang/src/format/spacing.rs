//! What may stand between two tokens of one statement.

use crate::lex::{Keyword, TokenKind};

/// The part that a token plays, as far as spacing goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A name, which arguments in parentheses may follow.
    Word,
    Literal,
    /// A keyword, or the name that an instruction or a macro call starts with.
    Keyword,
    /// The `then`, `elseif` or `else` of an `if` that gives a value.
    Branch,
    Open,
    Close,
    Separator,
    /// `:`, and the `!` of a macro call.
    Mark,
    /// `.`, and the `!` of a macro's declaration.
    Joint,
    Prefix,
    Postfix,
    Infix,
}

impl Role {
    /// The role of a token of `kind` that follows one of the role `previous`.
    pub(super) fn of(kind: TokenKind, previous: Self, in_angle_vector: bool) -> Self {
        use TokenKind as T;
        let after_value = matches!(previous, Self::Word | Self::Literal | Self::Close | Self::Postfix);
        match kind {
            T::Name => Self::Word,
            T::Keyword(_) if previous == Self::Joint => Self::Word,
            T::Keyword(Keyword::Nil | Keyword::True | Keyword::False) => Self::Literal,
            T::Keyword(Keyword::And | Keyword::Or) => Self::Infix,
            T::Keyword(Keyword::Then | Keyword::Elseif | Keyword::Else) => Self::Branch,
            T::Keyword(_) => Self::Keyword,
            T::Number | T::String | T::LongString | T::Ellipsis => Self::Literal,
            T::OpenParen | T::OpenBracket | T::OpenBrace => Self::Open,
            T::CloseParen | T::CloseBracket | T::CloseBrace => Self::Close,
            T::Less if !after_value => Self::Open,
            T::Greater | T::GreaterEqual | T::ShiftRight if in_angle_vector => Self::Close,
            T::Comma | T::Semicolon => Self::Separator,
            T::Colon => Self::Mark,
            T::Bang if previous == Self::Keyword => Self::Mark,
            T::Bang | T::Dot => Self::Joint,
            T::At | T::AtBang | T::Hash => Self::Prefix,
            T::Minus | T::Plus | T::Tilde if !after_value => Self::Prefix,
            T::Question => Self::Postfix,
            _ => Self::Infix,
        }
    }

    /// Whether it is written hard against whatever comes before it, even a comment.
    pub(super) fn clings(self) -> bool {
        matches!(self, Self::Close | Self::Separator | Self::Mark | Self::Joint | Self::Postfix)
    }
}

/// Whether a space goes between two tokens, each given with its text.
pub(super) fn wants_space((before, before_text): (Role, &str), (after, after_text): (Role, &str)) -> bool {
    match before {
        _ if after.clings() => false,
        // Without the space, these would open a comment and a long string.
        Role::Prefix if before_text == "-" => after_text == "-",
        Role::Open if before_text == "[" => after_text.starts_with('['),
        Role::Open | Role::Prefix | Role::Joint => false,
        Role::Word => after_text != "(",
        _ => true,
    }
}

/// Whether a line break that the author put between two tokens stays.
pub(super) fn keeps_break(before: Role, after: Role) -> bool {
    match after {
        Role::Close | Role::Infix | Role::Branch => true,
        _ => !after.clings() && matches!(before, Role::Open | Role::Separator | Role::Infix | Role::Branch),
    }
}
