//! The language server for LASM. It is the only crate that speaks the Language Server Protocol; what it knows of the
//! language comes from [`lasm_lang`].
//!
//! Requests are answered in order on the caller's thread. Diagnostics are made on a second one, so that a source that
//! is slow to assemble holds up no typing.

mod assist;
mod checker;
mod client;
mod diagnostics;
mod formatting;
mod limits;
mod navigation;
mod positions;
mod semantic_tokens;
mod server;
mod session;
mod settings;
mod symbols;
mod transport;
mod uri;
mod workspace;

pub use server::serve;
