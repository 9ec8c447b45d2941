//! Runs one piece of work on each of a command's inputs, on every core, and delivers the outputs in input order.

mod listing;
mod name;
mod ordered;
mod outputs;
mod sink;
mod survey;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use flate2::Decompress;
use lasm_base::{Diagnostic, Diagnostics};

use self::listing::{Listed, Listing, Role};
use self::outputs::{Collector, LARGE_INPUT_BYTES};
use self::sink::Sink;
use crate::files::{Archive, Entry, FileId, Input, Kind, reason};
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

/// What a command does to one input. Its outputs are delivered only if it succeeds.
pub(crate) trait Work: Fn(&Input, &mut Outputs) -> Result<(), Diagnostics> + Sync {}

impl<F: Fn(&Input, &mut Outputs) -> Result<(), Diagnostics> + Sync> Work for F {}

/// A command's inputs, and where their outputs go.
pub(crate) struct Batch<'a> {
    inputs: &'a [PathBuf],
    takes: &'a [Kind],
    out: Option<&'a Path>,
    compress: bool,
    resources: bool,
    protected: Vec<PathBuf>,
    survey: Option<&'a dyn Survey>,
}

impl<'a> Batch<'a> {
    /// A batch for a command that has no `--out`.
    pub(crate) fn new(inputs: &'a [PathBuf], takes: &'a [Kind]) -> Self {
        Self { inputs, takes, out: None, compress: false, resources: false, protected: Vec::new(), survey: None }
    }

    /// Copies the other files of an archive to a folder or an archive, and those of a folder of JVM files to an archive.
    pub(crate) fn with_resources(self) -> Self {
        Self { resources: true, ..self }
    }

    /// Shows every input to `survey`, if there is one, before the work starts.
    pub(crate) fn with_survey(self, survey: Option<&'a dyn Survey>) -> Self {
        Self { survey, ..self }
    }

    /// Names further files that the command reads, and that no output may replace.
    pub(crate) fn protecting(mut self, paths: impl IntoIterator<Item = PathBuf>) -> Self {
        self.protected.extend(paths);
        self
    }

    pub(crate) fn run(
        self,
        reporter: &Reporter,
        work: impl Fn(&Input, &mut Outputs) -> Result<(), Diagnostics> + Sync,
    ) {
        if self.inputs.iter().filter(|input| *input == "-").count() > 1 {
            return reporter.bad_usage("standard input can be read only once");
        }
        let writes_archive = self.out.is_some_and(sink::is_archive);
        let mut listing = Listing::new(self.takes, self.out, self.resources && writes_archive, reporter);
        self.inputs.iter().for_each(|input| listing.add(input));
        listing.identities.extend(self.protected.iter().filter_map(|path| FileId::of(path)));
        let Listing { mut files, identities, has_many, .. } = listing;

        self.survey.inspect(|&survey| survey::run(&files, survey));

        let sink = Sink::new(self.out, has_many, self.compress, identities);
        let resources = self.resources && sink.holds_named_files();
        let run = Run { takes: self.takes, resources, shows_progress: has_many, reporter, work: &work };
        let mut collector = Collector::new(sink, reporter);
        for group in files.chunk_by_mut(|one, next| one.role != Role::Archive && next.role != Role::Archive) {
            match group {
                [archive] if archive.role == Role::Archive => run.archive(archive, &mut collector),
                files => run.files(files, &mut collector),
            }
        }
        reporter.end_progress();
        collector.finish();
    }
}

/// A batch under way.
struct Run<'a> {
    takes: &'a [Kind],
    resources: bool,
    shows_progress: bool,
    reporter: &'a Reporter,
    work: &'a dyn Work,
}

impl Run<'_> {
    fn files(&self, files: &mut [Listed], collector: &mut Collector) {
        let count = files.len();
        self.expect(count);
        ordered::run(files.iter_mut(), count, collector, |file, turn, (): &mut ()| {
            let mut outputs = Outputs::new(file.origin(), turn);
            let result = match file.role {
                Role::Resource => {
                    outputs.copy(|writer| io::copy(&mut std::fs::File::open(&file.path)?, writer).map(drop));
                    Ok(())
                }
                _ => (file.piped.take().map_or_else(|| Input::read_bytes(&file.path), Ok))
                    .and_then(|bytes| Input::new(&file.path, bytes, self.takes))
                    .and_then(|input| self.attempt(&input, &mut outputs)),
            };
            outputs.end(result)
        });
    }

    fn archive(&self, file: &mut Listed, collector: &mut Collector) {
        let container = file.origin();
        let opened = file.piped.take().map_or_else(|| Archive::open(&file.path), Archive::from_bytes);
        let archive = match opened {
            Ok(archive) => archive,
            Err(error) => {
                return self.reporter.error(&container.name, format!("cannot read the archive: {}", reason(&error)));
            }
        };
        let mut buffer = Archive::buffer();
        // A jar may carry Lua scripts, which are its resources and not inputs of their own.
        let is_jar = archive.entries(&mut buffer).flatten().any(|entry| entry.kind().is_some_and(Kind::is_jvm));
        let is_input =
            |entry: &Entry| entry.kind().is_some_and(|kind| self.takes.contains(&kind) && (kind.is_jvm() || !is_jar));
        let is_wanted = |entry: &Entry| self.resources || is_input(entry);
        if !archive.entries(&mut buffer).flatten().any(|entry| is_input(&entry)) {
            self.reporter.report(&container.name, &Diagnostic::warning(listing::nothing_found(self.takes)).into());
        }
        let count = archive.entries(&mut buffer).flatten().filter(is_wanted).count();
        self.expect(count);
        let entries = archive.entries(&mut buffer).map_while(Result::ok).filter(is_wanted);
        ordered::run(entries, count, collector, |entry, turn, inflater: &mut Option<Decompress>| {
            let is_large = entry.size() >= LARGE_INPUT_BYTES;
            if is_large {
                // So only one large entry is in memory at a time.
                turn.wait();
            }
            let origin = container.entry(&entry.name);
            let name = origin.name.clone();
            let mut outputs = Outputs::new(origin, turn);
            if is_large && !is_input(&entry) {
                outputs.copy(|writer| archive.copy(&entry, writer));
                return outputs.end(Ok(()));
            }
            let result = read_entry(&archive, &entry, inflater, &mut outputs).and_then(|bytes| {
                if !is_input(&entry) {
                    outputs.write(Name::resource(), bytes);
                    return Ok(());
                }
                let kind = Kind::of(Path::new(&entry.name), &bytes, self.takes);
                self.attempt(&Input { name, path: None, kind, bytes }.among(self.takes)?, &mut outputs)
            });
            outputs.end(result)
        });
    }

    /// Does the work, so that a bug met in one input costs only that input.
    fn attempt(&self, input: &Input, outputs: &mut Outputs) -> Result<(), Diagnostics> {
        outputs.expect_size(input.bytes.len() as u64);
        catch_unwind(AssertUnwindSafe(|| (self.work)(input, outputs)))
            .unwrap_or_else(|_| Err(Diagnostic::error("this input has met a bug in lasm; please report it").into()))
    }

    fn expect(&self, steps: usize) {
        if self.shows_progress {
            self.reporter.expect_steps(steps as u64);
        }
    }
}

/// A wrong checksum is only a warning, since the JVM ignores it too.
fn read_entry(
    archive: &Archive,
    entry: &Entry,
    inflater: &mut Option<Decompress>,
    outputs: &mut Outputs,
) -> Result<Vec<u8>, Diagnostics> {
    let bytes = archive.read(entry, inflater);
    let bytes = bytes.map_err(|error| Diagnostic::error(format!("cannot read the entry: {}", reason(&error))))?;
    if !entry.matches(&bytes) {
        outputs.report(Diagnostic::warning("the entry does not match its checksum").into());
    }
    Ok(bytes)
}
