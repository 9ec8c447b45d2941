//! The compiler from Lua 5.1 to a module: lex, parse and resolve names, infer types, lower.

mod emit;
mod error;
mod expression;
mod infer;
mod lex;
mod lower;
mod parse;
mod parse_expression;
mod syntax;

use self::error::SyntaxError;
use crate::model::Module;

/// Compiles a chunk of source text. `name` is the chunk's name, as in [`Module::source`].
pub(crate) fn compile(text: &[u8], name: &[u8]) -> Result<Module, SyntaxError> {
    let chunk = parse::parse(text)?;
    let types = infer::infer(&chunk);
    lower::lower(chunk, &types, name)
}
