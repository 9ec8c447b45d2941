//! The basic functions.

use super::file::load_file;
use super::io::streams;
use crate::compile::compile;
use crate::native::{Call, Kind, Result, Table, Throw, Value};
use crate::runtime::Builtin;
use crate::source::Source;
use crate::text::{c_string, is_space};

pub(crate) fn open(cx: &mut Call<'_>) -> Result<()> {
    let globals = cx.library(
        "_G",
        &[
            ("assert", assert),
            ("collectgarbage", collectgarbage),
            ("dofile", dofile),
            ("error", error),
            ("gcinfo", |cx| cx.ret(cx.memory_used() / 1024)),
            ("getfenv", getfenv),
            ("getmetatable", getmetatable),
            ("load", load),
            ("loadfile", loadfile),
            ("loadstring", loadstring),
            ("next", next),
            ("pcall", pcall),
            ("print", print),
            ("rawequal", |cx| cx.ret(cx.check_any(1)? == cx.check_any(2)?)),
            ("rawget", |cx| cx.ret(cx.get(cx.check_table(1)?, cx.check_any(2)?))),
            ("rawset", rawset),
            ("select", select),
            ("setfenv", setfenv),
            ("setmetatable", setmetatable),
            ("tonumber", tonumber),
            ("tostring", tostring),
            ("type", |cx| cx.ret(cx.string(cx.check_any(1)?.type_name().as_bytes())?)),
            ("unpack", unpack),
            ("xpcall", xpcall),
        ],
    )?;
    cx.set_field(globals, "_VERSION", cx.string(b"Lua 5.1")?)?;
    let iterator = cx.new_builtin(next, Builtin::Next, &[]);
    cx.set_field(globals, "pairs", cx.new_builtin(|cx| start_loop(cx, Value::NIL), Builtin::Pairs, &[iterator]))?;
    let iterator = cx.new_builtin(next_item, Builtin::NextItem, &[]);
    cx.set_field(globals, "ipairs", cx.new_builtin(|cx| start_loop(cx, 0.into()), Builtin::Ipairs, &[iterator]))?;

    let proxy_metatables = cx.new_table(0, 1)?;
    cx.set_field(proxy_metatables, "__mode", cx.string(b"kv")?)?;
    cx.set_metatable(proxy_metatables, Some(proxy_metatables));
    cx.set_field(globals, "newproxy", cx.new_function(newproxy, &[proxy_metatables.into()]))
}

fn assert(cx: &mut Call<'_>) -> Result<usize> {
    if cx.check_any(1)?.is_truthy() {
        return Ok(cx.count());
    }
    Err(cx.error(cx.opt_string(2)?.map_or(&b"assertion failed!"[..], |message| c_string(message.bytes()))))
}

fn error(cx: &mut Call<'_>) -> Result<usize> {
    let level = usize::try_from(cx.opt_integer(2, 1)? as i32).unwrap_or(0);
    Err(match cx.to_string(cx.arg(1))? {
        Some(message) if level > 0 => cx.error_at(level, message.bytes()),
        _ => cx.throw(cx.arg(1)),
    })
}

fn pcall(cx: &mut Call<'_>) -> Result<usize> {
    cx.check_any(1)?;
    cx.push(true);
    (1..=cx.count()).for_each(|number| cx.push(cx.arg(number)));
    let outcome = cx.protected_call(cx.count() - 1, None, None);
    report(cx, outcome)
}

fn xpcall(cx: &mut Call<'_>) -> Result<usize> {
    let handler = cx.check_any(2)?;
    cx.push(true);
    cx.push(cx.arg(1));
    let outcome = cx.protected_call(0, None, Some(handler));
    report(cx, outcome)
}

/// Returns the `true` that was pushed before some results and those, or else false and the error.
pub(super) fn report(cx: &Call<'_>, outcome: Result<usize>) -> Result<usize> {
    outcome.map(|count| count + 1).or_else(|throw| failure(cx, false.into(), throw))
}

fn failure(cx: &Call<'_>, status: Value<'_>, throw: Throw) -> Result<usize> {
    cx.push(status);
    cx.push(cx.catch(throw));
    Ok(2)
}

fn collectgarbage(cx: &mut Call<'_>) -> Result<usize> {
    const OPTIONS: [&str; 7] = ["stop", "restart", "collect", "count", "step", "setpause", "setstepmul"];
    let option = OPTIONS[cx.check_option(1, Some("collect"), &OPTIONS)?];
    let amount = usize::try_from(cx.opt_integer(2, 0)?).unwrap_or(0);
    match option {
        "count" => return cx.ret(cx.memory_used() as f64 / 1024.0),
        "setpause" => return cx.ret(cx.replace_collector_pause(amount)),
        "setstepmul" => return cx.ret(cx.replace_step_multiplier(amount)),
        "step" => return cx.step_collector(amount).and_then(|finished| cx.ret(finished)),
        "collect" => cx.collect()?,
        _ => cx.stop_collector(option == "stop"),
    }
    cx.ret(0)
}

/// The function that the first argument is, or whose level it gives.
fn function_or_level<'a>(cx: &Call<'a>, default: Option<i64>) -> Result<Value<'a>> {
    if cx.arg(1).is_function() {
        return Ok(cx.arg(1));
    }
    let level = default.map_or_else(|| cx.check_integer(1), |default| cx.opt_integer(1, default))?;
    let level = usize::try_from(level).map_err(|_| cx.arg_error(1, "level must be non-negative"))?;
    let function = cx.function_at(cx.running_thread(), level).ok_or_else(|| cx.arg_error(1, "invalid level"))?.function;
    if function.is_nil() {
        return Err(cx.error(format!("no function environment for tail call at level {level}")));
    }
    Ok(cx.pin(function))
}

fn getfenv(cx: &mut Call<'_>) -> Result<usize> {
    let function = function_or_level(cx, Some(1))?;
    cx.ret(if function.is_lua_function() { cx.environment(function) } else { Some(cx.globals()) })
}

fn setfenv(cx: &mut Call<'_>) -> Result<usize> {
    let environment = cx.check_table(2)?;
    let function = function_or_level(cx, None)?;
    if cx.arg(1).to_number() == Some(0.0) {
        cx.set_environment(cx.running_thread(), environment);
        return Ok(0);
    }
    if !(function.is_lua_function() && cx.set_environment(function, environment)) {
        return Err(cx.error("'setfenv' cannot change environment of given object"));
    }
    cx.ret(function)
}

fn getmetatable(cx: &mut Call<'_>) -> Result<usize> {
    let guard = cx.metatable_guard(cx.check_any(1)?);
    cx.ret(if guard.is_nil() { cx.metatable(cx.arg(1)).into() } else { guard })
}

fn setmetatable(cx: &mut Call<'_>) -> Result<usize> {
    let (table, metatable) = (cx.check_table(1)?, table_or_nil(cx, 2)?);
    if !cx.metatable_guard(table.into()).is_nil() {
        return Err(cx.error("cannot change a protected metatable"));
    }
    cx.set_metatable(table, metatable);
    cx.ret(table)
}

pub(super) fn table_or_nil<'a>(cx: &Call<'a>, number: usize) -> Result<Option<Table<'a>>> {
    match cx.arg(number).kind() {
        Kind::Table(table) => Ok(Some(table)),
        Kind::Nil if number <= cx.count() => Ok(None),
        _ => Err(cx.arg_error(number, "nil or table expected")),
    }
}

fn newproxy(cx: &mut Call<'_>) -> Result<usize> {
    let known = cx.upvalue(0).as_table().expect("the upvalue is a table");
    let metatable = match cx.arg(1).kind() {
        Kind::Nil | Kind::Boolean(false) => None,
        Kind::Boolean(true) => {
            let metatable = cx.new_table(0, 0)?;
            cx.set(known, metatable, true)?;
            Some(metatable)
        }
        _ => {
            let shared = cx.metatable(cx.arg(1)).filter(|&metatable| cx.get(known, metatable).is_truthy());
            Some(shared.ok_or_else(|| cx.arg_error(1, "boolean or proxy expected"))?)
        }
    };
    cx.ret(cx.new_userdata((), metatable))
}

fn rawset(cx: &mut Call<'_>) -> Result<usize> {
    cx.set(cx.check_table(1)?, cx.check_any(2)?, cx.check_any(3)?)?;
    cx.ret(cx.arg(1))
}

fn next(cx: &mut Call<'_>) -> Result<usize> {
    let Some((key, value)) = cx.next(cx.check_table(1)?, cx.arg(2))? else { return cx.ret(Value::NIL) };
    cx.push(key);
    cx.push(value);
    Ok(2)
}

fn next_item(cx: &mut Call<'_>) -> Result<usize> {
    let key = i64::from((cx.check_integer(2)? as i32).wrapping_add(1));
    let value = cx.get_item(cx.check_table(1)?, key);
    cx.push(key);
    cx.push(value);
    Ok(if value.is_nil() { 0 } else { 2 })
}

/// Returns the iterator that is the function's upvalue, the table, and `control`.
fn start_loop(cx: &Call<'_>, control: Value<'_>) -> Result<usize> {
    let table = cx.check_table(1)?;
    [cx.upvalue(0), table.into(), control].into_iter().for_each(|value| cx.push(value));
    Ok(3)
}

fn select(cx: &mut Call<'_>) -> Result<usize> {
    if cx.arg(1).as_string().is_some_and(|selector| selector.bytes().starts_with(b"#")) {
        return cx.ret(cx.count() - 1);
    }
    let (count, index) = (cx.count() as i64, i64::from(cx.check_integer(1)? as i32));
    match if index < 0 { count + index } else { index.min(count) } {
        ..1 => Err(cx.arg_error(1, "index out of range")),
        first => Ok((count - first) as usize),
    }
}

fn unpack(cx: &mut Call<'_>) -> Result<usize> {
    let (table, first) = (cx.check_table(1)?, i64::from(cx.opt_integer(2, 1)? as i32));
    let last = if cx.arg(3).is_nil() { table.len() as i64 } else { i64::from(cx.check_integer(3)? as i32) };
    let count = usize::try_from(last - first + 1).unwrap_or(0);
    if !cx.has_room(count) {
        return Err(cx.error("too many results to unpack"));
    }
    (first..=last).for_each(|key| cx.push(cx.get_item(table, key)));
    Ok(count)
}

fn print(cx: &mut Call<'_>) -> Result<usize> {
    cx.push(cx.globals());
    cx.push(cx.string(b"tostring")?);
    cx.index()?;
    for number in 1..=cx.count() {
        cx.push(cx.peek(0));
        cx.push(cx.arg(number));
        cx.call(1, Some(1))?;
        let text = cx.to_string(cx.pop())?.ok_or_else(|| cx.error("'tostring' must return a string to 'print'"))?;
        streams(cx).print(if number > 1 { b"\t" } else { b"" });
        streams(cx).print(c_string(text.bytes()));
    }
    streams(cx).print(b"\n");
    Ok(0)
}

fn tostring(cx: &mut Call<'_>) -> Result<usize> {
    let value = cx.check_any(1)?;
    let handler = cx.metafield(value, "__tostring");
    if !handler.is_nil() {
        cx.push(handler);
        cx.push(value);
        return cx.call(1, Some(1));
    }
    cx.ret(match value.kind() {
        Kind::Nil => Some(cx.string(b"nil")?),
        Kind::Boolean(boolean) => Some(cx.string(if boolean { b"true" } else { b"false" })?),
        Kind::Number(_) | Kind::String(_) => cx.to_string(value)?,
        _ => Some(cx.string(format!("{}: {:#x}", value.type_name(), value.address()).as_bytes())?),
    })
}

fn tonumber(cx: &mut Call<'_>) -> Result<usize> {
    let base = cx.opt_integer(2, 10)?;
    if base == 10 {
        return cx.ret(cx.check_any(1)?.to_number());
    }
    let text = c_string(cx.check_string(1)?.bytes());
    if !(2..=36).contains(&base) {
        return Err(cx.arg_error(2, "base out of range"));
    }
    cx.ret(parse_unsigned(text, base as u32).map(|integer| integer as f64))
}

/// Reads all of `text` as C's `strtoul` does: a minus sign wraps around, and too large a number saturates.
fn parse_unsigned(text: &[u8], base: u32) -> Option<u64> {
    let start = text.iter().position(|&byte| !is_space(byte))?;
    let text = &text[start..=text.iter().rposition(|&byte| !is_space(byte))?];
    let digits = match text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text) {
        [] => return None,
        [b'0', b'x' | b'X', digits @ ..] if base == 16 && !digits.is_empty() => digits,
        digits => digits,
    };
    let mut value = Some(0_u64);
    for &digit in digits {
        let digit = char::from(digit).to_digit(base)?;
        value = value.and_then(|value| value.checked_mul(base.into())?.checked_add(digit.into()));
    }
    Some(value.map_or(u64::MAX, |value| if text[0] == b'-' { value.wrapping_neg() } else { value }))
}

fn loaded(cx: &Call<'_>, function: Result<Value<'_>>) -> Result<usize> {
    function.map_or_else(|throw| failure(cx, Value::NIL, throw), |function| cx.ret(function))
}

fn loadstring(cx: &mut Call<'_>) -> Result<usize> {
    let chunk = cx.check_string(1)?;
    let name = cx.opt_string(2)?.unwrap_or(chunk);
    loaded(cx, cx.load(&Source::string(chunk.bytes()), c_string(name.bytes())))
}

fn loadfile(cx: &mut Call<'_>) -> Result<usize> {
    loaded(cx, load_file(cx, cx.opt_string(1)?.map(|path| c_string(path.bytes()))))
}

fn dofile(cx: &mut Call<'_>) -> Result<usize> {
    cx.push(load_file(cx, cx.opt_string(1)?.map(|path| c_string(path.bytes())))?);
    cx.call(0, None)
}

fn load(cx: &mut Call<'_>) -> Result<usize> {
    let name = cx.opt_string(2)?.map_or(&b"=(load)"[..], |name| c_string(name.bytes()));
    let reader = cx.check_function(1)?;
    let chunk = read_chunk(cx, reader);
    loaded(cx, chunk.and_then(|chunk| cx.load(&Source::string(&chunk), name)))
}

/// Joins the pieces that `reader` returns.
fn read_chunk<'a>(cx: &mut Call<'a>, reader: Value<'a>) -> Result<Vec<u8>> {
    /// Lua 5.1 stops reading at a syntax error. Short texts are tried as they double, to stop about as early.
    const TRY_UP_TO: usize = 256;
    let (mut chunk, mut tried) = (Vec::new(), 0);
    loop {
        cx.push(reader);
        cx.protected_call(0, Some(1), None)?;
        let piece = cx.pop();
        let piece = match cx.to_string(piece)? {
            Some(piece) if !piece.bytes().is_empty() => piece.bytes(),
            None if !piece.is_nil() => return Err(cx.error("reader function must return a string")),
            _ => return Ok(chunk),
        };
        cx.check_memory(chunk.len() + piece.len())?;
        cx.spend(1)?;
        chunk.extend(piece);
        if (tried * 2..=TRY_UP_TO).contains(&chunk.len()) && !Source::string(&chunk).is_dump() {
            tried = chunk.len();
            if compile(&chunk, b"").is_err_and(|error| !error.at_end) {
                return Ok(chunk);
            }
        }
    }
}
