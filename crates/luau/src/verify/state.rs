//! What is known at a point of the code, on every path that leads there.

/// What is certain about a register. Where paths meet, the bits that all of them have remain.
pub(super) type Facts = u16;

/// It holds a value that this function put there.
pub(super) const WRITTEN: Facts = 1 << 0;
pub(super) const NUMBER: Facts = 1 << 1;
pub(super) const TABLE: Facts = 1 << 2;
pub(super) const FUNCTION: Facts = 1 << 3;
/// It holds a class constant.
pub(super) const CLASS: Facts = 1 << 4;
/// Its table is nowhere else, so no other code can have frozen it.
pub(super) const UNSEEN: Facts = 1 << 5;
/// It is as the preparation of a generic loop left it.
pub(super) const PREPARED: Facts = 1 << 6;
/// There is no sign that it is nil: no `LOADNIL`, and no loop that marks the walk of a table so.
pub(super) const NOT_CLEARED: Facts = 1 << 7;
/// No closure shares it.
pub(super) const CLOSED: Facts = 1 << 8;
/// No closure can assign to it.
pub(super) const PRIVATE: Facts = 1 << 9;

/// Any value that the function made on purpose.
pub(super) const VALUE: Facts = WRITTEN | NOT_CLEARED;
/// The facts that are about the register itself, and so outlast its value.
pub(super) const UNSHARED: Facts = CLOSED | PRIVATE;

/// How many registers are worked on at once. Most frames fit one group, so loops over groups are easy to predict.
pub(super) const GROUP: usize = 16;

/// The facts of neighbouring registers. Those beyond the end of the frame are always just [`UNSHARED`].
pub(super) type Group = [Facts; GROUP];

/// Whether the top of the stack marks the end of a list of unknown length, and not the end of the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum List {
    Closed,
    /// The instruction at `pc` left values from register `first` up. Of several, this is the lowest.
    Open {
        first: u8,
        pc: u32,
    },
    /// Open on some paths, such as the one through `pc`, and closed on others.
    Mixed {
        pc: u32,
    },
    /// An error was reported, and more about the same list would be noise.
    Excused,
}

impl List {
    pub(super) fn meet(self, other: Self) -> Self {
        match (self, other) {
            (Self::Excused, either) | (either, Self::Excused) => either,
            (mixed @ Self::Mixed { .. }, _) | (_, mixed @ Self::Mixed { .. }) => mixed,
            (Self::Closed, Self::Closed) => Self::Closed,
            (Self::Open { pc, .. }, Self::Closed) | (Self::Closed, Self::Open { pc, .. }) => Self::Mixed { pc },
            (Self::Open { first, .. }, Self::Open { first: lower, .. }) if lower < first => other,
            (Self::Open { .. }, Self::Open { .. }) => self,
        }
    }
}

/// Keeps in `known` only what `incoming` has too. Returns whether anything was lost.
#[inline]
pub(super) fn meet(known: &mut [Group], incoming: &[Group]) -> bool {
    let mut lost = 0;
    for (known, incoming) in known.as_flattened_mut().iter_mut().zip(incoming.as_flattened()) {
        lost |= *known & !incoming;
        *known &= incoming;
    }
    lost != 0
}
