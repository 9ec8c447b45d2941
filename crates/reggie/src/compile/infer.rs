//! Static types. A variable has the least type that covers all that is ever assigned to it.
//!
//! A local function that is only ever called, and with the right number of arguments, is *direct*: its parameters are
//! assigned by its calls, which have the type that its returns have in common.

use super::syntax::{Chunk, Definition, ExpressionId, ExpressionKind as Kind, FunctionId, Range};
use crate::instructions::Type;
use crate::model::Signature;
use crate::runtime::{Arithmetic, Value};

/// Passes over a chunk before whatever is still changing is given type D, which keeps the time linear.
const MAX_PASSES: usize = 12;

pub(super) struct Types {
    pub(super) expressions: Vec<Type>,
    pub(super) variables: Vec<Type>,
    /// For each variable, the direct function that it holds.
    pub(super) direct: Vec<Option<FunctionId>>,
    /// For each function, its signature if anything in it is typed.
    pub(super) signatures: Vec<Option<Signature>>,
}

/// A type, or `None` while no value is known to arrive.
type Guess = Option<Type>;

struct Inference<'a> {
    chunk: &'a Chunk,
    direct: &'a [Option<FunctionId>],
    definitions: Vec<(usize, Definition)>,
    expressions: Vec<Guess>,
    variables: Vec<Guess>,
    results: Vec<Guess>,
}

pub(super) fn infer(chunk: &Chunk) -> Types {
    let direct = direct_functions(chunk);
    let mut inference = Inference::new(chunk, &direct);
    // What is unknown after the first round never gets a value. As D it affects the rest, hence the second.
    let settled = inference.settle() && {
        inference.widen(|guess| guess.or(Some(Type::D)));
        inference.settle()
    };
    if !settled {
        inference.widen(|_| Some(Type::D));
        inference.pass();
    }
    let known = |guesses: &[Guess]| guesses.iter().map(|guess| guess.unwrap_or(Type::D)).collect::<Vec<_>>();
    let (expressions, variables, results) =
        (known(&inference.expressions), known(&inference.variables), known(&inference.results));
    let signatures = chunk.functions.iter().zip(results).map(|(function, result)| {
        let parameters: Vec<_> = function.parameters.iter().map(|&parameter| variables[parameter]).collect();
        let results = (result != Type::D).then(|| vec![result]);
        (results.is_some() || parameters.iter().any(|&ty| ty != Type::D)).then_some(Signature { parameters, results })
    });
    Types { signatures: signatures.collect(), expressions, variables, direct }
}

fn direct_functions(chunk: &Chunk) -> Vec<Option<FunctionId>> {
    let mut direct = vec![None; chunk.variables.len()];
    for &(variable, definition) in &chunk.definitions {
        if let Definition::Value(value) = definition
            && let Kind::Function(function) = *chunk.kind(value)
            && !chunk.functions[function].vararg
        {
            direct[variable] = Some(function);
        }
    }
    // Every mention counts against the function, an assignment's included, and a fitting call cancels one.
    let mut other_uses = vec![0_isize; direct.len()];
    for (id, expression) in chunk.expressions.iter().enumerate() {
        if let Some(variable) = chunk.variable(id) {
            other_uses[variable] += 1;
        } else if let Kind::Call { callee, method: None, ref arguments } = expression.kind
            && let Some(variable) = chunk.variable(callee)
            && direct[variable].is_some_and(|function| chunk.functions[function].parameters.len() == arguments.len())
            && !arguments.last().is_some_and(|&last| chunk.is_multiple(last))
        {
            other_uses[variable] -= 1;
        }
    }
    direct.into_iter().zip(other_uses).map(|(function, uses)| function.filter(|_| uses == 0)).collect()
}

impl<'a> Inference<'a> {
    fn new(chunk: &'a Chunk, direct: &'a [Option<FunctionId>]) -> Self {
        let mut is_direct = vec![false; chunk.functions.len()];
        direct.iter().flatten().for_each(|&function| is_direct[function] = true);
        let mut inference = Self {
            chunk,
            direct,
            definitions: chunk.definitions.clone(),
            expressions: vec![None; chunk.expressions.len()],
            variables: vec![None; chunk.variables.len()],
            results: Vec::new(),
        };
        for (function, is_direct) in chunk.functions.iter().zip(is_direct) {
            let has_one_result =
                is_direct && function.body.always_returns() && function.returns.iter().all(Option::is_some);
            inference.results.push(if has_one_result { None } else { Some(Type::D) });
            if !is_direct {
                function.parameters.iter().for_each(|&parameter| inference.variables[parameter] = Some(Type::D));
            }
        }
        for expression in &chunk.expressions {
            if let Kind::Call { callee, ref arguments, .. } = expression.kind
                && let Some(function) = inference.callee(callee)
            {
                let values = arguments.iter().map(|&argument| Definition::Value(argument));
                inference.definitions.extend(chunk.functions[function].parameters.iter().copied().zip(values));
            }
        }
        // In the order of the source, a chain of assignments takes one pass rather than one for each link.
        inference.definitions.sort_by_key(|&(_, definition)| last_expression(definition));
        inference
    }

    fn callee(&self, callee: ExpressionId) -> Option<FunctionId> {
        self.direct[self.chunk.variable(callee)?]
    }

    fn widen(&mut self, widen: fn(Guess) -> Guess) {
        self.variables.iter_mut().chain(&mut self.results).for_each(|guess| *guess = widen(*guess));
    }

    /// Says whether the types stopped changing.
    fn settle(&mut self) -> bool {
        (0..MAX_PASSES).any(|_| !self.pass())
    }

    /// Says whether anything changed.
    fn pass(&mut self) -> bool {
        let mut changed = false;
        let mut raise =
            |guess: &mut Guess, other: Guess| changed |= std::mem::replace(guess, join(*guess, other)) != *guess;
        let mut next = 0;
        for id in 0..self.expressions.len() {
            self.expressions[id] = self.type_of(id);
            while let Some(&(variable, definition)) =
                self.definitions.get(next).filter(|it| last_expression(it.1) <= id)
            {
                let guess = match definition {
                    Definition::Value(value) => self.expressions[value],
                    Definition::Counter(range) => self.counter_type(range),
                    Definition::Unknown => Some(Type::D),
                };
                raise(&mut self.variables[variable], guess);
                next += 1;
            }
        }
        for (function, result) in self.chunk.functions.iter().zip(&mut self.results) {
            function.returns.iter().flatten().for_each(|&value| raise(result, self.expressions[value]));
        }
        changed
    }

    fn counter_type(&self, Range { start, limit, step }: Range) -> Guess {
        let types = [self.expressions[start]?, self.expressions[limit]?, self.expressions[step]?];
        Some(if types == [Type::I; 3] { Type::I } else { Type::F })
    }

    fn type_of(&self, id: ExpressionId) -> Guess {
        let of = |operand: ExpressionId| self.expressions[operand];
        let only_if = |holds: bool, ty: Type| if holds { ty } else { Type::D };
        Some(match *self.chunk.kind(id) {
            Kind::Number(number) => integer(number).map_or(Type::F, |_| Type::I),
            Kind::String(_) => Type::S,
            Kind::Table { .. } => Type::T,
            Kind::Function(_) => Type::C,
            Kind::Local(variable) | Kind::Upvalue(_, variable) => self.variables[variable]?,
            Kind::Call { callee, .. } => {
                self.callee(callee).map_or(Some(Type::D), |function| self.results[function])?
            }
            Kind::First(inner) => of(inner)?,
            Kind::Negate(operand) => only_if(is_number(of(operand)?), Type::F),
            Kind::Length(operand) => only_if(matches!(of(operand)?, Type::S | Type::T), Type::I),
            // No other operator is sure to stay within 32 bits and clear of minus zero.
            Kind::Arithmetic(Arithmetic::Modulo, left, right)
                if of(left)? == Type::I
                    && matches!(*self.chunk.kind(right), Kind::Number(n) if integer(n) > Some(0)) =>
            {
                Type::I
            }
            Kind::Arithmetic(_, left, right) => only_if(is_number(of(left)?) && is_number(of(right)?), Type::F),
            Kind::Concat(ref operands) => {
                let is_text = |all, &operand| of(operand).map(|ty| all && (ty == Type::S || is_number(ty)));
                only_if(operands.iter().try_fold(true, is_text)?, Type::S)
            }
            _ => Type::D,
        })
    }
}

fn last_expression(definition: Definition) -> ExpressionId {
    match definition {
        Definition::Value(value) => value,
        Definition::Counter(range) => range.step,
        Definition::Unknown => 0,
    }
}

fn join(a: Guess, b: Guess) -> Guess {
    match (a, b) {
        (Some(a), Some(b)) => Some(common_type(a, b)),
        _ => a.or(b),
    }
}

/// The least type that covers both.
pub(super) fn common_type(a: Type, b: Type) -> Type {
    match (a, b) {
        _ if a == b => a,
        _ if is_number(a) && is_number(b) => Type::F,
        _ => Type::D,
    }
}

pub(super) fn is_number(ty: Type) -> bool {
    matches!(ty, Type::F | Type::I)
}

/// The number as an I, which minus zero is not.
pub(super) fn integer(number: f64) -> Option<i32> {
    Value::number(number).as_exact_integer()
}
