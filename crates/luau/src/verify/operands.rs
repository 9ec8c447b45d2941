//! Each instruction by itself and beside its neighbours. Dead code counts too, since the loader reads it.

use std::fmt;

use super::closures;
use super::fallback::disagreement;
use super::finding::{Added, Report, count};
use super::function::Function;
use super::rules::Rule;
use crate::code::Instruction;
use crate::constant::Constant;
use crate::flow::{Cutter, EdgeKind, Exit};
use crate::instructions::Opcode;
use crate::model::FeedbackSlot;
use crate::operands::{ConstantKind, OperandKind};
use crate::version::Version;

/// The logarithm of the most items, and of the most keys, that a table can have.
const TABLE_BITS: u8 = 26;
/// Up to here, an index plus the length of any list fits the VM's `int`.
const MAX_LIST_INDEX: u32 = 1 << 30;
/// The fast `select`, which reads the caller's own extra arguments.
const SELECT: u8 = 57;
/// The `bit32.extract` that trusts its second argument to be a number.
const EXTRACT_CONSTANT: u8 = 59;

/// What the walk over a function's code notes for the later steps, so that they need no walk of their own. One serves
/// all functions, to keep its memory.
#[derive(Default)]
pub(super) struct Landmarks {
    pub(super) cutter: Cutter,
    /// The instructions that [concern](closures::concerns) closures, and their positions.
    pub(super) for_closures: Vec<(usize, Instruction)>,
}

/// Returns whether the code can be followed: it decodes, jumps to instructions, and stays in its frame.
pub(super) fn check(function: Function<'_>, landmarks: &mut Landmarks, report: &mut Report<'_>) -> bool {
    let (code, version) = (function.proto.code.as_slice(), function.chunk.version);
    landmarks.cutter.begin(code.len());
    landmarks.for_closures.clear();
    let mut checker = Checker { function, report, pc: 0, has_sound_shape: true, stale_feedback: Vec::new() };
    checker.header();
    while let Some(&word) = code.get(checker.pc) {
        let Some(op) = Opcode::from_number(word as u8, version) else {
            checker.pass_undecodable(landmarks);
            continue;
        };
        op.specialize(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |op| match if op.words() == 2 { code.get(checker.pc + 1) } else { Some(&0) } {
                Some(&aux) => checker.pass(Instruction { op, word, aux }, landmarks),
                None => checker.pass_undecodable(landmarks),
            },
        );
    }
    checker.stale_feedback(landmarks.cutter.exits());
    checker.jumps(&landmarks.cutter);
    checker.has_sound_shape
}

struct Checker<'a, 'r> {
    function: Function<'a>,
    report: &'a mut Report<'r>,
    pc: usize,
    has_sound_shape: bool,
    /// Each call whose feedback slot records another position: its own position, its slot, and that other one.
    stale_feedback: Vec<(usize, u32, u32)>,
}

impl Checker<'_, '_> {
    fn add(&mut self, rule: Rule, message: fmt::Arguments<'_>) -> Added<'_> {
        self.report.add(rule, self.function.at(self.pc), message)
    }

    /// Adds an error after which following the code would make no sense.
    fn add_fatal(&mut self, rule: Rule, message: fmt::Arguments<'_>) -> Added<'_> {
        self.has_sound_shape = false;
        self.add(rule, message)
    }

    fn header(&mut self) {
        let (proto, place) = (self.function.proto, self.function.place());
        if proto.parameters > proto.stack_size {
            let (parameters, registers) = (count(proto.parameters, "parameter"), count(proto.stack_size, "register"));
            self.report.add(Rule::OutsideFrame, place, format_args!("the function has {parameters}, but {registers}"));
            self.has_sound_shape = false;
        }
        if proto.code.is_empty() {
            self.report.add(Rule::MissingReturn, place, format_args!("the function has no code"));
            self.has_sound_shape = false;
        } else if proto.vararg && self.function.decode(0).is_none_or(|first| first.op != Opcode::PrepVarargs) {
            self.add(Rule::Varargs, format_args!("the function takes `...`, but does not start with PREPVARARGS"));
        }
    }

    /// Checks the instruction at `pc`, and moves on past it.
    #[inline(always)]
    fn pass(&mut self, instruction: Instruction, landmarks: &mut Landmarks) {
        self.frame(instruction);
        self.constant(instruction);
        self.special(instruction);
        landmarks.cutter.note(self.pc, Some(instruction));
        if closures::concerns(self.function, instruction) {
            landmarks.for_closures.push((self.pc, instruction));
        }
        self.pc += instruction.op.words();
    }

    #[cold]
    fn pass_undecodable(&mut self, landmarks: &mut Landmarks) {
        let (number, version) = (self.function.proto.code[self.pc] as u8, self.function.chunk.version);
        match Opcode::from_number(number, version) {
            Some(op) => self
                .add_fatal(Rule::InvalidOpcode, format_args!("the code ends before the AUX word of {}", op.name()))
                .help("this instruction takes two words"),
            None => self.add_fatal(Rule::InvalidOpcode, format_args!("version {version} has no opcode {number}")),
        };
        landmarks.cutter.note(self.pc, None);
        self.pc += 1;
    }

    #[inline(always)]
    fn frame(&mut self, instruction: Instruction) {
        let proto = self.function.proto;
        let needed = instruction.stack_needed(self.function.chunk.version);
        if needed > proto.stack_size.into() {
            self.outside_frame(instruction.op, needed - 1);
        }
        if let Some(upvalue) = instruction.upvalue().filter(|&upvalue| upvalue >= proto.upvalues) {
            self.missing_upvalue(instruction.op, upvalue);
        }
    }

    #[cold]
    fn outside_frame(&mut self, op: Opcode, register: u64) {
        let (name, registers) = (op.name(), count(self.function.proto.stack_size, "register"));
        self.add_fatal(Rule::OutsideFrame, format_args!("{name} uses R{register}, but the function has {registers}"));
    }

    #[cold]
    fn missing_upvalue(&mut self, op: Opcode, upvalue: u8) {
        let (name, upvalues) = (op.name(), count(self.function.proto.upvalues, "upvalue"));
        self.add(Rule::MissingUpvalue, format_args!("{name} uses U{upvalue}, but the function has {upvalues}"));
    }

    #[inline(always)]
    fn constant(&mut self, instruction: Instruction) {
        let Some(operand) = instruction.op.constant_operand() else { return };
        let OperandKind::Constant(kind) = operand.kind else { return };
        let slot = instruction.get(operand.field);
        match self.function.proto.constant(slot) {
            Some(Constant::Import(import)) if instruction.op == Opcode::GetImport && import.0 != instruction.aux => {
                let (aux, word) = (instruction.aux, import.0);
                self.add(
                    Rule::ImportMismatch,
                    format_args!("the AUX word is {aux:#010x}, but K{slot} is {word:#010x}"),
                );
            }
            Some(constant) if constant.is(kind) => {}
            _ => self.unfit_constant(instruction.op, slot, kind),
        }
    }

    #[cold]
    fn unfit_constant(&mut self, op: Opcode, slot: i64, kind: ConstantKind) {
        let (proto, name) = (self.function.proto, op.name());
        if let Some(constant) = proto.constant(slot) {
            let (needed, found) = (kind.describe(), constant.describe());
            self.add(Rule::ConstantKind, format_args!("{name} needs {needed}, but K{slot} is {found}"));
        } else {
            let constants = count(proto.constants.len(), "constant");
            self.add(Rule::MissingConstant, format_args!("{name} uses K{slot}, but the function has {constants}"));
        }
    }

    /// The rules that only one kind of instruction has.
    #[inline(always)]
    fn special(&mut self, instruction: Instruction) {
        let (proto, aux) = (self.function.proto, instruction.aux);
        let (b, c) = (instruction.b(), instruction.c());
        match instruction.op {
            Opcode::Break => {
                self.add(Rule::InvalidOpcode, format_args!("BREAK cannot stand in a chunk"))
                    .help("only a debugger can place one, as the VM must know which instruction it replaces");
            }
            Opcode::Nop | Opcode::NewClassMember => self.unused_bits(instruction),
            Opcode::LoadB if b > 1 => _ = self.add(Rule::BadBoolean, format_args!("LOADB loads the value {b}")),
            Opcode::Concat if b >= c => {
                self.add_fatal(Rule::ConcatRange, format_args!("CONCAT from R{b} to R{c} has fewer than two parts"));
            }
            Opcode::NewTable if b > TABLE_BITS + 1 || aux > 1 << TABLE_BITS => {
                self.add(Rule::TableSize, format_args!("NEWTABLE asks for more than 2^{TABLE_BITS} entries"));
            }
            Opcode::SetList if !(1..=MAX_LIST_INDEX).contains(&aux) => {
                self.add(Rule::ListIndex, format_args!("SETLIST starts at index {aux}, which is outside any table"));
            }
            Opcode::CallFb => self.feedback(aux),
            Opcode::ForGLoop => self.generic_loop(instruction),
            Opcode::NameCall | Opcode::NameCallUdata => self.name_call(instruction),
            Opcode::PrepVarargs => self.prepare_varargs(instruction),
            Opcode::GetVarargs if !proto.vararg => self.not_vararg("GETVARARGS"),
            Opcode::Coverage => {
                // The host's report of coverage is an array indexed by line.
                if let Some(line @ ..0) = proto.lines.as_ref().and_then(|lines| lines.get(self.pc)) {
                    self.add(Rule::DebugInfo, format_args!("COVERAGE counts hits for line {line}"));
                }
            }
            _ => {}
        }
    }

    fn unused_bits(&mut self, instruction: Instruction) {
        if instruction.bits() & !instruction.op.used_bits() != 0 {
            let name = instruction.op.name();
            self.add(Rule::ReservedBits, format_args!("{name} has bits set that belong to no operand"));
        }
    }

    fn generic_loop(&mut self, instruction: Instruction) {
        self.unused_bits(instruction);
        if instruction.aux as u8 == 0 {
            self.add(Rule::LoopVariables, format_args!("FORGLOOP has no variables"));
        }
    }

    fn name_call(&mut self, instruction: Instruction) {
        let (name, base) = (instruction.op.name(), instruction.a());
        let next = self.function.decode(self.pc + instruction.op.words());
        if !next.is_some_and(|next| matches!(next.op, Opcode::Call | Opcode::CallFb) && next.a() == base) {
            self.add(Rule::NamecallWithoutCall, format_args!("{name} is not directly followed by a CALL of R{base}"));
        }
    }

    fn prepare_varargs(&mut self, instruction: Instruction) {
        let proto = self.function.proto;
        if !proto.vararg {
            self.not_vararg("PREPVARARGS");
        } else if self.pc > 0 {
            self.add(Rule::Varargs, format_args!("PREPVARARGS is not the first instruction"));
        } else if instruction.a() != proto.parameters {
            let (fixed, parameters) = (count(instruction.a(), "argument"), count(proto.parameters, "parameter"));
            self.add(Rule::Varargs, format_args!("PREPVARARGS keeps {fixed}, but the function has {parameters}"))
                .help(format_args!("write `PREPVARARGS {};`", proto.parameters));
        }
    }

    fn not_vararg(&mut self, what: &str) {
        self.add(Rule::Varargs, format_args!("{what} stands in a function that does not take `...`"))
            .help("add `...` to the function's parameters");
    }

    fn feedback(&mut self, slot: u32) {
        let slots = &self.function.proto.feedback;
        match slots.get(slot as usize) {
            Some(&FeedbackSlot::CallTarget(pc)) if pc as usize != self.pc => {
                self.stale_feedback.push((self.pc, slot, pc));
            }
            None if slot != FeedbackSlot::SEALED => {
                let slots = count(slots.len(), "feedback slot");
                let message = format_args!("CALLFB uses slot {slot}, but the function has {slots}");
                self.add(Rule::MissingFeedbackSlot, message);
            }
            _ => {}
        }
    }

    fn stale_feedback(&mut self, exits: &[Exit]) {
        // Luau's compiler does not move the recorded positions when it widens jumps.
        if self.stale_feedback.is_empty() || exits.iter().any(|exit| exit.instruction.op == Opcode::JumpX) {
            return;
        }
        for &(pc, slot, recorded) in &self.stale_feedback {
            let message = format_args!("feedback slot {slot} is for word {recorded}, not word {pc}");
            self.report.add(Rule::StaleFeedback, self.function.at(pc), message);
        }
    }

    fn jumps(&mut self, cutter: &Cutter) {
        for &Exit { pc, instruction, jump } in cutter.exits() {
            let Some((kind, target)) = jump else { continue };
            self.pc = pc;
            if kind != EdgeKind::FastCall || self.fast_call(instruction, cutter.starts()) {
                self.jump(instruction.op, target, cutter.starts());
            }
        }
    }

    /// Returns whether it leads to a `CALL`.
    fn fast_call(&mut self, instruction: Instruction, starts: &[bool]) -> bool {
        let name = instruction.op.name();
        match self.function.call_of(self.pc, instruction) {
            (at, Some(call)) if call.op == Opcode::Call && starts[at] => {
                self.builtin(instruction, call);
                if let Some((load, what)) = disagreement(self.function, self.pc, instruction) {
                    let place = self.function.at(load);
                    self.add(Rule::FastcallMismatch, format_args!("{name} and its fallback differ in the {what}"))
                        .related(place, "the fallback loads this");
                }
                return true;
            }
            (at, Some(other)) if starts[at] => {
                let (found, place) = (other.op.name(), self.function.at(at));
                self.add_fatal(Rule::FastcallTarget, format_args!("{name} leads to {found}, not to a CALL"))
                    .related(place, "it leads here");
            }
            (at, _) => {
                self.add_fatal(Rule::FastcallTarget, format_args!("{name} leads to word {at}, which is not a CALL"));
            }
        }
        false
    }

    fn builtin(&mut self, instruction: Instruction, call: Instruction) {
        let (op, id, version) = (instruction.op, instruction.a(), self.function.chunk.version);
        let may_have_one_argument = op == Opcode::FastCall1 || op == Opcode::FastCall && matches!(call.b(), 0 | 2);
        let has_number =
            || self.function.constant_of(instruction).is_some_and(|second| second.is(ConstantKind::Number));
        if op == Opcode::FastPcall {
            if id > 1 {
                self.add(Rule::BadBuiltin, format_args!("FASTPCALL has {id}, not 0 for `pcall` or 1 for `xpcall`"));
            }
        } else if !safe_builtins(version).contains(&id) {
            self.add(Rule::BadBuiltin, format_args!("VMs for version {version} have no entry for builtin {id}"));
        } else if id == SELECT && may_have_one_argument && !self.function.proto.vararg {
            self.not_vararg("a fast `select`");
        } else if id == EXTRACT_CONSTANT && !has_number() {
            self.add(Rule::BadBuiltin, format_args!("builtin {id} needs FASTCALL2K with a number constant"));
        }
    }

    fn jump(&mut self, op: Opcode, target: i64, starts: &[bool]) {
        let (function, name, end) = (self.function, op.name(), starts.len());
        match usize::try_from(target).ok().filter(|&target| target <= end) {
            None => {
                let words = count(end, "word");
                self.add_fatal(
                    Rule::JumpTarget,
                    format_args!("{name} goes to word {target}, but the code has {words}"),
                );
            }
            Some(target) if target == end => {
                self.add_fatal(Rule::JumpTarget, format_args!("{name} goes to the end of the code"))
                    .help("put an instruction there, such as `RETURN R0, 0;`");
            }
            Some(target) if !starts[target] => {
                self.add_fatal(Rule::JumpTarget, format_args!("{name} goes to word {target}, which is an AUX word"))
                    .related(function.at(target - 1), "it is the second word of this instruction");
            }
            Some(target) => {
                let (rule, what, help) = match function.decode(target).map(|landing| landing.op) {
                    Some(Opcode::Capture) => {
                        (Rule::JumpTarget, "a CAPTURE", "a CAPTURE is part of the closure before it")
                    }
                    Some(Opcode::PrepVarargs) => (Rule::Varargs, "PREPVARARGS", "it must run once, so jump past it"),
                    _ => return,
                };
                self.add_fatal(rule, format_args!("{name} goes to {what}"))
                    .help(help)
                    .related(function.at(target), "it goes here");
            }
        }
    }
}

/// The ids that no VM for `version` crashes on. The first ones skip an id that they do not know; later ones have a
/// table with 64 harmless entries after their last builtin.
fn safe_builtins(version: Version) -> std::ops::RangeInclusive<u8> {
    const SPARE: u8 = 64;
    match version.number() {
        1 => 0..=u8::MAX,
        2..=4 => 1..=61 + SPARE,
        5..=8 => 1..=77 + SPARE,
        _ => 1..=130 + SPARE,
    }
}
