//! Writing a .jar or .zip in one pass and in constant memory.
//!
//! The zip crates either seek back and keep a record of every entry, or put sizes after the data, which Java's
//! `JarInputStream` refuses for stored entries.

use std::io::{self, BufWriter, Seek, Write};

use flate2::write::DeflateEncoder;
use flate2::{Compression, CrcWriter};
use tempfile::{SpooledData, SpooledTempFile};

/// An entry, or the directory, moves from memory to a temporary file at this size.
const SPOOL_BYTES: usize = 4 << 20;

const STORED: u16 = 0;
const DEFLATED: u16 = 8;
const UTF8_NAMES: u16 = 1 << 11;
/// 1980-01-01 00:00, the earliest time that the format has, so that equal inputs give equal archives.
const TIMESTAMP: u32 = 0x0021_0000;
const VERSION: u16 = 20;
const VERSION_ZIP64: u16 = 45;

/// Joins the little-endian bytes of its numbers.
macro_rules! record {
    ($($field:expr),* $(,)?) => { [$(&$field.to_le_bytes()[..]),*].concat() };
}

/// An entry's content, measured and ready to be added.
pub(crate) struct Packed {
    data: SpooledTempFile,
    method: u16,
    checksum: u32,
    size: u32,
    packed_size: u32,
}

/// An archive being written to `W`.
pub(crate) struct ZipWriter<W> {
    writer: W,
    compress: bool,
    offset: u64,
    entries: u64,
    directory: BufWriter<SpooledTempFile>,
}

impl<W: Write> ZipWriter<W> {
    pub(crate) fn new(writer: W, compress: bool) -> Self {
        Self { writer, compress, offset: 0, entries: 0, directory: BufWriter::new(SpooledTempFile::new(SPOOL_BYTES)) }
    }

    pub(crate) fn writer(&self) -> &W {
        &self.writer
    }

    /// Takes in what `content` writes. A failure here leaves the archive sound.
    pub(crate) fn pack(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Packed> {
        let mut data = SpooledTempFile::new(SPOOL_BYTES);
        let (checksum, size) = if self.compress {
            let mut deflater = DeflateEncoder::new(&mut data, Compression::default());
            let measures = measure(&mut deflater, content)?;
            deflater.finish()?;
            measures
        } else {
            measure(&mut data, content)?
        };
        let packed_size = entry_size(data.stream_position()?)?;
        data.rewind()?;
        Ok(Packed { data, method: if self.compress { DEFLATED } else { STORED }, checksum, size, packed_size })
    }

    /// Adds an entry. Its `name` must fit 65,535 bytes.
    pub(crate) fn add(&mut self, name: &str, packed: Packed) -> io::Result<()> {
        let Packed { data, method, checksum, size, packed_size } = packed;
        let name_size = u16::try_from(name.len()).map_err(io::Error::other)?;
        let shared = record![UTF8_NAMES, method, TIMESTAMP, checksum, packed_size, size, name_size];

        let header = [b"PK\x03\x04", &record![VERSION][..], &shared, &record![0u16], name.as_bytes()].concat();
        self.writer.write_all(&header)?;
        match data.into_inner() {
            SpooledData::InMemory(bytes) => self.writer.write_all(bytes.get_ref())?,
            SpooledData::OnDisk(mut file) => _ = io::copy(&mut file, &mut self.writer)?,
        }

        let short_offset = saturate(self.offset);
        let (version, extra) = match short_offset {
            u32::MAX => (VERSION_ZIP64, record![1u16, 8u16, self.offset]),
            _ => (VERSION, Vec::new()),
        };
        let tail = record![extra.len() as u16, 0u16, 0u16, 0u16, 0u32, short_offset];
        for part in [b"PK\x01\x02", &record![version, version][..], &shared, &tail, name.as_bytes(), &extra] {
            self.directory.write_all(part)?;
        }
        self.offset += header.len() as u64 + u64::from(packed_size);
        self.entries += 1;
        Ok(())
    }

    /// Writes the directory, and gives the writer back.
    pub(crate) fn finish(self) -> io::Result<W> {
        let Self { mut writer, offset, entries, directory, .. } = self;
        let mut directory = directory.into_inner()?;
        directory.rewind()?;
        let size = io::copy(&mut directory, &mut writer)?;
        let short_entries = u16::try_from(entries).unwrap_or(u16::MAX);
        if short_entries == u16::MAX || saturate(offset.max(size)) == u32::MAX {
            writer.write_all(b"PK\x06\x06")?;
            writer.write_all(&record![44u64, VERSION_ZIP64, VERSION_ZIP64, 0u64, entries, entries, size, offset])?;
            writer.write_all(b"PK\x06\x07")?;
            writer.write_all(&record![0u32, offset + size, 1u32])?;
        }
        writer.write_all(b"PK\x05\x06")?;
        writer.write_all(&record![0u32, short_entries, short_entries, saturate(size), saturate(offset), 0u16])?;
        Ok(writer)
    }
}

/// Passes what `content` writes on to `writer`, and returns its checksum and size.
fn measure(writer: impl Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<(u32, u32)> {
    let mut measured = BufWriter::new(CrcWriter::new(Counter { writer, count: 0 }));
    content(&mut measured)?;
    let measured = measured.into_inner().map_err(io::IntoInnerError::into_error)?;
    Ok((measured.crc().sum(), entry_size(measured.get_ref().count)?))
}

struct Counter<W> {
    writer: W,
    count: u64,
}

impl<W: Write> Write for Counter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).inspect(|&written| self.count += written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn entry_size(size: u64) -> io::Result<u32> {
    match saturate(size) {
        u32::MAX => Err(io::Error::other("it is larger than the limit of 4 GiB for one entry")),
        size => Ok(size),
    }
}

/// `value`, or the mark that sends a reader to the 64-bit field.
fn saturate(value: u64) -> u32 {
    u32::try_from(value).unwrap_or(u32::MAX)
}

#[cfg(test)]
mod tests {
    use super::super::Archive;
    use super::*;

    fn round_trip(count: usize, compress: bool) {
        let mut zip = ZipWriter::new(Vec::new(), compress);
        for index in 0..count {
            let packed = zip.pack(|writer| write!(writer, "content {index}")).unwrap();
            zip.add(&format!("é/{index}"), packed).unwrap();
        }
        let archive = Archive::from_bytes(zip.finish().unwrap()).unwrap();
        let entries: Vec<_> = archive.entries(&mut Archive::buffer()).map(Result::unwrap).collect();
        assert_eq!(entries.len(), count);
        for (index, entry) in entries.iter().enumerate().rev().take(3) {
            let bytes = archive.read(entry, &mut None).unwrap();
            assert_eq!((&entry.name, &bytes), (&format!("é/{index}"), &format!("content {index}").into_bytes()));
            assert!(entry.matches(&bytes));
        }
    }

    #[test]
    fn stored_and_compressed_entries_read_back() {
        round_trip(0, false);
        round_trip(3, false);
        round_trip(3, true);
    }

    #[test]
    fn more_entries_than_the_short_count_holds() {
        round_trip(66_000, false);
    }
}
