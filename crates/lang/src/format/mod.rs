//! The formatter. It changes nothing but white space, so it cannot lose a comment or alter a literal.
//!
//! This module walks the syntax tree to say where lines start and how deep; [`writer`] copies the tokens.

mod align;
mod saving;
mod spacing;
mod writer;

use lasm_base::internals::decode_text;
use lasm_base::{Diagnostics, Span};

use crate::attributes::Attr;
use crate::lex::TokenKind;
use crate::parse::parse_file;
use crate::report::Report;
use crate::sources::Sources;
use crate::syntax::{Item, Routine, Run, Statement, StatementKind, Symbol, Symbols, Syntax};
use writer::Writer;

/// Formats LASM `source`, and gives it back in the encoding and with the line ends that it came in. `name` is its
/// path, for messages. Source with syntax errors is refused; names and operands need not be right.
///
/// ```
/// let formatted = lasm_lang::format("a.lasm", "function main ( ) again : JUMPBACK again ;end")?;
/// assert_eq!(formatted, b"function main()\nagain:\n    JUMPBACK again;\nend\n");
/// # Ok::<(), lasm_lang::Diagnostics>(())
/// ```
pub fn format(name: &str, source: impl AsRef<[u8]>) -> Result<Vec<u8>, Diagnostics> {
    let source = source.as_ref();
    let text = decode_text(source)?;
    let mut sources = Sources::default();
    let base = sources.add(name, &text)?;
    let (mut syntax, mut symbols) = (Syntax::default(), Symbols::new());
    let parsed = parse_file(&text, base, &mut syntax, &mut symbols);
    if !parsed.problems.is_empty() {
        let mut report = Report::new(&sources, false);
        for problem in parsed.problems {
            report.add(problem);
        }
        return Err(report.finish());
    }
    let mut layout = Layout { syntax: &syntax, writer: Writer::new(&text) };
    parsed.tree.iter().for_each(|item| layout.item(item));
    Ok(saving::save_like(source, layout.writer.finish()))
}

struct Layout<'a> {
    syntax: &'a Syntax,
    writer: Writer<'a>,
}

impl Layout<'_> {
    fn item(&mut self, item: &Item) {
        match item {
            Item::Function(routine) | Item::Macro(routine) => self.routine(routine),
            Item::Let(binding) | Item::Const(binding) | Item::String(binding) => self.line(0, binding.value.span),
            Item::Extern(name) => self.line(0, name.span),
            Item::Attribute(attribute) => self.attribute(0, attribute.span),
        }
    }

    fn routine(&mut self, routine: &Routine) {
        self.writer.set_apart();
        routine.attributes.iter().for_each(|attribute| self.attribute(0, attribute.span));
        self.line(0, routine.name.span);
        self.writer.copy_through_next(TokenKind::CloseParen);
        if let Some(result) = routine.result {
            self.writer.copy_through(result.name.span);
            self.writer.copy_if(TokenKind::Question);
        }
        self.block(0, routine.body);
        self.writer.copy_keyword();
        self.writer.set_apart();
    }

    /// Writes the statements under an opener at `depth`, and starts the line of the keyword that closes them.
    fn block(&mut self, depth: usize, statements: Run<Statement>) {
        self.writer.open_block();
        let mut has_prefix = false;
        for statement in &self.syntax[statements] {
            self.statement(depth + 1, statement, has_prefix);
            has_prefix = matches!(statement.kind, StatementKind::Attribute { name, .. } if is_prefix(name));
        }
        self.writer.close_block(depth);
    }

    fn statement(&mut self, depth: usize, statement: &Statement, has_prefix: bool) {
        match &statement.kind {
            StatementKind::Call { .. } => {
                if !has_prefix || !self.writer.can_go_on() {
                    self.writer.start_line(depth);
                }
                self.writer.copy_keyword();
                self.writer.copy_through(statement.span);
            }
            StatementKind::Label(_) => self.line(depth - 1, statement.span),
            StatementKind::Attribute { .. } => self.attribute(depth, statement.span),
            StatementKind::Let(_) | StatementKind::Const(_) => self.line(depth, statement.span),
            StatementKind::If(choice) => {
                self.writer.start_line(depth);
                for (condition, block) in &choice.branches {
                    self.writer.copy_through(condition.span);
                    self.keyword_and_block(depth, *block);
                }
                choice.otherwise.into_iter().for_each(|block| self.keyword_and_block(depth, block));
                self.writer.copy_keyword();
            }
            StatementKind::For(range) => {
                self.line(depth, range.step.unwrap_or(range.last).span);
                self.keyword_and_block(depth, range.body);
                self.writer.copy_keyword();
            }
            StatementKind::Do(block) => {
                self.writer.start_line(depth);
                self.keyword_and_block(depth, *block);
                self.writer.copy_keyword();
            }
        }
    }

    fn keyword_and_block(&mut self, depth: usize, statements: Run<Statement>) {
        self.writer.copy_keyword();
        self.block(depth, statements);
    }

    /// The tree has each attribute of a list by itself, and only the first starts a line.
    fn attribute(&mut self, depth: usize, span: Span) {
        if !self.writer.copy_if(TokenKind::Comma) {
            self.writer.start_line(depth);
        }
        self.writer.copy_through(span);
        self.writer.copy_if(TokenKind::CloseBracket);
    }

    fn line(&mut self, depth: usize, last: Span) {
        self.writer.start_line(depth);
        self.writer.copy_through(last);
    }
}

/// Whether an attribute belongs to one instruction, and so shares its line.
fn is_prefix(name: Symbol) -> bool {
    name.attribute().is_some_and(|row| matches!(row.attr, Attr::Flip | Attr::AuxLine))
}
