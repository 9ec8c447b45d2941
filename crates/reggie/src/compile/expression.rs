//! Lowering expressions.

use super::emit::{Emitter, Label, Place};
use super::infer::{common_type, is_number};
use super::syntax::{Comparison, ExpressionId, ExpressionKind as Kind, Field};
use crate::instructions::{Opcode, Type};
use crate::model::{Operand, Register, Signature, typed_registers};
use crate::runtime::Arithmetic;

/// How many items of a table constructor wait in registers before they are stored.
const ITEMS_PER_BATCH: usize = 50;

impl<'a> Emitter<'a> {
    /// Evaluates an expression to one value. Temporaries that it needed are free again.
    pub(super) fn value(&mut self, expression: ExpressionId) -> Place {
        // Chains such as `a.b.c` and `a + b + c` may be as long as they like, so their left side is not recursed into.
        let mut chain = Vec::new();
        let mut leftmost = expression;
        while let Kind::Index { object: left, .. }
        | Kind::Call { callee: left, .. }
        | Kind::Arithmetic(_, left, _)
        | Kind::Compare(_, left, _) = *self.chunk.kind(leftmost)
        {
            chain.push(std::mem::replace(&mut leftmost, left));
        }
        let free = self.free;
        let mut place = self.operand(leftmost);
        for link in chain.into_iter().rev() {
            self.free = free;
            place = self.extend(place, link);
        }
        self.free = free;
        place
    }

    /// Evaluates an expression into a new temporary of type `ty`.
    pub(super) fn push_value(&mut self, expression: ExpressionId, ty: Type) -> Place {
        let place = self.value(expression);
        self.at(expression);
        self.push(place, ty)
    }

    pub(super) fn type_of(&self, expression: ExpressionId) -> Type {
        self.types.expressions[expression]
    }

    /// Gives the next instructions the expression's line.
    fn at(&mut self, expression: ExpressionId) {
        self.line = self.chunk.expressions[expression].line;
    }

    fn is_deferred(&self, expression: ExpressionId) -> bool {
        matches!(
            self.chunk.kind(expression),
            Kind::Nil | Kind::Boolean(_) | Kind::Number(_) | Kind::String(_) | Kind::Local(_)
        )
    }

    /// Evaluates the right operand of `whole`, keeping the left.
    fn both(&mut self, left: Place, right: ExpressionId, whole: ExpressionId) -> (Place, Place) {
        let left = if self.is_deferred(right) { left } else { self.hold(left) };
        let right = self.value(right);
        self.at(whole);
        (left, right)
    }

    /// Evaluates an expression that is no link of a chain.
    fn operand(&mut self, id: ExpressionId) -> Place {
        if self.is_deferred(id) {
            return Place::Deferred(id);
        }
        self.at(id);
        let (ty, chunk) = (self.type_of(id), self.chunk);
        match *chunk.kind(id) {
            Kind::First(inner) => return self.value(inner),
            Kind::Ellipsis => {
                self.multiple(id);
                return self.result(0);
            }
            Kind::Upvalue(index, _) => {
                self.emit_index(Opcode::LoadUpvalue, index);
                return Place::Accumulator(Type::D);
            }
            Kind::Global(name) => self.emit_index(Opcode::LoadGlobal, name),
            Kind::Function(function) => self.emit_index(Opcode::ConstFunction, function as u32),
            Kind::Not(operand) => self.unary(Opcode::Not, Type::D, operand, id),
            Kind::Negate(operand) => self.unary(Opcode::Negate, ty, operand, id),
            Kind::Length(operand) => {
                self.unary(Opcode::Length, if ty == Type::I { self.type_of(operand) } else { Type::D }, operand, id);
            }
            Kind::Concat(ref operands) => return self.concat(operands, id),
            Kind::And(_) | Kind::Or(_) => {
                let (result, end) = (Register::Local(self.free), self.new_label());
                self.choose(id, end, end);
                self.place_label(end);
                self.emit_on(Opcode::Load, Type::D, result);
            }
            Kind::Table { ref fields, last_line } => self.table(fields, last_line),
            _ => unreachable!("the other kinds are deferred, or links"),
        }
        Place::Accumulator(ty)
    }

    fn unary(&mut self, opcode: Opcode, ty: Type, operand: ExpressionId, whole: ExpressionId) {
        let place = self.value(operand);
        self.at(whole);
        self.load(place, ty);
        self.emit_typed(opcode, ty);
    }

    /// Evaluates a link of a chain, given the value of its left side.
    fn extend(&mut self, left: Place, id: ExpressionId) -> Place {
        let ty = self.type_of(id);
        match *self.chunk.kind(id) {
            Kind::Index { object, key } => {
                let (left, right) = self.both(left, key, id);
                if let Kind::String(name) = *self.chunk.kind(key) {
                    self.load(left, Type::D);
                    self.emit_index(Opcode::Field, name);
                } else {
                    let container = self.container_type(object);
                    let [register] = self.arrange((right, Type::D), [(left, container)]);
                    self.emit_on(Opcode::Index, container, register);
                }
            }
            Kind::Arithmetic(operator, _, right) => {
                let (left, right) = self.both(left, right, id);
                let [register] = self.arrange((left, ty), [(right, ty)]);
                self.emit_on(arithmetic_opcode(operator), ty, register);
            }
            Kind::Compare(..) => {
                let (result, holds, end) = (self.free, self.new_label(), self.new_label());
                self.compare(left, id, true, holds);
                for (truth, next) in [(false, holds), (true, end)] {
                    self.emit_with(Opcode::ConstBoolean, Operand::Boolean(truth));
                    self.emit_on(Opcode::Store, Type::D, Register::Local(result));
                    if !truth {
                        self.jump(Opcode::Jump, end);
                    }
                    self.place_label(next);
                }
                self.emit_on(Opcode::Load, Type::D, Register::Local(result));
            }
            _ => match self.signature_of(id) {
                Some((index, signature)) => {
                    self.call(left, id, Opcode::TypedCall, Some((index, signature)));
                    if signature.results.is_none() {
                        return self.result(0);
                    }
                    self.emit_on(Opcode::Load, ty, Register::Argument(0));
                }
                None => {
                    self.call(left, id, Opcode::DynamicCall, None);
                    return self.result(0);
                }
            },
        }
        Place::Accumulator(ty)
    }

    /// The type of register in which to index the value of an expression.
    pub(super) fn container_type(&self, object: ExpressionId) -> Type {
        let is_in_cell = self.chunk.variable(object).is_some_and(|variable| self.chunk.variables[variable].captured);
        if self.type_of(object) == Type::T && !is_in_cell { Type::T } else { Type::D }
    }

    /// Loads one of the values in RD.
    pub(super) fn result(&mut self, number: usize) -> Place {
        self.emit_on(Opcode::LoadProtected, Type::D, Register::Argument(number as u16));
        Place::Accumulator(Type::D)
    }

    /// Jumps to `label` if the expression's truth is `when`.
    pub(super) fn branch(&mut self, id: ExpressionId, when: bool, label: Label) {
        let (free, chunk) = (self.free, self.chunk);
        match *chunk.kind(id) {
            Kind::Not(operand) => self.branch(operand, !when, label),
            Kind::And(ref operands) | Kind::Or(ref operands) => {
                let deciding = matches!(chunk.kind(id), Kind::Or(_));
                let (&last, others) = operands.split_last().expect("an operator has operands");
                let decided = if deciding == when { label } else { self.new_label() };
                others.iter().for_each(|&operand| self.branch(operand, deciding, decided));
                self.branch(last, when, label);
                if deciding != when {
                    self.place_label(decided);
                }
            }
            Kind::Compare(_, left, _) => {
                let left = self.value(left);
                self.compare(left, id, when, label);
            }
            ref constant @ (Kind::Nil | Kind::Boolean(_) | Kind::Number(_) | Kind::String(_)) => {
                if matches!(constant, Kind::Nil | Kind::Boolean(false)) != when {
                    self.at(id);
                    self.jump(Opcode::Jump, label);
                }
            }
            _ => {
                self.unary(Opcode::FalseTest, Type::D, id, id);
                self.jump(if when { Opcode::JumpNotEqual } else { Opcode::JumpEqual }, label);
            }
        }
        self.free = free;
    }

    fn compare(&mut self, left: Place, id: ExpressionId, when: bool, label: Label) {
        use Comparison::{Equal, Greater, GreaterEqual, Less, NotEqual};
        let Kind::Compare(comparison, left_id, right_id) = *self.chunk.kind(id) else { unreachable!("a comparison") };
        let (left, right) = self.both(left, right_id, id);
        let common = common_type(self.type_of(left_id), self.type_of(right_id));
        let is_ordered = is_number(common) || common == Type::S;
        let (test, ty, jumps) = match comparison {
            Equal => (Opcode::EqualTest, common, [Opcode::JumpNotEqual, Opcode::JumpEqual]),
            NotEqual => (Opcode::EqualTest, common, [Opcode::JumpEqual, Opcode::JumpNotEqual]),
            Less | Greater => (Opcode::LessTest, Type::D, [Opcode::JumpNotLess, Opcode::JumpLess]),
            _ => (Opcode::LessEqualTest, Type::D, [Opcode::JumpNotLessEqual, Opcode::JumpLessEqual]),
        };
        let (test, ty) = match test {
            // Only the dynamic test looks for `__eq`.
            Opcode::EqualTest if ty == Type::T => (test, Type::D),
            Opcode::LessTest | Opcode::LessEqualTest if is_ordered => (Opcode::OrderTest, common),
            _ => (test, ty),
        };
        if test == Opcode::EqualTest && matches!(self.chunk.kind(right_id), Kind::Nil) {
            self.load(left, Type::D);
            self.emit(Opcode::NilTest);
        } else {
            let (first, second) =
                if matches!(comparison, Greater | GreaterEqual) { (right, left) } else { (left, right) };
            let [register] = self.arrange((first, ty), [(second, ty)]);
            self.emit_on(test, ty, register);
        }
        self.jump(jumps[usize::from(when)], label);
    }

    /// Evaluates `and` and `or` into the first free register. A value that decides early goes on at `if_true` or at
    /// `if_false`; the last one falls through.
    fn choose(&mut self, id: ExpressionId, if_true: Label, if_false: Label) {
        let chunk = self.chunk;
        let (Kind::And(operands) | Kind::Or(operands)) = chunk.kind(id) else {
            self.push_value(id, Type::D);
            self.free -= 1;
            return;
        };
        let (&last, others) = operands.split_last().expect("an operator has operands");
        let is_or = matches!(chunk.kind(id), Kind::Or(_));
        for &operand in others {
            let next = self.new_label();
            match chunk.kind(operand) {
                // In `a and b or c` the value of `a` is never the result.
                Kind::And(inner) if is_or => {
                    let (&value, conditions) = inner.split_last().expect("an operator has operands");
                    conditions.iter().for_each(|&condition| self.branch(condition, false, next));
                    self.choose(value, if_true, next);
                }
                _ if is_or => self.choose(operand, if_true, next),
                _ => self.choose(operand, next, if_false),
            }
            self.emit_on(Opcode::Load, Type::D, Register::Local(self.free));
            self.emit(Opcode::FalseTest);
            if is_or {
                self.jump(Opcode::JumpNotEqual, if_true)
            } else {
                self.jump(Opcode::JumpEqual, if_false)
            }
            self.place_label(next);
        }
        self.choose(last, if_true, if_false);
    }

    fn concat(&mut self, operands: &[ExpressionId], id: ExpressionId) -> Place {
        if let [left_id, right_id] = *operands {
            let ty = if [left_id, right_id].map(|operand| self.type_of(operand)) == [Type::S; 2] {
                Type::S
            } else {
                Type::D
            };
            let left = self.value(left_id);
            let left = if self.may_change(left_id) { self.push(left, ty) } else { left };
            let (left, right) = self.both(left, right_id, id);
            let [register] = self.arrange((left, ty), [(right, ty)]);
            self.emit_on(Opcode::Concat, ty, register);
            return Place::Accumulator(ty);
        }
        let first = self.free;
        let places: Vec<_> = operands.iter().map(|&operand| self.push_value(operand, Type::D)).collect();
        self.at(id);
        self.pass(&places, false);
        self.emit_index(Opcode::Trim, first);
        self.emit(Opcode::ConcatArguments);
        Place::Accumulator(Type::D)
    }

    /// Whether a deferred expression could have another value once later ones have been evaluated.
    fn may_change(&self, expression: ExpressionId) -> bool {
        matches!(*self.chunk.kind(expression), Kind::Local(variable) if self.chunk.variables[variable].captured)
    }

    fn table(&mut self, fields: &[Field], last_line: u32) {
        let open = fields.last().filter(|field| field.key.is_none() && self.is_open(field.value));
        let fields = &fields[..fields.len() - usize::from(open.is_some())];
        let items = fields.iter().filter(|field| field.key.is_none()).count();
        self.emit_with(Opcode::NewTable, Operand::Sizes(items as u32, (fields.len() - items) as u32));
        if fields.is_empty() && open.is_none() {
            return;
        }
        let table = self.hold(Place::Accumulator(Type::T));
        let (first, mut stored, mut batch) = (self.free, 0, Vec::new());
        for field in fields {
            let free = self.free;
            let Some(key) = field.key else {
                batch.push(self.push_value(field.value, Type::D));
                if batch.len() == ITEMS_PER_BATCH {
                    self.store_items(table, &batch, false, stored, first);
                    stored += std::mem::take(&mut batch).len();
                }
                continue;
            };
            let key_place = self.value(key);
            let (key_place, value) = self.both(key_place, field.value, field.value);
            if let Kind::String(_) = self.chunk.kind(key) {
                self.load(value, Type::D);
                self.load(key_place, Type::S);
                self.load(table, Type::T);
                self.emit(Opcode::AssociateName);
            } else {
                let [register] = self.arrange((key_place, Type::D), [(value, Type::D)]);
                self.load(table, Type::T);
                self.emit_on(Opcode::Associate, Type::D, register);
            }
            self.free = free;
        }
        if let Some(field) = open {
            self.multiple(field.value);
        }
        if open.is_some() || !batch.is_empty() {
            self.line = last_line;
            self.store_items(table, &batch, open.is_some(), stored, first);
        }
        self.load(table, Type::T);
    }

    fn store_items(&mut self, table: Place, items: &[Place], is_open: bool, stored: usize, first: u16) {
        self.pass(items, is_open);
        self.load(table, Type::T);
        self.emit_index(Opcode::Trim, first);
        self.emit_index(Opcode::AssociateArguments, stored as u32 + 1);
        self.free = first;
    }

    /// The signature of the direct function that an expression calls, and its index.
    fn signature_of(&self, id: ExpressionId) -> Option<(u32, &'a Signature)> {
        let Kind::Call { callee, .. } = *self.chunk.kind(id) else { return None };
        let function = self.types.direct[self.chunk.variable(callee)?]?;
        self.signatures[function].zip(self.types.signatures[function].as_ref())
    }

    /// Whether an expression's number of values is known only at run time.
    pub(super) fn is_open(&self, id: ExpressionId) -> bool {
        self.chunk.is_multiple(id) && self.signature_of(id).is_none_or(|(_, signature)| signature.results.is_none())
    }

    /// Evaluates a call or `...`, leaving its values in the argument registers.
    pub(super) fn multiple(&mut self, id: ExpressionId) {
        let Kind::Call { callee, .. } = *self.chunk.kind(id) else {
            self.at(id);
            self.emit_index(Opcode::Trim, self.free);
            return self.emit(Opcode::LoadVarargs);
        };
        let (callee, signature) = (self.value(callee), self.signature_of(id));
        self.call(callee, id, if signature.is_some() { Opcode::TypedCall } else { Opcode::DynamicCall }, signature);
    }

    pub(super) fn call(
        &mut self,
        function: Place,
        id: ExpressionId,
        opcode: Opcode,
        signature: Option<(u32, &Signature)>,
    ) {
        let chunk = self.chunk;
        let Kind::Call { callee, method, ref arguments } = *chunk.kind(id) else { unreachable!("a call") };
        let (window, line) = (self.free, chunk.expressions[id].line);
        let mut places = Vec::with_capacity(arguments.len() + 1);
        let function = if let Some(method) = method {
            let Kind::String(name) = *chunk.kind(method) else { unreachable!("a method has a name") };
            self.at(method);
            self.load(function, Type::D);
            let [function, object] = [self.reserve(), self.reserve()].map(Register::Local);
            self.instruction(Opcode::Method, Type::D, Some(function), Operand::Index(name));
            places.push(Place::Register(Type::D, object));
            Place::Register(Type::D, function)
        } else {
            self.keep(function, callee, line)
        };
        let is_open = self.evaluate_list(arguments, line, &mut places);
        self.line = line;
        match signature {
            Some((_, signature)) => self.fill(&places, typed_registers(&signature.parameters)),
            None => self.pass(&places, is_open),
        }
        self.load(function, if signature.is_some() { Type::C } else { Type::D });
        self.emit_index(Opcode::Trim, window);
        self.emit_with(opcode, signature.map_or(Operand::None, |(index, _)| Operand::Index(index)));
        self.free = window;
    }

    /// Takes the next local register for a value that an instruction on `line` will use. A constant or a variable that
    /// cannot change stays where it is until then.
    fn keep(&mut self, place: Place, expression: ExpressionId, line: u32) -> Place {
        let is_on_line = self.chunk.expressions[expression].line == line;
        match place {
            Place::Deferred(_) if is_on_line && !self.may_change(expression) => {
                self.reserve();
                place
            }
            Place::Deferred(_) => {
                self.at(expression);
                self.push(place, Type::D)
            }
            _ => self.hold(place),
        }
    }

    /// Evaluates arguments or results for an instruction on `line`. Says whether the last left its values in RD.
    pub(super) fn evaluate_list(&mut self, list: &[ExpressionId], line: u32, places: &mut Vec<Place>) -> bool {
        let open = list.last().filter(|&&last| self.is_open(last));
        let fixed = &list[..list.len() - usize::from(open.is_some())];
        for (index, &expression) in fixed.iter().enumerate() {
            let place = self.value(expression);
            let stays = index + 1 == list.len() && matches!(place, Place::Accumulator(_));
            places.push(if stays { place } else { self.keep(place, expression, line) });
        }
        open.inspect(|&&last| self.multiple(last)).is_some()
    }

    /// Puts values in RD, before those that are there if `is_open`, and sets VC.
    pub(super) fn pass(&mut self, places: &[Place], is_open: bool) {
        if is_open && !places.is_empty() {
            self.emit_counted(Opcode::ShiftRight, places.len());
            self.emit(Opcode::AddCount);
        }
        self.fill(places, (0..=u16::MAX).map(|number| (Type::D, number)));
        if !is_open {
            self.emit_counted(Opcode::StoreCount, places.len());
        }
    }

    /// Stores values in argument registers; first the last, if it is in an accumulator.
    pub(super) fn fill(&mut self, places: &[Place], registers: impl Iterator<Item = (Type, u16)>) {
        let mut moves: Vec<_> = places.iter().copied().zip(registers).collect();
        if let Some((Place::Accumulator(_), _)) = moves.last() {
            moves.rotate_right(1);
        }
        for (place, (ty, number)) in moves {
            self.store(place, ty, Register::Argument(number));
        }
    }
}

fn arithmetic_opcode(operator: Arithmetic) -> Opcode {
    match operator {
        Arithmetic::Add => Opcode::Add,
        Arithmetic::Subtract => Opcode::Subtract,
        Arithmetic::Multiply => Opcode::Multiply,
        Arithmetic::Divide => Opcode::Divide,
        Arithmetic::Modulo => Opcode::Modulo,
        Arithmetic::Power => Opcode::Power,
    }
}
