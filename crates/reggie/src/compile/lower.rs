//! Lowering functions and statements.

use std::collections::HashMap;

use super::emit::{Emitter, Label, Place};
use super::error::SyntaxError;
use super::infer::{Types, is_number};
use super::syntax::{
    self, Block, Chunk, ExpressionId, ExpressionKind as Kind, LoopBody, Range, Statement, StatementKind, VariableId,
};
use crate::instructions::{Opcode, Type};
use crate::limits::{MAX_INSTRUCTIONS, MAX_REGISTERS};
use crate::model::{Capture, Function, Module, Operand, Register, Upvalue, Variable, typed_registers};

pub(super) fn lower(chunk: Chunk, types: &Types, name: &[u8]) -> Result<Module, SyntaxError> {
    let mut module = Module { source: name.to_vec(), ..Module::default() };
    let mut indices = HashMap::new();
    let signatures = types.signatures.iter().map(|signature| {
        Some(*indices.entry(signature.as_ref()?).or_insert_with_key(|&signature| {
            module.signatures.push(signature.clone());
            module.signatures.len() as u32 - 1
        }))
    });
    let signatures: Vec<_> = signatures.collect();
    let mut homes = vec![0; chunk.variables.len()];
    for (id, source) in chunk.functions.iter().enumerate() {
        let emitter = Emitter {
            chunk: &chunk,
            types,
            homes: &mut homes,
            signatures: &signatures,
            signature: types.signatures[id].as_ref(),
            function: Function { signature: signatures[id], packed: true, ..Function::default() },
            line: 0,
            free: 0,
            in_scope: Vec::new(),
            exits: Vec::new(),
            labels: Vec::new(),
            placed_labels: 0,
        };
        module.functions.push(check_size(emitter.function(source))?);
    }
    Ok(Module { strings: chunk.strings, ..module })
}

fn check_size(function: Function) -> Result<Function, SyntaxError> {
    let too_many = function.code.iter().find(|it| usize::from(it.number()) + it.span() >= MAX_REGISTERS.into());
    match too_many.or(function.code.get(MAX_INSTRUCTIONS)) {
        Some(it) => {
            let problem = "function or expression too complex".into();
            Err(SyntaxError { line: it.line, problem, at_end: false, token_start: None })
        }
        None => Ok(function),
    }
}

/// The left side of an assignment, with its parts evaluated.
enum Target {
    Variable(ExpressionId),
    Member { object: (Place, Type), key: Place },
}

impl Emitter<'_> {
    fn function(mut self, source: &syntax::Function) -> Function {
        (self.function.first_line, self.function.last_line) = (source.first_line, source.last_line);
        (self.function.parameters, self.function.vararg) = (source.parameters.len() as u8, source.vararg);
        let upvalues = source.upvalues.iter().map(|upvalue| Upvalue {
            name: self.name_of(upvalue.variable),
            capture: upvalue.inherited.map_or(Capture::Local(self.homes[upvalue.variable]), Capture::Upvalue),
        });
        self.function.upvalues = upvalues.collect();

        let mut registers = self.signature.map(|signature| typed_registers(&signature.parameters));
        for (index, &parameter) in source.parameters.iter().enumerate() {
            let place = match registers.as_mut().and_then(Iterator::next) {
                Some((ty, number)) => Place::Register(ty, Register::Argument(number)),
                None => self.result(index),
            };
            self.push(place, self.home_type(parameter));
        }
        if source.arg.is_some() {
            self.emit(if source.uses_ellipsis { Opcode::ConstNil } else { Opcode::VarargTable });
            self.push(Place::Accumulator(if source.uses_ellipsis { Type::D } else { Type::T }), Type::D);
        }
        self.declare(&source.parameters.iter().copied().chain(source.arg).collect::<Vec<_>>(), 0);
        self.function.variables.iter_mut().for_each(|variable| variable.start = 0);

        source.body.statements.iter().for_each(|statement| self.statement(statement));
        self.line = source.end_line;
        self.return_values(&[]);
        self.end_scope(0, 0);
        self.finish()
    }

    fn name_of(&self, variable: VariableId) -> Vec<u8> {
        self.chunk.strings[self.chunk.variables[variable].name as usize].clone()
    }

    /// Brings variables into scope, whose first values are in the registers from `first` on.
    fn declare(&mut self, variables: &[VariableId], first: u16) {
        let numbered = || variables.iter().copied().zip(first..=u16::MAX);
        for (variable, number) in numbered() {
            self.homes[variable] = number;
            if self.chunk.variables[variable].captured {
                self.emit_on(Opcode::Load, Type::D, Register::Local(number));
                self.emit_on(Opcode::NewCell, Type::D, Register::Local(number));
            }
        }
        numbered().for_each(|(variable, number)| self.name_register(variable, self.home_type(variable), number));
    }

    fn name_register(&mut self, variable: VariableId, ty: Type, number: u16) {
        let start = self.function.code.len() as u32;
        self.in_scope.push(self.function.variables.len());
        self.function.variables.push(Variable { name: self.name_of(variable), ty, number, start, end: start });
    }

    /// Goes back to that many variables in scope, and that many registers in use.
    fn end_scope(&mut self, variables: usize, free: u16) {
        for index in self.in_scope.drain(variables..) {
            self.function.variables[index].end = self.function.code.len() as u32;
        }
        self.free = free;
    }

    fn scoped(&mut self, lower: impl FnOnce(&mut Self)) {
        let (variables, free) = (self.in_scope.len(), self.free);
        lower(self);
        self.end_scope(variables, free);
    }

    fn block(&mut self, block: &Block) {
        self.scoped(|this| block.statements.iter().for_each(|statement| this.statement(statement)));
    }

    /// Lowers a loop, which may leave by the label that it is given.
    fn breakable(&mut self, lower: impl FnOnce(&mut Self, Label)) {
        let exit = self.new_label();
        self.exits.push(exit);
        self.scoped(|this| lower(this, exit));
        self.exits.pop();
        self.place_label(exit);
    }

    /// The jump at the end of a block. Lua 5.1 redirects jumps that would land on it, so they see no line there.
    fn jump_from(&mut self, block: &Block, label: Label) {
        let follows_label = self.function.code.last().is_some_and(|last| last.opcode == Opcode::Label);
        self.line = if follows_label && !block.statements.is_empty() { 0 } else { block.last_line };
        self.jump(Opcode::Jump, label);
    }

    fn statement(&mut self, statement: &Statement) {
        let line = statement.line;
        match statement.kind {
            StatementKind::Call(call) => self.multiple(call),
            StatementKind::Local { ref variables, ref values } => {
                let first = self.free;
                // In Lua 5.1 a frame starts out nil, so a function's first declarations take no instruction.
                let is_idle = values.iter().all(|&value| matches!(self.chunk.kind(value), Kind::Nil))
                    && self.function.code.last().is_none_or(|last| last.line == 0 && last.opcode != Opcode::Label);
                let types: Vec<_> = variables.iter().map(|&variable| self.home_type(variable)).collect();
                self.adjust(if is_idle { &[] } else { values }, &types, if is_idle { 0 } else { line });
                self.declare(variables, first);
            }
            StatementKind::LocalFunction { variable, function } => self.local_function(variable, function, line),
            StatementKind::Assign { ref targets, ref values } => self.scoped(|this| this.assign(targets, values, line)),
            StatementKind::Do(ref block) => self.block(block),
            StatementKind::If { ref arms, ref otherwise } => self.conditional(arms, otherwise.as_ref()),
            StatementKind::While { condition, ref body } => self.breakable(|this, exit| {
                let start = this.new_label();
                this.place_label(start);
                this.branch(condition, false, exit);
                this.block(body);
                this.jump_from(body, start);
            }),
            StatementKind::Repeat { ref body, condition } => self.breakable(|this, exit| {
                let start = this.new_label();
                this.place_label(start);
                body.statements.iter().for_each(|statement| this.statement(statement));
                this.branch(condition, true, exit);
                this.line = line;
                this.jump(Opcode::Jump, start);
            }),
            StatementKind::NumericFor { range, ref body } => self.breakable(|this, _| this.numeric_for(range, body)),
            StatementKind::GenericFor { ref values, ref body } => {
                self.breakable(|this, _| this.generic_for(values, body))
            }
            StatementKind::Return(ref values) => {
                self.line = line;
                self.scoped(|this| this.return_values(values));
            }
            StatementKind::Break => {
                self.line = line;
                self.jump(Opcode::Jump, *self.exits.last().expect("the parser allows `break` only in a loop"));
            }
        }
    }

    fn local_function(&mut self, variable: VariableId, function: ExpressionId, line: u32) {
        let number = self.free;
        self.homes[variable] = number;
        if self.chunk.variables[variable].captured {
            self.line = line;
            self.emit(Opcode::ConstNil);
            self.emit_on(Opcode::NewCell, Type::D, Register::Local(number));
            self.reserve();
            let closure = self.value(function);
            self.store_variable(variable, closure);
        } else {
            self.push_value(function, self.home_type(variable));
        }
        self.name_register(variable, self.home_type(variable), number);
    }

    fn conditional(&mut self, arms: &[(ExpressionId, Block)], otherwise: Option<&Block>) {
        let end = self.new_label();
        for (index, (condition, block)) in arms.iter().enumerate() {
            let next = self.new_label();
            self.branch(*condition, false, next);
            self.block(block);
            if otherwise.is_some() || index + 1 < arms.len() {
                self.jump_from(block, end);
            }
            self.place_label(next);
        }
        otherwise.into_iter().for_each(|block| self.block(block));
        self.place_label(end);
    }

    fn numeric_for(&mut self, Range { start, limit, step }: Range, body: &LoopBody) {
        // Inference says D where it never learned a type or gave up, but a counter is always a number.
        let ty = if self.types.variables[body.variables[0]] == Type::I { Type::I } else { Type::F };
        let state = self.free;
        let given = if [start, limit, step].iter().all(|&part| is_number(self.type_of(part))) { ty } else { Type::D };
        for part in [start, limit, step] {
            self.push_value(part, given);
        }
        self.line = body.entry_line;
        let (first, next) = (self.new_label(), self.new_label());
        self.loop_jump(Opcode::ForPrepare, given, state, next);
        body.variables[..3]
            .iter()
            .zip(state..=u16::MAX)
            .for_each(|(&hidden, number)| self.name_register(hidden, ty, number));
        self.place_label(first);
        self.scoped(|this| {
            let (variable, number) = (body.variables[3], this.free);
            this.line = 0;
            if this.home_type(variable) == ty {
                this.reserve();
            } else {
                this.push(Place::Register(ty, Register::Local(number)), this.home_type(variable));
            }
            this.declare(&[variable], number);
            this.block(&body.block);
        });
        self.line = body.step_line;
        self.place_label(next);
        self.loop_jump(Opcode::ForLoop, ty, state, first);
    }

    fn generic_for(&mut self, values: &[ExpressionId], body: &LoopBody) {
        let (state, (hidden, variables)) = (self.free, body.variables.split_at(3));
        self.adjust(values, &[Type::D; 3], body.step_line);
        self.line = body.entry_line;
        self.emit_with(Opcode::ConstInteger, Operand::Integer(0));
        self.push(Place::Accumulator(Type::I), Type::D);
        self.declare(hidden, state);
        let (first, next) = (self.new_label(), self.new_label());
        self.jump(Opcode::Jump, next);
        self.place_label(first);
        self.scoped(|this| {
            this.line = 0;
            this.declare(variables, this.free);
            this.free = this.free.saturating_add(variables.len() as u16);
            this.block(&body.block);
        });
        self.line = body.step_line;
        self.place_label(next);
        self.instruction(
            Opcode::IteratorCall,
            Type::D,
            Some(Register::Local(state)),
            Operand::Index(variables.len() as u32),
        );
        self.loop_jump(Opcode::IteratorLoop, Type::D, state, first);
    }

    /// Evaluates a list into new temporaries, one for each of `types`. Missing values become nil on `line`.
    fn adjust(&mut self, values: &[ExpressionId], types: &[Type], line: u32) -> Vec<Place> {
        let open = values.last().filter(|&&last| values.len() < types.len() && self.is_open(last));
        let mut places = Vec::with_capacity(types.len());
        for (index, &value) in values[..values.len() - usize::from(open.is_some())].iter().enumerate() {
            match types.get(index) {
                Some(&ty) => places.push(self.push_value(value, ty)),
                None => drop(self.value(value)),
            }
        }
        match open {
            Some(&last) => self.multiple(last),
            None if places.len() < types.len() => self.line = line,
            None => {}
        }
        for (index, &ty) in types[places.len()..].iter().enumerate() {
            if open.is_some() {
                self.result(index);
            } else {
                self.emit(Opcode::ConstNil);
            }
            places.push(self.push(Place::Accumulator(Type::D), ty));
        }
        places
    }

    fn assign(&mut self, targets: &[ExpressionId], values: &[ExpressionId], line: u32) {
        let assigned: Vec<_> = targets.iter().filter_map(|&target| self.chunk.variable(target)).collect();
        let mut targets: Vec<_> = targets.iter().map(|&target| self.target(target, &assigned)).collect();
        let type_at = |index| values.get(index).map_or(Type::D, |&value| self.type_of(value));
        let types: Vec<_> = (0..targets.len()).map(type_at).collect();
        let places = if let (true, Some((&last, others))) = (values.len() == targets.len(), values.split_last()) {
            let places = self.adjust(others, &types[..others.len()], line);
            let value = self.value(last);
            self.line = line;
            self.store_target(&targets.pop().expect("there is a target for each value"), value);
            places
        } else {
            self.adjust(values, &types, line)
        };
        self.line = line;
        targets.iter().zip(places).rev().for_each(|(target, place)| self.store_target(target, place));
    }

    fn target(&mut self, target: ExpressionId, assigned: &[VariableId]) -> Target {
        let Kind::Index { object, key } = *self.chunk.kind(target) else { return Target::Variable(target) };
        let container = self.container_type(object);
        let [object, key] = [(object, container), (key, Type::D)].map(|(part, ty)| {
            if self.chunk.variable(part).is_some_and(|variable| assigned.contains(&variable)) {
                return self.push_value(part, ty);
            }
            let place = self.value(part);
            self.hold(place)
        });
        Target::Member { object: (object, container), key }
    }

    fn store_target(&mut self, target: &Target, value: Place) {
        match *target {
            Target::Variable(expression) => match *self.chunk.kind(expression) {
                Kind::Local(variable) => self.store_variable(variable, value),
                Kind::Upvalue(index, _) => {
                    self.load(value, Type::D);
                    self.emit_index(Opcode::StoreUpvalue, index);
                }
                Kind::Global(name) => {
                    let ty = if let Place::Accumulator(ty) = value { ty } else { Type::D };
                    self.load(value, ty);
                    self.instruction(Opcode::StoreGlobal, ty, None, Operand::Index(name));
                }
                _ => unreachable!("the parser allows no other target"),
            },
            Target::Member { object, key } => {
                if let Place::Deferred(key) = key
                    && let Kind::String(name) = *self.chunk.kind(key)
                {
                    let [register] = self.arrange((value, Type::D), [object]);
                    self.instruction(Opcode::StoreField, object.1, Some(register), Operand::Index(name));
                } else {
                    let [register, key] = self.arrange((value, Type::D), [object, (key, Type::D)]);
                    self.instruction(Opcode::StoreIndex, object.1, Some(register), Operand::Register(key));
                }
            }
        }
    }

    fn store_variable(&mut self, variable: VariableId, value: Place) {
        let (ty, register) = (self.home_type(variable), Register::Local(self.homes[variable]));
        self.load(value, ty);
        self.emit_on(
            if self.chunk.variables[variable].captured { Opcode::StoreCell } else { Opcode::Store },
            ty,
            register,
        );
    }

    fn return_values(&mut self, values: &[ExpressionId]) {
        if let [call] = *values
            && let Kind::Call { callee, .. } = *self.chunk.kind(call)
        {
            let callee = self.value(callee);
            return self.call(callee, call, Opcode::TailCall, None);
        }
        let (first, line, mut places) = (self.free, self.line, Vec::new());
        let is_open = match *values {
            [only] if !self.is_open(only) => {
                places.push(self.value(only));
                false
            }
            _ => self.evaluate_list(values, line, &mut places),
        };
        self.line = line;
        match self.signature.and_then(|signature| signature.results.as_ref()) {
            Some(results) => self.fill(&places, typed_registers(results)),
            None => self.pass(&places, is_open),
        }
        if is_open || places.len() > 1 {
            self.emit_index(Opcode::Trim, first);
        }
        self.emit(Opcode::Return);
    }
}
