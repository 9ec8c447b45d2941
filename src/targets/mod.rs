//! What several commands share about each kind of code: its options, and the way from an input to a model.

pub(crate) mod jvm;
pub(crate) mod lasm;
pub(crate) mod luau;
pub(crate) mod programs;
pub(crate) mod verification;
