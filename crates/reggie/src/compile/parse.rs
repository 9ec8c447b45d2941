//! The parser's state, scopes and statements.

use super::error::SyntaxError;
use super::lex::{Lexer, Token};
use super::syntax::{
    Block, Chunk, Definition, ExpressionId, ExpressionKind, Function, FunctionId, LoopBody, Range, Statement,
    StatementKind, StringId, Upvalue, Variable, VariableId,
};
use crate::limits::{MAX_LOCAL_VARIABLES, MAX_SYNTAX_LEVELS, MAX_UPVALUES};

pub(super) type Parsed<T> = Result<T, SyntaxError>;

pub(super) fn parse(text: &[u8]) -> Parsed<Chunk> {
    let mut lexer = Lexer::new(text);
    let token = lexer.next_token()?;
    let mut parser =
        Parser { lexer, token, ahead: None, last_line: 1, levels: 0, scopes: Vec::new(), chunk: Chunk::default() };
    parser.open_function(0);
    parser.function().vararg = true;
    let body = parser.statements()?;
    parser.require(Token::EndOfText)?;
    parser.close_function(body);
    Ok(Chunk { strings: parser.lexer.strings, ..parser.chunk })
}

pub(super) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) token: Token,
    ahead: Option<Token>,
    /// The line of the last token that was consumed.
    pub(super) last_line: u32,
    levels: usize,
    /// The functions that are open, outermost first.
    scopes: Vec<Scope>,
    pub(super) chunk: Chunk,
}

struct Scope {
    function: FunctionId,
    /// The variables that can be seen, innermost last.
    visible: Vec<VariableId>,
    loops: usize,
}

impl Parser<'_> {
    pub(super) fn advance(&mut self) -> Parsed<()> {
        self.last_line = self.lexer.line;
        self.token = self.ahead.take().map_or_else(|| self.lexer.next_token(), Ok)?;
        Ok(())
    }

    pub(super) fn peek(&mut self) -> Parsed<Token> {
        Ok(*self.ahead.insert(self.lexer.next_token()?))
    }

    pub(super) fn accept(&mut self, token: Token) -> Parsed<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub(super) fn error(&self, problem: &str) -> SyntaxError {
        self.lexer.error_at(problem, self.token)
    }

    fn require(&self, token: Token) -> Parsed<()> {
        if self.token == token { Ok(()) } else { Err(self.error(&format!("{} expected", quoted(token)))) }
    }

    pub(super) fn expect(&mut self, token: Token) -> Parsed<()> {
        self.require(token)?;
        self.advance()
    }

    /// Expects the token that closes what `opener` began on `line`.
    pub(super) fn close(&mut self, closer: Token, opener: Token, line: u32) -> Parsed<()> {
        if self.token == closer || line == self.lexer.line {
            return self.expect(closer);
        }
        Err(self.error(&format!("{} expected (to close {} at line {line})", quoted(closer), quoted(opener))))
    }

    pub(super) fn name(&mut self) -> Parsed<StringId> {
        let Token::Name(name) = self.token else { return Err(self.error("'<name>' expected")) };
        self.advance().map(|()| name)
    }

    /// Parses something that can nest.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.levels += 1;
        if self.levels > MAX_SYNTAX_LEVELS {
            return Err(self.lexer.error("chunk has too many syntax levels"));
        }
        let parsed = parse(self);
        self.levels -= 1;
        parsed
    }

    fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the main function is open")
    }

    pub(super) fn function(&mut self) -> &mut Function {
        let function = self.scope().function;
        &mut self.chunk.functions[function]
    }

    fn open_function(&mut self, first_line: u32) {
        self.scopes.push(Scope { function: self.chunk.functions.len(), visible: Vec::new(), loops: 0 });
        self.chunk.functions.push(Function { first_line, ..Function::default() });
    }

    fn close_function(&mut self, body: Block) -> FunctionId {
        self.function().end_line = self.last_line;
        self.function().body = body;
        self.scopes.pop().expect("a function is open").function
    }

    fn limit_error(&self, function: FunctionId, limit: usize, what: &str) -> SyntaxError {
        self.lexer.error(match self.chunk.functions[function].first_line {
            0 => format!("main function has more than {limit} {what}"),
            line => format!("function at line {line} has more than {limit} {what}"),
        })
    }

    /// Adds a variable to `declared`, which are not visible yet.
    fn declare(&mut self, declared: &mut Vec<VariableId>, name: StringId) -> Parsed<()> {
        if self.scope().visible.len() + declared.len() >= MAX_LOCAL_VARIABLES {
            let function = self.scope().function;
            return Err(self.limit_error(function, MAX_LOCAL_VARIABLES, "local variables"));
        }
        declared.push(self.chunk.variables.len());
        self.chunk.variables.push(Variable { name, captured: false });
        Ok(())
    }

    fn declare_hidden(&mut self, declared: &mut Vec<VariableId>, names: &[&'static str]) -> Parsed<()> {
        names.iter().try_for_each(|name| {
            let name = self.lexer.intern(name.as_bytes());
            self.declare(declared, name)
        })
    }

    fn declare_next(&mut self, declared: &mut Vec<VariableId>) -> Parsed<()> {
        let name = self.name()?;
        self.declare(declared, name)
    }

    /// What a name refers to here.
    pub(super) fn resolve(&mut self, name: StringId) -> Parsed<ExpressionKind> {
        let found = self.scopes.iter().enumerate().rev().find_map(|(depth, scope)| {
            Some((depth, *scope.visible.iter().rfind(|&&variable| self.chunk.variables[variable].name == name)?))
        });
        let Some((depth, variable)) = found else { return Ok(ExpressionKind::Global(name)) };
        let mut inherited = None;
        for scope in &self.scopes[depth + 1..] {
            self.chunk.variables[variable].captured = true;
            let upvalues = &mut self.chunk.functions[scope.function].upvalues;
            let index = upvalues.iter().position(|upvalue| upvalue.variable == variable).unwrap_or_else(|| {
                upvalues.push(Upvalue { variable, inherited });
                upvalues.len() - 1
            });
            if index >= MAX_UPVALUES {
                return Err(self.limit_error(scope.function, MAX_UPVALUES, "upvalues"));
            }
            inherited = Some(index as u8);
        }
        Ok(inherited.map_or(ExpressionKind::Local(variable), |index| ExpressionKind::Upvalue(index, variable)))
    }

    /// Parses a function from its parameters on.
    pub(super) fn function_body(&mut self, is_method: bool, line: u32) -> Parsed<ExpressionId> {
        self.open_function(line);
        self.expect(Token::Byte(b'('))?;
        let mut variables = Vec::new();
        self.declare_hidden(&mut variables, if is_method { &["self"] } else { &[] })?;
        let mut more = self.token != Token::Byte(b')');
        while more {
            if self.accept(Token::Ellipsis)? {
                self.declare_hidden(&mut variables, &["arg"])?;
                (self.function().vararg, self.function().arg) = (true, variables.last().copied());
                self.chunk.definitions.extend(variables.last().map(|&arg| (arg, Definition::Unknown)));
                break;
            }
            if !matches!(self.token, Token::Name(_)) {
                return Err(self.error("<name> or '...' expected"));
            }
            self.declare_next(&mut variables)?;
            more = self.accept(Token::Byte(b','))?;
        }
        self.scope().visible.clone_from(&variables);
        variables.truncate(variables.len() - usize::from(self.function().vararg));
        self.function().parameters = variables;
        self.expect(Token::Byte(b')'))?;
        let body = self.statements()?;
        self.function().last_line = self.lexer.line;
        self.close(Token::End, Token::Function, line)?;
        let function = self.close_function(body);
        Ok(self.add(ExpressionKind::Function(function)))
    }

    fn at_block_end(&self) -> bool {
        matches!(self.token, Token::Else | Token::ElseIf | Token::End | Token::Until | Token::EndOfText)
    }

    /// Parses statements, whose variables stay visible.
    fn statements(&mut self) -> Parsed<Block> {
        self.nested(|parser| {
            let mut statements = Vec::new();
            while !parser.at_block_end() {
                let is_last = matches!(parser.token, Token::Return | Token::Break);
                statements.push(parser.statement()?);
                parser.accept(Token::Byte(b';'))?;
                if is_last {
                    break;
                }
            }
            statements.shrink_to_fit();
            Ok(Block { statements, last_line: parser.last_line })
        })
    }

    /// Parses something in a scope of its own, which starts with `variables`.
    fn scoped<T>(&mut self, variables: &[VariableId], is_loop: bool, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.scope().visible.len();
        self.scope().visible.extend(variables);
        self.scope().loops += usize::from(is_loop);
        let parsed = parse(self)?;
        self.scope().loops -= usize::from(is_loop);
        self.scope().visible.truncate(outer);
        Ok(parsed)
    }

    fn block(&mut self) -> Parsed<Block> {
        self.scoped(&[], false, Self::statements)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        use Token::{Break, Do, For, If, Local, Repeat, Return, While};
        let (opener, line) = (self.token, self.lexer.line);
        if matches!(opener, If | While | Do | For | Repeat | Token::Function | Local | Return | Break) {
            self.advance()?;
        }
        let kind = match opener {
            If => self.conditional()?,
            While => {
                let condition = self.settled_expression()?;
                self.expect(Do)?;
                StatementKind::While { condition, body: self.scoped(&[], true, Self::statements)? }
            }
            Do => StatementKind::Do(self.block()?),
            For => self.for_loop(line)?,
            Repeat => self.repeat_loop(line)?,
            Token::Function => return Ok(Statement { kind: self.function_definition(line)?, line }),
            Local => self.local()?,
            Return => self.return_values()?,
            Break if self.scope().loops == 0 => return Err(self.error("no loop to break")),
            Break => StatementKind::Break,
            _ => self.call_or_assignment()?,
        };
        if matches!(opener, If | While | Do | For) {
            self.close(Token::End, opener, line)?;
        }
        Ok(Statement { kind, line: self.last_line })
    }

    fn conditional(&mut self) -> Parsed<StatementKind> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.accept(Token::ElseIf)? {
            let condition = self.settled_expression()?;
            self.expect(Token::Then)?;
            arms.push((condition, self.block()?));
        }
        let otherwise = if self.accept(Token::Else)? { Some(self.block()?) } else { None };
        Ok(StatementKind::If { arms, otherwise })
    }

    fn repeat_loop(&mut self, line: u32) -> Parsed<StatementKind> {
        let outer = self.scope().visible.len();
        self.scope().loops += 1;
        let body = self.statements()?;
        self.close(Token::Until, Token::Repeat, line)?;
        let condition = self.settled_expression()?;
        self.scope().loops -= 1;
        self.scope().visible.truncate(outer);
        Ok(StatementKind::Repeat { body, condition })
    }

    fn for_loop(&mut self, line: u32) -> Parsed<StatementKind> {
        let (name, mut variables) = (self.name()?, Vec::new());
        if self.token == Token::Byte(b'=') {
            self.declare_hidden(&mut variables, &["(for index)", "(for limit)", "(for step)"])?;
            self.declare(&mut variables, name)?;
            self.advance()?;
            let start = self.settled_expression()?;
            self.expect(Token::Byte(b','))?;
            let limit = self.settled_expression()?;
            let has_step = self.accept(Token::Byte(b','))?;
            let step = if has_step { self.settled_expression()? } else { self.add(ExpressionKind::Number(1.0)) };
            let range = Range { start, limit, step };
            return Ok(StatementKind::NumericFor {
                range,
                body: self.loop_body(variables, Definition::Counter(range), line)?,
            });
        }
        if !matches!(self.token, Token::Byte(b',') | Token::In) {
            return Err(self.error("'=' or 'in' expected"));
        }
        self.declare_hidden(&mut variables, &["(for generator)", "(for state)", "(for control)"])?;
        self.declare(&mut variables, name)?;
        while self.accept(Token::Byte(b','))? {
            self.declare_next(&mut variables)?;
        }
        self.expect(Token::In)?;
        let line = self.lexer.line;
        let values = self.expression_list()?;
        Ok(StatementKind::GenericFor { values, body: self.loop_body(variables, Definition::Unknown, line)? })
    }

    fn loop_body(&mut self, variables: Vec<VariableId>, definition: Definition, step_line: u32) -> Parsed<LoopBody> {
        self.chunk.definitions.extend(variables.iter().map(|&variable| (variable, definition)));
        self.expect(Token::Do)?;
        let entry_line = self.last_line;
        Ok(LoopBody { block: self.scoped(&variables, true, Self::statements)?, variables, entry_line, step_line })
    }

    fn function_definition(&mut self, line: u32) -> Parsed<StatementKind> {
        let mut target = self.variable()?;
        while self.token == Token::Byte(b'.') {
            target = self.field(target)?;
        }
        let is_method = self.token == Token::Byte(b':');
        if is_method {
            target = self.field(target)?;
        }
        let function = self.function_body(is_method, line)?;
        Ok(self.assignment(vec![target], vec![function]))
    }

    fn local(&mut self) -> Parsed<StatementKind> {
        let mut variables = Vec::new();
        if self.accept(Token::Function)? {
            self.declare_next(&mut variables)?;
            self.scope().visible.extend(&variables);
            let function = self.function_body(false, self.lexer.line)?;
            self.chunk.definitions.push((variables[0], Definition::Value(function)));
            return Ok(StatementKind::LocalFunction { variable: variables[0], function });
        }
        while variables.is_empty() || self.accept(Token::Byte(b','))? {
            self.declare_next(&mut variables)?;
        }
        let values = if self.accept(Token::Byte(b'='))? { self.expression_list()? } else { Vec::new() };
        self.define(variables.iter().copied().map(Some), &values);
        self.scope().visible.extend(&variables);
        Ok(StatementKind::Local { variables, values })
    }

    fn define(&mut self, variables: impl Iterator<Item = Option<VariableId>>, values: &[ExpressionId]) {
        for (index, variable) in variables.enumerate() {
            let definition = values.get(index).map_or(Definition::Unknown, |&value| Definition::Value(value));
            self.chunk.definitions.extend(variable.map(|variable| (variable, definition)));
        }
    }

    fn assignment(&mut self, targets: Vec<ExpressionId>, values: Vec<ExpressionId>) -> StatementKind {
        let variables: Vec<_> = targets.iter().map(|&target| self.chunk.variable(target)).collect();
        self.define(variables.into_iter(), &values);
        StatementKind::Assign { targets, values }
    }

    fn return_values(&mut self) -> Parsed<StatementKind> {
        let is_bare = self.at_block_end() || self.token == Token::Byte(b';');
        let values = if is_bare { Vec::new() } else { self.expression_list()? };
        let only = values.first().copied().filter(|&value| values.len() == 1 && !self.chunk.is_multiple(value));
        self.function().returns.push(only);
        Ok(StatementKind::Return(values))
    }

    fn call_or_assignment(&mut self) -> Parsed<StatementKind> {
        use ExpressionKind::{Call, Global, Index, Local};
        let mut targets = Vec::new();
        while targets.is_empty() || self.accept(Token::Byte(b','))? {
            let (target, is_parenthesized) = self.suffixed_expression()?;
            match self.chunk.kind(target) {
                Call { .. } if targets.is_empty() => return Ok(StatementKind::Call(target)),
                Local(_) | ExpressionKind::Upvalue(..) | Global(_) | Index { .. } if !is_parenthesized => {
                    targets.push(target)
                }
                _ => return Err(self.error("syntax error")),
            }
            if targets.len() > MAX_SYNTAX_LEVELS {
                let function = self.scope().function;
                return Err(self.limit_error(function, MAX_SYNTAX_LEVELS, "variables in assignment"));
            }
        }
        self.expect(Token::Byte(b'='))?;
        let values = self.expression_list()?;
        Ok(self.assignment(targets, values))
    }
}

fn quoted(token: Token) -> String {
    format!("'{}'", String::from_utf8_lossy(&token.spelling()))
}
