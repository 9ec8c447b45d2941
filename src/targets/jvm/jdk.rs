//! Finding the installed JDK, and reading classes out of its `lib/modules` image.

use std::collections::HashMap;
use std::env;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// Where a JDK keeps its classes.
pub(super) enum Runtime {
    Image(Image),
    Archives(Vec<PathBuf>),
}

/// The classes of the JDK at `JAVA_HOME`, or else of the one whose `java` is on the path.
pub(super) fn find() -> Option<Runtime> {
    let program = format!("java{}", env::consts::EXE_SUFFIX);
    let path = env::var_os("PATH").unwrap_or_default();
    let on_path = env::split_paths(&path).filter_map(|folder| {
        let program = folder.join(&program).canonicalize().ok()?;
        Some(program.parent()?.parent()?.to_owned())
    });
    // The `java` of macOS is only a launcher, for the JDKs in this folder.
    let of_macos = files_in(Path::new("/Library/Java/JavaVirtualMachines")).into_iter().rev();
    let homes = env::var_os("JAVA_HOME").map(PathBuf::from).into_iter().chain(on_path);
    homes.chain(of_macos.map(|jdk| jdk.join("Contents/Home"))).find_map(|home| runtime_at(&home))
}

fn runtime_at(home: &Path) -> Option<Runtime> {
    Image::open(&home.join("lib/modules")).map(Runtime::Image).or_else(|| {
        let before_modules = ["jre/lib/rt.jar", "lib/rt.jar"].map(|jar| home.join(jar));
        let archives = files_in(&home.join("jmods")).into_iter().chain(before_modules);
        let archives: Vec<_> = archives.filter(|path| path.is_file()).collect();
        (!archives.is_empty()).then_some(Runtime::Archives(archives))
    })
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The file in which Java 9 and later keep their modules.
///
/// It has a header, two tables with a word for each file, the files' records, their strings, and then their content.
pub(super) struct Image {
    file: Mutex<File>,
    classes: HashMap<String, Range<u64>>,
}

const MAGIC: u32 = 0xCAFE_DADA;
const HEADER_WORDS: usize = 7;

/// The numbers of a record's fields. The first three are offsets of strings.
const PACKAGE: usize = 2;
const STEM: usize = 3;
const EXTENSION: usize = 4;
const OFFSET: usize = 5;
const COMPRESSED_SIZE: usize = 6;
const SIZE: usize = 7;

impl Image {
    /// Reads the index of an image, unless it is damaged or its classes are compressed.
    fn open(path: &Path) -> Option<Self> {
        let mut file = File::open(path).ok()?;
        let words = |bytes: Vec<u8>| Vec::from_iter(bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word)));
        let header = words(read_exactly(&mut file, 4 * HEADER_WORDS as u64)?);
        let [MAGIC, _version, _flags, _files, table_length, records_size, strings_size] = header[..] else {
            return None;
        };
        let table_size = 4 * u64::from(table_length);
        let _hash_table = read_exactly(&mut file, table_size)?;
        let record_offsets = words(read_exactly(&mut file, table_size)?);
        let records = read_exactly(&mut file, records_size.into())?;
        let strings = read_exactly(&mut file, strings_size.into())?;
        let content = file.stream_position().ok()?;

        let string =
            |offset: u64| str::from_utf8(strings.get(offset as usize..)?.split(|&byte| byte == 0).next()?).ok();
        let mut classes = HashMap::new();
        for offset in record_offsets {
            let record = record(records.get(offset as usize..)?)?;
            if string(record[EXTENSION])? == "class" {
                if record[COMPRESSED_SIZE] != 0 {
                    return None;
                }
                let start = content.checked_add(record[OFFSET])?;
                let name = format!("{}/{}", string(record[PACKAGE])?, string(record[STEM])?);
                classes.insert(name, start..start.checked_add(record[SIZE])?);
            }
        }
        Some(Self { file: Mutex::new(file), classes })
    }

    pub(super) fn read(&self, class: &str) -> Option<Vec<u8>> {
        let place = self.classes.get(class)?;
        let mut file = self.file.lock().ok()?;
        file.seek(SeekFrom::Start(place.start)).ok()?;
        read_exactly(&mut file, place.end - place.start)
    }
}

/// Decodes a record. Each field has a byte with its number and length, then its value with the high byte first.
fn record(mut bytes: &[u8]) -> Option<[u64; 8]> {
    let mut fields = [0; 8];
    loop {
        let head = usize::from(*bytes.split_off_first()?);
        if head >> 3 == 0 {
            return Some(fields);
        }
        let value = bytes.split_off(..=head & 7)?;
        *fields.get_mut(head >> 3)? = value.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
    }
}

/// Reads `length` bytes, without trusting that there are so many.
fn read_exactly(file: &mut File, length: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    (file.take(length).read_to_end(&mut bytes).ok()? as u64 == length).then_some(bytes)
}
