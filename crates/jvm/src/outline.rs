//! A class taken apart for tools that draw, compare or list its methods.

use std::ops::Range;

use lasm_base::ReadError;

use crate::flags::{self, Owner};
use crate::flow::{self, Block};
use crate::instructions::Opcode;
use crate::limits::MAX_TEXT_BYTES;
use crate::model::{Body, Class, Code, FrameChange, FrameType, Label, Member};
use crate::pool::{Pool, Ref, Tag};
use crate::print::{Mode, Printer, too_long};
use crate::{mutf8, read};

/// A class with every constant resolved, so that two classes that differ only in their pools' order are equal.
///
/// Its names are as the class has them, and may hold any character. Its text is printable ASCII.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// Its name, such as `java/lang/String`.
    pub name: String,
    /// The lines for all but its methods: version, flags, supertypes, fields and attributes.
    pub text: String,
    /// Its methods, in order.
    pub methods: Vec<MethodOutline>,
}

/// One method of an [`Outline`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodOutline {
    /// Its name.
    pub name: String,
    /// Its descriptor, such as `(I)V`.
    pub descriptor: String,
    /// The lines for its flags, limits and attributes, without whatever refers to places in its code.
    pub text: String,
    /// Its instructions. It has none if it has no code, or code that cannot be decoded, which is then in `text`.
    pub instructions: Vec<InstructionOutline>,
    /// Its basic blocks, in order. The first is where it starts.
    pub blocks: Vec<Block>,
    /// The class that each exception handler catches, or none for every exception.
    pub catches: Vec<Option<String>>,
    /// Its exception handlers, in the order in which they are tried.
    pub handlers: Vec<HandlerOutline>,
    /// Its stack map frames, in order.
    pub frames: Vec<FrameOutline>,
}

impl MethodOutline {
    /// For each block, whether some path from the start leads to it.
    pub fn reachable(&self) -> Vec<bool> {
        flow::reachable(&self.blocks)
    }
}

/// One exception handler of a [`MethodOutline`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HandlerOutline {
    /// The class that it catches, as `.catch` writes it.
    pub text: String,
    /// The indices of the instructions that it covers.
    pub instructions: Range<usize>,
    /// The index of the instruction that it leads to.
    pub target: usize,
}

/// One stack map frame of a [`MethodOutline`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameOutline {
    /// The index of the instruction that it stands before.
    pub instruction: usize,
    /// Its lines, never in an extended form. An `Uninitialized` has no label here.
    pub text: String,
    /// For each `Uninitialized`, the index of its `new`.
    pub targets: Vec<usize>,
}

/// One instruction of a [`MethodOutline`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstructionOutline {
    /// Its row of the instruction table.
    pub opcode: &'static Opcode,
    /// Its offset in the code, which the disassembler's labels are named by.
    pub offset: usize,
    /// Its mnemonic and operands on one line. A jump has no label here, and a switch only its keys.
    pub text: String,
    /// The indices of the instructions that it jumps to: for a switch, one for each key and then the default.
    /// A jump to the end of the code has the number of instructions.
    pub targets: Vec<usize>,
    /// The line of the source that it was compiled from, if the class says.
    pub line: Option<u16>,
}

/// Takes a class file apart into readable text and flow graphs.
pub fn outline(bytes: &[u8]) -> Result<Outline, ReadError> {
    let class = read::read(bytes, true)?.class;
    let mut printer = Printer::new(&class, Mode::Resolved);
    printer.header_and_fields();
    printer.class_attributes();
    let text = printer.take(true)?;
    let mut room = MAX_TEXT_BYTES;
    let methods = class.methods.iter().map(|method| method_outline(method, &class.pool, &mut printer, &mut room));
    let methods = methods.collect::<Result<_, _>>()?;
    Ok(Outline { name: class_name(&class.pool, class.header.this).unwrap_or_default(), text, methods })
}

fn method_outline(
    method: &Member<'_>,
    pool: &Pool<'_>,
    printer: &mut Printer<'_>,
    room: &mut usize,
) -> Result<MethodOutline, ReadError> {
    let mut spend = |bytes: usize| room.checked_sub(bytes).map(|left| *room = left).ok_or_else(too_long);
    printer.method(method);
    let text = printer.take(true)?;
    spend(text.len())?;
    let no_code = Code::default();
    let code = method.code().unwrap_or(&no_code);
    let mut instructions = Vec::with_capacity(code.instructions.len());
    for (instruction, line) in code.instructions.iter().zip(lines(code)) {
        printer.instruction(instruction, code);
        let text = printer.take(false)?;
        spend(text.len())?;
        let (offset, targets) = (instruction.at - code.at, code.targets(instruction).map(|label| code.index(label)));
        let opcode = instruction.opcode();
        instructions.push(InstructionOutline {
            opcode,
            offset: offset as usize,
            text,
            targets: targets.collect(),
            line,
        });
    }
    let blocks = flow::blocks(code).map_err(|fault| ReadError::from(fault).in_function(method.title(pool)))?;
    spend(blocks.iter().map(|block| size_of_val(&block.edges[..])).sum())?;
    let (mut catches, mut handlers, mut frames) = (Vec::new(), Vec::new(), Vec::new());
    for handler in &code.handlers {
        spend(pool.class_name(handler.class).map_or(0, <[u8]>::len))?;
        catches.push(class_name(pool, handler.class));
        printer.reference(handler.class, Tag::Class);
        let [start, end] = handler.range.map(|label| code.index(label));
        let (text, target) = (printer.take(false)?, code.index(handler.target));
        handlers.push(HandlerOutline { text, instructions: start..end, target });
    }
    for frame in &code.frames {
        printer.frame(&frame.change);
        let text = printer.take(true)?;
        spend(text.len())?;
        let targets = uninitialized(&frame.change).map(|label| code.index(label)).collect();
        frames.push(FrameOutline { instruction: code.index(frame.label), text, targets });
    }
    let [name, descriptor] =
        [method.name, method.descriptor].map(|it| mutf8::decode_lossy(pool.utf8(it).unwrap_or(b"")));
    Ok(MethodOutline { name, descriptor, text, instructions, blocks, catches, handlers, frames })
}

fn uninitialized(change: &FrameChange) -> impl Iterator<Item = Label> {
    let lists: [&[FrameType]; 2] = match change {
        FrameChange::Same { .. } | FrameChange::Chop(_) => [&[], &[]],
        FrameChange::OneOnStack { item, .. } => [&[], std::slice::from_ref(item)],
        FrameChange::Append(locals) => [locals, &[]],
        FrameChange::Full { locals, stack } => [locals, stack],
    };
    lists.into_iter().flatten().filter_map(|item| match item {
        FrameType::Uninitialized(label) => Some(*label),
        _ => None,
    })
}

/// The source line of each instruction: that of the latest entry at or before it.
fn lines(code: &Code<'_>) -> impl Iterator<Item = Option<u16>> {
    let mut starts = vec![None; code.instructions.len() + 1];
    for attribute in &code.attributes {
        if let Body::Lines(rows) = &attribute.body {
            rows.iter().for_each(|&(label, line)| starts[code.index(label)] = Some(line));
        }
    }
    starts.into_iter().scan(None, |line, start| {
        *line = start.or(*line);
        Some(*line)
    })
}

fn class_name(pool: &Pool<'_>, class: Ref) -> Option<String> {
    pool.class_name(class).map(mutf8::decode_lossy)
}

/// The sizes and versions of a class. Its names may hold any character.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its major and minor version.
    pub version: (u16, u16),
    /// The words for its access flags.
    pub flags: Vec<&'static str>,
    /// The name of its superclass, if it has one.
    pub superclass: Option<String>,
    /// The names of its interfaces, cut short if they are very long.
    pub interfaces: Vec<String>,
    /// How many constants its pool has.
    pub constants: usize,
    /// How many fields it has.
    pub fields: usize,
    /// Its methods, in order.
    pub methods: Vec<MethodSummary>,
}

/// One method of a [`Summary`]. The sizes are 0 if it has no code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodSummary {
    /// Its name and descriptor, cut short if they are very long.
    pub title: String,
    /// How many instructions it has.
    pub instructions: usize,
    /// How many bytes they take.
    pub code_bytes: usize,
    /// Its limit on words of stack.
    pub max_stack: u16,
    /// Its limit on locals.
    pub max_locals: u16,
}

/// Reads the sizes and versions of a class file.
pub fn summarize(bytes: &[u8]) -> Result<Summary, ReadError> {
    let Class { pool, header, fields, methods, .. } = read::read(bytes, true)?.class;
    let no_code = Code::default();
    let methods = methods.iter().map(|method| {
        let code = method.code().unwrap_or(&no_code);
        MethodSummary {
            title: method.title(&pool),
            instructions: code.instructions.len(),
            code_bytes: code.labels.len().saturating_sub(1),
            max_stack: code.max_stack,
            max_locals: code.max_locals,
        }
    });
    Ok(Summary {
        name: class_name(&pool, header.this),
        version: (header.version.major, header.version.minor),
        flags: flags::words(header.flags, Owner::ClassOrField).collect(),
        superclass: class_name(&pool, header.superclass),
        interfaces: header.interfaces.iter().map(|&it| mutf8::show(pool.class_name(it).unwrap_or(b"?"))).collect(),
        constants: pool.pinned().count(),
        fields: fields.len(),
        methods: methods.collect(),
    })
}
