//! `lasm explain`: the page on one instruction or diagnostic code.

mod instructions;

use lasm_base::Diagnostic;

use crate::report::Reporter;

/// A page is a section of this part of the manual, under its name as a heading.
const MANUAL: &str = include_str!("../../../docs/luau/diagnostics.md");

const INDEX_COLUMNS: usize = 100;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// An instruction, such as LOADK or iadd, or a diagnostic's code, such as missing-return [default: list them all]
    name: Option<String>,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        match self.name.as_deref().map_or_else(|| Ok(index()), find) {
            Ok(text) => reporter.print(|out| out.write_all(text.as_bytes())),
            Err(error) => reporter.report_alone(&error),
        }
    }
}

/// Each page's name and Markdown.
fn pages() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = MANUAL.split("\n## ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(name, body)| (name.trim(), body.trim()))
}

/// Each code with the first line of its page, and then the names of the instructions.
fn index() -> String {
    let width = pages().map(|(name, _)| name.len()).max().unwrap_or_default();
    let mut text: String =
        pages().map(|(name, body)| format!("{name:width$}  {}\n", body.lines().next().unwrap_or_default())).collect();
    for machine in Vec::from_iter(instructions::pages()).chunk_by(|one, next| one.machine == next.machine) {
        text += &format!("\n{} instructions:\n", machine[0].machine);
        let width = 2 + machine.iter().map(|page| page.name.len()).max().unwrap_or_default();
        for row in machine.chunks(INDEX_COLUMNS / width) {
            text += String::from_iter(row.iter().map(|page| format!("{:width$}", page.name))).trim_end();
            text.push('\n');
        }
    }
    text
}

fn find(name: &str) -> Result<String, Box<Diagnostic>> {
    if let Some((name, body)) = pages().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Ok(format!("{name}\n\n{}", for_terminal(body)));
    }
    let texts = Vec::from_iter(instructions::find(name).iter().map(instructions::Page::text));
    if !texts.is_empty() {
        return Ok(texts.join("\n"));
    }
    let names = pages().map(|(name, _)| name).chain(instructions::pages().map(|page| page.name));
    let help = match lasm_base::internals::closest(name, names) {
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
