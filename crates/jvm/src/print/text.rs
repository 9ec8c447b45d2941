//! The text being printed: lines, words and literals.

use std::fmt::LowerExp;

use crate::flags::{self, Owner};
use crate::pool::{Place, Ref};
use crate::{lex, mutf8};

const INDENT: usize = 4;

#[derive(Default)]
pub(super) struct Text {
    /// All ASCII. It is made a string only at the end, which is cheaper than checking each piece.
    pub(super) out: Vec<u8>,
    /// How long `out` may grow.
    pub(super) room: usize,
    indent: usize,
    /// Whether the next word starts its line, and so needs no space before it.
    is_at_start: bool,
    /// Whether the text grew too long. What there was has been dropped.
    pub(super) has_overflowed: bool,
}

impl Text {
    pub(super) fn with_room(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    /// Ends the line, if there is one, and starts another with `label` in the place of its indent.
    #[inline]
    pub(super) fn labelled_line(&mut self, label: Option<u32>) {
        self.blank_line();
        let start = self.out.len();
        if let Some(label) = label {
            self.out.push(b'L');
            self.out.extend_from_slice(itoa::Buffer::new().format(label).as_bytes());
            self.out.extend_from_slice(b": ");
        }
        let mut missing = self.indent.saturating_sub(self.out.len() - start);
        while missing > 0 && !self.has_overflowed {
            // Writing a fixed run and cutting it back is quicker than writing a run of any length.
            const SPACES: &str = "                ";
            self.out.extend_from_slice(SPACES.as_bytes());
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
            self.out.push(b'\n');
        }
    }

    #[inline]
    pub(super) fn check_length(&mut self) {
        if self.out.len() > self.room {
            self.out.clear();
            self.has_overflowed = true;
        }
    }

    /// Takes what has been printed, leaving the start of a line.
    pub(super) fn take(&mut self) -> String {
        self.is_at_start = true;
        String::from_utf8(std::mem::take(&mut self.out)).expect("only ASCII is printed")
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
    pub(super) fn word(&mut self, word: impl AsRef<[u8]>) -> &mut Self {
        if !std::mem::take(&mut self.is_at_start) {
            self.out.push(b' ');
        }
        self.out.extend_from_slice(word.as_ref());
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
        self.out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
        self.out.extend_from_slice(after.as_bytes());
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
        self.word(&text).out.extend_from_slice(suffix.as_bytes());
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        // One attribute can make four times the limit, so it is measured before it is printed.
        self.has_overflowed |= bytes.len() > self.room / r"\xFF".len();
        if !self.has_overflowed {
            push_bytes(&mut self.word("").out, bytes, b'\'');
        }
    }
}

/// Whether `bytes` can be printed without quotes wherever they stand.
pub(super) fn is_bare(bytes: &[u8]) -> bool {
    lex::is_word(bytes) && flags::bit(bytes).is_none()
}

/// Appends `bytes` as a string.
pub(super) fn push_string(out: &mut Vec<u8>, bytes: &[u8]) {
    let start = out.len();
    out.push(b'"');
    for unit in mutf8::units(bytes) {
        let Some(unit) = unit else {
            out.truncate(start);
            return push_bytes(out, bytes, b'"');
        };
        match u8::try_from(unit) {
            Ok(byte @ (b'"' | b'\\')) => out.extend([b'\\', byte]),
            Ok(byte @ b' '..=b'~') => out.push(byte),
            _ => out.extend_from_slice([*b"\\u", hex((unit >> 8) as u8), hex(unit as u8)].as_flattened()),
        }
    }
    out.push(b'"');
}

fn push_bytes(out: &mut Vec<u8>, bytes: &[u8], quote: u8) {
    out.extend([b'b', quote]);
    bytes.iter().for_each(|&byte| out.extend_from_slice([*b"\\x", hex(byte)].as_flattened()));
    out.push(quote);
}

fn hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0xF].map(|digit| b"0123456789ABCDEF"[usize::from(digit)])
}
