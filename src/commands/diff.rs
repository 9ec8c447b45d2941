//! `lasm diff`: the differences between two programs, function by function.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::builder::styling::{AnsiColor, Style};
use lasm_base::Diagnostic;
use lasm_inspect::{Change, DiffOptions, Hunk, Module};

use crate::batch::Batch;
use crate::report::{Reporter, one_line};
use crate::targets::programs::{KINDS, Loader, Program, SourceArguments};

/// What stands for the side that lacks a file, to git and in a unified diff.
const NOTHING: &str = "/dev/null";

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// The old chunk, class or source; or a folder or an archive of them
    #[arg(value_name = "A", required_unless_present = "git")]
    old: Option<PathBuf>,

    /// The new one
    #[arg(value_name = "B", required_unless_present = "git")]
    new: Option<PathBuf>,

    /// Compare source lines too
    #[arg(long)]
    lines: bool,

    /// Compare the names of Luau's locals and upvalues too
    #[arg(long)]
    locals: bool,

    /// How many unchanged lines to show around a change
    #[arg(short = 'U', long, alias = "unified", value_name = "LINES", default_value_t = DiffOptions::default().context)]
    context: usize,

    /// Act as git's diff driver, on the arguments that git adds; this must be the last option
    #[arg(long, num_args = 1..=9, allow_hyphen_values = true, value_name = "ARG", conflicts_with_all = ["old", "new"])]
    git: Vec<PathBuf>,

    #[command(flatten)]
    sources: SourceArguments,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        let Some(loader) = self.sources.loader(reporter) else { return };
        let mut options = DiffOptions::default();
        (options.lines, options.locals, options.context) = (self.lines, self.locals, self.context);
        let comparison = Comparison { loader, options };
        match (&self.old, &self.new, &self.git[..]) {
            (Some(old), Some(new), _) if old == "-" && new == "-" => {
                reporter.bad_usage("standard input can be read only once");
            }
            (Some(old), Some(new), _) => comparison.run([old, new], None, reporter),
            (_, _, [path]) => {
                reporter.print(|out| writeln!(out, "{} is not merged", one_line(&path.to_string_lossy())))
            }
            // Git adds a file, a hash and a mode for each side, and for a renamed file its new path and a message.
            (_, _, [path, old, _, _, new, _, _, renamed @ ..]) => {
                let names = [Path::new("a").join(path), Path::new("b").join(renamed.first().unwrap_or(path))];
                // At any status but 0, git would leave the other files out.
                comparison.run([old, new], Some(names), &Reporter::new(reporter.format()));
            }
            _ => reporter.bad_usage("--git takes the 1, 7 or 9 arguments that git gives a diff driver"),
        }
    }
}

struct Comparison {
    loader: Loader,
    options: DiffOptions,
}

/// A chunk or a class of one side.
struct Found {
    /// What it has in common with its partner: the name of a class, or the path of a chunk without its extension.
    key: String,
    file: String,
    is_class: bool,
    module: Module,
}

impl Comparison {
    /// The files are shown under their `names`, if those are given.
    fn run(&self, paths: [&PathBuf; 2], names: Option<[PathBuf; 2]>, reporter: &Reporter) {
        let mut sides = paths.map(|path| if path == NOTHING { Vec::new() } else { self.load(path, reporter) });
        for ((side, path), name) in sides.iter_mut().zip(paths).zip(names.iter().flatten()) {
            let (path, name) = (path.to_string_lossy(), name.to_string_lossy());
            side.iter_mut().for_each(|found| found.file = found.file.replacen(&*path, &name, 1));
        }
        let mut pairs = match &sides {
            [old, new] if let ([old], [new]) = (&old[..], &new[..]) => vec![[Some(old), Some(new)]],
            _ => pair_by_key(&sides),
        };
        if reporter.status() != 0 {
            // What seems to be missing may only be unreadable.
            pairs.retain(|pair| pair.iter().all(Option::is_some));
        }
        reporter.print(|out| pairs.into_iter().try_for_each(|pair| self.compare(pair, out, reporter)));
    }

    fn load(&self, path: &PathBuf, reporter: &Reporter) -> Vec<Found> {
        let all = Mutex::new(Vec::new());
        let batch = Batch::new(std::slice::from_ref(path), KINDS).with_survey(self.loader.survey());
        batch.run(reporter, |input, outputs| {
            let add = |key, module| {
                let found = Found { key, file: input.name.clone(), is_class: input.kind.is_jvm(), module };
                all.lock().unwrap_or_else(PoisonError::into_inner).push(found);
            };
            match self.loader.load(input, outputs)? {
                Program::Classes(classes) => {
                    classes.iter().for_each(|class| add(class.name.clone(), Module::of_class(class, &self.options)));
                }
                Program::Chunk(chunk) => {
                    let module = Module::of_chunk(chunk, &self.options);
                    let within = input.name.strip_prefix(&*path.to_string_lossy()).unwrap_or_default();
                    let key = Path::new(within.trim_start_matches(['!', '/', '\\'])).with_extension("");
                    add(key.display().to_string(), module.map_err(|error| Diagnostic::error(error.to_string()))?);
                }
            }
            Ok(())
        });
        let mut all = all.into_inner().unwrap_or_else(PoisonError::into_inner);
        all.sort_by(|one, other| one.file.cmp(&other.file));
        all
    }

    fn compare(&self, pair: [Option<&Found>; 2], out: &mut dyn Write, reporter: &Reporter) -> io::Result<()> {
        if let [Some(old), Some(new)] = pair
            && old.is_class != new.is_class
        {
            reporter.error(&new.file, format!("Luau and JVM code cannot be compared, as this is with {}", old.file));
            return Ok(());
        }
        let [old, new] = pair.map(|found| found.map(|found| &found.module));
        let hunks = lasm_inspect::diff(old, new, &self.options);
        if hunks.is_empty() {
            return Ok(());
        }
        reporter.fail();
        let [old, new] = pair.map(|found| found.map_or(NOTHING.to_owned(), |found| one_line(&found.file)));
        let bold = Style::new().bold();
        writeln!(out, "{bold}--- {old}{bold:#}\n{bold}+++ {new}{bold:#}")?;
        hunks.iter().try_for_each(|hunk| write_hunk(out, hunk))
    }
}

/// Of several that have one key, as in a jar for several releases, the first goes with the first.
fn pair_by_key(sides: &[Vec<Found>; 2]) -> Vec<[Option<&Found>; 2]> {
    let mut groups: BTreeMap<_, [Vec<_>; 2]> = BTreeMap::new();
    for (index, side) in sides.iter().enumerate() {
        side.iter().for_each(|found| groups.entry((&found.key, found.is_class)).or_default()[index].push(found));
    }
    let pairs = groups.into_values().flat_map(|[old, new]| {
        (0..old.len().max(new.len())).map(move |index| [old.get(index).copied(), new.get(index).copied()])
    });
    pairs.collect()
}

fn write_hunk(out: &mut dyn Write, hunk: &Hunk) -> io::Result<()> {
    let style = AnsiColor::Cyan.on_default();
    writeln!(out, "{style}@@ {} @@{style:#}", hunk.title)?;
    hunk.lines.iter().try_for_each(|(change, line)| {
        let style = match change {
            Change::Kept => Style::new(),
            Change::Removed => AnsiColor::Red.on_default(),
            Change::Added => AnsiColor::Green.on_default(),
        };
        writeln!(out, "{style}{}{line}{style:#}", change.sign())
    })
}
