//! Everything that the program tells the user besides its outputs: diagnostics, progress and the exit status.

mod colour;
mod human;
mod json;

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use lasm_base::{Diagnostic, Diagnostics, Severity};

use crate::files::reason;

pub(crate) use colour::{choose_colour, with_colour};
pub(crate) use human::{one_line, printable};

/// The exit status for bad input, a finding, a difference or a failed program.
pub(crate) const FAILURE: u8 = 1;
const BAD_USAGE: u8 = 2;

/// The forms that diagnostics take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum MessageFormat {
    /// With source lines, in colour on a terminal
    #[default]
    Human,
    /// One JSON object a line
    Json,
}

/// Writes diagnostics, and remembers the exit status that they call for.
#[derive(Debug)]
pub(crate) struct Reporter {
    format: MessageFormat,
    json_to_stdout: AtomicBool,
    denies_warnings: AtomicBool,
    status: AtomicU8,
    progress: OnceLock<ProgressBar>,
}

impl Reporter {
    pub(crate) fn new(format: MessageFormat) -> Self {
        Self {
            format,
            json_to_stdout: false.into(),
            denies_warnings: false.into(),
            status: 0.into(),
            progress: OnceLock::new(),
        }
    }

    pub(crate) fn format(&self) -> MessageFormat {
        self.format
    }

    /// For a command whose diagnostics are its result: as JSON, they go to standard output.
    pub(crate) fn treat_json_as_output(&self) {
        self.json_to_stdout.store(true, Ordering::Relaxed);
    }

    /// Sets whether warnings are reported as errors.
    pub(crate) fn deny_warnings(&self, denies: bool) {
        self.denies_warnings.store(denies, Ordering::Relaxed);
    }

    pub(crate) fn denies_warnings(&self) -> bool {
        self.denies_warnings.load(Ordering::Relaxed)
    }

    /// Reports what was found in the input called `input`. An error makes the exit status 1.
    pub(crate) fn report(&self, input: &str, diagnostics: &Diagnostics) {
        if diagnostics.has_errors() || self.denies_warnings() && !diagnostics.is_empty() {
            self.fail();
        }
        let omitted = diagnostics.omitted();
        let rest = (omitted > 0).then(|| Diagnostic::warning(format!("{omitted} more diagnostics are not shown")));
        for mut diagnostic in diagnostics.iter().map(Cow::Borrowed) {
            if self.denies_warnings() {
                diagnostic.to_mut().severity = Severity::Error;
            }
            self.write(Some(input), &diagnostic);
        }
        rest.inspect(|rest| self.write(Some(input), rest));
    }

    /// Reports an error that is about no file.
    pub(crate) fn report_alone(&self, error: &Diagnostic) {
        self.fail();
        self.write(None, error);
    }

    /// Reports one error about the file called `file`.
    pub(crate) fn error(&self, file: &str, message: impl Into<String>) {
        self.report(file, &Diagnostic::error(message).into());
    }

    /// Reports arguments that make no sense together, which makes the exit status 2.
    pub(crate) fn bad_usage(&self, message: impl Into<String>) {
        self.status.fetch_max(BAD_USAGE, Ordering::Relaxed);
        self.write(None, &Diagnostic::error(message));
    }

    /// Writes a command's one result to standard output, where its colours are kept only if they are wanted.
    pub(crate) fn print(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let mut out = io::BufWriter::new(anstream::stdout().lock());
        match content(&mut out).and_then(|()| out.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.report_alone(&Diagnostic::error(format!("cannot write standard output: {}", reason(&error))));
            }
            _ => {}
        }
    }

    /// Makes the exit status 1 without a message.
    pub(crate) fn fail(&self) {
        self.status.fetch_max(FAILURE, Ordering::Relaxed);
    }

    pub(crate) fn status(&self) -> u8 {
        self.status.load(Ordering::Relaxed)
    }

    /// Adds `steps` to the progress bar, which appears if standard error is a terminal.
    pub(crate) fn expect_steps(&self, steps: u64) {
        if self.format == MessageFormat::Human && io::stderr().is_terminal() {
            let style = || ProgressStyle::with_template("{bar:40} {pos}/{len}").expect("the template is valid");
            self.progress.get_or_init(|| ProgressBar::new(0).with_style(style())).inc_length(steps);
        }
    }

    pub(crate) fn step(&self) {
        self.progress.get().inspect(|bar| bar.inc(1));
    }

    pub(crate) fn end_progress(&self) {
        self.progress.get().inspect(|bar| bar.finish_and_clear());
    }

    /// What [`report`](Self::report) would write, for a time when it cannot be called.
    pub(crate) fn prepare_error(&self, file: &str, error: &Diagnostic) -> String {
        match self.format {
            MessageFormat::Human => anstream::adapter::strip_str(&human::render(Some(file), error)).to_string(),
            MessageFormat::Json => json::render(Some(file), error),
        }
    }

    fn write(&self, input: Option<&str>, diagnostic: &Diagnostic) {
        let write = || match self.format {
            MessageFormat::Human => anstream::stderr().write_all(human::render(input, diagnostic).as_bytes()),
            MessageFormat::Json if self.json_to_stdout.load(Ordering::Relaxed) => {
                io::stdout().write_all(json::render(input, diagnostic).as_bytes())
            }
            MessageFormat::Json => io::stderr().write_all(json::render(input, diagnostic).as_bytes()),
        };
        // If the messages cannot be written, there is nowhere left to say so.
        let _ = self.progress.get().map_or_else(write, |bar| bar.suspend(write));
    }
}
