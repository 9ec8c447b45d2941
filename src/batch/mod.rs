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

use self::listing::{JarFolders, Listed, Listing, Role};
use self::name::Origin;
use self::outputs::{Collector, LARGE_INPUT_BYTES};
use self::sink::{Layout, Sink};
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
    makes: &'a [Kind],
    protected: Vec<PathBuf>,
    survey: Option<&'a dyn Survey>,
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
            protected: Vec::new(),
            survey: None,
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
        let jar_folders = match Layout::of(self.out, true) {
            Layout::Archive if self.resources => JarFolders::All,
            Layout::Folder if self.resources => JarFolders::WithManifest,
            _ => JarFolders::None,
        };
        let mut listing = Listing::new(self.takes, self.out, jar_folders, reporter);
        self.inputs.iter().for_each(|input| listing.add(input));
        listing.identities.extend(self.protected.iter().filter_map(|path| FileId::of(path)));
        let Listing { mut files, identities, has_many, .. } = listing;

        self.survey.inspect(|&survey| survey::run(&files, survey));

        let sink = Sink::new(self.out, has_many, self.compress, identities);
        let resources = self.resources && sink.holds_named_files();
        let run =
            Run { takes: self.takes, makes: self.makes, resources, shows_progress: has_many, reporter, work: &work };
        let mut collector = Collector::new(sink, reporter);
        let is_late = |file: &mut Listed| {
            file.role == Role::Resource
                && Kind::of_entry(&file.path.to_string_lossy()).is_some_and(|kind| self.makes.contains(&kind))
        };
        let mut late_files: Vec<_> = files.extract_if(.., is_late).collect();
        let mut late_archives = Vec::new();
        for group in files.chunk_by_mut(|one, next| one.role != Role::Archive && next.role != Role::Archive) {
            match group {
                [archive] if archive.role == Role::Archive => {
                    late_archives.extend(run.archive(archive, &mut collector))
                }
                files => run.files(files, &mut collector),
            }
        }
        run.files(&mut late_files, &mut collector);
        for (container, archive) in late_archives {
            run.entries(&container, &archive, |entry| run.is_late(entry).then_some(Role::Resource), &mut collector);
        }
        reporter.end_progress();
        collector.finish();
    }
}

/// A batch under way.
struct Run<'a> {
    takes: &'a [Kind],
    makes: &'a [Kind],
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

    /// Does all but the late entries of an archive, and returns it if it has any.
    fn archive(&self, file: &mut Listed, collector: &mut Collector) -> Option<(Origin, Archive)> {
        let container = file.origin();
        let opened = file.piped.take().map_or_else(|| Archive::open(&file.path), Archive::from_bytes);
        let archive = match opened {
            Ok(archive) => archive,
            Err(error) => {
                self.reporter.error(&container.name, format!("cannot read the archive: {}", reason(&error)));
                return None;
            }
        };
        let mut buffer = Archive::buffer();
        // A jar may carry Lua scripts, which are its resources and not inputs of their own.
        let is_jar = archive.entries(&mut buffer).flatten().any(|entry| entry.kind().is_some_and(Kind::is_jvm));
        let is_input =
            |entry: &Entry| entry.kind().is_some_and(|kind| self.takes.contains(&kind) && (kind.is_jvm() || !is_jar));
        if !archive.entries(&mut buffer).flatten().any(|entry| is_input(&entry)) {
            self.reporter.report(&container.name, &Diagnostic::warning(listing::nothing_found(self.takes)).into());
        }
        let role = |entry: &Entry| match is_input(entry) {
            true => Some(Role::Input),
            false => (self.resources && !self.is_late(entry)).then_some(Role::Resource),
        };
        self.entries(&container, &archive, role, collector);
        let has_late = archive.entries(&mut buffer).flatten().any(|entry| self.is_late(&entry));
        has_late.then_some((container, archive))
    }

    /// Whether `entry` is a resource whose name an output may take.
    fn is_late(&self, entry: &Entry) -> bool {
        self.resources && entry.kind().is_some_and(|kind| self.makes.contains(&kind))
    }

    /// Does the entries that have a `role`.
    fn entries(
        &self,
        container: &Origin,
        archive: &Archive,
        role: impl Fn(&Entry) -> Option<Role> + Sync,
        collector: &mut Collector,
    ) {
        let mut buffer = Archive::buffer();
        let count = archive.entries(&mut buffer).flatten().filter_map(|entry| role(&entry)).count();
        self.expect(count);
        let entries =
            archive.entries(&mut buffer).map_while(Result::ok).filter_map(|entry| Some((role(&entry)?, entry)));
        ordered::run(entries, count, collector, |(role, entry), turn, inflater: &mut Option<Decompress>| {
            let is_large = entry.size() >= LARGE_INPUT_BYTES;
            if is_large {
                // So only one large entry is in memory at a time.
                turn.wait();
            }
            let origin = container.entry(&entry.name);
            let name = origin.name.clone();
            let mut outputs = Outputs::new(origin, turn);
            if is_large && role == Role::Resource {
                outputs.copy(|writer| archive.copy(&entry, writer));
                return outputs.end(Ok(()));
            }
            let result = read_entry(archive, &entry, inflater, &mut outputs).and_then(|bytes| {
                if role == Role::Resource {
                    outputs.write(Name::resource(), bytes);
                    return Ok(());
                }
                self.attempt(&Input::of_entry(&entry.name, name, bytes, self.takes)?, &mut outputs)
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
