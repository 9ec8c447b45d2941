//! Syntax errors.

use crate::text::chunk_id_within;

/// The first mistake in a chunk.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    pub(crate) line: u32,
    /// What is wrong, in Lua 5.1's words.
    pub(crate) problem: Vec<u8>,
    /// Whether the text had been read to its end, so that more of it could make a difference.
    pub(crate) at_end: bool,
    /// Where the last token that was read starts, if the mistake was found in reading.
    pub(crate) token_start: Option<usize>,
}

impl SyntaxError {
    /// The whole message, for the chunk of that name.
    pub(crate) fn message(&self, name: &[u8]) -> Vec<u8> {
        /// Lua gives the name more room here than in other messages.
        const ROOM: usize = 80;
        [&chunk_id_within(name, ROOM), format!(":{}: ", self.line).as_bytes(), &self.problem].concat()
    }
}
