//! The verifier's types, and how they relate through the class hierarchy.

use indexmap::IndexMap;

use crate::hierarchy::{ClassHeader, Hierarchy};
use crate::limits::{FREE_STEPS, MAX_SUPERCLASSES};
use crate::mutf8;

/// The type of a local or of a value on the stack. A long or double is one value, but two locals: itself, then `Top`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    /// Nothing that can be used.
    Top,
    Int,
    Float,
    Double,
    Long,
    Null,
    UninitializedThis,
    /// What the `new` at this index made.
    Uninitialized(u32),
    Object(Name),
    /// Some object whose class cannot be told because classes are missing. It passes for any.
    Unknown,
    /// The index of the instruction after a `jsr`.
    ReturnAddress(u32),
}

/// The types that frames name by a number alone, in the order of those numbers.
pub(crate) const PLAIN_TYPES: [Type; 7] =
    [Type::Top, Type::Int, Type::Float, Type::Double, Type::Long, Type::Null, Type::UninitializedThis];

impl Type {
    pub(crate) fn words(self) -> usize {
        if matches!(self, Self::Long | Self::Double) { 2 } else { 1 }
    }

    pub(crate) fn is_initialized_reference(self) -> bool {
        matches!(self, Self::Null | Self::Object(_) | Self::Unknown)
    }

    pub(crate) fn is_reference(self) -> bool {
        self.is_initialized_reference() || matches!(self, Self::UninitializedThis | Self::Uninitialized(_))
    }

    /// The type on the stack for a descriptor's letter. Any but a primitive's gives Object.
    pub(crate) fn of_letter(letter: u8) -> Self {
        match letter {
            b'Z' | b'B' | b'C' | b'S' | b'I' => Self::Int,
            b'F' => Self::Float,
            b'D' => Self::Double,
            b'J' => Self::Long,
            b'N' => Self::Null,
            _ => Self::Object(OBJECT),
        }
    }
}

/// The name of a class or the descriptor of an array, interned in [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

pub(crate) const OBJECT: Name = Name(0);
pub(crate) const THROWABLE: Name = Name(1);
const CLONEABLE: Name = Name(2);
const SERIALIZABLE: Name = Name(3);

#[derive(Clone, Copy)]
enum Lookup {
    NotYet,
    Missing,
    Found { superclass: Option<Name>, is_interface: bool },
}

/// The names that one class's code has met, and what is known of each.
pub(crate) struct Types<'h> {
    names: IndexMap<Box<[u8]>, Lookup, foldhash::fast::RandomState>,
    hierarchy: &'h dyn Hierarchy,
    /// The latest class for want of which an assignment was taken on trust.
    pub(crate) trusted: Option<Name>,
    /// How much more work the class's methods may take.
    pub(crate) steps_left: usize,
}

impl<'h> Types<'h> {
    /// The types for a class whose own header is `own`.
    pub(crate) fn new(hierarchy: &'h dyn Hierarchy, own: Option<ClassHeader>) -> Self {
        let mut types = Self { names: IndexMap::default(), hierarchy, trusted: None, steps_left: FREE_STEPS };
        for name in ["java/lang/Object", "java/lang/Throwable", "java/lang/Cloneable", "java/io/Serializable"] {
            types.name(name.as_bytes());
        }
        if let Some(own) = own {
            let name = types.name(&mutf8::encode(&own.name));
            types.learn(name, Some(own));
        }
        types.names[OBJECT.0 as usize] = Lookup::Found { superclass: None, is_interface: false };
        types
    }

    /// Counts work, and tells whether more may be done.
    ///
    /// Once none may, any object passes for any other at no cost. So no answer holds until this has been asked again.
    pub(crate) fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    pub(crate) fn name(&mut self, text: &[u8]) -> Name {
        self.spend(text.len());
        let index = self.names.get_index_of(text);
        Name(index.unwrap_or_else(|| self.names.insert_full(text.into(), Lookup::NotYet).0) as u32)
    }

    pub(crate) fn text(&self, name: Name) -> &[u8] {
        self.names.get_index(name.0 as usize).map_or(&[], |(text, _)| text)
    }

    pub(crate) fn object(&mut self, name: &[u8]) -> Type {
        Type::Object(self.name(name))
    }

    /// The type on the stack for a field descriptor.
    pub(crate) fn of_descriptor(&mut self, descriptor: &[u8]) -> Type {
        match descriptor {
            [b'L', name @ .., b';'] => self.object(name),
            [letter] => Type::of_letter(*letter),
            array => self.object(array),
        }
    }

    pub(crate) fn is_array(&self, value: Type) -> bool {
        matches!(value, Type::Object(name) if self.text(name).starts_with(b"["))
    }

    /// The type of the elements of `array`, if it is an array.
    pub(crate) fn element(&mut self, array: Name) -> Option<Type> {
        let descriptor = self.text(array).strip_prefix(b"[")?.to_vec();
        Some(self.of_descriptor(&descriptor))
    }

    pub(crate) fn array_of(&mut self, element: Name) -> Name {
        let array = match self.text(element) {
            array @ [b'[', ..] => [b"[", array].concat(),
            class => [b"[L", class, b";"].concat(),
        };
        self.name(&array)
    }

    /// Whether a `from` may be used as a `to`. As in the JVM, any object may be used as any interface.
    pub(crate) fn is_assignable(&mut self, from: Type, to: Type) -> bool {
        match (from, to) {
            (_, Type::Top) | (Type::Null | Type::Unknown, Type::Object(_)) => true,
            (Type::Object(from), Type::Object(to)) => self.is_subtype(from, to),
            _ => from == to,
        }
    }

    fn is_subtype(&mut self, from: Name, to: Name) -> bool {
        if from == to || to == OBJECT || !self.spend(1) {
            return true;
        }
        match (self.element(from), self.element(to)) {
            (Some(Type::Object(from)), Some(Type::Object(to))) => return self.is_subtype(from, to),
            (Some(_), None) => return matches!(to, CLONEABLE | SERIALIZABLE),
            (_, Some(_)) => return false,
            (None, None) => {}
        }
        let target = self.look_up(to);
        if let Lookup::Found { is_interface: true, .. } = target {
            return true;
        }
        let (ancestors, missing) = self.ancestors(from);
        if ancestors.contains(&to) {
            return true;
        }
        let missing = missing.or(matches!(target, Lookup::Missing).then_some(to));
        self.trusted = missing.or(self.trusted);
        missing.is_some()
    }

    /// The narrowest type that both may be used as, or the class that is missing to tell.
    pub(crate) fn merge(&mut self, one: Type, other: Type) -> Result<Type, Name> {
        Ok(match (one, other) {
            _ if one == other => one,
            (Type::Object(one), Type::Object(other)) => Type::Object(self.common_supertype(one, other)?),
            _ if !one.is_initialized_reference() || !other.is_initialized_reference() => Type::Top,
            (Type::Null, either) | (either, Type::Null) => either,
            _ => Type::Unknown,
        })
    }

    fn common_supertype(&mut self, one: Name, other: Name) -> Result<Name, Name> {
        if one == other || !self.spend(1) {
            return Ok(one);
        }
        match (self.element(one), self.element(other)) {
            (Some(Type::Object(one)), Some(Type::Object(other))) => {
                self.common_supertype(one, other).map(|element| self.array_of(element))
            }
            (None, None) if one != OBJECT && other != OBJECT => {
                let ((ours, our_missing), (theirs, their_missing)) = (self.ancestors(one), self.ancestors(other));
                // Two chains that meet are the same from there on.
                let shared = ours.iter().rev().zip(theirs.iter().rev()).take_while(|(ours, theirs)| ours == theirs);
                match shared.last() {
                    Some((&common, _)) => Ok(common),
                    None => our_missing.or(their_missing).map_or(Ok(OBJECT), Err),
                }
            }
            _ => Ok(OBJECT),
        }
    }

    /// `class` and its superclasses as far as they are known, and the one among them that could not be found.
    fn ancestors(&mut self, mut class: Name) -> (Vec<Name>, Option<Name>) {
        let mut ancestors = vec![class];
        loop {
            self.spend(1);
            match self.look_up(class) {
                Lookup::Found { superclass: None, .. } => return (ancestors, None),
                Lookup::Found { superclass: Some(superclass), .. } if ancestors.len() < MAX_SUPERCLASSES => {
                    class = superclass;
                    ancestors.push(class);
                }
                _ => return (ancestors, Some(class)),
            }
        }
    }

    /// Why the superclasses of a class that [`merge`](Self::merge) stopped at are not known.
    pub(crate) fn why_unknown(&mut self, class: Name) -> String {
        let name = mutf8::show(self.text(class));
        match self.look_up(class) {
            Lookup::Found { .. } => {
                format!("the superclasses of `{name}` form a cycle, or pass the limit of {MAX_SUPERCLASSES}")
            }
            _ => format!("class `{name}` is not found"),
        }
    }

    fn look_up(&mut self, class: Name) -> Lookup {
        if let Lookup::NotYet = self.names[class.0 as usize] {
            let header = self.hierarchy.find(&mutf8::decode_lossy(self.text(class)));
            self.learn(class, header);
        }
        self.names[class.0 as usize]
    }

    fn learn(&mut self, class: Name, header: Option<ClassHeader>) {
        self.names[class.0 as usize] = header.map_or(Lookup::Missing, |header| Lookup::Found {
            superclass: header.superclass.map(|name| self.name(&mutf8::encode(&name))),
            is_interface: header.is_interface,
        });
    }

    /// A type as messages call it.
    pub(crate) fn show(&self, shown: Type) -> String {
        match shown {
            Type::Object(name) => return format!("`{}`", mutf8::show(self.text(name))),
            Type::Top => "nothing usable",
            Type::Int => "an int",
            Type::Float => "a float",
            Type::Double => "a double",
            Type::Long => "a long",
            Type::Null => "null",
            Type::UninitializedThis => "`this` before its constructor is called",
            Type::Uninitialized(_) => "an object before its constructor is called",
            Type::Unknown => "an object",
            Type::ReturnAddress(_) => "a return address",
        }
        .to_owned()
    }
}
