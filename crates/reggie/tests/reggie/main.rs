//! Tests of the public interface. They are one binary, so that it is linked once.

mod assembly;
mod damage;
mod dumps;
mod embedding;
mod files;
mod growth;
mod support;
