//! The `lasm` program.

fn main() {}
