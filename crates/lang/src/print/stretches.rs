//! Where to start and end each local's scope and each typed range, so that the assembler lists them in the same order.
//!
//! It lists a stretch where its end is stated, and last of all those left open, in the order in which they started.

use std::cmp::Reverse;

/// A local's scope or a typed range.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) register: u8,
    pub(super) start: u32,
    pub(super) end: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Start,
    /// Ends the stretch that started last on its register.
    End,
    /// States both ends, where neither form above can.
    Whole,
}

#[derive(Clone, Copy)]
pub(super) struct Event {
    pub(super) pc: u32,
    pub(super) action: Action,
    /// Which stretch.
    pub(super) index: usize,
}

pub(super) struct Schedule {
    /// In the order in which they are written.
    pub(super) events: Vec<Event>,
    /// The stretches from this one on are left open.
    pub(super) first_open: usize,
}

/// `is_boundary` tells whether a statement can stand at a word; `first` and `last` are the extremes of those.
pub(super) fn schedule(stretches: &[Stretch], is_boundary: impl Fn(u32) -> bool, first: u32, last: u32) -> Schedule {
    let is_plain =
        |stretch: &Stretch| stretch.start <= stretch.end && is_boundary(stretch.start) && is_boundary(stretch.end);
    let mut first_open = stretches.len();
    while let Some(stretch) = first_open.checked_sub(1).map(|index| &stretches[index])
        && is_plain(stretch)
        && stretch.end == last
        && stretches.get(first_open).is_none_or(|next| stretch.start <= next.start)
    {
        first_open -= 1;
    }

    // At one word: ends in list order, then what stays open in list order, then the others, outermost first.
    let mut keyed = Vec::with_capacity(2 * stretches.len());
    let mut latest_end = first;
    for (index, stretch) in stretches.iter().enumerate() {
        let mut add = |pc, action, rank: (u8, usize, Reverse<usize>)| keyed.push((rank, Event { pc, action, index }));
        let in_turn = (0, index, Reverse(0));
        if index >= first_open {
            add(stretch.start, Action::Start, (1, index, Reverse(0)));
        } else if is_plain(stretch) && stretch.end >= latest_end {
            latest_end = stretch.end;
            let rank =
                if stretch.start == stretch.end { in_turn } else { (2, stretch.register.into(), Reverse(index)) };
            add(stretch.start, Action::Start, rank);
            add(stretch.end, Action::End, in_turn);
        } else {
            add(latest_end, Action::Whole, in_turn);
        }
    }
    keyed.sort_by_key(|&(rank, event)| (event.pc, rank));
    let mut events: Vec<Event> = keyed.into_iter().map(|(_, event)| event).collect();

    // An end that would meet a later stretch on its register is stated whole instead.
    let mut whole = vec![false; stretches.len()];
    let mut below = vec![None; stretches.len()];
    let mut top = [None; 256];
    for event in &mut events {
        let top = &mut top[usize::from(stretches[event.index].register)];
        while let Some(gone) = top.filter(|&index: &usize| whole[index]) {
            *top = below[gone];
        }
        match event.action {
            Action::Start => below[event.index] = top.replace(event.index),
            Action::End if *top == Some(event.index) => *top = below[event.index],
            Action::End => (whole[event.index], event.action) = (true, Action::Whole),
            Action::Whole => {}
        }
    }
    events.retain(|event| event.action != Action::Start || !whole[event.index]);
    Schedule { events, first_open }
}
