//! NaNs by their bits, which conversions and arithmetic would otherwise leave to the processor.

const EXPONENT: u64 = 0x7FF << 52;
pub(crate) const MAX_PAYLOAD: u64 = (1 << 52) - 1;
/// The payload of an ordinary quiet NaN.
pub(crate) const QUIET: u64 = 1 << 51;
/// How many more bits of fraction a double has than a single.
const EXTRA_BITS: u32 = 29;

/// What `0 / 0` gives, and any other arithmetic without an answer: the bits that x86 gives Luau.
pub(crate) const INDEFINITE: f64 = f64::from_bits(1 << 63 | EXPONENT | QUIET);

/// The positive NaN with this payload, which is not 0.
pub(crate) fn nan(payload: u64) -> f64 {
    f64::from_bits(EXPONENT | payload)
}

pub(crate) fn payload(nan: f64) -> u64 {
    nan.to_bits() & MAX_PAYLOAD
}

/// Rounds to a single. A NaN keeps its sign and the top of its payload.
pub(crate) fn narrow(number: f64) -> f32 {
    if !number.is_nan() {
        return number as f32;
    }
    let top = Some(payload(number) >> EXTRA_BITS).filter(|&top| top != 0).unwrap_or(QUIET >> EXTRA_BITS);
    f32::from_bits(u32::from(number.is_sign_negative()) << 31 | f32::INFINITY.to_bits() | top as u32)
}

/// The double that [`narrow`] turns back into `number`.
pub(crate) fn widen(number: f32) -> f64 {
    if !number.is_nan() {
        return number.into();
    }
    let positive = nan(u64::from(number.to_bits()) << EXTRA_BITS & MAX_PAYLOAD);
    if number.is_sign_negative() { -positive } else { positive }
}
