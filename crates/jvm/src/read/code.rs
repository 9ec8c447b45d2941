//! Decoding instructions, handlers and frames.

use super::input::{Input, Read, error, label};
use crate::instructions::{Form, Opcode, PRIMITIVES, WIDE};
use crate::model::{
    Code, Frame, FrameChange, FrameType, Handler, Instruction, Label, NOWHERE, Operand, PLAIN_FRAME_TYPES, Switch,
    switch_padding,
};
use crate::pool::Ref;

const OPERAND: &str = "an instruction";

/// Reads the limits, the instructions and the handlers of a Code attribute.
pub(super) fn up_to_attributes<'a>(input: &mut Input<'a>, is_short: bool) -> Read<Code<'a>> {
    const HEAD: &str = "the limits and length of code";
    let whole = input.0.rest();
    let (max_stack, max_locals, length) = match is_short {
        true => (input.u8(HEAD)?.into(), input.u8(HEAD)?.into(), input.u16(HEAD)?.into()),
        false => (input.u16(HEAD)?, input.u16(HEAD)?, input.u32(HEAD)? as usize),
    };
    let mut bytes = Input(input.0.section(length, "code")?);
    let mut code = Code { max_stack, max_locals, is_short, at: bytes.at(), ..Code::default() };
    code.labels = vec![NOWHERE; length + 1];
    code.instructions.reserve(length / 2);
    loop {
        code.labels[(bytes.at() - code.at) as usize] = code.instructions.len() as u32;
        if bytes.0.rest().is_empty() {
            break;
        }
        let instruction = instruction(&mut bytes, &mut code, whole)?;
        code.instructions.push(instruction);
    }
    for instruction in &code.instructions {
        code.targets(instruction).try_for_each(|target| label(target.0, &code.labels, instruction.at).map(drop))?;
    }
    let labels = &code.labels;
    code.handlers = input.list("handlers", |input| {
        let (at, range) = (input.at(), [input.label(labels)?, input.label(labels)?]);
        Ok(Handler { range, target: input.label(labels)?, class: input.reference()?, at })
    })?;
    Ok(code)
}

fn instruction<'a>(input: &mut Input<'a>, code: &mut Code<'a>, whole: &'a [u8]) -> Read<Instruction> {
    let at = input.at();
    let offset = at - code.at;
    let mut number = input.u8(OPERAND)?;
    let is_wide = number == WIDE;
    if is_wide {
        number = input.u8(OPERAND)?;
    }
    let Some(opcode) = Opcode::from_number(number).filter(|opcode| !is_wide || opcode.can_be_wide()) else {
        let which = if is_wide { "that has a wide form" } else { "at all" };
        return Err(error(at, format!("0x{number:02X} is no instruction {which}")));
    };
    let local = |input: &mut Input<'_>| if is_wide { input.u16(OPERAND) } else { input.u8(OPERAND).map(u16::from) };
    let signed = |input: &mut Input<'_>, is_two_bytes| match is_two_bytes {
        true => input.0.array(OPERAND).map(i16::from_be_bytes),
        false => input.0.array(OPERAND).map(|byte| i8::from_be_bytes(byte).into()),
    };
    let operand = match opcode.form {
        Form::Bare | Form::Prefix => Operand::None,
        Form::Byte | Form::Short => Operand::Int(signed(input, opcode.form == Form::Short)?),
        Form::Local => Operand::Local(local(input)?),
        Form::LocalAndStep => Operand::LocalAndStep(local(input)?, signed(input, is_wide)?),
        Form::LowConstant => Operand::Constant(Ref::slot(input.u8(OPERAND)?.into())),
        Form::Loadable | Form::Field | Form::Method | Form::Class | Form::CallSite => {
            Operand::Constant(input.reference()?)
        }
        Form::InterfaceMethod | Form::ClassAndDimensions => {
            Operand::ConstantAndCount(input.reference()?, input.u8(OPERAND)?)
        }
        Form::Primitive => {
            let number = input.u8(OPERAND)?;
            let index = PRIMITIVES.iter().position(|row| row.0 == number);
            Operand::Primitive(index.ok_or_else(|| error(at, format!("{number} is not a primitive type")))? as u8)
        }
        Form::Near => Operand::Jump(target(offset, signed(input, true)?.into())),
        Form::Far => Operand::Jump(target(offset, input.i32(OPERAND)?)),
        Form::Table | Form::Lookup => {
            // The JVM allows any padding since version 51, but text has no way to give it.
            if input.0.bytes(switch_padding(offset as usize), OPERAND)?.iter().any(|&byte| byte != 0) {
                code.verbatim = Some(whole);
            }
            code.switches.push(switch(input, opcode.form, offset, at)?);
            Operand::Switch(code.switches.len() as u32 - 1)
        }
    };
    let reserved = match opcode.form {
        Form::InterfaceMethod => input.u8(OPERAND)?.into(),
        Form::CallSite => input.u16(OPERAND)?,
        _ => 0,
    };
    if reserved != 0 {
        return Err(error(at, format!("the reserved bytes of `{}` are not zero", opcode.name)));
    }
    Ok(Instruction { number, is_wide, operand, at })
}

/// Where a jump leads. One that leads before the code wraps round to far past its end.
fn target(offset: u32, distance: i32) -> Label {
    Label(offset.wrapping_add_signed(distance))
}

fn switch(input: &mut Input<'_>, form: Form, offset: u32, at: u32) -> Read<Switch> {
    let jump = |input: &mut Input<'_>| input.i32(OPERAND).map(|distance| target(offset, distance));
    let default = jump(input)?;
    let cases: Vec<_> = if form == Form::Table {
        let (low, high) = (input.i32(OPERAND)?, input.i32(OPERAND)?);
        if high < low {
            return Err(error(at, format!("a `tableswitch` runs from {low} down to {high}")));
        }
        (low..=high).map(|key| Ok((key, jump(input)?))).collect::<Read<_>>()?
    } else {
        let count = input.u32(OPERAND)? as usize;
        input.repeat(count, "cases", |input| Ok((input.i32(OPERAND)?, jump(input)?)))?
    };
    if !cases.is_sorted_by(|(key, _), (next_key, _)| key < next_key) {
        return Err(error(at, "the keys of a `lookupswitch` do not ascend"));
    }
    Ok(Switch { cases, default })
}

/// Reads the whole content of a StackMapTable.
pub(super) fn frames(input: &mut Input<'_>, labels: &[u32]) -> Read<Vec<Frame>> {
    const FRAME: &str = "a frame";
    let item = |input: &mut Input<'_>| frame_type(input, labels);
    let mut earliest = 0;
    let frames = input.list("frames", |input| {
        let (at, tag) = (input.at(), input.u8(FRAME)?);
        let is_extended = tag >= 128;
        let delta = if is_extended { input.u16(FRAME)?.into() } else { u32::from(tag % 64) };
        let change = match tag {
            0..64 | 251 => FrameChange::Same { is_extended },
            64..128 | 247 => FrameChange::OneOnStack { is_extended, item: item(input)? },
            128..247 => return Err(error(at, format!("{tag} is not the tag of any frame"))),
            248..251 => FrameChange::Chop(251 - tag),
            252..255 => FrameChange::Append(input.repeat((tag - 251).into(), "types", item)?),
            255 => FrameChange::Full { locals: input.list("types", item)?, stack: input.list("types", item)? },
        };
        let label = label(earliest + delta, labels, at)?;
        earliest = label.0 + 1;
        Ok(Frame { label, change, at })
    })?;
    input.end("the frames").map(|()| frames)
}

fn frame_type(input: &mut Input<'_>, labels: &[u32]) -> Read<FrameType> {
    let at = input.at();
    match input.u8("a type")? {
        number if usize::from(number) < PLAIN_FRAME_TYPES.len() => Ok(FrameType::Plain(number)),
        7 => input.reference().map(FrameType::Object),
        8 => input.label(labels).map(FrameType::Uninitialized),
        number => Err(error(at, format!("{number} is not the tag of any type in a frame"))),
    }
}
