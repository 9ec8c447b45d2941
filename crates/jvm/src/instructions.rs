//! The one table of instructions, from which parsing, printing, encoding, decoding, verifying and the reference come.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use foldhash::HashMap;

use Effect::*;
use Form::*;

/// An instruction, as a row of the table of all.
#[derive(PartialEq, Eq)]
pub struct Opcode {
    pub(crate) number: u8,
    pub(crate) name: &'static str,
    pub(crate) form: Form,
    pub(crate) effect: Effect,
    description: &'static str,
}

impl Opcode {
    /// Every instruction, in the order of their numbers.
    pub const ALL: &[Self] = &TABLE;

    /// The instruction with this mnemonic.
    ///
    /// ```
    /// assert_eq!(lasm_jvm::Opcode::from_name("iadd").map(|opcode| opcode.number()), Some(0x60));
    /// ```
    pub fn from_name(name: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<HashMap<u128, &Opcode>> =
            LazyLock::new(|| TABLE.iter().map(|opcode| (packed(opcode.name), opcode)).collect());
        BY_NAME.get(&packed(name)).copied()
    }

    /// The instruction that this byte encodes.
    pub fn from_number(number: u8) -> Option<&'static Self> {
        TABLE.get(usize::from(number))
    }

    /// The byte that encodes it.
    pub fn number(&self) -> u8 {
        self.number
    }

    /// Its mnemonic.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// How it is written, such as `iinc LOCAL INT`.
    pub fn synopsis(&self) -> String {
        format!("{} {}", self.name, self.operands()).trim_end().to_owned()
    }

    /// What follows the mnemonic in source text.
    fn operands(&self) -> &'static str {
        match self.form {
            Bare => "",
            Byte | Short => "INT",
            Local => "LOCAL",
            LocalAndStep => "LOCAL INT",
            LowConstant | Loadable => "VALUE",
            Field | Method => "MEMBER",
            InterfaceMethod => "MEMBER [COUNT]",
            CallSite => "CONSTANT",
            Class => "CLASS",
            ClassAndDimensions => "CLASS DIMENSIONS",
            Primitive => "PRIMITIVE",
            Near | Far => "LABEL",
            Table => "LOW, then a LABEL on each line",
            Lookup => "KEY : LABEL on each line",
            Prefix => "INSTRUCTION",
        }
    }

    /// What it does, in one line.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// Whether `wide` may come before it.
    pub(crate) fn can_be_wide(&self) -> bool {
        matches!(self.form, Local | LocalAndStep)
    }
}

/// A mnemonic as one number, which is quicker to look up than text: its bytes from the lowest up, and its length at the
/// top. Text that is too long to be one gives 0.
fn packed(name: &str) -> u128 {
    let bytes = name.as_bytes();
    // The first bytes and the last overlap, which spares going through them one by one.
    let (first, last, width) = if bytes.len() >= size_of::<u128>() {
        return 0;
    } else if let Some((&first, &last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        (u64::from_le_bytes(first), u64::from_le_bytes(last), size_of::<u64>())
    } else if let Some((&first, &last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        (u32::from_le_bytes(first).into(), u32::from_le_bytes(last).into(), size_of::<u32>())
    } else {
        (bytes.iter().rfold(0, |all, &byte| all << 8 | u64::from(byte)), 0, 0)
    };
    u128::from(first) | u128::from(last) << (8 * (bytes.len() - width)) | (bytes.len() as u128) << 120
}

impl fmt::Debug for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl Hash for Opcode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

/// How an instruction's operands are written and encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Bare,
    Byte,
    Short,
    Local,
    LocalAndStep,
    LowConstant,
    Loadable,
    Field,
    Method,
    InterfaceMethod,
    CallSite,
    Class,
    ClassAndDimensions,
    Primitive,
    Near,
    Far,
    Table,
    Lookup,
    Prefix,
}

/// What an instruction does to the stack, the locals and the flow of control.
///
/// Types are descriptor letters, with `A` for an initialized reference, `R` for any reference and `N` for null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// What is popped, the top last, and what is pushed.
    Stack(&'static str, &'static str),
    /// Pushes a constant of this many words.
    Constant(usize),
    /// The type, and the local if the mnemonic holds it.
    Load(u8, Option<u16>),
    Store(u8, Option<u16>),
    Increment,
    ArrayLoad(u8),
    ArrayStore(u8),
    ArrayLength,
    Discard(usize),
    /// The words copied, and the words that the copy goes beneath.
    Duplicate(usize, usize),
    Swap,
    Branch(&'static str),
    Goto,
    CallSubroutine,
    LeaveSubroutine,
    Switch,
    Return(u8),
    Throw,
    GetStatic,
    PutStatic,
    GetField,
    PutField,
    Invoke(Call),
    InvokeDynamic,
    New,
    NewArray,
    Cast,
}

/// The ways of calling a named method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Call {
    Virtual,
    Special,
    Static,
    Interface,
}

impl Effect {
    /// Whether the next instruction can be reached from this one.
    pub(crate) fn continues(self) -> bool {
        !matches!(self, Goto | LeaveSubroutine | Switch | Return(_) | Throw)
    }
}

pub(crate) const NOP: u8 = 0x00;
pub(crate) const LDC: u8 = 0x12;
pub(crate) const LDC_W: u8 = 0x13;
pub(crate) const ATHROW: u8 = 0xBF;
pub(crate) const WIDE: u8 = 0xC4;
const IFNULL: u8 = 0xC6;
pub(crate) const GOTO_W: u8 = 0xC8;
pub(crate) const JSR_W: u8 = 0xC9;

/// The branch that jumps exactly when `branch` does not. Opposites are neighbours in the table.
pub(crate) fn opposite(branch: u8) -> u8 {
    if branch >= IFNULL { branch ^ 1 } else { ((branch + 1) ^ 1) - 1 }
}

/// The element types of `newarray`: operand, name and descriptor letter.
pub(crate) const PRIMITIVES: [(u8, &str, u8); 8] = [
    (4, "boolean", b'Z'),
    (5, "char", b'C'),
    (6, "float", b'F'),
    (7, "double", b'D'),
    (8, "byte", b'B'),
    (9, "short", b'S'),
    (10, "int", b'I'),
    (11, "long", b'J'),
];

const fn row(number: u8, name: &'static str, form: Form, effect: Effect, description: &'static str) -> Opcode {
    Opcode { number, name, form, effect, description }
}

#[rustfmt::skip]
pub(crate) static TABLE: [Opcode; 202] = [
    row(0x00, "nop", Bare, Stack("", ""), "Does nothing"),
    row(0x01, "aconst_null", Bare, Stack("", "N"), "Pushes null"),
    row(0x02, "iconst_m1", Bare, Stack("", "I"), "Pushes the int -1"),
    row(0x03, "iconst_0", Bare, Stack("", "I"), "Pushes the int 0"),
    row(0x04, "iconst_1", Bare, Stack("", "I"), "Pushes the int 1"),
    row(0x05, "iconst_2", Bare, Stack("", "I"), "Pushes the int 2"),
    row(0x06, "iconst_3", Bare, Stack("", "I"), "Pushes the int 3"),
    row(0x07, "iconst_4", Bare, Stack("", "I"), "Pushes the int 4"),
    row(0x08, "iconst_5", Bare, Stack("", "I"), "Pushes the int 5"),
    row(0x09, "lconst_0", Bare, Stack("", "J"), "Pushes the long 0"),
    row(0x0A, "lconst_1", Bare, Stack("", "J"), "Pushes the long 1"),
    row(0x0B, "fconst_0", Bare, Stack("", "F"), "Pushes the float 0"),
    row(0x0C, "fconst_1", Bare, Stack("", "F"), "Pushes the float 1"),
    row(0x0D, "fconst_2", Bare, Stack("", "F"), "Pushes the float 2"),
    row(0x0E, "dconst_0", Bare, Stack("", "D"), "Pushes the double 0"),
    row(0x0F, "dconst_1", Bare, Stack("", "D"), "Pushes the double 1"),
    row(0x10, "bipush", Byte, Stack("", "I"), "Pushes an int from -128 to 127"),
    row(0x11, "sipush", Short, Stack("", "I"), "Pushes an int from -32768 to 32767"),
    row(0x12, "ldc", LowConstant, Constant(1), "Pushes a one-word constant from a slot below 256"),
    row(0x13, "ldc_w", Loadable, Constant(1), "Pushes a one-word constant from any slot"),
    row(0x14, "ldc2_w", Loadable, Constant(2), "Pushes a long or double constant"),
    row(0x15, "iload", Local, Load(b'I', None), "Pushes the int in a local"),
    row(0x16, "lload", Local, Load(b'J', None), "Pushes the long in a local"),
    row(0x17, "fload", Local, Load(b'F', None), "Pushes the float in a local"),
    row(0x18, "dload", Local, Load(b'D', None), "Pushes the double in a local"),
    row(0x19, "aload", Local, Load(b'A', None), "Pushes the reference in a local"),
    row(0x1A, "iload_0", Bare, Load(b'I', Some(0)), "Pushes the int in local 0"),
    row(0x1B, "iload_1", Bare, Load(b'I', Some(1)), "Pushes the int in local 1"),
    row(0x1C, "iload_2", Bare, Load(b'I', Some(2)), "Pushes the int in local 2"),
    row(0x1D, "iload_3", Bare, Load(b'I', Some(3)), "Pushes the int in local 3"),
    row(0x1E, "lload_0", Bare, Load(b'J', Some(0)), "Pushes the long in local 0"),
    row(0x1F, "lload_1", Bare, Load(b'J', Some(1)), "Pushes the long in local 1"),
    row(0x20, "lload_2", Bare, Load(b'J', Some(2)), "Pushes the long in local 2"),
    row(0x21, "lload_3", Bare, Load(b'J', Some(3)), "Pushes the long in local 3"),
    row(0x22, "fload_0", Bare, Load(b'F', Some(0)), "Pushes the float in local 0"),
    row(0x23, "fload_1", Bare, Load(b'F', Some(1)), "Pushes the float in local 1"),
    row(0x24, "fload_2", Bare, Load(b'F', Some(2)), "Pushes the float in local 2"),
    row(0x25, "fload_3", Bare, Load(b'F', Some(3)), "Pushes the float in local 3"),
    row(0x26, "dload_0", Bare, Load(b'D', Some(0)), "Pushes the double in local 0"),
    row(0x27, "dload_1", Bare, Load(b'D', Some(1)), "Pushes the double in local 1"),
    row(0x28, "dload_2", Bare, Load(b'D', Some(2)), "Pushes the double in local 2"),
    row(0x29, "dload_3", Bare, Load(b'D', Some(3)), "Pushes the double in local 3"),
    row(0x2A, "aload_0", Bare, Load(b'A', Some(0)), "Pushes the reference in local 0"),
    row(0x2B, "aload_1", Bare, Load(b'A', Some(1)), "Pushes the reference in local 1"),
    row(0x2C, "aload_2", Bare, Load(b'A', Some(2)), "Pushes the reference in local 2"),
    row(0x2D, "aload_3", Bare, Load(b'A', Some(3)), "Pushes the reference in local 3"),
    row(0x2E, "iaload", Bare, ArrayLoad(b'I'), "Pops an index and an int array; pushes the element"),
    row(0x2F, "laload", Bare, ArrayLoad(b'J'), "Pops an index and a long array; pushes the element"),
    row(0x30, "faload", Bare, ArrayLoad(b'F'), "Pops an index and a float array; pushes the element"),
    row(0x31, "daload", Bare, ArrayLoad(b'D'), "Pops an index and a double array; pushes the element"),
    row(0x32, "aaload", Bare, ArrayLoad(b'A'), "Pops an index and a reference array; pushes the element"),
    row(0x33, "baload", Bare, ArrayLoad(b'B'), "Pops an index and a byte or boolean array; pushes the element"),
    row(0x34, "caload", Bare, ArrayLoad(b'C'), "Pops an index and a char array; pushes the element"),
    row(0x35, "saload", Bare, ArrayLoad(b'S'), "Pops an index and a short array; pushes the element"),
    row(0x36, "istore", Local, Store(b'I', None), "Pops an int into a local"),
    row(0x37, "lstore", Local, Store(b'J', None), "Pops a long into a local"),
    row(0x38, "fstore", Local, Store(b'F', None), "Pops a float into a local"),
    row(0x39, "dstore", Local, Store(b'D', None), "Pops a double into a local"),
    row(0x3A, "astore", Local, Store(b'A', None), "Pops a reference into a local"),
    row(0x3B, "istore_0", Bare, Store(b'I', Some(0)), "Pops an int into local 0"),
    row(0x3C, "istore_1", Bare, Store(b'I', Some(1)), "Pops an int into local 1"),
    row(0x3D, "istore_2", Bare, Store(b'I', Some(2)), "Pops an int into local 2"),
    row(0x3E, "istore_3", Bare, Store(b'I', Some(3)), "Pops an int into local 3"),
    row(0x3F, "lstore_0", Bare, Store(b'J', Some(0)), "Pops a long into local 0"),
    row(0x40, "lstore_1", Bare, Store(b'J', Some(1)), "Pops a long into local 1"),
    row(0x41, "lstore_2", Bare, Store(b'J', Some(2)), "Pops a long into local 2"),
    row(0x42, "lstore_3", Bare, Store(b'J', Some(3)), "Pops a long into local 3"),
    row(0x43, "fstore_0", Bare, Store(b'F', Some(0)), "Pops a float into local 0"),
    row(0x44, "fstore_1", Bare, Store(b'F', Some(1)), "Pops a float into local 1"),
    row(0x45, "fstore_2", Bare, Store(b'F', Some(2)), "Pops a float into local 2"),
    row(0x46, "fstore_3", Bare, Store(b'F', Some(3)), "Pops a float into local 3"),
    row(0x47, "dstore_0", Bare, Store(b'D', Some(0)), "Pops a double into local 0"),
    row(0x48, "dstore_1", Bare, Store(b'D', Some(1)), "Pops a double into local 1"),
    row(0x49, "dstore_2", Bare, Store(b'D', Some(2)), "Pops a double into local 2"),
    row(0x4A, "dstore_3", Bare, Store(b'D', Some(3)), "Pops a double into local 3"),
    row(0x4B, "astore_0", Bare, Store(b'A', Some(0)), "Pops a reference into local 0"),
    row(0x4C, "astore_1", Bare, Store(b'A', Some(1)), "Pops a reference into local 1"),
    row(0x4D, "astore_2", Bare, Store(b'A', Some(2)), "Pops a reference into local 2"),
    row(0x4E, "astore_3", Bare, Store(b'A', Some(3)), "Pops a reference into local 3"),
    row(0x4F, "iastore", Bare, ArrayStore(b'I'), "Pops a value, an index and an int array; sets the element"),
    row(0x50, "lastore", Bare, ArrayStore(b'J'), "Pops a value, an index and a long array; sets the element"),
    row(0x51, "fastore", Bare, ArrayStore(b'F'), "Pops a value, an index and a float array; sets the element"),
    row(0x52, "dastore", Bare, ArrayStore(b'D'), "Pops a value, an index and a double array; sets the element"),
    row(0x53, "aastore", Bare, ArrayStore(b'A'), "Pops a value, an index and a reference array; sets the element"),
    row(0x54, "bastore", Bare, ArrayStore(b'B'), "Pops a value, an index and a byte or boolean array; sets the element"),
    row(0x55, "castore", Bare, ArrayStore(b'C'), "Pops a value, an index and a char array; sets the element"),
    row(0x56, "sastore", Bare, ArrayStore(b'S'), "Pops a value, an index and a short array; sets the element"),
    row(0x57, "pop", Bare, Discard(1), "Drops the top word"),
    row(0x58, "pop2", Bare, Discard(2), "Drops the top two words"),
    row(0x59, "dup", Bare, Duplicate(1, 0), "Copies the top word"),
    row(0x5A, "dup_x1", Bare, Duplicate(1, 1), "Copies the top word to beneath the next word"),
    row(0x5B, "dup_x2", Bare, Duplicate(1, 2), "Copies the top word to beneath the next two words"),
    row(0x5C, "dup2", Bare, Duplicate(2, 0), "Copies the top two words"),
    row(0x5D, "dup2_x1", Bare, Duplicate(2, 1), "Copies the top two words to beneath the next word"),
    row(0x5E, "dup2_x2", Bare, Duplicate(2, 2), "Copies the top two words to beneath the next two words"),
    row(0x5F, "swap", Bare, Swap, "Exchanges the top two words"),
    row(0x60, "iadd", Bare, Stack("II", "I"), "Adds two ints"),
    row(0x61, "ladd", Bare, Stack("JJ", "J"), "Adds two longs"),
    row(0x62, "fadd", Bare, Stack("FF", "F"), "Adds two floats"),
    row(0x63, "dadd", Bare, Stack("DD", "D"), "Adds two doubles"),
    row(0x64, "isub", Bare, Stack("II", "I"), "Subtracts the top int from the one beneath"),
    row(0x65, "lsub", Bare, Stack("JJ", "J"), "Subtracts the top long from the one beneath"),
    row(0x66, "fsub", Bare, Stack("FF", "F"), "Subtracts the top float from the one beneath"),
    row(0x67, "dsub", Bare, Stack("DD", "D"), "Subtracts the top double from the one beneath"),
    row(0x68, "imul", Bare, Stack("II", "I"), "Multiplies two ints"),
    row(0x69, "lmul", Bare, Stack("JJ", "J"), "Multiplies two longs"),
    row(0x6A, "fmul", Bare, Stack("FF", "F"), "Multiplies two floats"),
    row(0x6B, "dmul", Bare, Stack("DD", "D"), "Multiplies two doubles"),
    row(0x6C, "idiv", Bare, Stack("II", "I"), "Divides the lower int by the top one"),
    row(0x6D, "ldiv", Bare, Stack("JJ", "J"), "Divides the lower long by the top one"),
    row(0x6E, "fdiv", Bare, Stack("FF", "F"), "Divides the lower float by the top one"),
    row(0x6F, "ddiv", Bare, Stack("DD", "D"), "Divides the lower double by the top one"),
    row(0x70, "irem", Bare, Stack("II", "I"), "Gives the remainder of the lower int by the top one"),
    row(0x71, "lrem", Bare, Stack("JJ", "J"), "Gives the remainder of the lower long by the top one"),
    row(0x72, "frem", Bare, Stack("FF", "F"), "Gives the remainder of the lower float by the top one"),
    row(0x73, "drem", Bare, Stack("DD", "D"), "Gives the remainder of the lower double by the top one"),
    row(0x74, "ineg", Bare, Stack("I", "I"), "Negates an int"),
    row(0x75, "lneg", Bare, Stack("J", "J"), "Negates a long"),
    row(0x76, "fneg", Bare, Stack("F", "F"), "Negates a float"),
    row(0x77, "dneg", Bare, Stack("D", "D"), "Negates a double"),
    row(0x78, "ishl", Bare, Stack("II", "I"), "Shifts an int left"),
    row(0x79, "lshl", Bare, Stack("JI", "J"), "Shifts a long left"),
    row(0x7A, "ishr", Bare, Stack("II", "I"), "Shifts an int right, keeping its sign"),
    row(0x7B, "lshr", Bare, Stack("JI", "J"), "Shifts a long right, keeping its sign"),
    row(0x7C, "iushr", Bare, Stack("II", "I"), "Shifts an int right, filling with zeros"),
    row(0x7D, "lushr", Bare, Stack("JI", "J"), "Shifts a long right, filling with zeros"),
    row(0x7E, "iand", Bare, Stack("II", "I"), "Gives the bitwise and of two ints"),
    row(0x7F, "land", Bare, Stack("JJ", "J"), "Gives the bitwise and of two longs"),
    row(0x80, "ior", Bare, Stack("II", "I"), "Gives the bitwise or of two ints"),
    row(0x81, "lor", Bare, Stack("JJ", "J"), "Gives the bitwise or of two longs"),
    row(0x82, "ixor", Bare, Stack("II", "I"), "Gives the bitwise exclusive or of two ints"),
    row(0x83, "lxor", Bare, Stack("JJ", "J"), "Gives the bitwise exclusive or of two longs"),
    row(0x84, "iinc", LocalAndStep, Increment, "Adds a constant to the int in a local"),
    row(0x85, "i2l", Bare, Stack("I", "J"), "Converts an int to a long"),
    row(0x86, "i2f", Bare, Stack("I", "F"), "Converts an int to a float"),
    row(0x87, "i2d", Bare, Stack("I", "D"), "Converts an int to a double"),
    row(0x88, "l2i", Bare, Stack("J", "I"), "Converts a long to an int"),
    row(0x89, "l2f", Bare, Stack("J", "F"), "Converts a long to a float"),
    row(0x8A, "l2d", Bare, Stack("J", "D"), "Converts a long to a double"),
    row(0x8B, "f2i", Bare, Stack("F", "I"), "Converts a float to an int"),
    row(0x8C, "f2l", Bare, Stack("F", "J"), "Converts a float to a long"),
    row(0x8D, "f2d", Bare, Stack("F", "D"), "Converts a float to a double"),
    row(0x8E, "d2i", Bare, Stack("D", "I"), "Converts a double to an int"),
    row(0x8F, "d2l", Bare, Stack("D", "J"), "Converts a double to a long"),
    row(0x90, "d2f", Bare, Stack("D", "F"), "Converts a double to a float"),
    row(0x91, "i2b", Bare, Stack("I", "I"), "Cuts an int to a byte"),
    row(0x92, "i2c", Bare, Stack("I", "I"), "Cuts an int to a char"),
    row(0x93, "i2s", Bare, Stack("I", "I"), "Cuts an int to a short"),
    row(0x94, "lcmp", Bare, Stack("JJ", "I"), "Compares two longs, giving -1, 0 or 1"),
    row(0x95, "fcmpl", Bare, Stack("FF", "I"), "Compares two floats, giving -1, 0 or 1; NaN gives -1"),
    row(0x96, "fcmpg", Bare, Stack("FF", "I"), "Compares two floats, giving -1, 0 or 1; NaN gives 1"),
    row(0x97, "dcmpl", Bare, Stack("DD", "I"), "Compares two doubles, giving -1, 0 or 1; NaN gives -1"),
    row(0x98, "dcmpg", Bare, Stack("DD", "I"), "Compares two doubles, giving -1, 0 or 1; NaN gives 1"),
    row(0x99, "ifeq", Near, Branch("I"), "Jumps if an int is 0"),
    row(0x9A, "ifne", Near, Branch("I"), "Jumps if an int is not 0"),
    row(0x9B, "iflt", Near, Branch("I"), "Jumps if an int is less than 0"),
    row(0x9C, "ifge", Near, Branch("I"), "Jumps if an int is at least 0"),
    row(0x9D, "ifgt", Near, Branch("I"), "Jumps if an int is greater than 0"),
    row(0x9E, "ifle", Near, Branch("I"), "Jumps if an int is at most 0"),
    row(0x9F, "if_icmpeq", Near, Branch("II"), "Jumps if the lower int is the top one"),
    row(0xA0, "if_icmpne", Near, Branch("II"), "Jumps if the lower int is not the top one"),
    row(0xA1, "if_icmplt", Near, Branch("II"), "Jumps if the lower int is less than the top one"),
    row(0xA2, "if_icmpge", Near, Branch("II"), "Jumps if the lower int is at least the top one"),
    row(0xA3, "if_icmpgt", Near, Branch("II"), "Jumps if the lower int is greater than the top one"),
    row(0xA4, "if_icmple", Near, Branch("II"), "Jumps if the lower int is at most the top one"),
    row(0xA5, "if_acmpeq", Near, Branch("RR"), "Jumps if two references are the same"),
    row(0xA6, "if_acmpne", Near, Branch("RR"), "Jumps if two references differ"),
    row(0xA7, "goto", Near, Goto, "Jumps"),
    row(0xA8, "jsr", Near, CallSubroutine, "Pushes a return address and jumps; before version 51 only"),
    row(0xA9, "ret", Local, LeaveSubroutine, "Jumps to the return address in a local; before version 51 only"),
    row(0xAA, "tableswitch", Table, Switch, "Jumps by an int, among consecutive keys"),
    row(0xAB, "lookupswitch", Lookup, Switch, "Jumps by an int, among any keys"),
    row(0xAC, "ireturn", Bare, Return(b'I'), "Returns an int"),
    row(0xAD, "lreturn", Bare, Return(b'J'), "Returns a long"),
    row(0xAE, "freturn", Bare, Return(b'F'), "Returns a float"),
    row(0xAF, "dreturn", Bare, Return(b'D'), "Returns a double"),
    row(0xB0, "areturn", Bare, Return(b'A'), "Returns a reference"),
    row(0xB1, "return", Bare, Return(b'V'), "Returns nothing"),
    row(0xB2, "getstatic", Field, GetStatic, "Pushes a static field"),
    row(0xB3, "putstatic", Field, PutStatic, "Pops a value into a static field"),
    row(0xB4, "getfield", Field, GetField, "Pops an object; pushes its field"),
    row(0xB5, "putfield", Field, PutField, "Pops a value and an object; sets its field"),
    row(0xB6, "invokevirtual", Method, Invoke(Call::Virtual), "Calls a method chosen by the object's class"),
    row(0xB7, "invokespecial", Method, Invoke(Call::Special), "Calls a constructor, or a private or super method"),
    row(0xB8, "invokestatic", Method, Invoke(Call::Static), "Calls a static method"),
    row(0xB9, "invokeinterface", InterfaceMethod, Invoke(Call::Interface), "Calls a method of an interface"),
    row(0xBA, "invokedynamic", CallSite, InvokeDynamic, "Calls what a bootstrap method links"),
    row(0xBB, "new", Class, New, "Pushes an object that still needs its constructor"),
    row(0xBC, "newarray", Primitive, NewArray, "Pops a length; pushes an array of a primitive type"),
    row(0xBD, "anewarray", Class, NewArray, "Pops a length; pushes an array of references"),
    row(0xBE, "arraylength", Bare, ArrayLength, "Pops an array; pushes its length"),
    row(0xBF, "athrow", Bare, Throw, "Throws an exception"),
    row(0xC0, "checkcast", Class, Cast, "Throws unless the top reference is null or of the class"),
    row(0xC1, "instanceof", Class, Stack("A", "I"), "Pops a reference; pushes 1 if it is of the class, or 0"),
    row(0xC2, "monitorenter", Bare, Stack("R", ""), "Pops an object and locks it"),
    row(0xC3, "monitorexit", Bare, Stack("R", ""), "Pops an object and unlocks it"),
    row(0xC4, "wide", Prefix, Stack("", ""), "Gives a load, a store, ret or iinc 16-bit operands"),
    row(0xC5, "multianewarray", ClassAndDimensions, NewArray, "Pops several lengths; pushes nested arrays"),
    row(0xC6, "ifnull", Near, Branch("R"), "Jumps if a reference is null"),
    row(0xC7, "ifnonnull", Near, Branch("R"), "Jumps if a reference is not null"),
    row(0xC8, "goto_w", Far, Goto, "Jumps any distance"),
    row(0xC9, "jsr_w", Far, CallSubroutine, "As jsr, over any distance"),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_in_the_order_of_their_numbers() {
        for (index, opcode) in TABLE.iter().enumerate() {
            assert_eq!(usize::from(opcode.number), index);
        }
    }

    #[test]
    fn a_mnemonic_is_found_by_all_of_its_letters() {
        for opcode in &TABLE {
            let name = opcode.name;
            assert_eq!(Opcode::from_name(name), Some(opcode));
            let changed = (0..name.len()).map(|at| format!("{}?{}", &name[..at], &name[at + 1..]));
            assert!(
                changed.chain([format!("{name}\0"), String::new()]).all(|other| Opcode::from_name(&other).is_none())
            );
        }
    }

    #[test]
    fn every_branch_has_its_opposite() {
        let pairs = [("eq", "ne"), ("lt", "ge"), ("gt", "le"), ("ifnull", "ifnonnull")];
        for branch in TABLE.iter().filter(|opcode| matches!(opcode.effect, Branch(_))) {
            let other = TABLE[usize::from(opposite(branch.number))].name;
            let is_opposite = |a: &str, b: &str| branch.name.ends_with(a) && branch.name.replace(a, b) == other;
            assert!(pairs.iter().any(|(a, b)| is_opposite(a, b) || is_opposite(b, a)), "{}", branch.name);
        }
    }
}
