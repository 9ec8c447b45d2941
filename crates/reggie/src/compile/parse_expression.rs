//! The parser's expressions.

use super::lex::Token;
use super::parse::{Parsed, Parser};
use super::syntax::{Comparison, Expression, ExpressionId, ExpressionKind as Kind, Field};
use crate::runtime::Arithmetic;

#[derive(Clone, Copy)]
enum Operator {
    Or,
    And,
    Compare(Comparison),
    Concat,
    Arithmetic(Arithmetic),
}

const UNARY_POWER: u8 = 7;

impl Operator {
    /// The operator, and how strongly it binds to its left and to its right.
    fn of(token: Token) -> Option<(Self, u8, u8)> {
        let compare = |comparison| (Self::Compare(comparison), 3, 3);
        Some(match token {
            Token::Or => (Self::Or, 1, 1),
            Token::And => (Self::And, 2, 2),
            Token::Equal => compare(Comparison::Equal),
            Token::NotEqual => compare(Comparison::NotEqual),
            Token::Byte(b'<') => compare(Comparison::Less),
            Token::LessEqual => compare(Comparison::LessEqual),
            Token::Byte(b'>') => compare(Comparison::Greater),
            Token::GreaterEqual => compare(Comparison::GreaterEqual),
            Token::Concat => (Self::Concat, 4, 3),
            Token::Byte(b'+') => (Self::Arithmetic(Arithmetic::Add), 5, 5),
            Token::Byte(b'-') => (Self::Arithmetic(Arithmetic::Subtract), 5, 5),
            Token::Byte(b'*') => (Self::Arithmetic(Arithmetic::Multiply), 6, 6),
            Token::Byte(b'/') => (Self::Arithmetic(Arithmetic::Divide), 6, 6),
            Token::Byte(b'%') => (Self::Arithmetic(Arithmetic::Modulo), 6, 6),
            Token::Byte(b'^') => (Self::Arithmetic(Arithmetic::Power), 9, 8),
            _ => return None,
        })
    }
}

impl Parser<'_> {
    pub(super) fn add(&mut self, kind: Kind) -> ExpressionId {
        self.add_at(kind, self.last_line)
    }

    fn add_at(&mut self, kind: Kind, line: u32) -> ExpressionId {
        self.chunk.expressions.push(Expression { kind, line });
        self.chunk.expressions.len() - 1
    }

    /// Lua 5.1 emits the load of a variable or a constant only once it knows the use, which is now.
    fn settle(&mut self, expression: ExpressionId) -> ExpressionId {
        use Kind::{Boolean, Global, Index, Local, Nil, Number, String, Upvalue};
        let node = &mut self.chunk.expressions[expression];
        if let Nil | Boolean(_) | Number(_) | String(_) | Local(_) | Upvalue(..) | Global(_) | Index { .. } = node.kind
        {
            node.line = self.last_line;
        }
        expression
    }

    fn expression(&mut self) -> Parsed<ExpressionId> {
        self.operation(0)
    }

    pub(super) fn settled_expression(&mut self) -> Parsed<ExpressionId> {
        self.expression().map(|expression| self.settle(expression))
    }

    pub(super) fn expression_list(&mut self) -> Parsed<Vec<ExpressionId>> {
        let mut list = Vec::with_capacity(1);
        loop {
            let expression = self.expression()?;
            let more = self.accept(Token::Byte(b','))?;
            list.push(self.settle(expression));
            if !more {
                return Ok(list);
            }
        }
    }

    /// Parses operators that bind more strongly than `power`.
    fn operation(&mut self, power: u8) -> Parsed<ExpressionId> {
        self.nested(|parser| {
            let mut left = parser.unary()?;
            while let Some((operator, _, right_power)) = Operator::of(parser.token).filter(|&(_, left, _)| left > power)
            {
                parser.advance()?;
                parser.settle(left);
                let right = parser.operation(right_power)?;
                let kind = parser.combine(operator, left, right);
                left = parser.add(kind);
            }
            Ok(left)
        })
    }

    fn combine(&mut self, operator: Operator, left: ExpressionId, right: ExpressionId) -> Kind {
        let [first, second] = self.chunk.expressions.get_disjoint_mut([left, right]).expect("the operands differ");
        let extended = |operands: &mut Vec<_>, index: usize, operand| {
            operands.insert(index.min(operands.len()), operand);
            std::mem::take(operands)
        };
        match (operator, &mut first.kind, &mut second.kind) {
            (Operator::Or, Kind::Or(operands), _) => Kind::Or(extended(operands, usize::MAX, right)),
            (Operator::Or, ..) => Kind::Or(vec![left, right]),
            (Operator::And, Kind::And(operands), _) => Kind::And(extended(operands, usize::MAX, right)),
            (Operator::And, ..) => Kind::And(vec![left, right]),
            (Operator::Concat, _, Kind::Concat(operands)) => Kind::Concat(extended(operands, 0, left)),
            (Operator::Concat, ..) => Kind::Concat(vec![left, right]),
            (Operator::Compare(comparison), ..) => Kind::Compare(comparison, left, right),
            (Operator::Arithmetic(operator), &mut Kind::Number(a), &mut Kind::Number(b))
                if !operator.apply(a, b).is_nan() =>
            {
                Kind::Number(operator.apply(a, b))
            }
            (Operator::Arithmetic(operator), ..) => Kind::Arithmetic(operator, left, right),
        }
    }

    fn unary(&mut self) -> Parsed<ExpressionId> {
        let operator = self.token;
        if !matches!(operator, Token::Not | Token::Byte(b'-' | b'#')) {
            return self.simple_expression();
        }
        self.advance()?;
        let operand = self.operation(UNARY_POWER)?;
        Ok(self.add(match (operator, self.chunk.kind(operand)) {
            (Token::Not, _) => Kind::Not(operand),
            (Token::Byte(b'#'), _) => Kind::Length(operand),
            (_, Kind::Number(number)) => Kind::Number(-number),
            _ => Kind::Negate(operand),
        }))
    }

    fn simple_expression(&mut self) -> Parsed<ExpressionId> {
        let kind = match self.token {
            Token::Number(number) => Kind::Number(number),
            Token::String(string) => Kind::String(string),
            Token::Nil => Kind::Nil,
            Token::True => Kind::Boolean(true),
            Token::False => Kind::Boolean(false),
            Token::Ellipsis => {
                if !self.function().vararg {
                    return Err(self.error("cannot use '...' outside a vararg function"));
                }
                self.function().uses_ellipsis = true;
                Kind::Ellipsis
            }
            Token::Byte(b'{') => return self.table(),
            Token::Function => {
                self.advance()?;
                return self.function_body(false, self.lexer.line);
            }
            _ => return Ok(self.suffixed_expression()?.0),
        };
        self.advance()?;
        Ok(self.add(kind))
    }

    pub(super) fn variable(&mut self) -> Parsed<ExpressionId> {
        let name = self.name()?;
        let kind = self.resolve(name)?;
        Ok(self.add(kind))
    }

    fn name_as_string(&mut self) -> Parsed<ExpressionId> {
        let name = self.name()?;
        Ok(self.add(Kind::String(name)))
    }

    /// Parses `.name` or `:name`.
    pub(super) fn field(&mut self, object: ExpressionId) -> Parsed<ExpressionId> {
        self.advance()?;
        let key = self.name_as_string()?;
        Ok(self.add(Kind::Index { object, key }))
    }

    fn bracketed(&mut self) -> Parsed<ExpressionId> {
        self.advance()?;
        let key = self.expression()?;
        self.expect(Token::Byte(b']')).map(|()| key)
    }

    /// Parses a name or a parenthesis with its indices and calls, and says whether it is a bare parenthesis.
    pub(super) fn suffixed_expression(&mut self) -> Parsed<(ExpressionId, bool)> {
        let mut is_parenthesized = self.token == Token::Byte(b'(');
        let mut prefix = match self.token {
            Token::Name(_) => self.variable()?,
            _ if is_parenthesized => self.parenthesis()?,
            _ => return Err(self.error("unexpected symbol")),
        };
        loop {
            prefix = match self.token {
                Token::Byte(b'.') => self.field(prefix)?,
                Token::Byte(b'[') => {
                    let key = self.bracketed()?;
                    self.add(Kind::Index { object: prefix, key })
                }
                Token::Byte(b':') => {
                    self.advance()?;
                    let method = self.name_as_string()?;
                    self.settle(prefix);
                    self.call(prefix, Some(method))?
                }
                Token::Byte(b'(' | b'{') | Token::String(_) => self.call(prefix, None)?,
                _ => return Ok((prefix, is_parenthesized)),
            };
            is_parenthesized = false;
        }
    }

    fn parenthesis(&mut self) -> Parsed<ExpressionId> {
        let line = self.lexer.line;
        self.advance()?;
        let inner = self.expression()?;
        self.close(Token::Byte(b')'), Token::Byte(b'('), line)?;
        Ok(if self.chunk.is_multiple(inner) { self.add(Kind::First(inner)) } else { self.settle(inner) })
    }

    fn call(&mut self, callee: ExpressionId, method: Option<ExpressionId>) -> Parsed<ExpressionId> {
        let line = self.lexer.line;
        let arguments = match self.token {
            Token::Byte(b'(') if line != self.last_line => {
                return Err(self.error("ambiguous syntax (function call x new statement)"));
            }
            Token::Byte(b'(') => {
                self.advance()?;
                let arguments = if self.token == Token::Byte(b')') { Vec::new() } else { self.expression_list()? };
                self.close(Token::Byte(b')'), Token::Byte(b'('), line)?;
                arguments.last().map(|&last| self.settle(last));
                arguments
            }
            Token::Byte(b'{') | Token::String(_) => vec![self.simple_expression()?],
            _ => return Err(self.error("function arguments expected")),
        };
        Ok(self.add_at(Kind::Call { callee, method, arguments: arguments.into() }, line))
    }

    fn table(&mut self) -> Parsed<ExpressionId> {
        let (creation_line, line) = (self.last_line, self.lexer.line);
        self.advance()?;
        let mut fields = Vec::new();
        while self.token != Token::Byte(b'}') {
            let key = match self.token {
                Token::Name(_) => (self.peek()? == Token::Byte(b'=')).then(|| self.name_as_string()).transpose()?,
                Token::Byte(b'[') => Some(self.bracketed()?),
                _ => None,
            };
            if key.is_some() {
                self.expect(Token::Byte(b'='))?;
            }
            fields.push(Field { key, value: self.expression()? });
            if !(self.accept(Token::Byte(b','))? || self.accept(Token::Byte(b';'))?) {
                break;
            }
        }
        self.close(Token::Byte(b'}'), Token::Byte(b'{'), line)?;
        if let Some(&Field { key: None, value }) = fields.last() {
            self.settle(value);
        }
        Ok(self.add_at(Kind::Table { fields, last_line: self.last_line }, creation_line))
    }
}
