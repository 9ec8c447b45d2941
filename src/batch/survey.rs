//! A first look at a batch's files, for work in which one input depends on the others.

use flate2::Decompress;

use super::listing::{Listed, Role};
use super::ordered::{self, Collect};
use super::outputs::LARGE_INPUT_BYTES;
use crate::files::{Archive, Entry, Input, Kind};

/// What sees the inputs, on many threads, before the work on any begins.
pub(crate) trait Survey: Sync {
    /// The kinds of file that it wants, whether or not the command takes them.
    fn kinds(&self) -> &[Kind];

    /// `order` is the input's place: that of its file, and then its own in an archive.
    fn look_at(&self, input: &Input, order: (usize, usize));
}

/// Shows `files` to `survey`. Those that cannot be read are passed over, since the work itself reports them.
pub(super) fn run(files: &[Listed], survey: &dyn Survey) {
    let is_wanted = |kind: Kind| survey.kinds().contains(&kind);
    let plain = files.iter().enumerate().filter(|(_, file)| match Kind::by_extension(&file.path) {
        _ if file.role == Role::Archive => false,
        Some(kind) => is_wanted(kind),
        None => file.role == Role::Input,
    });
    ordered::run(plain, files.len(), &mut (), |(index, file), _, (): &mut ()| {
        let bytes = file.piped.clone().map_or_else(|| Input::read_bytes(&file.path), Ok);
        if let Ok(input) = bytes.and_then(|bytes| Input::new(&file.path, bytes, survey.kinds())) {
            survey.look_at(&input, (index, 0));
        }
    });

    for (index, file) in files.iter().enumerate().filter(|(_, file)| file.role == Role::Archive) {
        let Ok(archive) = file.piped.clone().map_or_else(|| Archive::open(&file.path), Archive::from_bytes) else {
            continue;
        };
        let mut buffer = Archive::buffer();
        let entries = archive.entries(&mut buffer).map_while(Result::ok);
        let entries = entries.filter(|entry: &Entry| entry.kind().is_some_and(is_wanted)).enumerate();
        ordered::run(entries, usize::MAX, &mut (), |(place, entry), turn, inflater: &mut Option<Decompress>| {
            if entry.size() >= LARGE_INPUT_BYTES {
                turn.wait();
            }
            let Ok(bytes) = archive.read(&entry, inflater) else { return };
            if let Ok(input) = Input::of_entry(&entry.name, entry.name.clone(), bytes, survey.kinds()) {
                survey.look_at(&input, (index, place));
            }
        });
    }
}

/// A survey has no results to collect.
impl Collect for () {
    type Result = ();

    fn weight((): &()) -> usize {
        0
    }

    fn collect(&mut self, (): ()) {}

    fn is_closed(&self) -> bool {
        false
    }
}
