//! Moving a chunk to another bytecode version, with its behaviour kept.

mod emit;
mod loops;
mod pool;
mod rewrite;

use std::fmt;

use self::pool::{Pool, Strings};
use crate::limits::MAX_ADDED_INSTRUCTIONS;
use crate::model::{Chunk, Proto};
use crate::types::{Type, Types};
use crate::version::Version;

/// Why a chunk cannot be converted: a function uses something whose meaning the target version cannot keep.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConvertError {
    function: String,
    target: Version,
    reason: String,
}

/// Converts `chunk` to the version `target`, up or down. Lines, scopes and types follow their instructions.
///
/// What the target lacks is rewritten in terms of what it has. The result has the target's
/// [usual types version](Version::usual_types_version), unless the chunk has that version already and is left as it is.
///
/// ```
/// use lasm_luau::{Chunk, Constant, Proto, Version};
///
/// let mut chunk = Chunk::new(Version::V8);
/// chunk.protos.push(Proto::default());
/// assert_eq!(lasm_luau::convert(chunk.clone(), Version::V3).unwrap().version, Version::V3);
///
/// chunk.protos[0].constants.push(Constant::Integer(1));
/// let error = lasm_luau::convert(chunk, Version::V3).unwrap_err();
/// assert!(error.to_string().ends_with("an integer constant needs version 8"));
/// ```
pub fn convert(mut chunk: Chunk, target: Version) -> Result<Chunk, ConvertError> {
    let source = chunk.version;
    if source == target {
        return Ok(chunk);
    }
    let mut conversion = Conversion { source, target, budget: MAX_ADDED_INSTRUCTIONS };
    let mut strings = Strings::new(std::mem::take(&mut chunk.strings));
    let mut protos = chunk.protos.iter_mut().enumerate();
    let failure = protos.find_map(|(index, proto)| Some((index, conversion.proto(proto, &mut strings).err()?)));
    chunk.strings = strings.finish();
    if let Some((index, reason)) = failure {
        return Err(ConvertError { function: chunk.describe_function(index), target, reason });
    }
    chunk.version = target;
    chunk.types_version = target.usual_types_version();
    chunk.spellings.clear();
    if chunk.types_version < 3 {
        chunk.userdata.clear();
    }
    Ok(chunk)
}

struct Conversion {
    source: Version,
    target: Version,
    /// How many more instructions may be added.
    budget: usize,
}

impl Conversion {
    fn proto(&mut self, proto: &mut Proto, strings: &mut Strings) -> Result<(), String> {
        let Self { source, target, .. } = *self;
        let mut pool = Pool::convert(std::mem::take(&mut proto.constants), strings, target)?;
        let is_rewritten = rewrite::code(proto, &mut pool, source, target, &mut self.budget)?;
        proto.constants = pool.finish();

        // Early VMs for version 2 need as much room for a loop as those for version 1.
        if is_rewritten {
            let needed = proto.stack_needed(if target <= Version::V2 { Version::V1 } else { target });
            let needed =
                u8::try_from(needed).map_err(|_| format!("it would need {needed} registers, and 255 is the most"))?;
            proto.stack_size = proto.stack_size.max(needed);
        }

        proto.types = proto.types.take().and_then(|types| convert_types(types, target));
        proto.spellings.clear();
        // Inlining goes by feedback, and from version 12 by a cost that only the compiler can work out.
        if !target.has_feedback() || target.has_sizes() && !source.has_sizes() {
            proto.flags &= !Proto::INLINABLE;
        }
        if !target.has_line_defined() {
            proto.line_defined = 0;
        }
        if !target.has_types() {
            proto.flags = 0;
        }
        if !target.has_feedback() {
            proto.feedback.clear();
        }
        if !target.has_sizes() {
            proto.cost = 0;
            proto.tail.clear();
        }
        Ok(())
    }
}

fn convert_types(types: Types, target: Version) -> Option<Types> {
    let Types::Known(mut info) = types else { return None };
    info.for_each_type(|ty| {
        let since = match ty.builtin_name() {
            Some("buffer") => Version::V5,
            Some("integer") => Version::V8,
            Some("class" | "object") => Version::V10,
            _ => Version::V1,
        };
        if target < since {
            *ty = Type::ANY;
        }
    });
    info.for_version(target.usual_types_version())
}

impl fmt::Display for ConvertError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cannot be converted to version {}: {}", self.function, self.target, self.reason)
    }
}

impl std::error::Error for ConvertError {}
