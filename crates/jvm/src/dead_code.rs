//! Replacing the code that cannot be reached, when frames are computed.
//!
//! The JVM checks such code too, but no path gives it types. The replacement has a frame that always holds.

use std::ops::Range;

use crate::flow;
use crate::instructions::{ATHROW, NOP};
use crate::model::{Code, Handler, Instruction, Operand, Version};
use crate::report::{Fault, Report};

/// Replaces each run of unreachable instructions by `nop`s and an `athrow`, outside every handler's range.
pub(crate) fn disarm(code: &mut Code<'_>, version: Version, report: &mut Report<'_>) {
    let runs = runs(code, version);
    for run in &runs {
        let mut has_changed = false;
        for (index, instruction) in run.clone().zip(&mut code.instructions[run.clone()]) {
            let number = if index + 1 == run.end { ATHROW } else { NOP };
            has_changed |= instruction.number != number;
            *instruction = Instruction { number, is_wide: false, operand: Operand::None, at: instruction.at };
        }
        if has_changed {
            let message = "this code cannot be reached, so it is replaced by `nop` and `athrow`";
            report.warning(Fault::new(code.instructions[run.start].at, message));
        }
    }
    split_handlers(code, &runs);
}

/// The runs of instructions that are to be replaced, in order.
pub(crate) fn runs(code: &Code<'_>, version: Version) -> Vec<Range<usize>> {
    // Code whose blocks cannot be found is reported when its frames are computed.
    let Some(Ok(blocks)) = code.takes_frames(version).then(|| flow::blocks(code)) else { return Vec::new() };
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (block, _) in blocks.iter().zip(flow::reachable(&blocks)).filter(|(_, is_reached)| !is_reached) {
        match runs.last_mut() {
            Some(run) if run.end == block.instructions.start => run.end = block.instructions.end,
            _ => runs.push(block.instructions.clone()),
        }
    }
    runs
}

/// Makes one handler for each part of a handler's range that lies between the `gaps`.
fn split_handlers(code: &mut Code<'_>, gaps: &[Range<usize>]) {
    for handler in std::mem::take(&mut code.handlers) {
        let [mut start, end] = handler.range.map(|label| code.index(label));
        if start >= end {
            // It is kept to be reported.
            code.handlers.push(handler);
        }
        let later_gaps = gaps[gaps.partition_point(|gap| gap.end <= start)..].iter().cloned();
        for gap in later_gaps.take_while(|gap| gap.start < end).chain(std::iter::once(end..end)) {
            if start < gap.start {
                let range = [code.label_at(start), code.label_at(gap.start)];
                code.handlers.push(Handler { range, ..handler });
            }
            start = gap.end;
        }
    }
}
