//! Bytecode versions, and which parts of the format each one has.

use std::fmt;

/// The number that Luau gives to formats still in development.
const UNSTABLE: u32 = 100;

/// A bytecode version that this library knows.
///
/// ```
/// use lasm_luau::Version;
///
/// assert_eq!(Version::try_from(6), Ok(Version::V6));
/// assert!(Version::try_from(100).unwrap_err().to_string().contains("unstable format"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(u8);

impl Version {
    /// The first open-source release.
    pub const V1: Self = Self(1);
    /// Adds the line on which a function is defined.
    pub const V2: Self = Self(2);
    /// Replaces the old loop and comparison forms.
    pub const V3: Self = Self(3);
    /// Adds flags, type information and floor division.
    pub const V4: Self = Self(4);
    /// Adds vector constants, `SUBRK` and `DIVRK`.
    pub const V5: Self = Self(5);
    /// Adds `FASTCALL3`.
    pub const V6: Self = Self(6);
    /// Adds table templates with values.
    pub const V7: Self = Self(7);
    /// Adds integer constants.
    pub const V8: Self = Self(8);
    /// Adds the userdata field instructions.
    pub const V9: Self = Self(9);
    /// Adds classes.
    pub const V10: Self = Self(10);
    /// Adds feedback slots.
    pub const V11: Self = Self(11);
    /// Adds function sizes and costs.
    pub const V12: Self = Self(12);
    /// Adds double-precision vector constants.
    pub const V13: Self = Self(13);
    /// Adds `FASTPCALL`.
    pub const V14: Self = Self(14);
    /// The newest version known. A later release of this library may raise it.
    pub const NEWEST: Self = Self::V14;

    /// Every version, oldest first.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        (1..=Self::NEWEST.0).map(Self)
    }

    /// The first byte of a chunk of this version.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// The earliest Luau release that is known to load this version, and the last one if its support has ended.
    pub fn releases(self) -> (&'static str, Option<&'static str>) {
        match self.0 {
            1 => ("0.501", Some("0.520")),
            2 => ("0.509", Some("0.544")),
            3 => ("0.541", None),
            4 => ("0.583", None),
            5 => ("0.604", None),
            6 => ("0.635", None),
            7 => ("0.714", None),
            8 | 9 => ("0.716", None),
            10 | 11 => ("0.722", None),
            12 => ("0.729", None),
            _ => ("0.736", None),
        }
    }

    /// Whether functions record the line on which they are defined.
    pub fn has_line_defined(self) -> bool {
        self >= Self::V2
    }

    /// Whether the chunk has a types version, and functions have flags and type information.
    pub fn has_types(self) -> bool {
        self >= Self::V4
    }

    /// Whether functions have feedback slots.
    pub fn has_feedback(self) -> bool {
        self >= Self::V11
    }

    /// Whether functions start with their size, and inlinable ones end with their cost.
    pub fn has_sizes(self) -> bool {
        self >= Self::V12
    }

    /// The newest types version that every VM for this version reads, or 0 where there is none.
    pub fn usual_types_version(self) -> u8 {
        match self.0 {
            ..=3 => 0,
            4 | 5 => 1,
            _ => 3,
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl TryFrom<u32> for Version {
    type Error = UnknownVersion;

    fn try_from(number: u32) -> Result<Self, UnknownVersion> {
        Self::all().find(|version| u32::from(version.0) == number).ok_or(UnknownVersion(number))
    }
}

/// A number that is not that of any [`Version`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownVersion(u32);

impl fmt::Display for UnknownVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0 => write!(f, "there is no bytecode version 0; lasm knows"),
            UNSTABLE => write!(
                f,
                "bytecode version {UNSTABLE} is Luau's unstable format, which changes between releases; lasm knows"
            ),
            number => write!(f, "bytecode version {number} is newer than lasm knows, which is"),
        }?;
        write!(f, " versions 1 to {}", Version::NEWEST)
    }
}

impl std::error::Error for UnknownVersion {}
