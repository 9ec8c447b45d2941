//! The bounds that keep bad input from costing unbounded time, stack or memory. docs/limits.md lists them.

/// How deeply blocks, and constants written inside constants, may nest in source text.
pub(crate) const MAX_NESTING: usize = 256;

/// How deeply annotation values and records may nest in a class file before their attribute is shown as raw bytes.
/// A level can take two blocks of text, so whatever is printed stays within [`MAX_NESTING`].
pub(crate) const MAX_READ_NESTING: usize = 100;

/// The largest class file that is read or written.
pub(crate) const MAX_CLASS_BYTES: usize = 256 << 20;

/// How much larger than a source text its classes may be in all. Pinning slot 65534 turns one line into 192 KiB.
pub(crate) const MAX_GROWTH_BYTES: usize = 64 << 20;

/// The most text that is printed for one class.
pub(crate) const MAX_TEXT_BYTES: usize = 256 << 20;

/// The most text in the outline of a class, where every use of a constant spells it out: this much, and
/// [`OUTLINE_BYTES_PER_BYTE`] more for each byte of the class, up to [`MAX_TEXT_BYTES`].
pub(crate) const FREE_OUTLINE_BYTES: usize = 4 << 20;
pub(crate) const OUTLINE_BYTES_PER_BYTE: usize = 1 << 10;

/// How deep an outline resolves constants inside each other. Only a cycle or a pathological class goes deeper.
pub(crate) const MAX_RESOLVED_DEPTH: usize = 16;

/// The most edges in the flow graph of one method, where every block has one to each handler that covers it.
pub(crate) const MAX_FLOW_EDGES: usize = 1 << 21;

/// The most types kept for all the frames of one method.
pub(crate) const MAX_FRAME_TYPES: usize = 1 << 24;

/// The work that verifying one class may take, counted in types compared or copied: this much, and
/// [`STEPS_PER_INSTRUCTION`] more for each of its instructions.
pub(crate) const FREE_STEPS: usize = 1 << 28;
pub(crate) const STEPS_PER_INSTRUCTION: usize = 1 << 10;

/// The steps for each byte in the name or the descriptor of a member, which are read several times.
pub(crate) const STEPS_PER_NAME_BYTE: usize = 4;

/// The longest chain of superclasses. It also ends a circular one.
pub(crate) const MAX_SUPERCLASSES: usize = 1000;

/// How much of a name a message quotes.
pub(crate) const MAX_QUOTED_CHARACTERS: usize = 200;

/// How many pairs of characters are compared in one source text, to suggest a label or a reference that was meant.
/// Many names and many mistakes would otherwise cost their product.
pub(crate) const MAX_SUGGESTION_STEPS: usize = 1 << 25;

/// The longest code that a JVM accepts, and the largest count or offset in most of a class file's tables.
pub(crate) const MAX_U16: usize = u16::MAX as usize;
