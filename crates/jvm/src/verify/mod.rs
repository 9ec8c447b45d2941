//! Finding what would make a JVM refuse a class.

pub(crate) mod declared;
mod format;
pub(crate) mod infer;
pub(crate) mod machine;
mod members;
pub(crate) mod state;
pub(crate) mod types;

use infer::OnMissing;
use lasm_base::{Diagnostic, Diagnostics};
use machine::{Checked, Machine};
use types::Types;

use crate::attributes::STACK_MAP_TABLE;
use crate::hierarchy::{ClassHeader, Hierarchy};
use crate::limits::MAX_U16;
use crate::model::{Class, Code, Member};
use crate::report::{Fault, Report};
use crate::{descriptor, flow, mutf8, read};

/// Finds what would make a JVM refuse a class file: faults of form, and the first fault in each method's code.
///
/// Whatever depends on a class that `hierarchy` lacks is taken on trust, as is access to other classes' members.
pub fn verify(bytes: &[u8], hierarchy: &dyn Hierarchy) -> Diagnostics {
    match read::read(bytes, true) {
        Ok(read) => {
            let mut report = Report::default();
            check(&read.class, hierarchy, &mut report);
            report.finish()
        }
        Err(error) => Diagnostic::from(error).into(),
    }
}

/// Reports the faults of `class`: all of its form, and the first of each method's code.
pub(crate) fn check(class: &Class<'_>, hierarchy: &dyn Hierarchy, report: &mut Report<'_>) {
    format::check(class, report);
    let pool = &class.pool;
    let Some(own) = ClassHeader::of(pool, &class.header) else { return };
    check_supertypes(class, hierarchy, report);
    let mut types = Types::new(hierarchy, Some(own));
    for method in &class.methods {
        if let Some(code) = method.code()
            && pool.utf8(method.descriptor).is_some_and(descriptor::is_method)
            && let Err(fault) = check_code(class, method, code, &mut types)
        {
            report.error_in(Some(method.title(pool)), fault);
        }
    }
}

/// Reports each direct supertype that `hierarchy` knows to be of the wrong sort.
fn check_supertypes(class: &Class<'_>, hierarchy: &dyn Hierarchy, report: &mut Report<'_>) {
    let Class { pool, header, .. } = class;
    let find = |supertype| hierarchy.find(&mutf8::decode_lossy(pool.class_name(supertype)?));
    let mut refuse = |supertype: ClassHeader, why: &str| {
        let name = mutf8::show(&mutf8::encode(&supertype.name));
        report.error(Fault::new(header.at, format!("`{name}` {why}")));
    };
    match find(header.superclass) {
        Some(found) if found.is_interface => refuse(found, "is an interface, so it cannot be the superclass"),
        Some(found) if found.is_final => refuse(found, "is final, so it cannot be the superclass"),
        _ => {}
    }
    for found in header.interfaces.iter().filter_map(|&interface| find(interface)).filter(|it| !it.is_interface) {
        refuse(found, "is not an interface, so it cannot be implemented");
    }
}

fn check_code(class: &Class<'_>, method: &Member<'_>, code: &Code<'_>, types: &mut Types<'_>) -> Checked {
    let Class { pool, header, .. } = class;
    check_length(code)?;
    let blocks = flow::blocks(code)?;
    let mut machine = Machine::new(pool, header, &class.fields, method.into(), code, types)?;
    machine.allowed = [code.max_stack.into(), code.max_locals.into()];
    let needed = machine.entry.locals.len().max(code.described_locals(pool));
    if needed > code.max_locals.into() {
        let message =
            format!("the parameters and variables need `locals {needed}`, but the limit is {}", code.max_locals);
        return Err(Fault::new(code.at, message));
    }

    let name = Some(STACK_MAP_TABLE.name.as_bytes());
    let has_raw_frames = code.attributes.iter().any(|it| it.kind.is_none() && pool.utf8(it.name) == name);
    // A JVM that finds the frames of version 50 wanting falls back on inference, which so has the last word.
    if header.version.needs_frames() && !has_raw_frames {
        declared::check(&mut machine, &blocks)
    } else {
        infer::infer(&mut machine, &blocks, OnMissing::Trust).map(drop)
    }
}

pub(crate) fn check_length(code: &Code<'_>) -> Checked {
    match code.offsets()[code.instructions.len()] {
        ..=MAX_U16 => Ok(()),
        length => Err(Fault::new(code.at, format!("this code is {length} bytes long, but a JVM takes {MAX_U16}"))),
    }
}
