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
use machine::{Checked, Machine, Room, too_much_work};
use types::Types;

use crate::attributes::STACK_MAP_TABLE;
use crate::hierarchy::{ClassHeader, Hierarchy};
use crate::limits::{FREE_STEPS, MAX_U16, STEPS_PER_NAME_BYTE};
use crate::model::{Class, Code, Member};
use crate::report::{Fault, Report};
use crate::{descriptor, flow, mutf8, read};

/// Finds what would make a JVM refuse a class file: faults of form, and the first fault in each method's code.
///
/// Whatever depends on a class that `hierarchy` lacks is taken on trust, as is access to other classes' members.
pub fn verify(bytes: &[u8], hierarchy: &dyn Hierarchy) -> Diagnostics {
    let class = match read::read(bytes, true) {
        Ok(read) => read.class,
        Err(error) => return Diagnostic::from(error).into(),
    };
    let mut report = Report::default();
    if let Some(mut verifier) = Verifier::start(&class, hierarchy, &mut report) {
        class.methods.iter().for_each(|method| verifier.method(method, &class, &mut report));
    }
    report.finish()
}

/// Verifies the methods of one class, one at a time.
pub(crate) struct Verifier<'h> {
    /// None if the class has no name, without which its code cannot be run.
    types: Option<Types<'h>>,
}

impl<'h> Verifier<'h> {
    /// Reports the faults of all of `class` but the insides of its methods. None if that is already too much work.
    pub(crate) fn start(class: &Class<'_>, hierarchy: &'h dyn Hierarchy, report: &mut Report<'_>) -> Option<Self> {
        let Some(steps_left) = FREE_STEPS.checked_sub(name_bytes(class).saturating_mul(STEPS_PER_NAME_BYTE)) else {
            report.error(too_much_work(class.header.at));
            return None;
        };
        format::check_class(class, report);
        let types = ClassHeader::of(&class.pool, &class.header).map(|own| {
            check_supertypes(class, hierarchy, report);
            let mut types = Types::new(hierarchy, Some(own));
            types.steps_left = steps_left;
            types
        });
        Some(Self { types })
    }

    /// Reports the faults of form in `method`, and the first fault of its code.
    pub(crate) fn method(&mut self, method: &Member<'_>, class: &Class<'_>, report: &mut Report<'_>) {
        let pool = &class.pool;
        format::check_method(method, pool, report);
        if let (Some(code), Some(types)) = (method.code(), &mut self.types)
            && pool.utf8(method.descriptor).is_some_and(descriptor::is_method)
            && let Err(fault) = check_code(class, method, code, types)
        {
            report.error_in(Some(method.title(pool)), fault);
        }
    }
}

/// The length of the names and descriptors of all members and interfaces. Thousands may share one long text.
fn name_bytes(class: &Class<'_>) -> usize {
    let Class { pool, header, fields, methods, .. } = class;
    let of_members = fields.iter().chain(methods).flat_map(|it| [pool.utf8(it.name), pool.utf8(it.descriptor)]);
    let of_interfaces = header.interfaces.iter().map(|&interface| pool.class_name(interface));
    of_members.chain(of_interfaces).flatten().fold(0, |sum, text| sum.saturating_add(text.len()))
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
    let mut machine = Machine::new(class, method.into(), code, types)?;
    machine.allowed = Room { stack: code.max_stack.into(), locals: code.max_locals.into() };
    let needed = machine.entry.locals.len().max(code.described_locals(pool));
    if needed > code.max_locals.into() {
        let message =
            format!("the parameters and variables need `locals {needed}`, but the limit is {}", code.max_locals);
        return Err(Fault::new(code.at, message));
    }

    let has_raw_frames = code.attributes.iter().any(|it| it.kind.is_none() && it.is_named(&STACK_MAP_TABLE, pool));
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
