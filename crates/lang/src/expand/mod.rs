//! Running the program that a LASM source is: names, expressions, macros and loops.
//!
//! The [`Expander`] hands the instructions, labels and attributes of one function to the lowering, one at a time.
//! Because an expression can read the slot of a string or a constant, it also keeps those tables.

mod blocks;
mod coerce;
mod constants;
mod declared;
mod eval;
mod expander;
mod forms;
mod frame;
mod globals;
mod observe;
mod operators;
mod scope;
mod value;

pub(crate) use blocks::Step;
pub(crate) use coerce::LASM_TYPES;
pub(crate) use declared::Supplier;
pub(crate) use expander::Expander;
pub(crate) use forms::FORMS;
pub(crate) use scope::{Scopes, Want};
pub(crate) use value::{Label, Text, Value};
