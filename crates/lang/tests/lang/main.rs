//! Tests of the assembler and the disassembler through the library. They are one binary, so that it is linked once.

mod analysis;
mod arbitrary;
mod diagnostics;
mod disassembly;
mod exactness;
mod expressions;
mod format;
mod limits;
mod programs;
mod support;
mod verify;
mod worked_out;
