//! From expanded statements to a chunk: the assembler proper.

mod arguments;
mod body;
mod chunk;
mod code;
mod function;
mod header;
mod link;
mod lints;
mod operands;
mod settings;
mod stretches;
mod types;

use lasm_base::{Diagnostic, Diagnostics};
use lasm_luau::Chunk;
use typed_arena::Arena;

use crate::expand::Expander;
use crate::load::{Program, load};
use crate::options::AssembleOptions;
use crate::probe::Probe;
use crate::report::Report;
use crate::syntax::Symbols;
use chunk::Built;

/// An assembled program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assembly {
    /// The chunk, ready for `luau_load`.
    pub bytes: Vec<u8>,
    /// The same chunk as data.
    pub chunk: Chunk,
    /// What is probably a slip, though it assembles.
    pub warnings: Diagnostics,
    files: Vec<String>,
    /// For each function, its index in `files`.
    origins: Vec<usize>,
}

impl Assembly {
    /// The file that the lines of a function are in: the source, or one that it includes or is linked with.
    pub fn file_of(&self, function: usize) -> &str {
        &self.files[self.origins.get(function).copied().unwrap_or(0)]
    }
}

/// Assembles LASM `source`, which may be UTF-8 or UTF-16, with any line ends. `name` is its path, for messages and for
/// its includes. An error holds every mistake that was found, and the warnings too.
///
/// ```
/// let options = lasm_lang::AssembleOptions::default();
/// let assembly = lasm_lang::assemble("six.lasm", "function main() LOADN R0, 2 * 3; RETURN R0, 1; end", &options)?;
/// assert_eq!(assembly.chunk.protos[0].stack_size, 1);
///
/// let errors = lasm_lang::assemble("bad.lasm", "function main() LAODN R0, 1; end", &options).unwrap_err();
/// assert_eq!(errors[0].help.as_deref(), Some("did you mean `LOADN`?"));
/// # Ok::<(), lasm_lang::Diagnostics>(())
/// ```
pub fn assemble(name: &str, source: impl AsRef<[u8]>, options: &AssembleOptions<'_>) -> Result<Assembly, Diagnostics> {
    assemble_watched(name, source.as_ref(), options, None)
}

/// Assembles, and tells `probe` the values that it watches for.
pub(crate) fn assemble_watched(
    name: &str,
    source: &[u8],
    options: &AssembleOptions<'_>,
    probe: Option<&Probe>,
) -> Result<Assembly, Diagnostics> {
    let texts = Arena::new();
    let mut program = load(name, source, options, &texts)?;
    let symbols = std::mem::replace(&mut program.symbols, Symbols::new());
    let mut pass = Pass::run(&program, symbols, options, probe, &[]);
    // An expression read the index of a function before the functions were ordered, so go again now that they are.
    if let (true, Some(built)) = (pass.guessed_an_index, &pass.built) {
        pass = Pass::run(&program, pass.symbols, options, probe, &built.slots);
    }
    match pass.built {
        Some(Built { chunk, files, origins, .. }) if !pass.diagnostics.has_errors() => {
            let bytes = lasm_luau::write(&chunk).map_err(|error| Diagnostic::error(error.to_string()))?;
            Ok(Assembly { bytes, chunk, warnings: pass.diagnostics, files, origins })
        }
        _ => Err(pass.diagnostics),
    }
}

struct Pass<'s> {
    built: Option<Built>,
    diagnostics: Diagnostics,
    symbols: Symbols<'s>,
    guessed_an_index: bool,
}

impl<'s> Pass<'s> {
    fn run(
        program: &'s Program<'s>,
        symbols: Symbols<'s>,
        options: &AssembleOptions<'s>,
        probe: Option<&'s Probe>,
        known_slots: &[Option<u32>],
    ) -> Self {
        let mut report = Report::new(&program.sources, options.deny_warnings);
        for problem in &program.problems {
            report.add(problem.clone());
        }
        let items = program.units.iter().map(Vec::len).sum();
        let mut expander = Expander::new(&program.syntax, symbols, report, items);
        // What an earlier pass saw may rest on a guessed index.
        expander.probe = probe.inspect(|probe| drop(probe.take()));
        let built = program.complete.then(|| {
            lints::collect_allowed(&mut expander, &program.units);
            expander.declare(&program.units, &program.definitions, options);
            expander.functions.iter_mut().zip(known_slots).for_each(|(function, &slot)| function.slot = slot);
            expander.evaluate_globals();
            chunk::build(&mut expander, &program.units, options).ok()
        });
        let Expander { report, symbols, guessed_an_index, .. } = expander;
        Self { built: built.flatten(), diagnostics: report.finish(), symbols, guessed_an_index }
    }
}
