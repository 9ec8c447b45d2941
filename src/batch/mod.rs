//! Runs one piece of work on each of a command's inputs, on every core, and delivers the outputs in input order.

mod layout;
mod listing;
mod name;
mod ordered;
mod outputs;
mod run;
mod sink;
mod survey;

use std::path::{Path, PathBuf};

use lasm_base::Diagnostics;

use self::layout::Layout;
use self::listing::{JarFolders, Listing};
use self::outputs::Collector;
use self::run::Run;
use self::sink::Sink;
use crate::files::{FileId, Input, Kind};
use crate::report::Reporter;

pub(crate) use self::name::Name;
pub(crate) use self::outputs::Outputs;
pub(crate) use self::survey::Survey;

/// The arguments of every command that turns inputs into outputs.
#[derive(Debug, clap::Args)]
pub(crate) struct Paths {
    /// Files, folders, .jar or .zip archives, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub(crate) inputs: Vec<PathBuf>,

    /// A file, a folder, a .jar or .zip archive, or - for standard output [default: text to standard output, a binary
    /// beside its input]
    #[arg(short, long)]
    pub(crate) out: Option<PathBuf>,

    /// Deflate the entries of an archive that is written, instead of storing them
    #[arg(long, display_order = 90)]
    pub(crate) compress: bool,
}

impl Paths {
    /// A batch over these paths, for a command that `takes` these kinds of file.
    pub(crate) fn batch<'a>(&'a self, takes: &'a [Kind]) -> Batch<'a> {
        Batch { out: self.out.as_deref(), compress: self.compress, ..Batch::new(&self.inputs, takes) }
    }
}

/// A command's inputs, and where their outputs go.
pub(crate) struct Batch<'a> {
    inputs: &'a [PathBuf],
    takes: &'a [Kind],
    out: Option<&'a Path>,
    compress: bool,
    resources: bool,
    makes: &'a [Kind],
    protected: &'a [PathBuf],
    survey: Option<&'a dyn Survey>,
    tag: Option<&'a str>,
}

impl<'a> Batch<'a> {
    /// A batch for a command that has no `--out`.
    pub(crate) fn new(inputs: &'a [PathBuf], takes: &'a [Kind]) -> Self {
        Self {
            inputs,
            takes,
            out: None,
            compress: false,
            resources: false,
            makes: &[],
            protected: &[],
            survey: None,
            tag: None,
        }
    }

    /// Copies the other files of an archive to a folder or an archive, and those of a folder that stands for a jar.
    /// Those of a kind that the command `makes` come last, so that a stale one gives way to the fresh output.
    pub(crate) fn with_resources(self, makes: &'a [Kind]) -> Self {
        Self { resources: true, makes, ..self }
    }

    /// Shows every input to `survey`, if there is one, before the work starts.
    pub(crate) fn with_survey(self, survey: Option<&'a dyn Survey>) -> Self {
        Self { survey, ..self }
    }

    /// For a command whose output beside `NAME.EXT` is `NAME.TAG.EXT`: those in a folder are not inputs again.
    pub(crate) fn tagging(self, tag: &'a str) -> Self {
        Self { tag: Some(tag), ..self }
    }

    /// Names further files that the command reads, and that no output may replace.
    pub(crate) fn protecting(self, protected: &'a [PathBuf]) -> Self {
        Self { protected, ..self }
    }

    pub(crate) fn run(
        self,
        reporter: &Reporter,
        work: impl Fn(&Input, &mut Outputs) -> Result<(), Diagnostics> + Sync,
    ) {
        if self.inputs.iter().filter(|input| *input == "-").count() > 1 {
            return reporter.bad_usage("standard input can be read only once");
        }
        let jar_folders = match Layout::of(self.out, true) {
            Layout::Archive if self.resources => JarFolders::All,
            Layout::Folder if self.resources => JarFolders::WithManifest,
            _ => JarFolders::None,
        };
        let mut listing = Listing::new(self.takes, self.out, jar_folders, reporter);
        listing.output_tag = self.tag.filter(|_| self.out.is_none());
        self.inputs.iter().for_each(|input| listing.add(input));
        listing.identities.extend(self.protected.iter().filter_map(|path| FileId::of(path)));
        let Listing { files, identities, has_many, .. } = listing;

        self.survey.inspect(|&survey| survey::run(&files, survey));

        let sink = Sink::new(self.out, has_many, self.compress, identities);
        let resources = self.resources && sink.holds_named_files();
        let run =
            Run { takes: self.takes, makes: self.makes, resources, shows_progress: has_many, reporter, work: &work };
        let mut collector = Collector::new(sink, reporter);
        run.all(files, &mut collector);
        reporter.end_progress();
        collector.finish();
    }
}
