//! `lasm run`: LASM, a chunk or Luau source on the embedded VM, and Reggie assembly on Reggie.

mod arguments;
mod console;
mod host;
mod luau;
mod program;
mod reggie;
mod supervise;
mod trace;

use crate::files::{Input, Kind};
use crate::report::Reporter;

pub(crate) use self::arguments::Arguments;

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let input = Input::read(&self.input, &[program::KINDS, &[Kind::Rasm]].concat());
        let result = input.and_then(|input| match input.kind {
            Kind::Rasm => reggie::run(&input, &self, reporter),
            _ => luau::run(&input, &self, reporter),
        });
        if let Err(errors) = result {
            reporter.report(&Input::name_of(&self.input), &errors);
        }
    }
}
