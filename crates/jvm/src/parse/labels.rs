//! The labels of the Code being parsed.

use foldhash::HashMap;

use crate::model::{Label, NOWHERE};
use crate::mutf8::show;
use crate::report::{Fault, Report};

/// A table of names larger than this is not kept for the next method, since emptying it costs its size.
const REUSED_CAPACITY: usize = 1024;

#[derive(Default)]
pub(super) struct Labels<'a> {
    pub(super) is_in_code: bool,
    by_name: HashMap<&'a str, Label>,
    /// Disassemblers name every instruction by its offset, and those labels are found here without hashing.
    by_number: Vec<Option<Label>>,
    /// The places of `by_number` that are in use.
    numbers: Vec<usize>,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    name: &'a str,
    /// The instruction that it is before.
    index: u32,
    /// Where it is defined, or else first used.
    at: u32,
}

impl<'a> Labels<'a> {
    pub(super) fn named(&mut self, name: &'a str, at: u32) -> Label {
        let mut add = || {
            self.entries.push(Entry { name, index: NOWHERE, at });
            Label(self.entries.len() as u32 - 1)
        };
        match number_of(name).map(usize::from) {
            Some(number) => {
                if self.by_number.len() <= number {
                    self.by_number.resize(2 * number + 1, None);
                }
                *self.by_number[number].get_or_insert_with(|| {
                    self.numbers.push(number);
                    add()
                })
            }
            None => *self.by_name.entry(name).or_insert_with(add),
        }
    }

    pub(super) fn unnamed(&mut self, index: usize) -> Label {
        self.entries.push(Entry { name: "", index: index as u32, at: 0 });
        Label(self.entries.len() as u32 - 1)
    }

    pub(super) fn define(&mut self, name: &'a str, index: usize, at: u32) -> Result<(), Fault> {
        let label = self.named(name, at);
        let entry = &mut self.entries[label.0 as usize];
        if entry.index != NOWHERE {
            let message = format!("label `{}` is defined twice", show(name.as_bytes()));
            return Err(Fault::new(at, message).note("first here", entry.at));
        }
        *entry = Entry { name, index: index as u32, at };
        Ok(())
    }

    /// Ends the Code: reports the labels that were never defined, and returns the index of each label.
    pub(super) fn finish(&mut self, report: &mut Report<'_>) -> Vec<u32> {
        if self.entries.iter().any(|entry| entry.index == NOWHERE) {
            self.report_undefined(report);
        }
        self.is_in_code = false;
        self.by_name.clear();
        self.numbers.drain(..).for_each(|number| self.by_number[number] = None);
        self.by_name.shrink_to(REUSED_CAPACITY);
        self.entries.drain(..).map(|entry| entry.index).collect()
    }

    fn report_undefined(&self, report: &mut Report<'_>) {
        let (undefined, defined): (Vec<_>, Vec<_>) = self.entries.iter().partition(|entry| entry.index == NOWHERE);
        let defined: Vec<_> = defined.into_iter().map(|entry| entry.name).collect();
        for &Entry { name, at, .. } in undefined {
            if report.is_full() {
                break;
            }
            let message = format!("label `{}` is not defined in this code", show(name.as_bytes()));
            report.undefined(Fault::new(at, message), name, &defined);
        }
    }
}

/// The number in a name such as `L42`, if it could be an offset and is spelled in the usual way.
fn number_of(name: &str) -> Option<u16> {
    match name.as_bytes() {
        [b'L', b'0'] | [b'L', b'1'..=b'9', ..] => name[1..].parse().ok(),
        _ => None,
    }
}
