//! The constants of the function being assembled.
//!
//! They are collected as entries and get their slots at the end: in the order of their first mention if that suits
//! every operand, and otherwise with the narrowest operands served first. A constant always comes after its parts.

use foldhash::HashMap;
use lasm_base::Span;
use lasm_luau::{Constant, ConstantKind, Import};

use super::occupancy::Occupancy;
use crate::report::Expansion;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry(pub(crate) u32);

/// A constant whose parts are entries, not slots yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// One that is stored just as it is.
    Ready(Constant),
    /// A table or a class, with entries where its slots will be.
    Composite(Constant),
    Import {
        names: [u32; Import::MAX_NAMES],
        count: usize,
    },
    /// A closure of the function with this id.
    Function(u32),
}

impl Shape {
    pub(crate) fn is(&self, kind: ConstantKind) -> bool {
        match self {
            Self::Ready(constant) | Self::Composite(constant) => constant.is(kind),
            Self::Import { .. } => matches!(kind, ConstantKind::Any | ConstantKind::Import),
            Self::Function(_) => matches!(kind, ConstantKind::Any | ConstantKind::Closure),
        }
    }

    fn for_each_part(&self, mut visit: impl FnMut(usize)) {
        match self {
            Self::Composite(constant) => constant.for_each_part(|part| visit(part as usize)),
            Self::Import { names, count } => names[..*count].iter().for_each(|&name| visit(name as usize)),
            Self::Ready(_) | Self::Function(_) => {}
        }
    }

    fn into_constant(self, slots: &[u32]) -> Constant {
        let place = |part: &mut u32| *part = slots[*part as usize];
        match self {
            Self::Ready(constant) => constant,
            Self::Function(id) => Constant::Closure(id),
            Self::Import { mut names, count } => {
                names[..count].iter_mut().for_each(place);
                // The names were given a reach that makes them fit.
                Import::new(&names[..count]).map_or(Constant::Nil, Constant::Import)
            }
            Self::Composite(mut constant) => {
                match &mut constant {
                    Constant::Table(keys) => keys.iter_mut().for_each(place),
                    Constant::TableWithValues(entries) => entries.iter_mut().for_each(|(key, value)| {
                        place(key);
                        *value = usize::try_from(*value).map_or(-1, |value| slots[value] as i32);
                    }),
                    Constant::Class(class) => {
                        std::iter::once(&mut class.name)
                            .chain(&mut class.fields)
                            .chain(&mut class.methods)
                            .for_each(place);
                    }
                    _ => {}
                }
                constant
            }
        }
    }
}

/// The highest slot that a use of a constant can name, and where that use is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub(crate) limit: u32,
    pub(crate) span: Span,
    pub(crate) expansion: Expansion,
}

/// A constant that has no fitting slot.
pub(crate) enum Misplaced {
    OutOfReach {
        reach: Reach,
        slot: u32,
    },
    /// It is pinned below one of its parts.
    BeforeItsParts {
        reach: Reach,
        slot: u32,
    },
}

struct Claim {
    shape: Shape,
    /// Its slot, once it is pinned or its index is read.
    slot: Option<u32>,
    pinned: bool,
    /// Its narrowest use.
    reach: Reach,
}

#[derive(Default)]
pub(crate) struct Pool {
    claims: Vec<Claim>,
    /// The entry that a literal of each shape stands for.
    by_shape: HashMap<Shape, Entry>,
    by_slot: HashMap<u32, Entry>,
    occupancy: Occupancy,
    /// The same, and the slots that `fix` has found to be spoken for, so that it passes each only once.
    unavailable: Occupancy,
}

/// The finished constants.
pub(crate) struct Placed {
    pub(crate) constants: Vec<Constant>,
    /// The slot of each entry.
    pub(crate) slots: Vec<u32>,
    /// The slots of the closures that still hold function ids.
    pub(crate) functions: Vec<u32>,
}

impl Pool {
    pub(crate) fn len(&self) -> usize {
        self.claims.len()
    }

    pub(crate) fn shape(&self, entry: Entry) -> &Shape {
        &self.claims[entry.0 as usize].shape
    }

    pub(crate) fn is_pinned(&self, entry: Entry) -> bool {
        self.claims[entry.0 as usize].pinned
    }

    /// The entry for a literal: the first with the same bits, unless that is fixed out of reach.
    #[inline]
    pub(crate) fn intern(&mut self, shape: Shape, reach: Reach) -> Entry {
        match self.by_shape.get(&shape) {
            Some(&entry) if self.claims[entry.0 as usize].slot.is_none_or(|slot| slot <= reach.limit) => {
                self.narrow(entry, reach);
                entry
            }
            _ => {
                let entry = self.add(shape.clone(), reach);
                self.by_shape.insert(shape, entry);
                entry
            }
        }
    }

    fn add(&mut self, shape: Shape, reach: Reach) -> Entry {
        self.claims.push(Claim { shape, slot: None, pinned: false, reach });
        Entry(self.claims.len() as u32 - 1)
    }

    #[inline]
    pub(crate) fn narrow(&mut self, entry: Entry, reach: Reach) {
        let narrowest = &mut self.claims[entry.0 as usize].reach;
        if reach.limit < narrowest.limit {
            *narrowest = reach;
        }
    }

    /// Puts a constant in `slot`. If another is there, gives the place where that was declared.
    pub(crate) fn pin(&mut self, shape: Shape, slot: u32, reach: Reach) -> Result<Entry, Span> {
        if let Some(&holder) = self.by_slot.get(&slot) {
            let claim = &self.claims[holder.0 as usize];
            return if claim.shape == shape { Ok(holder) } else { Err(claim.reach.span) };
        }
        let twin = self.by_shape.get(&shape).map(|&twin| (twin, &self.claims[twin.0 as usize]));
        let entry = match twin {
            Some((twin, claim)) if claim.slot.is_none() && slot <= claim.reach.limit => twin,
            Some((_, claim)) if claim.slot.is_none_or(|lower| lower < slot) => self.add(shape, reach),
            _ => {
                let entry = self.add(shape.clone(), reach);
                self.by_shape.insert(shape, entry);
                entry
            }
        };
        self.occupy(entry.0 as usize, slot);
        self.claims[entry.0 as usize].pinned = true;
        Ok(entry)
    }

    fn occupy(&mut self, entry: usize, slot: u32) {
        self.claims[entry].slot = Some(slot);
        self.by_slot.insert(slot, Entry(entry as u32));
        self.occupancy.take(slot);
        self.unavailable.take(slot);
    }

    /// Gives `entry` and its parts their slots now, keeping clear of those for which `spoken_for` holds.
    pub(crate) fn fix(&mut self, entry: Entry, spoken_for: impl Fn(u32) -> bool) -> u32 {
        let mut waiting = vec![entry.0 as usize];
        while let Some(&next) = waiting.last() {
            let (claim, before) = (&self.claims[next], waiting.len());
            let mut slot = 0;
            if claim.slot.is_none() {
                claim.shape.for_each_part(|part| match self.claims[part].slot {
                    Some(part) => slot = slot.max(part + 1),
                    None => waiting.push(part),
                });
            }
            if waiting.len() > before {
                continue;
            }
            waiting.pop();
            if claim.slot.is_none() {
                slot = self.unavailable.take_lowest(slot);
                while spoken_for(slot) {
                    slot = self.unavailable.take_lowest(slot);
                }
                self.occupy(next, slot);
            }
        }
        self.claims[entry.0 as usize].slot.unwrap_or_default()
    }

    /// Gives every constant its slot, and leaves the pool empty for the next function.
    pub(crate) fn finish(&mut self) -> Result<Placed, Vec<Misplaced>> {
        let in_order = 0..self.claims.len();
        let mut slots =
            if self.by_slot.is_empty() { (0..in_order.end as u32).collect() } else { self.assign(in_order) };
        let mut misplaced = self.misplaced(&slots);
        if !misplaced.is_empty() {
            slots = self.assign(self.by_urgency().into_iter());
            misplaced = self.misplaced(&slots);
        }
        let claims = std::mem::take(&mut self.claims);
        self.clear();
        if !misplaced.is_empty() {
            return Err(misplaced);
        }
        let mut constants = vec![Constant::Nil; slots.iter().max().map_or(0, |&last| last as usize + 1)];
        let mut functions = Vec::new();
        for (claim, &slot) in claims.into_iter().zip(&slots) {
            functions.extend(matches!(claim.shape, Shape::Function(_)).then_some(slot));
            constants[slot as usize] = claim.shape.into_constant(&slots);
        }
        Ok(Placed { constants, slots, functions })
    }

    fn clear(&mut self) {
        // Emptying a table takes time by its capacity, so a big one is not kept for the small functions after it.
        const KEPT_CAPACITY: usize = 512;
        self.by_shape.clear();
        self.by_shape.shrink_to(KEPT_CAPACITY);
        self.by_slot = HashMap::default();
        (self.occupancy, self.unavailable) = Default::default();
    }

    /// Gives each entry, in `order`, the lowest free slot above its parts.
    fn assign(&self, order: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut occupancy = self.occupancy.clone();
        let mut slots: Vec<u32> = self.claims.iter().map(|claim| claim.slot.unwrap_or(0)).collect();
        for entry in order.filter(|&entry| self.claims[entry].slot.is_none()) {
            let mut floor = 0;
            self.claims[entry].shape.for_each_part(|part| floor = floor.max(slots[part] + 1));
            slots[entry] = occupancy.take_lowest(floor);
        }
        slots
    }

    /// The entries by the highest slot that each may have. Parts have lower ones, so they come before their wholes.
    fn by_urgency(&self) -> Vec<usize> {
        let mut deadlines: Vec<i64> =
            self.claims.iter().map(|claim| claim.slot.unwrap_or(claim.reach.limit).into()).collect();
        for (entry, claim) in self.claims.iter().enumerate().rev() {
            claim.shape.for_each_part(|part| deadlines[part] = deadlines[part].min(deadlines[entry] - 1));
        }
        let mut order: Vec<usize> = (0..self.claims.len()).collect();
        order.sort_by_key(|&entry| deadlines[entry]);
        order
    }

    fn misplaced(&self, slots: &[u32]) -> Vec<Misplaced> {
        let check = |(claim, &slot): (&Claim, &u32)| {
            let mut early = false;
            claim.shape.for_each_part(|part| early |= slots[part] > slot);
            let reach = claim.reach;
            let out_of_reach = (slot > reach.limit).then_some(Misplaced::OutOfReach { reach, slot });
            early.then_some(Misplaced::BeforeItsParts { reach, slot }).or(out_of_reach)
        };
        self.claims.iter().zip(slots).filter_map(check).collect()
    }
}
