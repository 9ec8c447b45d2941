//! The text being printed: lines, words and literals.

use std::fmt::LowerExp;

use crate::flags::{self, Owner};
use crate::limits::MAX_TEXT_BYTES;
use crate::pool::{Place, Ref};
use crate::{lex, mutf8};

const INDENT: usize = 4;

#[derive(Default)]
pub(super) struct Text {
    pub(super) out: String,
    indent: usize,
    /// Whether the next word starts its line, and so needs no space before it.
    is_at_start: bool,
    /// Whether the text grew too long. What there was has been dropped.
    pub(super) has_overflowed: bool,
}

impl Text {
    /// Ends the line, if there is one, and starts another with `label` in the place of its indent.
    #[inline]
    pub(super) fn labelled_line(&mut self, label: Option<u32>) {
        self.blank_line();
        let start = self.out.len();
        if let Some(label) = label {
            self.out.push('L');
            self.out.push_str(itoa::Buffer::new().format(label));
            self.out.push_str(": ");
        }
        let mut missing = self.indent.saturating_sub(self.out.len() - start);
        while missing > 0 && !self.has_overflowed {
            // Writing a fixed run and cutting it back is quicker than writing a run of any length.
            const SPACES: &str = "                ";
            self.out.push_str(SPACES);
            self.out.truncate(self.out.len() - SPACES.len().saturating_sub(missing));
            missing = missing.saturating_sub(SPACES.len());
        }
        self.is_at_start = true;
    }

    pub(super) fn line(&mut self) -> &mut Self {
        self.labelled_line(None);
        self
    }

    /// Ends the line. Before another line, that leaves an empty one.
    #[inline]
    pub(super) fn blank_line(&mut self) {
        self.check_length();
        if !self.out.is_empty() {
            self.out.push('\n');
        }
    }

    #[inline]
    pub(super) fn check_length(&mut self) {
        if self.out.len() > MAX_TEXT_BYTES {
            self.out.clear();
            self.has_overflowed = true;
        }
    }

    /// Takes what has been printed, leaving the start of a line.
    pub(super) fn take(&mut self) -> String {
        self.is_at_start = true;
        std::mem::take(&mut self.out)
    }

    pub(super) fn indent(&mut self) {
        self.indent += INDENT;
    }

    pub(super) fn outdent(&mut self) {
        self.indent -= INDENT;
    }

    /// Closes an indented block.
    pub(super) fn end(&mut self, name: &str) {
        self.outdent();
        self.line().word(".end").word(name);
    }

    #[inline]
    pub(super) fn word(&mut self, word: &str) -> &mut Self {
        if !std::mem::take(&mut self.is_at_start) {
            self.out.push(' ');
        }
        self.out.push_str(word);
        self
    }

    #[inline]
    pub(super) fn integer(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.word(itoa::Buffer::new().format(value))
    }

    /// Prints a number between `before` and `after`, as one word.
    #[inline]
    pub(super) fn affixed(&mut self, before: &str, value: impl itoa::Integer, after: &str) -> &mut Self {
        self.word(before);
        self.out.push_str(itoa::Buffer::new().format(value));
        self.out.push_str(after);
        self
    }

    /// Prints a reference in brackets: its slot, or a name made of that.
    pub(super) fn reference(&mut self, reference: Ref, is_by_slot: bool) -> &mut Self {
        match reference.place() {
            Place::Slot(slot) => self.affixed(if is_by_slot { "[" } else { "[_" }, slot, "]"),
            Place::BootstrapSlot(slot) => self.affixed(if is_by_slot { "[bs:" } else { "[bs:_" }, slot, "]"),
            Place::Floating(index) => self.affixed("[floating_", index, "]"),
        }
    }

    pub(super) fn flags(&mut self, flags: u16, owner: Owner) {
        flags::words(flags, owner).for_each(|word| _ = self.word(word));
    }

    /// Prints a float or a double in the fewest digits that give it back. `nan_bits` spells out which NaN it is.
    pub(super) fn float<T: LowerExp + Into<f64> + Copy>(&mut self, value: T, nan_bits: Option<u64>, suffix: &str) {
        let text = match (value.into(), nan_bits) {
            (f64::INFINITY, _) => "+Infinity".to_owned(),
            (f64::NEG_INFINITY, _) => "-Infinity".to_owned(),
            (wide, Some(bits)) if wide.is_nan() => format!("+NaN<0x{bits:X}>"),
            (wide, None) if wide.is_nan() => "+NaN".to_owned(),
            _ => format!("{value:e}"),
        };
        self.word(&text).out.push_str(suffix);
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        push_bytes(&mut self.word("").out, bytes, '\'');
    }
}

/// Appends `bytes` as a word if they make one, and otherwise as a string. Returns whether it was a word.
pub(super) fn push_literal(out: &mut String, bytes: &[u8]) -> bool {
    if let Some(word) = str::from_utf8(bytes).ok().filter(|word| lex::is_word(bytes) && flags::bit(word).is_none()) {
        out.push_str(word);
        return true;
    }
    let Some(units) = mutf8::units(bytes) else {
        push_bytes(out, bytes, '"');
        return false;
    };
    out.push('"');
    for unit in units {
        match u8::try_from(unit) {
            Ok(byte @ (b'"' | b'\\')) => out.extend(['\\', byte.into()]),
            Ok(byte @ b' '..=b'~') => out.push(byte.into()),
            _ => push_hex(out, "\\u", &unit.to_be_bytes()),
        }
    }
    out.push('"');
    false
}

fn push_bytes(out: &mut String, bytes: &[u8], quote: char) {
    out.extend(['b', quote]);
    bytes.iter().for_each(|&byte| push_hex(out, "\\x", &[byte]));
    out.push(quote);
}

fn push_hex(out: &mut String, prefix: &str, bytes: &[u8]) {
    out.push_str(prefix);
    for digit in bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]) {
        out.push(b"0123456789ABCDEF"[usize::from(digit)].into());
    }
}
