//! What each instruction needs of the registers, and what it leaves in them.
//!
//! The code must have a sound shape, so that every register named is inside the frame.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::ops::Range;

use super::closures::Effects;
use super::faults::{Fault, Misuse, Need};
use super::function::Function;
use super::state::*;
use crate::code::Instruction;
use crate::constant::Constant;
use crate::flow::EdgeKind;
use crate::instructions::Opcode;
use crate::operands::{Access, OperandKind};
use crate::string::StringRef;
use crate::version::Version;

/// Follows one block of code.
pub(super) struct Machine<'a> {
    function: Function<'a>,
    effects: &'a Effects,
    /// The largest frame, and room for a group that starts at its end.
    pub(super) registers: [Facts; 256 + GROUP],
    stack_size: usize,
    /// Whether it has met a capture by reference. Until then every register is [`UNSHARED`], in every block.
    shares_registers: bool,
    pub(super) list: List,
    /// What went wrong since the block was entered, and at which word.
    pub(super) faults: Vec<(usize, Fault)>,
    pc: usize,
    /// The function whose captures are being given, and the word of the first.
    closure: (u32, usize),
    /// The register into which this block last loaded a class, and the slot of that class.
    class: Option<(usize, i64)>,
    methods: OnceCell<HashSet<(i64, StringRef)>>,
}

impl<'a> Machine<'a> {
    /// A machine at the start of `function`.
    pub(super) fn new(function: Function<'a>, effects: &'a Effects) -> Self {
        let (mut registers, stack_size) = ([UNSHARED; _], function.proto.stack_size.into());
        registers[..function.proto.parameters.into()].fill(VALUE | UNSHARED);
        let (list, faults, methods) = (List::Closed, Vec::new(), OnceCell::new());
        Self {
            function,
            effects,
            registers,
            stack_size,
            shares_registers: false,
            list,
            faults,
            pc: 0,
            closure: (0, 0),
            class: None,
            methods,
        }
    }

    /// The whole frame.
    #[inline]
    pub(super) fn groups(&self) -> &[Group] {
        &self.registers.as_chunks().0[..self.stack_size.div_ceil(GROUP)]
    }

    #[inline]
    pub(super) fn enter(&mut self, groups: &[Group], list: List) {
        self.groups_from(0).copy_from_slice(groups);
        (self.list, self.class) = (list, None);
        self.faults.clear();
    }

    /// Does what the instruction does whichever way it leads.
    #[inline(always)]
    pub(super) fn step(&mut self, pc: usize, instruction: Instruction) {
        self.pc = pc;
        let lost = if self.list == List::Closed { None } else { self.meet_list(instruction) };
        self.apply(instruction);
        lost.into_iter().for_each(|first| self.lose_from(first));
    }

    /// Does the rest of the last instruction, for one of its ways out.
    #[inline]
    pub(super) fn cross(&mut self, kind: EdgeKind) {
        if !matches!(kind, EdgeKind::Loop | EdgeKind::FastCall) {
            return;
        }
        let Some(last) = self.function.decode(self.pc) else { return };
        let variables = match last.op {
            Opcode::ForNLoop => 0,
            // The walk of a list, which bit 31 marks, leaves any further variables as they are.
            Opcode::ForGLoop => (last.aux & 0xFF).min(if last.aux >> 31 == 1 { 2 } else { u32::MAX }) as usize,
            Opcode::ForGLoopNext | Opcode::ForGLoopInext => 2,
            _ => return self.function.call_of(self.pc, last).1.into_iter().for_each(|call| self.results(call)),
        };
        let first = usize::from(last.a()) + 3;
        self.write_all(first..first + variables, VALUE);
    }

    #[inline(always)]
    fn apply(&mut self, instruction: Instruction) {
        use Opcode::*;
        let [a, b, c] = [instruction.a(), instruction.b(), instruction.c()].map(usize::from);
        match instruction.op {
            LoadNil => self.write(a, WRITTEN),
            LoadN => self.write(a, VALUE | NUMBER),
            LoadK | LoadKx => self.load(a, instruction),
            GetImport | GetUpval | GetGlobal | LoadB => self.write(a, VALUE),
            SetUpval | JumpIf | JumpIfNot | JumpXEqKNil | JumpXEqKB | JumpXEqKN | JumpXEqKS => _ = self.read(a),
            Move => {
                let source = self.read(b);
                self.write(a, source & (VALUE | NUMBER | TABLE | FUNCTION));
            }
            Add | Sub | Mul | Div | IDiv | Mod | Pow => {
                let both = self.read(b) & self.read(c);
                self.write(a, VALUE | both & NUMBER);
            }
            AddK | SubK | MulK | DivK | IDivK | ModK | PowK | Minus | SubRk | DivRk => {
                let source = self.read(if matches!(instruction.op, SubRk | DivRk) { c } else { b });
                self.write(a, VALUE | source & NUMBER);
            }
            Length => {
                // The VM raises an error if `__len` gives anything else.
                self.look_into(b);
                self.write(a, VALUE | NUMBER);
            }
            Concat => {
                self.read_all(b..c + 1);
                self.registers[b..c].iter_mut().for_each(|facts| *facts &= UNSHARED);
                self.write(c, VALUE);
                self.write(a, VALUE);
            }
            GetTableKs | GetTableN => {
                self.look_into(b);
                self.write(a, VALUE);
            }
            SetTableKs | SetTableN => {
                self.look_into(b);
                self.read(a);
            }
            GetTable => {
                self.look_into(b);
                self.read(c);
                self.write(a, VALUE);
            }
            SetTable => {
                self.look_into(b);
                self.read(c);
                self.read(a);
            }
            DupTable if self.effects.exposes_template(self.function.index) => self.write(a, VALUE | TABLE),
            NewTable | DupTable => self.write(a, VALUE | TABLE | UNSEEN),
            SetList => self.set_list(a, b, instruction.c()),
            NewClosure | DupClosure => {
                self.closure = (self.function.proto.closure_made_by(instruction).unwrap_or_default(), self.pc + 1);
                self.write(a, VALUE | FUNCTION);
            }
            Capture => self.capture(instruction.a(), b),
            CloseUpvals => self.close_from(a),
            NameCall | NameCallUdata => {
                self.read(b);
                self.write_all(a..a + 2, VALUE);
            }
            Call | CallFb => {
                self.take(a + 1, instruction.b());
                self.read(a);
                self.check_lending(a);
                self.results(instruction);
            }
            FastCall | FastCall1 | FastCall2 | FastCall2K | FastCall3 | FastPcall => self.fast_call(instruction),
            Return => {
                self.take(a, instruction.b());
                if let Some(register) = self.first_without(0, CLOSED) {
                    self.fault(Need::ClosedAtReturn, register);
                }
            }
            GetVarargs => {
                if b == 0 {
                    self.lend_from(a);
                }
                self.give(a, instruction.b());
            }
            ForNPrep => {
                self.read_all(a..a + 3);
                self.write_all(a..a + 3, VALUE | NUMBER);
            }
            ForNLoop => {
                if let Some(register) = (a..a + 3).find(|&register| self.registers[register] & NUMBER == 0) {
                    self.fault(Need::LoopNumber, register);
                }
                self.write_all(a..a + 3, VALUE | NUMBER);
            }
            ForGPrep | ForGPrepNext | ForGPrepInext => self.prepare_loop(instruction.op, a),
            ForGLoop | ForGLoopNext | ForGLoopInext => self.generic_loop(instruction, a),
            NewClassMember => self.class_member(instruction),
            _ => self.plain(instruction),
        }
    }

    /// An instruction that does just what its row in the table says.
    fn plain(&mut self, instruction: Instruction) {
        for operand in instruction.op.operands().iter().rev() {
            match operand.kind {
                OperandKind::Register(Access::Read) => _ = self.read(instruction.get(operand.field) as usize),
                OperandKind::Register(Access::Write) => self.write(instruction.get(operand.field) as usize, VALUE),
                _ => {}
            }
        }
    }

    fn load(&mut self, target: usize, instruction: Instruction) {
        let facts = match self.function.constant_of(instruction) {
            Some(Constant::Nil) => WRITTEN,
            Some(Constant::Number(_)) => VALUE | NUMBER,
            Some(Constant::Table(_) | Constant::TableWithValues(_)) => VALUE | TABLE,
            Some(Constant::Closure(_)) => VALUE | FUNCTION,
            Some(Constant::Class(_)) => {
                self.class = instruction.constant().map(|slot| (target, slot));
                VALUE | CLASS
            }
            _ => VALUE,
        };
        self.write(target, facts);
    }

    fn set_list(&mut self, table: usize, first: usize, count: u8) {
        if self.registers[table] & TABLE == 0 {
            self.fault(Need::Table, table);
        } else if self.registers[table] & UNSEEN == 0 {
            self.fault(Need::UnseenTable, table);
        }
        self.take(first, count);
        if count == 0 {
            self.list = List::Closed;
        }
    }

    fn capture(&mut self, kind: u8, source: usize) {
        let (child, first) = self.closure;
        self.shares_registers |= kind == Instruction::CAPTURE_REFERENCE;
        match kind {
            Instruction::CAPTURE_VALUE => _ = self.read(source),
            Instruction::CAPTURE_REFERENCE if self.effects.assignment(child, self.pc - first).is_some() => {
                self.registers[source] = self.registers[source] & VALUE | WRITTEN;
            }
            Instruction::CAPTURE_REFERENCE => self.registers[source] &= !(CLOSED | UNSEEN),
            _ => {}
        }
    }

    fn fast_call(&mut self, instruction: Instruction) {
        let (_, Some(call)) = self.function.call_of(self.pc, instruction) else { return };
        let base = usize::from(call.a());
        match instruction.op {
            Opcode::FastCall | Opcode::FastPcall => self.take(base + 1, call.b()),
            _ => self.plain(instruction),
        }
        if instruction.op == Opcode::FastPcall || call.c() == 0 {
            self.keep_private(base);
        }
    }

    #[inline(always)]
    fn results(&mut self, call: Instruction) {
        self.lose_from(call.a().into());
        self.list = List::Closed;
        self.give(call.a().into(), call.c());
    }

    fn prepare_loop(&mut self, op: Opcode, base: usize) {
        self.read_all(base..base + 3);
        let mut generator = WRITTEN | PREPARED;
        if op == Opcode::ForGPrep && self.registers[base] & FUNCTION != 0 {
            generator |= VALUE | FUNCTION;
        } else if op == Opcode::ForGPrep {
            // `__iter` is called at the base.
            self.keep_private(base);
            self.lose_from(base + 3);
        }
        self.write(base, generator);
        self.write_all(base + 1..base + 3, VALUE | PREPARED);
    }

    fn generic_loop(&mut self, Instruction { op, aux, .. }: Instruction, base: usize) {
        let (version, generator) = (self.function.chunk.version, self.registers[base]);
        // With a nil generator, later VMs take the bits of the third register for a position in a table.
        let is_trusting = op == Opcode::ForGLoop && version >= Version::V2 && generator & FUNCTION == 0;
        // Three values that were put there on purpose, and not by the preparation of a loop, get the benefit of doubt.
        // In version 2 that is how compilers enter a loop, even over a variable that starts out as nil.
        let is_deliberate = (generator & NOT_CLEARED != 0 || version == Version::V2)
            && self.registers[base..base + 3].iter().all(|facts| facts & (WRITTEN | PREPARED) == WRITTEN);
        match (base..base + 3).find(|&register| self.registers[register] & PREPARED == 0).filter(|_| is_trusting) {
            Some(register) if !is_deliberate => self.fault(Need::LoopIterator, register),
            // The first compilers for version 2 still enter by a plain jump, but they predate the mark for `ipairs`.
            Some(_) if version >= Version::V3 || aux >> 31 == 1 => self.fault(Need::LoopPreparation, base),
            _ => {}
        }
        self.read_all(base..base + 3);
        self.write(base + 2, VALUE | self.registers[base + 2] & PREPARED);
        self.lend_from(base + 3);
    }

    fn class_member(&mut self, instruction: Instruction) {
        let (class, method) = (usize::from(instruction.a()), usize::from(instruction.c()));
        if self.read(method) & FUNCTION == 0 {
            self.fault(Need::Method, method);
        }
        let loaded = self.class.filter(|&(register, _)| register == class && self.registers[class] & CLASS != 0);
        let Some((_, slot)) = loaded else { return self.faults.push((self.pc, Fault::NotAClass(instruction.a()))) };
        let methods = self.methods.get_or_init(|| self.function.methods());
        let name = self.function.constant_of(instruction);
        if !matches!(name, Some(&Constant::String(name)) if methods.contains(&(slot, name))) {
            self.faults.push((self.pc, Fault::NoSuchMethod));
        }
    }

    /// Checks an instruction that runs while a list is open, when the collector and metamethods take all from its end
    /// up for unused. Returns the register from which values are lost after it, if it overwrites the list.
    fn meet_list(&mut self, instruction: Instruction) -> Option<usize> {
        match self.list {
            List::Closed | List::Excused => {}
            List::Mixed { pc: maker } => self.misuse(Misuse::OpenOnSomePaths, maker),
            List::Open { first, pc: maker } => match self.role_in_list(instruction) {
                Role::Takes => {}
                Role::Closes => self.misuse(Misuse::NotTaken, maker),
                _ if instruction.stack_needed(self.function.chunk.version) <= first.into() => {}
                Role::Loads => {
                    self.faults.push((self.pc, Fault::List(Misuse::Overwritten(first), maker)));
                    self.write_all(first.into()..self.stack_size, VALUE);
                    return Some(first.into());
                }
                Role::Other => self.misuse(Misuse::Disturbed(first), maker),
            },
        }
        None
    }

    fn role_in_list(&self, instruction: Instruction) -> Role {
        use Opcode::*;
        let takes_if = |is_open| if is_open { Role::Takes } else { Role::Closes };
        match instruction.op {
            Call | CallFb | Return => takes_if(instruction.b() == 0),
            FastCall | FastPcall => takes_if(self.function.call_of(self.pc, instruction).1.is_some_and(|c| c.b() == 0)),
            SetList if instruction.c() == 0 => Role::Takes,
            GetVarargs if instruction.b() == 0 => Role::Closes,
            FastCall1 | FastCall2 | FastCall2K | FastCall3 => Role::Closes,
            ForGPrep | ForGLoop | ForGLoopNext | ForGLoopInext => Role::Closes,
            Move | GetUpval | GetImport | GetGlobal | GetTableKs | CloseUpvals => Role::Loads,
            _ => Role::Other,
        }
    }

    /// Reads registers from `first` up. `count` is as stored: one too many, or 0 for all to the end of the open list.
    #[inline(always)]
    fn take(&mut self, first: usize, count: u8) {
        match (count.checked_sub(1), self.list) {
            (Some(count), _) => self.read_all(first..first + usize::from(count)),
            (None, List::Open { first: list, .. }) if first <= list.into() => self.read_all(first..list.into()),
            (None, List::Open { first: list, pc }) => self.misuse(Misuse::TakenFromAbove(list), pc),
            (None, List::Closed) => {
                self.faults.push((self.pc, Fault::NoList));
                self.list = List::Excused;
            }
            (None, List::Mixed { .. } | List::Excused) => {}
        }
    }

    /// Writes registers from `first` up. `count` is as stored: one too many, or 0 to open a list.
    #[inline]
    fn give(&mut self, first: usize, count: u8) {
        match count.checked_sub(1) {
            Some(count) => self.write_all(first..first + usize::from(count), VALUE),
            None => self.list = List::Open { first: first as u8, pc: self.pc as u32 },
        }
    }

    /// Lets other code have the registers from `first` up for its frame.
    fn lend_from(&mut self, first: usize) {
        self.check_lending(first);
        self.lose_from(first);
    }

    #[inline]
    fn check_lending(&mut self, first: usize) {
        if let Some(shared) = self.first_without(first, CLOSED)
            && self.keep_private(first)
        {
            self.fault(Need::ClosedAtCall, shared);
        }
    }

    /// Returns whether no closure can assign to the registers from `first` up.
    fn keep_private(&mut self, first: usize) -> bool {
        let Some(register) = self.first_without(first, PRIVATE) else { return true };
        self.fault(Need::PrivateAtCall, register);
        self.close_from(first);
        false
    }

    fn close_from(&mut self, first: usize) {
        self.groups_from(first).as_flattened_mut().iter_mut().for_each(|facts| *facts |= UNSHARED);
    }

    #[inline]
    fn lose_from(&mut self, first: usize) {
        self.groups_from(first).iter_mut().for_each(|group| *group = group.map(|facts| facts & UNSHARED));
    }

    /// The first register from `first` up that lacks `fact`, which is one of [`UNSHARED`].
    #[inline]
    fn first_without(&self, first: usize, fact: Facts) -> Option<usize> {
        let end = if self.shares_registers { self.stack_size } else { 0 };
        (first..end).find(|&register| self.registers[register] & fact == 0)
    }

    /// The registers from `first` to the end of the frame, and as many more as fill the last group.
    #[inline]
    fn groups_from(&mut self, first: usize) -> &mut [Group] {
        &mut self.registers[first..].as_chunks_mut().0[..self.stack_size.saturating_sub(first).div_ceil(GROUP)]
    }

    /// Reads a register whose value may end up anywhere.
    #[inline]
    fn read(&mut self, register: usize) -> Facts {
        self.look_into(register);
        self.registers[register] &= !UNSEEN;
        self.registers[register]
    }

    #[inline]
    fn read_all(&mut self, registers: Range<usize>) {
        registers.for_each(|register| _ = self.read(register));
    }

    /// Reads a register to index it. An unseen table has no metatable, so it stays unseen.
    #[inline]
    fn look_into(&mut self, register: usize) {
        if self.registers[register] & WRITTEN == 0 {
            self.fault(Need::Value, register);
            self.registers[register] |= WRITTEN;
        }
    }

    #[inline]
    fn write(&mut self, register: usize, value: Facts) {
        let sharing = self.registers[register] & UNSHARED;
        let lasting = match sharing {
            UNSHARED => value,
            PRIVATE => value & !UNSEEN,
            _ => value & VALUE,
        };
        self.registers[register] = lasting | sharing;
    }

    #[inline]
    fn write_all(&mut self, registers: Range<usize>, value: Facts) {
        registers.for_each(|register| self.write(register, value));
    }

    #[cold]
    fn fault(&mut self, need: Need, register: usize) {
        self.faults.push((self.pc, Fault::Register(need, register as u8)));
    }

    #[cold]
    fn misuse(&mut self, misuse: Misuse, maker: u32) {
        self.faults.push((self.pc, Fault::List(misuse, maker)));
        self.registers[..self.stack_size].iter_mut().for_each(|facts| *facts |= WRITTEN);
        self.list = List::Excused;
    }
}

/// What an instruction does when it runs while a list is open.
enum Role {
    /// It is made for that.
    Takes,
    /// It moves the top of the stack, or leaves, without taking the list.
    Closes,
    /// It is one that compilers use there, mostly to load the function that the list is for.
    Loads,
    Other,
}
