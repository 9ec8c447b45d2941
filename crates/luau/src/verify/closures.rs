//! Closures and their captures, and which upvalues are assigned, across functions.

use super::finding::{Place, Report, count};
use super::function::Function;
use super::rules::Rule;
use crate::code::Instruction;
use crate::constant::Constant;
use crate::instructions::Opcode;
use crate::operands::ConstantKind;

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

    /// Checks the next function of the chunk. Returns whether each of its closures has just the captures that it needs.
    pub(super) fn check(&mut self, function: Function<'_>, report: &mut Report<'_>) -> bool {
        let mut checker = Checker { function, report, known: self, effect: Effect::default(), has_sound_shape: true };
        checker.templates();
        checker.code();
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

    fn code(&mut self) {
        let (function, mut next) = (self.function, 0);
        while next < function.proto.code.len() {
            let (pc, instruction) = (next, function.decode(next));
            next += instruction.map_or(1, |instruction| instruction.op.words());
            let Some(instruction) = instruction else { continue };
            match instruction.op {
                Opcode::NewClosure | Opcode::DupClosure => next += self.closure(pc, instruction),
                Opcode::Capture => {
                    self.has_sound_shape = false;
                    self.report.add(Rule::CaptureCount, function.at(pc), format_args!("CAPTURE follows no closure"));
                }
                Opcode::SetUpval => self.assign(instruction.b(), function.at(pc)),
                Opcode::LoadK | Opcode::LoadKx | Opcode::AndK | Opcode::OrK | Opcode::FastCall2K => {
                    self.bare_use(function.constant_of(instruction), function.at(pc));
                }
                _ => {}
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

    /// Returns how many captures follow.
    fn closure(&mut self, pc: usize, instruction: Instruction) -> usize {
        let (function, name) = (self.function, instruction.op.name());
        let captures =
            (pc + 1..).map_while(|at| Some((at, function.decode(at).filter(|it| it.op == Opcode::Capture)?)));
        let given = captures.clone().count();
        let child = function.proto.closure_made_by(instruction);
        if child.is_none() && instruction.op == Opcode::NewClosure {
            let (slot, children) = (instruction.d(), count(function.proto.children.len(), "child function"));
            let message = format_args!("NEWCLOSURE uses child {slot}, but the function has {children}");
            self.report.add(Rule::MissingFunction, function.at(pc), message);
        }
        let Some((child, proto)) = child.and_then(|child| Some((child, function.chunk.protos.get(child as usize)?)))
        else {
            self.has_sound_shape = false;
            return given;
        };
        if given != usize::from(proto.upvalues) {
            self.has_sound_shape = false;
            let child = function.chunk.describe_function(child as usize);
            let (given, upvalues) = (count(given, "CAPTURE"), count(proto.upvalues, "upvalue"));
            let message = format_args!("{name} is followed by {given}, but {child} has {upvalues}");
            self.report.add(Rule::CaptureCount, function.at(pc), message);
        }
        for (upvalue, (at, capture)) in captures.take(proto.upvalues.into()).enumerate() {
            self.capture(at, capture, instruction.op, self.known.assignment(child, upvalue));
        }
        given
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
