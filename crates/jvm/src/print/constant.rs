//! The printer's state, and how it refers to constants: inline, by a name of their own, or by slot.

use std::collections::BTreeSet;
use std::ops::Range;

use super::pins::Pin;
use super::text::{Text, is_bare, push_string};
use crate::limits::{MAX_RESOLVED_DEPTH, MAX_U16};
use crate::literal::{DOUBLE_NAN, FLOAT_NAN};
use crate::model::Class;
use crate::pool::{Constant, HANDLE_KINDS, Place, Pool, Ref, Tag};

/// Text shorter than this is always inline. Longer text is for its first uses, unless it is very long.
const SHORT_TEXT: usize = 50;
const VERY_LONG_TEXT: usize = 300;
const INLINE_USES: usize = 10;

/// How many arguments of one bootstrap method are printed, over all its uses, before it gets a name.
const INLINE_ARGUMENTS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// For people to read and edit.
    Readable,
    /// Every reference by slot, so that assembling gives the same bytes.
    Exact,
    /// Everything inline, so that no number depends on the pool. For comparing, not for assembling.
    Resolved,
}

pub(crate) struct Printer<'c> {
    pub(super) text: Text,
    pub(super) limit: usize,
    pub(super) mode: Mode,
    pub(super) class: &'c Class<'c>,
    pool: &'c Pool<'c>,
    slots: Vec<SlotState<'c>>,
    /// Each Utf8 constant that has been needed and is no word, as it is written.
    strings: Vec<u8>,
    inline_arguments: Vec<usize>,
    /// The references printed that still need a definition, each with whether it was by slot.
    undefined: BTreeSet<(Ref, bool)>,
    depth: usize,
}

#[derive(Clone, Default)]
struct SlotState<'c> {
    pin: Pin,
    /// How its text is written, once that has been needed.
    literal: Option<Literal<'c>>,
    uses: usize,
}

#[derive(Clone)]
enum Literal<'c> {
    Word(&'c [u8]),
    /// Its place in `strings`, quotes and all.
    String(Range<usize>),
}

impl<'c> Printer<'c> {
    /// A printer that gives at most `limit` bytes in all.
    pub(crate) fn new(class: &'c Class<'c>, mut mode: Mode, limit: usize) -> Self {
        let pool = &class.pool;
        let mut slots = vec![SlotState::default(); pool.slots.len()];
        let mut undefined = BTreeSet::new();
        if mode == Mode::Readable {
            for ((slot, state), pin) in (0..=u16::MAX).zip(&mut slots).zip(super::pins::find(class)) {
                state.pin = pin;
                undefined.extend((pin != Pin::Free).then_some((Ref::slot(slot), true)));
            }
            // A pinned constant that is also used inline takes its slots twice.
            if pool.slots.len() + 2 * undefined.len() > MAX_U16 {
                mode = Mode::Exact;
            }
        }
        let inline_arguments = vec![0; pool.bootstraps.len()];
        Self {
            text: Text::with_room(limit),
            limit,
            mode,
            class,
            pool,
            slots,
            strings: Vec::new(),
            inline_arguments,
            undefined,
            depth: 0,
        }
    }

    /// The constant, if it may be written in any way but by its slot.
    fn movable(&self, reference: Ref) -> Option<&'c Constant<'c>> {
        let is_fixed = self.mode == Mode::Exact || self.pin(reference) == Pin::Identity;
        if is_fixed { None } else { self.pool.get(reference) }
    }

    fn pin(&self, reference: Ref) -> Pin {
        match reference.place() {
            Place::Slot(slot) => self.slots.get(usize::from(slot)).map_or(Pin::Free, |state| state.pin),
            _ => Pin::Free,
        }
    }

    /// Refers to a constant by its slot, where it will then be pinned.
    fn by_slot(&mut self, reference: Ref) {
        self.bracketed(reference, true);
    }

    /// Refers to a constant by a name made of its slot.
    fn by_name(&mut self, reference: Ref) {
        self.bracketed(reference, false);
    }

    fn bracketed(&mut self, reference: Ref, is_by_slot: bool) {
        self.text.reference(reference, is_by_slot);
        if self.mode == Mode::Readable && self.pool.get(reference).is_some() {
            self.undefined.insert((reference, is_by_slot));
        }
    }

    /// The text of a Utf8 constant if this use of it is to be inline.
    #[inline]
    fn literal(&mut self, reference: Ref) -> Option<Literal<'c>> {
        let Place::Slot(slot) = reference.place() else { return None };
        let state = self.slots.get_mut(usize::from(slot)).filter(|_| self.mode != Mode::Exact)?;
        if state.literal.is_none() {
            let (text, start) = (self.pool.utf8(reference)?, self.strings.len());
            state.literal = Some(if is_bare(text) {
                Literal::Word(text)
            } else {
                push_string(&mut self.strings, text);
                Literal::String(start..self.strings.len())
            });
        }
        state.uses += 1;
        state.literal.clone().filter(|literal| {
            let length = match literal {
                Literal::Word(word) => word.len(),
                Literal::String(range) => range.len() - "''".len(),
            };
            length < SHORT_TEXT
                || length < VERY_LONG_TEXT && state.uses <= INLINE_USES
                || self.mode == Mode::Resolved && !self.text.has_overflowed
        })
    }

    /// Prints `reference` as its `text`, if that is to be inline, and tells whether it was.
    #[inline]
    fn as_text(&mut self, reference: Ref, text: Ref) -> bool {
        let literal = match self.literal(text) {
            Some(Literal::Word(word)) => word,
            Some(Literal::String(range)) => &self.strings[range],
            None => {
                let is_too_long = self.movable(text).is_some_and(|text| text.tag() == Some(Tag::Utf8));
                if is_too_long || reference != text {
                    self.by_name(reference)
                } else {
                    self.by_slot(reference)
                }
                return false;
            }
        };
        self.text.word(literal).check_length();
        true
    }

    pub(super) fn utf8(&mut self, reference: Ref) {
        self.as_text(reference, reference);
    }

    /// Prints a constant where the syntax implies `tag`.
    pub(crate) fn reference(&mut self, reference: Ref, tag: Tag) {
        match (self.movable(reference), tag) {
            (_, Tag::Utf8) => self.utf8(reference),
            (Some(&Constant::Named(found, text)), _) if found == tag => _ = self.as_text(reference, text),
            (Some(&Constant::NameAndType([name, descriptor])), Tag::NameAndType) => {
                if self.as_text(reference, name) {
                    self.utf8(descriptor);
                }
            }
            _ => self.by_slot(reference),
        }
    }

    /// Prints a module where Krakatau would take an inline name for another kind of constant.
    pub(super) fn named_module(&mut self, reference: Ref) {
        match self.movable(reference) {
            Some(Constant::Named(Tag::Module, _)) if self.mode == Mode::Readable => self.by_name(reference),
            _ => self.reference(reference, Tag::Module),
        }
    }

    /// Prints the operand of `ldc`. A pinned constant is used where it is, as there may be no low slot for a copy.
    pub(super) fn low_value(&mut self, reference: Ref) {
        if self.pin(reference) == Pin::Free { self.value(reference) } else { self.by_slot(reference) }
    }

    /// Prints a constant as a literal if it has one, and otherwise with its tag.
    pub(super) fn value(&mut self, reference: Ref) {
        match self.movable(reference) {
            Some(&Constant::Named(Tag::String, text)) => match self.literal(text) {
                Some(Literal::Word(word)) => self.text.word("\"").out.extend(word.iter().chain(b"\"")),
                Some(Literal::String(range)) => _ = self.text.word(&self.strings[range]),
                None => self.by_name(reference),
            },
            Some(number @ (Constant::Int(_) | Constant::Float(_) | Constant::Long(_) | Constant::Double(_))) => {
                self.operands(number);
            }
            _ => self.constant(reference),
        }
    }

    /// Prints the operand of a field or call instruction, where any other tag would be taken for the name of a class.
    pub(super) fn member(&mut self, reference: Ref) {
        match self.movable(reference) {
            Some(member @ Constant::Member(..)) => self.tagged(member),
            _ => self.by_slot(reference),
        }
    }

    /// Prints a constant with its tag.
    pub(super) fn constant(&mut self, reference: Ref) {
        match self.movable(reference) {
            Some(Constant::Utf8(_)) if self.mode == Mode::Readable => self.by_name(reference),
            Some(constant) if self.depth < MAX_RESOLVED_DEPTH && !self.text.has_overflowed => self.tagged(constant),
            _ => self.by_slot(reference),
        }
    }

    /// Prints a constant that is to have a line of its own, since it is long or may nest without end.
    pub(super) fn constant_by_name(&mut self, reference: Ref) {
        match self.movable(reference) {
            Some(_) if self.mode == Mode::Readable => self.by_name(reference),
            _ => self.constant(reference),
        }
    }

    fn tagged(&mut self, constant: &Constant<'_>) {
        self.text.word(constant.tag().map_or("Bootstrap", Tag::name));
        self.operands(constant);
    }

    fn operands(&mut self, constant: &Constant<'_>) {
        let is_exact = self.mode == Mode::Exact;
        self.depth += 1;
        match *constant {
            Constant::Utf8(ref bytes) if is_bare(bytes) => _ = self.text.word(bytes),
            Constant::Utf8(ref bytes) => push_string(&mut self.text.word("").out, bytes),
            Constant::Int(value) => _ = self.text.integer(value),
            Constant::Long(value) => _ = self.text.affixed("", value, "L"),
            Constant::Float(bits) => {
                self.text.float(f32::from_bits(bits), (is_exact || bits != FLOAT_NAN).then_some(bits.into()), "f");
            }
            Constant::Double(bits) => {
                self.text.float(f64::from_bits(bits), (is_exact || bits != DOUBLE_NAN).then_some(bits), "");
            }
            Constant::Named(_, text) => self.utf8(text),
            Constant::Member(_, [class, name_and_type]) => {
                self.reference(class, Tag::Class);
                self.reference(name_and_type, Tag::NameAndType);
            }
            Constant::NameAndType(parts) => parts.into_iter().for_each(|part| self.utf8(part)),
            Constant::Handle(kind, member) => {
                self.text.word(HANDLE_KINDS[usize::from(kind) - 1]);
                self.member(member);
            }
            Constant::Dynamic(_, [bootstrap, name_and_type]) => {
                self.bootstrap(bootstrap);
                self.reference(name_and_type, Tag::NameAndType);
            }
            Constant::Bootstrap(ref parts) => self.bootstrap_parts(parts),
            Constant::Symbol(name) => _ = self.text.word(name),
        }
        self.depth -= 1;
    }

    fn bootstrap(&mut self, reference: Ref) {
        let (Some(bootstrap), Place::BootstrapSlot(slot)) = (self.movable(reference), reference.place()) else {
            return self.by_slot(reference);
        };
        let parts = bootstrap.parts();
        let printed = &mut self.inline_arguments[usize::from(slot)];
        let is_short = *printed == 0 || *printed + parts.len() <= INLINE_ARGUMENTS;
        *printed += parts.len();
        if self.mode == Mode::Resolved || is_short && self.pool.tag(parts[0]) == Some(Tag::MethodHandle) {
            self.bootstrap_parts(parts);
        } else {
            self.by_name(reference);
        }
    }

    fn bootstrap_parts(&mut self, parts: &[Ref]) {
        match self.movable(parts[0]) {
            Some(handle @ Constant::Handle(..)) => self.operands(handle),
            _ => self.by_slot(parts[0]),
        }
        for &argument in &parts[1..] {
            self.text.check_length();
            match self.pool.get(argument) {
                _ if self.text.has_overflowed => break,
                Some(Constant::Handle(..) | Constant::Dynamic(..)) => self.constant_by_name(argument),
                _ => self.constant(argument),
            }
        }
        self.text.word(":");
    }

    /// Prints the `.const` and `.bootstrap` lines that the text so far needs.
    pub(super) fn definitions(&mut self) {
        if self.mode == Mode::Exact {
            let bootstraps = (0..self.pool.bootstraps.len()).map(|slot| Ref::bootstrap_slot(slot as u16));
            let constants = self.pool.pinned().map(|(slot, _)| Ref::slot(slot));
            return constants.chain(bootstraps).for_each(|reference| self.definition(reference, true));
        }
        // A definition can call for others, so the slots are swept upwards until none is left.
        let mut defined = BTreeSet::new();
        let mut last = (Ref::NONE, false);
        while let Some(&next) = self.undefined.range(last..).next().or(self.undefined.first()) {
            self.undefined.remove(&next);
            if defined.insert(next) {
                self.definition(next.0, next.1);
            }
            last = next;
        }
    }

    fn definition(&mut self, reference: Ref, is_by_slot: bool) {
        let Some(constant) = self.pool.get(reference) else { return };
        self.text.line().word(if constant.tag().is_some() { ".const" } else { ".bootstrap" });
        self.text.reference(reference, is_by_slot).word("=");
        self.tagged(constant);
    }
}
