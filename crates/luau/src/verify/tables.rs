//! All that is not code: strings, constants, children, and debug and type information.

use super::finding::{Place, Report, count};
use super::function::Function;
use super::rules::Rule;
use crate::constant::Constant;
use crate::model::{Chunk, DebugInfo, Spelling};
use crate::operands::ConstantKind;
use crate::string::StringRef;
use crate::types::Types;
use crate::version::Version;

pub(super) fn check_chunk(chunk: &Chunk, report: &mut Report<'_>) {
    check_spellings(&chunk.spellings, Place::CHUNK, report);
    for userdata in &chunk.userdata {
        check_string(chunk, userdata.name, "the name of a userdata type", Place::CHUNK, report);
    }
    match chunk.protos.get(chunk.main as usize) {
        None => {
            let functions = count(chunk.protos.len(), "function");
            let message = format_args!("main is function {}, but the chunk has {functions}", chunk.main);
            report.add(Rule::MissingFunction, Place::CHUNK, message);
        }
        Some(proto) if proto.upvalues > 0 => {
            let place = Function { chunk, index: chunk.main as usize, proto }.place();
            report.add(Rule::MainUpvalues, place, format_args!("main has {}", count(proto.upvalues, "upvalue")));
        }
        Some(_) => {}
    }
}

pub(super) fn check_function(function: Function<'_>, report: &mut Report<'_>) {
    let Function { chunk, proto, .. } = function;
    check_spellings(&proto.spellings, function.place(), report);
    check_string(chunk, proto.name, "the function's name", function.place(), report);
    for (slot, constant) in proto.constants.iter().enumerate() {
        match constant {
            Constant::String(string) => require_string(function, *string, "a constant", report),
            _ => check_constant(function, slot, constant, report),
        }
    }
    for named in proto.named_functions().map(|named| named as usize).filter(|&named| named >= function.index) {
        if named < chunk.protos.len() {
            let (user, named) = (chunk.describe_function(function.index), chunk.describe_function(named));
            let message = format_args!("{user} names {named}, which is not loaded before it");
            report.add(Rule::FunctionOrder, function.place(), message);
        } else {
            let functions = count(chunk.protos.len(), "function");
            let message = format_args!("function {named} is named, but the chunk has {functions}");
            report.add(Rule::MissingFunction, function.place(), message);
        }
    }
    if let Some(gap) = proto.lines.as_ref().map(|lines| lines.gap()).filter(|&gap| gap >= 32) {
        let message = format_args!("the lines are in blocks of 2^{gap} words, but the most is 2^31");
        report.add(Rule::DebugInfo, function.place(), message);
    }
    if let Some(debug) = &proto.debug {
        check_debug(function, debug, report);
    }
    if let Some(types) = &proto.types {
        check_types(function, types, report);
    }
}

/// The loader shifts each seven bits into place. Past the width of its variable that is undefined, and in practice
/// wraps, so that the VM would see another number than we do.
fn check_spellings(spellings: &[Spelling], place: Place, report: &mut Report<'_>) {
    for Spelling { bytes, .. } in spellings {
        // Only an integer constant, which has a sign and then 64 bits, can go on after a byte below 128.
        let is_integer = bytes.len() > 1 && bytes[0] < 0x80;
        if bytes.iter().skip(if is_integer { 11 } else { 5 }).any(|byte| byte & 0x7F != 0) {
            let message = format_args!("a number of {} bytes has bits that the loader cannot hold", bytes.len());
            report.add(Rule::OverlongNumber, place, message);
        }
    }
}

#[inline]
fn check_string(chunk: &Chunk, string: StringRef, what: &str, place: Place, report: &mut Report<'_>) {
    if string.0 as usize > chunk.strings.len() {
        let strings = count(chunk.strings.len(), "string");
        report.add(
            Rule::MissingString,
            place,
            format_args!("{what} is string {}, but the chunk has {strings}", string.0),
        );
    }
}

#[inline]
fn require_string(function: Function<'_>, string: StringRef, what: &str, report: &mut Report<'_>) {
    if string == StringRef::NONE {
        report.add(Rule::MissingString, function.place(), format_args!("{what} is string 0, which stands for none"));
    }
    check_string(function.chunk, string, what, function.place(), report);
}

/// Checks any constant but a string. Those are the most by far, and every version has them.
fn check_constant(function: Function<'_>, slot: usize, constant: &Constant, report: &mut Report<'_>) {
    let (place, version) = (function.place(), function.chunk.version);
    if constant.since() > version {
        let (kind, since) = (constant.describe(), constant.since());
        let message =
            format_args!("K{slot} is {kind}, which needs version {since}, but the chunk is version {version}");
        report.add(Rule::ConstantVersion, place, message);
    }
    let mut parts = Parts { function, slot, report };
    match constant {
        Constant::Boolean(byte @ 2..) => {
            report.add(Rule::BadBoolean, place, format_args!("K{slot} is a boolean with the value {byte}"));
        }
        Constant::Import(import) if import.slots().len() == 0 => {
            report
                .add(Rule::ConstantKind, place, format_args!("K{slot} is an import with no names"))
                .help("the top two bits of an import count its names, from 1 to 3");
        }
        Constant::Import(import) => import.slots().for_each(|name| parts.name(name)),
        Constant::Table(keys) => keys.iter().for_each(|&key| parts.key(key)),
        Constant::TableWithValues(entries) => {
            for &(key, value) in entries {
                parts.key(key);
                if let Ok(value) = u32::try_from(value) {
                    parts.earlier(value, "a value");
                }
            }
        }
        Constant::Class(_) => {
            constant.for_each_part(|name| parts.name(name));
            // Compilers wrote this layout only in versions 10 and 11, for VMs that read it.
            if version > Version::V11 {
                let message = format_args!("K{slot} is a class, which some VMs for version {version} misread");
                report.add(Rule::ConstantVersion, place, message).help("keep a chunk with classes in version 10 or 11");
            } else {
                let message = format_args!("K{slot} is a class, which Luau 0.745 misreads and crashes on");
                report.add(Rule::ExperimentalClass, place, message);
            }
        }
        _ => {}
    }
}

/// Checks the constants that the one in `slot` is made of.
struct Parts<'a, 'r> {
    function: Function<'a>,
    slot: usize,
    report: &'a mut Report<'r>,
}

impl<'a> Parts<'a, '_> {
    fn name(&mut self, part: u32) {
        if let Some(name) = self.earlier(part, "a name").filter(|name| !name.is(ConstantKind::String)) {
            let message = format_args!("a name in K{} is K{part}, which is {}", self.slot, name.describe());
            self.report.add(Rule::ConstantKind, self.function.place(), message).help("names are strings");
        }
    }

    fn key(&mut self, part: u32) {
        let flaw = match self.earlier(part, "a key") {
            Some(Constant::Nil) => "nil",
            Some(Constant::Import(_)) => "an import, which may be nil on loading",
            Some(Constant::Number(number)) if number.is_nan() => "NaN",
            Some(Constant::Vector(vector)) if vector.iter().any(|part| part.is_nan()) => "a vector with a NaN",
            Some(Constant::DoubleVector(vector)) if vector.iter().any(|part| part.is_nan()) => "a vector with a NaN",
            _ => return,
        };
        self.report.add(Rule::TemplateKey, self.function.place(), format_args!("a key of K{} is {flaw}", self.slot));
    }

    fn earlier(&mut self, part: u32, role: &str) -> Option<&'a Constant> {
        let (constants, slot, place) = (&self.function.proto.constants, self.slot, self.function.place());
        if part as usize >= constants.len() {
            let constants = count(constants.len(), "constant");
            let message = format_args!("{role} in K{slot} is K{part}, but the function has {constants}");
            self.report.add(Rule::MissingConstant, place, message);
        } else if part as usize >= slot {
            let message = format_args!("{role} in K{slot} is K{part}, which is not loaded before it");
            self.report.add(Rule::ConstantOrder, place, message);
        }
        constants[..slot].get(part as usize)
    }
}

fn check_debug(function: Function<'_>, debug: &DebugInfo, report: &mut Report<'_>) {
    let proto = function.proto;
    for local in &debug.locals {
        require_string(function, local.name, "the name of a local", report);
        if local.register >= proto.stack_size {
            let registers = count(proto.stack_size, "register");
            let message = format_args!("a local is in R{}, but the function has {registers}", local.register);
            report.add(Rule::DebugInfo, function.place(), message);
        }
    }
    for &name in &debug.upvalues {
        require_string(function, name, "the name of an upvalue", report);
    }
    if debug.upvalues.len() != usize::from(proto.upvalues) {
        let (upvalues, names) = (count(proto.upvalues, "upvalue"), count(debug.upvalues.len(), "upvalue name"));
        report.add(Rule::DebugInfo, function.place(), format_args!("the function has {upvalues}, but {names}"));
    }
}

fn check_types(function: Function<'_>, types: &Types, report: &mut Report<'_>) {
    let parameters = function.proto.parameters;
    match types {
        Types::Malformed(_) => {
            let version = function.chunk.types_version;
            let message = format_args!("the type block does not follow the format of types version {version}");
            report.add(Rule::TypeInfo, function.place(), message);
        }
        Types::Known(info) => {
            if let Some(signature) = info.signature.as_ref().filter(|types| types.len() != usize::from(parameters)) {
                let (parameters, types) = (count(parameters, "parameter"), count(signature.len(), "type"));
                let message = format_args!("the function has {parameters}, but its signature has {types}");
                report.add(Rule::TypeInfo, function.place(), message);
            }
        }
    }
}
