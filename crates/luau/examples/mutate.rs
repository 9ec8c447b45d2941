//! Makes mutants of chunks and sorts them by the verifier's verdict, for `scripts/conformance/luau_mutants.py`.
//!
//! Usage: `mutate SEED COUNT FOLDER CHUNK...`. Of `COUNT` different mutants, all that the verifier accepts go to
//! `FOLDER/accepted`, named with their warnings, and the first few that it refuses to `FOLDER/refused`.

use std::collections::{BTreeSet, HashSet};
use std::error::Error;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::{env, fs};

use fastrand::Rng;
use lasm_luau::{Chunk, Finding, Instruction, Opcode, Operand, OperandKind, Proto, Version};

const REFUSED_KEPT: usize = 200;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [seed, count, folder, paths @ ..] = &arguments[..] else {
        return Err("usage: mutate SEED COUNT FOLDER CHUNK...".into());
    };
    let (mut rng, count) = (Rng::with_seed(seed.parse()?), count.parse::<usize>()?);
    let [accepted, refused] = ["accepted", "refused"].map(|name| Path::new(folder).join(name));
    fs::create_dir_all(&accepted)?;
    fs::create_dir_all(&refused)?;

    let originals = paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
    let hash = |bytes: &Vec<u8>| BuildHasherDefault::<DefaultHasher>::new().hash_one(bytes);
    let mut seen: HashSet<u64> = originals.iter().map(hash).collect();
    let (mut made, mut refusals, mut survivor) = (0, 0, None);
    while made < count {
        // Going on from an accepted mutant reaches what takes several changes.
        let parent = survivor.take().filter(|_| rng.bool());
        let parent = parent.as_ref().or(rng.choice(&originals)).ok_or("there are no chunks")?;
        let mutant = if rng.u8(..3) == 0 { mutate_bytes(parent, &mut rng) } else { mutate_model(parent, &mut rng)? };
        if !seen.insert(hash(&mutant)) {
            continue;
        }
        made += 1;
        let findings = lasm_luau::read(&mutant).map(|chunk| lasm_luau::verify(&chunk));
        if let Some(warnings) = findings.ok().filter(|findings| !findings.iter().any(Finding::is_error)) {
            let codes: BTreeSet<_> = warnings.iter().map(|warning| format!("+{}", warning.rule.code())).collect();
            fs::write(accepted.join(format!("{made}{}.luauc", String::from_iter(codes))), &mutant)?;
            survivor = Some(mutant);
        } else if refusals < REFUSED_KEPT {
            refusals += 1;
            fs::write(refused.join(format!("{made}.luauc")), &mutant)?;
        }
    }
    Ok(())
}

fn mutate_bytes(parent: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = parent.to_vec();
    let at = rng.usize(..bytes.len());
    match rng.u8(..12) {
        0..4 => bytes[at] = rng.u8(..),
        4..7 => bytes[at] ^= 1 << rng.u8(..8),
        7..10 => bytes[at] = bytes[at].wrapping_add_signed(rng.i8(-2..=2)),
        10 => bytes.insert(at, rng.u8(..)),
        _ => _ = bytes.remove(at),
    }
    bytes
}

fn mutate_model(parent: &[u8], rng: &mut Rng) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut chunk: Chunk = lasm_luau::read(parent)?;
    // The longer of two, so that short functions do not take most of the changes.
    let pair = [(); 2].map(|()| rng.usize(..chunk.protos.len()));
    let index = pair[usize::from(chunk.protos[pair[0]].code.len() < chunk.protos[pair[1]].code.len())];
    let proto = &mut chunk.protos[index];
    if rng.u8(..16) == 0 {
        mutate_header(proto, rng);
    } else {
        mutate_code(proto, chunk.version, rng);
    }
    Ok(lasm_luau::write(&chunk)?)
}

fn mutate_header(proto: &mut Proto, rng: &mut Rng) {
    let (step, constants) = (rng.i8(-2..=2), proto.constants.len());
    match rng.u8(..5) {
        0 => proto.stack_size = proto.stack_size.wrapping_add_signed(step),
        1 => proto.parameters = proto.parameters.wrapping_add_signed(step),
        2 => proto.upvalues = proto.upvalues.wrapping_add_signed(step),
        3 if constants > 0 => proto.constants.swap(rng.usize(..constants), rng.usize(..constants)),
        _ => proto.vararg ^= true,
    }
}

/// Changes one instruction, or swaps two. The code keeps its length, so that other jumps keep their targets.
fn mutate_code(proto: &mut Proto, version: Version, rng: &mut Rng) {
    let all: Vec<_> = proto.instructions(version).filter_map(|(pc, instruction)| Some((pc, instruction?))).collect();
    let index = rng.usize(..all.len());
    let (pc, old) = all[index];
    let ops: Vec<_> = Opcode::ALL.iter().copied().filter(|op| op.versions().contains(&version)).collect();
    let op = ops[rng.usize(..ops.len())];
    let mut words = Vec::new();
    let replacement = match rng.u8(..10) {
        0..4 => rng.choice(old.op.operands()).map_or(old, |operand| with_any(old, operand, proto, rng)),
        4 | 5 => op.operands().iter().fold(Instruction::new(op), |new, operand| with_any(new, operand, proto, rng)),
        6 => Instruction { op, word: old.word & !0xFF | u32::from(op.number()), ..old },
        7 => all[rng.usize(..all.len())].1,
        8 => Instruction::new(Opcode::Nop),
        _ => {
            all.get(index + 1).inspect(|(_, next)| next.append_to(&mut words));
            old
        }
    };
    replacement.append_to(&mut words);
    words.resize(words.len().max(old.op.words()), Opcode::Nop.number().into());
    proto.code[pc..].iter_mut().zip(words).for_each(|(word, new)| *word = new);
}

/// The instruction with another value in `operand`, mostly one that a check of its range would let through.
fn with_any(instruction: Instruction, operand: &Operand, proto: &Proto, rng: &mut Rng) -> Instruction {
    let range = operand.field.range();
    let value = match (rng.u8(..10), operand.kind) {
        (0, _) => rng.i64(range.clone()),
        (1..4, _) => instruction.get(operand.field) + rng.i64(-2..=2),
        (_, OperandKind::Register(_) | OperandKind::Captured) => rng.i64(0..=proto.stack_size.into()),
        (_, OperandKind::Constant(_)) => rng.i64(0..=proto.constants.len() as i64),
        (_, OperandKind::Label) => rng.i64(-16..=16),
        (_, OperandKind::Builtin) => rng.i64(0..=140),
        _ => rng.i64(0..=3),
    };
    instruction.with(operand.field, value.clamp(*range.start(), *range.end()))
}
