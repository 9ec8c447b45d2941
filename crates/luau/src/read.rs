//! Bytes to model. Only the framing is checked here; whether the VM can run the result is the verifier's question.

use std::mem;

use lasm_base::ReadError;
use lasm_base::internals::ByteReader;

use crate::constant::{Class, Constant, Import};
use crate::identify::explain;
use crate::lines::Lines;
use crate::model::{Chunk, DebugInfo, FeedbackSlot, Local, Proto, Spelling, UserdataName};
use crate::observe::{Observer, Section, Value};
use crate::string::StringRef;
use crate::types::{Type, TypeInfo, TypedRange, Types};
use crate::version::Version;
use crate::wire::Scalar;

type Result<T> = std::result::Result<T, ReadError>;

/// The size of a version 1 function with nothing in it.
const SMALLEST_PROTO: usize = 10;

/// Reads a chunk. No count is trusted with an allocation before it is checked against the bytes that are left.
///
/// ```
/// let error = lasm_luau::read(&[6, 3, 200, 1]).unwrap_err();
/// assert_eq!(error.offset(), 4);
/// assert!(error.reason().contains("200 strings"));
/// ```
pub fn read(bytes: &[u8]) -> Result<Chunk> {
    read_observed(bytes, ())
}

/// Reads a chunk, and shows `observer` each field on the way.
pub(crate) fn read_observed<'a>(bytes: &'a [u8], observer: impl Observer<'a>) -> Result<Chunk> {
    let read = Reader::new(bytes, observer).chunk();
    read.map_err(|error| explain(bytes, error, |mended| Reader::new(mended, ()).chunk().is_ok()))
}

/// Reads one constant, from its tag on. It must fill `bytes`.
pub fn read_constant(bytes: &[u8]) -> Result<Constant> {
    let mut reader = Reader::new(bytes, ());
    let constant = reader.constant()?;
    match reader.bytes.rest() {
        [] => Ok(constant),
        _ => Err(ReadError::new(reader.bytes.offset(), "there are bytes after the constant")),
    }
}

/// Reads a function's type block, without the length before it.
pub fn read_types(bytes: &[u8], types_version: u8) -> Option<Types> {
    Reader::new(bytes, ()).type_block(types_version)
}

struct Reader<'a, O> {
    bytes: ByteReader<'a>,
    observer: O,
    /// How many fields with several spellings the current function, or the chunk around it, has had.
    fields: u32,
    spellings: Vec<Spelling>,
}

impl<'a, O: Observer<'a>> Reader<'a, O> {
    fn new(bytes: &'a [u8], observer: O) -> Self {
        Self { bytes: ByteReader::new(bytes), observer, fields: 0, spellings: Vec::new() }
    }

    fn chunk(mut self) -> Result<Chunk> {
        let mut chunk = Chunk::new(self.version()?);
        if chunk.version.has_types() {
            chunk.types_version = self.byte("the types version")?;
            if !(1..=3).contains(&chunk.types_version) {
                return Err(ReadError::new(1, format!("types version {} is not one of 1 to 3", chunk.types_version)));
            }
        }
        self.observer.section(Section::Strings);
        chunk.strings = self.list("strings", 1, |reader| {
            let length = reader.var("the length of a string")?;
            Ok(reader.run_of(length as usize, "a string", Value::Text)?.to_vec())
        })?;
        if chunk.types_version == 3 {
            self.observer.section(Section::Types);
            while let Some(index) = self.byte("the index of a userdata type")?.checked_sub(1) {
                chunk.userdata.push(UserdataName { index, name: self.string("the name of a userdata type")? });
            }
        }
        self.observer.section(Section::Headers);
        let count = self.count("functions", SMALLEST_PROTO)?;
        let outer = (self.fields, mem::take(&mut self.spellings));
        chunk.protos.reserve_exact(count);
        for index in 0..count {
            self.fields = 0;
            self.observer.function(Some(index));
            self.observer.section(Section::Headers);
            let proto = self.sized_proto(&chunk).map_err(|error| error.in_function(format!("function {index}")))?;
            chunk.protos.push(proto);
        }
        (self.fields, self.spellings) = outer;
        self.observer.function(None);
        self.observer.section(Section::Headers);
        chunk.main = self.var("the index of the main function")?;
        chunk.tail = self.tail()?;
        chunk.spellings = self.spellings;
        Ok(chunk)
    }

    fn version(&mut self) -> Result<Version> {
        let number = self.byte("the version")?;
        Version::try_from(u32::from(number)).map_err(|unknown| ReadError::new(0, unknown.to_string()))
    }

    fn sized_proto(&mut self, chunk: &Chunk) -> Result<Proto> {
        let mut proto = if chunk.version.has_sizes() {
            let size = self.var("the size of a function")?;
            let whole = self.within(size as usize, "a function", |reader| {
                let proto = reader.proto(chunk)?;
                Ok(Proto { tail: reader.tail()?, ..proto })
            });
            // In a file that is cut off, reading on finds the very field.
            whole.map_err(|cut_off| self.proto(chunk).err().unwrap_or(cut_off))??
        } else {
            self.proto(chunk)?
        };
        proto.spellings = mem::take(&mut self.spellings);
        Ok(proto)
    }

    fn proto(&mut self, chunk: &Chunk) -> Result<Proto> {
        let version = chunk.version;
        let mut proto = Proto {
            stack_size: self.byte("the stack size")?,
            parameters: self.byte("the number of parameters")?,
            upvalues: self.byte("the number of upvalues")?,
            vararg: self.truth("the vararg mark")?,
            ..Proto::default()
        };
        if version.has_types() {
            proto.flags = self.byte("the flags")?;
            self.observer.section(Section::Types);
            let length = self.var("the length of the type block")?;
            proto.types =
                self.within(length as usize, "the type block", |reader| reader.type_block(chunk.types_version))?;
        }
        self.observer.section(Section::Code);
        let words = self.count("words of code", 4)?;
        let code = self.run_of(words * 4, "the code", Value::Code)?;
        proto.code = code.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        self.observer.section(Section::Constants);
        proto.constants = self.list("constants", 1, Self::constant)?;
        self.observer.section(Section::Headers);
        proto.children = self.list("children", 1, |reader| reader.var("the index of a child"))?;
        self.observer.section(Section::Names);
        if version.has_line_defined() {
            proto.line_defined = self.var("the line of definition")?;
        }
        proto.name = self.string("the name of the function")?;
        self.observer.section(Section::Lines);
        if self.truth("the mark for line information")? {
            proto.lines = Some(self.lines(words)?);
        }
        self.observer.section(Section::Debug);
        if self.truth("the mark for debug information")? {
            proto.debug = Some(self.debug()?);
        }
        self.observer.section(Section::Feedback);
        if version.has_feedback() {
            proto.feedback = self.list("feedback slots", 2, Self::feedback_slot)?;
        }
        if version.has_sizes() && proto.flags & Proto::INLINABLE != 0 {
            proto.cost = self.scalar(Scalar::Var64, "the cost", Value::Number)?;
        }
        Ok(proto)
    }

    /// Reads all that is left as a type block. The VM skips a block by its length, so a bad one is kept as it is.
    fn type_block(&mut self, types_version: u8) -> Option<Types> {
        let block = self.bytes.rest();
        if block.is_empty() {
            return None;
        }
        let (fields, spellings) = (self.fields, self.spellings.len());
        match self.type_info(types_version) {
            Ok(info) if self.bytes.rest().is_empty() => Some(Types::Known(info)),
            _ => {
                self.fields = fields;
                self.spellings.truncate(spellings);
                self.run(self.bytes.rest().len(), "the rest of a malformed type block").ok()?;
                Some(Types::Malformed(block.to_vec()))
            }
        }
    }

    fn type_info(&mut self, types_version: u8) -> Result<TypeInfo> {
        if types_version == 1 {
            return Ok(TypeInfo { signature: Some(self.signature(self.bytes.rest().len())?), ..TypeInfo::default() });
        }
        let signature_length = self.var("the length of the signature")?;
        let upvalues = self.count("upvalue types", 1)?;
        let ranges = self.count("typed ranges", 4)?;
        Ok(TypeInfo {
            signature: (signature_length > 0).then(|| self.signature(signature_length as usize)).transpose()?,
            upvalues: self.run(upvalues, "the types of the upvalues")?.iter().copied().map(Type).collect(),
            ranges: self.repeat(ranges, |reader| {
                let ty = Type(reader.byte("the type of a range")?);
                let register = reader.byte("the register of a range")?;
                let start = reader.var("the start of a range")?;
                Ok(TypedRange { ty, register, start, end: start.wrapping_add(reader.var("the length of a range")?) })
            })?,
        })
    }

    fn signature(&mut self, length: usize) -> Result<Vec<Type>> {
        match self.run(length, "the signature")? {
            [tag, count, types @ ..] if Type(*tag) == Type::FUNCTION && usize::from(*count) == types.len() => {
                Ok(types.iter().copied().map(Type).collect())
            }
            _ => Err(ReadError::new(self.bytes.offset() - length, "the signature is malformed")),
        }
    }

    fn constant(&mut self) -> Result<Constant> {
        let offset = self.bytes.offset();
        Ok(match self.array("the tag of a constant", |[tag]| Value::Tag(tag))?[0] {
            0 => Constant::Nil,
            1 => Constant::Boolean(self.byte("a boolean")?),
            2 => Constant::Number(f64::from_le_bytes(self.array("a number", Value::float64)?)),
            3 => Constant::String(self.string("the index of a string")?),
            4 => Constant::Import(Import(u32::from_le_bytes(
                self.array("an import", |word| Value::Import(Import(u32::from_le_bytes(word))))?,
            ))),
            5 => Constant::Table(self.list("keys", 1, |reader| reader.var("the slot of a key"))?.into()),
            6 => Constant::Closure(self.var("the index of a function")?),
            7 => Constant::Vector(self.components(Value::float32)?.map(f32::from_le_bytes)),
            8 => {
                let entry =
                    |reader: &mut Self| Ok((reader.var("the slot of a key")?, reader.signed("the slot of a value")?));
                Constant::TableWithValues(self.list("keys", 5, entry)?.into())
            }
            9 => Constant::Integer(self.scalar(Scalar::Integer, "an integer", |n| Value::Signed(n as i64))? as i64),
            10 => Constant::Class(Box::new(self.class()?)),
            11 => Constant::DoubleVector(Box::new(self.components(Value::float64)?.map(f64::from_le_bytes))),
            tag => return Err(ReadError::new(offset, format!("{tag} is not the tag of any constant"))),
        })
    }

    fn components<const N: usize>(&mut self, value: fn([u8; N]) -> Value<'a>) -> Result<[[u8; N]; 4]> {
        let mut next = || self.array("a component of a vector", value);
        Ok([next()?, next()?, next()?, next()?])
    }

    fn class(&mut self) -> Result<Class> {
        let name = self.var("the slot of a class name")?;
        let fields = self.count("fields", 1)?;
        let methods = self.count("methods", 1)?;
        let member = |reader: &mut Self| reader.var("the slot of a member name");
        Ok(Class { name, fields: self.repeat(fields, member)?, methods: self.repeat(methods, member)? })
    }

    fn lines(&mut self, words: usize) -> Result<Lines> {
        let gap = self.byte("the size of a line block")?;
        let (mut offset, mut base) = (0_u8, 0_i32);
        let steps = self.run(words, "the line offsets")?.iter();
        let offsets = steps.map(|&step| {
            offset = offset.wrapping_add(step);
            offset
        });
        let offsets = offsets.collect();
        let blocks = self.bytes.check_count(Lines::block_count(words, gap), 4, "base lines")?;
        let bases = self.repeat(blocks, |reader| {
            base = base.wrapping_add(reader.signed("a base line")?);
            Ok(base)
        })?;
        Ok(Lines { gap, offsets, bases })
    }

    fn debug(&mut self) -> Result<DebugInfo> {
        let locals = self.list("locals", 4, |reader| {
            Ok(Local {
                name: reader.string("the name of a local")?,
                start: reader.var("the start of a scope")?,
                end: reader.var("the end of a scope")?,
                register: reader.byte("the register of a local")?,
            })
        })?;
        Ok(DebugInfo {
            locals,
            upvalues: self.list("upvalue names", 1, |reader| reader.string("the name of an upvalue"))?,
        })
    }

    fn feedback_slot(&mut self) -> Result<FeedbackSlot> {
        let offset = self.bytes.offset();
        match self.byte("the kind of a feedback slot")? {
            0 => Ok(FeedbackSlot::CallTarget(self.var("the position of a call")?)),
            kind => Err(ReadError::new(offset, format!("{kind} is not a kind of feedback slot"))),
        }
    }

    /// Runs `read` on the next `length` bytes alone, and goes on after them.
    fn within<T>(&mut self, length: usize, what: &'static str, read: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let section = self.bytes.section(length, what)?;
        let after = mem::replace(&mut self.bytes, section);
        let value = read(self);
        self.bytes = after;
        Ok(value)
    }

    fn list<T>(
        &mut self,
        what: &'static str,
        item_size: usize,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.count(what, item_size)?;
        self.repeat(count, item)
    }

    fn repeat<T>(&mut self, count: usize, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn count(&mut self, what: &'static str, item_size: usize) -> Result<usize> {
        let offset = self.bytes.offset();
        let count = self.scalar(Scalar::Var32, what, Value::Count);
        let count = count.map_err(|_| ReadError::new(offset, format!("the data is cut off before the {what}")))?;
        self.bytes.check_count(count as usize, item_size, what)
    }

    fn string(&mut self, what: &'static str) -> Result<StringRef> {
        Ok(StringRef(self.scalar(Scalar::Var32, what, |index| Value::String(StringRef(index as u32)))? as u32))
    }

    fn var(&mut self, what: &'static str) -> Result<u32> {
        Ok(self.scalar(Scalar::Var32, what, Value::Number)? as u32)
    }

    fn truth(&mut self, what: &'static str) -> Result<bool> {
        Ok(self.scalar(Scalar::Truth, what, Value::Number)? != 0)
    }

    #[inline]
    fn scalar(&mut self, scalar: Scalar, what: &'static str, shown: impl FnOnce(u64) -> Value<'a>) -> Result<u64> {
        let before = self.bytes.rest();
        let value = scalar.read(&mut self.bytes, what)?;
        let bytes = &before[..before.len() - self.bytes.rest().len()];
        if !scalar.is_usual(bytes, value) {
            self.spellings.push(Spelling { field: self.fields, bytes: bytes.to_vec() });
        }
        self.fields = self.fields.wrapping_add(1);
        self.observer.field(self.bytes.offset(), what, shown(value));
        Ok(value)
    }

    fn byte(&mut self, what: &'static str) -> Result<u8> {
        Ok(self.array(what, |[byte]| Value::Number(byte.into()))?[0])
    }

    fn signed(&mut self, what: &'static str) -> Result<i32> {
        self.array(what, |bytes| Value::Signed(i32::from_le_bytes(bytes).into())).map(i32::from_le_bytes)
    }

    fn array<const N: usize>(
        &mut self,
        what: &'static str,
        shown: impl FnOnce([u8; N]) -> Value<'a>,
    ) -> Result<[u8; N]> {
        let bytes = self.bytes.array(what)?;
        self.observer.field(self.bytes.offset(), what, shown(bytes));
        Ok(bytes)
    }

    fn run(&mut self, length: usize, what: &'static str) -> Result<&'a [u8]> {
        self.run_of(length, what, |_| Value::Opaque)
    }

    fn run_of(
        &mut self,
        length: usize,
        what: &'static str,
        shown: impl FnOnce(&'a [u8]) -> Value<'a>,
    ) -> Result<&'a [u8]> {
        let bytes = self.bytes.bytes(length, what)?;
        self.observer.field(self.bytes.offset(), what, shown(bytes));
        Ok(bytes)
    }

    fn tail(&mut self) -> Result<Vec<u8>> {
        self.observer.section(Section::Ignored);
        Ok(self.run(self.bytes.rest().len(), "bytes that the VM skips")?.to_vec())
    }
}
