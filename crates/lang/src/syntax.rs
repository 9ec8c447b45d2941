//! The syntax tree of all the files of one program, in flat arrays.
//!
//! A disassembly has millions of nodes, so they are small, name each other by index, and own nothing. Spans count
//! through all the files, one after another; [`Sources`](crate::sources::Sources) turns them back into places.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::{Index, Range};

use indexmap::IndexSet;
use lasm_base::Span;
use lasm_luau::Opcode;

use crate::attributes::{ATTRIBUTES, Attr, Row};

/// A name, or the bytes of a string. Equal texts have equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) u32);

impl Symbol {
    /// The instruction with this mnemonic. Mnemonics are interned first, in the table's order.
    #[inline]
    pub(crate) fn op(self) -> Option<Opcode> {
        Opcode::ALL.get(self.0 as usize).copied()
    }

    /// The attribute with this name. Those come next.
    #[inline]
    pub(crate) fn attribute(self) -> Option<&'static Row> {
        ATTRIBUTES.get((self.0 as usize).checked_sub(Opcode::ALL.len())?)
    }

    /// The name of an attribute.
    #[inline]
    pub(crate) fn of(attr: Attr) -> Self {
        Self((Opcode::ALL.len() + ATTRIBUTES.iter().take_while(|row| row.attr != attr).count()) as u32)
    }
}

#[derive(Clone)]
pub(crate) struct Symbols<'a>(IndexSet<Cow<'a, [u8]>, foldhash::fast::RandomState>);

impl<'a> Symbols<'a> {
    pub(crate) fn new() -> Self {
        let names = Opcode::ALL.iter().map(|op| op.name()).chain(ATTRIBUTES.iter().map(|row| row.name));
        Self(names.map(|name| Cow::Borrowed(name.as_bytes())).collect())
    }

    #[inline]
    pub(crate) fn intern(&mut self, text: impl Into<Cow<'a, [u8]>>) -> Symbol {
        Symbol(self.0.insert_full(text.into()).0 as u32)
    }

    pub(crate) fn find(&self, text: &[u8]) -> Option<Symbol> {
        self.0.get_index_of(text).map(|index| Symbol(index as u32))
    }

    /// The text of a name; names are always UTF-8.
    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        str::from_utf8(&self[symbol]).unwrap_or_default()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

impl Index<Symbol> for Symbols<'_> {
    type Output = [u8];

    #[inline]
    fn index(&self, symbol: Symbol) -> &[u8] {
        &self.0[symbol.0 as usize]
    }
}

/// Neighbours in an array of `T`.
#[derive(Debug)]
pub(crate) struct Run<T> {
    start: u32,
    end: u32,
    of: PhantomData<fn() -> T>,
}

impl<T> Run<T> {
    #[inline]
    pub(crate) fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32, of: PhantomData }
    }

    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl<T> Clone for Run<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Run<T> {}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ExprId(pub(crate) u32);

#[derive(Default)]
pub(crate) struct Syntax {
    pub(crate) exprs: Vec<Expr>,
    pub(crate) statements: Vec<Statement>,
    /// Whether any statement is an `allow`. If none is, a pass over all of them is saved.
    pub(crate) has_allowing_statements: bool,
}

impl Index<ExprId> for Syntax {
    type Output = Expr;

    #[inline]
    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }
}

impl Index<Run<Expr>> for Syntax {
    type Output = [Expr];

    #[inline]
    fn index(&self, run: Run<Expr>) -> &[Expr] {
        &self.exprs[run.range()]
    }
}

impl Index<Run<Statement>> for Syntax {
    type Output = [Statement];

    #[inline]
    fn index(&self, run: Run<Statement>) -> &[Statement] {
        &self.statements[run.range()]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

/// Something at the top level of a file.
#[derive(Debug)]
pub(crate) enum Item {
    Function(Routine),
    Macro(Routine),
    Let(Binding),
    Const(Binding),
    String(Binding),
    Extern(Name),
    /// `@![…]`.
    Attribute(Attribute),
}

impl Item {
    pub(crate) fn routine(&mut self) -> Option<&mut Routine> {
        match self {
            Self::Function(routine) | Self::Macro(routine) => Some(routine),
            _ => None,
        }
    }
}

/// A function or a macro.
#[derive(Debug)]
pub(crate) struct Routine {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) vararg: bool,
    pub(crate) result: Option<TypeName>,
    pub(crate) body: Run<Statement>,
    /// From its keyword to its `end`.
    pub(crate) span: Span,
    /// Every statement in it, at any depth.
    pub(crate) all_statements: Run<Statement>,
    /// Every expression in it, at any depth.
    pub(crate) all_exprs: Run<Expr>,
    /// Whether it is certain that no syntax error has cost it a statement or an attribute.
    pub(crate) is_whole: bool,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) name: Name,
    pub(crate) ty: Option<TypeName>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeName {
    pub(crate) name: Name,
    pub(crate) optional: bool,
}

/// What follows `let`, `const` or `string`.
#[derive(Debug)]
pub(crate) struct Binding {
    pub(crate) name: Name,
    pub(crate) ty: Option<TypeName>,
    pub(crate) value: Expr,
}

/// One `name` or `name(…)` of an attribute list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute {
    pub(crate) name: Symbol,
    pub(crate) arguments: Run<Expr>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    /// An instruction or a macro call. The name starts the statement.
    Call {
        name: Symbol,
        bang: bool,
        arguments: Run<Expr>,
    },
    Label(Symbol),
    Attribute {
        name: Symbol,
        arguments: Run<Expr>,
    },
    Let(Box<Binding>),
    Const(Box<Binding>),
    If(Box<If>),
    For(Box<For>),
    Do(Run<Statement>),
}

#[derive(Debug)]
pub(crate) struct If {
    pub(crate) branches: Vec<(Expr, Run<Statement>)>,
    pub(crate) otherwise: Option<Run<Statement>>,
}

#[derive(Debug)]
pub(crate) struct For {
    pub(crate) variable: Name,
    pub(crate) first: Expr,
    pub(crate) last: Expr,
    pub(crate) step: Option<Expr>,
    pub(crate) body: Run<Statement>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind {
    /// Stands for text whose mistake is already reported.
    Error,
    Nil,
    Boolean(bool),
    /// The bytes of an `f64`, which would otherwise make every node larger by its alignment.
    Number([u8; 8]),
    Integer([u8; 8]),
    String(Symbol),
    Name(Symbol),
    Register(u32),
    Upvalue(u32),
    /// `_`.
    Blank,
    /// `...`.
    Ellipsis,
    /// The names of the path, as strings.
    Import(Run<Expr>),
    Vector(Run<Expr>),
    /// Keys and values in turn.
    Table(Run<Expr>),
    /// A name, then the arguments in parentheses after it.
    Form(Run<Expr>),
    /// Conditions and values in turn, then the value after `else`.
    If(Run<Expr>),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Negate,
    Not,
    Length,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Concat,
    Order(Order),
    Arithmetic(Arithmetic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
}

const _: () = assert!(size_of::<Expr>() == 20 && size_of::<Statement>() <= 24);
