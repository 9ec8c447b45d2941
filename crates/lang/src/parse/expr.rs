//! Expressions, by precedence climbing.

use lasm_base::Span;
use lasm_base::internals::{UNDECODABLE, UNDECODABLE_MESSAGE};

use super::Parser;
use super::literal::{self, Numeral};
use crate::lex::{Keyword, TokenKind, numbered};
use crate::report::{Outcome, Problem};
use crate::syntax::{Arithmetic, BinaryOp, Expr, ExprId, ExprKind, Order, Run, UnaryOp};

const UNARY_PRECEDENCE: u8 = 11;

/// An operator and how tightly it binds. `..` is read from the left: it is associative, and long chains then stay flat.
fn binary_operator(token: TokenKind) -> Option<(BinaryOp, u8)> {
    use {Arithmetic as A, BinaryOp as B, TokenKind as T};
    Some(match token {
        T::Keyword(Keyword::Or) => (B::Or, 1),
        T::Keyword(Keyword::And) => (B::And, 2),
        T::Equal => (B::Equal, 3),
        T::NotEqual => (B::NotEqual, 3),
        T::Less => (B::Order(Order::Less), 3),
        T::LessEqual => (B::Order(Order::LessEqual), 3),
        T::Greater => (B::Order(Order::Greater), 3),
        T::GreaterEqual => (B::Order(Order::GreaterEqual), 3),
        T::Bar => (B::Arithmetic(A::BitOr), 4),
        T::Tilde => (B::Arithmetic(A::BitXor), 5),
        T::Ampersand => (B::Arithmetic(A::BitAnd), 6),
        T::ShiftLeft => (B::Arithmetic(A::ShiftLeft), 7),
        T::ShiftRight => (B::Arithmetic(A::ShiftRight), 7),
        T::DotDot => (B::Concat, 8),
        T::Plus => (B::Arithmetic(A::Add), 9),
        T::Minus => (B::Arithmetic(A::Subtract), 9),
        T::Star => (B::Arithmetic(A::Multiply), 10),
        T::Slash => (B::Arithmetic(A::Divide), 10),
        T::SlashSlash => (B::Arithmetic(A::FloorDivide), 10),
        T::Percent => (B::Arithmetic(A::Modulo), 10),
        T::Caret => (B::Arithmetic(A::Power), 12),
        _ => return None,
    })
}

impl Parser<'_, '_> {
    #[inline]
    pub(super) fn expr(&mut self) -> Outcome<Expr> {
        self.binding_tighter_than(0)
    }

    fn binding_tighter_than(&mut self, floor: u8) -> Outcome<Expr> {
        let start = self.cursor.span();
        let kind = match self.cursor.kind() {
            TokenKind::Name => self.named()?,
            TokenKind::Number => self.number(false),
            TokenKind::String | TokenKind::LongString => self.string(),
            _ => self.nested(Self::compound)?,
        };
        let mut left = Expr { kind, span: self.cursor.since(start) };
        while let Some((op, precedence)) = binary_operator(self.cursor.kind()).filter(|&(_, next)| next > floor) {
            self.cursor.advance();
            let from_the_right = op == BinaryOp::Arithmetic(Arithmetic::Power);
            let right = self.nested(|parser| parser.binding_tighter_than(precedence - u8::from(from_the_right)))?;
            left = Expr {
                kind: ExprKind::Binary(op, self.store(left), self.store(right)),
                span: self.cursor.since(start),
            };
        }
        Ok(left)
    }

    fn store(&mut self, expr: Expr) -> ExprId {
        self.syntax.exprs.push(expr);
        ExprId(self.syntax.exprs.len() as u32 - 1)
    }

    /// Everything that starts with a keyword or with punctuation.
    fn compound(&mut self) -> Outcome<ExprKind> {
        let read: fn(&mut Self) -> Outcome<ExprKind> = match self.cursor.kind() {
            TokenKind::Keyword(Keyword::Nil) => |_| Ok(ExprKind::Nil),
            TokenKind::Keyword(Keyword::True) => |_| Ok(ExprKind::Boolean(true)),
            TokenKind::Keyword(Keyword::False) => |_| Ok(ExprKind::Boolean(false)),
            TokenKind::Ellipsis => |_| Ok(ExprKind::Ellipsis),
            TokenKind::Minus => |parser| parser.unary(UnaryOp::Negate),
            TokenKind::Keyword(Keyword::Not) if self.cursor.peek() == TokenKind::Semicolon => {
                let problem = Problem::error(self.cursor.span(), "`not` needs a value after it");
                return Err(self.cursor.fail(problem.help("the word that negates a jump is `NOT`")));
            }
            TokenKind::Keyword(Keyword::Not) => |parser| parser.unary(UnaryOp::Not),
            TokenKind::Hash => |parser| parser.unary(UnaryOp::Length),
            TokenKind::Tilde => |parser| parser.unary(UnaryOp::Complement),
            TokenKind::Keyword(Keyword::If) => Self::if_expr,
            TokenKind::OpenBrace => Self::table,
            TokenKind::Less => Self::angle_vector,
            TokenKind::OpenBracket => {
                |parser| parser.list(None, TokenKind::CloseBracket, "`,` or `]`").map(ExprKind::Vector)
            }
            TokenKind::OpenParen if self.cursor.peek() == TokenKind::CloseParen => {
                |parser| Err(parser.cursor.expected("a value (a macro's arguments take no parentheses)"))
            }
            TokenKind::OpenParen => |parser| {
                let inner = parser.expr()?;
                let is_list = parser.cursor.kind() == TokenKind::Comma;
                let expected = if is_list { "`)` (a macro's arguments take no parentheses)" } else { "`)`" };
                parser.cursor.expect(TokenKind::CloseParen, expected).map(|()| inner.kind)
            },
            TokenKind::UnfinishedString => {
                let unclosed = || Problem::error(self.cursor.span(), "this string is never closed");
                let problem = self.cursor.misquoted().unwrap_or_else(unclosed);
                let long = self.cursor.text().starts_with('[');
                return Err(if long { self.cursor.abandon(problem) } else { self.cursor.fail(problem) });
            }
            _ => return Err(self.cursor.expected("a value")),
        };
        self.cursor.advance();
        read(self)
    }

    fn unary(&mut self, op: UnaryOp) -> Outcome<ExprKind> {
        if op == UnaryOp::Negate && self.cursor.kind() == TokenKind::Number && self.cursor.peek() != TokenKind::Caret {
            return Ok(self.number(true));
        }
        let operand = self.binding_tighter_than(UNARY_PRECEDENCE)?;
        Ok(ExprKind::Unary(op, self.store(operand)))
    }

    #[inline]
    fn named(&mut self) -> Outcome<ExprKind> {
        let (text, span) = (self.cursor.bytes(), self.cursor.span());
        let kind = match text {
            _ if let Some(register) = numbered(b'R', text) => ExprKind::Register(register),
            _ if let Some(upvalue) = numbered(b'U', text) => ExprKind::Upvalue(upvalue),
            b"_" => ExprKind::Blank,
            b"_G" => return self.import(span),
            _ => ExprKind::Name(self.intern_token(0)),
        };
        self.cursor.advance();
        if self.cursor.kind() == TokenKind::OpenParen && matches!(kind, ExprKind::Name(_)) {
            self.cursor.advance();
            let head = Some(Expr { kind, span });
            return self.nested(|parser| parser.list(head, TokenKind::CloseParen, "`,` or `)`")).map(ExprKind::Form);
        }
        if self.cursor.kind() == TokenKind::Dot {
            let problem = Problem::error(self.cursor.span(), "only an import has names after a `.`");
            return Err(self.cursor.fail(problem.help("an import is a path from `_G`, such as `_G.math.pi`")));
        }
        Ok(kind)
    }

    fn import(&mut self, root: Span) -> Outcome<ExprKind> {
        self.cursor.advance();
        let first = self.syntax.exprs.len();
        while self.cursor.eat(TokenKind::Dot) {
            let name = self.word("a name after `.`")?;
            self.store(Expr { kind: ExprKind::String(name.symbol), span: name.span });
        }
        if self.syntax.exprs.len() == first {
            let kind = ExprKind::String(self.symbols.intern(b"_G".as_slice()));
            self.store(Expr { kind, span: root });
        }
        Ok(ExprKind::Import(Run::new(first..self.syntax.exprs.len())))
    }

    #[inline]
    fn number(&mut self, negative: bool) -> ExprKind {
        let kind = match (literal::numeral(self.cursor.text()), negative) {
            (Ok(Numeral::Number(number)), _) => {
                Ok(ExprKind::Number((if negative { -number } else { number }).to_ne_bytes()))
            }
            (Ok(Numeral::Integer(integer)), false) => Ok(ExprKind::Integer(integer.to_ne_bytes())),
            (Ok(Numeral::Integer(integer)), true) => Ok(ExprKind::Integer(integer.wrapping_neg().to_ne_bytes())),
            (Ok(Numeral::LeastInteger), true) => Ok(ExprKind::Integer(i64::MIN.to_ne_bytes())),
            (Ok(Numeral::LeastInteger), false) => Err("this number does not fit in 64 bits"),
            (Err(message), _) => Err(message),
        };
        let kind = kind.unwrap_or_else(|message| {
            self.cursor.complain(Problem::error(self.cursor.span(), message));
            ExprKind::Error
        });
        self.cursor.advance();
        kind
    }

    fn string(&mut self) -> ExprKind {
        let (token, start) = (self.cursor.text(), self.cursor.span().start as usize);
        let long = self.cursor.kind() == TokenKind::LongString;
        if !long && token.bytes().all(|byte| byte.is_ascii() && byte != b'\\') {
            let symbol = self.intern_token(1);
            self.cursor.advance();
            return ExprKind::String(symbol);
        }
        let mut complain = |at: std::ops::Range<usize>, message: &'static str| {
            self.cursor.complain(Problem::error(Span::new(start + at.start, start + at.end), message));
        };
        if let Some(at) = token.find(UNDECODABLE) {
            complain(at..at + UNDECODABLE.len_utf8(), UNDECODABLE_MESSAGE);
        }
        let symbol = if long {
            self.symbols.intern(literal::long_string(token))
        } else {
            self.symbols.intern(literal::quoted_string(token, complain))
        };
        self.cursor.advance();
        ExprKind::String(symbol)
    }

    /// Reads expressions with commas between them, and `closer`. They are stored after `head`.
    pub(super) fn list(&mut self, head: Option<Expr>, closer: TokenKind, expected: &str) -> Outcome<Run<Expr>> {
        let first = self.pending_exprs.len();
        self.pending_exprs.extend(head);
        let mut more = self.cursor.kind() != closer;
        while more {
            self.pend(Self::expr)?;
            more = self.cursor.eat(TokenKind::Comma);
        }
        self.cursor.expect(closer, expected)?;
        Ok(self.settle(first))
    }

    fn pend(&mut self, read: impl FnOnce(&mut Self) -> Outcome<Expr>) -> Outcome<()> {
        read(self).map(|expr| self.pending_exprs.push(expr))
    }

    /// Moves the pending expressions from `first` on into the tree.
    #[inline]
    pub(super) fn settle(&mut self, first: usize) -> Run<Expr> {
        let start = self.syntax.exprs.len();
        self.syntax.exprs.extend_from_slice(&self.pending_exprs[first..]);
        self.pending_exprs.truncate(first);
        Run::new(start..self.syntax.exprs.len())
    }

    fn angle_vector(&mut self) -> Outcome<ExprKind> {
        let first = self.pending_exprs.len();
        let mut more = !self.cursor.text().starts_with('>');
        while more {
            self.pend(Self::signed_number)?;
            more = self.cursor.eat(TokenKind::Comma);
        }
        if !self.cursor.text().starts_with('>') {
            return Err(self.cursor.expected("`,` or `>`"));
        }
        self.cursor.advance_one_character();
        Ok(ExprKind::Vector(self.settle(first)))
    }

    fn signed_number(&mut self) -> Outcome<Expr> {
        let start = self.cursor.span();
        let negative = !self.cursor.eat(TokenKind::Plus) && self.cursor.eat(TokenKind::Minus);
        if self.cursor.kind() != TokenKind::Number {
            return Err(self.cursor.expected("a number (a vector in `[…]` takes any expressions)"));
        }
        Ok(Expr { kind: self.number(negative), span: self.cursor.since(start) })
    }

    fn table(&mut self) -> Outcome<ExprKind> {
        let first = self.pending_exprs.len();
        let mut items = 0.0_f64;
        while self.cursor.kind() != TokenKind::CloseBrace {
            let (key, value) = self.table_field()?;
            let key = key.unwrap_or_else(|| {
                items += 1.0;
                Expr { kind: ExprKind::Number(items.to_ne_bytes()), span: value.span }
            });
            self.pending_exprs.extend([key, value]);
            if !self.cursor.eat(TokenKind::Comma) && !self.cursor.eat(TokenKind::Semicolon) {
                break;
            }
        }
        self.cursor.expect(TokenKind::CloseBrace, "`,` or `}`")?;
        Ok(ExprKind::Table(self.settle(first)))
    }

    fn table_field(&mut self) -> Outcome<(Option<Expr>, Expr)> {
        if matches!(self.cursor.kind(), TokenKind::Name | TokenKind::Keyword(_))
            && self.cursor.peek() == TokenKind::Assign
        {
            let name = self.word("a key")?;
            self.cursor.advance();
            return Ok((Some(Expr { kind: ExprKind::String(name.symbol), span: name.span }), self.expr()?));
        }
        let first = self.expr()?;
        match first.kind {
            ExprKind::Vector(inner) if inner.range().len() == 1 && self.cursor.eat(TokenKind::Assign) => {
                Ok((Some(self.syntax[inner][0]), self.expr()?))
            }
            _ => Ok((None, first)),
        }
    }

    fn if_expr(&mut self) -> Outcome<ExprKind> {
        let first = self.pending_exprs.len();
        let mut more = true;
        while more {
            self.pend(Self::expr)?;
            self.cursor.expect(TokenKind::Keyword(Keyword::Then), "`then`")?;
            self.pend(Self::expr)?;
            more = self.cursor.eat(TokenKind::Keyword(Keyword::Elseif));
        }
        self.cursor.expect(TokenKind::Keyword(Keyword::Else), "`else`, which an `if` that gives a value needs")?;
        self.pend(Self::expr)?;
        Ok(ExprKind::If(self.settle(first)))
    }
}
