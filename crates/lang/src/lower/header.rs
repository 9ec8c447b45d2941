//! What a function's attributes and signature say.

use lasm_luau::{Proto, Spelling, StringRef, Type, Version};

use super::arguments::{DebugName, Position};
use super::settings::{FunctionRef, Settings, function_ref};
use crate::attributes::{Attr, Place};
use crate::conventions::FUNCTION_PREFIX;
use crate::expand::{Expander, Text, Value};
use crate::lex::numbered;
use crate::report::Outcome;
use crate::syntax::{Attribute, Expr, Routine};

#[derive(Default)]
pub(super) struct Header {
    pub(super) name: Option<DebugName>,
    pub(super) line: Option<u32>,
    pub(super) lines: Option<bool>,
    pub(super) line_blocks: Option<(u8, Vec<i32>)>,
    pub(super) flags: u8,
    pub(super) cost: u64,
    pub(super) stack: u8,
    pub(super) upvalue_count: u8,
    pub(super) upvalue_names: Vec<DebugName>,
    pub(super) upvalue_types: Vec<Type>,
    pub(super) signature: Option<Vec<Type>>,
    pub(super) raw_types: Option<Vec<u8>>,
    pub(super) children: Option<Vec<FunctionRef>>,
    pub(super) feedback: Vec<Position>,
    /// Whether it has debug information even if it names nothing.
    pub(super) debug: bool,
    /// Whether its sizes and its prologue are left just as stated.
    pub(super) verbatim: bool,
    pub(super) tail: Vec<u8>,
    pub(super) spellings: Vec<Spelling>,
}

impl Header {
    pub(super) fn read(expander: &mut Expander<'_>, routine: &Routine, settings: &Settings) -> Self {
        let mut header = Self::default();
        // Each mistake is reported, and the rest is still read.
        for attribute in &routine.attributes {
            let _ = header.apply(expander, attribute, settings);
        }
        header.spellings.sort_by_key(|spelling| spelling.field);
        if let Some(extra) = routine.parameters.get(usize::from(u8::MAX)) {
            let _ = expander.fail::<()>(extra.name.span, format!("a function has at most {} parameters", u8::MAX));
        }
        let mut check = |ty| expander.luau_type(ty, &settings.userdata).unwrap_or(Type::ANY);
        if routine.parameters.iter().any(|parameter| parameter.ty.is_some()) {
            header.signature =
                Some(routine.parameters.iter().map(|parameter| parameter.ty.map_or(Type::ANY, &mut check)).collect());
        }
        routine.result.map(check);
        header
    }

    /// The debug name: as stated, or else from the identifier.
    pub(super) fn name(&self, expander: &mut Expander<'_>, routine: &Routine) -> StringRef {
        let identifier = &expander.symbols[routine.name.symbol];
        let symbol = match (self.name, identifier.strip_prefix(FUNCTION_PREFIX.as_bytes())) {
            (Some(stated), _) => return expander.resolve(stated),
            _ if numbered(b'P', identifier).is_some() => return StringRef::NONE,
            (None, Some(name)) => expander.symbols.intern(name.to_vec()),
            (None, None) => routine.name.symbol,
        };
        expander.string_ref(Text { symbol, pin: None })
    }

    fn apply(&mut self, expander: &mut Expander<'_>, attribute: &Attribute, settings: &Settings) -> Outcome<()> {
        match expander.attribute(attribute, Place::Function)? {
            (Attr::Name, [name]) => self.name = Some(expander.debug_name(name)?),
            (Attr::Anonymous, _) => self.name = Some(DebugName::Stored(StringRef::NONE)),
            (Attr::Line, [line]) => self.line = Some(expander.word(line, "the line")?),
            (Attr::Lines, [wanted]) => self.lines = Some(expander.truth(wanted)?),
            (Attr::LineBlocks, [gap, bases @ ..]) => {
                let bases = each(bases, |base| Ok(expander.word(base, "the line")? as i32))?;
                self.line_blocks = Some((expander.byte(gap, "the gap")?, bases));
            }
            (Attr::Flag(flag), _) => self.flags |= flag,
            (Attr::Flags, [flags]) => self.flags |= expander.byte(flags, "the flags")?,
            (Attr::Cost, [cost]) => {
                self.cost = match expander.eval(cost)? {
                    Value::Integer(bits) => bits,
                    value => expander.whole_value(value, cost.span, 0..=1 << f64::MANTISSA_DIGITS, "the cost")?,
                } as u64;
                self.flags |= Proto::INLINABLE;
                expander.needed = expander.needed.max(Version::V12);
            }
            (Attr::Stack, [size]) => self.stack = expander.byte(size, "the stack size")?,
            (Attr::UpvalueCount, [count]) => self.upvalue_count = expander.byte(count, "the number of upvalues")?,
            (Attr::UpvalueNames, names) => self.upvalue_names = each(names, |name| expander.debug_name(name))?,
            (Attr::UpvalueTypes, types) => {
                self.upvalue_types = each(types, |ty| expander.quoted_type(ty, &settings.userdata))?
            }
            (Attr::RawTypes, [bytes]) => self.raw_types = Some(expander.bytes(bytes)?),
            (Attr::Children, children) => self.children = Some(each(children, |child| function_ref(expander, child))?),
            (Attr::Feedback, calls) => {
                expander.require(Version::V11, "a feedback slot", attribute.span)?;
                self.feedback = each(calls, |call| expander.position(call))?;
            }
            (Attr::Debug, _) => self.debug = true,
            (Attr::Verbatim, _) => self.verbatim = true,
            (Attr::Tail, [bytes]) => {
                expander.require(Version::V12, "a function's tail", attribute.span)?;
                self.tail = expander.bytes(bytes)?;
            }
            (Attr::Spelling, arguments) => self.spellings.push(expander.spelling(arguments)?),
            (Attr::Main, [_]) => return Err(expander.complain(expander.misused(attribute, Place::Function))),
            _ => {}
        }
        Ok(())
    }
}

fn each<T>(arguments: &[Expr], read: impl FnMut(&Expr) -> Outcome<T>) -> Outcome<Vec<T>> {
    arguments.iter().map(read).collect()
}
