//! The compiler from Lua 5.1 to a module: lex, parse and resolve names, infer types, lower.

mod emit;
mod expression;
mod infer;
mod lex;
mod lower;
mod parse;
mod parse_expression;
mod syntax;

use crate::model::Module;
use crate::runtime::chunk_id;

/// Compiles a chunk of source text. `name` is the chunk's name, as in [`Module::source`].
pub(crate) fn compile(text: &[u8], name: &[u8]) -> Result<Module, SyntaxError> {
    let chunk = parse::parse(text)?;
    let types = infer::infer(&chunk);
    lower::lower(chunk, &types, name)
}

/// The first mistake in a chunk.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    pub(crate) line: u32,
    /// What is wrong, in Lua 5.1's words.
    pub(crate) problem: Vec<u8>,
    /// Whether the text had been read to its end, so that more of it could make a difference.
    pub(crate) at_end: bool,
}

impl SyntaxError {
    /// The whole message, for the chunk of that name.
    pub(crate) fn message(&self, name: &[u8]) -> Vec<u8> {
        /// Lua gives the name more room here than in other messages.
        const ROOM: usize = 80;
        [&chunk_id(name, Some(ROOM)), format!(":{}: ", self.line).as_bytes(), &self.problem].concat()
    }
}
