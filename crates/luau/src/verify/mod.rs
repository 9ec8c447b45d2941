//! The verifier: whether the VM, which trusts its bytecode, can run a chunk without harm.
//!
//! Each function passes through `tables` (what the loader reads), `operands` (each instruction, dead or alive)
//! and `closures`. If its code then has a sound shape, `paths` looks at its flow graph and `dataflow` at what its
//! registers hold.

mod closures;
mod dataflow;
mod fallback;
mod faults;
mod finding;
mod function;
mod operands;
mod paths;
mod rules;
mod state;
mod step;
mod tables;

use std::cell::LazyCell;

use self::closures::Effects;
use self::finding::Report;
pub use self::finding::{Finding, Place, Related};
use self::function::Function;
use self::operands::Landmarks;
pub use self::rules::Rule;
use crate::model::Chunk;

/// Finds what could crash or corrupt the VM, as errors, and what is probably a slip, as warnings.
///
/// The findings are in the order of their places, with at most 1,000 for each rule. Since compilers leave dead code
/// behind, [`Rule::UnreachableCode`] is left out; [`verify_with`] finds that too.
///
/// ```
/// use lasm_luau::{Chunk, Instruction, Opcode, Proto, Rule, Version};
///
/// let mut main = Proto::default();
/// Instruction::abc(Opcode::Return, 7, 2, 0).append_to(&mut main.code);
/// let mut chunk = Chunk::new(Version::V6);
/// chunk.protos.push(main);
///
/// let findings = lasm_luau::verify(&chunk);
/// assert_eq!(findings[0].rule, Rule::OutsideFrame);
/// assert_eq!(findings[0].message, "RETURN uses R7, but the function has no registers");
/// ```
pub fn verify(chunk: &Chunk) -> Vec<Finding> {
    verify_with(chunk, &|rule, _| rule != Rule::UnreachableCode)
}

/// Like [`verify`], with every error and just the warnings that are `wanted`. Only those count towards the bound.
pub fn verify_with(chunk: &Chunk, wanted: &dyn Fn(Rule, Place) -> bool) -> Vec<Finding> {
    let mut report = Report::new(wanted);
    let mut effects = Effects::default();
    let names_freeze = LazyCell::new(|| chunk.strings.iter().any(|string| string == b"freeze"));
    let (mut landmarks, mut solver) = (Landmarks::default(), dataflow::Solver::default());
    tables::check_chunk(chunk, &mut report);
    for (index, proto) in chunk.protos.iter().enumerate() {
        let function = Function { chunk, index, proto };
        tables::check_function(function, &mut report);
        let has_sound_code = operands::check(function, &mut landmarks, &mut report);
        let has_sound_closures = effects.check(function, &landmarks.for_closures, &mut report);
        if has_sound_code && has_sound_closures {
            let blocks = landmarks.cutter.cut();
            paths::check(function, blocks, &mut report);
            solver.check(function, blocks, &effects, &|| *names_freeze, &mut report);
        }
    }
    report.finish()
}
