//! The `os` library.

mod calendar;

use std::{env, fs, io, process};

use super::io::streams;
use super::system::{os_string, processor_seconds, return_outcome, shell, wait_status};
use crate::native::{Call, Result, Value};

pub(super) fn open(cx: &Call<'_>) -> Result<()> {
    cx.library(
        "os",
        &[
            ("clock", |cx| cx.ret(processor_seconds())),
            ("date", calendar::date),
            ("difftime", |cx| cx.ret(cx.check_number(1)?.trunc() - cx.opt_number(2, 0.0)?.trunc())),
            ("execute", execute),
            ("exit", exit),
            ("getenv", getenv),
            ("remove", remove),
            ("rename", rename),
            ("setlocale", setlocale),
            ("time", calendar::time),
            ("tmpname", tmpname),
        ],
    )
    .map(drop)
}

fn execute(cx: &mut Call<'_>) -> Result<usize> {
    cx.ret(match cx.opt_string(1)? {
        Some(command) => shell(command.bytes()).status().map_or(-1, wait_status),
        None => shell(b"exit 0").status().is_ok_and(|status| status.success()).into(),
    })
}

fn exit(cx: &mut Call<'_>) -> Result<usize> {
    let status = cx.opt_integer(1, 0)? as i32;
    streams(cx).flush_all();
    process::exit(status)
}

fn getenv(cx: &mut Call<'_>) -> Result<usize> {
    match env::var_os(os_string(cx.check_string(1)?.bytes())) {
        Some(value) => cx.ret(cx.string(value.as_encoded_bytes())?),
        None => cx.ret(Value::NIL),
    }
}

fn remove(cx: &mut Call<'_>) -> Result<usize> {
    let name = cx.check_string(1)?.bytes();
    let path = os_string(name);
    let is_folder = fs::symlink_metadata(&path).is_ok_and(|metadata| metadata.is_dir());
    return_outcome(cx, if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) }, Some(name))
}

fn rename(cx: &mut Call<'_>) -> Result<usize> {
    let (from, to) = (cx.check_string(1)?.bytes(), cx.check_string(2)?.bytes());
    return_outcome(cx, fs::rename(os_string(from), os_string(to)), Some(from))
}

/// Reggie has the C locale only.
fn setlocale(cx: &mut Call<'_>) -> Result<usize> {
    let locale = cx.opt_string(1)?.map(|locale| locale.bytes());
    cx.check_option(2, Some("all"), &["all", "collate", "ctype", "monetary", "numeric", "time"])?;
    match locale {
        None | Some(b"" | b"C" | b"POSIX") => cx.ret(cx.string(b"C")?),
        Some(_) => cx.ret(Value::NIL),
    }
}

fn tmpname(cx: &mut Call<'_>) -> Result<usize> {
    let created = tempfile::Builder::new().prefix("lua_").tempfile();
    let kept = created.and_then(|file| file.into_temp_path().keep().map_err(io::Error::from));
    let path = kept.map_err(|_| cx.error("unable to generate a unique filename"))?;
    cx.ret(cx.string(path.as_os_str().as_encoded_bytes())?)
}
