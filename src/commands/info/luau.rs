//! `lasm info` for chunks: the version, the releases that load it, and the size of each section and function.

use std::io::{self, Write};

use lasm_base::Diagnostics;
use lasm_luau::{Chunk, FunctionSizes, Section, Sizes};
use serde_json::{Map, Value, json};

use crate::batch::{Name, Outputs};
use crate::files::Input;
use crate::report::printable;

pub(super) fn describe(input: &Input, bytes: &[u8], as_json: bool, outputs: &mut Outputs) -> Result<(), Diagnostics> {
    let (chunk, sizes) = lasm_luau::measure(bytes)?;
    let report = Report { file: &input.name, size: bytes.len(), chunk: &chunk, sizes: &sizes };
    if as_json {
        outputs.stream(Name::text("json"), |writer| report.write_json(writer));
    } else {
        outputs.stream(Name::text("txt"), |writer| report.write_text(writer));
    }
    Ok(())
}

struct Report<'a> {
    file: &'a str,
    size: usize,
    chunk: &'a Chunk,
    sizes: &'a Sizes,
}

impl Report<'_> {
    fn write_text(&self, writer: &mut dyn Write) -> io::Result<()> {
        let Self { file, size, chunk, sizes } = self;
        write!(writer, "{}: Luau bytecode version {}", printable(file), chunk.version)?;
        if chunk.version.has_types() {
            write!(writer, ", types version {}", chunk.types_version)?;
        }
        match chunk.version.releases() {
            (first, Some(last)) => writeln!(writer, "\nloads in Luau {first} to {last}")?,
            (first, None) => writeln!(writer, "\nloads in Luau {first} and later")?,
        }
        writeln!(writer, "bytes: {size}, functions: {}, strings: {}", chunk.protos.len(), chunk.strings.len())?;

        writeln!(writer, "\n    bytes   share  section")?;
        for &section in Section::ALL.iter().filter(|&&section| sizes.section(section) > 0) {
            let bytes = sizes.section(section);
            writeln!(writer, "{bytes:9}  {:5.1}%  {}", 100.0 * bytes as f64 / *size as f64, section.name())?;
        }
        writeln!(writer, "\n    bytes  instructions  constants  registers  upvalues")?;
        for (index, (proto, sizes)) in chunk.protos.iter().zip(sizes.functions()).enumerate() {
            let (instructions, constants) = (proto.instructions(chunk.version).count(), proto.constants.len());
            write!(writer, "{:9}  {instructions:12}  {constants:9}", sizes.total())?;
            writeln!(writer, "  {:9}  {:8}  {}", proto.stack_size, proto.upvalues, chunk.describe_function(index))?;
        }
        writeln!(writer)
    }

    /// The functions are written one at a time, since as one JSON value they would take many times the chunk's size.
    fn write_json(&self, writer: &mut dyn Write) -> io::Result<()> {
        let Self { file, size, chunk, sizes } = self;
        let (first, last) = chunk.version.releases();
        let summary = json!({
            "file": file,
            "format": "luau",
            "version": chunk.version.number(),
            "types_version": chunk.version.has_types().then_some(chunk.types_version),
            "releases": { "first": first, "last": last },
            "size": size,
            "strings": chunk.strings.len(),
            "main": chunk.main,
            "sections": by_section(|section| sizes.section(section)),
        });
        write!(writer, "{},\"functions\":[", summary.to_string().strip_suffix('}').unwrap_or_default())?;
        for (index, sizes) in sizes.functions().iter().enumerate() {
            write!(writer, "{}{}", if index == 0 { "" } else { "," }, self.function_json(index, sizes))?;
        }
        writeln!(writer, "]}}")
    }

    fn function_json(&self, index: usize, sizes: &FunctionSizes) -> Value {
        let proto = &self.chunk.protos[index];
        json!({
            "index": index,
            "name": self.chunk.string(proto.name).map(String::from_utf8_lossy),
            "offset": sizes.offset(),
            "size": sizes.total(),
            "instructions": proto.instructions(self.chunk.version).count(),
            "constants": proto.constants.len(),
            "registers": proto.stack_size,
            "parameters": proto.parameters,
            "upvalues": proto.upvalues,
            "sections": by_section(|section| sizes.section(section)),
        })
    }
}

fn by_section(size: impl Fn(Section) -> usize) -> Map<String, Value> {
    Section::ALL.iter().map(|&section| (section.name().to_owned(), size(section).into())).collect()
}
