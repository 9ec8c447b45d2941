//! The assembly languages in which functions are shown.

use std::ops::Range;

use lasm_base::Highlight;

use crate::limits::MAX_SHOWN_CHARACTERS;

/// An assembly language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// LASM, for Luau.
    Lasm,
    /// JVM assembly in Krakatau's syntax.
    Jvm,
}

impl Language {
    /// The whole of `text`, cut into stretches with the class that each has.
    pub fn stretches(self, text: &str) -> Vec<(Range<usize>, Option<Highlight>)> {
        let (mut stretches, mut end) = (Vec::new(), 0);
        let mut add = |(range, class): (Range<usize>, Highlight)| {
            stretches.extend([(end..range.start, None), (range.clone(), Some(class))]);
            end = range.end;
        };
        match self {
            Self::Lasm => lasm_lang::highlight(text).for_each(&mut add),
            Self::Jvm => lasm_jvm::highlight(text).for_each(&mut add),
        }
        stretches.push((end..text.len(), None));
        stretches.retain(|(range, _)| !range.is_empty());
        stretches
    }
}

/// A name from a file, fit for one line of a terminal or a picture: short, and with all that is invisible escaped.
pub(crate) fn displayed(name: &str) -> String {
    displayed_parts(&[name])
}

/// The same for a name in parts, of which only what is shown is copied.
pub(crate) fn displayed_parts(parts: &[&str]) -> String {
    let mut characters = parts.iter().flat_map(|part| part.chars());
    let mut shown = String::new();
    for character in characters.by_ref().take(MAX_SHOWN_CHARACTERS) {
        match character {
            '"' | '\'' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown.extend(characters.next().map(|_| '…'));
    shown
}
