//! When there is colour, and the colours of assembly on a terminal.

use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};
use lasm_base::Highlight;
use lasm_inspect::Language;

/// Applies `--color` to all that the program writes. Left to itself, the choice follows the terminal and `NO_COLOR`.
pub(crate) fn choose_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
}

/// Lets `content` write assembly to `stdout`, and colours it if that is wanted there.
pub(crate) fn with_colour(
    language: Language,
    stdout: &mut dyn Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if anstream::stdout().current_choice() != anstream::ColorChoice::AlwaysAnsi {
        return content(stdout);
    }
    let mut painter = Painter { language, out: stdout, pending: Vec::new() };
    content(&mut painter)?;
    painter.paint()
}

/// Colours whole lines as they are written. No token of a disassembly spans two.
struct Painter<'w> {
    language: Language,
    out: &'w mut dyn Write,
    pending: Vec<u8>,
}

impl Painter<'_> {
    fn paint(&mut self) -> io::Result<()> {
        let text = String::from_utf8_lossy(&self.pending);
        for (range, class) in self.language.stretches(&text) {
            let style = class.map(style).unwrap_or_default();
            write!(self.out, "{style}{}{style:#}", &text[range])?;
        }
        self.pending.clear();
        Ok(())
    }
}

impl Write for Painter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(last) = bytes.iter().rposition(|&byte| byte == b'\n') else { return self.pending.write(bytes) };
        self.pending.extend(&bytes[..=last]);
        self.paint().map(|()| last + 1)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Only the terminal's own palette is used, since that suits its background.
fn style(class: Highlight) -> Style {
    match class {
        Highlight::Instruction => Style::new().bold(),
        Highlight::Keyword => AnsiColor::Magenta.on_default().bold(),
        Highlight::Label => AnsiColor::Magenta.on_default(),
        Highlight::Register => AnsiColor::Blue.on_default(),
        Highlight::Function | Highlight::Global => AnsiColor::Cyan.on_default(),
        Highlight::String => AnsiColor::Green.on_default(),
        Highlight::Literal => AnsiColor::Yellow.on_default(),
        Highlight::Annotation | Highlight::Comment => Style::new().dimmed(),
        _ => Style::new(),
    }
}
