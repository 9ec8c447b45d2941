//! Every byte of a chunk with its meaning.

use std::fmt::{self, Write};
use std::ops::Range;

use lasm_base::ReadError;

use crate::code::{Instruction, Instructions};
use crate::constant::Constant;
use crate::limits::MAX_QUOTED_BYTES;
use crate::observe::{Observer, Section, Value};
use crate::read::read_observed;
use crate::version::Version;

/// One field or instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation<'a> {
    /// Its bytes in the chunk. They follow those of the last annotation.
    pub range: Range<usize>,
    /// The index of the function that it is in.
    pub function: Option<usize>,
    /// What it is counted under.
    pub section: Section,
    /// What it is and what it holds, in one line of printable text.
    pub meaning: &'a str,
}

/// Calls `visit` with each field of the chunk in turn. Of a damaged chunk it shows all that comes before the damage.
///
/// ```
/// let mut meanings = Vec::new();
/// lasm_luau::annotate(&[3, 1, 2, b'h', b'i', 0], |field| meanings.push(field.meaning.to_owned())).unwrap_err();
/// assert_eq!(meanings[..4], ["version: 3", "number of strings: 1", "length of a string: 2", "string 1: \"hi\""]);
/// ```
pub fn annotate(bytes: &[u8], visit: impl FnMut(&Annotation<'_>)) -> Result<(), ReadError> {
    let annotator = Annotator {
        visit,
        version: bytes.first().and_then(|&number| Version::try_from(u32::from(number)).ok()).unwrap_or(Version::NEWEST),
        function: None,
        section: Section::Headers,
        offset: 0,
        strings: Vec::new(),
        constants: 0,
        meaning: String::new(),
    };
    read_observed(bytes, annotator).map(drop)
}

struct Annotator<'a, F> {
    visit: F,
    version: Version,
    function: Option<usize>,
    section: Section,
    offset: usize,
    strings: Vec<&'a [u8]>,
    constants: usize,
    meaning: String,
}

impl<'a, F: FnMut(&Annotation<'_>)> Observer<'a> for Annotator<'a, F> {
    fn function(&mut self, index: Option<usize>) {
        (self.function, self.constants) = (index, 0);
    }

    fn section(&mut self, section: Section) {
        self.section = section;
    }

    fn field(&mut self, end: usize, what: &'static str, value: Value<'a>) {
        let what = ["the ", "an ", "a "].iter().find_map(|article| what.strip_prefix(article)).unwrap_or(what);
        match value {
            Value::Number(number) => self.emit(end, format_args!("{what}: {number}")),
            Value::Count(count) => self.emit(end, format_args!("number of {what}: {count}")),
            Value::Signed(number) => self.emit(end, format_args!("{what}: {number}")),
            Value::Float(number) => self.emit(end, format_args!("{what}: {number:?}")),
            Value::Opaque => self.emit(end, format_args!("{what}")),
            Value::Code(code) => self.code(code),
            Value::Tag(tag) => {
                let (slot, kind) = (self.constants, Constant::describe_tag(tag).unwrap_or("of no known kind"));
                self.constants += 1;
                self.emit(end, format_args!("constant {slot}: {kind}"));
            }
            Value::Import(import) => {
                self.emit(end, format_args!("{what} of the constants {:?}", import.slots().collect::<Vec<_>>()));
            }
            Value::Text(text) => {
                self.strings.push(text);
                let number = self.strings.len();
                self.emit(end, format_args!("{what} {number}: {}", Quoted(text)));
            }
            Value::String(reference) => match reference.slot().map(|slot| self.strings.get(slot).copied()) {
                Some(Some(text)) => self.emit(end, format_args!("{what}: {} ({})", reference.0, Quoted(text))),
                Some(None) => self.emit(end, format_args!("{what}: {} (out of range)", reference.0)),
                None => self.emit(end, format_args!("{what}: none")),
            },
        }
    }
}

impl<F: FnMut(&Annotation<'_>)> Annotator<'_, F> {
    fn code(&mut self, bytes: &[u8]) {
        let code: Vec<u32> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        for (pc, instruction) in Instructions::new(&code, self.version) {
            let end = self.offset + size_of::<u32>() * instruction.map_or(1, |instruction| instruction.op.words());
            match instruction {
                Some(instruction) => self.emit(end, format_args!("word {pc}: {}", Fields(instruction))),
                None => self.emit(end, format_args!("word {pc}: not an instruction")),
            }
        }
    }

    fn emit(&mut self, end: usize, meaning: fmt::Arguments<'_>) {
        if end > self.offset {
            self.meaning.clear();
            self.meaning.write_fmt(meaning).expect("writing to a string cannot fail");
            let range = std::mem::replace(&mut self.offset, end)..end;
            (self.visit)(&Annotation { range, function: self.function, section: self.section, meaning: &self.meaning });
        }
    }
}

/// An instruction with the stored value of each operand.
struct Fields(Instruction);

impl fmt::Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.op.name())?;
        self.0.op.operands().iter().try_for_each(|operand| write!(f, " {}={}", operand.name, self.0.get(operand.field)))
    }
}

struct Quoted<'a>(&'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shown, rest) = self.0.split_at(self.0.len().min(MAX_QUOTED_BYTES));
        write!(f, "\"{}\"{}", shown.escape_ascii(), if rest.is_empty() { "" } else { "..." })
    }
}
