//! Whether a fast call and the code that it falls back on do the same, as far as that shows in their constants.

use super::function::Function;
use crate::builtins::{builtin_id, builtin_path};
use crate::code::{Instruction, Instructions};
use crate::constant::Constant;
use crate::instructions::Opcode;

/// A host can tell the compiler to take any function for this one.
const VECTOR_CONSTRUCTOR: u8 = 54;

/// The position of a load that disagrees with the fast call at `pc`, and what it loads.
pub(super) fn disagreement(function: Function<'_>, pc: usize, fast: Instruction) -> Option<(usize, &'static str)> {
    let (at, call) = function.call_of(pc, fast);
    let (base, id) = (usize::from(call?.a()), fast.a());
    let path = builtin_path(id).filter(|_| fast.op != Opcode::FastPcall && id != VECTOR_CONSTRUCTOR)?;
    Instructions::starting_at(&function.proto.code[..at], pc, function.chunk.version).find_map(|(at, load)| {
        let load = load?;
        let what = match (load.op, usize::from(load.a()).checked_sub(base)?) {
            (Opcode::GetImport, 0) if is_another_builtin(function, load, (path, id)) => "function",
            (Opcode::LoadK | Opcode::LoadKx | Opcode::LoadN, 2) if fast.op == Opcode::FastCall2K => {
                let number = Constant::Number(load.d().into());
                let loaded = if load.op == Opcode::LoadN { &number } else { function.constant_of(load)? };
                (function.constant_of(fast)?.value() != loaded.value()).then_some("second argument")?
            }
            _ => return None,
        };
        Some((at, what))
    })
}

fn is_another_builtin(function: Function<'_>, load: Instruction, (path, id): (&str, u8)) -> bool {
    let Some(Constant::Import(import)) = function.constant_of(load) else { return false };
    let names = || {
        import.slots().map(|slot| match function.proto.constant(slot.into()) {
            Some(Constant::String(name)) => function.chunk.string(*name).unwrap_or_default(),
            _ => &[],
        })
    };
    if names().eq(path.split('.').map(str::as_bytes)) {
        return false;
    }
    const LONGEST_NAME: usize = 32;
    let loaded = names().map(|name| &name[..name.len().min(LONGEST_NAME)]).collect::<Vec<_>>().join(&b'.');
    str::from_utf8(&loaded).ok().and_then(builtin_id).is_some_and(|other| other != id)
}
