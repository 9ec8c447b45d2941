//! What the libraries need from the operating system, in C's terms: names as bytes, `errno`, and the shell.

use std::ffi::OsString;
use std::io;
use std::process::{Command, ExitStatus};

use crate::native::{Call, Result, Value};
use crate::text::c_string;

/// The `errno` values that Reggie reports on its own. Linux, macOS and the BSDs agree on them.
pub(super) const BAD_DESCRIPTOR: i32 = 9;
pub(super) const INVALID_ARGUMENT: i32 = 22;
pub(super) const ILLEGAL_SEEK: i32 = 29;

/// A Lua string as a file name, a command or the name of a variable.
pub(super) fn os_string(bytes: &[u8]) -> OsString {
    let bytes = c_string(bytes).to_vec();
    cfg_select! {
        unix => std::os::unix::ffi::OsStringExt::from_vec(bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned().into(),
    }
}

/// The text of `strerror`, after the name of the file concerned.
pub(super) fn describe(error: &io::Error, name: Option<&[u8]>) -> Vec<u8> {
    let text = error.to_string();
    let reason = text.split(" (os error ").next().unwrap_or_default().as_bytes();
    name.map_or_else(|| reason.to_vec(), |name| [c_string(name), b": ", reason].concat())
}

/// Returns nil, the message and the error's number.
pub(super) fn return_failure(cx: &Call<'_>, error: &io::Error, name: Option<&[u8]>) -> Result<usize> {
    cx.push(Value::NIL);
    cx.push(cx.string(&describe(error, name))?);
    cx.push(error.raw_os_error().unwrap_or(0));
    Ok(3)
}

/// Returns true, or what [`return_failure`] does.
pub(super) fn return_outcome(cx: &Call<'_>, outcome: io::Result<()>, name: Option<&[u8]>) -> Result<usize> {
    match outcome {
        Ok(()) => cx.ret(true),
        Err(error) => return_failure(cx, &error, name),
    }
}

pub(super) fn shell(script: &[u8]) -> Command {
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut command = Command::new(program);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, "sh");
    command.arg(flag).arg(os_string(script));
    command
}

/// What C's `system` returns.
pub(super) fn wait_status(status: ExitStatus) -> i32 {
    cfg_select! {
        unix => std::os::unix::process::ExitStatusExt::into_raw(status),
        _ => status.code().unwrap_or(-1),
    }
}

/// The processor time that the process has used. Where that is unknown, the time of day serves for measuring spans.
pub(super) fn processor_seconds() -> f64 {
    cfg_select! {
        unix => {
            let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
            (time.tv_sec as f64 * 1e6 + (time.tv_nsec / 1000) as f64) / 1e6
        }
        _ => std::time::UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_secs_f64()),
    }
}
