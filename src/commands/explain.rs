//! `lasm explain`: the page on one diagnostic code.

use std::io::Write;

use lasm_base::Diagnostic;

use crate::files::reason;
use crate::report::Reporter;

/// A page is a section of this part of the manual, under its name as a heading.
const MANUAL: &str = include_str!("../../docs/luau/diagnostics.md");

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// A diagnostic's code, such as missing-return [default: list them all]
    name: Option<String>,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let text = match &self.name {
            None => Ok(index()),
            Some(name) => find(name),
        };
        let written = text.and_then(|text| match std::io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Diagnostic::error(format!("cannot write standard output: {}", reason(&error))).into())
            }
            _ => Ok(()),
        });
        if let Err(error) = written {
            reporter.report_alone(&error);
        }
    }
}

/// Each page's name and Markdown.
fn pages() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = MANUAL.split("\n## ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(name, body)| (name.trim(), body.trim()))
}

/// Each name, with the first line of its page.
fn index() -> String {
    let width = pages().map(|(name, _)| name.len()).max().unwrap_or_default();
    pages().map(|(name, body)| format!("{name:width$}  {}\n", body.lines().next().unwrap_or_default())).collect()
}

fn find(name: &str) -> Result<String, Box<Diagnostic>> {
    if let Some((name, body)) = pages().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Ok(format!("{name}\n\n{}", for_terminal(body)));
    }
    let help = match lasm_base::closest(name, pages().map(|(name, _)| name)) {
        Some(close) => format!("did you mean `{close}`?"),
        None => "`lasm explain` lists the pages".to_owned(),
    };
    Err(Diagnostic::error(format!("there is no page on `{name}`")).with_help(help).into())
}

/// Markdown with its code indented instead of fenced.
fn for_terminal(markdown: &str) -> String {
    let (mut text, mut in_code) = (String::new(), false);
    for line in markdown.lines() {
        if line.starts_with("```") {
            in_code = !in_code;
        } else {
            text += &format!("{}{line}\n", if in_code && !line.is_empty() { "    " } else { "" });
        }
    }
    text
}
