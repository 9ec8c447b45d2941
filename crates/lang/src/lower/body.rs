//! Collecting a function's body: its instructions, where its labels fall, and what its statement attributes say.

use foldhash::HashMap;
use lasm_base::Span;
use lasm_luau::{Field, Instruction, Opcode, StringRef, Type};

use super::arguments::{DebugName, Position};
use super::header::Header;
use super::operands::Draft;
use super::settings::{FunctionRef, Settings};
use super::stretches::{Stretch, Stretches};
use crate::attributes::{Attr, Place};
use crate::expand::{Expander, Step, Text, Value, Want};
use crate::limits::cost;
use crate::report::{Expansion, Outcome};
use crate::syntax::{Attribute, Expr, ExprKind};

/// The statement that a word of code comes from.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) span: Span,
    pub(super) expansion: Expansion,
}

pub(super) struct Emitted {
    pub(super) draft: Draft,
    /// Whether it is a `WORD`, of which only `draft.instruction.word` counts.
    pub(super) is_word: bool,
    pub(super) line: i32,
    pub(super) origin: Origin,
}

#[derive(Default)]
pub(super) struct Body {
    pub(super) emitted: Vec<Emitted>,
    /// For each label, the index of the instruction that it marks.
    pub(super) labels: Vec<usize>,
    pub(super) children: Vec<FunctionRef>,
    pub(super) locals: Stretches<DebugName, StringRef>,
    pub(super) types: Stretches<Type, Type>,
    /// Instructions with bits to flip, in order.
    pub(super) flips: Vec<(usize, u32, u32)>,
    pub(super) aux_lines: Vec<(usize, i32)>,
    pub(super) has_prologue: bool,
    child_slots: HashMap<u32, usize>,
    /// The line that `@[line]` last set. Until it does, lines are those of the LASM file.
    line: Option<i32>,
}

impl Body {
    /// Runs the current function to its end. Mistakes are reported, and leave out their statement.
    pub(super) fn collect(
        expander: &mut Expander<'_>,
        header: &Header,
        settings: &Settings,
        spare: Vec<Emitted>,
    ) -> Self {
        let mut body = Self { emitted: spare, line: header.line.map(|line| line as i32), ..Self::default() };
        body.emitted.clear();
        body.children = header.children.clone().unwrap_or_default();
        for (slot, &child) in body.children.iter().enumerate() {
            if let FunctionRef::Id(id) = child {
                body.child_slots.entry(id).or_insert(slot);
            }
        }
        while let Some(step) = expander.next_step() {
            let _ = match step {
                Step::Instruction { op, operands, span } => body.instruction(expander, header, op, operands, span),
                Step::Word { operands, span } => body.word(expander, operands, span),
                Step::Attribute(attribute) => body.attribute(expander, &attribute, settings),
                Step::Label(label) => {
                    let label = label.0 as usize;
                    body.labels.resize(body.labels.len().max(label + 1), 0);
                    body.labels[label] = body.emitted.len();
                    Ok(())
                }
            };
        }
        body
    }

    #[inline]
    fn instruction(
        &mut self,
        expander: &mut Expander<'_>,
        header: &Header,
        op: Opcode,
        operands: &[Expr],
        span: Span,
    ) -> Outcome<()> {
        let mut draft = expander.draft(op, operands, span)?;
        self.has_prologue |= op == Opcode::PrepVarargs;
        // The compiler lists the function of a DUPCLOSURE as a child too, for debuggers to find.
        if let Some(id) = draft.closure.filter(|_| op == Opcode::NewClosure || header.children.is_none()) {
            let slot = *self.child_slots.entry(id).or_insert(self.children.len());
            if slot == self.children.len() {
                self.children.push(FunctionRef::Id(id));
            }
            if op == Opcode::NewClosure {
                let most = *Field::D.range().end();
                if slot as i64 > most {
                    return expander.fail(span, format!("a function can make closures of at most {} others", most + 1));
                }
                draft.instruction = draft.instruction.with(Field::D, slot as i64);
            }
        }
        self.emit(expander, draft, false, span)
    }

    fn word(&mut self, expander: &mut Expander<'_>, operands: &[Expr], span: Span) -> Outcome<()> {
        let [word] = operands else { return expander.fail(span, "WORD takes one number") };
        let word = expander.word(word, "a word")?;
        self.emit(expander, Draft::new(Instruction { op: Opcode::Nop, word, aux: 0 }), true, span)
    }

    #[inline]
    fn emit(&mut self, expander: &mut Expander<'_>, draft: Draft, is_word: bool, span: Span) -> Outcome<()> {
        expander.charge(cost::INSTRUCTION, span)?;
        let (report, expansion) = (&expander.report, expander.expansion);
        // A macro may be in another file, and a chunk has lines for one only. So its code has the line of its call.
        let line =
            self.line.unwrap_or_else(|| report.sources.line(report.outermost_call(expansion).unwrap_or(span)) as i32);
        self.emitted.push(Emitted { draft, is_word, line, origin: Origin { span, expansion } });
        Ok(())
    }

    fn attribute(&mut self, expander: &mut Expander<'_>, attribute: &Attribute, settings: &Settings) -> Outcome<()> {
        let next = self.emitted.len();
        let here = Position::Before(next);
        match expander.attribute(attribute, Place::Statement)? {
            (Attr::Line, [line]) => self.line = Some(expander.word(line, "the line")? as i32),
            (Attr::AuxLine, [line]) => self.aux_lines.push((next, expander.word(line, "the line")? as i32)),
            (Attr::Flip, [word, aux @ ..]) => {
                let aux = aux.first().map_or(Ok(0), |aux| expander.word(aux, "the bits"))?;
                self.flips.push((next, expander.word(word, "the bits")?, aux));
            }
            (Attr::Local, [register @ Expr { kind: ExprKind::Name(symbol), .. }]) => {
                let what = DebugName::Text(Text { symbol: *symbol, pin: None });
                self.locals.start(stretch(expander, what, register, &[], here)?);
            }
            (Attr::Local, [register, name, ends @ ..]) if ends.len() != 1 => {
                let local = expander.debug_name(name).and_then(|name| stretch(expander, name, register, ends, here))?;
                match (ends, local.end) {
                    ([], _) => self.locals.start(local),
                    (_, end) => self.locals.close(local, end, |name| expander.resolve(name)),
                }
            }
            (Attr::Type, [register, ty, ends @ ..]) if ends.len() != 1 => {
                let range = expander
                    .quoted_type(ty, &settings.userdata)
                    .and_then(|ty| stretch(expander, ty, register, ends, here))?;
                if ends.is_empty() { self.types.start(range) } else { self.types.closed.push(range) }
            }
            (Attr::EndLocal, registers) => {
                for register in registers {
                    let local = take_open(expander, &mut self.locals, register, "local")?;
                    self.locals.close(local, here, |name| expander.resolve(name));
                }
            }
            (Attr::EndType, registers) => {
                for register in registers {
                    let range = take_open(expander, &mut self.types, register, "type")?;
                    self.types.close(range, here, |ty| ty);
                }
            }
            (Attr::Allow, _) => {}
            _ => return Err(expander.complain(expander.misused(attribute, Place::Statement))),
        }
        Ok(())
    }
}

/// A stretch between `ends`, or from `here` if they are not given.
fn stretch<T>(
    expander: &mut Expander<'_>,
    what: T,
    register: &Expr,
    ends: &[Expr],
    here: Position,
) -> Outcome<Stretch<T>> {
    expander.charge(cost::INSTRUCTION, register.span)?;
    let register = register_or_raw(expander, register)?;
    let (start, end) = match ends {
        [start, end] => (expander.position(start)?, expander.position(end)?),
        _ => (here, here),
    };
    Ok(Stretch { what, register, start, end })
}

/// Takes the stretch on `register` that started last.
fn take_open<T, Closed>(
    expander: &mut Expander<'_>,
    stretches: &mut Stretches<T, Closed>,
    expr: &Expr,
    kind: &str,
) -> Outcome<Stretch<T>> {
    let register = register_or_raw(expander, expr)?;
    stretches.take(register).map_or_else(|| expander.fail(expr.span, format!("R{register} has no `{kind}` to end")), Ok)
}

fn register_or_raw(expander: &mut Expander<'_>, expr: &Expr) -> Outcome<u8> {
    match expander.eval_for(expr, Want::NoLabel)? {
        Value::Raw(stored @ 0..=255) => Ok(stored as u8),
        value => expander.register(value, expr, || None),
    }
}
