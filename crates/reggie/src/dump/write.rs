//! Writing a module as bytes.

use super::{MAGIC, VERSION};
use crate::instructions::Type;
use crate::model::{Capture, Function, Instruction, Module, Operand, Register};

pub(crate) fn write(module: &Module) -> Vec<u8> {
    let mut writer = Writer([MAGIC, &[VERSION]].concat());
    writer.string(&module.source);
    writer.list(&module.strings, |writer, string| writer.string(string));
    writer.list(&module.signatures, |writer, signature| {
        writer.types(&signature.parameters);
        writer.number(signature.results.is_some());
        signature.results.iter().for_each(|results| writer.types(results));
    });
    writer.list(&module.functions, Writer::function);
    writer.0
}

struct Writer(Vec<u8>);

impl Writer {
    fn function(&mut self, function: &Function) {
        self.number(function.first_line);
        self.number(function.last_line);
        self.number(function.parameters);
        self.number(function.vararg);
        self.number(function.signature.map_or(0, |index| index + 1));
        self.number(function.packed);
        self.list(&function.upvalues, |writer, upvalue| {
            writer.string(&upvalue.name);
            match upvalue.capture {
                Capture::Local(number) => writer.tagged(true, number),
                Capture::Upvalue(number) => writer.tagged(false, number.into()),
            }
        });
        self.list(&function.code, Self::instruction);
        self.list(&function.variables, |writer, variable| {
            writer.string(&variable.name);
            for field in [variable.ty as u32, variable.number.into(), variable.start, variable.end] {
                writer.number(field);
            }
        });
    }

    fn instruction(&mut self, instruction: &Instruction) {
        self.number(instruction.opcode as u8);
        self.number(instruction.ty as u8);
        if let Some(register) = instruction.register {
            self.register(register);
        }
        match instruction.operand {
            Operand::None => {}
            Operand::Float(value) => self.0.extend(value.to_le_bytes()),
            Operand::Integer(value) => self.number(value.cast_unsigned()),
            Operand::Boolean(value) => self.number(value),
            Operand::Index(index) => self.number(index),
            Operand::Sizes(items, fields) => {
                self.number(items);
                self.number(fields);
            }
            Operand::Register(register) => self.register(register),
        }
        self.number(instruction.line);
    }

    fn register(&mut self, register: Register) {
        let (Register::Local(number) | Register::Argument(number)) = register;
        self.tagged(matches!(register, Register::Local(_)), number);
    }

    fn tagged(&mut self, is_local: bool, number: u16) {
        self.number(u32::from(number) << 1 | u32::from(is_local));
    }

    fn types(&mut self, types: &[Type]) {
        self.list(types, |writer, &ty| writer.number(ty as u8));
    }

    fn list<T>(&mut self, items: &[T], write_item: impl Fn(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| write_item(self, item));
    }

    fn string(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    fn number(&mut self, number: impl Into<u64>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.0.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.0.push(rest as u8);
    }
}
