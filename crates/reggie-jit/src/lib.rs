//! A compiler to machine code for Reggie, on Cranelift.
//!
//! Functions and loops that run often are compiled for the types, globals and metatables that they were seen to use.
//! Whenever a guess turns out wrong the interpreter takes over, so programs behave just as they do without it.
//!
//! Call [`install`] on a VM of `lasm-reggie`, and use the VM as before.
//!
//! ```
//! let mut lua = lasm_reggie::Lua::new();
//! lasm_reggie_jit::install(&mut lua, lasm_reggie_jit::Options::default());
//! let sum: f64 = lua.eval("local sum = 0 for i = 1, 1e6 do sum = sum + i end return sum")?;
//! assert_eq!(sum, 500_000_500_000.0);
//! # Ok::<(), lasm_reggie::Error>(())
//! ```
#![allow(unsafe_code)]

mod backend;
mod feedback;
mod helpers;
mod ir;
mod limits;
mod observe;
mod options;
mod policy;
mod report;
mod translate;
mod unit;
mod watch;

pub use options::{Listener, Options};
pub use report::{Action, Event};

/// Switches the compiler on for `lua`, unless it is on already. On a processor that Cranelift does not support, the
/// interpreter goes on running everything.
pub fn install(lua: &mut lasm_reggie::Lua, options: Options) {
    lasm_reggie::internals::set_accelerator(lua, std::rc::Rc::new(policy::Jit::new(options)));
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/reggie/jit.md")]
struct JitPage;
