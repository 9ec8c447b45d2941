//! What an editor wants to know about a source, whether or not it assembles: what each name refers to, what may be
//! typed at a place, and what things mean.
//!
//! Offsets count the bytes of a file's decoded text. One that comes without a file is in the
//! source itself.
//!
//! ```
//! use lasm_lang::internals::Analysis;
//!
//! let source = "let SIZE = 1 << 4; function main() LOADN R0, SIZE; RETURN R0, 1; end";
//! let options = lasm_lang::AssembleOptions::default();
//! let analysis = Analysis::new("a.lasm", source, &options)?;
//! let offset = source.rfind("SIZE").unwrap() as u32;
//!
//! assert_eq!(analysis.definition(offset).unwrap().span.range(), 4..8);
//! assert_eq!(analysis.hover(offset, &options).unwrap().1.code, "let SIZE = 1 << 4;\n-- 16");
//! # Ok::<(), lasm_lang::Diagnostics>(())
//! ```

mod complete;
mod describe;
mod extent;
mod help;
mod highlight;
mod index;
mod navigate;
mod rename;
mod resolve;
mod site;

use lasm_base::Diagnostics;
use typed_arena::Arena;

pub use complete::Completion;
pub use describe::{Description, instruction as describe_instruction};
pub use help::Signature;
pub use highlight::Highlight;
pub use index::{Analysis, File, Kind, Place};
pub use navigate::{Declaration, Reference};

use crate::load::load;
use crate::options::AssembleOptions;

impl Analysis {
    /// Parses `source` and what it includes, and resolves their names. `name` is its path. Mistakes in the source are
    /// for [`assemble`](crate::assemble) to report; this only fails if it is not text.
    pub fn new(name: &str, source: impl AsRef<[u8]>, options: &AssembleOptions<'_>) -> Result<Self, Diagnostics> {
        let texts = Arena::new();
        let options = AssembleOptions { files: options.files, ..AssembleOptions::default() };
        let program = load(name, source.as_ref(), &options, &texts)?;
        Ok(resolve::analyze(&program))
    }
}
