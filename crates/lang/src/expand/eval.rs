//! Evaluating expressions.

use lasm_base::Span;

use super::{Expander, Value, Want};
use crate::conventions::LAST_REGISTER;
use crate::lex::numbered;
use crate::limits::cost;
use crate::report::{Outcome, Problem, Reported};
use crate::syntax::{BinaryOp, Expr, ExprKind, Name, Run, Symbol};

impl Expander<'_> {
    #[inline]
    pub(crate) fn eval(&mut self, expr: &Expr) -> Outcome<Value> {
        self.eval_for(expr, Want::Anything)
    }

    /// Evaluates `expr`; if it is just a name, `want` chooses between a label and another value of that name.
    #[inline]
    pub(crate) fn eval_for(&mut self, expr: &Expr, want: Want) -> Outcome<Value> {
        match expr.kind {
            ExprKind::Register(number) if number <= LAST_REGISTER.into() && want != Want::Label => {
                Ok(Value::Register(number as u8))
            }
            ExprKind::Number(bytes) => Ok(Value::Number(f64::from_ne_bytes(bytes))),
            ExprKind::String(symbol) => Ok(Value::string(symbol)),
            _ => self.eval_slowly(expr, want),
        }
    }

    fn eval_slowly(&mut self, expr: &Expr, want: Want) -> Outcome<Value> {
        let span = expr.span;
        self.charge(1, span)?;
        match expr.kind {
            ExprKind::Nil => Ok(Value::Nil),
            ExprKind::Boolean(value) => Ok(Value::Boolean(value)),
            ExprKind::Integer(bytes) => Ok(Value::Integer(i64::from_ne_bytes(bytes))),
            ExprKind::Blank => Ok(Value::Blank),
            ExprKind::Ellipsis => Ok(Value::Ellipsis),
            ExprKind::Name(symbol) => self.lookup(Name { symbol, span }, want),
            ExprKind::Register(number) => self.numbered(number, "register", Value::Register, span, want),
            ExprKind::Upvalue(number) => self.numbered(number, "upvalue", Value::Upvalue, span, want),
            ExprKind::Error => Err(Reported),
            _ => {
                let value = self.nested(span, |this| this.compound(expr));
                self.observe(span, value)
            }
        }
    }

    fn compound(&mut self, expr: &Expr) -> Outcome<Value> {
        let (syntax, span) = (self.syntax, expr.span);
        match expr.kind {
            ExprKind::Import(names) => self.items(&syntax[names], |this, _, name| this.eval(name)).map(Value::Import),
            ExprKind::Vector(components) => self.vector(&syntax[components], span),
            ExprKind::Table(entries) => self.items(&syntax[entries], Self::table_item).map(Value::Table),
            ExprKind::Form(call) => self.form(&syntax[call], span),
            ExprKind::If(parts) => {
                let (branches, otherwise) = syntax[parts].as_chunks();
                for [condition, value] in branches {
                    if self.condition(condition)? {
                        return self.eval(value);
                    }
                }
                self.eval(&otherwise[0])
            }
            ExprKind::Unary(op, operand) => {
                let value = self.eval(&syntax[operand])?;
                self.unary(op, value, syntax[operand].span)
            }
            ExprKind::Binary(..) => self.chain(expr),
            _ => self.eval(expr),
        }
    }

    /// Evaluates a run of operators from its left end, so that its length costs no depth.
    fn chain(&mut self, expr: &Expr) -> Outcome<Value> {
        let syntax = self.syntax;
        let (mut left, mut outer) = (expr, Vec::new());
        let mut next = None;
        while let ExprKind::Binary(op, inner, right) = left.kind {
            outer.extend(next.replace((op, syntax[inner].span, &syntax[right])));
            left = &syntax[inner];
        }
        let mut value = self.eval(left)?;
        let mut links = next.into_iter().chain(outer.into_iter().rev()).peekable();
        while let Some((op, left_span, right)) = links.next() {
            self.charge(1, right.span)?;
            let joins = |&(next, ..): &(BinaryOp, Span, &Expr)| op == BinaryOp::Concat && next == op;
            let more = std::iter::from_fn(|| links.next_if(joins)).map(|(.., operand)| operand);
            value = self.binary(op, (value, left_span), right, more)?;
        }
        Ok(value)
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Outcome<bool> {
        self.eval(expr).map(|value| self.is_true(value))
    }

    fn lookup(&mut self, name: Name, want: Want) -> Outcome<Value> {
        let local = self.scopes.find(name.symbol, want).map(|value| value.ok_or(Reported));
        // A name of the wrong kind still gives a better message than no name at all.
        let found = local.or_else(|| self.lookup_global(name));
        let found = found.or_else(|| self.scopes.find(name.symbol, Want::Anything).map(|value| value.ok_or(Reported)));
        match found {
            Some(value) => value.map_err(|reported| self.report.met_again(reported)),
            None => Err(self.complain(self.undefined(name, want))),
        }
    }

    pub(crate) fn is_defined(&self, symbol: Symbol) -> bool {
        self.scopes.find(symbol, Want::Anything).is_some() || self.global_names.contains_key(&(self.unit, symbol))
    }

    fn undefined(&self, name: Name, want: Want) -> Problem {
        let text = self.symbols.name(name.symbol);
        let kind = if want == Want::Label { "the label " } else { "" };
        let problem = Problem::error(name.span, format!("{kind}`{text}` is not defined"));
        let visible = self.scopes.visible().chain(self.global_symbols()).map(|symbol| self.symbols.name(symbol));
        let upper = text.to_uppercase();
        if self.scopes.is_hidden_by_a_macro(name.symbol) {
            problem.help("a macro sees only its parameters and top-level names; pass it as an argument")
        } else if [b'R', b'U'].iter().any(|&letter| numbered(letter, upper.as_bytes()).is_some()) {
            problem.suggesting(Some(&upper))
        } else if let Some(similar) = self.report.closest(text, visible) {
            problem.suggesting(Some(similar))
        } else if self.macros.contains_key(&(self.unit, name.symbol)) {
            problem.help("a macro is not a value; call it as a statement")
        } else if lasm_luau::builtin_paths().any(|(path, _)| path.split('.').next() == Some(text)) || text == "print" {
            problem.help(format!("Luau's globals are imports: write `_G.{text}`"))
        } else {
            problem
        }
    }

    /// A name such as `R3`, which only a label can also have.
    fn numbered(&mut self, number: u32, kind: &str, value: fn(u8) -> Value, span: Span, want: Want) -> Outcome<Value> {
        self.spend((span.range().len() / cost::BYTES_READ) as u64);
        if want == Want::Label
            && let Some(symbol) = self.symbols.find(self.report.sources.text(span).as_bytes())
            && let Some(Some(label)) = self.scopes.find(symbol, want)
        {
            return Ok(label);
        }
        if number > LAST_REGISTER.into() {
            let text = self.report.sources.text(span).trim_matches(['(', ')', ' ']);
            let letter = kind[..1].to_uppercase();
            return self
                .fail(span, format!("there is no {kind} `{text}`: they go from {letter}0 to {letter}{LAST_REGISTER}"));
        }
        Ok(value(number as u8))
    }

    /// Evaluates each of `exprs` with `item`, and stores the values side by side.
    pub(super) fn items(
        &mut self,
        exprs: &[Expr],
        mut item: impl FnMut(&mut Self, usize, &Expr) -> Outcome<Value>,
    ) -> Outcome<Run<Value>> {
        let run = self.make_room(exprs.len(), exprs.first().map_or(Span::default(), |first| first.span))?;
        let mut outcome = Ok(run);
        for ((index, expr), place) in exprs.iter().enumerate().zip(run.range()) {
            match item(self, index, expr) {
                Ok(value) => self.values[place] = value,
                Err(reported) => outcome = Err(reported),
            }
        }
        outcome
    }

    pub(super) fn make_room(&mut self, count: usize, span: Span) -> Outcome<Run<Value>> {
        self.charge(cost::ITEM * count as u64, span)?;
        let start = self.values.len();
        self.values.resize(start + count, Value::Number(0.0));
        Ok(Run::new(start..self.values.len()))
    }

    pub(crate) fn values(&self, run: Run<Value>) -> &[Value] {
        &self.values[run.range()]
    }

    fn vector(&mut self, components: &[Expr], span: Span) -> Outcome<Value> {
        if components.len() > 4 {
            return self.fail(span, format!("a vector has at most 4 components, not {}", components.len()));
        }
        let run = self.make_room(4, span)?;
        for (component, place) in components.iter().zip(run.range()) {
            let value = self.eval(component)?;
            self.values[place] = Value::Number(self.number(value, component.span)?);
        }
        Ok(Value::Vector(run))
    }

    fn table_item(&mut self, index: usize, expr: &Expr) -> Outcome<Value> {
        let value = self.eval(expr)?;
        let is_key = index.is_multiple_of(2);
        match self.plain(value) {
            Value::Nil if is_key => self.fail(expr.span, "a table's key cannot be nil"),
            Value::Number(number) if is_key && number.is_nan() => self.fail(expr.span, "a table's key cannot be NaN"),
            Value::Blank if !is_key => Ok(value),
            plain if plain.is_constant() => Ok(value),
            _ => self.mismatch("a constant", value, expr.span),
        }
    }
}
