//! Luau's types, as annotations and attributes name them, and the userdata types that a program adds.

use indexmap::IndexMap;
use lasm_luau::Type;

use super::arguments::DebugName;
use crate::expand::Expander;
use crate::limits::cost;
use crate::report::Outcome;
use crate::syntax::{Expr, Name, Symbol, TypeName};

/// The userdata types that the program declares.
#[derive(Default)]
pub(super) struct UserdataTypes {
    declared: Vec<(DebugName, u8)>,
    /// The first type of each name; `None` while its indices are all beyond those of any type.
    by_name: IndexMap<Symbol, Option<Type>, foldhash::fast::RandomState>,
    is_taken: [bool; Type::MAX_USERDATA as usize],
}

impl UserdataTypes {
    pub(super) fn add(&mut self, name: DebugName, index: u8) {
        self.declared.push((name, index));
        if let DebugName::Text(text) = name {
            let first = self.by_name.entry(text.symbol).or_default();
            *first = first.or(Type::userdata(index));
        }
        self.is_taken.get_mut(usize::from(index)).into_iter().for_each(|is_taken| *is_taken = true);
    }

    /// Each name with its index, in the order of the source.
    pub(super) fn declared(&self) -> &[(DebugName, u8)] {
        &self.declared
    }

    pub(super) fn has(&self, name: Symbol) -> bool {
        self.by_name.contains_key(&name)
    }

    pub(super) fn get(&self, name: Symbol) -> Option<Type> {
        *self.by_name.get(&name)?
    }

    pub(super) fn free_index(&self) -> Option<u8> {
        (0..Type::MAX_USERDATA).find(|&index| !self.is_taken[usize::from(index)])
    }
}

impl Expander<'_> {
    /// A type as an annotation writes it.
    pub(super) fn luau_type(&mut self, ty: TypeName, userdata: &UserdataTypes) -> Outcome<Type> {
        let name = ty.name.symbol;
        let builtin = Type::builtins().find(|(known, _)| known.as_bytes() == &self.symbols[name]);
        if let Some(found) = builtin.map(|(_, found)| found).or_else(|| userdata.get(name)) {
            return Ok(found.with_optional(ty.optional));
        }
        let mut known: Vec<&str> = Type::builtins().map(|(name, _)| name).collect();
        known.extend(userdata.by_name.keys().take(Type::MAX_USERDATA.into()).map(|&name| self.symbols.name(name)));
        Err(self.complain(self.unknown_type(ty, known)))
    }

    /// A type in a string, such as `"number?"`.
    pub(super) fn quoted_type(&mut self, expr: &Expr, userdata: &UserdataTypes) -> Outcome<Type> {
        let quoted = self.text(expr)?.symbol;
        self.charge((self.symbols[quoted].len() / cost::BYTES_READ) as u64, expr.span)?;
        let required =
            self.symbols[quoted].strip_suffix(b"?").map(<[u8]>::to_vec).map(|name| self.symbols.intern(name));
        let name = Name { symbol: required.unwrap_or(quoted), span: expr.span };
        self.luau_type(TypeName { name, optional: required.is_some() }, userdata)
    }
}
