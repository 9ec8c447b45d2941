//! Reading a module from bytes that may be anything. What comes out has yet to be verified.

use lasm_base::ReadError;
use lasm_base::internals::ByteReader;

use super::{MAGIC, VERSION};
use crate::instructions::{Opcode, OperandKind, Type};
use crate::model::{Capture, Function, Instruction, Module, Operand, Register, Signature, Upvalue, Variable};

type Result<T> = std::result::Result<T, ReadError>;

pub(crate) fn read(bytes: &[u8]) -> Result<Module> {
    let mut reader = Reader(ByteReader::new(bytes));
    if bytes.starts_with(b"\x1BLua") {
        return Err(ReadError::new(0, "this was compiled by another Lua, and Reggie needs its source"));
    }
    if reader.0.bytes(MAGIC.len(), "the header")? != MAGIC {
        return Err(ReadError::new(0, "the header is not Reggie's"));
    }
    let version = reader.0.u8("the version")?;
    if version != VERSION {
        let advice = if version > VERSION { "; use a later Reggie, or compile the source again" } else { "" };
        let problem = format!("the format is version {version}, and this Reggie reads version {VERSION}{advice}");
        return Err(ReadError::new(MAGIC.len(), problem));
    }
    let module = Module {
        source: reader.string()?,
        strings: reader.list("strings", Reader::string)?,
        signatures: reader.list("signatures", Reader::signature)?,
        functions: reader.list("functions", Reader::function)?,
    };
    match reader.0.rest() {
        [] => Ok(module),
        _ => Err(ReadError::new(reader.0.offset(), "more bytes follow the last function")),
    }
}

struct Reader<'a>(ByteReader<'a>);

impl Reader<'_> {
    fn signature(&mut self) -> Result<Signature> {
        let parameters = self.list("types", Self::ty)?;
        let results = if self.flag()? { Some(self.list("types", Self::ty)?) } else { None };
        Ok(Signature { parameters, results })
    }

    fn function(&mut self) -> Result<Function> {
        Ok(Function {
            first_line: self.number("a line number")?,
            last_line: self.number("a line number")?,
            parameters: self.number("a count of parameters")?,
            vararg: self.flag()?,
            signature: self.number::<u32>("a signature's index")?.checked_sub(1),
            packed: self.flag()?,
            upvalues: self.list("upvalues", Self::upvalue)?,
            code: self.list("instructions", Self::instruction)?,
            variables: self.list("variables", Self::variable)?,
        })
    }

    fn upvalue(&mut self) -> Result<Upvalue> {
        let name = self.string()?;
        let capture = self.decode("an upvalue's origin", |tagged| match tagged & 1 {
            0 => (tagged >> 1).try_into().ok().map(Capture::Upvalue),
            _ => (tagged >> 1).try_into().ok().map(Capture::Local),
        })?;
        Ok(Upvalue { name, capture })
    }

    fn variable(&mut self) -> Result<Variable> {
        Ok(Variable {
            name: self.string()?,
            ty: self.ty()?,
            number: self.number("a register")?,
            start: self.number("the start of a scope")?,
            end: self.number("the end of a scope")?,
        })
    }

    fn instruction(&mut self) -> Result<Instruction> {
        let opcode = self.choice("an opcode", Opcode::ALL)?;
        let ty = self.ty()?;
        let register = if opcode.row().has_register() { Some(self.register()?) } else { None };
        let operand = match opcode.row().operand {
            OperandKind::None => Operand::None,
            OperandKind::Float => Operand::Float(f64::from_le_bytes(self.0.array("a float")?)),
            OperandKind::Integer => Operand::Integer(self.number::<u32>("an integer")?.cast_signed()),
            OperandKind::Boolean => Operand::Boolean(self.flag()?),
            OperandKind::Sizes => Operand::Sizes(self.number("a size")?, self.number("a size")?),
            OperandKind::Register => Operand::Register(self.register()?),
            _ => Operand::Index(self.number("an index")?),
        };
        Ok(Instruction { opcode, ty, register, operand, line: self.number("a line number")? })
    }

    fn register(&mut self) -> Result<Register> {
        self.decode("a register", |tagged| {
            let bank = if tagged & 1 == 0 { Register::Argument } else { Register::Local };
            (tagged >> 1).try_into().ok().map(bank)
        })
    }

    fn ty(&mut self) -> Result<Type> {
        self.choice("a type", &Type::ALL)
    }

    fn flag(&mut self) -> Result<bool> {
        self.choice("a flag", &[false, true])
    }

    fn list<T>(&mut self, what: &str, read_item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.number("a count")?;
        (0..self.0.check_count(count, 1, what)?).map(|_| read_item(self)).collect()
    }

    fn string(&mut self) -> Result<Vec<u8>> {
        let length = self.number("a string's length")?;
        Ok(self.0.bytes(length, "a string")?.to_vec())
    }

    fn choice<T: Copy>(&mut self, what: &str, choices: &[T]) -> Result<T> {
        self.decode(what, |index| choices.get(usize::try_from(index).ok()?).copied())
    }

    fn number<T: TryFrom<u64>>(&mut self, what: &str) -> Result<T> {
        self.decode(what, |number| number.try_into().ok())
    }

    /// Reads a number, and gives it the meaning that `interpret` finds.
    fn decode<T>(&mut self, what: &str, interpret: impl FnOnce(u64) -> Option<T>) -> Result<T> {
        let offset = self.0.offset();
        let out_of_range = || ReadError::new(offset, format!("{what} is out of range"));
        let mut number = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.0.u8(what)?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return interpret(number).ok_or_else(out_of_range);
            }
        }
        Err(out_of_range())
    }
}
