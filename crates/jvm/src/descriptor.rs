//! Field and method descriptors, and the rules for names.

/// The most dimensions of an array type, and the most words of parameters.
pub(crate) const MAX_DIMENSIONS_OR_WORDS: usize = 255;

/// The parameter types of a method descriptor. Malformed text is split as well as it can be.
pub(crate) struct Parameters<'a> {
    rest: &'a [u8],
}

impl<'a> Parameters<'a> {
    pub(crate) fn of(descriptor: &'a [u8]) -> Self {
        Self { rest: descriptor.strip_prefix(b"(").unwrap_or(descriptor) }
    }

    /// The return type, which follows the parameters.
    pub(crate) fn result(mut self) -> &'a [u8] {
        self.by_ref().for_each(drop);
        self.rest.strip_prefix(b")").unwrap_or_default()
    }

    /// How many words of stack the parameters take.
    pub(crate) fn words(self) -> usize {
        self.map(words).sum()
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let dimensions = self.rest.iter().position(|&byte| byte != b'[')?;
        let length = match self.rest[dimensions] {
            b')' if dimensions == 0 => return None,
            b'L' => memchr::memchr(b';', self.rest).map_or(self.rest.len(), |end| end + 1),
            _ => dimensions + 1,
        };
        self.rest.split_off(..length)
    }
}

/// How many words of stack, or how many locals, a value of this type takes.
pub(crate) fn words(descriptor: &[u8]) -> usize {
    if matches!(descriptor, b"J" | b"D") { 2 } else { 1 }
}

pub(crate) fn is_field(descriptor: &[u8]) -> bool {
    let dimensions = descriptor.iter().take_while(|&&byte| byte == b'[').count();
    dimensions <= MAX_DIMENSIONS_OR_WORDS
        && match &descriptor[dimensions..] {
            [letter] => b"BCDFIJSZ".contains(letter),
            [b'L', name @ .., b';'] => is_class_name(name),
            _ => false,
        }
}

pub(crate) fn is_method(descriptor: &[u8]) -> bool {
    let mut parameters = Parameters::of(descriptor);
    descriptor.starts_with(b"(") && parameters.all(is_field) && {
        let result = parameters.result();
        result == b"V" || is_field(result)
    }
}

/// Whether `name` is a class's name, such as `java/lang/String`.
pub(crate) fn is_class_name(name: &[u8]) -> bool {
    name.split(|&byte| byte == b'/').all(is_field_name)
}

/// Whether a Class constant may hold `name`: a class's name, or an array's descriptor.
pub(crate) fn is_class_or_array(name: &[u8]) -> bool {
    if name.starts_with(b"[") { is_field(name) } else { is_class_name(name) }
}

pub(crate) fn is_field_name(name: &[u8]) -> bool {
    !name.is_empty() && !name.iter().any(|byte| matches!(byte, b'.' | b';' | b'[' | b'/'))
}

pub(crate) fn is_method_name(name: &[u8]) -> bool {
    matches!(name, b"<init>" | b"<clinit>") || is_field_name(name) && memchr::memchr2(b'<', b'>', name).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_name_may_hold_a_parenthesis() {
        let descriptor = b"([JLa)b;D)[I";
        assert!(is_method(descriptor));
        assert_eq!((Parameters::of(descriptor).words(), Parameters::of(descriptor).result()), (4, &b"[I"[..]));
    }

    #[test]
    fn malformed_descriptors_are_told() {
        for descriptor in ["", "()", "V", "(V)V", "(I", "([", "([)V", "(La)V", "(L;)V", "()La.b;", "()II"] {
            assert!(!is_method(descriptor.as_bytes()), "{descriptor}");
        }
    }
}
