//! The language server for LASM. It is the only crate that speaks the Language Server Protocol; what it knows of the
//! language comes from [`lasm_lang`].
//!
//! Requests are answered in order on the caller's thread. Diagnostics are made on a second one, so that a source that
//! is slow to assemble holds up no typing.
//!
//! [`serve`] is all there is to call. This is what `lasm lsp` does:
//!
//! ```no_run
//! struct Disk;
//!
//! impl lasm_lsp::Files for Disk {
//!     fn read(&self, path: &str) -> Result<Vec<u8>, String> {
//!         std::fs::read(path).map_err(|error| error.to_string())
//!     }
//! }
//!
//! lasm_lsp::serve(std::io::stdin().lock(), std::io::stdout(), &Disk)?;
//! # Ok::<(), std::io::Error>(())
//! ```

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

pub use lasm_lang::Files;
pub use server::serve;
