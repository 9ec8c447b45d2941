//! The scopes of locals and the typed ranges, from the attributes that start and end them.

use foldhash::HashMap;

use super::arguments::Position;

/// A register's name or type over a stretch of code.
pub(super) struct Stretch<T> {
    pub(super) what: T,
    pub(super) register: u8,
    pub(super) start: Position,
    pub(super) end: Position,
}

/// Stretches are listed in the order in which they end, as the compiler lists them.
pub(super) struct Stretches<Open, Closed> {
    /// In the order in which they started. One that has ended leaves a gap.
    started: Vec<Option<Stretch<Open>>>,
    /// For each register, the indices of those that are open.
    open: HashMap<u8, Vec<usize>>,
    pub(super) closed: Vec<Stretch<Closed>>,
}

impl<Open, Closed> Default for Stretches<Open, Closed> {
    fn default() -> Self {
        Self { started: Vec::new(), open: HashMap::default(), closed: Vec::new() }
    }
}

impl<Open, Closed> Stretches<Open, Closed> {
    pub(super) fn start(&mut self, stretch: Stretch<Open>) {
        self.open.entry(stretch.register).or_default().push(self.started.len());
        self.started.push(Some(stretch));
    }

    /// Takes the open stretch on `register` that started last.
    pub(super) fn take(&mut self, register: u8) -> Option<Stretch<Open>> {
        self.started[self.open.get_mut(&register)?.pop()?].take()
    }

    pub(super) fn close(&mut self, stretch: Stretch<Open>, end: Position, resolve: impl FnOnce(Open) -> Closed) {
        let Stretch { what, register, start, .. } = stretch;
        self.closed.push(Stretch { what: resolve(what), register, start, end });
    }

    /// Ends those still open, in the order in which they started.
    pub(super) fn close_all(&mut self, end: Position, mut resolve: impl FnMut(Open) -> Closed) {
        self.open.clear();
        for stretch in std::mem::take(&mut self.started).into_iter().flatten() {
            self.close(stretch, end, &mut resolve);
        }
    }
}
