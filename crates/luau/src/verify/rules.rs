//! The table of rules: each one's stable code, severity and advice.

use lasm_base::Severity;

/// Turns rows of `Variant = Severity "code" "advice";` into [`Rule`] and `ROWS`.
macro_rules! table {
    ($($(#[doc = $doc:literal])+ $rule:ident = $severity:ident $code:literal $help:literal;)*) => {
        /// What a [`Finding`](crate::Finding) is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $($(#[doc = $doc])+ $rule,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Rule] = &[$(Rule::$rule),*];
        }

        static ROWS: [(Severity, &str, &str); Rule::ALL.len()] = [$((Severity::$severity, $code, $help)),*];
    };
}

table! {
    /// A number is spelled with more bits than the loader keeps.
    OverlongNumber = Error "overlong-number" "write the number in its shortest form";
    /// A reference leads outside the string table.
    MissingString = Error "missing-string" "strings are numbered from 1, and only a name may be 0, for none";
    /// A slot is outside the function's constants.
    MissingConstant = Error "missing-constant" "each function has its own constants, numbered from 0";
    /// An index is outside the chunk's functions, or a function's children.
    MissingFunction = Error "missing-function" "functions, and the children of each, are numbered from 0";
    /// An upvalue is beyond those that the function has.
    MissingUpvalue = Error "missing-upvalue" "raise the function's count of upvalues, and capture each of them";
    /// A slot is outside the function's feedback table.
    MissingFeedbackSlot = Error "missing-feedback-slot" "add the slot, or seal the call";
    /// A function names one that does not come before it.
    FunctionOrder = Error "function-order" "put each function after all that it makes closures of";
    /// The main function has upvalues.
    MainUpvalues = Error "main-upvalues" "nothing captures upvalues for main; use registers or globals";
    /// A constant is made of one that does not come before it.
    ConstantOrder = Error "constant-order" "put keys, values and names before the constant that is made of them";
    /// A constant is of the wrong kind for its use.
    ConstantKind = Error "constant-kind" "the VM uses the constant without looking at its kind";
    /// A constant is of a kind that the chunk's version does not have.
    ConstantVersion = Error "constant-version" "choose a bytecode version that has this kind of constant";
    /// A table template has a key that no table can hold.
    TemplateKey = Error "template-key" "make the table without this key, and set it with SETTABLE";
    /// A boolean is neither 0 nor 1.
    BadBoolean = Error "bad-boolean" "use 0 for false and 1 for true; any other is truthy, yet unequal to `true`";
    /// Debug information does not fit its function.
    DebugInfo = Error "debug-info" "mend the debug information, or strip it";
    /// Type information does not fit its function.
    TypeInfo = Error "type-info" "mend the type information, or strip it";
    /// A word is no instruction of the chunk's version.
    InvalidOpcode = Error "invalid-opcode" "the VM jumps through a table of opcodes without checking them";
    /// Bits that must be zero are not.
    ReservedBits = Error "reserved-bits" "clear these bits";
    /// Execution can run off the end of the code.
    MissingReturn = Error "missing-return" "end the function with `RETURN R0, 0;`";
    /// A jump lands on no instruction that can run.
    JumpTarget = Error "jump-target" "a jump counts in words, from the word after the instruction's first";
    /// A register is outside the function's frame.
    OutsideFrame = Error "outside-frame" "raise the function's stack size, or use lower registers";
    /// The two copies of an import path differ.
    ImportMismatch = Error "import-mismatch" "the AUX word of GETIMPORT must be a copy of its constant";
    /// A closure has more or fewer captures than upvalues.
    CaptureCount = Error "capture-count" "follow NEWCLOSURE or DUPCLOSURE with one CAPTURE for each upvalue";
    /// A capture is of a kind that cannot stand there.
    CaptureKind = Error "capture-kind" "NEWCLOSURE takes VAL, REF and UPVAL; DUPCLOSURE takes only VAL and UPVAL";
    /// An upvalue that is assigned was not captured by reference.
    UpvalueByValue = Error "upvalue-by-value" "make the closure with NEWCLOSURE, and capture this upvalue with REF";
    /// A function returns while a closure still shares one of its registers.
    UnclosedUpvalue = Error "unclosed-upvalue" "run CLOSEUPVALS on that register, or a lower one, before returning";
    /// A closure can assign to a register that a call takes for its own frame.
    CaptureUnderCall = Error "capture-under-call" "keep captured registers below calls, or run CLOSEUPVALS first";
    /// The extra arguments are not set up, or are used where there are none.
    Varargs = Error "varargs" "a function that takes `...` starts with PREPVARARGS, and only it can use them";
    /// A list of unknown length is not handed straight to its user.
    OpenList = Error "open-list" "each `...` that CALL or GETVARARGS makes needs one CALL, RETURN or SETLIST to take it";
    /// `NAMECALL` is not followed by its call.
    NamecallWithoutCall = Error "namecall-without-call" "load the arguments first, then run NAMECALL and CALL together";
    /// A fast call does not lead to a `CALL`.
    FastcallTarget = Error "fastcall-target" "a fast call takes its registers and counts from a plain CALL after it";
    /// A fast call names no builtin, or misuses one.
    BadBuiltin = Error "bad-builtin" "a fast call is only a shortcut; the code works without it";
    /// A new table is larger than any can be.
    TableSize = Error "table-size" "the sizes are only hints, and 0 always works";
    /// `SETLIST` starts outside any table.
    ListIndex = Error "list-index" "list items are numbered from 1";
    /// `CONCAT` has fewer than two registers.
    ConcatRange = Error "concat-range" "put the parts in a run of two or more registers, and name its ends";
    /// A generic loop has no variables.
    LoopVariables = Error "loop-variables" "give the loop at least one variable, since its first one ends it";
    /// `SETLIST` may run on something other than a table.
    NotATable = Error "not-a-table" "SETLIST is for a table from NEWTABLE or DUPTABLE; use SETTABLEN on any other";
    /// `SETLIST` may run on a frozen table.
    FrozenTable = Error "frozen-table" "fill the table before handing it on, or use SETTABLEN";
    /// A loop's registers may not hold what its preparation left in them.
    LoopState = Error "loop-state" "enter a loop through its PREP, and keep the body above the loop's three registers";
    /// `NEWCLASSMEMBER` may not have a class, one of its methods, and a function.
    ClassMember = Error "class-member" "load the class and give it its methods with no jump in between";
    /// A function is too large to verify.
    TooComplex = Error "too-complex" "split the function";
    /// No path leads to some code.
    UnreachableCode = Warning "unreachable-code" "remove the code, or jump to it";
    /// A register may be read while it holds a leftover.
    UnwrittenRegister = Warning "unwritten-register" "registers do not start as nil, and a call overwrites all from its base up";
    /// The host cannot stop a loop.
    UninterruptibleLoop = Warning "uninterruptible-loop" "close the loop with JUMPBACK, so that a timeout can stop it";
    /// A generic loop is entered without its preparation.
    UnpreparedLoop = Warning "unprepared-loop" "enter the loop with FORGPREP, which also handles tables and `__iter`";
    /// `SETLIST` runs on a table that other code has seen.
    SharedTable = Warning "shared-table" "fill the table before handing it on, or use SETTABLEN";
    /// An instruction uses a register of a list of unknown length.
    OverwrittenList = Warning "overwritten-list" "use only lower registers until the list is taken";
    /// A fast call and its fallback have different functions or constants.
    FastcallMismatch = Warning "fastcall-mismatch" "change both; a sandboxed VM takes the fast call, and others the fallback";
    /// A feedback slot records another position than that of its call.
    StaleFeedback = Warning "stale-feedback" "give each CALLFB a slot of its own";
    /// A class is in a layout that newer VMs misread.
    ExperimentalClass = Warning "experimental-class" "run the chunk only on Luau 0.740 or older";
}

impl Rule {
    /// The stable name, such as `missing-return`.
    pub fn code(self) -> &'static str {
        ROWS[self as usize].1
    }

    /// The rule with this [`code`](Self::code).
    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|rule| rule.code() == code)
    }

    /// An error if breaking the rule can crash or corrupt the VM, and otherwise a warning.
    pub fn severity(self) -> Severity {
        ROWS[self as usize].0
    }

    pub(super) fn help(self) -> &'static str {
        ROWS[self as usize].2
    }
}
