//! Archives as inputs and as outputs. The other side is always the `rawzip` crate.

use std::io::{Read, Write};

use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use rawzip::path::EntryPath;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveWriter};

use crate::support::Scratch;

const GOOD: &str = "print('good')";

/// A compressed archive with exactly these names.
pub(crate) fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (name, content) in entries {
        let file = archive.new_file(EntryPath::verbatim(name.as_bytes()));
        let (mut entry, config) = file.compression_method(CompressionMethod::DEFLATE).start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Default::default()));
        writer.write_all(content).unwrap();
        let (deflater, descriptor) = writer.finish().unwrap();
        deflater.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

/// The names and contents of an archive, whose checksums must be right.
pub(crate) fn unzip(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let archive = ZipArchive::from_slice(bytes).unwrap();
    let entries = archive.entries().map(|record| {
        let record = record.unwrap();
        let entry = archive.get_entry(record.wayfinder()).unwrap();
        let is_stored = record.compression_method() == CompressionMethod::STORE;
        let data: Box<dyn Read> =
            if is_stored { Box::new(entry.data()) } else { Box::new(DeflateDecoder::new(entry.data())) };
        let mut content = Vec::new();
        entry.verifying_reader(data).read_to_end(&mut content).unwrap();
        (String::from_utf8(record.file_path().as_bytes().to_vec()).unwrap(), content)
    });
    entries.collect()
}

/// An archive of one entry, with a field of its directory record changed.
fn with_field(offset: usize, value: u32) -> Vec<u8> {
    let mut bytes = zip(&[("a.luau", GOOD.as_bytes())]);
    let record = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[record + offset..][..4].copy_from_slice(&value.to_le_bytes());
    bytes
}

#[test]
fn an_archive_is_stored_unless_asked_and_the_same_each_time() {
    let source = format!("return '{}'", "x".repeat(5000));
    let scratch = Scratch::with(&[("in/b.luau", &source), ("in/a/é.luau", GOOD)]);
    for line in ["-o one.zip", "-o new/two.JAR", "-o small.zip --compress", "-o out"] {
        scratch.lasm(&format!("compile in {line}")).quiet();
    }
    let expected = ["a/é.luauc", "b.luauc"].map(|name| (name.to_owned(), scratch.read(&format!("out/{name}"))));
    let (stored, compressed) = (scratch.read("one.zip"), scratch.read("small.zip"));
    assert_eq!(stored, scratch.read("new/two.JAR"));
    assert!(unzip(&stored) == expected && unzip(&compressed) == expected);
    assert!(stored.len() > 5000 && compressed.len() < 1000);
}

#[test]
fn an_archive_is_known_by_content_also_in_a_pipe() {
    let scratch = Scratch::with(&[]);
    let archive = zip(&[("x/a.luau", GOOD.as_bytes()), ("slash.LUA/", GOOD.as_bytes()), ("notes.txt", b"notes")]);
    scratch.write("bundle.bin", &archive);
    scratch.lasm("compile bundle.bin").quiet();
    scratch.pipe("compile - -o piped", &archive).quiet();
    for folder in ["bundle", "piped"] {
        assert_eq!(scratch.files(folder), ["slash.luauc", "x/a.luauc"]);
    }
}

#[test]
fn no_entry_leads_outside() {
    let scratch = Scratch::with(&[]);
    let absolute = scratch.path("absolute.luau");
    let names = ["../up.luau", "a/../../up.luau", "..\\up.luau", absolute.to_str().unwrap(), "a..b.luau"];
    scratch.write("in.zip", zip(&names.map(|name| (name, GOOD.as_bytes()))));
    for out in ["out", "out.zip"] {
        assert_eq!(
            scratch.lasm(&format!("compile in.zip -o {out}")).fails(&[]).stderr.matches("leads outside").count(),
            4
        );
    }
    assert_eq!(scratch.files(""), ["in.zip", "out/a..b.luauc", "out.zip"]);
    assert_eq!(unzip(&scratch.read("out.zip")).len(), 1);
}

#[test]
fn an_archive_that_expands_too_far_is_refused_before_it_does() {
    const UNPACKED_SIZE: usize = 24;
    let scratch = Scratch::with(&[]);
    for (size, reason) in [(1 << 30, "times its size"), (100 << 20, "for one entry"), (3, "does not expand to")] {
        scratch.pipe("compile - -o out", with_field(UNPACKED_SIZE, size)).fails(&[reason]);
    }
    assert_eq!(scratch.files(""), [""; 0]);
}

#[test]
fn damage_is_reported_and_a_wrong_checksum_is_only_a_warning() {
    const CHECKSUM: usize = 16;
    let scratch = Scratch::with(&[("old.zip", "old")]);
    scratch.write("cut.jar", &zip(&[("a.luau", GOOD.as_bytes())])[..40]);
    scratch.lasm("compile cut.jar -o old.zip").fails(&["cut.jar", "damaged"]);
    assert_eq!(scratch.read("old.zip"), b"old");
    let done = scratch.pipe("compile - -o out", with_field(CHECKSUM, 0));
    assert!(done.status == 0 && done.stderr.contains("checksum") && scratch.files("out") == ["a.luauc"], "{done:?}");
}

#[test]
fn an_archive_does_not_replace_itself() {
    let scratch = Scratch::with(&[]);
    let archive = zip(&[("a.luau", GOOD.as_bytes())]);
    scratch.write("a.zip", &archive);
    scratch.lasm("compile a.zip -o a.zip").fails(&["it is an input"]);
    assert_eq!(scratch.read("a.zip"), archive);
}
