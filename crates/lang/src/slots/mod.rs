//! Giving slots to strings, constants and functions: pinned ones where they ask, the others around them.

mod constants;
mod functions;
mod occupancy;
mod strings;

pub(crate) use constants::{Entry, Misplaced, Placed, Pool, Reach, Shape};
pub(crate) use functions::{Disorder, order_functions};
pub(crate) use strings::StringTable;
