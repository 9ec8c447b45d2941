//! A parsed chunk, with its names resolved.
//!
//! Expressions lie in one list, each after its parts, so that chains of any length need no recursion. A `line` is the
//! one that Lua 5.1 gives the corresponding instruction: mostly that of the last token read when it emits it.

use crate::runtime::Arithmetic;

pub(super) type StringId = u32;
pub(super) type ExpressionId = usize;
pub(super) type VariableId = usize;
pub(super) type FunctionId = usize;

#[derive(Default)]
pub(super) struct Chunk {
    pub(super) strings: Vec<Vec<u8>>,
    pub(super) expressions: Vec<Expression>,
    pub(super) variables: Vec<Variable>,
    /// The main function first, and each before those inside it.
    pub(super) functions: Vec<Function>,
    /// Everything that gives a local variable a value, except for calls.
    pub(super) definitions: Vec<(VariableId, Definition)>,
}

pub(super) struct Variable {
    pub(super) name: StringId,
    /// Whether an inner function uses it.
    pub(super) captured: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Definition {
    Value(ExpressionId),
    /// The variable of a numeric `for`.
    Counter(Range),
    /// Something about which nothing is known.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Range {
    pub(super) start: ExpressionId,
    pub(super) limit: ExpressionId,
    pub(super) step: ExpressionId,
}

#[derive(Default)]
pub(super) struct Function {
    pub(super) first_line: u32,
    pub(super) last_line: u32,
    pub(super) parameters: Vec<VariableId>,
    pub(super) vararg: bool,
    /// The variable `arg` of a vararg function other than the main one.
    pub(super) arg: Option<VariableId>,
    pub(super) uses_ellipsis: bool,
    pub(super) upvalues: Vec<Upvalue>,
    /// What each `return` returns, if that is exactly one value.
    pub(super) returns: Vec<Option<ExpressionId>>,
    pub(super) body: Block,
    /// The line of the return at the end.
    pub(super) end_line: u32,
}

pub(super) struct Upvalue {
    pub(super) variable: VariableId,
    /// Its index among the enclosing function's upvalues, unless it is a local there.
    pub(super) inherited: Option<u8>,
}

#[derive(Default)]
pub(super) struct Block {
    pub(super) statements: Vec<Statement>,
    pub(super) last_line: u32,
}

pub(super) struct Statement {
    pub(super) kind: StatementKind,
    pub(super) line: u32,
}

pub(super) enum StatementKind {
    Call(ExpressionId),
    Local { variables: Vec<VariableId>, values: Vec<ExpressionId> },
    LocalFunction { variable: VariableId, function: ExpressionId },
    Assign { targets: Vec<ExpressionId>, values: Vec<ExpressionId> },
    Do(Block),
    If { arms: Vec<(ExpressionId, Block)>, otherwise: Option<Block> },
    While { condition: ExpressionId, body: Block },
    Repeat { body: Block, condition: ExpressionId },
    NumericFor { range: Range, body: LoopBody },
    GenericFor { values: Vec<ExpressionId>, body: LoopBody },
    Return(Vec<ExpressionId>),
    Break,
}

pub(super) struct LoopBody {
    /// The three hidden variables, then the declared ones.
    pub(super) variables: Vec<VariableId>,
    pub(super) block: Block,
    /// The line of `do`.
    pub(super) entry_line: u32,
    /// The line that each further pass counts toward.
    pub(super) step_line: u32,
}

pub(super) struct Expression {
    pub(super) kind: ExpressionKind,
    pub(super) line: u32,
}

pub(super) enum ExpressionKind {
    Nil,
    Boolean(bool),
    Number(f64),
    String(StringId),
    Ellipsis,
    Function(FunctionId),
    Local(VariableId),
    Upvalue(u8, VariableId),
    Global(StringId),
    Index {
        object: ExpressionId,
        key: ExpressionId,
    },
    /// With a `method`, which is a string, `callee` is the object.
    Call {
        callee: ExpressionId,
        method: Option<ExpressionId>,
        arguments: Box<[ExpressionId]>,
    },
    /// The first value of a call or of `...`.
    First(ExpressionId),
    Not(ExpressionId),
    Negate(ExpressionId),
    Length(ExpressionId),
    Arithmetic(Arithmetic, ExpressionId, ExpressionId),
    Compare(Comparison, ExpressionId, ExpressionId),
    Concat(Vec<ExpressionId>),
    And(Vec<ExpressionId>),
    Or(Vec<ExpressionId>),
    Table {
        fields: Vec<Field>,
        last_line: u32,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

pub(super) struct Field {
    pub(super) key: Option<ExpressionId>,
    pub(super) value: ExpressionId,
}

impl Chunk {
    pub(super) fn kind(&self, expression: ExpressionId) -> &ExpressionKind {
        &self.expressions[expression].kind
    }

    /// Whether the expression can have any number of values.
    pub(super) fn is_multiple(&self, expression: ExpressionId) -> bool {
        matches!(self.kind(expression), ExpressionKind::Call { .. } | ExpressionKind::Ellipsis)
    }

    /// The local variable, of any function, that the expression is.
    pub(super) fn variable(&self, expression: ExpressionId) -> Option<VariableId> {
        match *self.kind(expression) {
            ExpressionKind::Local(variable) | ExpressionKind::Upvalue(_, variable) => Some(variable),
            _ => None,
        }
    }
}

impl Block {
    /// Whether every way through the block ends in a `return`.
    pub(super) fn always_returns(&self) -> bool {
        match self.statements.last().map(|statement| &statement.kind) {
            Some(StatementKind::Return(_)) => true,
            Some(StatementKind::Do(block)) => block.always_returns(),
            Some(StatementKind::If { arms, otherwise: Some(otherwise) }) => {
                otherwise.always_returns() && arms.iter().all(|(_, block)| block.always_returns())
            }
            _ => false,
        }
    }
}
