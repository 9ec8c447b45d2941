//! Source text to class files: the order of the steps.

use std::borrow::Cow;
use std::collections::HashMap;

use lasm_base::{Diagnostics, Encoding, MAX_SOURCE_BYTES, Source, decode_text};

use crate::frames::{Framer, disarm_dead_code, warn_of_raw_code};
use crate::hierarchy::{ClassHeader, Hierarchy};
use crate::limits::MAX_GROWTH_BYTES;
use crate::model::{Body, Class, Code, Member, visit_code};
use crate::parse::Parser;
use crate::report::{Fault, Report};
use crate::slots::Slots;
use crate::verify::machine::Signature;
use crate::{lower, verify, write};

/// What [`assemble`] does besides encoding the text as it stands.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct AssembleOptions<'h> {
    /// Computes max stack, max locals and the StackMapTable of every method, in place of any that are given.
    /// A class that verifying the code depends on must be in the source or in `hierarchy`.
    pub frames: bool,
    /// Refuses the classes that a JVM would, as [`verify`](crate::verify()) does.
    pub verify: bool,
    /// Where those two find the classes that the source itself does not define.
    pub hierarchy: &'h dyn Hierarchy,
}

impl Default for AssembleOptions<'_> {
    fn default() -> Self {
        Self { frames: false, verify: false, hierarchy: &() }
    }
}

/// What one source text assembles to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assembly {
    /// Its classes, in order.
    pub classes: Vec<ClassFile>,
    /// What is odd, but did not stop the work.
    pub warnings: Diagnostics,
}

/// One assembled class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassFile {
    /// Its name, such as `java/lang/String`, unless it has none that is text. This may be any text, even `../x`.
    pub name: Option<String>,
    /// The content of its file.
    pub bytes: Vec<u8>,
}

/// Assembles every class of `source`, or returns all its errors. `name` is its path, for messages.
pub fn assemble(name: &str, source: impl AsRef<[u8]>, options: &AssembleOptions<'_>) -> Result<Assembly, Diagnostics> {
    assemble_text(&Source::new(name, &decode(source.as_ref())?), options)
}

fn assemble_text(source: &Source<'_>, options: &AssembleOptions<'_>) -> Result<Assembly, Diagnostics> {
    let headers = if options.frames || options.verify { headers_of(source.text()) } else { Vec::new() };
    let own: HashMap<_, _> = headers.into_iter().map(|header| (header.name.clone(), header)).collect();
    let options = AssembleOptions { hierarchy: &(&own, options.hierarchy), ..*options };

    let mut parser = Parser::new(source.text(), Report::on_text(source), options.frames);
    let mut classes = Vec::new();
    let mut room = 2 * source.text().len() + MAX_GROWTH_BYTES;
    while let Some(mut class) = parser.next_class() {
        let bytes = encode(&mut class, &options, &mut parser.report);
        let Some(left) = room.checked_sub(bytes.len()) else {
            let limit = MAX_GROWTH_BYTES >> 20;
            let message = format!("the classes up to here pass the limit of twice the text's size plus {limit} MiB");
            parser.report.error(Fault::new(class.header.at, message).help("put them in several files"));
            break;
        };
        room = left;
        classes.push(ClassFile { name: class.name(), bytes });
    }
    match parser.report.finish() {
        errors if errors.has_errors() => Err(errors),
        warnings => Ok(Assembly { classes, warnings }),
    }
}

/// The headers of the classes that `source` defines, for the [`Hierarchy`] of other sources. Mistakes are passed over.
pub fn declared_classes(source: impl AsRef<[u8]>) -> Vec<ClassHeader> {
    decode(source.as_ref()).map(|text| headers_of(&text)).unwrap_or_default()
}

/// In UTF-8 whose lines end in LF or CRLF, a lone CR ends no line, since Krakatau takes one in a string or a comment.
/// Such text is not copied either, and one file can hold a whole jar.
fn decode(source: &[u8]) -> Result<Cow<'_, str>, Diagnostics> {
    if let (Encoding::Utf8, mark) = Encoding::detect(source)
        && source.len() <= MAX_SOURCE_BYTES
        && source.trim_ascii_end().contains(&b'\n')
        && let Ok(text) = str::from_utf8(&source[mark..])
    {
        return Ok(text.into());
    }
    decode_text(source)
}

fn headers_of(text: &str) -> Vec<ClassHeader> {
    let mut parser = Parser::new(text, Report::default(), true);
    std::iter::from_fn(|| parser.next_class()).filter_map(|class| ClassHeader::of(&class.pool, &class.header)).collect()
}

fn encode(class: &mut Class<'_>, options: &AssembleOptions<'_>, report: &mut Report<'_>) -> Vec<u8> {
    let errors = report.errors();
    if options.frames {
        warn_of_raw_code(&class.methods, &class.pool, report);
        for (_, code) in method_code(&mut class.methods) {
            disarm_dead_code(code, &class.header, report);
        }
    }

    // The operands of `ldc` get their slots before all else, since they need low ones.
    let mut slots = Slots::new(&class.pool);
    let of_members = class.fields.iter_mut().chain(&mut class.methods).map(|member| &mut member.attributes);
    for attributes in of_members.chain([&mut class.attributes]) {
        visit_code(attributes, &mut |code| lower::widen(code, &mut slots, &class.pool));
    }

    let mut framer = Framer::new(&mut class.pool, &class.header, &class.fields, options.hierarchy);
    for (method, code) in method_code(&mut class.methods) {
        let lacks_frames =
            !code.added_targets.is_empty() && !code.frames.is_empty() && class.header.version.has_frames();
        let framed = if options.frames {
            framer.compute(method, code, report)
        } else if lacks_frames {
            let help = "a branch was widened, which takes a new frame, and that can only be found for valid code";
            framer.patch(method, code).map_err(|fault| fault.help(help))
        } else {
            Ok(())
        };
        framed.unwrap_or_else(|fault| report.error(fault));
    }
    if options.verify && report.errors() == errors {
        verify::check(class, options.hierarchy, report);
    }
    write::write(class, slots, report)
}

fn method_code<'m, 'a>(methods: &'m mut [Member<'a>]) -> impl Iterator<Item = (Signature, &'m mut Code<'a>)> {
    methods.iter_mut().flat_map(|method| {
        let signature = Signature::from(&*method);
        method.attributes.iter_mut().filter_map(move |attribute| match &mut attribute.body {
            Body::Code(code) => Some((signature, &mut **code)),
            _ => None,
        })
    })
}
