//! Tests of the library. They are one binary, so that it is linked once.

mod api;
mod convert;
mod inspect;
mod support;
mod verify;
