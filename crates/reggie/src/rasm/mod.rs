//! Reggie assembly: modules as text, in the specification's mnemonics.

mod lex;
mod lower;
mod parse;
mod print;

pub(crate) use self::lower::assemble;
pub(crate) use self::print::print;
