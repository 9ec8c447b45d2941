//! The operands of one instruction, as the instruction table describes them.

use lasm_base::Span;
use lasm_luau::{ConstantKind, FeedbackSlot, Instruction, Opcode, Operand, OperandKind, Version};

use crate::conventions::{LAST_REGISTER, MAX_HASH_FIELD, PROTECTORS, special_words};
use crate::expand::{Expander, Label, Value, Want};
use crate::report::{Outcome, Problem};
use crate::slots::{Entry, Shape};
use crate::syntax::{Expr, ExprKind};

/// An instruction whose operands are read, with what can only be filled in at the end of the function.
#[derive(Clone, Copy)]
pub(super) struct Draft {
    pub(super) instruction: Instruction,
    pub(super) constant: Option<Entry>,
    pub(super) target: Target,
    /// The function of which it makes a closure.
    pub(super) closure: Option<u32>,
    /// Whether its feedback slot, or its count of fixed arguments, is left to the assembler.
    pub(super) automatic: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    /// It has none, or the field is already right.
    Stored,
    Label(Label),
    AfterNextCall,
}

impl Draft {
    pub(super) fn new(instruction: Instruction) -> Self {
        Self { instruction, constant: None, target: Target::Stored, closure: None, automatic: false }
    }
}

impl Expander<'_> {
    /// Reads all the operands, so that each mistake among them is reported.
    #[inline]
    pub(super) fn draft(&mut self, op: Opcode, given: &[Expr], span: Span) -> Outcome<Draft> {
        let mut outcome = self.check_version(op, span);
        let operands = op.operands();
        if operands.get(given.len()).is_some_and(|next| next.default.is_none()) || given.len() > operands.len() {
            return Err(self.complain(wrong_count(op, given.len(), span)));
        }
        let mut draft = Draft::new(Instruction::new(op));
        let mut given = given.iter();
        for operand in operands {
            let next = given.as_slice().first();
            if let (OperandKind::Register(_), Some(&Expr { kind: ExprKind::Register(number), .. })) =
                (operand.kind, next)
                && number <= LAST_REGISTER.into()
            {
                given.next();
                draft.instruction = draft.instruction.with(operand.field, number.into());
                continue;
            }
            let read = match next.filter(|expr| operand.kind != OperandKind::FixedArguments || !self.is_label(expr)) {
                Some(expr) => {
                    given.next();
                    self.operand(operand, expr, &mut draft)
                }
                None => Ok(omitted(operand, &mut draft)),
            };
            match read {
                Ok(stored) => draft.instruction = draft.instruction.with(operand.field, stored),
                Err(reported) => outcome = Err(reported),
            }
        }
        match given.next() {
            Some(extra) => self.fail(extra.span, format!("this is written `{};`", op.synopsis())),
            None => outcome.map(|()| draft),
        }
    }

    #[inline]
    fn check_version(&mut self, op: Opcode, span: Span) -> Outcome<()> {
        let version = self.target.unwrap_or(self.needed);
        if op.versions().contains(&version) { Ok(()) } else { self.raise_version(op, version, span) }
    }

    #[cold]
    fn raise_version(&mut self, op: Opcode, version: Version, span: Span) -> Outcome<()> {
        let (since, until) = op.versions().into_inner();
        if version > until {
            let problem =
                Problem::error(span, format!("{} exists only in bytecode versions {since} to {until}", op.name()));
            return Err(self.complain(
                problem.help(format!("ask for one with `@![version({until})]` or `--target-version {until}`")),
            ));
        }
        self.require(since, op.name(), span)
    }

    fn is_label(&mut self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Name(_)) && matches!(self.eval(expr), Ok(Value::Label(_)))
    }

    /// What the operand's field holds, or 0 if that is noted in `draft` for later.
    #[inline]
    fn operand(&mut self, operand: &Operand, expr: &Expr, draft: &mut Draft) -> Outcome<i64> {
        if let Some(stored) = self.special_word(operand.kind, expr) {
            return stored;
        }
        let is_jump = matches!(operand.kind, OperandKind::Label | OperandKind::AfterCall);
        let value = self.eval_for(expr, if is_jump { Want::Label } else { Want::NoLabel })?;
        let (span, range, op) = (expr.span, operand.field.range(), draft.instruction.op);
        let most = *range.end();
        match (operand.kind, value) {
            (OperandKind::Register(_), Value::Register(number)) => Ok(number.into()),
            (_, Value::Raw(stored)) => self.whole_value(Value::Number(stored as f64), span, range, "this raw value"),
            (OperandKind::Register(_), _) => self.register(value, expr, || constant_form(op, operand)).map(i64::from),
            (OperandKind::Constant(kind), _) => self.constant_operand(kind, operand, (value, span), draft).map(|()| 0),
            (OperandKind::Label | OperandKind::AfterCall, Value::Label(label)) => {
                draft.target = Target::Label(label);
                Ok(0)
            }
            (OperandKind::Label | OperandKind::AfterCall, _) => self.mismatch("a label", value, span),
            (OperandKind::Count, Value::Ellipsis) => Ok(0),
            (OperandKind::Count, _) => Ok(self.whole_value(value, span, 0..=most - 1, "a count")? + 1),
            (OperandKind::TableIndex, _) => Ok(self.whole_value(value, span, 1..=most + 1, "the index")? - 1),
            (OperandKind::HashSize, _) => {
                let size = self.whole_value(value, span, 0..=1 << (MAX_HASH_FIELD - 1), "the hash size")? as u64;
                Ok(if size == 0 { 0 } else { i64::from(size.next_power_of_two().ilog2()) + 1 })
            }
            (OperandKind::Captured, _) if draft.instruction.a() != Instruction::CAPTURE_UPVALUE => {
                self.register(value, expr, || None).map(i64::from)
            }
            (OperandKind::Upvalue | OperandKind::Captured, _) => self.upvalue(value, span).map(i64::from),
            (OperandKind::Child, _) => match self.plain(value) {
                Value::Function(id) => {
                    draft.closure = Some(id);
                    Ok(0)
                }
                _ => self.mismatch("a function", value, span),
            },
            (OperandKind::Boolean, _) => self.boolean(value, span).map(i64::from),
            (OperandKind::Flag(word), _) => match self.plain(value) {
                Value::Boolean(set) => Ok(set.into()),
                _ => self.mismatch(&format!("`{word}`"), value, span),
            },
            (OperandKind::CaptureKind, _) => self.mismatch("`VAL`, `REF` or `UPVAL`", value, span),
            (OperandKind::Builtin | OperandKind::Protector, _) => self.builtin(operand.kind, value, span),
            _ => self.whole_value(value, span, range, "this operand"),
        }
    }

    /// The words that are special in one position only.
    #[inline]
    fn special_word(&mut self, kind: OperandKind, expr: &Expr) -> Option<Outcome<i64>> {
        let ExprKind::Name(symbol) = expr.kind else { return None };
        let word = &self.symbols[symbol];
        let words = Some(special_words(&kind)).filter(|words| !words.is_empty())?;
        let Some(index) = words.iter().position(|known| known.as_bytes() == word) else {
            return (!self.is_defined(symbol)).then(|| {
                let expected = words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(" or ");
                let similar = self.report.closest(self.symbols.name(symbol), words.iter().copied());
                Err(self.complain(Problem::error(expr.span, format!("expected {expected}")).suggesting(similar)))
            });
        };
        Some(match kind {
            OperandKind::Feedback => Ok(FeedbackSlot::SEALED.into()),
            OperandKind::Flag("INEXT") => self.require(Version::V2, "`INEXT`", expr.span).map(|()| 1),
            OperandKind::Flag(_) => Ok(1),
            _ => Ok(index as i64),
        })
    }

    #[inline]
    fn constant_operand(
        &mut self,
        kind: ConstantKind,
        operand: &Operand,
        (value, span): (Value, Span),
        draft: &mut Draft,
    ) -> Outcome<()> {
        let op = draft.instruction.op;
        if self.plain(value).is_constant() {
            // LOADK needs no low slot, since it can become LOADKX.
            let limit = if op == Opcode::LoadK { u32::MAX } else { *operand.field.range().end() as u32 };
            let entry = self.constant(value, limit, span)?;
            let shape = self.pool.shape(entry);
            if shape.is(kind) {
                draft.constant = Some(entry);
                if let (Opcode::DupClosure, &Shape::Function(id)) = (op, shape) {
                    draft.closure = Some(id);
                }
                return Ok(());
            }
        }
        let problem =
            Problem::error(span, format!("{} needs {} here, not {}", op.name(), kind.describe(), self.describe(value)));
        let register_form = if op == Opcode::LoadK {
            Some(Opcode::Move)
        } else {
            op.name().strip_suffix('K').and_then(Opcode::from_name)
        };
        Err(self.complain(match (value, kind, register_form) {
            (Value::Register(_), _, Some(form)) => problem.help(format!("`{}` takes a register", form.name())),
            (Value::String(_), ConstantKind::Import, _) => {
                problem.help("an import is a path from `_G`, such as `_G.math.pi`")
            }
            _ => problem,
        }))
    }

    fn builtin(&mut self, kind: OperandKind, value: Value, span: Span) -> Outcome<i64> {
        let Value::Import(names) = self.plain(value) else {
            return match value {
                Value::Number(_) => self.whole_value(value, span, 0..=u8::MAX.into(), "the id of a builtin"),
                _ => self.mismatch("a builtin, such as `_G.math.abs`", value, span),
            };
        };
        let name = |&name: &Value| match self.plain(name) {
            Value::String(text) => self.symbols.name(text.symbol),
            _ => "",
        };
        let path = self.values(names).iter().map(name).collect::<Vec<_>>().join(".");
        if kind == OperandKind::Protector {
            let id = PROTECTORS.iter().position(|&known| known == path);
            return id.map_or_else(|| self.fail(span, "expected `_G.pcall` or `_G.xpcall`"), |id| Ok(id as i64));
        }
        lasm_luau::builtin_id(&path).map(i64::from).ok_or_else(|| {
            let similar = self.report.closest(&path, lasm_luau::builtin_paths().map(|(path, _)| path));
            let problem = Problem::error(span, format!("`_G.{}` has no fast call", path.escape_debug()));
            self.complain(problem.suggesting(similar.map(|path| format!("_G.{path}")).as_deref()))
        })
    }
}

fn omitted(operand: &Operand, draft: &mut Draft) -> i64 {
    match operand.kind {
        OperandKind::AfterCall => draft.target = Target::AfterNextCall,
        OperandKind::Feedback | OperandKind::FixedArguments => draft.automatic = true,
        _ => {}
    }
    operand.default.unwrap_or(0).into()
}

#[cold]
fn wrong_count(op: Opcode, given: usize, span: Span) -> Problem {
    let (most, least) = (op.operands().len(), op.operands().iter().filter(|operand| operand.default.is_none()).count());
    let wanted = match (least, most) {
        (1, 1) => "1 operand".to_owned(),
        _ if least == most => format!("{most} operands"),
        _ => format!("{least} to {most} operands"),
    };
    Problem::error(span, format!("{} takes {wanted}, not {given}", op.name()))
        .help(format!("it is written `{};`", op.synopsis()))
}

/// Advice on the instruction that takes a constant where `op` takes the register `operand`.
fn constant_form(op: Opcode, operand: &Operand) -> Option<String> {
    let position = op.operands().iter().position(|other| other == operand)?;
    let name = match (op, position) {
        (Opcode::Move, 1) => "LOADN".to_owned(),
        (Opcode::GetTable | Opcode::SetTable, 2) => format!("{}N", op.name()),
        (Opcode::JumpIfEq | Opcode::JumpIfNotEq, 1) => "JUMPXEQKN".to_owned(),
        (_, 1) => format!("{}RK", op.name()),
        (_, 2) => format!("{}K", op.name()),
        _ => return None,
    };
    Opcode::from_name(&name).map(|_| format!("for the number itself, use `{name}`"))
}
