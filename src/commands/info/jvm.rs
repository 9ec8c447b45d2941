//! `lasm info` for classes: the version, the releases that load it, and the size of each method.

use std::io::{self, Write};

use lasm_base::Diagnostics;
use lasm_jvm::{AssembleOptions, Summary};
use serde_json::json;

use crate::batch::{Name, Outputs};
use crate::files::{Input, Kind};
use crate::report::printable;

/// A class file's major version is this much more than its release of Java.
const VERSION_OF_RELEASE_0: u16 = 44;

/// Describes a class file, or each class that JVM assembly makes.
pub(super) fn describe(input: &Input, as_json: bool, outputs: &mut Outputs) -> Result<(), Diagnostics> {
    let assembled = match input.kind {
        Kind::Class => Vec::new(),
        _ => lasm_jvm::assemble(&input.name, &input.bytes, &AssembleOptions::default())?.classes,
    };
    let given = (input.kind == Kind::Class).then_some(&input.bytes);
    let classes = given.into_iter().chain(assembled.iter().map(|class| &class.bytes));
    let classes = classes.map(|bytes| Ok((lasm_jvm::summarize(bytes)?, bytes.len())));
    let classes = classes.collect::<Result<Vec<_>, Diagnostics>>()?;
    let write = if as_json { write_json } else { write_text };
    outputs.stream(Name::text(if as_json { "json" } else { "txt" }), |writer| {
        classes.iter().try_for_each(|(class, size)| write(&input.name, class, *size, writer))
    });
    Ok(())
}

/// The first release of Java that loads `class`.
fn release(class: &Summary) -> Option<String> {
    match class.version.0.checked_sub(VERSION_OF_RELEASE_0)? {
        0 => None,
        release @ ..5 => Some(format!("1.{release}")),
        release => Some(release.to_string()),
    }
}

fn write_text(file: &str, class: &Summary, size: usize, writer: &mut dyn Write) -> io::Result<()> {
    let (major, minor) = class.version;
    writeln!(writer, "{}: JVM class file version {major}.{minor}", printable(file))?;
    match release(class) {
        Some(release) if minor == u16::MAX => writeln!(writer, "loads in Java {release} with --enable-preview")?,
        Some(release) => writeln!(writer, "loads in Java {release} and later")?,
        None => writeln!(writer, "loads in no release of Java")?,
    }
    let name = printable(class.name.as_deref().unwrap_or("without a name"));
    writeln!(writer, "class {name} ({})", class.flags.join(" "))?;
    class.superclass.iter().try_for_each(|name| writeln!(writer, "extends {}", printable(name)))?;
    class.interfaces.iter().try_for_each(|name| writeln!(writer, "implements {}", printable(name)))?;
    let (constants, fields, methods) = (class.constants, class.fields, class.methods.len());
    writeln!(writer, "bytes: {size}, constants: {constants}, fields: {fields}, methods: {methods}")?;
    if methods > 0 {
        writeln!(writer, "\n     code  instructions  stack  locals")?;
    }
    for method in &class.methods {
        write!(writer, "{:9}  {:12}  {:5}", method.code_bytes, method.instructions, method.max_stack)?;
        writeln!(writer, "  {:6}  {}", method.max_locals, printable(&method.title))?;
    }
    writeln!(writer)
}

fn write_json(file: &str, class: &Summary, size: usize, writer: &mut dyn Write) -> io::Result<()> {
    let methods = class.methods.iter().map(|method| {
        json!({
            "name": method.title,
            "code_size": method.code_bytes,
            "instructions": method.instructions,
            "max_stack": method.max_stack,
            "max_locals": method.max_locals,
        })
    });
    let summary = json!({
        "file": file,
        "format": "jvm",
        "version": class.version.0,
        "minor_version": class.version.1,
        "releases": { "first": release(class) },
        "size": size,
        "name": class.name,
        "flags": class.flags,
        "superclass": class.superclass,
        "interfaces": class.interfaces,
        "constants": class.constants,
        "fields": class.fields,
        "methods": methods.collect::<Vec<_>>(),
    });
    writeln!(writer, "{summary}")
}
