//! Reading a .jar or .zip one entry at a time, from several threads, without holding its directory in memory.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::read::DeflateDecoder;
use flate2::{CrcWriter, Decompress, FlushDecompress};
use rawzip::{CompressionMethod, FileReader, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

use super::Kind;
use crate::limits::{FREE_EXPANSION_BYTES, MAX_ENTRY_BYTES, MAX_EXPANSION_RATIO};

/// An archive whose directory has been checked against the limits.
pub(crate) struct Archive {
    zip: ZipArchive<Box<dyn ReaderAt + Send + Sync>>,
}

/// A file in an archive.
pub(crate) struct Entry {
    /// Its path in the archive, which cannot be trusted.
    pub(crate) name: String,
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    encrypted: bool,
    checksum: u32,
}

impl Entry {
    /// The size that the directory gives. No more than this is ever unpacked.
    pub(crate) fn size(&self) -> u64 {
        self.place.uncompressed_size_hint()
    }

    pub(crate) fn kind(&self) -> Option<Kind> {
        Kind::of_entry(&self.name)
    }

    /// Whether `bytes` are what the directory's checksum was taken of.
    pub(crate) fn matches(&self, bytes: &[u8]) -> bool {
        let mut checksum = flate2::Crc::new();
        checksum.update(bytes);
        checksum.sum() == self.checksum
    }

    fn is_deflated(&self) -> io::Result<bool> {
        match self.method {
            _ if self.encrypted => Err(io::Error::other("it is encrypted")),
            CompressionMethod::STORE => Ok(false),
            CompressionMethod::DEFLATE => Ok(true),
            method => Err(io::Error::other(format!("it is compressed with {method}, and only deflate is supported"))),
        }
    }
}

impl Archive {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        Self::new(Box::new(FileReader::from(file)), size)
    }

    pub(crate) fn from_bytes(bytes: Vec<u8>) -> io::Result<Self> {
        let size = bytes.len() as u64;
        Self::new(Box::new(bytes), size)
    }

    fn new(reader: Box<dyn ReaderAt + Send + Sync>, size: u64) -> io::Result<Self> {
        let located = ZipLocator::new().locate_in_reader(reader, &mut Self::buffer(), size);
        let archive = Self { zip: located.map_err(|(_, error)| damaged(error))? };
        let (mut packed, mut unpacked) = (0u64, 0u64);
        for entry in archive.entries(&mut Self::buffer()) {
            let place = entry?.place;
            packed = packed.saturating_add(place.compressed_size_hint());
            unpacked = unpacked.saturating_add(place.uncompressed_size_hint());
        }
        if packed > size {
            return Err(io::Error::other("its entries overlap, or it is cut off"));
        }
        if unpacked > size.saturating_mul(MAX_EXPANSION_RATIO).saturating_add(FREE_EXPANSION_BYTES) {
            return Err(io::Error::other(format!(
                "it expands to {} MiB, past the limit of {} MiB plus {MAX_EXPANSION_RATIO} times its size",
                unpacked >> 20,
                FREE_EXPANSION_BYTES >> 20,
            )));
        }
        Ok(archive)
    }

    /// Room for [`entries`](Self::entries) to work in.
    pub(crate) fn buffer() -> Vec<u8> {
        vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE]
    }

    /// The files, in the order of the directory.
    pub(crate) fn entries<'a>(&'a self, buffer: &'a mut [u8]) -> impl Iterator<Item = io::Result<Entry>> + Send + 'a {
        let mut records = self.zip.entries(buffer);
        std::iter::from_fn(move || {
            loop {
                let record = match records.next_entry() {
                    Ok(record) => record?,
                    Err(error) => return Some(Err(damaged(error))),
                };
                // The JVM loads a class from an entry that ends in a slash, and obfuscators make use of that.
                if !record.is_dir() || record.uncompressed_size_hint() > 0 {
                    let name = String::from_utf8_lossy(record.file_path().as_bytes());
                    return Some(Ok(Entry {
                        name: name.trim_end_matches('/').to_owned(),
                        place: record.wayfinder(),
                        method: record.compression_method(),
                        encrypted: record.flags().is_encrypted(),
                        checksum: record.crc32(),
                    }));
                }
            }
        })
    }

    /// The content of `entry`. Each thread keeps one `inflater`, since setting one up costs as much as a small entry.
    pub(crate) fn read(&self, entry: &Entry, inflater: &mut Option<Decompress>) -> io::Result<Vec<u8>> {
        let packed_size = entry.place.compressed_size_hint();
        if entry.size().max(packed_size) > MAX_ENTRY_BYTES {
            let limit = MAX_ENTRY_BYTES >> 20;
            return Err(io::Error::other(format!("it expands past the limit of {limit} MiB for one entry")));
        }
        let mut packed = vec![0; packed_size as usize];
        self.zip.get_entry(entry.place).map_err(damaged)?.reader().read_exact(&mut packed)?;
        if !entry.is_deflated()? {
            return Ok(packed);
        }
        let inflater = inflater.get_or_insert_with(|| Decompress::new(false));
        inflater.reset(false);
        let mut bytes = vec![0; entry.size() as usize + 1];
        inflater.decompress(&packed, &mut bytes, FlushDecompress::Finish).map_err(damaged)?;
        if inflater.total_out() != entry.size() {
            return Err(damaged("it does not expand to the size that the archive gives"));
        }
        bytes.pop();
        Ok(bytes)
    }

    /// Streams the content of `entry` into `writer`.
    pub(crate) fn copy(&self, entry: &Entry, writer: &mut dyn Write) -> io::Result<()> {
        let mut packed = self.zip.get_entry(entry.place).map_err(damaged)?.reader();
        let content: &mut dyn Read = if entry.is_deflated()? { &mut DeflateDecoder::new(packed) } else { &mut packed };
        let mut writer = CrcWriter::new(writer);
        let copied = io::copy(&mut content.take(entry.size()), &mut writer)?;
        if copied != entry.size() || writer.crc().sum() != entry.checksum {
            return Err(damaged("the entry does not match its checksum"));
        }
        Ok(())
    }
}

fn damaged(cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("the zip data is damaged ({cause})"))
}
