//! `lasm fmt`: LASM source in the standard layout.

use std::path::PathBuf;

use lasm_base::internals::decode_text;
use lasm_base::{Diagnostic, Diagnostics, Source, Span};

use crate::batch::{Batch, Name};
use crate::files::{Input, Kind};
use crate::report::Reporter;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Files or folders to format in place, or - to format standard input to standard output
    #[arg(value_name = "INPUT", default_value = "-")]
    inputs: Vec<PathBuf>,

    /// Write nothing, and fail if any input is not formatted
    #[arg(long)]
    check: bool,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        Batch::new(&self.inputs, &[Kind::Lasm]).run(reporter, |input, outputs| {
            let formatted = lasm_lang::format(&input.name, &input.bytes)?;
            let is_changed = formatted != input.bytes;
            if self.check && is_changed {
                return Err(not_formatted(input, &formatted)?.into());
            }
            // A file that is already formatted keeps its time of change.
            let is_file = input.path.as_deref().is_some_and(|path| path.is_file());
            if !self.check && (is_changed || !is_file) {
                outputs.write(Name::in_place(), formatted);
            }
            Ok(())
        });
    }
}

/// Points at the first place that formatting would change.
fn not_formatted(input: &Input, formatted: &[u8]) -> Result<Diagnostic, Diagnostics> {
    let (old, new) = (decode_text(&input.bytes)?, decode_text(formatted)?);
    let error = Diagnostic::error("this file is not formatted");
    if old == new {
        return Ok(error.with_help("its line ends are mixed; `lasm fmt` makes them all like the first"));
    }
    let at = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    let place = Source::new(&input.name, &old).place(Span::new(at, at + 1));
    Ok(error.at(place).with_help("this is the first place that `lasm fmt` would change"))
}
