//! Where each function of a chunk lies, and what the bytes are spent on.

use lasm_base::ReadError;

use crate::model::Chunk;
use crate::observe::{Observer, Section, Value};
use crate::read::read_observed;

/// Reads a chunk as [`read`](crate::read) does, and measures it on the way.
///
/// ```
/// use lasm_luau::Section;
///
/// let (_, sizes) = lasm_luau::measure(&[3, 1, 2, b'h', b'i', 0, 0]).unwrap();
/// assert_eq!(sizes.section(Section::Strings), 4);
/// ```
pub fn measure(bytes: &[u8]) -> Result<(Chunk, Sizes), ReadError> {
    let sizes = Sizes { sections: [0; _], functions: Vec::new() };
    let mut meter = Meter { sizes, section: Section::Headers, in_function: false, offset: 0 };
    let chunk = read_observed(bytes, &mut meter)?;
    Ok((chunk, meter.sizes))
}

/// The measures of a chunk, in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sizes {
    sections: [usize; Section::ALL.len()],
    functions: Vec<FunctionSizes>,
}

impl Sizes {
    /// The bytes of one section, in all functions and outside them. The sections add up to the whole chunk.
    pub fn section(&self, section: Section) -> usize {
        self.sections[section as usize]
    }

    /// The measures of each function.
    pub fn functions(&self) -> &[FunctionSizes] {
        &self.functions
    }
}

/// The place and the measures of one function, in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionSizes {
    offset: usize,
    code_offset: usize,
    sections: [usize; Section::ALL.len()],
}

impl FunctionSizes {
    /// The offset of its first byte in the chunk.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The offset in the chunk of the word at `pc` of its code.
    pub fn word_offset(&self, pc: usize) -> usize {
        self.code_offset.saturating_add(pc.saturating_mul(size_of::<u32>()))
    }

    /// Its whole size.
    pub fn total(&self) -> usize {
        self.sections.iter().sum()
    }

    /// The size of one of its sections.
    pub fn section(&self, section: Section) -> usize {
        self.sections[section as usize]
    }
}

struct Meter {
    sizes: Sizes,
    section: Section,
    in_function: bool,
    offset: usize,
}

impl Observer<'_> for &mut Meter {
    fn function(&mut self, index: Option<usize>) {
        self.in_function = index.is_some();
        self.sizes.functions.extend(index.map(|_| FunctionSizes {
            offset: self.offset,
            code_offset: 0,
            sections: [0; _],
        }));
    }

    fn section(&mut self, section: Section) {
        self.section = section;
    }

    fn field(&mut self, end: usize, _what: &'static str, value: Value<'_>) {
        let start = std::mem::replace(&mut self.offset, end);
        self.sizes.sections[self.section as usize] += end - start;
        if let Some(function) = self.sizes.functions.last_mut().filter(|_| self.in_function) {
            function.sections[self.section as usize] += end - start;
            if let Value::Code(_) = value {
                function.code_offset = start;
            }
        }
    }
}
