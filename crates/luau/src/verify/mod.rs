//! The verifier: whether the VM, which trusts its bytecode, can run a chunk without harm.
//!
//! Each function passes through `tables` (what the loader reads) and `operands` (each instruction, dead or alive).
//! If its code then has a sound shape, `paths` looks at its flow graph and `dataflow` at what its registers hold.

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
pub use self::rules::Rule;
use crate::flow::FlowGraph;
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
    let mut solver = dataflow::Solver::default();
    tables::check_chunk(chunk, &mut report);
    for (index, proto) in chunk.protos.iter().enumerate() {
        let function = Function { chunk, index, proto };
        tables::check_function(function, &mut report);
        let has_sound_shape = operands::check(function, &mut report) & effects.check(function, &mut report);
        if has_sound_shape {
            let graph = FlowGraph::new(proto, chunk.version);
            paths::check(function, &graph, &mut report);
            solver.check(function, &graph, &effects, &|| *names_freeze, &mut report);
        }
    }
    report.finish()
}
