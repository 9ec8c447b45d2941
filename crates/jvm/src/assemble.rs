//! Source text to class files: the order of the steps.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use lasm_base::internals::{decode_characters, unify_line_ends};
use lasm_base::{Diagnostics, Source};

use crate::frames::Framer;
use crate::hierarchy::{ClassHeader, Hierarchy};
use crate::limits::MAX_GROWTH_BYTES;
use crate::model::{Class, Member, visit_code};
use crate::parse::{ParsedClass, Parser};
use crate::report::{Fault, Report};
use crate::slots::Slots;
use crate::verify::Verifier;
use crate::write::Draft;
use crate::{dead_code, lower};

/// The size of the empty text that fills an unused slot of the pool.
const FILLER_BYTES: usize = 3;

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

impl fmt::Debug for AssembleOptions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frames, verify, hierarchy: _ } = self;
        f.debug_struct("AssembleOptions").field("frames", frames).field("verify", verify).finish_non_exhaustive()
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
///
/// The source may be UTF-8 or UTF-16, with any line ends.
pub fn assemble(name: &str, source: impl AsRef<[u8]>, options: &AssembleOptions<'_>) -> Result<Assembly, Diagnostics> {
    assemble_text(&Source::new(name, &decode(source.as_ref())?), options)
}

/// The headers of the classes that `source` defines, for the [`Hierarchy`] of other sources. Mistakes are passed over.
pub fn declared_classes(source: impl AsRef<[u8]>) -> Vec<ClassHeader> {
    decode(source.as_ref()).map(|text| headers_of(&text)).unwrap_or_default()
}

/// In UTF-8 whose lines end in LF or CRLF, a lone CR ends no line, since Krakatau takes one in a string or a comment.
/// Such text is not copied either, and one file can hold a whole jar.
fn decode(source: &[u8]) -> Result<Cow<'_, str>, Diagnostics> {
    Ok(match decode_characters(source)? {
        Cow::Borrowed(text) if text.trim_ascii_end().contains('\n') => text.into(),
        text => unify_line_ends(text),
    })
}

fn assemble_text(source: &Source<'_>, options: &AssembleOptions<'_>) -> Result<Assembly, Diagnostics> {
    let headers = if options.frames || options.verify { headers_of(source.text()) } else { Vec::new() };
    let own: HashMap<_, _> = headers.into_iter().map(|header| (header.name.clone(), header)).collect();
    let options = AssembleOptions { hierarchy: &(&own, options.hierarchy), ..*options };

    let mut parser = Parser::new(source.text(), Report::on_text(source), options.frames);
    let mut classes = Vec::new();
    let mut room = room_for_classes(source.text());
    while let Some(parsed) = parser.next_class() {
        let (name, at) = (parsed.class.name(), parsed.class.header.at);
        let bytes = encode(parsed, &mut parser, &options);
        let Some(left) = room.checked_sub(bytes.len()) else {
            let limit = MAX_GROWTH_BYTES >> 20;
            let message = format!("the classes up to here pass the limit of twice the text's size plus {limit} MiB");
            parser.report.error(Fault::new(at, message).help("put them in several files"));
            break;
        };
        room = left;
        classes.push(ClassFile { name, bytes });
    }
    match parser.report.finish() {
        errors if errors.has_errors() => Err(errors),
        warnings => Ok(Assembly { classes, warnings }),
    }
}

fn room_for_classes(text: &str) -> usize {
    text.len().saturating_mul(2).saturating_add(MAX_GROWTH_BYTES)
}

fn headers_of(text: &str) -> Vec<ClassHeader> {
    let mut parser = Parser::new(text, Report::default(), false);
    // Pinned slots cost time here too, so the search ends where assembling is sure to.
    let mut room = room_for_classes(text);
    let classes = std::iter::from_fn(|| parser.next_header()).map_while(|class| {
        room = room.checked_sub(FILLER_BYTES * (class.pool.slots.len() + class.pool.bootstraps.len()))?;
        Some(class)
    });
    classes.filter_map(|class| ClassHeader::of(&class.pool, &class.header)).collect()
}

/// Takes the methods through all steps one at a time, so that a huge class need never be whole in memory.
fn encode<'a>(parsed: ParsedClass<'a>, parser: &mut Parser<'a>, options: &AssembleOptions<'_>) -> Vec<u8> {
    let ParsedClass { mut class, whole_methods, loads } = parsed;
    let slots = lower::give_low_slots(&mut class, &loads);
    let mut steps = MethodSteps {
        computes_frames: options.frames,
        framer: Framer::new(options.hierarchy),
        verifier: options.verify.then(|| Verifier::start(&class, options.hierarchy, &mut parser.report)).flatten(),
    };
    let mut draft = Draft::start(&class, slots, &mut parser.report);
    for (index, mut method) in std::mem::take(&mut class.methods).into_iter().enumerate() {
        if draft.is_too_large() {
            break;
        }
        if index >= whole_methods {
            method.attributes = parser.attributes_again(&method, &mut class);
        }
        steps.run(&mut method, &mut class, &mut draft.slots, &mut parser.report);
        draft.method(&method, &class.pool, &mut parser.report);
    }
    draft.finish(&mut class, &mut parser.report)
}

/// What is done to each method of one class between parsing and writing.
struct MethodSteps<'h> {
    computes_frames: bool,
    framer: Framer<'h>,
    verifier: Option<Verifier<'h>>,
}

impl MethodSteps<'_> {
    fn run<'a>(&mut self, method: &mut Member<'a>, class: &mut Class<'a>, slots: &mut Slots, report: &mut Report<'_>) {
        let errors = report.errors();
        if self.computes_frames {
            method.codes_mut().for_each(|code| dead_code::disarm(code, class.header.version, report));
        }
        visit_code(&mut method.attributes, &mut |code| lower::widen(code, slots, &class.pool));
        if self.computes_frames {
            self.framer.compute(method, class, report);
        } else {
            self.framer.patch(method, class, report);
        }
        if let Some(verifier) = self.verifier.as_mut().filter(|_| report.errors() == errors) {
            verifier.method(method, class, report);
        }
    }
}
