//! The server as a client meets it: through the bytes of the protocol. They are one binary, so that it is linked once.

mod diagnostics;
mod lifecycle;
mod requests;
mod support;
