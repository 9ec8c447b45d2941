//! Tokens to syntax. After a mistake the parser finds the next statement and goes on, so it always gives a tree.

mod cursor;
mod expr;
mod literal;
mod recent;
mod statement;

use lasm_base::internals::closest;

use crate::attributes::Attr;
use crate::conventions::{DECLARATION_KEYWORDS, mnemonic_like};
use crate::lex::{Keyword, TokenKind};
use crate::limits::MAX_NESTING;
use crate::report::{Outcome, Problem};
use crate::syntax::{
    Attribute, Binding, Expr, ExprKind, Item, Name, Parameter, Routine, Run, Statement, Symbol, Symbols, Syntax,
    TypeName,
};
use cursor::Cursor;
use recent::Recent;

/// What a text parsed to.
pub(crate) struct Parsed<T> {
    pub(crate) tree: T,
    pub(crate) problems: Vec<Problem>,
    /// Whether the parser read to the end, and every `include`. If not, later mistakes would only follow from what
    /// it skipped.
    pub(crate) complete: bool,
}

/// Parses a file whose spans start at `base`.
pub(crate) fn parse_file<'a>(
    text: &'a str,
    base: u32,
    syntax: &mut Syntax,
    symbols: &mut Symbols<'a>,
) -> Parsed<Vec<Item>> {
    let mut parser = Parser::new(text, base, syntax, symbols);
    let items = parser.items();
    parser.finish(items)
}

/// Parses `NAME=EXPR`, as given to `-D`.
pub(crate) fn parse_definition<'a>(
    text: &'a str,
    base: u32,
    syntax: &mut Syntax,
    symbols: &mut Symbols<'a>,
) -> Parsed<Option<Binding>> {
    let mut parser = Parser::new(text, base, syntax, symbols);
    let binding = parser.name("a name").and_then(|name| {
        parser.cursor.expect(TokenKind::Assign, "`=`")?;
        let value = parser.expr()?;
        parser.cursor.expect(TokenKind::EndOfFile, "the end of the expression")?;
        Ok(Binding { name, ty: None, value })
    });
    parser.finish(binding.ok())
}

struct Parser<'a, 's> {
    cursor: Cursor<'a>,
    syntax: &'s mut Syntax,
    symbols: &'s mut Symbols<'a>,
    recent: Recent,
    /// The items of the lists being read, innermost last. Each list moves into the tree in one piece when it ends.
    pending_exprs: Vec<Expr>,
    pending_statements: Vec<Statement>,
    depth: usize,
    /// Whether an `include` was lost to a mistake.
    has_lost_a_file: bool,
}

impl<'a, 's> Parser<'a, 's> {
    fn new(text: &'a str, base: u32, syntax: &'s mut Syntax, symbols: &'s mut Symbols<'a>) -> Self {
        let cursor = Cursor::new(text, base);
        Self {
            cursor,
            syntax,
            symbols,
            recent: Recent::new(text.len()),
            pending_exprs: Vec::new(),
            pending_statements: Vec::new(),
            depth: 0,
            has_lost_a_file: false,
        }
    }

    fn finish<T>(self, tree: T) -> Parsed<T> {
        let (problems, is_read) = self.cursor.finish();
        Parsed { tree, problems, complete: is_read && !self.has_lost_a_file }
    }

    fn items(&mut self) -> Vec<Item> {
        let (mut items, mut follows_a_gap, mut has_lost_a_setting) = (Vec::new(), false, false);
        while self.cursor.kind() != TokenKind::EndOfFile {
            self.cursor.start_afresh();
            let (mistakes, is_setting) = (self.cursor.mistakes(), self.cursor.kind() == TokenKind::AtBang);
            if self.item(&mut items).is_err() {
                self.skip_to_item();
                // What was skipped may be the rest of the routine before, or the attributes of the one after.
                items.iter_mut().rev().find_map(Item::routine).into_iter().for_each(|last| last.is_whole = false);
                (follows_a_gap, has_lost_a_setting) = (true, has_lost_a_setting || is_setting);
            } else if let Some(routine) = items.last_mut().and_then(Item::routine) {
                routine.is_whole &= !std::mem::take(&mut follows_a_gap) && self.cursor.mistakes() == mistakes;
            }
        }
        for routine in items.iter_mut().filter_map(Item::routine) {
            routine.is_whole &= !has_lost_a_setting;
        }
        items
    }

    fn item(&mut self, items: &mut Vec<Item>) -> Outcome<()> {
        let mut attributes = Vec::new();
        while self.cursor.eat(TokenKind::At) {
            self.attributes(|_, attribute| attributes.push(attribute))?;
        }
        let item = match self.cursor.kind() {
            TokenKind::Keyword(Keyword::Function) => Item::Function(self.routine(attributes, false)?),
            TokenKind::Keyword(Keyword::Macro | Keyword::Define) => Item::Macro(self.routine(attributes, true)?),
            _ if !attributes.is_empty() => {
                let problem = Problem::error(attributes[0].span, "this attribute needs a function or a macro after it");
                return Err(self.cursor.fail(problem.help("an attribute of the whole file starts with `@!`")));
            }
            TokenKind::AtBang => {
                self.cursor.advance();
                return self.attributes(|_, attribute| items.push(Item::Attribute(attribute)));
            }
            TokenKind::Keyword(Keyword::Let) => Item::Let(self.binding()?),
            TokenKind::Keyword(Keyword::Const) => Item::Const(self.binding()?),
            TokenKind::Keyword(Keyword::String) => Item::String(self.binding()?),
            TokenKind::Keyword(Keyword::Extern) => {
                self.cursor.advance();
                items.push(Item::Extern(self.name("the name of a function")?));
                return self.semicolon();
            }
            TokenKind::Semicolon => {
                self.cursor.advance();
                return Ok(());
            }
            _ if mnemonic_like(self.cursor.text()).is_some() => {
                let problem = Problem::error(self.cursor.span(), "an instruction must be inside a function");
                return Err(self.cursor.fail(problem.help("put the code between `function main()` and `end`")));
            }
            _ => {
                let problem = self.cursor.unexpected("a declaration, such as `function`, `macro`, `let` or `const`");
                return Err(self.cursor.fail(problem.suggesting(closest(self.cursor.text(), DECLARATION_KEYWORDS))));
            }
        };
        items.push(item);
        Ok(())
    }

    fn skip_to_item(&mut self) {
        use Keyword::{Const, Define, Extern, Function, Let, Macro, String};
        loop {
            match self.cursor.kind() {
                TokenKind::EndOfFile | TokenKind::AtBang => return,
                TokenKind::Keyword(Function | Macro | Define | Let | Const | String | Extern) | TokenKind::At
                    if self.cursor.starts_line() =>
                {
                    return;
                }
                _ => self.cursor.advance(),
            }
        }
    }

    fn routine(&mut self, attributes: Vec<Attribute>, is_macro: bool) -> Outcome<Routine> {
        let keyword = self.cursor.span();
        let (statements, exprs) = (self.syntax.statements.len(), self.syntax.exprs.len());
        self.cursor.advance();
        let mut routine = Routine {
            attributes,
            name: self.name(if is_macro { "the name of the macro" } else { "the name of the function" })?,
            parameters: Vec::new(),
            vararg: false,
            result: None,
            body: Run::new(0..0),
            span: keyword,
            all_statements: Run::new(0..0),
            all_exprs: Run::new(0..0),
            is_whole: true,
        };
        if self.signature(&mut routine, is_macro).is_err() {
            self.skip_statement();
        }
        routine.body = self.block_to_end(keyword);
        routine.span = self.cursor.since(keyword);
        routine.all_statements = Run::new(statements..self.syntax.statements.len());
        routine.all_exprs = Run::new(exprs..self.syntax.exprs.len());
        Ok(routine)
    }

    fn signature(&mut self, routine: &mut Routine, is_macro: bool) -> Outcome<()> {
        if is_macro {
            self.cursor.eat(TokenKind::Bang);
        }
        self.cursor.expect(TokenKind::OpenParen, "`(`")?;
        let mut more = self.cursor.kind() != TokenKind::CloseParen;
        while more {
            if !is_macro && self.cursor.eat(TokenKind::Ellipsis) {
                routine.vararg = true;
                break;
            }
            routine.parameters.push(Parameter { name: self.name("the name of a parameter")?, ty: self.annotation()? });
            more = self.cursor.eat(TokenKind::Comma);
        }
        self.cursor.expect(TokenKind::CloseParen, if routine.vararg { "`)`" } else { "`,` or `)`" })?;
        if !is_macro {
            routine.result = self.annotation()?;
        }
        Ok(())
    }

    /// Reads from `let`, `const` or `string` on. Once the name is read it is declared, whatever is wrong after it.
    fn binding(&mut self) -> Outcome<Binding> {
        self.cursor.advance();
        let name = self.name("a name")?;
        let mut binding = Binding { name, ty: None, value: Expr { kind: ExprKind::Error, span: name.span } };
        let rest = self.annotation().and_then(|ty| {
            binding.ty = ty;
            self.cursor.expect(TokenKind::Assign, "`=`")?;
            let value = self.expr()?;
            self.semicolon().map(|()| binding.value = value)
        });
        if rest.is_err() {
            self.skip_statement();
        }
        Ok(binding)
    }

    fn annotation(&mut self) -> Outcome<Option<TypeName>> {
        if !self.cursor.eat(TokenKind::Colon) {
            return Ok(None);
        }
        Ok(Some(TypeName { name: self.word("a type")?, optional: self.cursor.eat(TokenKind::Question) }))
    }

    /// Reads what follows `@` or `@!`.
    fn attributes(&mut self, mut keep: impl FnMut(&mut Self, Attribute)) -> Outcome<()> {
        let listed = self.cursor.eat(TokenKind::OpenBracket);
        loop {
            let name = self.word("the name of an attribute")?;
            let arguments = if self.cursor.eat(TokenKind::OpenParen) {
                let arguments = self.list(None, TokenKind::CloseParen, "`,` or `)`");
                self.has_lost_a_file |= arguments.is_err() && name.symbol == Symbol::of(Attr::Include);
                arguments?
            } else {
                Run::new(0..0)
            };
            keep(self, Attribute { name: name.symbol, arguments, span: self.cursor.since(name.span) });
            if !listed {
                return Ok(());
            }
            if !self.cursor.eat(TokenKind::Comma) {
                return self.cursor.expect(TokenKind::CloseBracket, "`,` or `]`");
            }
        }
    }

    #[inline]
    fn name(&mut self, what: &str) -> Outcome<Name> {
        if self.cursor.kind() == TokenKind::Name { self.word(what) } else { Err(self.cursor.expected(what)) }
    }

    /// A name or a keyword.
    #[inline]
    fn word(&mut self, what: &str) -> Outcome<Name> {
        if !matches!(self.cursor.kind(), TokenKind::Name | TokenKind::Keyword(_)) {
            return Err(self.cursor.expected(what));
        }
        let name = Name { symbol: self.intern_token(0), span: self.cursor.span() };
        self.cursor.advance();
        Ok(name)
    }

    /// Interns the current token, less `margin` bytes at each end.
    #[inline]
    fn intern_token(&mut self, margin: usize) -> Symbol {
        self.recent.intern(self.symbols, &self.cursor.rest()[margin..], self.cursor.bytes().len() - 2 * margin)
    }

    /// Runs `read` one level deeper.
    #[inline]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MAX_NESTING {
            let message = format!("this nests deeper than the limit of {MAX_NESTING} levels");
            return Err(self.cursor.abandon(Problem::error(self.cursor.span(), message)));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }
}
