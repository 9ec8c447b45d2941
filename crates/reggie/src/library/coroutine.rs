//! The coroutine library.

use super::base::report;
use crate::native::{Call, Result, Thread};

pub(crate) fn open(cx: &mut Call<'_>) -> Result<()> {
    cx.library(
        "coroutine",
        &[
            ("create", |cx| cx.ret(new_coroutine(cx)?)),
            ("resume", resume),
            ("running", |cx| cx.ret(Some(cx.running_thread()).filter(|_| !cx.is_main_thread()))),
            ("status", |cx| cx.ret(cx.string(cx.status(check_coroutine(cx)?).as_bytes())?)),
            ("wrap", |cx| cx.ret(cx.new_function(resume_wrapped, &[new_coroutine(cx)?.into()]))),
            ("yield", |cx| Err(cx.suspend())),
        ],
    )
    .map(drop)
}

fn new_coroutine<'c>(cx: &'c Call<'_>) -> Result<Thread<'c>> {
    if cx.arg(1).is_lua_function() {
        Ok(cx.new_thread(cx.arg(1)))
    } else {
        Err(cx.arg_error(1, "Lua function expected"))
    }
}

fn check_coroutine<'a>(cx: &Call<'a>) -> Result<Thread<'a>> {
    cx.arg(1).as_thread().ok_or_else(|| cx.arg_error(1, "coroutine expected"))
}

/// Resumes with the last `count` arguments.
#[inline]
fn transfer<'a>(cx: &mut Call<'a>, thread: Thread<'a>, count: usize) -> Result<usize> {
    if thread.is_suspended() {
        return cx.resume(thread, count);
    }
    Err(cx.throw(cx.string(format!("cannot resume {} coroutine", cx.status(thread)).as_bytes())?))
}

fn resume(cx: &mut Call<'_>) -> Result<usize> {
    let outcome = transfer(cx, check_coroutine(cx)?, cx.count() - 1);
    cx.insert(0, true);
    report(cx, outcome)
}

fn resume_wrapped(cx: &mut Call<'_>) -> Result<usize> {
    let thread = cx.pin(cx.upvalue(0)).as_thread().expect("the upvalue is a coroutine");
    transfer(cx, thread, cx.count()).or_else(|throw| {
        let error = cx.catch(throw);
        Err(cx.to_string(error)?.map_or_else(|| cx.throw(error), |message| cx.error(message.bytes())))
    })
}
