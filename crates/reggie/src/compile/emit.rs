//! Writing one function's instructions: labels, registers, and moving values between them.
//!
//! Local registers are packed and used as a stack: variables first, then temporaries. Accumulators and argument
//! registers hold a value only for a few instructions, never across a label. That is the form that the loader fuses.

use super::infer::{Types, integer};
use super::syntax::{Chunk, ExpressionId, ExpressionKind as Kind, VariableId};
use crate::instructions::{Opcode, OperandKind, Type};
use crate::model::{Function, Instruction, Operand, Register, Signature};

#[derive(Clone, Copy)]
pub(super) struct Label(usize);

/// Where a value is.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Accumulator(Type),
    Register(Type, Register),
    /// A constant or a local variable, which has not been loaded.
    Deferred(ExpressionId),
}

pub(super) struct Emitter<'a> {
    pub(super) chunk: &'a Chunk,
    pub(super) types: &'a Types,
    /// The register number of each variable whose declaration has been reached.
    pub(super) homes: &'a mut [u16],
    /// For each function, the index of its signature.
    pub(super) signatures: &'a [Option<u32>],
    pub(super) signature: Option<&'a Signature>,
    pub(super) function: Function,
    /// The line for the next instructions.
    pub(super) line: u32,
    /// The first local register that is not in use.
    pub(super) free: u16,
    /// Indices in the function's `variables` of those in scope.
    pub(super) in_scope: Vec<usize>,
    /// Where `break` goes, innermost loop last.
    pub(super) exits: Vec<Label>,
    /// The number of each label that has been placed.
    pub(super) labels: Vec<u32>,
    pub(super) placed_labels: u32,
}

impl Emitter<'_> {
    pub(super) fn instruction(&mut self, opcode: Opcode, ty: Type, register: Option<Register>, operand: Operand) {
        self.function.code.push(Instruction { opcode, ty, register, operand, line: self.line });
    }

    pub(super) fn emit(&mut self, opcode: Opcode) {
        self.emit_typed(opcode, Type::D);
    }

    pub(super) fn emit_typed(&mut self, opcode: Opcode, ty: Type) {
        self.instruction(opcode, ty, None, Operand::None);
    }

    pub(super) fn emit_on(&mut self, opcode: Opcode, ty: Type, register: Register) {
        self.instruction(opcode, ty, Some(register), Operand::None);
    }

    pub(super) fn emit_with(&mut self, opcode: Opcode, operand: Operand) {
        self.instruction(opcode, Type::D, None, operand);
    }

    pub(super) fn emit_index(&mut self, opcode: Opcode, index: impl Into<u32>) {
        self.emit_with(opcode, Operand::Index(index.into()));
    }

    /// Emits an instruction that takes a count from AI.
    pub(super) fn emit_counted(&mut self, opcode: Opcode, count: usize) {
        self.emit_with(Opcode::ConstInteger, Operand::Integer(count as i32));
        self.emit(opcode);
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    pub(super) fn place_label(&mut self, label: Label) {
        self.labels[label.0] = self.placed_labels;
        self.placed_labels += 1;
        self.emit(Opcode::Label);
    }

    pub(super) fn jump(&mut self, opcode: Opcode, label: Label) {
        self.emit_index(opcode, label.0 as u32);
    }

    pub(super) fn loop_jump(&mut self, opcode: Opcode, ty: Type, state: u16, label: Label) {
        self.instruction(opcode, ty, Some(Register::Local(state)), Operand::Index(label.0 as u32));
    }

    /// The function, with its labels numbered in their order.
    pub(super) fn finish(mut self) -> Function {
        for instruction in &mut self.function.code {
            if instruction.opcode.row().operand == OperandKind::Label {
                instruction.operand = Operand::Index(self.labels[instruction.index()]);
            }
        }
        self.function.code.shrink_to_fit();
        self.function
    }

    /// Takes the next local register. Running out is noticed when the function is complete.
    pub(super) fn reserve(&mut self) -> u16 {
        let number = self.free;
        self.free = number.saturating_add(1);
        number
    }

    /// The type of the register that holds a variable: that of a captured one holds its cell.
    pub(super) fn home_type(&self, variable: VariableId) -> Type {
        if self.chunk.variables[variable].captured { Type::D } else { self.types.variables[variable] }
    }

    pub(super) fn convert(&mut self, from: Type, to: Type) {
        match (from, to) {
            _ if from == to => {}
            (Type::I, Type::F) => self.emit(Opcode::IntegerToFloat),
            (_, Type::D) => self.emit_typed(Opcode::Wrap, from),
            // Inference has proved that this succeeds.
            _ => self.emit_typed(Opcode::Cast, to),
        }
    }

    /// Brings a value into the accumulator of type `ty`.
    pub(super) fn load(&mut self, place: Place, ty: Type) {
        let loaded = match self.resolve(place) {
            Place::Accumulator(loaded) => loaded,
            Place::Register(loaded, register) => {
                self.emit_on(Opcode::Load, loaded, register);
                loaded
            }
            Place::Deferred(expression) => self.load_deferred(expression, ty),
        };
        self.convert(loaded, ty);
    }

    fn load_deferred(&mut self, expression: ExpressionId, wanted: Type) -> Type {
        let (opcode, operand, ty) = match *self.chunk.kind(expression) {
            Kind::Local(variable) => {
                self.emit_on(Opcode::LoadCell, Type::D, Register::Local(self.homes[variable]));
                return Type::D;
            }
            Kind::Boolean(boolean) => (Opcode::ConstBoolean, Operand::Boolean(boolean), Type::D),
            Kind::String(string) => (Opcode::ConstString, Operand::Index(string), Type::S),
            Kind::Number(number) => match integer(number) {
                Some(integer) if wanted != Type::F => (Opcode::ConstInteger, Operand::Integer(integer), Type::I),
                _ => (Opcode::ConstFloat, Operand::Float(number), Type::F),
            },
            _ => (Opcode::ConstNil, Operand::None, Type::D),
        };
        self.emit_with(opcode, operand);
        ty
    }

    /// Sees a variable that is not captured as its register.
    fn resolve(&self, place: Place) -> Place {
        if let Place::Deferred(expression) = place
            && let Kind::Local(variable) = *self.chunk.kind(expression)
            && !self.chunk.variables[variable].captured
        {
            return Place::Register(self.types.variables[variable], Register::Local(self.homes[variable]));
        }
        place
    }

    pub(super) fn store(&mut self, place: Place, ty: Type, register: Register) -> Place {
        self.load(place, ty);
        self.emit_on(Opcode::Store, ty, register);
        Place::Register(ty, register)
    }

    /// Copies a value to a new temporary.
    pub(super) fn push(&mut self, place: Place, ty: Type) -> Place {
        let number = self.reserve();
        self.store(place, ty, Register::Local(number))
    }

    /// Makes a value outlast the evaluation of other expressions.
    pub(super) fn hold(&mut self, place: Place) -> Place {
        if let Place::Accumulator(ty) = place { self.push(place, ty) } else { place }
    }

    /// Brings one value into an accumulator and others into registers, which it returns, each as the type given. At most
    /// one of them is in an accumulator to begin with.
    pub(super) fn arrange<const N: usize>(
        &mut self,
        (mut main, ty): (Place, Type),
        others: [(Place, Type); N],
    ) -> [Register; N] {
        let mut registers = others.map(|(place, ty)| match self.resolve(place) {
            Place::Register(held, register) if held == ty => Some(register),
            _ => None,
        });
        if let Place::Accumulator(held) = main
            && registers.contains(&None)
        {
            main = self.store(main, held, Register::Argument(N as u16));
        }
        for in_accumulator in [true, false] {
            for (number, (place, ty)) in others.into_iter().enumerate() {
                if registers[number].is_none() && matches!(place, Place::Accumulator(_)) == in_accumulator {
                    let register = Register::Argument(number as u16);
                    self.store(place, ty, register);
                    registers[number] = Some(register);
                }
            }
        }
        self.load(main, ty);
        registers.map(|register| register.expect("every value has been given a register"))
    }
}
