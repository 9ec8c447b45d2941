//! Graphs and differences, of programs that are assembled here.

mod diff_jvm;
mod diff_luau;
mod graph;
mod support;
