//! Two views of Luau chunks and JVM classes: the [`Graph`] of a function, and the [`diff`] of two programs.
//!
//! Both start from a [`Chunk`], which [`lasm_luau::read`] gives, or from the [`Outline`] of a class, which
//! [`lasm_jvm::outline`] gives. Graphs are drawn by [`to_svg`] and [`to_dot`]. To be compared, each side is first made
//! a [`Module`].
//!
//! ```
//! use lasm_inspect::{DiffOptions, Graph, Module, Theme, diff, to_svg};
//!
//! let chunk = |body: &str| {
//!     let source = format!("function main() {body} RETURN R0, 1; end");
//!     lasm_lang::assemble("a.lasm", source, &Default::default()).map(|assembly| assembly.chunk)
//! };
//! let (old, new) = (chunk("LOADN R0, 1;")?, chunk("LOADN R0, 1; MINUS R0, R0;")?);
//!
//! let graphs: Vec<_> = Graph::of_chunk(&new).collect();
//! assert!(to_svg(&graphs, Theme::Auto)?.contains("MINUS"));
//!
//! let options = DiffOptions::default();
//! let [old, new] = [old, new].map(|chunk| Module::of_chunk(chunk, &options));
//! let hunks = diff(Some(&old?), Some(&new?), &options);
//! assert!(hunks[0].to_string().contains("\n+    MINUS R0, R0;\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod diff;
mod graph;
mod language;
mod limits;

pub use diff::{Change, DiffOptions, Hunk, Module, diff};
pub use graph::{Graph, Theme, to_dot, to_svg};
pub use language::Language;
pub use lasm_base::Highlight;
pub use lasm_jvm::Outline;
pub use lasm_luau::Chunk;
pub use limits::TooLarge;
