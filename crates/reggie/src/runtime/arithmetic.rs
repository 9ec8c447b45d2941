//! Lua's operators on numbers. The compiler folds constants with them, so that the results cannot differ.

/// A binary operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

impl Arithmetic {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Modulo => a - floor(a / b) * b,
            // With half of the 53 bits or fewer the square is exact. Otherwise `pow` may round it differently.
            Self::Power if b == 2.0 && a.to_bits().trailing_zeros() >= 27 && a.abs() >= 1.0 => a * a,
            Self::Power => a.powf(b),
        }
    }
}

/// `f64::floor`, without the library call that it is on x86-64 before SSE 4.1.
#[inline(always)]
pub(super) fn floor(number: f64) -> f64 {
    /// From here on every float is an integer.
    const INTEGRAL: f64 = (1_u64 << 52) as f64;
    if number.abs() < INTEGRAL {
        // SAFETY: the number is finite and in range.
        let whole = unsafe { number.to_int_unchecked::<i64>() } as f64;
        (if whole > number { whole - 1.0 } else { whole }).copysign(number)
    } else {
        number
    }
}
