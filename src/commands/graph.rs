//! `lasm graph`: control flow as SVG or DOT.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use clap::ValueEnum;
use lasm_base::{Diagnostic, Diagnostics};
use lasm_inspect::Graph;

use crate::batch::{Name, Paths};
use crate::report::Reporter;
use crate::targets::programs::{KINDS, Program, SourceArguments};

/// How many names are offered when the one asked for is like none.
const LISTED_NAMES: usize = 12;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,

    /// Draw only the functions or methods of this name; may be repeated [default: all]
    #[arg(short, long = "function", alias = "method", value_name = "NAME")]
    functions: Vec<String>,

    /// What to write [default: dot if --out ends in .dot or .gv, otherwise svg]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// The colours of an SVG picture
    #[arg(long, value_enum, default_value_t = Theme::Auto)]
    theme: Theme,

    #[command(flatten)]
    sources: SourceArguments,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    /// A picture, for a browser or a document
    Svg,
    /// Text for Graphviz, with any number of blocks
    Dot,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Theme {
    /// Light or dark, as the viewer prefers
    Auto,
    Light,
    Dark,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let Some(format) = self.format.or_else(|| format_of(self.paths.out.as_deref())) else {
            return reporter
                .bad_usage("graph writes SVG or DOT; a program such as rsvg-convert makes PNG or PDF of SVG");
        };
        let Some(loader) = self.sources.loader(reporter) else { return };
        let choice = Choice { wanted: &self.functions, seen: Mutex::default() };
        self.paths.batch(KINDS).with_survey(loader.survey()).run(reporter, |input, outputs| {
            let graphs = match loader.load(input, outputs)? {
                Program::Chunk(chunk) => choice.among(Graph::of_chunk(&chunk)),
                Program::Classes(classes) => choice.among(classes.iter().flat_map(Graph::of_class)),
            };
            match format {
                _ if graphs.is_empty() && !self.functions.is_empty() => {}
                Format::Svg => outputs.write(Name::document("svg"), self.svg(&graphs)?),
                Format::Dot => outputs.write(Name::text("dot"), lasm_inspect::to_dot(&graphs)),
            }
            Ok(())
        });
        if reporter.status() == 0 {
            choice.report_missing(reporter);
        }
    }

    fn svg(&self, graphs: &[Graph]) -> Result<String, Diagnostics> {
        let theme = match self.theme {
            Theme::Auto => lasm_inspect::Theme::Auto,
            Theme::Light => lasm_inspect::Theme::Light,
            Theme::Dark => lasm_inspect::Theme::Dark,
        };
        lasm_inspect::to_svg(graphs, theme).map_err(|error| {
            let help =
                "`--format dot` writes DOT, which takes any number of blocks; `--function NAME` picks other functions";
            Diagnostic::error(error.to_string()).with_help(help).into()
        })
    }
}

/// The format that the name of the output asks for, unless that is one which cannot be written.
fn format_of(out: Option<&Path>) -> Option<Format> {
    match out.and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("dot" | "gv") => Some(Format::Dot),
        Some("png" | "pdf" | "jpg" | "jpeg") => None,
        _ => Some(Format::Svg),
    }
}

/// The functions that were asked for. Of many inputs, one is enough to have each.
struct Choice<'a> {
    wanted: &'a [String],
    /// The usual name of each function that has been met, and each wanted name that one has had.
    seen: Mutex<BTreeSet<String>>,
}

impl Choice<'_> {
    fn among(&self, graphs: impl Iterator<Item = Graph>) -> Vec<Graph> {
        let is_chosen = |graph: &Graph| {
            let matches: Vec<_> = graph.names().iter().filter(|name| self.wanted.contains(name)).collect();
            let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
            seen.extend(graph.names().first().into_iter().chain(matches.iter().copied()).cloned());
            !matches.is_empty()
        };
        graphs.filter(|graph| self.wanted.is_empty() || is_chosen(graph)).collect()
    }

    fn report_missing(self, reporter: &Reporter) {
        let seen = self.seen.into_inner().unwrap_or_else(PoisonError::into_inner);
        for name in self.wanted.iter().filter(|&name| !seen.contains(name)) {
            let listed: Vec<_> = seen.iter().take(LISTED_NAMES).map(|name| format!("`{name:.80}`")).collect();
            let help = match lasm_base::internals::closest(name, seen.iter().map(String::as_str)) {
                Some(close) => format!("did you mean `{close}`?"),
                None if seen.is_empty() => "nothing in the input has code".to_owned(),
                None if seen.len() > LISTED_NAMES => format!("the names include {}", listed.join(", ")),
                None => format!("the names are {}", listed.join(", ")),
            };
            reporter.report_alone(&Diagnostic::error(format!("no function is called `{name}`")).with_help(help));
        }
    }
}
