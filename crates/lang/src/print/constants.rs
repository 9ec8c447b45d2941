//! How a function's constants are written, so that the assembler gives each the slot that it has.
//!
//! The assembler numbers constants in the order of their first mention. Nearly always that is the compiler's order
//! too; a constant that is unused, or ahead of its use, is mentioned by a `const _`. Only where order cannot say it,
//! as with two equal constants, are they all pinned.

use foldhash::HashSet;
use lasm_luau::{Chunk, Constant, Import, Proto};

use super::literals;
use super::names::Names;
use super::strings::{SHORT_BYTES, Strings};

/// How many bytes the repeats of a long constant may take in one function before it gets a name.
const REPEATED_BYTES: usize = 4096;

#[derive(Clone, Copy, Default)]
struct Plan {
    /// No literal spells it.
    raw: bool,
    /// Operands name it instead of spelling it.
    named: bool,
    uses: usize,
    /// Roughly how long its literal is.
    size: usize,
}

pub(super) struct Constants<'c> {
    constants: &'c [Constant],
    plans: Vec<Plan>,
    pinned: bool,
    /// How many the assembler has met, reading the text up to here.
    mentioned: usize,
    /// In an outline, the slots that go by a name. Each is numbered by its place here.
    renumbered: Vec<usize>,
}

/// What writing a constant needs from the chunk.
pub(super) struct Context<'p, 'c> {
    pub(super) strings: &'p mut Strings<'c>,
    pub(super) names: &'p Names<'c>,
}

impl<'c> Constants<'c> {
    /// `operands` are the slots that the function's instructions name.
    pub(super) fn new(chunk: &Chunk, proto: &'c Proto, operands: impl Iterator<Item = usize>) -> Self {
        let constants = proto.constants.as_slice();
        let mut plans = vec![Plan::default(); constants.len()];
        operands.for_each(|slot| plans[slot].uses += 1);
        let mut seen = HashSet::with_capacity_and_hasher(constants.len(), Default::default());
        let mut pinned = false;
        for (slot, constant) in constants.iter().enumerate() {
            let raw = !has_literal(chunk, constant, &constants[..slot]);
            let named = raw || !seen.insert(constant);
            pinned |= named;
            (plans[slot].raw, plans[slot].named) = (raw, named);
            if !raw {
                constant.for_each_part(|part| {
                    let part = part as usize;
                    plans[part].uses += 1;
                    // Tables within tables could double in length at each level.
                    plans[part].named |= is_composite(&constants[part]);
                });
            }
        }
        for (slot, constant) in constants
            .iter()
            .enumerate()
            .filter(|(_, constant)| is_composite(constant) || matches!(constant, Constant::String(_)))
        {
            let mut size = match constant {
                Constant::String(string) => chunk.string(*string).map_or(0, <[u8]>::len),
                _ => 0,
            };
            if !plans[slot].raw {
                constant.for_each_part(|part| size += 4 + plans[part as usize].size);
            }
            let plan = &mut plans[slot];
            plan.named |= size > SHORT_BYTES && plan.uses.saturating_sub(1).saturating_mul(size) > REPEATED_BYTES;
            plan.size = if plan.named { 0 } else { size };
        }
        Self { constants, plans, pinned, mentioned: 0, renumbered: Vec::new() }
    }

    /// Turns to text that says nothing of slots, and declares the constants that still go by a name. If some operand
    /// or constant can be written only as a number, the slots are part of the meaning, and all are pinned instead.
    pub(super) fn outline(&mut self, out: &mut String, context: &mut Context<'_, 'c>, chunk: &Chunk, by_slot: bool) {
        self.pinned = by_slot || self.plans.iter().any(|plan| plan.raw);
        if self.pinned {
            return;
        }
        for (plan, constant) in self.plans.iter_mut().zip(self.constants) {
            // Equal tables or closures are still two objects; other copies are one value.
            plan.named &= match constant {
                Constant::String(string) => chunk.string(*string).is_some_and(|text| text.len() > SHORT_BYTES),
                _ => is_composite(constant) || matches!(constant, Constant::Closure(_)),
            };
        }
        self.mentioned = self.constants.len();
        let is_declared = |&slot: &usize| self.plans[slot].named && self.plans[slot].uses > 0;
        self.renumbered = (0..self.constants.len()).filter(is_declared).collect();
        self.renumbered.iter().for_each(|&slot| self.declare(out, context, slot));
    }

    /// Writes the declarations that start the function.
    pub(super) fn declare_pinned(&mut self, out: &mut String, context: &mut Context<'_, 'c>) {
        if self.pinned {
            (0..self.constants.len()).for_each(|slot| self.declare(out, context, slot));
            self.mention_up_to(self.constants.len(), context);
        }
    }

    /// Writes the declarations that must come before an operand that names `slot`.
    #[inline]
    pub(super) fn prepare(&mut self, out: &mut String, context: &mut Context<'_, 'c>, slot: usize) {
        if slot >= self.mentioned {
            let spelled_from = if self.plans[slot].named { slot + 1 } else { self.first_in_literal(slot) };
            self.declare_up_to(out, context, spelled_from);
            self.mention_up_to(slot + 1, context);
        }
    }

    /// Writes the declarations that end the function.
    pub(super) fn declare_rest(&mut self, out: &mut String, context: &mut Context<'_, 'c>) {
        self.declare_up_to(out, context, self.constants.len());
        self.mention_up_to(self.constants.len(), context);
    }

    fn declare_up_to(&mut self, out: &mut String, context: &mut Context<'_, 'c>, mut end: usize) {
        let mut declared = Vec::new();
        while end > self.mentioned {
            declared.push(end - 1);
            end = self.first_in_literal(end - 1);
        }
        declared.into_iter().rev().for_each(|slot| self.declare(out, context, slot));
    }

    /// The first of the slots just before `slot` that its literal mentions by itself, in their order.
    fn first_in_literal(&self, slot: usize) -> usize {
        if !is_composite(&self.constants[slot]) {
            return slot;
        }
        let mut fresh = Vec::new();
        self.constants[slot]
            .for_each_part(|part| fresh.extend((part as usize >= self.mentioned).then_some(part as usize)));
        if !fresh.is_sorted() {
            let mut seen = HashSet::default();
            fresh.retain(|&part| seen.insert(part));
        }
        let step_back =
            |first: usize, &part: &usize| if part + 1 == first && !self.plans[part].named { part } else { first };
        fresh.iter().rev().fold(slot, step_back)
    }

    fn mention_up_to(&mut self, end: usize, context: &mut Context<'_, 'c>) {
        for constant in &self.constants[self.mentioned..end] {
            if let Constant::String(string) = constant {
                context.strings.mention(*string);
            }
        }
        self.mentioned = end;
    }

    fn declare(&self, out: &mut String, context: &mut Context<'_, 'c>, slot: usize) {
        out.push_str("    const ");
        if self.pinned || self.plans[slot].named {
            self.write_name(out, slot)
        } else {
            out.push('_')
        }
        out.push_str(" = ");
        self.write_literal(out, context, slot);
        out.push_str(";\n");
    }

    fn write_name(&self, out: &mut String, slot: usize) {
        out.push_str(if self.pinned { "K" } else { "K_" });
        literals::integer(out, self.renumbered.binary_search(&slot).unwrap_or(slot));
    }

    /// Writes the constant as an operand, or as a part of another.
    #[inline]
    pub(super) fn write(&self, out: &mut String, context: &mut Context<'_, 'c>, slot: usize) {
        if self.plans[slot].named { self.write_name(out, slot) } else { self.write_literal(out, context, slot) }
    }

    fn write_literal(&self, out: &mut String, context: &mut Context<'_, 'c>, slot: usize) {
        match &self.constants[slot] {
            constant if self.plans[slot].raw => {
                out.push_str("raw(");
                literals::blob(out, &lasm_luau::internals::write_constant(constant));
                out.push(')');
            }
            Constant::String(string) => context.strings.write(out, *string),
            Constant::Boolean(byte) => out.push_str(if *byte == 0 { "false" } else { "true" }),
            Constant::Number(number) => literals::number(out, *number),
            Constant::Integer(integer) => {
                literals::integer(out, *integer);
                out.push('i');
            }
            Constant::Vector(components) => vector(out, components, components[3].to_bits() == 0, literals::single),
            Constant::DoubleVector(components) => {
                out.push_str("double(");
                vector(out, components, components[3].to_bits() == 0, literals::number);
                out.push(')');
            }
            Constant::Closure(index) => out.push_str(context.names.function(*index as usize).unwrap_or_default()),
            Constant::Import(import) => self.write_import(out, context, *import),
            Constant::Table(keys) => self.write_table(out, context, keys.iter().map(|&key| (key, -1))),
            Constant::TableWithValues(entries) => self.write_table(out, context, entries.iter().copied()),
            Constant::Class(class) => {
                out.push_str("class(");
                self.write(out, context, class.name as usize);
                for members in [&class.fields, &class.methods] {
                    out.push_str(", {");
                    literals::list(out, members, |out, &member| self.write(out, context, member as usize));
                    out.push('}');
                }
                out.push(')');
            }
            _ => out.push_str("nil"),
        }
    }

    /// The constant as a bare word, as in a path or before `=`.
    fn word(&self, context: &Context<'_, 'c>, slot: u32) -> Option<&'c str> {
        match self.constants[slot as usize] {
            Constant::String(string) if !self.plans[slot as usize].named => context.strings.word(string),
            _ => None,
        }
    }

    fn write_import(&self, out: &mut String, context: &mut Context<'_, 'c>, import: Import) {
        let start = out.len();
        out.push_str("_G");
        if import.slots().all(|slot| self.word(context, slot).map(|word| out.extend([".", word])).is_some()) {
            return;
        }
        out.truncate(start);
        out.push_str("import(");
        literals::list(out, import.slots(), |out, slot| self.write(out, context, slot as usize));
        out.push(')');
    }

    fn write_table(&self, out: &mut String, context: &mut Context<'_, 'c>, entries: impl Iterator<Item = (u32, i32)>) {
        out.push('{');
        literals::list(out, entries, |out, (key, value)| {
            if let Some(word) = self.word(context, key) {
                out.push_str(word);
            } else {
                // `[[` would open a long string.
                let pad = if matches!(self.constants[key as usize], Constant::Vector(_)) { " " } else { "" };
                out.extend(["[", pad]);
                self.write(out, context, key as usize);
                out.extend([pad, "]"]);
            }
            out.push_str(" = ");
            match usize::try_from(value) {
                Ok(value) => self.write(out, context, value),
                Err(_) => out.push('_'),
            }
        });
        out.push('}');
    }
}

fn vector<T: Copy>(out: &mut String, components: &[T; 4], last_is_zero: bool, write: fn(&mut String, T)) {
    out.push('[');
    literals::list(out, components[..4 - usize::from(last_is_zero)].iter().copied(), write);
    out.push(']');
}

fn is_composite(constant: &Constant) -> bool {
    matches!(constant, Constant::Import(_) | Constant::Table(_) | Constant::TableWithValues(_) | Constant::Class(_))
}

/// Whether some literal assembles to just this constant, given those before it.
fn has_literal(chunk: &Chunk, constant: &Constant, earlier: &[Constant]) -> bool {
    let part = |slot: u32| earlier.get(slot as usize);
    let is_name = |slot: u32| matches!(part(slot), Some(Constant::String(string)) if chunk.string(*string).is_some());
    let is_key = |slot: u32| match part(slot) {
        None | Some(Constant::Nil) => false,
        Some(Constant::Number(number)) => !number.is_nan(),
        Some(_) => true,
    };
    let fits = match constant {
        Constant::Nil
        | Constant::Number(_)
        | Constant::Integer(_)
        | Constant::Vector(_)
        | Constant::DoubleVector(_) => true,
        Constant::Boolean(byte) => *byte <= 1,
        Constant::String(string) => chunk.string(*string).is_some(),
        Constant::Closure(index) => (*index as usize) < chunk.protos.len(),
        Constant::Import(import) => {
            let mut slots = [0; Import::MAX_NAMES];
            slots.iter_mut().zip(import.slots()).for_each(|(place, slot)| *place = slot);
            import.slots().all(is_name) && Import::new(&slots[..import.slots().len()]) == Some(*import)
        }
        Constant::Table(keys) => keys.iter().copied().all(is_key),
        Constant::TableWithValues(entries) => {
            let is_value = |value: i32| value == -1 || part(value as u32).is_some();
            entries.iter().all(|&(key, value)| is_key(key) && is_value(value))
                && entries.iter().any(|&(_, value)| value >= 0)
        }
        Constant::Class(class) => {
            is_name(class.name) && class.fields.iter().chain(&class.methods).copied().all(is_name)
        }
        _ => false,
    };
    fits && constant.since() <= chunk.version
}
