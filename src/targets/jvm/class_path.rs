//! Where the class hierarchy comes from: the inputs, then `--classpath`, then the installed JDK.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError, RwLock};
use std::{env, fs, io};

use lasm_jvm::{ClassHeader, Hierarchy};

use super::jdk::{self, Image, Runtime};
use crate::batch::Survey;
use crate::files::{Archive, Entry, Input, Kind, read_file, reason};
use crate::report::Reporter;

const RELEASES: &str = "META-INF/versions/";

pub(super) struct ClassPath {
    /// The classes of the inputs. A name has several in a multi-release jar.
    inputs: RwLock<HashMap<String, Vec<InputClass>>>,
    /// Where each of the libraries is.
    pub(super) paths: Vec<PathBuf>,
    libraries: Vec<Library>,
    jdk: LazyLock<Vec<Library>>,
    /// What the libraries and the JDK have been asked.
    answers: Mutex<HashMap<String, Option<ClassHeader>>>,
}

struct InputClass {
    /// The Java release that it is for, or 0 for all.
    release: u32,
    /// The least wins: source before a class file, which may be stale, and then the earlier input.
    rank: (bool, (usize, usize)),
    header: ClassHeader,
}

/// One entry of a class path.
enum Library {
    Folder(PathBuf),
    /// With the entry for each class's name.
    Archive(Archive, HashMap<String, Entry>),
    Image(Image),
}

impl ClassPath {
    /// Opens each entry of `lists`, and reports those that cannot be.
    pub(super) fn open(lists: &[OsString], reporter: &Reporter) -> Option<Self> {
        let paths: Vec<_> = lists.iter().flat_map(env::split_paths).flat_map(expand_wildcard).collect();
        let opened = paths.iter().map(|path| {
            let failed = |error: io::Error| format!("cannot read this entry of the class path: {}", reason(&error));
            Library::open(path).map_err(|error| reporter.error(&Input::name_of(path), failed(error))).ok()
        });
        let libraries = opened.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        Some(Self {
            paths,
            libraries,
            jdk: LazyLock::new(open_jdk),
            inputs: RwLock::default(),
            answers: Mutex::default(),
        })
    }

    /// The hierarchy for the classes of `input`, whose release decides between the versions of other inputs.
    pub(super) fn seen_from(&self, input: &Input) -> impl Hierarchy + use<'_> {
        View { classes: self, release: release_of(&input.name) }
    }

    fn find_outside_inputs(&self, name: &str) -> Option<ClassHeader> {
        let read = |library: &Library| ClassHeader::read(&library.read(name)?).ok().filter(|it| it.name == name);
        let find = || self.libraries.iter().find_map(read).or_else(|| self.jdk.iter().find_map(read));
        self.answers.lock().unwrap_or_else(PoisonError::into_inner).entry(name.to_owned()).or_insert_with(find).clone()
    }
}

impl Survey for ClassPath {
    fn kinds(&self) -> &[Kind] {
        &[Kind::JvmAssembly, Kind::Class]
    }

    fn look_at(&self, input: &Input, order: (usize, usize)) {
        let headers = match input.kind {
            Kind::Class => ClassHeader::read(&input.bytes).into_iter().collect(),
            _ => lasm_jvm::declared_classes(&input.bytes),
        };
        let (release, rank) = (release_of(&input.name), (input.kind == Kind::Class, order));
        let mut inputs = self.inputs.write().unwrap_or_else(PoisonError::into_inner);
        for header in headers {
            let versions = inputs.entry(header.name.clone()).or_insert_with(|| Vec::with_capacity(1));
            match versions.iter_mut().find(|other| other.release == release) {
                Some(other) if other.rank <= rank => {}
                Some(other) => *other = InputClass { release, rank, header },
                None => versions.push(InputClass { release, rank, header }),
            }
        }
    }
}

struct View<'a> {
    classes: &'a ClassPath,
    release: u32,
}

impl Hierarchy for View<'_> {
    fn find(&self, name: &str) -> Option<ClassHeader> {
        let inputs = self.classes.inputs.read().unwrap_or_else(PoisonError::into_inner);
        // The latest version that this release would load, or failing that the earliest after it.
        let distance = |class: &&InputClass| (class.release > self.release, class.release.abs_diff(self.release));
        let nearest = inputs.get(name).and_then(|versions| versions.iter().min_by_key(distance));
        nearest.map(|class| class.header.clone()).or_else(|| self.classes.find_outside_inputs(name))
    }
}

impl Library {
    fn open(path: &Path) -> io::Result<Self> {
        // As for `java`, an empty entry is the current folder.
        if path.is_dir() || path == "" {
            return Ok(Self::Folder(path.to_owned()));
        }
        let archive = Archive::open(path)?;
        let is_module = path.extension().is_some_and(|extension| extension == "jmod");
        let mut classes = HashMap::new();
        for entry in archive.entries(&mut Archive::buffer()) {
            let entry = entry?;
            let Some(name) = entry.name.strip_suffix(".class") else { continue };
            let name = name.strip_prefix("classes/").filter(|_| is_module).unwrap_or(name);
            // A class for a later release serves only where there is none for all.
            match name.strip_prefix(RELEASES).and_then(|rest| rest.split_once('/')) {
                Some((_, name)) => _ = classes.entry(name.to_owned()).or_insert(entry),
                None => _ = classes.insert(name.to_owned(), entry),
            }
        }
        Ok(Self::Archive(archive, classes))
    }

    fn read(&self, class: &str) -> Option<Vec<u8>> {
        match self {
            Self::Folder(folder) => {
                let leads_down = class.split('/').all(|step| !step.is_empty() && !step.contains(['.', '\\', ':']));
                let path = folder.join(format!("{class}.class"));
                if leads_down && path.is_file() { read_file(&path).ok() } else { None }
            }
            Self::Archive(archive, classes) => archive.read(classes.get(class)?, &mut None).ok(),
            Self::Image(image) => image.read(class),
        }
    }
}

fn open_jdk() -> Vec<Library> {
    match jdk::find() {
        Some(Runtime::Image(image)) => vec![Library::Image(image)],
        Some(Runtime::Archives(paths)) => paths.iter().filter_map(|path| Library::open(path).ok()).collect(),
        None => Vec::new(),
    }
}

/// As for `java`, `folder/*` stands for the jars in the folder.
fn expand_wildcard(path: PathBuf) -> Vec<PathBuf> {
    let is_wildcard = path.file_name().is_some_and(|name| name == "*");
    match fs::read_dir(path.with_file_name(".")) {
        Ok(entries) if is_wildcard => {
            let paths = entries.flatten().map(|entry| entry.path());
            let mut jars: Vec<_> = paths.filter(|path| Kind::by_extension(path) == Some(Kind::Archive)).collect();
            jars.sort();
            jars
        }
        _ => vec![path],
    }
}

/// The N of an input under `META-INF/versions/N/`, and otherwise 0.
fn release_of(input: &str) -> u32 {
    let input = input.replace('\\', "/");
    let release = input.rsplit_once(RELEASES).and_then(|(_, rest)| rest.split_once('/'));
    release.and_then(|(number, _)| number.parse().ok()).unwrap_or(0)
}
