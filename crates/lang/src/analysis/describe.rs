//! Words for things: instructions, operands, attributes and declarations.

use lasm_luau::{Access, Opcode, Operand, OperandKind, Version};

use super::index::{Analysis, Definition, Kind};
use crate::attributes::{ATTRIBUTES, Place};
use crate::conventions::{WORD, special_words};
use crate::expand::FORMS;
use crate::lex::{Token, TokenKind};
use crate::limits::MAX_HOVER_CODE_BYTES;

/// What there is to say about something.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// How it is written, in LASM.
    pub code: String,
    /// What it means. Text from the source is escaped.
    pub markdown: String,
}

/// How the instruction with this mnemonic is written, what it does, and what its operands may be.
pub fn instruction(name: &str) -> Option<Description> {
    if name == WORD {
        let markdown = "Emits 32 bits as they are.".to_owned();
        return Some(Description { code: format!("{WORD} number;"), markdown });
    }
    let op = Opcode::from_name(name)?;
    let operands: String = op.operands().iter().map(|one| format!("- `{}`: {}\n", one.name, operand(one))).collect();
    let versions = match op.versions().into_inner() {
        (Version::V1, Version::NEWEST) => "every version".to_owned(),
        (since, Version::NEWEST) => format!("version {since} and later"),
        (since, until) => format!("versions {since} to {until}"),
    };
    let markdown = format!("{}\n\n{operands}\nOpcode {}, in {versions}.", op.description().trim(), op.number());
    Some(Description { code: format!("{};", op.synopsis()), markdown })
}

/// What may be written for an operand.
pub(super) fn operand(operand: &Operand) -> String {
    let (least, most) = operand.field.range().into_inner();
    let words = || special_words(&operand.kind).iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(" or ");
    let what = match operand.kind {
        OperandKind::Register(Access::Read) => "a register that is read".to_owned(),
        OperandKind::Register(Access::Write) => "a register that is written".to_owned(),
        OperandKind::Register(_) => "the register at one end of a run".to_owned(),
        OperandKind::Upvalue => "an upvalue".to_owned(),
        OperandKind::Constant(kind) => kind.describe().to_owned(),
        OperandKind::Child => "a function".to_owned(),
        OperandKind::Label => "a label".to_owned(),
        OperandKind::AfterCall => "the label after the `CALL`".to_owned(),
        OperandKind::Count => format!("a count up to {}, or `...` for all up to the top of the stack", most - 1),
        OperandKind::TableIndex => format!("an index from 1 to {}", most + 1),
        OperandKind::HashSize => "a number of slots, which is rounded up to a power of two".to_owned(),
        OperandKind::Boolean => "`true` or `false`".to_owned(),
        OperandKind::Flag(_) | OperandKind::CaptureKind => words(),
        OperandKind::Captured => "a register, or an upvalue after `UPVAL`".to_owned(),
        OperandKind::Builtin => "a builtin, such as `_G.math.abs`".to_owned(),
        OperandKind::Protector => "`_G.pcall` or `_G.xpcall`".to_owned(),
        OperandKind::Feedback => format!("a feedback slot, or {}", words()),
        _ => format!("a whole number from {least} to {most}"),
    };
    if operand.default.is_some() { what + " (optional)" } else { what }
}

pub(super) fn attribute(name: &str) -> Option<Description> {
    let row = ATTRIBUTES.iter().find(|row| row.name == name)?;
    let opener = if row.places == [Place::Chunk] { "@![" } else { "@[" };
    let places: Vec<_> = row.places.iter().map(|place| place.describe()).collect();
    let markdown = format!("{}\n\nIt stands {}.", row.description, places.join(", or "));
    Some(Description { code: format!("{opener}{name}{}]", row.usage), markdown })
}

pub(super) fn form(name: &str) -> Option<Description> {
    let &(_, usage, meaning) = FORMS.iter().find(|(known, ..)| *known == name)?;
    Some(Description { code: usage.to_owned(), markdown: meaning.to_owned() })
}

/// `code`, cut short if it is long.
pub(super) fn quoted(code: &str) -> String {
    let kept = &code[..code.floor_char_boundary(MAX_HOVER_CODE_BYTES)];
    if kept.len() < code.len() { format!("{kept}…") } else { kept.to_owned() }
}

impl Analysis {
    /// The heading of a declaration, and the comments that go with it.
    pub(super) fn describe(&self, definition: &Definition) -> Description {
        let code = quoted(self.text(definition.heading));
        if definition.kind == Kind::Parameter {
            let owner = definition.owner.map(|owner| quoted(self.text(self.definitions[owner].name)));
            return Description { code, markdown: format!("A parameter of `{}`.", owner.unwrap_or_default()) };
        }
        let mut comments = self.comments_above(definition);
        if comments.is_empty() {
            let beside = |token: &&Token| self.breaks_between(definition.heading.end, token.span.start) == Some(0);
            let after = self.tokens.get(self.token_from(definition.heading.end));
            comments.extend(after.filter(|token| token.kind == TokenKind::Comment).filter(beside));
        }
        let lines = comments.iter().flat_map(|comment| comment_text(self.text(comment.span)).lines());
        Description { code, markdown: lines.map(|line| escaped(line.trim())).collect::<Vec<_>>().join("\n") }
    }

    /// The comments on the lines straight above a declaration.
    fn comments_above(&self, definition: &Definition) -> Vec<Token> {
        let end = self.token_from(definition.whole.start);
        let breaks_before = |index: usize| {
            let previous = self.tokens[..index].last()?;
            self.breaks_between(previous.span.end, self.tokens[index].span.start)
        };
        let belongs = |&index: &usize| {
            self.tokens[index].kind == TokenKind::Comment
                && breaks_before(index + 1).is_some_and(|breaks| breaks <= 1)
                && breaks_before(index) != Some(0)
        };
        self.tokens[(0..end).rev().take_while(belongs).last().unwrap_or(end)..end].to_vec()
    }
}

/// A comment without its dashes and brackets.
fn comment_text(comment: &str) -> &str {
    let text = comment.trim_start_matches('-');
    let bracketed = || {
        let inner = text.strip_prefix('[')?.trim_start_matches('=').strip_prefix('[')?;
        inner.strip_suffix(']')?.trim_end_matches('=').strip_suffix(']')
    };
    let text = bracketed().unwrap_or(text).trim();
    // An empty comment still parts two paragraphs.
    if text.is_empty() { " " } else { text }
}

/// Markdown that shows `text` as it is.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars().filter(|character| !character.is_control()) {
        out.extend(r"\`*_[]<>#&~|".contains(character).then_some('\\'));
        out.push(character);
    }
    out
}
