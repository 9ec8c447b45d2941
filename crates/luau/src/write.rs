//! Model to bytes.

use std::fmt;

use crate::constant::Constant;
use crate::lines::Lines;
use crate::model::{Chunk, DebugInfo, FeedbackSlot, Proto, Spelling};
use crate::read::read_types;
use crate::types::{Type, TypeInfo, Types};
use crate::wire::Scalar;

/// Why a model cannot be written: it holds something that its version has no place for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WriteError(String);

impl WriteError {
    pub(crate) fn new(reason: String) -> Self {
        Self(reason)
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WriteError {}

/// Writes a chunk. Nothing is dropped to make it fit: what would not read back is an error.
///
/// ```
/// use lasm_luau::{Chunk, Version};
///
/// assert_eq!(lasm_luau::write(&Chunk::new(Version::V3)).unwrap(), [3, 0, 0, 0]);
/// ```
pub fn write(chunk: &Chunk) -> Result<Vec<u8>, WriteError> {
    write_as(chunk, ClassLayout::Original)
}

/// Whether a class has two counts of private members after its name, as it has from Luau 0.745 on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ClassLayout {
    Original,
    WithPrivateCounts,
}

pub(crate) fn write_as(chunk: &Chunk, classes: ClassLayout) -> Result<Vec<u8>, WriteError> {
    if let Some(misfit) = chunk_misfit(chunk) {
        return Err(WriteError(format!("a version {} chunk cannot hold {misfit}", chunk.version)));
    }
    let mut writer = Writer { classes, ..Writer::new(&chunk.spellings) };
    writer.out.push(chunk.version.number());
    writer.out.extend(chunk.version.has_types().then_some(chunk.types_version));
    writer.list(&chunk.strings, |writer, string| {
        writer.count(string.len());
        writer.out.extend(string);
    });
    if chunk.types_version == 3 {
        for userdata in &chunk.userdata {
            writer.out.push(userdata.index + 1);
            writer.var(userdata.name.0);
        }
        writer.out.push(0);
    }
    writer.count(chunk.protos.len());
    let outer = (writer.fields, writer.spellings);
    for (index, proto) in chunk.protos.iter().enumerate() {
        if let Some(misfit) = proto_misfit(proto, chunk) {
            let function = chunk.describe_function(index);
            return Err(WriteError(format!("{function}: a version {} chunk cannot hold {misfit}", chunk.version)));
        }
        (writer.fields, writer.spellings) = (0, &proto.spellings);
        if chunk.version.has_sizes() {
            writer.sized(|writer| writer.proto(proto, chunk));
        } else {
            writer.proto(proto, chunk);
        }
    }
    (writer.fields, writer.spellings) = outer;
    writer.var(chunk.main);
    writer.out.extend(&chunk.tail);
    Ok(writer.out)
}

/// The bytes of one constant, from its tag on.
pub fn write_constant(constant: &Constant) -> Vec<u8> {
    let mut writer = Writer::new(&[]);
    writer.constant(constant);
    writer.out
}

/// The bytes of a function's type block, without the length before it.
pub fn write_types(types: &Types, types_version: u8) -> Vec<u8> {
    let mut writer = Writer::new(&[]);
    writer.types(types, types_version);
    writer.out
}

fn chunk_misfit(chunk: &Chunk) -> Option<&'static str> {
    let types_versions = if chunk.version.has_types() { 1..=3 } else { 0..=0 };
    first_true([
        (!types_versions.contains(&chunk.types_version), "this types version"),
        (chunk.types_version != 3 && !chunk.userdata.is_empty(), "userdata names below types version 3"),
        (chunk.userdata.iter().any(|userdata| userdata.index == u8::MAX), "a userdata type with index 255"),
    ])
}

fn proto_misfit(proto: &Proto, chunk: &Chunk) -> Option<&'static str> {
    let version = chunk.version;
    let types_fit = match &proto.types {
        None => true,
        Some(_) if !version.has_types() => false,
        Some(Types::Malformed(bytes)) => read_types(bytes, chunk.types_version) == proto.types,
        Some(Types::Known(info)) => {
            let only_signature = info.signature.is_some() && info.upvalues.is_empty() && info.ranges.is_empty();
            let parameters = info.signature.as_ref().map_or(0, Vec::len);
            (chunk.types_version > 1 || only_signature) && parameters <= u8::MAX.into()
        }
    };
    let has_cost = version.has_sizes() && proto.flags & Proto::INLINABLE != 0;
    first_true([
        (!types_fit, "this type information"),
        (!version.has_types() && proto.flags != 0, "flags"),
        (!version.has_line_defined() && proto.line_defined != 0, "a line of definition"),
        (!version.has_feedback() && !proto.feedback.is_empty(), "feedback slots"),
        (!version.has_sizes() && !proto.tail.is_empty(), "bytes after a function"),
        (!has_cost && proto.cost != 0, "a cost, which needs version 12 and the inlinable flag"),
        (
            proto.lines.as_ref().is_some_and(|lines| lines.offsets.len() != proto.code.len()),
            "line information of another length than the code",
        ),
    ])
}

fn first_true<const N: usize>(cases: [(bool, &'static str); N]) -> Option<&'static str> {
    cases.into_iter().find(|&(holds, _)| holds).map(|(_, what)| what)
}

struct Writer<'a> {
    out: Vec<u8>,
    /// Counts fields just as the reader does.
    fields: u32,
    spellings: &'a [Spelling],
    classes: ClassLayout,
}

impl<'a> Writer<'a> {
    fn new(spellings: &'a [Spelling]) -> Self {
        Self { out: Vec::new(), fields: 0, spellings, classes: ClassLayout::Original }
    }

    fn proto(&mut self, proto: &Proto, chunk: &Chunk) {
        let version = chunk.version;
        self.out.extend([proto.stack_size, proto.parameters, proto.upvalues]);
        self.truth(proto.vararg);
        if version.has_types() {
            self.out.push(proto.flags);
            self.sized(|writer| proto.types.iter().for_each(|types| writer.types(types, chunk.types_version)));
        }
        self.count(proto.code.len());
        self.out.extend(proto.code.iter().flat_map(|word| word.to_le_bytes()));
        self.list(&proto.constants, Self::constant);
        self.list(&proto.children, |writer, &child| writer.var(child));
        if version.has_line_defined() {
            self.var(proto.line_defined);
        }
        self.var(proto.name.0);
        self.truth(proto.lines.is_some());
        proto.lines.iter().for_each(|lines| self.lines(lines));
        self.truth(proto.debug.is_some());
        proto.debug.iter().for_each(|debug| self.debug(debug));
        if version.has_feedback() {
            self.list(&proto.feedback, |writer, &FeedbackSlot::CallTarget(pc)| {
                writer.out.push(0);
                writer.var(pc);
            });
        }
        if version.has_sizes() && proto.flags & Proto::INLINABLE != 0 {
            self.scalar(Scalar::Var64, proto.cost);
        }
        self.out.extend(&proto.tail);
    }

    fn types(&mut self, types: &Types, types_version: u8) {
        match types {
            Types::Malformed(bytes) => self.out.extend(bytes),
            Types::Known(info) => self.type_info(info, types_version),
        }
    }

    fn type_info(&mut self, info: &TypeInfo, types_version: u8) {
        if types_version > 1 {
            self.count(info.signature.as_ref().map_or(0, |signature| signature.len() + 2));
            self.count(info.upvalues.len());
            self.count(info.ranges.len());
        }
        if let Some(signature) = &info.signature {
            self.out.extend([Type::FUNCTION.0, signature.len() as u8]);
            self.out.extend(signature.iter().map(|ty| ty.0));
        }
        self.out.extend(info.upvalues.iter().map(|ty| ty.0));
        for range in &info.ranges {
            self.out.extend([range.ty.0, range.register]);
            self.var(range.start);
            self.var(range.end.wrapping_sub(range.start));
        }
    }

    fn constant(&mut self, constant: &Constant) {
        self.out.push(constant.tag());
        match constant {
            Constant::Nil => {}
            Constant::Boolean(byte) => self.out.push(*byte),
            Constant::Number(number) => self.out.extend(number.to_le_bytes()),
            Constant::String(string) => self.var(string.0),
            Constant::Import(import) => self.out.extend(import.0.to_le_bytes()),
            Constant::Table(keys) => self.list(keys, |writer, &key| writer.var(key)),
            Constant::Closure(index) => self.var(*index),
            Constant::Vector(vector) => self.out.extend(vector.iter().flat_map(|part| part.to_le_bytes())),
            Constant::DoubleVector(vector) => self.out.extend(vector.iter().flat_map(|part| part.to_le_bytes())),
            Constant::TableWithValues(entries) => self.list(entries, |writer, &(key, value)| {
                writer.var(key);
                writer.out.extend(value.to_le_bytes());
            }),
            Constant::Integer(integer) => self.scalar(Scalar::Integer, *integer as u64),
            Constant::Class(class) => {
                self.var(class.name);
                if self.classes == ClassLayout::WithPrivateCounts {
                    self.out.extend([0, 0]);
                }
                self.count(class.fields.len());
                self.count(class.methods.len());
                class.fields.iter().chain(&class.methods).for_each(|&member| self.var(member));
            }
        }
    }

    fn lines(&mut self, lines: &Lines) {
        self.out.push(lines.gap);
        let (mut offset, mut base) = (0, 0);
        self.out.extend(lines.offsets.iter().map(|&next| next.wrapping_sub(std::mem::replace(&mut offset, next))));
        for &next in &lines.bases {
            self.out.extend(next.wrapping_sub(std::mem::replace(&mut base, next)).to_le_bytes());
        }
    }

    fn debug(&mut self, debug: &DebugInfo) {
        self.list(&debug.locals, |writer, local| {
            [local.name.0, local.start, local.end].into_iter().for_each(|value| writer.var(value));
            writer.out.push(local.register);
        });
        self.list(&debug.upvalues, |writer, name| writer.var(name.0));
    }

    /// Writes what `body` writes, with its length in front.
    fn sized(&mut self, body: impl FnOnce(&mut Self)) {
        let (field, start) = (self.next_field(), self.out.len());
        body(self);
        let length = self.out.len() - start;
        self.spell(field, Scalar::Var32, length as u64);
        let prefix = self.out.len() - start - length;
        self.out[start..].rotate_right(prefix);
    }

    fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) {
        self.count(items.len());
        items.iter().for_each(|each| item(self, each));
    }

    fn count(&mut self, count: usize) {
        self.scalar(Scalar::Var32, count as u64);
    }

    fn var(&mut self, value: u32) {
        self.scalar(Scalar::Var32, value.into());
    }

    fn truth(&mut self, value: bool) {
        self.scalar(Scalar::Truth, value.into());
    }

    #[inline]
    fn scalar(&mut self, scalar: Scalar, value: u64) {
        let field = self.next_field();
        self.spell(field, scalar, value);
    }

    fn next_field(&mut self) -> u32 {
        let next = self.fields.wrapping_add(1);
        std::mem::replace(&mut self.fields, next)
    }

    #[inline]
    fn spell(&mut self, field: u32, scalar: Scalar, value: u64) {
        let found = self.spellings.binary_search_by_key(&field, |spelling| spelling.field);
        match found.map(|index| &self.spellings[index].bytes) {
            Ok(bytes) if scalar.spells(bytes, value) => self.out.extend(bytes),
            _ => scalar.write(&mut self.out, value),
        }
    }
}
