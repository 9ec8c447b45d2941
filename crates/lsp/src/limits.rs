//! The bounds on what a client or a workspace can cost. `docs/limits.md` lists them.

/// The longest message from a client.
pub(crate) const MAX_MESSAGE_BYTES: u64 = 1 << 30;
/// The longest header of a message.
pub(crate) const MAX_HEADER_BYTES: u64 = 4096;
/// How many files and folders are looked at in a search of the workspace.
pub(crate) const MAX_WORKSPACE_ENTRIES: usize = 100_000;
/// How many symbols a search of the workspace gives.
pub(crate) const MAX_WORKSPACE_SYMBOLS: usize = 1000;
