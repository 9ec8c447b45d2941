//! Tests of the public interface. They are one binary, so that it is linked once.

mod behaviour;
mod support;
mod untrusted;
