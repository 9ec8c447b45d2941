//! The instruction table: each instruction's spelling, types, operand and meaning, stated once.

use std::fmt;

/// The type of a register, written as one letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// Any Lua value.
    D,
    /// A 64-bit float.
    F,
    /// A 32-bit integer.
    I,
    /// A string.
    S,
    /// A table.
    T,
    /// A Lua function.
    C,
    /// A native function.
    A,
    /// A userdata.
    U,
}

impl Type {
    /// Every type, in the order of their numbers.
    pub(crate) const ALL: [Self; 8] = [Self::D, Self::F, Self::I, Self::S, Self::T, Self::C, Self::A, Self::U];

    /// The letter that stands for the type in mnemonics.
    pub(crate) fn letter(self) -> char {
        char::from(b"DFISTCAU"[self as usize])
    }

    /// The type that `letter` stands for.
    pub(crate) fn from_letter(letter: char) -> Option<Self> {
        Self::ALL.into_iter().find(|ty| ty.letter() == letter)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.letter())
    }
}

/// What follows a mnemonic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OperandKind {
    /// Nothing.
    None,
    /// A float.
    Float,
    /// A 32-bit integer.
    Integer,
    /// `true` or `false`.
    Boolean,
    /// A count or an index.
    Count,
    /// The room to make in a new table, for items and for fields.
    Sizes,
    /// One of the module's strings.
    String,
    /// The global that one of the module's strings names.
    Global,
    /// One of the module's functions.
    Function,
    /// One of the module's signatures.
    Signature,
    /// One of the function's upvalues.
    Upvalue,
    /// One of the function's labels.
    Label,
    /// A second register: of the type of a `mov`, and otherwise a D register.
    Register,
}

impl Opcode {
    /// Its mnemonic. `{T}` stands for the instruction's type, `{R}` for its register with the type (`LF3`), `{r}` for
    /// its register without (`L3`), and `{n}` for the number of its argument register.
    pub fn name(self) -> &'static str {
        self.row().spelling
    }

    /// What it does, in Markdown.
    pub fn description(self) -> &'static str {
        self.row().summary
    }

    /// How it is written, such as `jmp LABEL`.
    pub fn synopsis(self) -> String {
        match self.row().operand {
            OperandKind::None => self.name().to_owned(),
            operand => format!("{} {}", self.name(), format!("{operand:?}").to_uppercase()),
        }
    }

    /// The letters of the types that it takes. One that has no type of its own has type D.
    pub fn types(self) -> &'static str {
        self.row().types
    }

    /// Whether it was added to the original design, to run all of Lua 5.1.
    pub fn is_addition(self) -> bool {
        self.row().added
    }
}

/// One row of the instruction table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    /// What [`Opcode::name`] gives.
    pub(crate) spelling: &'static str,
    /// What [`Opcode::types`] gives.
    pub(crate) types: &'static str,
    /// What follows the mnemonic.
    pub(crate) operand: OperandKind,
    /// Whether the instruction is an addition to the specification.
    pub(crate) added: bool,
    /// What it does.
    pub(crate) summary: &'static str,
}

impl Row {
    /// Whether the mnemonic names a register.
    pub(crate) fn has_register(&self) -> bool {
        ["{R}", "{r}", "{n}"].iter().any(|hole| self.spelling.contains(hole))
    }

    /// Whether the instruction exists for `ty`.
    pub(crate) fn takes(&self, ty: Type) -> bool {
        self.types.contains(ty.letter())
    }
}

macro_rules! instructions {
    ($($added:literal { $($name:ident $spelling:literal $types:literal $operand:ident $summary:literal;)* })*) => {
        /// What an instruction does. Its number is its place in [`Opcode::ALL`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Opcode {
            $($(#[doc = $summary] $name,)*)*
        }

        impl Opcode {
            /// Every opcode, in the order of their numbers.
            pub const ALL: &[Self] = &[$($(Self::$name,)*)*];

            /// The opcode's row of the table.
            pub(crate) fn row(self) -> &'static Row {
                const ROWS: &[Row] = &[$($(Row {
                    spelling: $spelling,
                    types: $types,
                    operand: OperandKind::$operand,
                    added: $added,
                    summary: $summary,
                },)*)*];
                &ROWS[self as usize]
            }
        }
    };
}

instructions! {
    false {
        Load "lda_{R}" "DFISTCAU" None "Loads the register into the accumulator of its type.";
        Store "str_{R}" "DFISTCAU" None "Stores the accumulator of the register's type in the register.";
        LoadGlobal "lda_{T}_gl" "DFISTCAU" Global "Loads a global into the accumulator; another type is an error.";
        StoreGlobal "str_{T}_gl" "DFISTCAU" Global "Stores the accumulator in a global.";
        LoadNamedGlobal "lda_dyn_gl" "D" None "Loads the global that AS names into AD.";
        StoreNamedGlobal "str_dyn_gl" "D" None "Stores AD in the global that AS names.";
        LoadProtected "lda_prot_{n}" "D" None "Loads that RD register into AD if its number is below VC, or else nil.";
        ShiftRight "R{T}_shift_right" "DFISTCAU" None "Moves the argument registers of a type up by AI places.";
        Add "{T}_add_{r}" "DFI" None "Adds the register to the accumulator.";
        Subtract "{T}_sub_{r}" "DFI" None "Subtracts the register from the accumulator.";
        Multiply "{T}_mul_{r}" "DFI" None "Multiplies the accumulator by the register.";
        Divide "{T}_div_{r}" "DFI" None "Divides the accumulator by the register; integers round down.";
        Negate "{T}_neg" "DFI" None "Negates the accumulator.";
        Concat "{T}_concat_{r}" "DS" None "Appends the register to the accumulator.";
        ToString "{T}_to_s" "DFI" None "Puts the accumulator, a number or a string, in AS as text.";
        Associate "assoc_{R}" "D" None "Stores the register in the table AT under the key AD, without metamethods.";
        AssociateName "assoc_ASD" "D" None "Stores AD in the table AT under the key AS, without metamethods.";
        Lookup "lda_assoc_A{T}" "DS" None "Loads into AD what the table AT holds under the key AD or AS.";
        Push "push_D" "D" None "Stores AD under the first positive integer key that the table AT lacks.";
        StoreCount "str_vc" "D" None "Sets VC to AI.";
        LoadCount "lda_vc" "D" None "Loads VC into AI.";
        Call "call" "D" None "Calls AC with VC arguments in RD; its results replace them.";
        TypedCall "typed_call" "D" Signature "Calls AC with arguments and results in the registers of their types.";
        NativeCall "native_call" "D" None "Calls AA with VC arguments in RD; its results replace them.";
        TypedNativeCall "typed_native_call" "D" Signature "Calls AA as `typed_call` calls AC.";
        DynamicCall "D_call" "D" None "Calls AD, a function of either kind or a value with `__call`, as `call` does.";
        Return "ret" "D" None "Returns VC values from RD, or the results that the function's signature names.";
        EqualTest "eq_test_{R}" "DFISTCAU" None "Sets TF to EQ if the accumulator equals the register, or else to NE.";
        OrderTest "test_{R}" "DFIS" None "Sets TF to LT, EQ or GT as the accumulator compares to the register; NaN gives NE.";
        TypeTest "type_test" "D" None "Sets TTR to the type of AD.";
        NilTest "nil_test" "D" None "Sets TF to EQ if AD is nil, or else to NE.";
        ConstFloat "const_F" "D" Float "Loads a float into AF.";
        ConstInteger "const_I" "D" Integer "Loads an integer into AI.";
        ConstNil "const_N" "D" None "Loads nil into AD.";
        ConstString "const_S" "D" String "Loads a string into AS.";
        ConstFunction "const_C" "D" Function "Makes a closure of a function, with the upvalues that it declares, in AC.";
        NewTable "new_T" "D" Sizes "Makes an empty table in AT.";
        Wrap "wrap_{T}" "FISTCAU" None "Copies the accumulator to AD.";
        Cast "cast_{T}" "FISTCAU" None "Copies AD to the accumulator. TF becomes EQ if it has that type; if NE, the copy is not to be used.";
        Label "label" "D" None "Marks a place to jump to. Labels are numbered in their order, from 0.";
        Jump "jmp" "D" Label "Jumps.";
        JumpLess "jmplt" "D" Label "Jumps if TF is LT.";
        JumpGreater "jmpgt" "D" Label "Jumps if TF is GT.";
        JumpEqual "jmpeq" "D" Label "Jumps if TF is EQ.";
        JumpNotEqual "jmpne" "D" Label "Jumps if TF is NE.";
        JumpLessEqual "jmple" "D" Label "Jumps if TF is LT or EQ.";
        JumpGreaterEqual "jmpge" "D" Label "Jumps if TF is GT or EQ.";
        JumpNil "jmpN" "D" Label "Jumps if TTR is N.";
        JumpType "jmp{T}" "FISTCAU" Label "Jumps if TTR is the type. Every number is F; one that fits 32 bits is I too.";
        PropertyLookupError "error table_property_lookup" "D" None "Fails to read the property AS of AD.";
        MemberLookupError "error table_member_lookup {R}" "D" None "Fails to read the member AD of the register.";
        PropertyAssignError "error table_property_assign" "D" None "Fails to assign to the property AS of AD.";
        MemberAssignError "error table_member_assign {R}" "D" None "Fails to assign to the member of AD that the register names.";
    }
    true {
        Move "mov_{R}" "DFISTCAU" Register "Copies the register to another of its type.";
        Modulo "{T}_mod_{r}" "DFI" None "Takes the accumulator modulo the register, rounding the quotient down.";
        Power "{T}_pow_{r}" "DF" None "Raises the accumulator to the power of the register.";
        Length "{T}_len" "DST" None "Puts the length of AS or AT in AI, or that of AD in AD.";
        Not "D_not" "D" None "Sets AD to true if it is nil or false, or else to false.";
        IntegerToFloat "I_to_f" "D" None "Copies AI to AF.";
        ConcatArguments "concat_args" "D" None "Joins VC values from RD, as `..` does, in AD.";
        ConstBoolean "const_B" "D" Boolean "Loads true or false into AD.";
        FalseTest "false_test" "D" None "Sets TF to EQ if AD is nil or false, or else to NE.";
        LessTest "lt_test_{R}" "D" None "Sets TF to LT if AD is less than the register, by `__lt` if need be, or else to NE.";
        LessEqualTest "le_test_{R}" "D" None "Sets TF to EQ if AD is at most the register, by `__le` if need be, or else to NE.";
        JumpNotLess "jmpnlt" "D" Label "Jumps unless TF is LT.";
        JumpNotLessEqual "jmpnle" "D" Label "Jumps unless TF is LT or EQ.";
        JumpBoolean "jmpB" "D" Label "Jumps if TTR is B, a boolean.";
        JumpThread "jmpH" "D" Label "Jumps if TTR is H, a thread.";
        Index "lda_index_{R}" "DT" None "Loads into AD what the register holds under the key AD, honouring `__index`.";
        Field "lda_field" "D" String "Replaces AD with its field of that name, honouring `__index`.";
        StoreIndex "str_index_{R}" "DT" Register "Stores AD in the register under the key in a second, D register, honouring `__newindex`.";
        StoreField "str_field_{R}" "DT" String "Stores AD in the register's field of that name, honouring `__newindex`.";
        Method "method_{R}" "D" String "Puts AD's method of that name in the local register, and AD in the next.";
        AssociateArguments "assoc_args" "D" Count "Stores VC values from RD in the table AT, under keys from that one on.";
        NewCell "new_cell_{R}" "D" None "Makes the register hold a new cell, which holds AD and which closures can share.";
        LoadCell "lda_cell_{R}" "D" None "Loads the content of the register's cell into AD.";
        StoreCell "str_cell_{R}" "D" None "Stores AD in the register's cell.";
        LoadUpvalue "lda_upval" "D" Upvalue "Loads an upvalue into AD.";
        StoreUpvalue "str_upval" "D" Upvalue "Stores AD in an upvalue.";
        LoadVarargs "lda_varargs" "D" None "Copies the arguments beyond the parameters to RD, and sets VC.";
        VarargTable "varargs_T" "D" None "Makes a table in AT of the arguments beyond the parameters, with their count as `n`.";
        AddCount "add_vc" "D" None "Adds AI to VC.";
        TailCall "D_tail_call" "D" None "Calls AD as `D_call` does, in place of the running function.";
        Trim "trim" "D" Count "In a packed function, gives up the local registers from that number on, at the next use of VC.";
        ForPrepare "for_prep_{R}" "DFI" Label "Starts a loop from three local registers: start, limit and step; D ones become F. Jumps to its `for_loop`.";
        ForLoop "for_loop_{R}" "FI" Label "Steps the loop; within the limit, copies the counter to the fourth register and jumps.";
        IteratorCall "iter_call_{R}" "D" Count "Calls the first of four local registers with the next two; that many results go after the fourth, which starts as 0.";
        IteratorLoop "iter_loop_{R}" "D" Label "If the first result of `iter_call` is not nil, copies it to the third register and jumps.";
    }
}

impl Opcode {
    /// The accumulator that a call takes its function from.
    pub(crate) fn callee_type(self) -> Type {
        match self {
            Self::Call | Self::TypedCall => Type::C,
            Self::NativeCall | Self::TypedNativeCall => Type::A,
            _ => Type::D,
        }
    }

    /// Whether the next instruction can follow this one.
    pub(crate) fn falls_through(self) -> bool {
        use Opcode::{MemberAssignError, MemberLookupError, PropertyAssignError, PropertyLookupError};
        let fails = matches!(self, PropertyLookupError | MemberLookupError | PropertyAssignError | MemberAssignError);
        !fails && !matches!(self, Self::Jump | Self::ForPrepare | Self::Return | Self::TailCall)
    }
}
