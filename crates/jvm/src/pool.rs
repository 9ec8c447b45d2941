//! Constants, and references to them.
//!
//! A constant is *pinned* if it has a slot, as all do in a class that was read. Those written inline or by name in
//! source text *float*: equal ones are one, and each gets its slot when the class is written.

use std::borrow::Cow;

use indexmap::IndexSet;

/// A reference to a constant or a bootstrap method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ref(u32);

/// Where a [`Ref`] leads.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Slot(u16),
    BootstrapSlot(u16),
    Floating(usize),
}

const FIRST_BOOTSTRAP: u32 = 1 << 16;
const FIRST_FLOATING: u32 = 2 << 16;

impl Ref {
    /// Slot 0, which says "none".
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn slot(slot: u16) -> Self {
        Self(slot.into())
    }

    pub(crate) fn bootstrap_slot(slot: u16) -> Self {
        Self(FIRST_BOOTSTRAP + u32::from(slot))
    }

    pub(crate) fn floating(index: usize) -> Self {
        Self(FIRST_FLOATING + index as u32)
    }

    pub(crate) fn place(self) -> Place {
        match self.0 {
            ..FIRST_BOOTSTRAP => Place::Slot(self.0 as u16),
            FIRST_BOOTSTRAP..FIRST_FLOATING => Place::BootstrapSlot(self.0 as u16),
            FIRST_FLOATING.. => Place::Floating((self.0 - FIRST_FLOATING) as usize),
        }
    }
}

/// The kinds of constant, by their number in a class file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tag {
    Utf8 = 1,
    Int = 3,
    Float = 4,
    Long = 5,
    Double = 6,
    Class = 7,
    String = 8,
    Field = 9,
    Method = 10,
    InterfaceMethod = 11,
    NameAndType = 12,
    MethodHandle = 15,
    MethodType = 16,
    Dynamic = 17,
    InvokeDynamic = 18,
    Module = 19,
    Package = 20,
}

/// Each tag with its word in source text, the common ones first.
pub(crate) const TAGS: [(Tag, &str); 17] = [
    (Tag::Utf8, "Utf8"),
    (Tag::Method, "Method"),
    (Tag::NameAndType, "NameAndType"),
    (Tag::Field, "Field"),
    (Tag::Class, "Class"),
    (Tag::String, "String"),
    (Tag::InterfaceMethod, "InterfaceMethod"),
    (Tag::Int, "Int"),
    (Tag::Float, "Float"),
    (Tag::Long, "Long"),
    (Tag::Double, "Double"),
    (Tag::MethodHandle, "MethodHandle"),
    (Tag::MethodType, "MethodType"),
    (Tag::Dynamic, "Dynamic"),
    (Tag::InvokeDynamic, "InvokeDynamic"),
    (Tag::Module, "Module"),
    (Tag::Package, "Package"),
];

impl Tag {
    pub(crate) fn numbered(number: u8) -> Option<Self> {
        TAGS.iter().map(|row| row.0).find(|&tag| tag as u8 == number)
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        TAGS.iter().find(|row| row.1 == word).map(|row| row.0)
    }

    pub(crate) fn name(self) -> &'static str {
        TAGS.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }
}

/// The words for the kinds of method handle, which are numbered from 1.
pub(crate) const HANDLE_KINDS: [&str; 9] = [
    "getField",
    "getStatic",
    "putField",
    "putStatic",
    "invokeVirtual",
    "invokeStatic",
    "invokeSpecial",
    "newInvokeSpecial",
    "invokeInterface",
];

/// Constants of the same shape share a variant. Floats are kept as bits, so that every NaN stays what it is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant<'a> {
    Utf8(Cow<'a, [u8]>),
    Int(i32),
    Float(u32),
    Long(i64),
    Double(u64),
    /// A Class, String, MethodType, Module or Package, and its text.
    Named(Tag, Ref),
    /// A Field, Method or InterfaceMethod: its class, then its name and type.
    Member(Tag, [Ref; 2]),
    NameAndType([Ref; 2]),
    Handle(u8, Ref),
    /// A Dynamic or InvokeDynamic: its bootstrap method, then its name and type.
    Dynamic(Tag, [Ref; 2]),
    /// An entry of the bootstrap table: the handle, then the arguments.
    Bootstrap(Box<[Ref]>),
    /// A symbolic reference, such as `[name]`, which stands for its definition once symbols are resolved.
    Symbol(&'a str),
}

impl Constant<'_> {
    /// The tag, for whatever goes into the constant pool.
    pub(crate) fn tag(&self) -> Option<Tag> {
        Some(match *self {
            Self::Utf8(_) => Tag::Utf8,
            Self::Int(_) => Tag::Int,
            Self::Float(_) => Tag::Float,
            Self::Long(_) => Tag::Long,
            Self::Double(_) => Tag::Double,
            Self::Named(tag, _) | Self::Member(tag, _) | Self::Dynamic(tag, _) => tag,
            Self::NameAndType(_) => Tag::NameAndType,
            Self::Handle(..) => Tag::MethodHandle,
            Self::Bootstrap(_) | Self::Symbol(_) => return None,
        })
    }

    /// Whether it takes two slots.
    pub(crate) fn is_wide(&self) -> bool {
        matches!(self, Self::Long(_) | Self::Double(_))
    }

    /// The constants that it refers to, in the order of the class file.
    pub(crate) fn parts(&self) -> &[Ref] {
        match self {
            Self::Named(_, part) | Self::Handle(_, part) => std::slice::from_ref(part),
            Self::Member(_, parts) | Self::NameAndType(parts) | Self::Dynamic(_, parts) => parts,
            Self::Bootstrap(parts) => parts,
            _ => &[],
        }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Ref] {
        match self {
            Self::Named(_, part) | Self::Handle(_, part) => std::slice::from_mut(part),
            Self::Member(_, parts) | Self::NameAndType(parts) | Self::Dynamic(_, parts) => parts,
            Self::Bootstrap(parts) => parts,
            _ => &mut [],
        }
    }
}

/// A constant with a slot of its own, and its position in the input.
#[derive(Clone, Debug)]
pub(crate) struct Pinned<'a> {
    pub(crate) constant: Constant<'a>,
    pub(crate) at: u32,
}

/// The constants and bootstrap methods of one class.
#[derive(Debug, Default)]
pub(crate) struct Pool<'a> {
    pub(crate) slots: Vec<Option<Pinned<'a>>>,
    pub(crate) bootstraps: Vec<Option<Pinned<'a>>>,
    pub(crate) floating: IndexSet<Constant<'a>, foldhash::fast::RandomState>,
    /// What each floating constant is once its symbols are replaced. Those past the end are themselves.
    pub(crate) resolved: Vec<Ref>,
}

impl<'a> Pool<'a> {
    /// The floating constant equal to `constant`.
    pub(crate) fn intern(&mut self, constant: Constant<'a>) -> Ref {
        Ref::floating(self.floating.insert_full(constant).0)
    }

    pub(crate) fn intern_utf8(&mut self, text: impl Into<Cow<'a, [u8]>>) -> Ref {
        self.intern(Constant::Utf8(text.into()))
    }

    /// The one reference that all ways of writing the same constant share.
    pub(crate) fn resolve(&self, reference: Ref) -> Ref {
        match reference.place() {
            Place::Floating(index) => self.resolved.get(index).copied().unwrap_or(reference),
            _ => reference,
        }
    }

    pub(crate) fn get(&self, reference: Ref) -> Option<&Constant<'a>> {
        let (table, slot) = match self.resolve(reference).place() {
            Place::Floating(index) => return self.floating.get_index(index),
            Place::Slot(slot) => (&self.slots, slot),
            Place::BootstrapSlot(slot) => (&self.bootstraps, slot),
        };
        Some(&table.get(usize::from(slot))?.as_ref()?.constant)
    }

    pub(crate) fn tag(&self, reference: Ref) -> Option<Tag> {
        self.get(reference)?.tag()
    }

    pub(crate) fn utf8(&self, reference: Ref) -> Option<&[u8]> {
        match self.get(reference)? {
            Constant::Utf8(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn class_name(&self, reference: Ref) -> Option<&[u8]> {
        match *self.get(reference)? {
            Constant::Named(Tag::Class, name) => self.utf8(name),
            _ => None,
        }
    }

    pub(crate) fn name_and_type(&self, reference: Ref) -> Option<(&[u8], &[u8])> {
        match *self.get(reference)? {
            Constant::NameAndType([name, descriptor]) => Some((self.utf8(name)?, self.utf8(descriptor)?)),
            _ => None,
        }
    }

    /// Each pinned constant with its slot.
    pub(crate) fn pinned(&self) -> impl Iterator<Item = (u16, &Pinned<'a>)> {
        (0..=u16::MAX).zip(&self.slots).filter_map(|(slot, pinned)| Some((slot, pinned.as_ref()?)))
    }
}
