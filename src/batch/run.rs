//! Reading each file and archive entry of a batch, and doing the work on it.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use flate2::Decompress;
use lasm_base::{Diagnostic, Diagnostics};

use super::listing::{self, Listed, Role};
use super::name::{Name, Origin};
use super::ordered;
use super::outputs::{Collector, LARGE_INPUT_BYTES, Outputs};
use crate::files::{Archive, Entry, Input, Kind, reason};
use crate::report::Reporter;

/// What a command does to one input. Its outputs are delivered only if it succeeds.
pub(super) trait Work: Fn(&Input, &mut Outputs) -> Result<(), Diagnostics> + Sync {}

impl<F: Fn(&Input, &mut Outputs) -> Result<(), Diagnostics> + Sync> Work for F {}

/// A batch under way.
pub(super) struct Run<'a> {
    pub(super) takes: &'a [Kind],
    pub(super) makes: &'a [Kind],
    pub(super) resources: bool,
    pub(super) shows_progress: bool,
    pub(super) reporter: &'a Reporter,
    pub(super) work: &'a dyn Work,
}

impl Run<'_> {
    /// Does `files` in their order, but last the resources whose names an output may take.
    pub(super) fn all(&self, mut files: Vec<Listed>, collector: &mut Collector) {
        let is_late = |file: &mut Listed| {
            file.role == Role::Resource
                && Kind::of_entry(&file.path.to_string_lossy()).is_some_and(|kind| self.makes.contains(&kind))
        };
        let mut late_files: Vec<_> = files.extract_if(.., is_late).collect();
        let mut late_archives = Vec::new();
        for group in files.chunk_by_mut(|one, next| one.role != Role::Archive && next.role != Role::Archive) {
            match group {
                [archive] if archive.role == Role::Archive => late_archives.extend(self.archive(archive, collector)),
                files => self.files(files, collector),
            }
        }
        self.files(&mut late_files, collector);
        for (container, archive) in late_archives {
            self.entries(&container, &archive, |entry| self.is_late(entry).then_some(Role::Resource), collector);
        }
    }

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
