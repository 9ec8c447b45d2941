//! The constants of a function that is being converted, and the strings that its new code needs.

use std::collections::{HashMap, HashSet};

use crate::code::predicted_slot;
use crate::constant::Constant;
use crate::string::StringRef;
use crate::version::Version;

/// A chunk's string table, to which the few names that rewritten code uses are added once.
pub(super) struct Strings {
    table: Vec<Vec<u8>>,
    known: HashMap<&'static str, StringRef>,
    /// Worked out once for each string, since a long one may be a key many times.
    predicted_slots: HashMap<usize, u8>,
}

impl Strings {
    pub(super) fn new(table: Vec<Vec<u8>>) -> Self {
        Self { table, known: HashMap::new(), predicted_slots: HashMap::new() }
    }

    fn intern(&mut self, text: &'static str) -> StringRef {
        *self.known.entry(text).or_insert_with(|| {
            StringRef::to_slot(self.table.iter().position(|string| string == text.as_bytes()).unwrap_or_else(|| {
                self.table.push(text.into());
                self.table.len() - 1
            }))
        })
    }

    pub(super) fn finish(self) -> Vec<Vec<u8>> {
        self.table
    }
}

/// A function's constants, in forms that the target version has. Slots keep their numbers.
pub(super) struct Pool<'a> {
    constants: Vec<Constant>,
    strings: &'a mut Strings,
    /// The slot of each constant that has been asked for.
    slots: HashMap<Constant, u32>,
    /// For each template that has lost its values: the slots of the keys and values that code must store instead.
    lost_values: HashMap<i64, Vec<(u32, u32)>>,
}

impl<'a> Pool<'a> {
    pub(super) fn convert(constants: Vec<Constant>, strings: &'a mut Strings, target: Version) -> Result<Self, String> {
        let mut pool = Self { constants, strings, slots: HashMap::new(), lost_values: HashMap::new() };
        for slot in 0..pool.constants.len() {
            let constant = &pool.constants[slot];
            pool.constants[slot] = match constant {
                _ if constant.since() <= target => continue,
                Constant::TableWithValues(entries) => {
                    pool.lost_values.insert(slot as i64, pool.stores(entries)?);
                    Constant::Table(entries.iter().map(|&(key, _)| key).collect())
                }
                Constant::DoubleVector(wide) if target >= Version::V5 && wide.iter().all(fits_single_precision) => {
                    Constant::Vector(wide.map(|component| component as f32))
                }
                _ => return Err(format!("{} constant needs version {}", constant.describe(), constant.since())),
            };
        }
        Ok(pool)
    }

    /// The stores that turn a template of keys alone, whose values are 0, into one with these `entries`.
    fn stores(&self, entries: &[(u32, i32)]) -> Result<Vec<(u32, u32)>, String> {
        // As in the loader, the last value of a key counts, except that nil always does.
        let mut seen = HashSet::new();
        let mut stores = Vec::new();
        for &(key, value) in entries.iter().rev() {
            let is_last = seen.insert(self.get(key.into()).map(Constant::value));
            let Ok(value) = u32::try_from(value) else { continue };
            if self.has_lost_values(value.into()) {
                return Err(format!("a table with values inside another needs version {}", Version::V7));
            }
            if is_last || self.get(value.into()) == Some(&Constant::Nil) {
                stores.push((key, value));
            }
        }
        stores.sort_by_key(|&(key, value)| (self.get(value.into()) == Some(&Constant::Nil), key));
        Ok(stores)
    }

    pub(super) fn get(&self, slot: i64) -> Option<&Constant> {
        self.constants.get(usize::try_from(slot).ok()?)
    }

    /// The hash slot to predict for the constant in `slot`, if it is a string.
    pub(super) fn predicted_slot(&mut self, slot: u32) -> Option<u8> {
        let Constant::String(string) = self.get(slot.into())? else { return None };
        let (index, strings) = (string.slot()?, &mut *self.strings);
        let text = strings.table.get(index)?;
        Some(*strings.predicted_slots.entry(index).or_insert_with(|| predicted_slot(text)))
    }

    /// The keys and values that the template in `slot` no longer holds.
    pub(super) fn lost_values(&self, slot: i64) -> &[(u32, u32)] {
        self.lost_values.get(&slot).map_or(&[], Vec::as_slice)
    }

    pub(super) fn has_lost_values(&self, slot: i64) -> bool {
        !self.lost_values.is_empty() && !self.lost_values(slot).is_empty()
    }

    /// The slot of `constant`, which is added if it is not there.
    pub(super) fn slot_of(&mut self, constant: Constant) -> u32 {
        *self.slots.entry(constant).or_insert_with_key(|constant| {
            self.constants.iter().position(|other| other == constant).unwrap_or_else(|| {
                self.constants.push(constant.clone());
                self.constants.len() - 1
            }) as u32
        })
    }

    pub(super) fn slot_of_text(&mut self, text: &'static str) -> u32 {
        let string = self.strings.intern(text);
        self.slot_of(Constant::String(string))
    }

    pub(super) fn finish(self) -> Vec<Constant> {
        self.constants
    }
}

fn fits_single_precision(&component: &f64) -> bool {
    component.is_nan() || f64::from(component as f32) == component
}
