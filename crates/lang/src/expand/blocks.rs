//! Walking a function's statements, into macros and round loops. The walk keeps its own stack, not the machine's.

use lasm_base::Span;
use lasm_luau::Opcode;

use super::frame::{Frame, FrameKind};
use super::{Expander, Label, Value};
use crate::conventions::{WORD, mnemonic_like, mnemonics};
use crate::lex::{Keyword, numbered};
use crate::limits::{MAX_MACRO_DEPTH, cost};
use crate::report::{Outcome, Problem, Reported};
use crate::syntax::{Attribute, Expr, For, If, Name, Routine, Run, Statement, StatementKind, Symbol};

/// What is left of a statement once names, macros and loops are dealt with.
pub(crate) enum Step<'s> {
    Instruction { op: Opcode, operands: &'s [Expr], span: Span },
    Word { operands: &'s [Expr], span: Span },
    Label(Label),
    Attribute(Attribute),
}

impl<'s> Expander<'s> {
    /// Starts on the body of a function, with its parameters bound.
    pub(crate) fn begin_function(&mut self, routine: &'s Routine, unit: usize) {
        (self.function, self.function_pins, self.unit, self.labels) = (Some(routine), None, unit, 0);
        for (register, parameter) in (0..u8::MAX).zip(&routine.parameters) {
            // A parameter may go by the name of its own register.
            if numbered(b'R', &self.symbols[parameter.name.symbol]) != Some(register.into()) {
                self.bind(parameter.name, Ok(Value::Register(register)));
            }
        }
        self.doubt(routine);
        self.enter(routine.body, 0, FrameKind::Plain);
    }

    /// Spoils the current function if the parser dropped a part of `routine`. Its code would look whole, and draw
    /// findings that are not its own.
    fn doubt(&mut self, routine: &Routine) {
        if !routine.is_whole {
            self.report.met_again(Reported);
        }
    }

    /// Forgets what belonged to the function.
    pub(crate) fn end_function(&mut self) {
        while !self.frames.is_empty() {
            self.leave();
        }
        (self.function, self.unit) = (None, 0);
        self.values.truncate(self.top_level.0);
        self.consts.truncate(self.top_level.1);
    }

    /// The function's next instruction, label or attribute. Its operands can be evaluated until the next call.
    #[inline]
    pub(crate) fn next_step(&mut self) -> Option<Step<'s>> {
        while !self.has_stopped() {
            let Some(statement) = self.frames.last_mut()?.rest.next() else {
                if let Some(FrameKind::Round { of, value, last, step }) = self.leave() {
                    self.round(of, value + step, last, step);
                }
                continue;
            };
            if let Ok(Some(step)) = self.statement(statement) {
                return Some(step);
            }
        }
        None
    }

    #[inline]
    fn statement(&mut self, statement: &'s Statement) -> Outcome<Option<Step<'s>>> {
        let span = statement.span;
        self.charge(1, span)?;
        match &statement.kind {
            &StatementKind::Call { name, bang, arguments } => {
                return self.call(name, bang, &self.syntax[arguments], span);
            }
            &StatementKind::Attribute { name, arguments } => {
                return Ok(Some(Step::Attribute(Attribute { name, arguments, span })));
            }
            StatementKind::Label(_) => {
                return Ok(self.frames.last_mut().map(|frame| {
                    frame.next_label += 1;
                    Step::Label(Label(frame.next_label - 1))
                }));
            }
            StatementKind::Let(binding) => {
                let value = self.typed(&binding.value, binding.ty);
                self.bind(binding.name, value);
            }
            StatementKind::Const(binding) => {
                let value = self.declare_const(binding);
                self.bind(binding.name, value);
            }
            StatementKind::If(choice) => self.choose(choice)?,
            StatementKind::For(of) => self.start_loop(of)?,
            StatementKind::Do(block) => self.enter(*block, self.scopes.height(), FrameKind::Plain),
        }
        Ok(None)
    }

    #[inline]
    fn call(&mut self, name: Symbol, bang: bool, operands: &'s [Expr], span: Span) -> Outcome<Option<Step<'s>>> {
        let routine = self.macros.get(&(self.unit, name)).copied();
        if let (None, Some(op), false) = (routine, name.op(), bang) {
            return Ok(Some(Step::Instruction { op, operands, span }));
        }
        let name = Name { symbol: name, span: Span { end: span.start + self.symbols[name].len() as u32, ..span } };
        match routine {
            Some(routine) => self.call_macro(routine, name, operands, span).map(|()| None),
            None if !bang && self.symbols.name(name.symbol) == WORD => Ok(Some(Step::Word { operands, span })),
            None => Err(self.complain(self.unknown_call(name, bang))),
        }
    }

    fn unknown_call(&self, name: Name, bang: bool) -> Problem {
        let text = self.symbols.name(name.symbol);
        let kind = if bang { "macro" } else { "instruction or macro" };
        let problem = Problem::error(name.span, format!("there is no {kind} named `{text}`"));
        if name.symbol.op().is_some() {
            return problem.help("an instruction takes no `!`");
        }
        let macros = self.macros.keys().filter(|key| key.0 == self.unit).map(|key| self.symbols.name(key.1));
        let lower = text.to_ascii_lowercase();
        // A file in the wrong case has a mistake on every line, so this much is looked for however many there are.
        let in_another_case = mnemonic_like(text).or(Keyword::of(lower.as_bytes()).map(|_| &*lower));
        let known = macros.chain(mnemonics().filter(|_| !bang));
        problem.suggesting(in_another_case.filter(|_| !bang).or_else(|| self.report.closest(text, known)))
    }

    fn call_macro(&mut self, routine: &'s Routine, name: Name, arguments: &[Expr], span: Span) -> Outcome<()> {
        self.charge(cost::MACRO_CALL + arguments.len() as u64, span)?;
        let (wanted, given) = (routine.parameters.len(), arguments.len());
        if wanted != given {
            let (text, plural) = (self.symbols.name(name.symbol), if wanted == 1 { "" } else { "s" });
            let problem = Problem::error(span, format!("`{text}!` takes {wanted} argument{plural}, not {given}"));
            return Err(self.complain(problem.note(routine.name.span, "it is declared here")));
        }
        if self.macro_depth == MAX_MACRO_DEPTH {
            let text = self.symbols.name(name.symbol);
            let message = format!("calls of `{text}!` nest deeper than the limit of {MAX_MACRO_DEPTH}");
            let reported = self.complain(
                Problem::error(name.span, message).help("a macro that calls itself needs an `if` that stops it"),
            );
            // The calls still open would each run into the limit again.
            while self.macro_depth > 0 {
                self.leave();
            }
            return Err(reported);
        }
        let values: Vec<_> = arguments
            .iter()
            .zip(&routine.parameters)
            .map(|(argument, parameter)| self.typed(argument, parameter.ty))
            .collect();
        self.doubt(routine);
        let kind = FrameKind::Macro { caller: self.expansion, callers_floor: self.scopes.floor };
        let height = self.scopes.height();
        self.expansion = self.report.enter_macro(name.span, self.expansion);
        self.scopes.floor = height;
        self.macro_depth += 1;
        routine.parameters.iter().zip(values).for_each(|(parameter, value)| self.bind(parameter.name, value));
        self.enter(routine.body, height, kind);
        Ok(())
    }

    fn choose(&mut self, choice: &'s If) -> Outcome<()> {
        let mut chosen = choice.otherwise;
        for (condition, block) in &choice.branches {
            if self.condition(condition)? {
                chosen = Some(*block);
                break;
            }
        }
        chosen.into_iter().for_each(|block| self.enter(block, self.scopes.height(), FrameKind::Plain));
        Ok(())
    }

    fn start_loop(&mut self, of: &'s For) -> Outcome<()> {
        let mut bound = |expr: &Expr| self.eval(expr).and_then(|value| self.number(value, expr.span));
        let (first, last, step) = (bound(&of.first), bound(&of.last), of.step.as_ref().map_or(Ok(1.0), &mut bound));
        if let (Some(expr), Ok(0.0)) = (&of.step, step) {
            return self.fail(expr.span, "a loop with a step of 0 would never end");
        }
        self.round(of, first?, last?, step?);
        Ok(())
    }

    fn round(&mut self, of: &'s For, value: f64, last: f64, step: f64) {
        let in_range = if step > 0.0 { value <= last } else { last <= value };
        if in_range {
            let height = self.scopes.height();
            self.bind(of.variable, Ok(Value::Number(value)));
            self.enter(of.body, height, FrameKind::Round { of, value, last, step });
            // Running out stops the walk by itself.
            let _ = self.charge(cost::ROUND, of.last.span);
        }
    }

    /// Starts on a block. Its labels are bound at once, so that a jump can go forward.
    fn enter(&mut self, block: Run<Statement>, height: usize, kind: FrameKind<'s>) {
        let statements = &self.syntax[block];
        let (next_label, labels_height) = (self.labels, self.scopes.height());
        for statement in statements {
            let StatementKind::Label(symbol) = statement.kind else { continue };
            if self.scopes.is_bound_above(symbol, labels_height) {
                self.label_declared_twice(symbol, statement.span, statements);
            }
            self.scopes.bind(symbol, Some(Value::Label(Label(self.labels))), Some(true));
            self.labels += 1;
            self.spend(cost::ITEM);
        }
        self.spend(statements.len() as u64 / cost::STATEMENTS_SCANNED);
        self.frames.push(Frame { rest: statements.iter(), next_label, height, kind });
    }

    #[cold]
    fn label_declared_twice(&mut self, symbol: Symbol, span: Span, block: &[Statement]) {
        if self.has_stopped() || self.charge(block.len() as u64 / cost::STATEMENTS_SCANNED, span).is_err() {
            return;
        }
        let first = block.iter().find(|other| matches!(other.kind, StatementKind::Label(name) if name == symbol));
        let problem = Problem::error(span, format!("this block already has a label `{}`", self.symbols.name(symbol)));
        self.complain(problem.note(first.map_or(span, |first| first.span), "the first is here"));
    }

    fn leave(&mut self) -> Option<FrameKind<'s>> {
        let frame = self.frames.pop()?;
        self.scopes.unbind_to(frame.height);
        if let FrameKind::Macro { caller, callers_floor } = frame.kind {
            (self.expansion, self.scopes.floor) = (caller, callers_floor);
            self.macro_depth -= 1;
        }
        Some(frame.kind)
    }

    fn bind(&mut self, name: Name, value: Outcome<Value>) {
        if self.check_name(name).is_ok() {
            let value = self.observe(name.span, value).ok();
            self.scopes.bind(name.symbol, value, value.map(|value| matches!(value, Value::Label(_))));
        }
    }

    /// Refuses to declare a name that always means something else.
    pub(super) fn check_name(&mut self, name: Name) -> Outcome<()> {
        let meaning = match &self.symbols[name.symbol] {
            b"_G" => "the start of an import",
            text if numbered(b'R', text).is_some() => "a register",
            text if numbered(b'U', text).is_some() => "an upvalue",
            _ => return Ok(()),
        };
        self.fail(
            name.span,
            format!("`{}` is {meaning}, so it cannot name anything else", self.symbols.name(name.symbol)),
        )
    }
}
