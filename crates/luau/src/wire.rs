//! The encodings that have more than one spelling for a value.

use lasm_base::ReadError;
use lasm_base::internals::ByteReader;

/// A way of storing a value, seen as 64 bits.
#[derive(Clone, Copy)]
pub(crate) enum Scalar {
    /// A byte, true unless 0.
    Truth,
    /// Seven bits a byte, low ones first. The VM keeps 32 bits.
    Var32,
    /// The same with 64 bits.
    Var64,
    /// A truth for the sign, then the magnitude.
    Integer,
}

impl Scalar {
    #[inline]
    pub(crate) fn read(self, bytes: &mut ByteReader<'_>, what: &str) -> Result<u64, ReadError> {
        Ok(match self {
            Self::Truth => (bytes.u8(what)? != 0).into(),
            Self::Var32 => read_var(bytes, what)? & u64::from(u32::MAX),
            Self::Var64 => read_var(bytes, what)?,
            Self::Integer if bytes.u8(what)? != 0 => read_var(bytes, what)?.wrapping_neg(),
            Self::Integer => read_var(bytes, what)?,
        })
    }

    /// Writes the spelling that compilers use.
    #[inline]
    pub(crate) fn write(self, out: &mut Vec<u8>, value: u64) {
        match self {
            Self::Truth | Self::Var32 | Self::Var64 => write_var(out, value),
            Self::Integer => {
                out.push(((value as i64) < 0).into());
                write_var(out, (value as i64).unsigned_abs());
            }
        }
    }

    /// Whether `bytes`, which read as `value`, are the spelling that compilers use.
    #[inline]
    pub(crate) fn is_usual(self, bytes: &[u8], value: u64) -> bool {
        match (self, bytes) {
            (_, &[only]) => u64::from(only) == value,
            (Self::Var32 | Self::Var64, &[_, last] | &[_, _, last]) => last != 0,
            _ => {
                let mut usual = Vec::new();
                self.write(&mut usual, value);
                usual == bytes
            }
        }
    }

    /// Whether `bytes` are a spelling of `value`, with nothing left over.
    pub(crate) fn spells(self, bytes: &[u8], value: u64) -> bool {
        let mut reader = ByteReader::new(bytes);
        self.read(&mut reader, "") == Ok(value) && reader.rest().is_empty()
    }
}

#[inline]
fn read_var(bytes: &mut ByteReader<'_>, what: &str) -> Result<u64, ReadError> {
    let (mut value, mut shift) = (0, 0_u32);
    loop {
        let byte = bytes.u8(what)?;
        value |= u64::from(byte & 0x7F).unbounded_shl(shift);
        if byte < 0x80 {
            return Ok(value);
        }
        shift = shift.saturating_add(7);
    }
}

#[inline]
fn write_var(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}
