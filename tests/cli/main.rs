//! Tests of the programs as users call them. They are one binary, so that it is linked once.

mod run;
mod support;
