//! Reggie, a typed-register virtual machine for Lua 5.1.
#![allow(dead_code, unused_imports)]

mod compile;
pub mod instructions;
mod library;
pub mod limits;
mod load;
pub mod model;
mod native;
mod number;
#[doc(hidden)]
pub mod runtime;
mod verify;

/// Runs a file with the base libraries.
#[doc(hidden)]
pub fn run_file(path: &str, collect_always: bool) -> bool {
    native::Vm::new().enter(|cx| {
        cx.set_collect_always(collect_always);
        let opened =
            [library::base::open, library::coroutine::open, library::debug::open].iter().try_for_each(|open| open(cx));
        let loaded =
            opened.and_then(|()| library::base::load_file(cx, Some(path.as_bytes())).map(|function| cx.push(function)));
        let result = loaded.and_then(|()| cx.protected_call(0, Some(0), None));
        result
            .map_err(|throw| {
                eprintln!("{:?}", cx.catch(throw).as_string().map(|it| String::from_utf8_lossy(it.bytes())))
            })
            .is_ok()
    })
}
