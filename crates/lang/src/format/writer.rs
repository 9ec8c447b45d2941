//! Copying tokens and comments to the output, with new white space between them.

use lasm_base::Span;

use super::align::Margin;
use super::spacing::{Role, keeps_break, wants_space};
use crate::lex::{Lexer, Token, TokenKind, is_space};
use crate::limits::MAX_JOINED_LINE_BYTES;

const INDENT: &str = "    ";

pub(super) struct Writer<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    /// The token to copy next, and the comments before it.
    next: Token,
    comments: Vec<Span>,
    /// The token copied last, with its text.
    previous: (Role, &'a str),
    /// How much of the text is copied.
    copied: usize,

    out: String,
    /// Where its current line starts, after the indentation.
    line_start: usize,
    margin: Margin,
    /// The depth of the statement being copied, and that of its current line.
    depth: usize,
    line_depth: usize,
    brackets: Vec<Bracket>,
    /// Whether the next token starts a statement, or closes a block.
    start: Option<Start>,
    blank: Blank,
}

struct Bracket {
    is_angle: bool,
    /// Whether a space had to follow it, so that one goes before its closer too.
    is_padded: bool,
    /// The depth of the line that it is on.
    depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Statement,
    Closer,
}

/// Whether the next line break leaves a blank line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Blank {
    Never,
    AsWritten,
    Always,
}

impl<'a> Writer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut writer = Self {
            text,
            lexer: Lexer::new(text, 0),
            next: Token { kind: TokenKind::EndOfFile, span: Span::default() },
            comments: Vec::new(),
            previous: (Role::Keyword, ""),
            copied: 0,
            out: String::with_capacity(text.len()),
            line_start: 0,
            margin: Margin::default(),
            depth: 0,
            line_depth: 0,
            brackets: Vec::new(),
            start: Some(Start::Statement),
            blank: Blank::AsWritten,
        };
        writer.read_on();
        writer
    }

    pub(super) fn finish(mut self) -> String {
        self.start_line(0);
        self.blank = Blank::AsWritten;
        self.copy_comments(0);
        if !self.out.is_empty() {
            self.out.push('\n');
        }
        self.margin.align(self.out)
    }

    /// Ends the statement before, and puts the next token at the start of a line.
    pub(super) fn start_line(&mut self, depth: usize) {
        self.copy_semicolons();
        (self.start, self.depth) = (Some(Start::Statement), depth);
    }

    /// Whether the next token is a name with no comment before it, which can therefore stay on the current line.
    pub(super) fn can_go_on(&self) -> bool {
        self.next.kind == TokenKind::Name && self.comments.is_empty()
    }

    pub(super) fn open_block(&mut self) {
        self.copy_semicolons();
        self.blank = Blank::Never;
    }

    /// Like `start_line`, for a keyword that closes a block. The comments before it are still in the block.
    pub(super) fn close_block(&mut self, depth: usize) {
        self.start_line(depth);
        self.start = Some(Start::Closer);
    }

    /// Sees to it that there is a blank line somewhere before the next token.
    pub(super) fn set_apart(&mut self) {
        self.copy_semicolons();
        let starts = self.comments.iter().chain([&self.next.span]).map(|span| span.start as usize);
        let ends = [self.copied].into_iter().chain(self.comments.iter().map(|span| span.end as usize));
        if !ends.zip(starts).any(|(end, start)| line_breaks(&self.text[end..start]) > 1) {
            self.blank = Blank::Always;
        }
    }

    pub(super) fn copy_through(&mut self, last: Span) {
        while self.next.span.start < last.end {
            self.copy();
        }
    }

    pub(super) fn copy_through_next(&mut self, kind: TokenKind) {
        while !self.copy_if(kind) && self.next.kind != TokenKind::EndOfFile {
            self.copy();
        }
    }

    pub(super) fn copy_if(&mut self, kind: TokenKind) -> bool {
        let found = self.next.kind == kind;
        if found {
            self.copy();
        }
        found
    }

    /// Copies a word that is part of a statement's frame, and not of an expression.
    pub(super) fn copy_keyword(&mut self) {
        self.copy_as(Role::Keyword);
    }

    fn copy_semicolons(&mut self) {
        while self.copy_if(TokenKind::Semicolon) {}
    }

    fn copy(&mut self) {
        let in_angle_vector = self.brackets.last().is_some_and(|bracket| bracket.is_angle);
        let role = Role::of(self.next.kind, self.previous.0, in_angle_vector);
        if in_angle_vector && role == Role::Close {
            // The `>` may have been read as the start of `>>` or `>=`.
            self.next.span.end = self.next.span.start + 1;
            self.lexer = Lexer::new(self.text, self.next.span.end as usize);
        }
        // The `elseif` of a statement is a keyword like its `if`.
        self.copy_as(if role == Role::Branch && self.start.is_some() { Role::Keyword } else { role });
    }

    fn copy_as(&mut self, role: Role) {
        let token = &self.text[self.next.span.range()];
        self.write_gap(role, token);
        self.out.push_str(token);
        match role {
            Role::Open => {
                self.brackets.push(Bracket { is_angle: token == "<", is_padded: false, depth: self.line_depth })
            }
            Role::Close => drop(self.brackets.pop()),
            _ => {}
        }
        self.blank = if role == Role::Open { Blank::Never } else { Blank::AsWritten };
        (self.previous, self.copied) = ((role, token), self.next.span.end as usize);
        self.read_on();
    }

    fn read_on(&mut self) {
        self.comments.clear();
        self.next = self.lexer.next_token();
        while self.next.kind == TokenKind::Comment {
            self.comments.push(self.next.span);
            self.next = self.lexer.next_token();
        }
    }

    /// Writes what goes before the next token.
    fn write_gap(&mut self, role: Role, token: &str) {
        let start = self.start.take();
        let closes = start == Some(Start::Closer) || role == Role::Close;
        let outer = self.brackets.last().map_or(self.depth, |bracket| bracket.depth);
        let inner = outer + usize::from(start != Some(Start::Statement));
        self.copy_comments(inner);

        let breaks = line_breaks(&self.text[self.copied..self.next.span.start as usize]);
        let may_join = self.comments.is_empty() && self.out.len() - self.line_start < MAX_JOINED_LINE_BYTES;
        if start.is_some() || (breaks > 0 && (!may_join || keeps_break(self.previous.0, role))) {
            self.break_line(breaks > 1 && !closes);
            self.indent(if closes { outer } else { inner });
        } else if self.is_spaced(role, token) {
            self.out.push(' ');
        }
    }

    fn is_spaced(&mut self, role: Role, token: &str) -> bool {
        let is_spaced = wants_space(self.previous, (role, token));
        match self.brackets.last_mut() {
            Some(bracket) if role == Role::Close => return bracket.is_padded,
            _ if !self.comments.is_empty() => return !role.clings(),
            Some(bracket) if self.previous.0 == Role::Open => bracket.is_padded = is_spaced,
            _ => {}
        }
        is_spaced
    }

    /// Copies the comments before the next token. Those on lines of their own go at `depth`.
    fn copy_comments(&mut self, depth: usize) {
        let text = self.text;
        let mut after_margin_comment = false;
        for index in 0..self.comments.len() {
            let span = self.comments[index];
            let (before, after) = (&text[..span.start as usize], &text[span.end as usize..]);
            let breaks = line_breaks(&before[self.copied..]);
            let ends_line = after.bytes().find(|&byte| byte == b'\n' || !is_space(byte)).is_none_or(|end| end == b'\n');
            let follows_code = breaks == 0 && !self.out.is_empty();
            let continues = after_margin_comment && breaks == 1 && ends_line && self.margin.is_under_last(before);
            after_margin_comment = continues || (follows_code && ends_line);
            if continues {
                self.out.push('\n');
                self.margin.add_continuation(&self.out);
            } else if after_margin_comment {
                self.margin.add(before, &self.out);
            } else if follows_code {
                self.out.push(' ');
            } else {
                self.break_line(breaks > 1);
                self.indent(depth);
            }
            self.out.push_str(text[span.range()].trim_end_matches(|last| u8::try_from(last).is_ok_and(is_space)));
            self.copied = span.end as usize;
        }
    }

    fn break_line(&mut self, blank_as_written: bool) {
        let blank = match std::mem::replace(&mut self.blank, Blank::AsWritten) {
            Blank::Never => false,
            Blank::AsWritten => blank_as_written,
            Blank::Always => true,
        };
        if !self.out.is_empty() {
            self.out.push_str(if blank { "\n\n" } else { "\n" });
        }
    }

    fn indent(&mut self, depth: usize) {
        self.line_depth = depth;
        self.out.extend(std::iter::repeat_n(INDENT, depth));
        self.line_start = self.out.len();
    }
}

fn line_breaks(space: &str) -> usize {
    space.bytes().filter(|&byte| byte == b'\n').count()
}
