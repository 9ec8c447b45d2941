//! Dropping what a chunk does not need in order to run.

use std::collections::HashMap;

use crate::model::Chunk;
use crate::string::StringRef;

/// What [`strip`] leaves in. By default, nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StripOptions {
    /// Keep the line of each instruction and function, for error messages.
    pub keep_lines: bool,
    /// Keep the names of functions, for tracebacks.
    pub keep_names: bool,
    /// Keep type information, for the native code generator.
    pub keep_types: bool,
}

/// Drops lines, names, debug and type information, bytes that the VM skips, and the strings that nothing uses then.
/// The strings that are left are numbered in the order of their first use, as Luau's compiler numbers them.
pub fn strip(chunk: &mut Chunk, options: StripOptions) {
    chunk.tail.clear();
    chunk.spellings.clear();
    if !options.keep_types {
        chunk.userdata.clear();
    }
    for proto in &mut chunk.protos {
        proto.debug = None;
        proto.tail.clear();
        proto.spellings.clear();
        if !options.keep_lines {
            (proto.lines, proto.line_defined) = (None, 0);
        }
        if !options.keep_names {
            proto.name = StringRef::NONE;
        }
        if !options.keep_types {
            proto.types = None;
        }
    }
    drop_unused_strings(chunk);
}

fn drop_unused_strings(chunk: &mut Chunk) {
    let old = std::mem::take(&mut chunk.strings);
    let mut renumbered = vec![None; old.len()];
    let mut by_text = HashMap::new();
    let mut keep = |reference: &mut StringRef| {
        // A reference that is out of range stays so, since the table only shrinks.
        let Some(slot) = reference.slot().filter(|&slot| slot < old.len()) else { return };
        *reference = *renumbered[slot].get_or_insert_with(|| {
            *by_text.entry(&old[slot]).or_insert_with(|| {
                chunk.strings.push(old[slot].clone());
                StringRef::to_slot(chunk.strings.len() - 1)
            })
        });
    };
    chunk.protos.iter_mut().for_each(|proto| proto.for_each_string(&mut keep));
    chunk.userdata.iter_mut().for_each(|userdata| keep(&mut userdata.name));
}
