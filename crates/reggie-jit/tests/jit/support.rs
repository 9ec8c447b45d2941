//! What the tests share.

use std::cell::RefCell;
use std::rc::Rc;

use lasm_reggie::Lua;
use lasm_reggie_jit::{Action, Event, Options, install};

/// Switches the compiler on, and returns what it will report.
pub(crate) fn accelerate(lua: &mut Lua, threshold: u32) -> Rc<RefCell<Vec<Event>>> {
    let events = Rc::<RefCell<Vec<Event>>>::default();
    let (mut options, log) = (Options::default(), Rc::clone(&events));
    options.threshold = threshold;
    options.report = Some(Box::new(move |event| log.borrow_mut().push(event.clone())));
    install(lua, options);
    events
}

pub(crate) fn count(events: &RefCell<Vec<Event>>, action: Action) -> usize {
    events.borrow().iter().filter(|event| event.action == action).count()
}
