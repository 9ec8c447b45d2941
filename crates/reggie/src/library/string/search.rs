//! The string functions that take patterns.

use std::ops::Range;
use std::rc::Rc;

use super::pattern::{Capture, Failure, Matcher, Pattern};
use super::position::absolute;
use crate::library::buffer::{append, append_value};
use crate::library::state::Slot;
use crate::native::{Call, Result, Throw, Value};
use crate::text::c_string;

const CACHE_SLOTS: usize = 64;

/// Longer patterns are compiled anew for each call, which keeps the cache small.
const MAX_CACHED_LENGTH: usize = 256;

/// The most memory that a compiled pattern takes for each byte of its text.
const COMPILED_BYTES: usize = 128;

/// A pattern's text, and what it compiles to.
type Entry = (Box<[u8]>, Rc<Pattern>);

/// The patterns in recent use.
pub(super) struct Patterns([Option<Entry>; CACHE_SLOTS]);

impl Default for Patterns {
    fn default() -> Self {
        Self([const { None }; CACHE_SLOTS])
    }
}

fn compiled(cx: &Call<'_>, text: &[u8]) -> Result<Rc<Pattern>> {
    if text.len() > MAX_CACHED_LENGTH {
        cx.check_memory(text.len().saturating_mul(COMPILED_BYTES))?;
        return Ok(Rc::new(Pattern::compile(text)));
    }
    let mut patterns = Slot::Patterns.borrow::<Patterns>(cx);
    // Strings do not move, so the address is a hash that costs nothing.
    let hash = (text.as_ptr().addr() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40;
    Ok(Rc::clone(match &mut patterns.0[hash as usize % CACHE_SLOTS] {
        Some((known, pattern)) if **known == *text => pattern,
        slot => &slot.insert((text.into(), Rc::new(Pattern::compile(text)))).1,
    }))
}

/// A pattern at work on one text.
struct Search<'t> {
    pattern: Rc<Pattern>,
    matcher: Matcher,
    text: &'t [u8],
}

impl<'t> Search<'t> {
    fn new(cx: &Call<'_>, text: &'t [u8], pattern: &[u8]) -> Result<Self> {
        Ok(Self { pattern: compiled(cx, pattern)?, matcher: Matcher::default(), text })
    }

    fn find(&mut self, cx: &Call<'_>, from: usize) -> Result<Option<Range<usize>>> {
        self.matcher
            .find(&self.pattern, self.text, from, &|steps| cx.spend(steps).is_ok())
            .map_err(|failure| raise(cx, failure))
    }

    fn capture<'c>(&self, cx: &'c Call<'_>, index: usize, whole: &Range<usize>) -> Result<Value<'c>> {
        Ok(match self.matcher.capture(&self.pattern, index, whole).map_err(|failure| raise(cx, failure))? {
            Capture::Text(range) => cx.string(&self.text[range])?.into(),
            Capture::Position(at) => (at + 1).into(),
        })
    }

    /// Pushes the captures, of which there are at least `least`, and returns their number.
    fn push_captures(&self, cx: &Call<'_>, whole: &Range<usize>, least: usize) -> Result<usize> {
        let count = self.pattern.capture_count().max(least);
        for index in 0..count {
            cx.push(self.capture(cx, index, whole)?);
        }
        Ok(count)
    }

    /// Appends `template` with the captures in place of `%0` to `%9`.
    fn expand(&self, cx: &Call<'_>, out: &mut Vec<u8>, mut template: &[u8], whole: &Range<usize>) -> Result<()> {
        while let Some(percent) = template.iter().position(|&byte| byte == b'%') {
            append(cx, out, &template[..percent])?;
            let capture = match template.get(percent + 1).copied().unwrap_or(0) {
                b'0' => Ok(Capture::Text(whole.clone())),
                digit @ b'1'..=b'9' => self.matcher.capture(&self.pattern, usize::from(digit - b'1'), whole),
                other => {
                    append(cx, out, &[other])?;
                    Ok(Capture::Text(0..0))
                }
            };
            match capture.map_err(|failure| raise(cx, failure))? {
                Capture::Text(range) => append(cx, out, &self.text[range])?,
                Capture::Position(at) => append(cx, out, itoa::Buffer::new().format(at + 1).as_bytes())?,
            }
            template = template.get(percent + 2..).unwrap_or_default();
        }
        append(cx, out, template)
    }
}

fn raise(cx: &Call<'_>, failure: Failure) -> Throw {
    match failure {
        Failure::Malformed(message) => cx.error(message),
        Failure::Stopped => cx.throw(cx.catch(Throw::Error)),
    }
}

/// The text, the pattern and the offset to start at, of `find` and `match`.
fn arguments<'a>(cx: &Call<'a>) -> Result<(&'a [u8], &'a [u8], usize)> {
    let (text, pattern) = (cx.check_string(1)?.bytes(), cx.check_string(2)?.bytes());
    Ok((text, pattern, absolute(cx.opt_integer(3, 1)?, text.len()).saturating_sub(1).min(text.len())))
}

pub(super) fn find(cx: &mut Call<'_>) -> Result<usize> {
    let (text, pattern, from) = arguments(cx)?;
    let is_special = |byte: &u8| matches!(byte, b'^' | b'$' | b'*' | b'+' | b'?' | b'.' | b'(' | b'[' | b'%' | b'-');
    if cx.arg(4).is_truthy() || !c_string(pattern).iter().any(is_special) {
        let Some(offset) = find_plain(&text[from..], pattern) else { return cx.ret(Value::NIL) };
        cx.push(from + offset + 1);
        cx.push(from + offset + pattern.len());
        return Ok(2);
    }
    let mut search = Search::new(cx, text, pattern)?;
    let Some(whole) = search.find(cx, from)? else { return cx.ret(Value::NIL) };
    cx.push(whole.start + 1);
    cx.push(whole.end);
    Ok(2 + search.push_captures(cx, &whole, 0)?)
}

fn find_plain(text: &[u8], needle: &[u8]) -> Option<usize> {
    match needle {
        // Setting up a substring search takes longer than most short needles take to find.
        [first, rest @ ..] if rest.len() < 4 => {
            memchr::memchr_iter(*first, text).find(|at| text[at + 1..].starts_with(rest))
        }
        _ => memchr::memmem::find(text, needle),
    }
}

pub(super) fn first_match(cx: &mut Call<'_>) -> Result<usize> {
    let (text, pattern, from) = arguments(cx)?;
    let mut search = Search::new(cx, text, pattern)?;
    match search.find(cx, from)? {
        Some(whole) => search.push_captures(cx, &whole, 1),
        None => cx.ret(Value::NIL),
    }
}

pub(super) fn gmatch(cx: &mut Call<'_>) -> Result<usize> {
    let (text, mut pattern) = (cx.check_string(1)?, cx.check_string(2)?);
    if pattern.bytes().starts_with(b"^") {
        // Here it is no anchor, but an ordinary byte.
        pattern = cx.string(&[b"%", pattern.bytes()].concat())?;
    }
    cx.ret(cx.new_function(next_match, &[text.into(), pattern.into(), 0.into()]))
}

fn next_match(cx: &mut Call<'_>) -> Result<usize> {
    let [text, pattern] = [0, 1].map(|index| cx.upvalue(index).as_string().map_or(&[][..], |string| string.bytes()));
    let from = cx.upvalue(2).as_number().map_or(0, |offset| offset as usize);
    let mut search = Search::new(cx, text, pattern)?;
    let Some(whole) = search.find(cx, from)? else { return Ok(0) };
    cx.set_upvalue(2, whole.end + usize::from(whole.is_empty()));
    search.push_captures(cx, &whole, 1)
}

pub(super) fn gsub(cx: &mut Call<'_>) -> Result<usize> {
    let (subject, pattern, replacement) = (cx.check_string(1)?, cx.check_string(2)?, cx.arg(3));
    let text = subject.bytes();
    let limit = if cx.arg(4).is_nil() { i64::MAX } else { (cx.check_integer(4)? as i32).into() };
    let template = match replacement.as_table() {
        None if !replacement.is_function() => {
            Some(cx.check_string(3).map_err(|_| cx.arg_error(3, "string/function/table expected"))?.bytes())
        }
        _ => None,
    };
    let mut search = Search::new(cx, text, pattern.bytes())?;
    let (mut out, mut copied, mut from, mut count) = (Vec::new(), 0, 0, 0);
    while count < limit
        && let Some(whole) = search.find(cx, from)?
    {
        append(cx, &mut out, &text[copied..whole.start])?;
        match template {
            Some(template) => search.expand(cx, &mut out, template, &whole)?,
            None => append_computed(cx, &mut out, &search, &whole)?,
        }
        (copied, from, count) = (whole.end, whole.end + usize::from(whole.is_empty()), count + 1);
        if search.pattern.is_anchored() {
            break;
        }
    }
    if count == 0 {
        cx.push(subject);
    } else {
        append(cx, &mut out, &text[copied..])?;
        cx.push(cx.string(&out)?);
    }
    cx.push(count);
    Ok(2)
}

/// Appends what `gsub`'s table or function gives for a match.
fn append_computed(cx: &mut Call<'_>, out: &mut Vec<u8>, search: &Search<'_>, whole: &Range<usize>) -> Result<()> {
    cx.push(cx.arg(3));
    if cx.arg(3).is_function() {
        let count = search.push_captures(cx, whole, 1)?;
        cx.call(count, Some(1))?;
    } else {
        cx.push(search.capture(cx, 0, whole)?);
        cx.index()?;
    }
    let value = cx.pop();
    if !value.is_truthy() {
        append(cx, out, &search.text[whole.clone()])
    } else if append_value(cx, out, value)? {
        Ok(())
    } else {
        Err(cx.error(format!("invalid replacement value (a {})", value.type_name())))
    }
}
