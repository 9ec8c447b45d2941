//! `lasm dump`: every byte of a chunk with its meaning.

use std::io::{self, Write};
use std::ops::Range;

use crate::batch::{Name, Paths};
use crate::files::Kind;
use crate::report::{Reporter, printable};

const BYTES_PER_ROW: usize = 8;

/// How much is shown of what follows the damage in a broken file.
const MAX_UNREAD_BYTES: usize = 4 * BYTES_PER_ROW;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    paths: Paths,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        self.paths.batch(&[Kind::LuauChunk]).run(reporter, |input, outputs| {
            let mut read = Ok(());
            outputs.stream(Name::text("txt"), |writer| {
                let mut written = writeln!(writer, "{}", printable(&input.name));
                let (mut function, mut end) = (None, 0);
                read = lasm_luau::annotate(&input.bytes, |field| {
                    if written.is_ok() && field.function != function {
                        written = match field.function {
                            Some(index) => writeln!(writer, "\nfunction {index}"),
                            None => writeln!(writer),
                        };
                    }
                    if written.is_ok() {
                        written = write_rows(writer, &input.bytes, field.range.clone(), field.meaning);
                    }
                    (function, end) = (field.function, field.range.end);
                });
                written?;
                write_rows(writer, &input.bytes, end..input.bytes.len().min(end + MAX_UNREAD_BYTES), "(not read)")
            });
            // What comes before the damage is the output, so this must not fail the work.
            if let Err(error) = read {
                outputs.report(error.into());
            }
            Ok(())
        });
    }
}

fn write_rows(writer: &mut dyn Write, bytes: &[u8], range: Range<usize>, meaning: &str) -> io::Result<()> {
    const DIGITS: &[u8; 16] = b"0123456789abcdef";
    for (row, offset) in bytes[range.clone()].chunks(BYTES_PER_ROW).zip(range.clone().step_by(BYTES_PER_ROW)) {
        let mut hex = [b' '; 3 * BYTES_PER_ROW + 1];
        for (cell, byte) in hex.chunks_mut(3).zip(row) {
            cell[..2].copy_from_slice(&[byte >> 4, byte & 15].map(|digit| DIGITS[usize::from(digit)]));
        }
        let (hex, meaning) = if offset == range.start { (&hex[..], meaning) } else { (hex.trim_ascii_end(), "") };
        write!(writer, "{offset:8}  ")?;
        [hex, meaning.as_bytes(), b"\n"].into_iter().try_for_each(|part| writer.write_all(part))?;
    }
    Ok(())
}
