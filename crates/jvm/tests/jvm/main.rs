//! The library's tests, in one program so that it links once.

mod bad_input;
mod code;
mod docs;
mod errors;
mod frames;
mod grammar;
mod huge;
mod literals;
mod outline;
mod pool;
mod printing;
mod saved;
mod support;
mod verify;
mod widening;
