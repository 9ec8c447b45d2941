//! Access flags and their words.

pub(crate) const STATIC: u16 = 0x0008;
pub(crate) const FINAL: u16 = 0x0010;
pub(crate) const NATIVE: u16 = 0x0100;
pub(crate) const INTERFACE: u16 = 0x0200;
pub(crate) const ABSTRACT: u16 = 0x0400;
pub(crate) const MODULE: u16 = 0x8000;

/// What a set of flags belongs to, which decides the words for the bits that have several.
#[derive(Clone, Copy)]
pub(crate) enum Owner {
    ClassOrField,
    Method,
    Requirement,
    /// Modules, their exports, and parameters.
    Other,
}

/// The bit that `word` stands for. Any word may be used on any owner.
pub(crate) fn bit(word: impl AsRef<[u8]>) -> Option<u16> {
    Some(match word.as_ref() {
        b"public" => 0x0001,
        b"private" => 0x0002,
        b"protected" => 0x0004,
        b"static" => STATIC,
        b"final" => FINAL,
        b"super" | b"synchronized" | b"open" | b"transitive" => 0x0020,
        b"volatile" | b"bridge" | b"static_phase" => 0x0040,
        b"transient" | b"varargs" => 0x0080,
        b"native" => NATIVE,
        b"interface" => INTERFACE,
        b"abstract" => ABSTRACT,
        b"strict" | b"strictfp" => 0x0800,
        b"synthetic" => 0x1000,
        b"annotation" => 0x2000,
        b"enum" => 0x4000,
        b"module" | b"mandated" => MODULE,
        _ => return None,
    })
}

/// The words for `flags`, from the lowest bit up.
pub(crate) fn words(flags: u16, owner: Owner) -> impl Iterator<Item = &'static str> {
    let [x20, x40, x80, x8000] = match owner {
        Owner::ClassOrField => ["super", "volatile", "transient", "module"],
        Owner::Method => ["synchronized", "bridge", "varargs", "module"],
        Owner::Requirement => ["transitive", "static_phase", "transient", "mandated"],
        Owner::Other => ["open", "volatile", "transient", "mandated"],
    };
    let low = ["public", "private", "protected", "static", "final", x20, x40, x80];
    let high = ["native", "interface", "abstract", "strict", "synthetic", "annotation", "enum", x8000];
    low.into_iter().chain(high).enumerate().filter(move |(index, _)| flags >> index & 1 == 1).map(|(_, word)| word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_reads_back_as_its_bit() {
        for owner in [Owner::ClassOrField, Owner::Method, Owner::Requirement, Owner::Other] {
            assert!(words(u16::MAX, owner).map(bit).eq((0..16).map(|index| Some(1 << index))));
        }
    }
}
