//! The `math` library.

use std::f64::consts::PI;

use super::state::Slot;
use crate::native::{Call, Result};

const RADIANS_PER_DEGREE: f64 = PI / 180.0;

pub(super) fn open(cx: &Call<'_>) -> Result<()> {
    Slot::Random.fill(cx, Random::seeded(1))?;
    let library = cx.library(
        "math",
        &[
            ("abs", |cx| unary(cx, f64::abs)),
            ("acos", |cx| unary(cx, f64::acos)),
            ("asin", |cx| unary(cx, f64::asin)),
            ("atan", |cx| unary(cx, f64::atan)),
            ("atan2", |cx| binary(cx, f64::atan2)),
            ("ceil", |cx| unary(cx, f64::ceil)),
            ("cos", |cx| unary(cx, f64::cos)),
            ("cosh", |cx| unary(cx, f64::cosh)),
            ("deg", |cx| unary(cx, |radians| radians / RADIANS_PER_DEGREE)),
            ("exp", |cx| unary(cx, f64::exp)),
            ("floor", |cx| unary(cx, f64::floor)),
            ("fmod", |cx| binary(cx, |dividend, divisor| dividend % divisor)),
            ("frexp", frexp),
            ("ldexp", ldexp),
            ("log", |cx| unary(cx, f64::ln)),
            ("log10", |cx| unary(cx, f64::log10)),
            ("max", |cx| extreme(cx, |number, best| number > best)),
            ("min", |cx| extreme(cx, |number, best| number < best)),
            ("modf", modf),
            ("pow", |cx| binary(cx, f64::powf)),
            ("rad", |cx| unary(cx, |degrees| degrees * RADIANS_PER_DEGREE)),
            ("random", random),
            ("randomseed", randomseed),
            ("sin", |cx| unary(cx, f64::sin)),
            ("sinh", |cx| unary(cx, f64::sinh)),
            ("sqrt", |cx| unary(cx, f64::sqrt)),
            ("tan", |cx| unary(cx, f64::tan)),
            ("tanh", |cx| unary(cx, f64::tanh)),
        ],
    )?;
    cx.set_field(library, "mod", cx.get_field(library, "fmod"))?;
    cx.set_field(library, "pi", PI)?;
    cx.set_field(library, "huge", f64::INFINITY)
}

#[inline]
fn unary(cx: &Call<'_>, function: impl Fn(f64) -> f64) -> Result<usize> {
    cx.ret(function(cx.check_number(1)?))
}

#[inline]
fn binary(cx: &Call<'_>, function: impl Fn(f64, f64) -> f64) -> Result<usize> {
    // lua5.1 finds fault with the second argument first.
    let second = cx.check_number(2)?;
    cx.ret(function(cx.check_number(1)?, second))
}

#[inline]
fn extreme(cx: &Call<'_>, beats: impl Fn(f64, f64) -> bool) -> Result<usize> {
    let mut best = cx.check_number(1)?;
    for position in 2..=cx.count() {
        let number = cx.check_number(position)?;
        if beats(number, best) {
            best = number;
        }
    }
    cx.ret(best)
}

fn modf(cx: &mut Call<'_>) -> Result<usize> {
    let (fraction, whole) = libm::modf(cx.check_number(1)?);
    cx.push(whole);
    cx.push(fraction);
    Ok(2)
}

fn frexp(cx: &mut Call<'_>) -> Result<usize> {
    let (mantissa, exponent) = libm::frexp(cx.check_number(1)?);
    cx.push(mantissa);
    cx.push(exponent);
    Ok(2)
}

fn ldexp(cx: &mut Call<'_>) -> Result<usize> {
    let exponent = cx.check_integer(2)? as i32;
    cx.ret(libm::ldexp(cx.check_number(1)?, exponent))
}

fn random(cx: &mut Call<'_>) -> Result<usize> {
    let fraction = f64::from(Slot::Random.borrow::<Random>(cx).next() % i32::MAX) / f64::from(i32::MAX);
    let (low, high) = match cx.count() {
        0 => return cx.ret(fraction),
        1 => (1, cx.check_integer(1)? as i32),
        2 => (cx.check_integer(1)? as i32, cx.check_integer(2)? as i32),
        _ => return Err(cx.error("wrong number of arguments")),
    };
    if low > high {
        return Err(cx.arg_error(cx.count(), "interval is empty"));
    }
    cx.ret((fraction * (f64::from(high) - f64::from(low) + 1.0)).floor() + f64::from(low))
}

fn randomseed(cx: &mut Call<'_>) -> Result<usize> {
    *Slot::Random.borrow(cx) = Random::seeded(cx.check_integer(1)? as i32);
    Ok(0)
}

/// The lagged Fibonacci generator behind `rand` on Linux, so that a seed gives the numbers that it gives in lua5.1.
struct Random {
    history: [u32; Self::LONG_LAG],
    oldest: usize,
}

impl Random {
    const LONG_LAG: usize = 31;
    const SHORT_LAG: usize = 3;

    fn seeded(seed: i32) -> Self {
        let mut word = i64::from(if seed == 0 { 1 } else { seed });
        let history = std::array::from_fn(|_| {
            let current = word as u32;
            word = (word * 16_807).rem_euclid(i32::MAX.into());
            current
        });
        let mut random = Self { history, oldest: Self::SHORT_LAG };
        for _ in 0..10 * Self::LONG_LAG {
            random.next();
        }
        random
    }

    fn next(&mut self) -> i32 {
        let recent = self.history[(self.oldest + Self::LONG_LAG - Self::SHORT_LAG) % Self::LONG_LAG];
        let sum = self.history[self.oldest].wrapping_add(recent);
        self.history[self.oldest] = sum;
        self.oldest = (self.oldest + 1) % Self::LONG_LAG;
        (sum >> 1) as i32
    }
}
