//! The attributes of the chunk as a whole.

use lasm_luau::{Spelling, Type, Version};

use super::arguments::DebugName;
use super::types::UserdataTypes;
use crate::attributes::{Attr, Place};
use crate::expand::{Expander, Value, Want};
use crate::report::{Outcome, Problem};
use crate::syntax::{Attribute, Expr, Item};

/// A function by its id, or an index that is stored as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FunctionRef {
    Id(u32),
    Stored(u32),
}

#[derive(Default)]
pub(super) struct Settings {
    pub(super) version: Option<Version>,
    pub(super) types_version: Option<u8>,
    pub(super) userdata: UserdataTypes,
    pub(super) main: Option<FunctionRef>,
    /// For each source, whether its functions have lines unless they say otherwise.
    pub(super) lines: Vec<bool>,
    pub(super) tail: Vec<u8>,
    pub(super) spellings: Vec<Spelling>,
}

impl Settings {
    pub(super) fn read(expander: &mut Expander<'_>, units: &[Vec<Item>]) -> Self {
        let mut settings = Self { lines: vec![true; units.len()], ..Self::default() };
        for (unit, items) in units.iter().enumerate() {
            expander.enter_unit(unit);
            for item in items {
                // Each mistake is reported, and the other attributes still count.
                match item {
                    Item::Attribute(attribute) => {
                        let _ = settings.apply(expander, attribute, unit);
                    }
                    Item::Macro(routine) => {
                        for attribute in &routine.attributes {
                            let _ = expander.attribute(attribute, Place::Macro);
                        }
                    }
                    _ => {}
                }
            }
        }
        expander.enter_unit(0);
        settings.spellings.sort_by_key(|spelling| spelling.field);
        settings
    }

    fn apply(&mut self, expander: &mut Expander<'_>, attribute: &Attribute, unit: usize) -> Outcome<()> {
        match expander.attribute(attribute, Place::Chunk)? {
            (Attr::Lines, [wanted]) => self.lines[unit] = expander.truth(wanted)?,
            (Attr::Userdata, [name, index @ ..]) => self.add_userdata(expander, name, index.first(), unit)?,
            // The rest describe the chunk, which is the main source's to do.
            _ if unit > 0 => {}
            (Attr::Version, [number]) => {
                let version = Version::try_from(expander.word(number, "the version")?)
                    .or_else(|unknown| expander.fail(number.span, unknown.to_string()))?;
                if let Some(earlier) = self.version.replace(version).filter(|&earlier| earlier != version) {
                    return expander.fail(number.span, format!("the version is already set to {earlier}"));
                }
            }
            (Attr::TypesVersion, [number]) => {
                self.types_version = Some(expander.whole(number, 1..=3, "the types version")? as u8)
            }
            (Attr::Main, [function]) => self.main = Some(function_ref(expander, function)?),
            (Attr::Main, _) => {
                let problem = Problem::error(attribute.span, "`@!main` needs a function as its argument");
                return Err(expander.complain(problem.help("or write `@main` before the function")));
            }
            (Attr::Tail, [bytes]) => self.tail = expander.bytes(bytes)?,
            (Attr::Spelling, arguments) => self.spellings.push(expander.spelling(arguments)?),
            _ => {}
        }
        Ok(())
    }

    fn add_userdata(
        &mut self,
        expander: &mut Expander<'_>,
        name: &Expr,
        index: Option<&Expr>,
        unit: usize,
    ) -> Outcome<()> {
        let added = expander.debug_name(name)?;
        let index = match (index, added) {
            (Some(index), _) if unit == 0 => expander.whole(index, 0..=254, "the index")? as u8,
            (_, DebugName::Text(text)) if !self.userdata.has(text.symbol) => {
                let full = format!("a chunk can name at most {} userdata types", Type::MAX_USERDATA);
                self.userdata.free_index().map_or_else(|| expander.fail(name.span, full), Ok)?
            }
            _ => return Ok(()),
        };
        self.userdata.add(added, index);
        Ok(())
    }
}

pub(super) fn function_ref(expander: &mut Expander<'_>, expr: &Expr) -> Outcome<FunctionRef> {
    match expander.eval_for(expr, Want::NoLabel).map(|value| expander.plain(value))? {
        Value::Function(id) => Ok(FunctionRef::Id(id)),
        Value::Raw(index) => Ok(FunctionRef::Stored(index as u32)),
        other => expander.mismatch("a function", other, expr.span),
    }
}
