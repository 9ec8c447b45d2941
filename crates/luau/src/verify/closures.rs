//! Closures and their captures, and which upvalues are assigned, across functions.

use super::finding::{Place, Report, count};
use super::function::Function;
use super::rules::Rule;
use crate::code::Instruction;
use crate::constant::Constant;
use crate::instructions::Opcode;
use crate::operands::{ConstantKind, Operand, OperandKind};

/// Whether [`Effects::check`] must see the instruction.
#[inline(always)]
pub(super) fn concerns(function: Function<'_>, instruction: Instruction) -> bool {
    let takes_any = |operand: &Operand| operand.kind == OperandKind::Constant(ConstantKind::Any);
    let is_object = |constant: &Constant| constant.is(ConstantKind::Table) || constant.is(ConstantKind::Closure);
    matches!(instruction.op, Opcode::NewClosure | Opcode::DupClosure | Opcode::Capture | Opcode::SetUpval)
        || instruction.op.constant_operand().is_some_and(takes_any)
            && function.constant_of(instruction).is_some_and(is_object)
}

/// What each function checked so far can change behind the back of other code. A function comes after those that it
/// makes closures of, so one pass finds it all.
#[derive(Default)]
pub(super) struct Effects(Vec<Effect>);

#[derive(Default)]
struct Effect {
    /// The upvalues that it or a closure inside it assigns, each with a `SETUPVAL` that does so.
    assigned: Vec<(u8, Place)>,
    exposes_template: bool,
}

impl Effects {
    /// A `SETUPVAL` that assigns this upvalue of this function.
    pub(super) fn assignment(&self, function: u32, upvalue: usize) -> Option<Place> {
        self.of(function).iter().find(|&&(assigned, _)| usize::from(assigned) == upvalue).map(|&(_, place)| place)
    }

    /// Whether this function uses a template as a plain value. Its copies may then have a metatable.
    pub(super) fn exposes_template(&self, function: usize) -> bool {
        self.0[function].exposes_template
    }

    fn of(&self, function: u32) -> &[(u8, Place)] {
        self.0.get(function as usize).map_or(&[], |effect| &effect.assigned)
    }

    /// Checks the next function of the chunk, given those of its instructions that [`concerns`] picks. Returns whether
    /// each of its closures has just the captures that it needs.
    pub(super) fn check(
        &mut self,
        function: Function<'_>,
        picked: &[(usize, Instruction)],
        report: &mut Report<'_>,
    ) -> bool {
        let mut checker = Checker { function, report, known: self, effect: Effect::default(), has_sound_shape: true };
        checker.templates();
        checker.code(picked);
        let Checker { effect, has_sound_shape, .. } = checker;
        self.0.push(effect);
        has_sound_shape
    }
}

struct Checker<'a, 'r> {
    function: Function<'a>,
    report: &'a mut Report<'r>,
    known: &'a Effects,
    effect: Effect,
    has_sound_shape: bool,
}

impl Checker<'_, '_> {
    fn templates(&mut self) {
        let proto = self.function.proto;
        for constant in &proto.constants {
            if let Constant::Table(_) | Constant::TableWithValues(_) = constant {
                constant.for_each_part(|part| self.bare_use(proto.constant(part.into()), self.function.place()));
            }
        }
    }

    fn code(&mut self, mut picked: &[(usize, Instruction)]) {
        let function = self.function;
        while let Some(&(pc, instruction)) = picked.split_off_first() {
            match instruction.op {
                Opcode::NewClosure | Opcode::DupClosure => {
                    let follows = |&(&(at, next), expected): &(&(usize, Instruction), usize)| {
                        at == expected && next.op == Opcode::Capture
                    };
                    let (captures, rest) = picked.split_at(picked.iter().zip(pc + 1..).take_while(follows).count());
                    self.closure(pc, instruction, captures);
                    picked = rest;
                }
                Opcode::Capture => {
                    self.has_sound_shape = false;
                    self.report.add(Rule::CaptureCount, function.at(pc), format_args!("CAPTURE follows no closure"));
                }
                Opcode::SetUpval => self.assign(instruction.b(), function.at(pc)),
                _ => self.bare_use(function.constant_of(instruction), function.at(pc)),
            }
        }
    }

    fn assign(&mut self, upvalue: u8, place: Place) {
        if self.effect.assigned.iter().all(|&(known, _)| known != upvalue) {
            self.effect.assigned.push((upvalue, place));
        }
    }

    /// Notes a constant that is used as a plain value. A function used so has captured nothing.
    fn bare_use(&mut self, constant: Option<&Constant>, place: Place) {
        self.effect.exposes_template |= constant.is_some_and(|constant| constant.is(ConstantKind::Table));
        if let Some(&Constant::Closure(child)) = constant
            && let Some(&(_, assignment)) = self.known.of(child).first()
        {
            self.report
                .add(Rule::UpvalueByValue, assignment, format_args!("SETUPVAL assigns an upvalue that is not captured"))
                .related(place, "the function is used here as a constant, with no captures");
        }
    }

    fn closure(&mut self, pc: usize, instruction: Instruction, captures: &[(usize, Instruction)]) {
        let (function, name, given) = (self.function, instruction.op.name(), captures.len());
        let child = function.proto.closure_made_by(instruction);
        if child.is_none() && instruction.op == Opcode::NewClosure {
            let (slot, children) = (instruction.d(), count(function.proto.children.len(), "child function"));
            let message = format_args!("NEWCLOSURE uses child {slot}, but the function has {children}");
            self.report.add(Rule::MissingFunction, function.at(pc), message);
        }
        let Some((child, proto)) = child.and_then(|child| Some((child, function.chunk.protos.get(child as usize)?)))
        else {
            self.has_sound_shape = false;
            return;
        };
        if given != usize::from(proto.upvalues) {
            self.has_sound_shape = false;
            let child = function.chunk.describe_function(child as usize);
            let (given, upvalues) = (count(given, "CAPTURE"), count(proto.upvalues, "upvalue"));
            let message = format_args!("{name} is followed by {given}, but {child} has {upvalues}");
            self.report.add(Rule::CaptureCount, function.at(pc), message);
        }
        for (upvalue, &(at, capture)) in captures.iter().take(proto.upvalues.into()).enumerate() {
            self.capture(at, capture, instruction.op, self.known.assignment(child, upvalue));
        }
    }

    fn capture(&mut self, pc: usize, capture: Instruction, maker: Opcode, assignment: Option<Place>) {
        let (place, source) = (self.function.at(pc), capture.b());
        match (capture.a(), assignment) {
            (Instruction::CAPTURE_VALUE, Some(assignment)) => {
                let message = format_args!("SETUPVAL assigns an upvalue that is captured by value");
                self.report
                    .add(Rule::UpvalueByValue, assignment, message)
                    .related(place, format_args!("R{source} is captured by value here"));
            }
            (Instruction::CAPTURE_REFERENCE, _) if maker == Opcode::DupClosure => {
                self.report.add(Rule::CaptureKind, place, format_args!("DUPCLOSURE cannot capture by reference"));
            }
            (Instruction::CAPTURE_UPVALUE, Some(assignment)) => self.assign(source, assignment),
            (kind, _) if kind > Instruction::CAPTURE_UPVALUE => {
                self.report.add(Rule::CaptureKind, place, format_args!("{kind} is not a kind of capture"));
            }
            _ => {}
        }
    }
}
