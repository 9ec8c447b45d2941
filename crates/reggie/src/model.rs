//! A module of Reggie bytecode: what the compiler emits, listings show and the loader takes.

use std::collections::HashMap;

use crate::instructions::{Opcode, OperandKind, Type};

/// A compiled chunk.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Module {
    /// The chunk's name, as Lua writes it: `@file`, `=text` or the source itself.
    pub(crate) source: Vec<u8>,
    /// The strings that instructions refer to.
    pub(crate) strings: Vec<Vec<u8>>,
    /// The signatures of typed functions and typed calls.
    pub(crate) signatures: Vec<Signature>,
    /// The functions. The first is the one that runs.
    pub(crate) functions: Vec<Function>,
}

/// The types that a typed function takes and returns. Each value travels in the next argument register of its type,
/// so `(F, S, F)` uses RF0, RS0 and RF1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    /// The parameters' types.
    pub(crate) parameters: Vec<Type>,
    /// The results' types, or `None` if results are VC values in RD.
    pub(crate) results: Option<Vec<Type>>,
}

/// One block of code.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Function {
    /// The line on which the definition starts; 0 for a main chunk.
    pub(crate) first_line: u32,
    /// The line on which it ends.
    pub(crate) last_line: u32,
    /// How many arguments are named. Varargs start after them.
    pub(crate) parameters: u8,
    /// Whether the function keeps further arguments for `lda_varargs`.
    pub(crate) vararg: bool,
    /// The index of its signature, if it is typed.
    pub(crate) signature: Option<u32>,
    /// Whether local registers of one number share a place in the frame, so that storing to LF3 loses LD3.
    pub(crate) packed: bool,
    /// The variables that it shares with the function that makes a closure of it.
    pub(crate) upvalues: Vec<Upvalue>,
    /// The instructions.
    pub(crate) code: Vec<Instruction>,
    /// The names of local variables, in the order of their declaration.
    pub(crate) variables: Vec<Variable>,
}

/// A variable of an enclosing function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Upvalue {
    /// Its name, for messages and the debug library.
    pub(crate) name: Vec<u8>,
    /// Where `const_C` finds it. The upvalues of a module's first function start as nil.
    pub(crate) capture: Capture,
}

/// Where a new closure gets an upvalue from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capture {
    /// The cell in the LD register of this number.
    Local(u16),
    /// This upvalue of the running function.
    Upvalue(u8),
}

/// The name of a local register over a range of instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    /// The name.
    pub(crate) name: Vec<u8>,
    /// The register's type.
    pub(crate) ty: Type,
    /// The register's number.
    pub(crate) number: u16,
    /// The index of the first instruction in the variable's scope.
    pub(crate) start: u32,
    /// The index of the first instruction after its scope.
    pub(crate) end: u32,
}

/// One instruction. Its opcode's [`Row`](crate::instructions::Row) says which fields count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Instruction {
    /// What it does.
    pub(crate) opcode: Opcode,
    /// The type in its mnemonic, or D.
    pub(crate) ty: Type,
    /// The register in its mnemonic.
    pub(crate) register: Option<Register>,
    /// What follows the mnemonic.
    pub(crate) operand: Operand,
    /// The source line, or 0 for none.
    pub(crate) line: u32,
}

/// A register other than an accumulator. Its type comes from the instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Register {
    /// An argument register: R below [`NOMINAL_REGISTERS`](crate::limits::NOMINAL_REGISTERS), and from there ExtR0 on.
    Argument(u16),
    /// A local register.
    Local(u16),
}

/// What follows a mnemonic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operand {
    /// Nothing.
    None,
    /// A float.
    Float(f64),
    /// An integer.
    Integer(i32),
    /// A boolean.
    Boolean(bool),
    /// A count, or the number of a string, function, signature, upvalue or label.
    Index(u32),
    /// Room in a new table, for items and for fields.
    Sizes(u32, u32),
    /// A second register.
    Register(Register),
}

impl Operand {
    /// Whether this is an operand of that kind.
    pub(crate) fn is(self, kind: OperandKind) -> bool {
        use OperandKind as Kind;
        match self {
            Self::None => kind == Kind::None,
            Self::Float(_) => kind == Kind::Float,
            Self::Integer(_) => kind == Kind::Integer,
            Self::Boolean(_) => kind == Kind::Boolean,
            Self::Sizes(..) => kind == Kind::Sizes,
            Self::Register(_) => kind == Kind::Register,
            Self::Index(_) => matches!(
                kind,
                Kind::Count
                    | Kind::String
                    | Kind::Global
                    | Kind::Function
                    | Kind::Signature
                    | Kind::Upvalue
                    | Kind::Label
            ),
        }
    }
}

impl Instruction {
    /// The operand as a count or an index; 0 if it is neither.
    pub(crate) fn index(&self) -> usize {
        match self.operand {
            Operand::Index(index) => index as usize,
            _ => 0,
        }
    }

    /// The number of the register in the mnemonic; 0 if there is none.
    pub(crate) fn number(&self) -> u16 {
        match self.register {
            Some(Register::Argument(number) | Register::Local(number)) => number,
            None => 0,
        }
    }

    /// The second register and its type.
    pub(crate) fn second_register(&self) -> Option<(Type, Register)> {
        match self.operand {
            Operand::Register(register) if self.opcode == Opcode::Move => Some((self.ty, register)),
            Operand::Register(register) => Some((Type::D, register)),
            _ => None,
        }
    }

    /// How many consecutive local registers the instruction uses, from the one that it names.
    pub(crate) fn span(&self) -> usize {
        match self.opcode {
            Opcode::Method => 2,
            Opcode::ForPrepare | Opcode::ForLoop => 4,
            Opcode::IteratorLoop => 5,
            Opcode::IteratorCall => 4 + self.index().max(3),
            _ => 1,
        }
    }
}

impl Signature {
    /// The most values that travel either way.
    pub(crate) fn width(&self) -> usize {
        self.parameters.len().max(self.results.as_ref().map_or(0, Vec::len))
    }
}

impl Function {
    /// The numbers of the LD registers that a closure of this function takes from its maker.
    pub(crate) fn captured_locals(&self) -> impl Iterator<Item = u16> {
        self.upvalues
            .iter()
            .filter_map(|upvalue| if let Capture::Local(number) = upvalue.capture { Some(number) } else { None })
    }
}

/// Pairs each type of a signature with the number of the argument register that carries it.
pub(crate) fn typed_registers(types: &[Type]) -> impl Iterator<Item = (Type, u16)> {
    let mut next = [0; Type::ALL.len()];
    types.iter().map(move |&ty| {
        next[ty as usize] += 1;
        (ty, next[ty as usize] - 1)
    })
}

impl Module {
    /// The module that runs function `index`: that function, those it makes closures of, and what they refer to.
    pub(crate) fn extract(&self, index: usize) -> Self {
        let [mut functions, mut strings, mut signatures] = [(); 3].map(|()| Renumbering::default());
        functions.number(index);
        let mut module = Self { source: self.source.clone(), ..Self::default() };
        while let Some(&next) = functions.kept.get(module.functions.len()) {
            let mut function = self.functions[next].clone();
            function.signature = function.signature.map(|index| signatures.number(index as usize));
            for instruction in &mut function.code {
                let numbering = match instruction.opcode.row().operand {
                    OperandKind::Function => &mut functions,
                    OperandKind::String | OperandKind::Global => &mut strings,
                    OperandKind::Signature => &mut signatures,
                    _ => continue,
                };
                instruction.operand = Operand::Index(numbering.number(instruction.index()));
            }
            module.functions.push(function);
        }
        (module.strings, module.signatures) = (strings.select(&self.strings), signatures.select(&self.signatures));
        module
    }
}

/// Gives new, dense numbers to the items of a list that are in use.
#[derive(Default)]
struct Renumbering {
    new_numbers: HashMap<usize, u32>,
    kept: Vec<usize>,
}

impl Renumbering {
    fn select<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.kept.iter().map(|&index| items[index].clone()).collect()
    }

    fn number(&mut self, old: usize) -> u32 {
        *self.new_numbers.entry(old).or_insert_with(|| {
            self.kept.push(old);
            self.kept.len() as u32 - 1
        })
    }
}
