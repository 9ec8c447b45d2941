//! What verifying needs to know about other classes.

use std::collections::HashMap;
use std::hash::BuildHasher;

use lasm_base::ReadError;

use crate::model::Header;
use crate::pool::Pool;
use crate::{flags, mutf8, read};

/// A class's place among classes. Names have the form `java/lang/String`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassHeader {
    /// Its own name.
    pub name: String,
    /// The name of its superclass, which only `java/lang/Object` and modules lack.
    pub superclass: Option<String>,
    /// Whether it is an interface.
    pub is_interface: bool,
    /// Whether no class may extend it.
    pub is_final: bool,
}

impl ClassHeader {
    /// The header of a class that extends `superclass`.
    pub fn class(name: impl Into<String>, superclass: impl Into<String>) -> Self {
        Self { name: name.into(), superclass: Some(superclass.into()), is_interface: false, is_final: false }
    }

    /// The header of an interface.
    pub fn interface(name: impl Into<String>) -> Self {
        Self { is_interface: true, ..Self::class(name, "java/lang/Object") }
    }

    /// Reads the header of a class file, and nothing after it.
    pub fn read(bytes: &[u8]) -> Result<Self, ReadError> {
        let (pool, header) = read::read_header(bytes)?;
        Self::of(&pool, &header).ok_or_else(|| ReadError::new(header.at as usize, "the class has no name"))
    }

    pub(crate) fn of(pool: &Pool<'_>, header: &Header) -> Option<Self> {
        let name = |class| pool.class_name(class).map(mutf8::decode_lossy);
        let [is_interface, is_final] = [flags::INTERFACE, flags::FINAL].map(|flag| header.flags & flag != 0);
        Some(Self { name: name(header.this)?, superclass: name(header.superclass), is_interface, is_final })
    }
}

/// Finds classes by name, as a class path does.
///
/// `()` knows no class, a `HashMap` knows its values, and a pair of references asks one and then the other.
///
/// ```
/// use std::collections::HashMap;
/// use lasm_jvm::{ClassHeader, Hierarchy};
///
/// let known = HashMap::from([("p/Cat".to_owned(), ClassHeader::class("p/Cat", "p/Animal"))]);
/// assert_eq!((&(), &known).find("p/Cat").and_then(|cat| cat.superclass).as_deref(), Some("p/Animal"));
/// ```
pub trait Hierarchy {
    /// The header of the class called `name`, if there is one.
    fn find(&self, name: &str) -> Option<ClassHeader>;
}

/// Knows no class.
impl Hierarchy for () {
    fn find(&self, _: &str) -> Option<ClassHeader> {
        None
    }
}

impl<S: BuildHasher> Hierarchy for HashMap<String, ClassHeader, S> {
    fn find(&self, name: &str) -> Option<ClassHeader> {
        self.get(name).cloned()
    }
}

/// Asks the first, and then the second.
impl<A: Hierarchy + ?Sized, B: Hierarchy + ?Sized> Hierarchy for (&A, &B) {
    fn find(&self, name: &str) -> Option<ClassHeader> {
        self.0.find(name).or_else(|| self.1.find(name))
    }
}
