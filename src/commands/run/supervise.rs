//! Runs the VM on a thread of its own, while this one keeps the time and sends its output on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, panic, process, thread};

use lasm_base::{Diagnostic, Diagnostics};

use super::console::Console;
use crate::files::reason;
use crate::report::FAILURE;

/// The longest that printed text is held back, and the precision of the time limit.
const TICK: Duration = Duration::from_millis(20);

/// How long a program that is told to stop gets to do so.
const GRACE: Duration = Duration::from_millis(250);

/// Room for Luau's 200 nested native calls, and for compiling a module at the end of them.
const STACK_BYTES: usize = 32 << 20;

/// Returns the result of `program`. At the `limit`, its flag is set. A program that goes on regardless cannot be
/// ended alone, so `abandon` has the last word and the process exits.
pub(super) fn run<T: Send>(
    program: impl FnOnce() -> T + Send,
    limit: Option<(Duration, &AtomicBool)>,
    console: &Console,
    abandon: impl FnOnce(),
) -> io::Result<T> {
    let started = Instant::now();
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let vm = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
            let _until_the_end = running;
            program()
        })?;
        let mut told_to_stop = None;
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if let Some((_, stop)) = limit.filter(|&(time, _)| started.elapsed() >= time) {
                stop.store(true, Ordering::Relaxed);
                if told_to_stop.get_or_insert_with(Instant::now).elapsed() >= GRACE {
                    abandon();
                    process::exit(FAILURE.into());
                }
            }
            console.try_flush();
        }
        Ok(vm.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })
}

/// What to report once the VM's thread has ended, or has failed to start.
pub(super) fn conclude(ended: io::Result<Result<(), Diagnostics>>, console: &Console) -> Result<(), Diagnostics> {
    match (ended, console.finish()) {
        (_, Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        (_, Err(error)) => Err(Diagnostic::error(format!("cannot write standard output: {}", reason(&error))).into()),
        (Err(error), _) => Err(Diagnostic::error(format!("cannot start the VM: {}", reason(&error))).into()),
        (Ok(result), _) => result,
    }
}
