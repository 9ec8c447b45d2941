//! The instruction table. Reading, writing, assembling, printing, verifying and the reference all come from its rows.

use crate::operands::OperandKind::*;
use crate::operands::{Access, ConstantKind as K, Derived, Field, Operand, OperandKind};
use crate::version::Version;

/// Turns rows of `Variant = number "MNEMONIC" versions + derived bits: operands;` into [`Opcode`] and `ROWS`.
macro_rules! table {
    ($($(#[doc = $doc:literal])+ $op:ident = $number:literal $name:literal $since:ident..$until:ident
        $(+ $derived:ident)?: $operands:expr;)*) => {
        /// A kind of instruction. Two that share a number in different versions are different kinds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Opcode {
            $($(#[doc = $doc])+ $op,)*
        }

        impl Opcode {
            /// Every kind of instruction.
            pub const ALL: &[Opcode] = &[$(Opcode::$op),*];

            /// Calls `work` with `self` as a constant. Inlined, it gets a copy for each kind of instruction, in which
            /// all its questions to the table are answered while compiling. That leaves one branch to predict.
            #[inline(always)]
            pub(crate) fn specialize<T>(self, work: impl FnOnce(Self) -> T) -> T {
                match self {
                    $(Self::$op => work(Self::$op),)*
                }
            }
        }

        static ROWS: [Row; Opcode::ALL.len()] = [$(
            Row::new($number, $name, (Version::$since, Version::$until), $operands, concat!($($doc),+))
                $(.deriving(Derived::$derived))?
        ),*];
    };
}

table! {
    /// Does nothing.
    Nop = 0 "NOP" V1..NEWEST: &[];
    /// Marks a debugger's breakpoint. Only the VM may place one.
    Break = 1 "BREAK" V1..NEWEST: &[];
    /// Sets `target` to nil.
    LoadNil = 2 "LOADNIL" V1..NEWEST: &[write("target", A)];
    /// Sets `target` to a boolean, then goes to `label` if there is one.
    LoadB = 3 "LOADB" V1..NEWEST: &[write("target", A), operand("value", B, Boolean), optional(label(C), 0)];
    /// Sets `target` to a whole number from -32768 to 32767.
    LoadN = 4 "LOADN" V1..NEWEST: &[write("target", A), operand("value", D, Number)];
    /// Sets `target` to a constant.
    LoadK = 5 "LOADK" V1..NEWEST: &[write("target", A), constant("value", D, K::Any)];
    /// Copies `source` to `target`.
    Move = 6 "MOVE" V1..NEWEST: &[write("target", A), read("source", B)];
    /// Sets `target` to the global named `key`.
    GetGlobal = 7 "GETGLOBAL" V1..NEWEST + PredictedSlot: &[write("target", A), key(AUX)];
    /// Sets the global named `key` to `source`.
    SetGlobal = 8 "SETGLOBAL" V1..NEWEST + PredictedSlot: &[read("source", A), key(AUX)];
    /// Sets `target` to the value of `upvalue`.
    GetUpval = 9 "GETUPVAL" V1..NEWEST: &[write("target", A), operand("upvalue", B, Upvalue)];
    /// Sets `upvalue`, which must be captured by reference, to `source`.
    SetUpval = 10 "SETUPVAL" V1..NEWEST: &[read("source", A), operand("upvalue", B, Upvalue)];
    /// Detaches from the stack every register from `first` up that is captured by reference.
    CloseUpvals = 11 "CLOSEUPVALS" V1..NEWEST: &[run("first", A)];
    /// Sets `target` to a global or a field of one. A sandboxed VM looks it up once, on loading.
    GetImport = 12 "GETIMPORT" V1..NEWEST + ImportWord: &[write("target", A), constant("path", D, K::Import)];
    /// `target = table[key]`.
    GetTable = 13 "GETTABLE" V1..NEWEST: &[write("target", A), read("table", B), read("key", C)];
    /// `table[key] = source`.
    SetTable = 14 "SETTABLE" V1..NEWEST: &[read("source", A), read("table", B), read("key", C)];
    /// `target = table[key]`, for a constant string.
    GetTableKs = 15 "GETTABLEKS" V1..NEWEST + PredictedSlot: &[write("target", A), read("table", B), key(AUX)];
    /// `table[key] = source`, for a constant string.
    SetTableKs = 16 "SETTABLEKS" V1..NEWEST + PredictedSlot: &[read("source", A), read("table", B), key(AUX)];
    /// `target = table[index]`, for an index from 1 to 256.
    GetTableN = 17 "GETTABLEN" V1..NEWEST: &[write("target", A), read("table", B), operand("index", C, TableIndex)];
    /// `table[index] = source`, for an index from 1 to 256.
    SetTableN = 18 "SETTABLEN" V1..NEWEST: &[read("source", A), read("table", B), operand("index", C, TableIndex)];
    /// Sets `target` to a new closure of `function`. One `CAPTURE` follows for each of its upvalues.
    NewClosure = 19 "NEWCLOSURE" V1..NEWEST: &[write("target", A), operand("function", D, Child)];
    /// Puts the method `key` of `object` in `base`, and `object` above it. The `CALL` comes straight after.
    NameCall = 20 "NAMECALL" V1..NEWEST + PredictedSlot: &[run("base", A), read("object", B), key(AUX)];
    /// Calls `base` with the registers above it. The results go from `base` up, and what lay above them is lost.
    Call = 21 "CALL" V1..NEWEST: &[run("base", A), operand("arguments", B, Count), operand("results", C, Count)];
    /// Returns `count` registers from `first` up.
    Return = 22 "RETURN" V1..NEWEST: &[run("first", A), operand("count", B, Count)];
    /// Goes to `label`. The host gets no chance to interrupt.
    Jump = 23 "JUMP" V1..NEWEST: &[label(D)];
    /// Lets the host interrupt, then goes to `label`. Loops use it.
    JumpBack = 24 "JUMPBACK" V1..NEWEST: &[label(D)];
    /// Goes to `label` unless `value` is nil or false.
    JumpIf = 25 "JUMPIF" V1..NEWEST: &[read("value", A), label(D)];
    /// Goes to `label` if `value` is nil or false.
    JumpIfNot = 26 "JUMPIFNOT" V1..NEWEST: &[read("value", A), label(D)];
    /// Goes to `label` if `left == right`.
    JumpIfEq = 27 "JUMPIFEQ" V1..NEWEST: COMPARE;
    /// Goes to `label` if `left <= right`.
    JumpIfLe = 28 "JUMPIFLE" V1..NEWEST: COMPARE;
    /// Goes to `label` if `left < right`.
    JumpIfLt = 29 "JUMPIFLT" V1..NEWEST: COMPARE;
    /// Goes to `label` unless `left == right`.
    JumpIfNotEq = 30 "JUMPIFNOTEQ" V1..NEWEST: COMPARE;
    /// Goes to `label` unless `left <= right`.
    JumpIfNotLe = 31 "JUMPIFNOTLE" V1..NEWEST: COMPARE;
    /// Goes to `label` unless `left < right`.
    JumpIfNotLt = 32 "JUMPIFNOTLT" V1..NEWEST: COMPARE;
    /// `target = left + right`.
    Add = 33 "ADD" V1..NEWEST: BINARY;
    /// `target = left - right`.
    Sub = 34 "SUB" V1..NEWEST: BINARY;
    /// `target = left * right`.
    Mul = 35 "MUL" V1..NEWEST: BINARY;
    /// `target = left / right`.
    Div = 36 "DIV" V1..NEWEST: BINARY;
    /// `target = left % right`.
    Mod = 37 "MOD" V1..NEWEST: BINARY;
    /// `target = left ^ right`.
    Pow = 38 "POW" V1..NEWEST: BINARY;
    /// `target = left + right`, for a constant on the right.
    AddK = 39 "ADDK" V1..NEWEST: BINARY_NUMBER;
    /// `target = left - right`, for a constant on the right.
    SubK = 40 "SUBK" V1..NEWEST: BINARY_NUMBER;
    /// `target = left * right`, for a constant on the right.
    MulK = 41 "MULK" V1..NEWEST: BINARY_NUMBER;
    /// `target = left / right`, for a constant on the right.
    DivK = 42 "DIVK" V1..NEWEST: BINARY_NUMBER;
    /// `target = left % right`, for a constant on the right.
    ModK = 43 "MODK" V1..NEWEST: BINARY_NUMBER;
    /// `target = left ^ right`, for a constant on the right.
    PowK = 44 "POWK" V1..NEWEST: BINARY_NUMBER;
    /// `target = left and right`.
    And = 45 "AND" V1..NEWEST: BINARY;
    /// `target = left or right`.
    Or = 46 "OR" V1..NEWEST: BINARY;
    /// `target = left and right`, for a constant on the right.
    AndK = 47 "ANDK" V1..NEWEST: BINARY_ANY;
    /// `target = left or right`, for a constant on the right.
    OrK = 48 "ORK" V1..NEWEST: BINARY_ANY;
    /// Sets `target` to the registers from `first` to `last`, joined as by `..`. They are overwritten.
    Concat = 49 "CONCAT" V1..NEWEST: &[write("target", A), run("first", B), run("last", C)];
    /// `target = not source`.
    Not = 50 "NOT" V1..NEWEST: UNARY;
    /// `target = -source`.
    Minus = 51 "MINUS" V1..NEWEST: UNARY;
    /// `target = #source`.
    Length = 52 "LENGTH" V1..NEWEST: UNARY;
    /// Sets `target` to an empty table with room for so many keys and list items.
    NewTable = 53 "NEWTABLE" V1..NEWEST: &[
        write("target", A), optional(operand("hash_size", B, HashSize), 0),
        optional(operand("array_size", AUX, Number), 0)
    ];
    /// Sets `target` to a copy of `template`.
    DupTable = 54 "DUPTABLE" V1..NEWEST: &[write("target", A), constant("template", D, K::Table)];
    /// Stores `count` registers from `first` up in `table`, from `index` (by default 1) on.
    SetList = 55 "SETLIST" V1..NEWEST:
        &[read("table", A), run("first", B), operand("count", C, Count), optional(operand("index", AUX, Number), 1)];
    /// Starts a numeric loop whose limit, step and index are in `base` and the next two. Goes to `label` if it has no
    /// rounds.
    ForNPrep = 56 "FORNPREP" V1..NEWEST: LOOP;
    /// Adds the step to the index, and goes to `label` unless that passes the limit.
    ForNLoop = 57 "FORNLOOP" V1..NEWEST: LOOP;
    /// Steps the iterator held in `base` and the next two, puts its values above them, and goes to `label` unless the
    /// first is nil. `INEXT` pairs with `FORGPREP_INEXT`.
    ForGLoop = 58 "FORGLOOP" V1..NEWEST:
        &[run("base", A), label(D), operand("variables", AUX_BYTE0, Number), flag("INEXT")];
    /// Starts a loop over the results of `ipairs`, and goes to its last instruction at `label`.
    ForGPrepInext = 59 "FORGPREP_INEXT" V1..NEWEST: LOOP;
    /// `FORGLOOP` with two variables, for a loop over the results of `ipairs`.
    ForGLoopInext = 60 "FORGLOOP_INEXT" V1..V2: LOOP;
    /// `FASTCALL` with three arguments, taken from these registers.
    FastCall3 = 60 "FASTCALL3" V6..NEWEST: &[
        operand("builtin", A, Builtin), read("first", B), read("second", AUX_BYTE0), read("third", AUX_BYTE1),
        AFTER_CALL
    ];
    /// Starts a loop over the results of `pairs`, and goes to its last instruction at `label`.
    ForGPrepNext = 61 "FORGPREP_NEXT" V1..NEWEST: LOOP;
    /// `FORGLOOP` with two variables, for a loop over the results of `pairs`.
    ForGLoopNext = 62 "FORGLOOP_NEXT" V1..V2: LOOP;
    /// Copies `count` of the extra arguments to the registers from `first` up.
    GetVarargs = 63 "GETVARARGS" V1..NEWEST: &[run("first", A), operand("count", B, Count)];
    /// Like `NEWCLOSURE`, but reuses one closure where it can. It cannot capture by reference.
    DupClosure = 64 "DUPCLOSURE" V1..NEWEST: &[write("target", A), constant("function", D, K::Closure)];
    /// Sets aside the arguments after the `fixed` ones. It starts every function that takes `...`.
    PrepVarargs = 65 "PREPVARARGS" V1..NEWEST: &[operand("fixed", A, Number)];
    /// `LOADK` for a constant in any slot.
    LoadKx = 66 "LOADKX" V1..NEWEST: &[write("target", A), constant("value", AUX, K::Any)];
    /// `JUMPBACK` with a reach of 2^23 words either way.
    JumpX = 67 "JUMPX" V1..NEWEST: &[label(E)];
    /// Tries `builtin` in place of the coming `CALL`, and on success goes on after that call, at `label`. Only a
    /// sandboxed VM tries.
    FastCall = 68 "FASTCALL" V1..NEWEST: &[operand("builtin", A, Builtin), AFTER_CALL];
    /// Counts how often it is run.
    Coverage = 69 "COVERAGE" V1..NEWEST: &[optional(operand("hits", E, Number), 0)];
    /// Gives the closure just made its next upvalue: a copy of a register (`VAL`), the register itself (`REF`), or an
    /// upvalue (`UPVAL`).
    Capture = 70 "CAPTURE" V1..NEWEST: &[operand("kind", A, CaptureKind), operand("source", B, Captured)];
    /// Goes to `label` if `value` equals `constant`.
    JumpIfEqK = 71 "JUMPIFEQK" V1..V2: &[read("value", A), constant("constant", AUX, K::Comparable), label(D)];
    /// Goes to `label` unless `value` equals `constant`.
    JumpIfNotEqK = 72 "JUMPIFNOTEQK" V1..V2: &[read("value", A), constant("constant", AUX, K::Comparable), label(D)];
    /// `target = left - right`, for a constant on the left.
    SubRk = 71 "SUBRK" V5..NEWEST: NUMBER_BINARY;
    /// `target = left / right`, for a constant on the left.
    DivRk = 72 "DIVRK" V5..NEWEST: NUMBER_BINARY;
    /// `FASTCALL` with one argument, taken from this register.
    FastCall1 = 73 "FASTCALL1" V1..NEWEST: &[operand("builtin", A, Builtin), read("argument", B), AFTER_CALL];
    /// `FASTCALL` with two arguments, taken from these registers.
    FastCall2 = 74 "FASTCALL2" V1..NEWEST:
        &[operand("builtin", A, Builtin), read("first", B), read("second", AUX), AFTER_CALL];
    /// `FASTCALL` with two arguments: a register and a constant.
    FastCall2K = 75 "FASTCALL2K" V1..NEWEST:
        &[operand("builtin", A, Builtin), read("first", B), constant("second", AUX, K::Any), AFTER_CALL];
    /// Starts a loop over a function, a table or a value with `__iter`, and goes to its `FORGLOOP` at `label`.
    ForGPrep = 76 "FORGPREP" V2..NEWEST: LOOP;
    /// Goes to `label` if `value` is nil; with `NOT`, if it is not.
    JumpXEqKNil = 77 "JUMPXEQKNIL" V2..NEWEST: &[read("value", A), label(D), flag("NOT")];
    /// Goes to `label` if `value` is this boolean; with `NOT`, if it is not.
    JumpXEqKB = 78 "JUMPXEQKB" V2..NEWEST:
        &[read("value", A), operand("constant", AUX_BIT0, Boolean), label(D), flag("NOT")];
    /// Goes to `label` if `value` is this number; with `NOT`, if it is not.
    JumpXEqKN = 79 "JUMPXEQKN" V2..NEWEST:
        &[read("value", A), constant("constant", AUX_LOW24, K::Number), label(D), flag("NOT")];
    /// Goes to `label` if `value` is this string; with `NOT`, if it is not.
    JumpXEqKS = 80 "JUMPXEQKS" V2..NEWEST:
        &[read("value", A), constant("constant", AUX_LOW24, K::String), label(D), flag("NOT")];
    /// `target = left // right`.
    IDiv = 81 "IDIV" V4..NEWEST: BINARY;
    /// `target = left // right`, for a constant on the right.
    IDivK = 82 "IDIVK" V4..NEWEST: BINARY_NUMBER;
    /// `GETTABLEKS`, tuned for userdata. The loader makes it; compilers do not.
    GetUdataKs = 83 "GETUDATAKS" V9..NEWEST + PredictedSlot: &[write("target", A), read("object", B), key(AUX_LOW16)];
    /// `SETTABLEKS`, tuned for userdata. The loader makes it; compilers do not.
    SetUdataKs = 84 "SETUDATAKS" V9..NEWEST + PredictedSlot: &[read("source", A), read("object", B), key(AUX_LOW16)];
    /// `NAMECALL`, tuned for userdata. The loader makes it; compilers do not.
    NameCallUdata = 85 "NAMECALLUDATA" V9..NEWEST + PredictedSlot: &[run("base", A), read("object", B), key(AUX_LOW16)];
    /// Makes `method` the member `key` of `class`.
    NewClassMember = 86 "NEWCLASSMEMBER" V10..NEWEST: &[read("class", A), read("method", C), key(AUX)];
    /// `CALL` that notes its callee in a feedback slot: by default a new one, and none if `slot` is `SEALED`.
    CallFb = 87 "CALLFB" V11..NEWEST: &[
        run("base", A), operand("arguments", B, Count), operand("results", C, Count),
        optional(operand("slot", AUX, Feedback), 0)
    ];
    /// Goes to `label` unless `value` is a closure of the function that the VM numbers `id`.
    CmpProto = 88 "CMPPROTO" V11..NEWEST: &[read("value", A), operand("id", AUX, Number), label(D)];
    /// `FASTCALL` for `pcall` and `xpcall`. `fixed` counts the arguments of the `CALL` before any open list.
    FastPcall = 89 "FASTPCALL" V14..NEWEST:
        &[operand("builtin", A, Protector), optional(operand("fixed", B, FixedArguments), 0), AFTER_CALL];
}

const A: Field = Field::A;
const B: Field = Field::B;
const C: Field = Field::C;
const D: Field = Field::D;
const E: Field = Field::E;
const AUX: Field = Field::AUX;
const AUX_BIT0: Field = Field::AUX_BIT0;
const AUX_BYTE0: Field = Field::AUX_BYTE0;
const AUX_BYTE1: Field = Field::AUX_BYTE1;
const AUX_LOW16: Field = Field::AUX_LOW16;
const AUX_LOW24: Field = Field::AUX_LOW24;

const UNARY: &[Operand] = &[write("target", A), read("source", B)];
const BINARY: &[Operand] = &[write("target", A), read("left", B), read("right", C)];
const BINARY_NUMBER: &[Operand] = &[write("target", A), read("left", B), constant("right", C, K::Number)];
const BINARY_ANY: &[Operand] = &[write("target", A), read("left", B), constant("right", C, K::Any)];
const NUMBER_BINARY: &[Operand] = &[write("target", A), constant("left", B, K::Number), read("right", C)];
const COMPARE: &[Operand] = &[read("left", A), read("right", AUX), label(D)];
const LOOP: &[Operand] = &[run("base", A), label(D)];
const AFTER_CALL: Operand = optional(operand("label", C, AfterCall), 0);

const fn operand(name: &'static str, field: Field, kind: OperandKind) -> Operand {
    Operand { name, field, kind, default: None }
}

const fn optional(operand: Operand, default: u8) -> Operand {
    Operand { default: Some(default), ..operand }
}

const fn read(name: &'static str, field: Field) -> Operand {
    operand(name, field, Register(Access::Read))
}

const fn write(name: &'static str, field: Field) -> Operand {
    operand(name, field, Register(Access::Write))
}

const fn run(name: &'static str, field: Field) -> Operand {
    operand(name, field, Register(Access::Run))
}

const fn constant(name: &'static str, field: Field, kind: K) -> Operand {
    operand(name, field, Constant(kind))
}

const fn key(field: Field) -> Operand {
    constant("key", field, K::String)
}

const fn label(field: Field) -> Operand {
    operand("label", field, Label)
}

const fn flag(word: &'static str) -> Operand {
    optional(operand(word, Field::AUX_BIT31, Flag(word)), 0)
}

/// A row of the table, with the answers that hot loops need worked out once.
struct Row {
    number: u8,
    name: &'static str,
    versions: (Version, Version),
    operands: &'static [Operand],
    description: &'static str,
    derived: Option<Derived>,
    used_bits: u64,
    register_bits: Option<u32>,
    jump: Option<&'static Operand>,
    constant: Option<&'static Operand>,
}

impl Row {
    const fn new(
        number: u8,
        name: &'static str,
        versions: (Version, Version),
        operands: &'static [Operand],
        description: &'static str,
    ) -> Self {
        let (mut used_bits, mut jump, mut constant) = (0xFF, None, None);
        let (mut register_bits, mut has_runs) = (0, false);
        let mut rest = operands;
        while let [operand, after @ ..] = rest {
            used_bits |= operand.field.mask();
            match operand.kind {
                Label | AfterCall => jump = Some(operand),
                Constant(_) => constant = Some(operand),
                Register(Access::Run) | Captured => has_runs = true,
                Register(_) => register_bits |= operand.field.mask(),
                _ => {}
            }
            rest = after;
        }
        let register_bits = if has_runs || register_bits >> 32 != 0 { None } else { Some(register_bits as u32) };
        let description = description.trim_ascii_start();
        Self { number, name, versions, operands, description, derived: None, used_bits, register_bits, jump, constant }
    }

    const fn deriving(self, derived: Derived) -> Self {
        Self { derived: Some(derived), used_bits: self.used_bits | derived.field().mask(), ..self }
    }
}

/// What an opcode number means, and whether an AUX word follows. Every walk over code waits on that one answer.
pub(crate) type Opcodes = [(Option<Opcode>, bool); 256];

/// The opcodes of each version.
static BY_NUMBER: [Opcodes; Version::NEWEST.number() as usize + 1] = {
    let mut table = [[(None, false); 256]; Version::NEWEST.number() as usize + 1];
    let mut index = 0;
    while index < ROWS.len() {
        let row = &ROWS[index];
        let mut version = row.versions.0.number();
        while version <= row.versions.1.number() {
            assert!(table[version as usize][row.number as usize].0.is_none(), "two rows claim one opcode");
            table[version as usize][row.number as usize] = (Some(Opcode::ALL[index]), row.used_bits >> 32 != 0);
            version += 1;
        }
        index += 1;
    }
    table
};

impl Opcode {
    /// The instruction that `number` stands for in `version`.
    #[inline]
    pub fn from_number(number: u8, version: Version) -> Option<Self> {
        Self::opcodes(version)[usize::from(number)].0
    }

    #[inline]
    pub(crate) fn opcodes(version: Version) -> &'static Opcodes {
        &BY_NUMBER[usize::from(version.number())]
    }

    /// The instruction with this mnemonic.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|op| op.name() == name)
    }

    #[inline]
    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    /// The opcode: the low byte of the first word.
    #[inline]
    pub fn number(self) -> u8 {
        self.row().number
    }

    /// The mnemonic.
    #[inline]
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// What the instruction does, in Markdown.
    pub fn description(self) -> &'static str {
        self.row().description
    }

    /// How LASM writes it, such as `NEWTABLE target[, hash_size][, array_size]`.
    pub fn synopsis(self) -> String {
        let mut text = self.name().to_owned();
        for (index, operand) in self.operands().iter().enumerate() {
            text += &match (index, operand.default) {
                (0, None) => format!(" {}", operand.name),
                (0, Some(_)) => format!(" [{}]", operand.name),
                (_, None) => format!(", {}", operand.name),
                (_, Some(_)) => format!("[, {}]", operand.name),
            };
        }
        text
    }

    /// The versions that have it. Only the later VMs for version 2 run what starts there; version 3 made it official.
    #[inline]
    pub fn versions(self) -> std::ops::RangeInclusive<Version> {
        self.row().versions.0..=self.row().versions.1
    }

    /// The operands, in the order in which LASM writes them.
    #[inline]
    pub fn operands(self) -> &'static [Operand] {
        self.row().operands
    }

    /// The operand that is a jump, or that leads to the `CALL` of a fast call.
    #[inline]
    pub fn jump_operand(self) -> Option<&'static Operand> {
        self.row().jump
    }

    /// The operand that is a constant.
    #[inline]
    pub fn constant_operand(self) -> Option<&'static Operand> {
        self.row().constant
    }

    /// The bits that follow from the constant operand.
    #[inline]
    pub fn derived(self) -> Option<Derived> {
        self.row().derived
    }

    /// The bits that have a meaning, laid out as in [`Field::mask`].
    #[inline]
    pub fn used_bits(self) -> u64 {
        self.row().used_bits
    }

    /// The bytes of the first word that are registers, if those are all the registers that it uses.
    #[inline]
    pub(crate) fn register_bits(self) -> Option<u32> {
        self.row().register_bits
    }

    /// The length in words: 2 with an AUX word, otherwise 1.
    #[inline]
    pub fn words(self) -> usize {
        1 + usize::from(self.used_bits() >> 32 != 0)
    }
}
