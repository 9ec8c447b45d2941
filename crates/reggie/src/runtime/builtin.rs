//! The library functions that the machine knows.

macro_rules! builtins {
    ($($name:ident $library:literal $function:literal,)*) => {
        /// Which library function a native is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Builtin {
            None,
            $($name,)*
        }

        impl Builtin {
            pub(crate) fn named(library: &str, function: &str) -> Self {
                match (library, function) {
                    $(($library, $function) => Self::$name,)*
                    _ => Self::None,
                }
            }
        }
    };
}

builtins! {
    Next "_G" "next",
    NextItem "_G" "(ipairs)",
    Pairs "_G" "pairs",
    Ipairs "_G" "ipairs",
    Type "_G" "type",
    Assert "_G" "assert",
    RawGet "_G" "rawget",
    RawEqual "_G" "rawequal",
    GetMetatable "_G" "getmetatable",
    SetMetatable "_G" "setmetatable",
    Select "_G" "select",
    Yield "coroutine" "yield",
    Abs "math" "abs",
    Floor "math" "floor",
    Ceil "math" "ceil",
    Sqrt "math" "sqrt",
    Min "math" "min",
    Max "math" "max",
    Sin "math" "sin",
    Cos "math" "cos",
    Exp "math" "exp",
    Log "math" "log",
    ToBit "bit" "tobit",
    BitNot "bit" "bnot",
    BitAnd "bit" "band",
    BitOr "bit" "bor",
    BitXor "bit" "bxor",
    ShiftLeft "bit" "lshift",
    ShiftRight "bit" "rshift",
    ShiftArithmetic "bit" "arshift",
    RotateLeft "bit" "rol",
    RotateRight "bit" "ror",
    Byte "string" "byte",
    Char "string" "char",
    Len "string" "len",
    Sub "string" "sub",
    Insert "table" "insert",
}

impl Builtin {
    /// Adding this to a number leaves its lowest 32 bits, rounded, in the lowest bits of the sum.
    pub const BIT_BIAS: f64 = (3_u64 << 51) as f64;

    /// A number as the `bit` library takes it.
    #[inline(always)]
    pub(crate) fn low_bits(number: f64) -> i32 {
        (number + Self::BIT_BIAS).to_bits() as i32
    }
}
