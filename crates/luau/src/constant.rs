//! The constants of a function.

use std::hash::{Hash, Hasher};

use crate::operands::ConstantKind;
use crate::string::StringRef;
use crate::version::Version;

/// A constant. Those made of others name them by their slot in the same function. Two constants are equal when
/// their bits are, so a NaN equals itself and 0 differs from -0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Constant {
    /// Nil.
    Nil,
    /// A boolean: 0 or 1 in a sound chunk. The VM keeps any other byte, as a truth that is unequal to `true`.
    Boolean(u8),
    /// A number.
    Number(f64),
    /// A string.
    String(StringRef),
    /// A global, or a field of one.
    Import(Import),
    /// A table template: its keys. The VM gives each the value 0.
    Table(Box<[u32]>),
    /// A closure of the chunk's function with this index.
    Closure(u32),
    /// A vector.
    Vector([f32; 4]),
    /// A table template: its keys and values. A negative value stands for the number 0.
    TableWithValues(Box<[(u32, i32)]>),
    /// An integer.
    Integer(i64),
    /// The shape of a class.
    Class(Box<Class>),
    /// A vector of doubles.
    DoubleVector(Box<[f64; 4]>),
}

/// The shape of a class. Each number is the slot of a string constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Class {
    /// The name of the class.
    pub name: u32,
    /// The names of its fields.
    pub fields: Vec<u32>,
    /// The names of its methods.
    pub methods: Vec<u32>,
}

/// The slots of up to three string constants, packed into a word with their count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Import(pub u32);

impl Import {
    /// The most names in a path.
    pub const MAX_NAMES: usize = 3;
    /// The highest slot that a name can have.
    pub const MAX_SLOT: u32 = 1023;

    /// The import of these slots, if there are one to three and all fit.
    pub fn new(slots: &[u32]) -> Option<Self> {
        let fits = (1..=Self::MAX_NAMES).contains(&slots.len()) && slots.iter().all(|&slot| slot <= Self::MAX_SLOT);
        let names = slots.iter().zip([20, 10, 0]).map(|(slot, shift)| slot << shift);
        fits.then(|| Self(names.fold((slots.len() as u32) << 30, |word, name| word | name)))
    }

    /// The slots of the names, outermost first.
    pub fn slots(self) -> impl ExactSizeIterator<Item = u32> {
        (0..self.0 >> 30).map(move |index| self.0 >> (20 - 10 * index) & Self::MAX_SLOT)
    }
}

/// By tag: the first version that has a kind of constant, and the kind in words.
const KINDS: [(Version, &str); 12] = [
    (Version::V1, "nil"),
    (Version::V1, "a boolean"),
    (Version::V1, "a number"),
    (Version::V1, "a string"),
    (Version::V1, "an import"),
    (Version::V1, "a table"),
    (Version::V1, "a function"),
    (Version::V5, "a vector"),
    (Version::V7, "a table with values"),
    (Version::V8, "an integer"),
    (Version::V10, "a class"),
    (Version::V13, "a vector of doubles"),
];

impl Constant {
    /// The byte that starts it in a chunk.
    pub(crate) fn tag(&self) -> u8 {
        match self {
            Self::Nil => 0,
            Self::Boolean(_) => 1,
            Self::Number(_) => 2,
            Self::String(_) => 3,
            Self::Import(_) => 4,
            Self::Table(_) => 5,
            Self::Closure(_) => 6,
            Self::Vector(_) => 7,
            Self::TableWithValues(_) => 8,
            Self::Integer(_) => 9,
            Self::Class(_) => 10,
            Self::DoubleVector(_) => 11,
        }
    }

    /// The first version that has this kind of constant.
    pub fn since(&self) -> Version {
        KINDS[usize::from(self.tag())].0
    }

    /// Its kind in words, with an article.
    pub fn describe(&self) -> &'static str {
        KINDS[usize::from(self.tag())].1
    }

    pub(crate) fn describe_tag(tag: u8) -> Option<&'static str> {
        KINDS.get(usize::from(tag)).map(|&(_, description)| description)
    }

    /// Whether an operand of this kind takes the constant.
    #[inline]
    pub fn is(&self, kind: ConstantKind) -> bool {
        match kind {
            ConstantKind::Any => true,
            ConstantKind::Number => matches!(self, Self::Number(_)),
            ConstantKind::String => matches!(self, Self::String(_)),
            ConstantKind::Comparable => {
                matches!(self, Self::Nil | Self::Boolean(_) | Self::Number(_) | Self::String(_))
            }
            ConstantKind::Import => matches!(self, Self::Import(_)),
            ConstantKind::Table => matches!(self, Self::Table(_) | Self::TableWithValues(_)),
            ConstantKind::Closure => matches!(self, Self::Closure(_)),
        }
    }

    /// Calls `visit` with the slot of each constant that this one is made of, in stored order.
    pub fn for_each_part(&self, mut visit: impl FnMut(u32)) {
        match self {
            Self::Import(import) => import.slots().for_each(visit),
            Self::Table(keys) => keys.iter().copied().for_each(visit),
            Self::TableWithValues(entries) => {
                for &(key, value) in entries {
                    visit(key);
                    u32::try_from(value).into_iter().for_each(&mut visit);
                }
            }
            Self::Class(class) => {
                std::iter::once(&class.name).chain(&class.fields).chain(&class.methods).copied().for_each(visit);
            }
            _ => {}
        }
    }

    /// What the VM takes it for. Unlike the constant itself, this takes the same short time to compare or hash
    /// whatever its size.
    pub(crate) fn value(&self) -> impl Eq + Hash {
        match self {
            // Each of these is an object of its own, even if another has the same parts.
            Self::Table(_) | Self::TableWithValues(_) | Self::Class(_) => {
                Identity::Word(self.tag(), std::ptr::from_ref(self).addr() as u64)
            }
            _ => self.identity(),
        }
    }

    fn identity(&self) -> Identity<'_> {
        let word = |word: u64| Identity::Word(self.tag(), word);
        match self {
            Self::Nil => word(0),
            Self::Boolean(byte) => word((*byte).into()),
            Self::Number(number) => word(number.to_bits()),
            Self::String(StringRef(index)) | Self::Import(Import(index)) | Self::Closure(index) => {
                word((*index).into())
            }
            Self::Integer(integer) => word(*integer as u64),
            Self::Vector(vector) => Identity::Vector(vector.map(f32::to_bits)),
            Self::DoubleVector(vector) => Identity::DoubleVector(vector.map(f64::to_bits)),
            Self::Table(keys) => Identity::Keys(keys),
            Self::TableWithValues(entries) => Identity::Entries(entries),
            Self::Class(class) => Identity::Class(class),
        }
    }
}

/// A constant with its floats as bits.
#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Word(u8, u64),
    Vector([u32; 4]),
    DoubleVector([u64; 4]),
    Keys(&'a [u32]),
    Entries(&'a [(u32, i32)]),
    Class(&'a Class),
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
