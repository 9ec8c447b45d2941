//! The bodies of functions and macros.

use lasm_base::Span;

use super::Parser;
use super::cursor::Swept;
use crate::attributes::Attr;
use crate::conventions::mnemonic_like;
use crate::lex::{Keyword, TokenKind};
use crate::report::{Outcome, Problem, Reported};
use crate::syntax::{Expr, ExprKind, For, If, Name, Run, Statement, StatementKind, Symbol};

impl Parser<'_, '_> {
    /// Reads a block and the `end` that matches the keyword at `opener`.
    pub(super) fn block_to_end(&mut self, opener: Span) -> Run<Statement> {
        let block = self.block(false);
        self.end(opener);
        block
    }

    fn end(&mut self, opener: Span) {
        if !self.cursor.eat(TokenKind::Keyword(Keyword::End)) {
            let problem = Problem::error(opener, "this has no matching `end`");
            self.cursor.complain(problem.note(self.cursor.just_before(), "it is still open here"));
        }
    }

    fn block(&mut self, in_branch: bool) -> Run<Statement> {
        let first = self.pending_statements.len();
        while !self.at_block_end(in_branch) {
            self.cursor.start_afresh();
            let (start, exprs) = (self.cursor.span(), self.pending_exprs.len());
            if self.statement().is_err() {
                self.pending_exprs.truncate(exprs);
                if self.cursor.span() == start {
                    self.cursor.advance();
                }
                self.skip_statement();
            }
        }
        let start = self.syntax.statements.len();
        self.syntax.statements.extend(self.pending_statements.drain(first..));
        Run::new(start..self.syntax.statements.len())
    }

    #[inline]
    fn at_block_end(&self, in_branch: bool) -> bool {
        match self.cursor.kind() {
            TokenKind::Keyword(Keyword::Else | Keyword::Elseif) => in_branch,
            // A declaration ends every block, so that one missing `end` does not swallow the file.
            TokenKind::Keyword(Keyword::End | Keyword::Function | Keyword::Macro | Keyword::Define) => true,
            kind => kind == TokenKind::EndOfFile,
        }
    }

    /// Skips past the next `;`, or up to a line that looks like the start of a statement.
    pub(super) fn skip_statement(&mut self) {
        while !self.cursor.eat(TokenKind::Semicolon) {
            match self.cursor.kind() {
                TokenKind::EndOfFile | TokenKind::Keyword(Keyword::End) => return,
                TokenKind::Name | TokenKind::Keyword(_) | TokenKind::At | TokenKind::AtBang
                    if self.cursor.starts_line() =>
                {
                    return;
                }
                _ => self.cursor.advance(),
            }
        }
    }

    #[inline]
    fn statement(&mut self) -> Outcome<()> {
        let start = self.cursor.span();
        let kind = match self.cursor.kind() {
            TokenKind::Name => self.call_or_label()?,
            TokenKind::At if let Some((line, span)) = self.cursor.advance_over_line() => {
                let first = self.syntax.exprs.len();
                self.syntax.exprs.push(line);
                let kind =
                    StatementKind::Attribute { name: Symbol::of(Attr::Line), arguments: Run::new(first..first + 1) };
                self.pending_statements.push(Statement { kind, span });
                return Ok(());
            }
            TokenKind::At => {
                self.cursor.advance();
                return self.attributes(|parser, attribute| {
                    parser.syntax.has_allowing_statements |= attribute.name == Symbol::of(Attr::Allow);
                    let kind = StatementKind::Attribute { name: attribute.name, arguments: attribute.arguments };
                    parser.pending_statements.push(Statement { kind, span: attribute.span });
                });
            }
            TokenKind::Semicolon => {
                self.cursor.advance();
                return Ok(());
            }
            TokenKind::Keyword(Keyword::Let) => StatementKind::Let(Box::new(self.binding()?)),
            TokenKind::Keyword(Keyword::Const) => StatementKind::Const(Box::new(self.binding()?)),
            TokenKind::Keyword(Keyword::If) => self.nested(Self::if_statement)?,
            TokenKind::Keyword(Keyword::For) => self.nested(Self::for_statement)?,
            TokenKind::Keyword(Keyword::Do) => {
                self.cursor.advance();
                self.nested(|parser| Ok(StatementKind::Do(parser.block_to_end(start))))?
            }
            TokenKind::Keyword(Keyword::String | Keyword::Extern) | TokenKind::AtBang => {
                let message = format!("`{}` belongs at the top level of the file", self.cursor.text());
                return Err(self.cursor.fail(Problem::error(start, message)));
            }
            _ => {
                // `and`, `or` and `not` are keywords, so they never get as far as other mnemonics in lower case.
                let problem = self.cursor.unexpected("an instruction");
                return Err(self.cursor.fail(problem.suggesting(mnemonic_like(self.cursor.text()))));
            }
        };
        self.pending_statements.push(Statement { kind, span: self.cursor.since(start) });
        Ok(())
    }

    #[inline]
    fn call_or_label(&mut self) -> Outcome<StatementKind> {
        let (name, first) = (self.intern_token(0), self.pending_exprs.len());
        let swept = self.cursor.advance_over_plain_operands(&mut self.pending_exprs);
        if swept == Swept::Nothing && self.cursor.eat(TokenKind::Colon) {
            return Ok(StatementKind::Label(name));
        }
        let bang = swept == Swept::Nothing && self.cursor.eat(TokenKind::Bang);
        if swept != Swept::PastSemicolon {
            self.operands(swept == Swept::PastComma || self.at_first_operand())?;
        }
        let arguments = self.settle(first);
        Ok(StatementKind::Call { name, bang, arguments })
    }

    /// Reads the rest of the operands, if there are `more`, and the `;`.
    fn operands(&mut self, mut more: bool) -> Outcome<()> {
        while more {
            let argument = self.expr()?;
            self.pending_exprs.push(argument);
            more = self.cursor.eat(TokenKind::Comma);
        }
        if self.cursor.kind() != TokenKind::Semicolon && !self.may_lack_semicolon() {
            return Err(self.cursor.expected("`,` or `;`"));
        }
        // A stray character may have been dropped from among the operands.
        if self.cursor.is_spoiled() {
            return Err(Reported);
        }
        self.semicolon()
    }

    /// Whether an operand follows, and not the next instruction after a forgotten `;`.
    #[inline]
    fn at_first_operand(&self) -> bool {
        match self.cursor.kind() {
            TokenKind::Semicolon | TokenKind::Keyword(Keyword::End) => false,
            TokenKind::Name => {
                !(self.cursor.starts_line() && (self.at_mnemonic() || self.cursor.peek() == TokenKind::Colon))
            }
            _ => true,
        }
    }

    fn at_mnemonic(&self) -> bool {
        self.symbols.find(self.cursor.bytes()).is_some_and(|symbol| symbol.op().is_some())
    }

    fn may_lack_semicolon(&self) -> bool {
        self.cursor.starts_line() || self.at_block_end(true)
    }

    #[inline]
    pub(super) fn semicolon(&mut self) -> Outcome<()> {
        if self.cursor.eat(TokenKind::Semicolon) {
            return Ok(());
        }
        if !self.may_lack_semicolon() {
            return Err(self.cursor.expected("`;`"));
        }
        self.cursor.fail(Problem::error(self.cursor.just_before(), "expected `;` at the end of the statement"));
        Ok(())
    }

    fn if_statement(&mut self) -> Outcome<StatementKind> {
        let opener = self.cursor.span();
        let mut branches = Vec::new();
        while branches.is_empty() || self.cursor.kind() == TokenKind::Keyword(Keyword::Elseif) {
            self.cursor.advance();
            let condition = self.header(Keyword::Then, "`then`", Self::expr);
            branches.push((condition.unwrap_or(Expr { kind: ExprKind::Error, span: opener }), self.block(true)));
        }
        let otherwise = self.cursor.eat(TokenKind::Keyword(Keyword::Else)).then(|| self.block(false));
        self.end(opener);
        Ok(StatementKind::If(Box::new(If { branches, otherwise })))
    }

    fn for_statement(&mut self) -> Outcome<StatementKind> {
        let opener = self.cursor.span();
        self.cursor.advance();
        let range = self.header(Keyword::Do, "`do`", Self::range);
        let body = self.block_to_end(opener);
        Ok(match range {
            Some((variable, first, last, step)) => {
                StatementKind::For(Box::new(For { variable, first, last, step, body }))
            }
            None => StatementKind::Do(Run::new(0..0)),
        })
    }

    fn range(&mut self) -> Outcome<(Name, Expr, Expr, Option<Expr>)> {
        let variable = self.name("the name of the loop variable")?;
        self.cursor.expect(TokenKind::Assign, "`=`")?;
        let first = self.expr()?;
        self.cursor.expect(TokenKind::Comma, "`,`")?;
        let last = self.expr()?;
        Ok((variable, first, last, self.cursor.eat(TokenKind::Comma).then(|| self.expr()).transpose()?))
    }

    /// Reads up to and past `closer`. A bad header still opens its block, so that the `end`s stay matched.
    fn header<T>(&mut self, closer: Keyword, spelling: &str, read: fn(&mut Self) -> Outcome<T>) -> Option<T> {
        let (closer, exprs) = (TokenKind::Keyword(closer), self.pending_exprs.len());
        let header = read(self).and_then(|header| self.cursor.expect(closer, spelling).map(|()| header));
        if header.is_err() {
            self.pending_exprs.truncate(exprs);
            while !self.cursor.eat(closer) && !self.may_lack_semicolon() {
                self.cursor.advance();
            }
        }
        header.ok()
    }
}
