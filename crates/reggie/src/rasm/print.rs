//! Writing a verified module as assembly.

use std::fmt::{self, Display, Formatter, Write};

use crate::instructions::{Opcode, OperandKind, Type};
use crate::mnemonic::{Mnemonic, RegisterName};
use crate::model::{Capture, Function, Instruction, Module, Operand, Signature, Variable};

pub(crate) fn print(module: &Module, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, ".source {}", quoted(&module.source))?;
    for (index, function) in module.functions.iter().enumerate() {
        if index > 0 {
            writeln!(f, "\nfn_decl f{index}")?;
        }
        if index > 0 || (function.first_line, function.last_line) != (0, 0) {
            writeln!(f, ".defined {} {}", function.first_line, function.last_line)?;
        }
        header(module, function, f)?;
        body(module, function, f)?;
        if index > 0 {
            writeln!(f, "fn_end")?;
        }
    }
    Ok(())
}

fn header(module: &Module, function: &Function, f: &mut Formatter<'_>) -> fmt::Result {
    match function.signature {
        Some(index) => writeln!(f, ".signature {}", signature(&module.signatures[index as usize]))?,
        None if function.parameters > 0 => writeln!(f, ".parameters {}", function.parameters)?,
        None => {}
    }
    if function.vararg {
        writeln!(f, ".vararg")?;
    }
    if function.packed {
        writeln!(f, ".packed")?;
    }
    function.upvalues.iter().try_for_each(|upvalue| match upvalue.capture {
        Capture::Local(number) => writeln!(f, ".upvalue {} LD{number}", quoted(&upvalue.name)),
        Capture::Upvalue(number) => writeln!(f, ".upvalue {} {number}", quoted(&upvalue.name)),
    })
}

fn body(module: &Module, function: &Function, f: &mut Formatter<'_>) -> fmt::Result {
    let mut starting: Vec<_> = function.variables.iter().collect();
    starting.sort_by_key(|variable| variable.start);
    let mut ending: Vec<_> = starting.iter().rev().filter(|variable| variable.end > variable.start).copied().collect();
    ending.sort_by_key(|variable| variable.end);
    let (mut starting, mut ending) = (starting.into_iter().peekable(), ending.into_iter().peekable());
    let end_local =
        |f: &mut Formatter<'_>, variable: &Variable| writeln!(f, ".end_local L{}{}", variable.ty, variable.number);

    let (mut line, mut labels) = (None, 0..);
    for (position, next) in (0..).zip(&function.code) {
        while let Some(variable) = ending.next_if(|variable| variable.end == position) {
            end_local(f, variable)?;
        }
        while let Some(variable) = starting.next_if(|variable| variable.start == position) {
            writeln!(f, ".local {} L{}{}", quoted(&variable.name), variable.ty, variable.number)?;
            if variable.end <= position {
                end_local(f, variable)?;
            }
        }
        if next.opcode == Opcode::Label {
            writeln!(f, "  label l{}", labels.next().unwrap_or(0))?;
            continue;
        }
        if line.replace(next.line) != Some(next.line) {
            writeln!(f, ".line {}", next.line)?;
        }
        instruction(module, next, f)?;
    }
    Ok(())
}

fn instruction(module: &Module, instruction: &Instruction, f: &mut Formatter<'_>) -> fmt::Result {
    let &Instruction { opcode, ty, register, operand, .. } = instruction;
    write!(f, "    {}", Mnemonic { opcode, ty, register })?;
    match operand {
        Operand::None | Operand::Sizes(0, 0) => Ok(()),
        Operand::Float(value) if value.is_nan() => f.write_str(if value.is_sign_negative() { " -nan" } else { " nan" }),
        Operand::Float(value) => write!(f, " {value:?}"),
        Operand::Integer(value) => write!(f, " {value}"),
        Operand::Boolean(value) => write!(f, " {value}"),
        Operand::Sizes(items, fields) => write!(f, " {items} {fields}"),
        Operand::Register(second) => {
            write!(f, " {}", RegisterName(instruction.second_register().map(|(ty, _)| ty), second))
        }
        Operand::Index(index) => match opcode.row().operand {
            OperandKind::String | OperandKind::Global => write!(f, " {}", quoted(&module.strings[index as usize])),
            OperandKind::Signature => write!(f, " {}", signature(&module.signatures[index as usize])),
            OperandKind::Label => write!(f, " l{index}"),
            OperandKind::Function if index > 0 => write!(f, " f{index}"),
            _ => write!(f, " {index}"),
        },
    }?;
    f.write_char('\n')
}

fn signature(signature: &Signature) -> String {
    let list = |types: &[Type]| format!("({})", types.iter().map(Type::to_string).collect::<Vec<_>>().join(", "));
    format!("{} -> {}", list(&signature.parameters), signature.results.as_deref().map_or("...".to_owned(), list))
}

/// A string as printable ASCII.
fn quoted(bytes: &[u8]) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        bytes.iter().try_for_each(|&byte| match byte {
            b'\n' | b'\r' | b'\t' | b'"' | b'\\' => byte.escape_ascii().fmt(f),
            b' '..=b'~' => f.write_char(byte.into()),
            _ => write!(f, "\\{byte:03}"),
        })?;
        f.write_char('"')
    })
}
