//! Bytes to a class. This module has the outline of the file and its pool.
//!
//! Only a class whose outline cannot be followed is an error. An attribute that makes no sense is kept as bytes.

mod attribute;
mod code;
mod input;

use attribute::{Reader, Scope};
use input::{Input, Read, error};
use lasm_base::ReadError;
use lasm_base::internals::ByteReader;

use crate::limits::MAX_CLASS_BYTES;
use crate::model::{Class, Header, MAGIC, Member, Version};
use crate::pool::{Constant, HANDLE_KINDS, Pinned, Pool, Ref, Tag};

/// A class, and whether some of its Code could be read in both layouts.
pub(crate) struct ReadClass<'a> {
    pub(crate) class: Class<'a>,
    pub(crate) is_ambiguous: bool,
}

/// Reads a class. Code older than version 45.3 is tried in the short layout first, if `tries_short_code`.
pub(crate) fn read(bytes: &[u8], tries_short_code: bool) -> Result<ReadClass<'_>, ReadError> {
    let mut input = Input(ByteReader::new(bytes));
    let (pool, header) = pool_and_header(&mut input)?;
    let mut reader = Reader::new(pool, header.version.has_short_code() && tries_short_code);
    let fields = input.list("fields", |input| reader.member(input))?;
    let methods = input.list("methods", |input| reader.member(input))?;

    // Old JVMs read InnerClasses by its count and ignored its length, and some classes rely on that.
    let mut attributes = |scope| {
        let mut input = input.clone();
        reader.pool.bootstraps.clear();
        reader.has_bootstrap_methods = false;
        let attributes = reader.attributes(&mut input, scope)?;
        input.end("the class").map(|()| attributes)
    };
    let attributes = attributes(Scope::class(true)).or_else(|_| attributes(Scope::class(false)))?;
    let class = Class { pool: reader.pool, header, fields, methods, attributes };
    Ok(ReadClass { class, is_ambiguous: reader.is_ambiguous })
}

/// Reads no further than the interfaces.
pub(crate) fn read_header(bytes: &[u8]) -> Result<(Pool<'_>, Header), ReadError> {
    pool_and_header(&mut Input(ByteReader::new(bytes)))
}

fn pool_and_header<'a>(input: &mut Input<'a>) -> Read<(Pool<'a>, Header)> {
    if input.0.rest().len() > MAX_CLASS_BYTES {
        return Err(error(0, format!("the class is larger than the limit of {} MiB", MAX_CLASS_BYTES >> 20)));
    }
    if input.0.array("the magic number")? != MAGIC {
        return Err(error(0, "this is not a class file: it does not start with CA FE BA BE"));
    }
    let version = Version { minor: input.u16("the version")?, major: input.u16("the version")? };
    let pool = pool(input)?;
    let at = input.at();
    let (flags, this, superclass) = (input.flags()?, input.reference()?, input.reference()?);
    Ok((pool, Header { version, flags, this, superclass, interfaces: input.references()?, at }))
}

fn pool<'a>(input: &mut Input<'a>) -> Read<Pool<'a>> {
    let count_at = input.at();
    let count = usize::from(input.u16("the size of the constant pool")?);
    let mut slots = Vec::with_capacity(input.0.check_count(count, 1, "constants")?);
    slots.push(None);
    while slots.len() < count {
        let at = input.at();
        let constant = constant(input)?;
        let is_wide = constant.is_wide();
        slots.push(Some(Pinned { constant, at }));
        if is_wide {
            slots.push(None);
        }
    }
    if slots.len() != count {
        let reason = format!("the size of the constant pool is {count}, but with slot 0 it takes {}", slots.len());
        return Err(error(count_at, reason));
    }
    Ok(Pool { slots, ..Pool::default() })
}

fn constant<'a>(input: &mut Input<'a>) -> Read<Constant<'a>> {
    const WHAT: &str = "a constant";
    let at = input.at();
    let number = input.u8(WHAT)?;
    let tag = Tag::numbered(number).ok_or_else(|| error(at, format!("{number} is not the tag of any constant")))?;
    Ok(match tag {
        Tag::Utf8 => {
            let length = input.u16(WHAT)?;
            Constant::Utf8(input.0.bytes(length.into(), WHAT)?.into())
        }
        Tag::Int => Constant::Int(input.i32(WHAT)?),
        Tag::Float => Constant::Float(input.u32(WHAT)?),
        Tag::Long => Constant::Long(i64::from_be_bytes(input.0.array(WHAT)?)),
        Tag::Double => Constant::Double(u64::from_be_bytes(input.0.array(WHAT)?)),
        Tag::Class | Tag::String | Tag::MethodType | Tag::Module | Tag::Package => {
            Constant::Named(tag, input.reference()?)
        }
        Tag::Field | Tag::Method | Tag::InterfaceMethod => {
            Constant::Member(tag, [input.reference()?, input.reference()?])
        }
        Tag::NameAndType => Constant::NameAndType([input.reference()?, input.reference()?]),
        Tag::MethodHandle => match input.u8(WHAT)? {
            kind if (1..=HANDLE_KINDS.len()).contains(&kind.into()) => Constant::Handle(kind, input.reference()?),
            kind => return Err(error(at + 1, format!("{kind} is not a kind of method handle"))),
        },
        Tag::Dynamic | Tag::InvokeDynamic => {
            Constant::Dynamic(tag, [Ref::bootstrap_slot(input.u16(WHAT)?), input.reference()?])
        }
    })
}

impl<'a> Reader<'a> {
    fn member(&mut self, input: &mut Input<'a>) -> Read<Member<'a>> {
        let at = input.at();
        let (flags, name, descriptor) = (input.flags()?, input.reference()?, input.reference()?);
        let mut member = Member { flags, name, descriptor, attributes: Vec::new(), at };
        let attributes = self.attributes(input, Scope::default());
        member.attributes = attributes.map_err(|error| error.in_function(member.title(&self.pool)))?;
        Ok(member)
    }
}
