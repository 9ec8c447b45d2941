//! Parsing constants, references to them, and their definitions.

use std::borrow::Cow;

use super::cursor::{Parsed, Parser};
use super::mistakes::explain_token;
use crate::lex::{Kind, Token};
use crate::limits::{MAX_NESTING, MAX_U16};
use crate::literal;
use crate::pool::{Constant, HANDLE_KINDS, Pinned, Place, Ref, TAGS, Tag};
use crate::report::Fault;

impl<'a> Parser<'a> {
    /// Parses a `.const` or `.bootstrap` line.
    pub(super) fn definition(&mut self) -> Parsed<()> {
        let (kind, what) = match self.advance().text {
            ".const" => (Kind::Ref, "a reference such as `[name]` or `[7]`"),
            _ => (Kind::BootstrapRef, "a reference such as `[bs:name]` or `[bs:7]`"),
        };
        if self.token.kind != kind {
            return Err(self.expected(what));
        }
        let at = self.token.at;
        let target = self.bracketed_unused()?;
        if !matches!(target.place(), Place::Floating(_)) {
            self.expect("=")?;
            if self.token.kind == kind {
                return Err(Fault::new(self.token.at, "a numbered reference cannot be defined as another reference"));
            }
            let constant = self.defined_constant(kind)?;
            return self.pin(target, Pinned { constant, at });
        }

        self.class.is_in_symbol_definition = true;
        let value = self.expect("=").and_then(|()| match self.token.kind == kind {
            true => self.bracketed(),
            false => self.defined_constant(kind).map(|constant| self.class.pool.intern(constant)),
        });
        self.class.is_in_symbol_definition = false;
        // Even a definition with a mistake counts, so that its uses are not reported as well.
        let defined = self.class.symbols.define(target, *value.as_ref().unwrap_or(&Ref::NONE), at);
        defined.map_err(|first| Fault::new(at, "this reference is defined twice").note("first here", first))?;
        value.map(drop)
    }

    fn defined_constant(&mut self, kind: Kind) -> Parsed<Constant<'a>> {
        if kind == Kind::Ref {
            return self.tagged();
        }
        self.expect("Bootstrap")?;
        let handle = if self.token.kind == Kind::Ref { self.bracketed()? } else { self.inline(Tag::MethodHandle)? };
        self.bootstrap_arguments(handle)
    }

    fn pin(&mut self, target: Ref, pinned: Pinned<'a>) -> Parsed<()> {
        let pool = &mut self.class.pool;
        let (table, slot, lowest) = match target.place() {
            Place::BootstrapSlot(slot) => (&mut pool.bootstraps, usize::from(slot), 0),
            Place::Slot(slot) => (&mut pool.slots, usize::from(slot), 1),
            Place::Floating(_) => return Ok(()),
        };
        let end = slot + 1 + usize::from(pinned.constant.is_wide());
        if slot < lowest || end > MAX_U16 {
            let message = format!("only slots {lowest} to 65534 can be defined, and a Long or Double takes two");
            return Err(Fault::new(pinned.at, message));
        }
        if table.len() < end {
            table.resize(end, None);
        }
        let before = slot.checked_sub(1).and_then(|before| table[before].as_ref());
        let wide_before = before.filter(|before| before.constant.is_wide());
        if let Some(other) = wide_before.or(table[slot..end].iter().flatten().next()) {
            let message = match table[slot] {
                Some(_) => "this slot is defined twice",
                None => "this overlaps another slot, since a Long or Double takes two",
            };
            return Err(Fault::new(pinned.at, message).note("the other definition", other.at));
        }
        table[slot] = Some(pinned);
        Ok(())
    }

    /// Parses a reference in brackets, or the operands of a `tag` constant without the tag.
    pub(super) fn reference(&mut self, tag: Tag) -> Parsed<Ref> {
        if self.token.kind == Kind::Ref { self.bracketed() } else { self.inline(tag) }
    }

    pub(super) fn utf8(&mut self) -> Parsed<Ref> {
        if self.token.kind == Kind::Ref { self.bracketed() } else { self.inline_utf8() }
    }

    /// Parses a reference in brackets, or a constant with its tag.
    pub(super) fn constant(&mut self) -> Parsed<Ref> {
        if self.token.kind == Kind::Ref {
            return self.bracketed();
        }
        let constant = self.tagged()?;
        Ok(self.class.pool.intern(constant))
    }

    /// Parses what `ldc` takes: a literal, or any constant.
    pub(super) fn value(&mut self) -> Parsed<Ref> {
        match self.token.kind {
            Kind::String => self.inline(Tag::String),
            Kind::Number => self.number().map(|number| self.class.pool.intern(number)),
            Kind::Word if matches!(self.token.text.trim_end_matches('f'), "NaN" | "Infinity") => {
                Err(self.expected("a constant").help(format!("it needs a sign: `+{}`", self.token.text)))
            }
            _ => self.constant(),
        }
    }

    /// Parses the operand of a field or call instruction. Jasmin's forms have no tag, and get `tag`.
    pub(super) fn member(&mut self, tag: Tag) -> Parsed<Ref> {
        if matches!(self.token.text, "Method" | "Field" | "InterfaceMethod") {
            return self.constant();
        }
        let parts = if self.token.kind == Kind::Ref {
            let first = self.bracketed()?;
            if self.is_at_line_end() || self.token.kind == Kind::Number {
                return Ok(first);
            }
            [first, self.reference(Tag::NameAndType)?]
        } else {
            self.jasmin_member()?
        };
        Ok(self.class.pool.intern(Constant::Member(tag, parts)))
    }

    /// Parses a class, a name and a descriptor, any neighbours of which may be joined in one word.
    fn jasmin_member(&mut self) -> Parsed<[Ref; 2]> {
        let at = self.token.at;
        let incomplete = || {
            Fault::new(at, "a member needs a class, a name and a descriptor")
                .help("write it like `Method java/lang/Math abs (I)I` or `java/lang/Math/abs(I)I`")
        };
        let mut class = self.text()?;
        if self.token.kind == Kind::Ref {
            return Ok([self.class_named(class), self.bracketed()?]);
        }
        let second = self.is_at_text().then(|| self.text()).transpose()?;
        let parenthesis = |text: &[u8]| memchr::memchr(b'(', text);
        let (name, descriptor) = match second {
            Some(name) if self.is_at_text() || self.token.kind == Kind::Ref => (name, self.utf8()?),
            Some(mut name) if let Some(start @ 1..) = parenthesis(&name) => {
                let descriptor = split_off(&mut name, start, start);
                (name, self.class.pool.intern_utf8(descriptor))
            }
            _ => {
                let descriptor = match second {
                    Some(descriptor) => descriptor,
                    None => {
                        let start = parenthesis(&class).ok_or_else(incomplete)?;
                        split_off(&mut class, start, start)
                    }
                };
                let slash = memchr::memrchr(b'/', &class).ok_or_else(incomplete)?;
                (split_off(&mut class, slash, slash + 1), self.class.pool.intern_utf8(descriptor))
            }
        };
        let name = self.class.pool.intern_utf8(name);
        Ok([self.class_named(class), self.class.pool.intern(Constant::NameAndType([name, descriptor]))])
    }

    fn class_named(&mut self, name: Cow<'a, [u8]>) -> Ref {
        let name = self.class.pool.intern_utf8(name);
        self.class.pool.intern(Constant::Named(Tag::Class, name))
    }

    fn inline(&mut self, tag: Tag) -> Parsed<Ref> {
        let constant = self.operands_of(tag)?;
        Ok(self.class.pool.intern(constant))
    }

    fn inline_utf8(&mut self) -> Parsed<Ref> {
        let text = self.text()?;
        Ok(self.class.pool.intern_utf8(text))
    }

    fn tagged(&mut self) -> Parsed<Constant<'a>> {
        if self.class.constant_depth == MAX_NESTING {
            let message = format!("constants nest deeper than the limit of {MAX_NESTING}");
            return Err(Fault::new(self.token.at, message).help("name the inner ones with `.const`"));
        }
        let tag = self.keyword("a constant with its tag", TAGS.iter().map(|row| row.1), Tag::named)?;
        self.class.constant_depth += 1;
        let constant = self.operands_of(tag);
        self.class.constant_depth -= 1;
        constant
    }

    fn operands_of(&mut self, tag: Tag) -> Parsed<Constant<'a>> {
        Ok(match tag {
            Tag::Utf8 => Constant::Utf8(self.text()?),
            Tag::Int => self.number_of(tag, "an int, such as `1`")?,
            Tag::Float => self.number_of(tag, "a float, such as `1.0f`")?,
            Tag::Long => self.number_of(tag, "a long, such as `1L`")?,
            Tag::Double => self.number_of(tag, "a double, such as `1.0`")?,
            Tag::Class | Tag::String | Tag::MethodType | Tag::Module | Tag::Package => {
                Constant::Named(tag, self.utf8()?)
            }
            Tag::Field | Tag::Method | Tag::InterfaceMethod => {
                Constant::Member(tag, [self.reference(Tag::Class)?, self.reference(Tag::NameAndType)?])
            }
            Tag::NameAndType => Constant::NameAndType([self.utf8()?, self.utf8()?]),
            Tag::MethodHandle => {
                let position = |word: &str| HANDLE_KINDS.iter().position(|&kind| kind == word);
                let index = self.keyword("the kind of a method handle", HANDLE_KINDS, position)?;
                Constant::Handle(index as u8 + 1, self.constant()?)
            }
            Tag::Dynamic | Tag::InvokeDynamic => {
                Constant::Dynamic(tag, [self.bootstrap()?, self.reference(Tag::NameAndType)?])
            }
        })
    }

    fn bootstrap(&mut self) -> Parsed<Ref> {
        if self.token.kind == Kind::BootstrapRef {
            return self.bracketed();
        }
        let handle = self.reference(Tag::MethodHandle)?;
        let bootstrap = self.bootstrap_arguments(handle)?;
        Ok(self.class.pool.intern(bootstrap))
    }

    fn bootstrap_arguments(&mut self, handle: Ref) -> Parsed<Constant<'a>> {
        let mut parts = vec![handle];
        while !self.eat(":") {
            if self.is_at_line_end() {
                return Err(self.expected("`:` after the bootstrap method's arguments"));
            }
            if parts.len() > MAX_U16 {
                return Err(Fault::new(self.token.at, "a bootstrap method takes at most 65535 arguments"));
            }
            parts.push(self.constant()?);
        }
        Ok(Constant::Bootstrap(parts.into()))
    }

    fn number_of(&mut self, tag: Tag, what: &str) -> Parsed<Constant<'a>> {
        if self.token.kind != Kind::Number || literal::number(self.token.text).is_ok_and(|it| it.tag() != Some(tag)) {
            return Err(self.expected(what));
        }
        self.number()
    }

    fn number(&mut self) -> Parsed<Constant<'a>> {
        let token = self.advance();
        literal::number(token.text).map_err(|reason| match Fault::new(token.at, reason) {
            fault if reason == literal::MALFORMED_NUMBER => explain_token(token, fault),
            fault => fault,
        })
    }

    fn is_at_text(&self) -> bool {
        matches!(self.token.kind, Kind::Word | Kind::String)
    }

    /// Parses a word or a string that fits in a Utf8 constant.
    fn text(&mut self) -> Parsed<Cow<'a, [u8]>> {
        let at = self.token.at;
        let text = match self.token.kind {
            Kind::Word => Cow::Borrowed(self.advance().text.as_bytes()),
            Kind::String => self.string()?,
            _ => return Err(self.expected("a name, a string or a reference")),
        };
        if text.len() > MAX_U16 {
            return Err(Fault::new(at, format!("this text is {} bytes long; a constant holds 65535", text.len())));
        }
        Ok(text)
    }

    pub(super) fn string(&mut self) -> Parsed<Cow<'a, [u8]>> {
        if self.token.kind != Kind::String {
            return Err(self.expected("a string"));
        }
        let Token { text, at, .. } = self.advance();
        literal::string(text).map_err(|(offset, reason)| Fault::new(at + offset as u32, reason))
    }

    fn bracketed(&mut self) -> Parsed<Ref> {
        let at = self.token.at;
        let reference = self.bracketed_unused()?;
        if let Place::Floating(_) = reference.place() {
            self.class.symbols.note_use(reference, at, self.class.is_in_symbol_definition);
        }
        Ok(reference)
    }

    /// Takes a token in brackets without counting it as a use.
    fn bracketed_unused(&mut self) -> Parsed<Ref> {
        let Token { kind, text, at } = self.advance();
        let (start, numbered): (_, fn(u16) -> Ref) = match kind {
            Kind::BootstrapRef => ("[bs:".len(), Ref::bootstrap_slot),
            _ => ("[".len(), Ref::slot),
        };
        let name = &text[start..text.len() - 1];
        if !name.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(self.class.pool.intern(Constant::Symbol(text)));
        }
        name.parse().map(numbered).map_err(|_| Fault::new(at, "the number of a reference is at most 65535"))
    }
}

/// Cuts `text` short at `end`, and returns what it had from `start` on.
fn split_off<'a>(text: &mut Cow<'a, [u8]>, end: usize, start: usize) -> Cow<'a, [u8]> {
    let (head, tail) = match *text {
        Cow::Borrowed(whole) => (whole[..end].into(), whole[start..].into()),
        Cow::Owned(ref whole) => (whole[..end].to_vec().into(), whole[start..].to_vec().into()),
    };
    *text = head;
    tail
}
