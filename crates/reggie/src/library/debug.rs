//! The debug library.

use std::io::{BufRead, Write};

use super::base::table_or_nil;
use crate::native::{Call, FunctionInfo, HookSettings, Result, Str, Table, Thread, Value};
use crate::source::Source;
use crate::text::{c_string, chunk_id};

pub(crate) fn open(cx: &mut Call<'_>) -> Result<()> {
    cx.library(
        "debug",
        &[
            ("debug", prompt),
            ("getfenv", |cx| cx.ret(cx.environment(cx.check_any(1)?))),
            ("gethook", gethook),
            ("getinfo", getinfo),
            ("getlocal", getlocal),
            ("getmetatable", |cx| cx.ret(cx.metatable(cx.check_any(1)?))),
            ("getregistry", |cx| cx.ret(cx.registry())),
            ("getupvalue", getupvalue),
            ("setfenv", setfenv),
            ("sethook", sethook),
            ("setlocal", setlocal),
            ("setmetatable", setmetatable),
            ("setupvalue", setupvalue),
            ("traceback", traceback),
        ],
    )
    .map(drop)
}

/// The thread that the call is about, and the number of the first argument after it.
fn subject<'a>(cx: &Call<'a>) -> (Thread<'a>, usize) {
    cx.arg(1).as_thread().map_or((cx.running_thread(), 1), |thread| (thread, 2))
}

/// A level, as C's `int`. Lua 5.1 takes a negative one for a lost tail call.
fn function_at<'c>(cx: &'c Call<'_>, thread: Thread<'_>, level: i64) -> Option<FunctionInfo<'c>> {
    match usize::try_from(level as i32) {
        Ok(level) => cx.function_at(thread, level),
        Err(_) => Some(FunctionInfo { function: Value::NIL, current_line: None }),
    }
}

fn getinfo(cx: &mut Call<'_>) -> Result<usize> {
    let (thread, first) = subject(cx);
    let options = cx.opt_string(first + 1)?.map_or(&b"flnSu"[..], |options| c_string(options.bytes()));
    let info = match cx.arg(first) {
        function if function.is_function() => FunctionInfo { function, current_line: None },
        level if level.to_number().is_some() => match function_at(cx, thread, cx.check_integer(first)?) {
            Some(info) => info,
            None => return cx.ret(Value::NIL),
        },
        _ => return Err(cx.arg_error(first, "function or level expected")),
    };
    let table = cx.new_table(0, 2)?;
    let is_lost = info.function.is_nil();
    for option in options {
        match option {
            b'S' => describe_source(cx, table, info.function)?,
            b'l' => cx.set_field(table, "currentline", info.current_line.map_or(-1, i64::from))?,
            b'u' => cx.set_field(table, "nups", info.function.upvalue_count())?,
            b'f' => cx.set_field(table, "func", info.function)?,
            b'n' => {
                let level = cx.arg(first).to_number().and_then(|level| usize::try_from(level as i64 as i32).ok());
                let (kind, name) = level.and_then(|level| cx.name_at(thread, level)).unzip();
                let name = name.or(is_lost.then(Vec::new));
                cx.set_field(table, "name", name.map(|name| cx.string(&name)).transpose()?)?;
                cx.set_field(table, "namewhat", cx.string(kind.unwrap_or("").as_bytes())?)?;
            }
            b'L' => {
                if let Some(lines) = info.function.active_lines() {
                    let set = cx.new_table(0, 0)?;
                    lines.into_iter().try_for_each(|line| cx.set_item(set, line.into(), true))?;
                    cx.set_field(table, "activelines", set)?;
                }
            }
            _ if is_lost => {}
            _ => return Err(cx.arg_error(first + 1, "invalid option")),
        }
    }
    cx.ret(table)
}

fn describe_source(cx: &Call<'_>, table: Table<'_>, function: Value<'_>) -> Result<()> {
    let (source, lines, what) = match function.definition() {
        Some(it) => {
            (it.source, [it.first_line, it.last_line].map(i64::from), if it.first_line == 0 { "main" } else { "Lua" })
        }
        None if function.is_nil() => (cx.string(b"=(tail call)")?, [-1; 2], "tail"),
        None => (cx.string(b"=[C]")?, [-1; 2], "C"),
    };
    cx.set_field(table, "source", source)?;
    cx.set_field(table, "short_src", cx.string(&chunk_id(source.bytes()))?)?;
    cx.set_field(table, "linedefined", lines[0])?;
    cx.set_field(table, "lastlinedefined", lines[1])?;
    cx.set_field(table, "what", cx.string(what.as_bytes())?)
}

/// The thread, the level and the number of the local that the arguments name, and the number of the next argument.
fn local_arguments<'a>(cx: &Call<'a>) -> Result<(Thread<'a>, usize, usize, usize)> {
    let (thread, first) = subject(cx);
    let level = cx.check_integer(first)?;
    function_at(cx, thread, level).ok_or_else(|| cx.arg_error(first, "level out of range"))?;
    let number = usize::try_from(cx.check_integer(first + 1)? as i32).unwrap_or(0);
    Ok((thread, usize::try_from(level as i32).unwrap_or(usize::MAX), number, first + 2))
}

fn local_name<'c>(cx: &'c Call<'_>, name: Option<Str<'c>>) -> Result<Str<'c>> {
    name.map_or_else(|| cx.string(b"(*temporary)"), Ok)
}

fn getlocal(cx: &mut Call<'_>) -> Result<usize> {
    let (thread, level, number, _) = local_arguments(cx)?;
    let Some((name, value)) = cx.local(thread, level, number) else { return cx.ret(Value::NIL) };
    cx.push(local_name(cx, name)?);
    cx.push(value);
    Ok(2)
}

fn setlocal(cx: &mut Call<'_>) -> Result<usize> {
    let (thread, level, number, next) = local_arguments(cx)?;
    cx.set_local(thread, level, number, cx.check_any(next)?);
    cx.ret(cx.local(thread, level, number).map(|(name, _)| local_name(cx, name)).transpose()?)
}

fn upvalue_arguments<'a>(cx: &Call<'a>) -> Result<(Value<'a>, usize)> {
    let index = usize::try_from(cx.check_integer(2)?.wrapping_sub(1)).unwrap_or(usize::MAX);
    Ok((cx.check_function(1)?, index))
}

fn getupvalue(cx: &mut Call<'_>) -> Result<usize> {
    let (function, index) = upvalue_arguments(cx)?;
    let Some((name, value)) = cx.upvalue_of(function, index) else { return Ok(0) };
    cx.push(name);
    cx.push(value);
    Ok(2)
}

fn setupvalue(cx: &mut Call<'_>) -> Result<usize> {
    let (value, (function, index)) = (cx.check_any(3)?, upvalue_arguments(cx)?);
    cx.set_upvalue_of(function, index, value);
    cx.upvalue_of(function, index).map_or(Ok(0), |(name, _)| cx.ret(name))
}

fn setfenv(cx: &mut Call<'_>) -> Result<usize> {
    if !cx.set_environment(cx.arg(1), cx.check_table(2)?) {
        return Err(cx.error("'setfenv' cannot change environment of given object"));
    }
    cx.ret(cx.arg(1))
}

fn setmetatable(cx: &mut Call<'_>) -> Result<usize> {
    cx.set_metatable(cx.arg(1), table_or_nil(cx, 2)?);
    cx.ret(true)
}

fn sethook(cx: &mut Call<'_>) -> Result<usize> {
    let (thread, first) = subject(cx);
    let function = cx.arg(first);
    let (mut mask, mut count) = (&b""[..], 0);
    if !function.is_nil() {
        mask = cx.check_string(first + 1)?.bytes();
        cx.check_function(first)?;
        count = u32::try_from(cx.opt_integer(first + 2, 0)? as i32).unwrap_or(0);
    }
    let [calls, returns, lines] = b"crl".map(|letter| mask.contains(&letter));
    cx.set_hook(thread, &HookSettings { function, calls, returns, lines, count });
    Ok(0)
}

fn gethook(cx: &mut Call<'_>) -> Result<usize> {
    let hook = cx.hook(subject(cx).0);
    let letters = [(hook.calls, b'c'), (hook.returns, b'r'), (hook.lines, b'l')];
    let mask: Vec<_> = letters.into_iter().filter_map(|(is_set, letter)| is_set.then_some(letter)).collect();
    cx.push(hook.function);
    cx.push(cx.string(&mask)?);
    cx.push(i64::from(hook.count));
    Ok(3)
}

fn traceback(cx: &mut Call<'_>) -> Result<usize> {
    let (thread, first) = subject(cx);
    let level = match cx.arg(first + 1).to_number() {
        Some(level) => level as usize,
        None => usize::from(thread == cx.running_thread()),
    };
    let mut text = match cx.to_string(cx.arg(first))? {
        Some(message) => [message.bytes(), b"\n"].concat(),
        None if cx.count() < first => Vec::new(),
        None => return cx.ret(cx.arg(first)),
    };
    text.extend(cx.traceback_of(thread, level));
    cx.ret(cx.string(&text)?)
}

/// Runs lines from standard input until one is `cont`.
fn prompt(cx: &mut Call<'_>) -> Result<usize> {
    loop {
        // There is nowhere to report a failure to write to standard error.
        let _ = std::io::stderr().write_all(b"lua_debug> ");
        let mut line = Vec::new();
        if !std::io::stdin().lock().read_until(b'\n', &mut line).is_ok_and(|read| read > 0) || line == b"cont\n" {
            return Ok(0);
        }
        let loaded = cx.load(&Source::string(&line), b"=(debug command)").map(|function| cx.push(function));
        if let Err(throw) = loaded.and_then(|()| cx.protected_call(0, Some(0), None)) {
            let message = cx.to_string(cx.catch(throw))?.map_or(&b"(error object is not a string)"[..], Str::bytes);
            let _ = std::io::stderr().write_all(&[message, b"\n"].concat());
        }
    }
}
