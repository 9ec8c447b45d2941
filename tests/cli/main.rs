//! Tests of the programs as users call them. They are one binary, so that it is linked once.

mod archives;
mod asm;
mod check;
mod chunks;
mod editor;
mod files;
mod jvm;
#[cfg(unix)]
mod manual;
mod programs;
mod reference;
mod reggie;
mod run;
mod saving;
mod support;
mod tools;
mod trace;
