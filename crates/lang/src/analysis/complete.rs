//! What may be typed at the cursor.

use foldhash::HashSet;
use lasm_base::Span;
use lasm_luau::{ConstantKind, OperandKind, Type, builtin_paths};

use super::describe::{self, Description};
use super::index::{Analysis, Definition, Kind, touches};
use super::site::Site;
use crate::attributes::{ATTRIBUTES, Attr, Place};
use crate::conventions::{DECLARATION_KEYWORDS, LAST_REGISTER, PROTECTORS, mnemonics, special_words};
use crate::expand::{FORMS, LASM_TYPES};
use crate::lex::{Keyword, TokenKind, numbered};
use crate::report::warning_codes;

/// Luau's globals and libraries, but for those that the table of builtins already names.
const OTHER_GLOBALS: [&str; 13] = [
    "coroutine",
    "debug",
    "error",
    "ipairs",
    "newproxy",
    "next",
    "os",
    "pairs",
    "pcall",
    "print",
    "require",
    "utf8",
    "xpcall",
];

/// Something that may be typed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The text.
    pub text: String,
    /// What it is.
    pub kind: Kind,
    /// What there is to say about it; it may be empty.
    pub description: Description,
}

impl Analysis {
    /// What fits at `offset`, likeliest first, and the part of a word before the cursor that it would replace. The
    /// list is not narrowed to that word, since editors do so in ways of their own.
    pub fn completions(&self, offset: u32) -> (Span, Vec<Completion>) {
        if self.in_source(offset).is_none() {
            return (Span::default(), Vec::new());
        }
        let site = self.site(offset);
        let mut offer = Offer { analysis: self, offset, found: Vec::new(), seen: HashSet::default() };
        let mut replaced = Span { start: site.word.start, end: offset };
        if !self.is_in_prose(offset) {
            offer.at(&site);
        } else if let Some(string) = self.code_in_allow(&site, offset) {
            replaced.start = string.start + 1;
            offer.words(Kind::String, warning_codes());
        }
        (replaced, offer.found)
    }

    /// The string that the cursor is in, if that is an argument of `allow`.
    fn code_in_allow(&self, site: &Site, offset: u32) -> Option<Span> {
        let attribute = site.name_before(*site.lists.last()?).filter(|_| site.is_attribute())?;
        let string =
            site.tokens.last().filter(|last| matches!(last.kind, TokenKind::String | TokenKind::UnfinishedString))?;
        Some(string.span).filter(|&span| touches(span, offset) && self.text(attribute) == Attr::Allow.name())
    }
}

/// A list of completions in the making. Of two with the same text, the first hides the second.
struct Offer<'a> {
    analysis: &'a Analysis,
    offset: u32,
    found: Vec<Completion>,
    seen: HashSet<String>,
}

impl Offer<'_> {
    fn at(&mut self, site: &Site) {
        use {Keyword as K, TokenKind as T};
        let in_routine = self.analysis.routine_at(self.offset).is_some();
        let is_number = self.analysis.text(site.word).starts_with(|first: char| !first.is_alphabetic() && first != '_');
        let in_attribute_list = site.lists.len() == 2 && site.kind(site.lists[1].opener) == Some(T::OpenBracket);
        match (site.kind(0), site.last()) {
            _ if is_number => {}
            // Their last character also asks an editor for completions.
            (_, Some(T::String | T::Ellipsis)) if site.word.start == site.word.end => {}
            (None, _) if in_routine => self.statements(),
            (None, _) => self.words(Kind::Keyword, DECLARATION_KEYWORDS),
            (_, Some(T::Dot)) => self.import_members(site),
            (Some(T::Keyword(K::Let | K::Macro | K::Define)), Some(T::Colon)) => self.words(Kind::Type, LASM_TYPES),
            (_, Some(T::Colon)) => self.words(Kind::Type, Type::builtins().map(|(name, _)| name)),
            (Some(T::AtBang), _) if site.tokens.len() == 1 || in_attribute_list => self.attributes(&[Place::Chunk]),
            (Some(T::At), _) if site.tokens.len() == 1 || in_attribute_list => {
                self.attributes(if in_routine { &[Place::Statement] } else { &[Place::Function, Place::Macro] });
            }
            _ if site.is_heading() && site.last() == Some(T::CloseParen) => self.statements(),
            // A new name is being made up.
            _ if site.is_heading() => {}
            (Some(T::Keyword(K::Let | K::Const | K::String | K::Extern | K::For)), _) if site.tokens.len() == 1 => {}
            _ => self
                .operand(self.analysis.operand_at(site).filter(|_| site.lists.len() == 1).map(|(_, found)| found.kind)),
        }
    }

    fn statements(&mut self) {
        self.names(|definition| definition.kind == Kind::Macro);
        for name in mnemonics() {
            self.add(name, Kind::Instruction, || describe::instruction(name).unwrap_or_default());
        }
        self.words(Kind::Keyword, ["let", "const", "if", "elseif", "else", "for", "do", "end"]);
    }

    fn operand(&mut self, kind: Option<OperandKind>) {
        let is_value = |definition: &Definition| definition.kind != Kind::Macro && definition.is_label != Some(true);
        let is_bound = |definition: &Definition| matches!(definition.kind, Kind::Parameter | Kind::Variable);
        kind.iter().for_each(|kind| self.words(Kind::Flag, special_words(kind)));
        match kind {
            Some(OperandKind::Flag(_) | OperandKind::CaptureKind | OperandKind::Feedback) => {}
            Some(OperandKind::Label | OperandKind::AfterCall) => {
                self.names(|definition| definition.is_label != Some(false))
            }
            Some(OperandKind::Register(_) | OperandKind::Upvalue | OperandKind::Captured) => {
                self.names(|definition| is_bound(definition) && is_value(definition));
                if kind != Some(OperandKind::Upvalue) {
                    self.numbered(b'R');
                }
                if !matches!(kind, Some(OperandKind::Register(_))) {
                    self.numbered(b'U');
                }
            }
            Some(OperandKind::Child | OperandKind::Constant(ConstantKind::Closure)) => {
                self.names(|definition| definition.kind == Kind::Function);
                self.names(is_value);
            }
            Some(OperandKind::Builtin) => {
                self.words(Kind::Import, builtin_paths().map(|(path, _)| format!("_G.{path}")))
            }
            Some(OperandKind::Protector) => self.words(Kind::Import, PROTECTORS.map(|name| format!("_G.{name}"))),
            Some(OperandKind::Boolean) => {
                self.words(Kind::Keyword, ["true", "false"]);
                self.names(is_value);
            }
            Some(OperandKind::Constant(ConstantKind::Import)) => {
                self.words(Kind::Import, ["_G"]);
                self.names(is_value);
            }
            Some(_) => {
                self.names(is_value);
                self.literals();
            }
            None => {
                self.names(|definition| definition.kind != Kind::Macro);
                self.numbered(b'R');
                self.literals();
            }
        }
    }

    fn literals(&mut self) {
        self.words(Kind::Keyword, ["true", "false", "nil", "not", "and", "or", "if", "then", "elseif", "else", "do"]);
        self.words(Kind::Import, ["_G"]);
        for (name, ..) in FORMS {
            self.add(name, Kind::Form, || describe::form(name).unwrap_or_default());
        }
    }

    fn names(&mut self, fits: impl Fn(&Definition) -> bool) {
        let analysis = self.analysis;
        for (_, definition) in analysis.visible_at(self.offset).filter(|(_, definition)| fits(definition)) {
            let name = analysis.text(definition.name);
            if name != "_" {
                self.add(name, definition.kind, || analysis.describe(definition));
            }
        }
    }

    /// The registers or upvalues that the routine uses so far, and the one after them.
    fn numbered(&mut self, letter: u8) {
        let analysis = self.analysis;
        let Some(body) = analysis.routine_at(self.offset).and_then(|id| analysis.definitions[id].body) else { return };
        let tokens = analysis.code_from(body.start).take_while(|token| token.span.start < body.end);
        let highest = tokens.filter_map(|token| numbered(letter, analysis.text(token.span).as_bytes())).max();
        let last = highest.map_or(0, |highest| highest.saturating_add(1)).min(LAST_REGISTER.into());
        self.words(Kind::Register, (0..=last).map(|number| format!("{}{number}", char::from(letter))));
    }

    fn attributes(&mut self, places: &[Place]) {
        for row in ATTRIBUTES.iter().filter(|row| row.places.iter().any(|place| places.contains(place))) {
            self.add(row.name, Kind::Attribute, || describe::attribute(row.name).unwrap_or_default());
        }
    }

    /// The names that can follow the path before the cursor.
    fn import_members(&mut self, site: &Site) {
        let analysis = self.analysis;
        let Some(root) = site.tokens.iter().rposition(|token| analysis.text(token.span) == "_G") else { return };
        let prefix: String = site.tokens.iter().skip(root + 2).map(|token| analysis.text(token.span)).collect();
        let is_fast_call = analysis.operand_at(site).is_some_and(|(_, operand)| operand.kind == OperandKind::Builtin);
        let paths = builtin_paths().map(|(path, _)| path).chain(OTHER_GLOBALS.into_iter().filter(|_| !is_fast_call));
        let mut members: Vec<_> = paths.filter_map(|path| path.strip_prefix(&prefix)?.split('.').next()).collect();
        members.sort_unstable();
        self.words(Kind::Import, members);
    }

    fn words(&mut self, kind: Kind, words: impl IntoIterator<Item = impl AsRef<str>>) {
        words.into_iter().for_each(|word| self.add(word.as_ref(), kind, Description::default));
    }

    fn add(&mut self, text: &str, kind: Kind, describe: impl FnOnce() -> Description) {
        if self.seen.insert(text.to_owned()) {
            self.found.push(Completion { text: text.to_owned(), kind, description: describe() });
        }
    }
}
