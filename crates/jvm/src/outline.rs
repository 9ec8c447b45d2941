//! A class taken apart for tools that draw or compare its methods.

use std::ops::Range;

use lasm_base::ReadError;

use crate::flow::{self, Block};
use crate::instructions::Opcode;
use crate::limits::{FREE_OUTLINE_BYTES, MAX_TEXT_BYTES, OUTLINE_BYTES_PER_BYTE};
use crate::model::{Body, Code, Frame, FrameChange, FrameType, Handler, Label, Member};
use crate::pool::{Pool, Tag};
use crate::print::{Mode, Printer};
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
    /// The name of the class that it catches, or none for every exception.
    pub class: Option<String>,
    /// That class as `.catch` writes it.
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
///
/// Every use of a constant spells it out, so the text is limited to 4 MiB plus 1,024 times the size of the class.
pub fn outline(bytes: &[u8]) -> Result<Outline, ReadError> {
    let class = read::read(bytes, true)?.class;
    let limit = bytes.len().saturating_mul(OUTLINE_BYTES_PER_BYTE).saturating_add(FREE_OUTLINE_BYTES);
    let mut printer = Printer::new(&class, Mode::Resolved, limit.min(MAX_TEXT_BYTES));
    printer.header_and_fields();
    printer.class_attributes();
    let text = printer.take_lines()?;
    let methods = class.methods.iter().map(|method| method_outline(method, &class.pool, &mut printer));
    let methods = methods.collect::<Result<_, _>>()?;
    let name = class.pool.class_name(class.header.this).map(mutf8::decode_lossy).unwrap_or_default();
    Ok(Outline { name, text, methods })
}

fn method_outline(method: &Member<'_>, pool: &Pool<'_>, printer: &mut Printer<'_>) -> Result<MethodOutline, ReadError> {
    printer.method(method);
    let text = printer.take_lines()?;
    let no_code = Code::default();
    let code = method.code().unwrap_or(&no_code);
    let blocks = flow::blocks(code).map_err(|fault| ReadError::from(fault).in_function(method.title(pool)))?;
    printer.spend(blocks.iter().map(|block| size_of_val(&block.edges[..])).sum())?;
    let [name, descriptor] =
        [method.name, method.descriptor].map(|it| mutf8::decode_lossy(pool.utf8(it).unwrap_or(b"")));
    Ok(MethodOutline {
        name,
        descriptor,
        text,
        blocks,
        instructions: instructions(code, printer)?,
        handlers: handlers(code, pool, printer)?,
        frames: frames(code, printer)?,
    })
}

fn instructions(code: &Code<'_>, printer: &mut Printer<'_>) -> Result<Vec<InstructionOutline>, ReadError> {
    let mut outlines = Vec::with_capacity(code.instructions.len());
    for (instruction, line) in code.instructions.iter().zip(lines(code)) {
        printer.instruction(instruction, code);
        outlines.push(InstructionOutline {
            opcode: instruction.opcode(),
            offset: (instruction.at - code.at) as usize,
            text: printer.take()?,
            targets: code.targets(instruction).map(|label| code.index(label)).collect(),
            line,
        });
    }
    Ok(outlines)
}

fn handlers(code: &Code<'_>, pool: &Pool<'_>, printer: &mut Printer<'_>) -> Result<Vec<HandlerOutline>, ReadError> {
    let outline = |handler: &Handler| {
        printer.reference(handler.class, Tag::Class);
        let [start, end] = handler.range.map(|label| code.index(label));
        Ok(HandlerOutline {
            text: printer.take()?,
            class: pool.class_name(handler.class).map(mutf8::decode_lossy),
            instructions: start..end,
            target: code.index(handler.target),
        })
    };
    code.handlers.iter().map(outline).collect()
}

fn frames(code: &Code<'_>, printer: &mut Printer<'_>) -> Result<Vec<FrameOutline>, ReadError> {
    let outline = |frame: &Frame| {
        printer.frame(&frame.change);
        Ok(FrameOutline {
            instruction: code.index(frame.label),
            text: printer.take_lines()?,
            targets: uninitialized(&frame.change).map(|label| code.index(label)).collect(),
        })
    };
    code.frames.iter().map(outline).collect()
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
