//! Saying what is wrong with a token, and what its writer probably meant.

use lasm_base::internals::{UNDECODABLE, UNDECODABLE_MESSAGE, plain_spelling};

use super::cursor::Parser;
use crate::attributes::KINDS;
use crate::lex::{Kind, Token};
use crate::report::Fault;
use crate::{literal, mutf8};

/// The directives that are not attributes, each with where it belongs or what to write in its place.
pub(super) const OTHER_DIRECTIVES: [(&str, &str); 14] = [
    (".super", "`.super` comes once, on the line after `.class`"),
    (".implements", "`.implements` lines come directly after `.super`"),
    (".field", "`.field` belongs directly in a class"),
    (".method", "`.method` belongs directly in a class"),
    (".const", "`.const` belongs directly in a class"),
    (".bootstrap", "`.bootstrap` belongs directly in a class"),
    (".fieldattributes", "`.fieldattributes` goes at the end of the `.field` line"),
    (".limit", "`.limit` lines must be the first of their method"),
    (".catch", "`.catch` belongs among the instructions"),
    (".stack", "`.stack` belongs among the instructions"),
    (".source", "write `.sourcefile` after `.super`"),
    (".line", "write a `.linenumbertable` after the instructions"),
    (".var", "write a `.localvariabletable` after the instructions"),
    (".throws", "write `.exceptions` beside the method's `.code`"),
];

/// The directives of a module, in the order in which they must come.
pub(super) const MODULE_SECTIONS: [&str; 5] = [".requires", ".exports", ".opens", ".uses", ".provides"];

/// The directives that none of those tables has, nor that of attributes.
const FURTHER_DIRECTIVES: [&str; 10] = [
    ".annotation",
    ".attribute",
    ".attributes",
    ".class",
    ".end",
    ".noimplicitstackmap",
    ".paramannotation",
    ".typeannotation",
    ".typepath",
    ".version",
];

/// Every directive that there is something to say about.
pub(super) fn directives() -> impl Iterator<Item = &'static str> {
    let attributes = KINDS.iter().filter_map(|kind| kind.words.split(' ').next());
    attributes.chain(OTHER_DIRECTIVES.map(|(directive, _)| directive)).chain(MODULE_SECTIONS).chain(FURTHER_DIRECTIVES)
}

impl Parser<'_> {
    /// The fault of finding the current token in place of `what`.
    #[cold]
    pub(super) fn expected(&self, what: &str) -> Fault {
        let Token { kind, text, at } = self.token;
        let found = match kind {
            Kind::Newline => "the end of the line".to_owned(),
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", mutf8::show(text.as_bytes())),
        };
        let fault = Fault::new(at, format!("expected {what}, found {found}"));
        match kind {
            Kind::Invalid | Kind::Number => explain_token(self.token, fault),
            _ => fault,
        }
    }

    /// The fault of finding the current token in place of `word`.
    #[cold]
    pub(super) fn expected_word(&self, word: &str) -> Fault {
        self.expected_with(&format!("`{word}`"), &[word])
    }

    /// The fault of finding the current token in place of `what`, which may start with one of `words`.
    #[cold]
    pub(super) fn expected_with(&self, what: &str, words: &[&str]) -> Fault {
        match self.token.kind {
            Kind::Word | Kind::Directive => self.expected(what).suggest(self.token.text, words.iter().copied()),
            _ => self.expected(what),
        }
    }

    /// Reports a directive that is right but for its capitals, and reads it as what was meant.
    #[cold]
    pub(super) fn mend_case(&mut self) {
        let Token { text, at, .. } = self.token;
        self.token.kind = Kind::Directive;
        if let Some(meant) = directives().find(|directive| directive.eq_ignore_ascii_case(text)) {
            self.report.error(Fault::new(at, format!("unknown directive `{text}`")).suggest(text, [meant]));
            self.token.text = meant;
        }
    }
}

/// Adds to `fault` the likeliest reason why `token` is not what its writer took it for.
pub(super) fn explain_token(token: Token<'_>, fault: Fault) -> Fault {
    let Token { kind, text, at } = token;
    let retype = |(name, plain)| format!("this has {name}; type `{plain}` instead");
    let unprefixed = text.strip_prefix('b').unwrap_or(text);
    if text.contains(UNDECODABLE) {
        Fault::new(at, UNDECODABLE_MESSAGE)
    } else if let Some(quote) = unprefixed.chars().next().filter(|first| matches!(first, '"' | '\'')) {
        let unescaped = unprefixed[1..].replace("\\\\", "").replace(&format!("\\{quote}"), "");
        let (message, suspects) = match unescaped.split_once(quote) {
            Some((_, after)) => ("a string needs white space after it", after),
            None => ("this string is not closed on its line", &*unescaped),
        };
        match suspects.chars().rev().find_map(plain_spelling) {
            Some(spelling) => Fault::new(at, message).help(retype(spelling)),
            None => Fault::new(at, message),
        }
    } else if let Some(spelling) = text.chars().find_map(plain_spelling) {
        fault.help(retype(spelling))
    } else if text.contains(':') && !text.starts_with('[') {
        fault.help("a label is `L`, a name, `:` and white space; any other `:` needs white space on both sides")
    } else if text.contains(';') && (kind == Kind::Number || text.starts_with(['.', '['])) {
        fault.help("a comment needs white space before its `;`")
    } else if kind == Kind::Number && literal::integer(text).is_none() {
        fault.help("numbers are written like 10, -0x1F, 10L, 1.5, 1e9, 1.5f, 0x1.8p3, +NaN and -Infinity")
    } else if kind == Kind::Number {
        fault
    } else if text.starts_with('[') && text.ends_with(']') {
        fault.help("the name of a reference has only lower-case letters, digits and `_`")
    } else {
        fault.help("a name with a dot or other unusual characters needs quotes; packages are separated by `/`")
    }
}
