//! What an analysis holds: files, tokens, declarations, and what each name means. Its spans count through all the
//! files, as those of the syntax tree do.

use lasm_base::Span;
use lasm_luau::Opcode;

use crate::conventions::WORD;
use crate::lex::{Token, TokenKind, numbered};

/// A source and the files that it includes, with their names resolved.
#[derive(Debug)]
pub struct Analysis {
    pub(super) files: Vec<File>,
    /// Those of all files, comments included.
    pub(super) tokens: Vec<Token>,
    /// The top-level ones come first.
    pub(super) definitions: Vec<Definition>,
    /// In the order of the text.
    pub(super) mentions: Vec<Mention>,
    /// The expressions that have an operator, but for those inside another.
    pub(super) calculations: Vec<Span>,
    /// Whether a syntax error, or a file that could not be included, may have hidden a name.
    pub(super) has_gaps: bool,
    /// Whether an attribute says which function is main.
    pub(super) has_marked_main: bool,
}

/// One of the files of an [`Analysis`].
#[derive(Debug)]
#[non_exhaustive]
pub struct File {
    /// Its path.
    pub name: String,
    /// Its decoded text.
    pub text: String,
    /// The path in the `include` that brought it in.
    pub included_at: Option<Place>,
    pub(super) base: u32,
}

/// A range in one of the files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// An index into [`Analysis::files`].
    pub file: usize,
    /// The bytes of that file's text.
    pub span: Span,
}

/// What a piece of source is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A mnemonic.
    Instruction,
    /// The name of a macro.
    Macro,
    /// The name of a function, or of an `extern`.
    Function,
    /// A parameter of a function or a macro.
    Parameter,
    /// A name from `let` or `for`.
    Variable,
    /// A name from `const` or `string`.
    Constant,
    /// A label.
    Label,
    /// A register or an upvalue, such as `R0` or `U0`.
    Register,
    /// A word that is special in one operand, such as `VAL`.
    Flag,
    /// The name of an attribute.
    Attribute,
    /// The name of a type.
    Type,
    /// The name of a form, such as `nan`.
    Form,
    /// `_G`, or a name in the path after it.
    Import,
    /// A name that is a table's key.
    Key,
    /// A keyword.
    Keyword,
    /// A number.
    Number,
    /// A string.
    String,
    /// A comment.
    Comment,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub(super) kind: Kind,
    pub(super) name: Span,
    /// The whole declaration, with its attributes and its body.
    pub(super) whole: Span,
    /// The part of it that says what the name is.
    pub(super) heading: Span,
    /// Where the name can be used; `None` at the top level, where that is everywhere.
    pub(super) scope: Option<Span>,
    /// The function or macro that it is in.
    pub(super) owner: Option<usize>,
    /// The text between a routine's heading and its end.
    pub(super) body: Option<Span>,
    /// Whether its value is a label, if that is known without running anything.
    pub(super) is_label: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mention {
    pub(super) span: Span,
    pub(super) kind: Kind,
    pub(super) definition: Option<usize>,
}

/// Whether a cursor at `offset` is in or beside `span`.
pub(super) fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}

impl Analysis {
    /// The source, then the files that it includes.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub(super) fn place(&self, span: Span) -> Place {
        let file = self.files.partition_point(|file| file.base <= span.start) - 1;
        let base = self.files[file].base;
        Place { file, span: Span { start: span.start - base, end: span.end - base } }
    }

    pub(super) fn text(&self, span: Span) -> &str {
        let place = self.place(span);
        self.files[place.file].text.get(place.span.range()).unwrap_or_default()
    }

    /// `offset`, if it is in the source itself.
    pub(super) fn in_source(&self, offset: u32) -> Option<u32> {
        Some(offset).filter(|&offset| self.files[0].text.is_char_boundary(offset as usize))
    }

    /// The number of line breaks between two offsets; `None` if they are in different files.
    pub(super) fn breaks_between(&self, start: u32, end: u32) -> Option<usize> {
        let Place { file, span } = self.place(Span { start, end });
        self.files[file].text.get(span.range()).map(|between| between.matches('\n').count())
    }

    /// The index of the first token that starts at or after `offset`.
    pub(super) fn token_from(&self, offset: u32) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    /// The tokens from `offset` on, comments left out.
    pub(super) fn code_from(&self, offset: u32) -> impl Iterator<Item = Token> {
        self.tokens[self.token_from(offset)..].iter().copied().filter(|token| token.kind != TokenKind::Comment)
    }

    /// The tokens that start before `offset`, from the nearest back, comments left out.
    pub(super) fn code_before(&self, offset: u32) -> impl Iterator<Item = Token> {
        self.tokens[..self.token_from(offset)].iter().rev().copied().filter(|token| token.kind != TokenKind::Comment)
    }

    pub(super) fn mention_at(&self, offset: u32) -> Option<Mention> {
        let before = &self.mentions[..self.mentions.partition_point(|mention| mention.span.start <= offset)];
        before.last().copied().filter(|mention| touches(mention.span, offset))
    }

    /// The function or macro whose body holds `offset`.
    pub(super) fn routine_at(&self, offset: u32) -> Option<usize> {
        self.definitions.iter().rposition(|routine| routine.body.is_some_and(|body| touches(body, offset)))
    }

    /// The names that can be used at `offset`, innermost first.
    pub(super) fn visible_at(&self, offset: u32) -> impl Iterator<Item = (usize, &Definition)> {
        let all = self.definitions.iter().enumerate().rev();
        all.filter(move |(_, definition)| definition.scope.is_none_or(|scope| touches(scope, offset)))
    }

    pub(super) fn macro_named(&self, name: &str) -> Option<usize> {
        self.definitions.iter().position(|found| found.kind == Kind::Macro && self.text(found.name) == name)
    }

    pub(super) fn parameters(&self, routine: usize) -> impl Iterator<Item = &Definition> {
        self.definitions.iter().filter(move |found| found.kind == Kind::Parameter && found.owner == Some(routine))
    }
}

impl Kind {
    /// The kind of a name that needs no declaration.
    pub(super) fn by_spelling(word: &str) -> Option<Self> {
        match word {
            "_G" => Some(Self::Import),
            _ if numbered(b'R', word.as_bytes()).or(numbered(b'U', word.as_bytes())).is_some() => Some(Self::Register),
            _ => (word == WORD || Opcode::from_name(word).is_some()).then_some(Self::Instruction),
        }
    }
}
