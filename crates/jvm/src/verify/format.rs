//! The checks that a JVM makes while it loads a class, before it looks at any instruction.

use foldhash::HashSet;

use crate::attributes::{BOOTSTRAP_METHODS, CODE, CONSTANT_VALUE, STACK_MAP_TABLE};
use crate::descriptor::{self, MAX_DIMENSIONS_OR_WORDS, Parameters};
use crate::flags::{ABSTRACT, FINAL, INTERFACE, MODULE, NATIVE, STATIC};
use crate::model::{Attribute, Body, Class, Member};
use crate::mutf8::{self, show};
use crate::pool::{Constant, Pool, Ref, Tag};
use crate::report::{Fault, Report};

/// Reports what is wrong with the header, the pinned constants, the fields and the attributes of `class`, and each
/// member that is there twice.
pub(super) fn check_class(class: &Class<'_>, report: &mut Report<'_>) {
    let pool = &class.pool;
    if let Err(message) = header(class) {
        report.error(Fault::new(class.header.at, message));
    }
    let has_raw_bootstraps =
        class.attributes.iter().any(|it| it.kind.is_none() && it.is_named(&BOOTSTRAP_METHODS, pool));
    for pinned in pool.slots.iter().chain(&pool.bootstraps).flatten() {
        if let Err(message) = constant(&pinned.constant, class, has_raw_bootstraps) {
            report.error(Fault::new(pinned.at, message));
        }
    }
    check_distinct(&class.fields, pool, report);
    check_distinct(&class.methods, pool, report);
    class.fields.iter().for_each(|member| check_member(member, field, pool, report));
    class.attributes.iter().for_each(|attribute| attributes_within(attribute, None, pool, report));
}

/// Reports what is wrong with the name, the descriptor, the flags and the attributes of a method.
pub(super) fn check_method(member: &Member<'_>, pool: &Pool<'_>, report: &mut Report<'_>) {
    check_member(member, method, pool, report);
}

fn check_distinct(members: &[Member<'_>], pool: &Pool<'_>, report: &mut Report<'_>) {
    let mut seen = HashSet::default();
    for member in members {
        if pool.utf8(member.name).zip(pool.utf8(member.descriptor)).is_some_and(|key| !seen.insert(key)) {
            let fault = Fault::new(member.at, "another member has the same name and descriptor");
            report.error_in(Some(member.title(pool)), fault);
        }
    }
}

/// The rules for a field or a method, which is given with its name and its descriptor.
type MemberRules = fn(&Member<'_>, &[u8], &[u8], &Pool<'_>) -> Result<(), String>;

fn check_member(member: &Member<'_>, rules: MemberRules, pool: &Pool<'_>, report: &mut Report<'_>) {
    let checked = match pool.utf8(member.name).zip(pool.utf8(member.descriptor)) {
        Some((name, descriptor)) => rules(member, name, descriptor, pool),
        None => Err("the name and descriptor of a member must be Utf8 constants".to_owned()),
    };
    if let Err(message) = checked {
        report.error_in(Some(member.title(pool)), Fault::new(member.at, message));
    }
    member.attributes.iter().for_each(|attribute| attributes_within(attribute, Some(member), pool, report));
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(message()) }
}

fn header(class: &Class<'_>) -> Result<(), String> {
    let Class { pool, header, .. } = class;
    let name_of = |class, what: &str| match pool.class_name(class) {
        Some(name) if descriptor::is_class_name(name) => Ok(name),
        Some(name) => Err(format!("`{}` is not the name of a class", show(name))),
        None => Err(format!("{what} must be a Class constant with a name")),
    };
    require(header.version.major >= 45, || "the first class file version is 45".to_owned())?;
    let name = name_of(header.this, "the class itself")?;
    if name != b"java/lang/Object" && header.flags & MODULE == 0 {
        let superclass = name_of(header.superclass, "the superclass")?;
        require(superclass != name, || "the class is its own superclass".to_owned())?;
        let is_allowed = header.flags & INTERFACE == 0 || superclass == b"java/lang/Object";
        require(is_allowed, || "the superclass of an interface must be `java/lang/Object`".to_owned())?;
    }
    header.interfaces.iter().try_for_each(|&interface| name_of(interface, "each interface").map(drop))?;
    let is_interface = header.flags & INTERFACE != 0;
    let is_abstract = header.flags & ABSTRACT != 0 || is_interface && !header.version.has_frames();
    require(is_abstract || !is_interface, || "an interface must be `abstract`".to_owned())?;
    require(!is_abstract || header.flags & FINAL == 0, || "a class cannot be both abstract and final".to_owned())
}

fn constant(constant: &Constant<'_>, class: &Class<'_>, has_raw_bootstraps: bool) -> Result<(), String> {
    const MEMBERS: &[Tag] = &[Tag::Field, Tag::Method, Tag::InterfaceMethod];
    let pool = &class.pool;
    let part = |reference: Ref, tags: &[Tag]| {
        require(pool.tag(reference).is_some_and(|tag| tags.contains(&tag)), || {
            let wanted = tags.iter().map(|tag| tag.name()).collect::<Vec<_>>().join(" or ");
            let found = pool.tag(reference).map_or("an empty slot", Tag::name);
            format!("this constant must refer to {wanted}, but refers to {found}")
        })
    };
    match *constant {
        // Until version 48 the JVM takes overlong sequences.
        Constant::Utf8(ref text) if class.header.version.major >= 48 => {
            require(mutf8::units(text).all(|unit| unit.is_some()), || {
                "this text is not valid modified UTF-8".to_owned()
            })
        }
        Constant::Named(_, text) => part(text, &[Tag::Utf8]),
        Constant::Member(_, [owner, member]) => part(owner, &[Tag::Class]).and(part(member, &[Tag::NameAndType])),
        Constant::NameAndType(parts) => parts.into_iter().try_for_each(|text| part(text, &[Tag::Utf8])),
        Constant::Handle(kind, member) => part(member, if kind <= 4 { &MEMBERS[..1] } else { &MEMBERS[1..] }),
        Constant::Dynamic(_, [bootstrap, name_and_type]) => {
            require(pool.get(bootstrap).is_some() || has_raw_bootstraps, || {
                "this constant's bootstrap method does not exist".to_owned()
            })?;
            part(name_and_type, &[Tag::NameAndType])
        }
        Constant::Bootstrap(ref parts) => {
            use Tag::{Class, Double, Dynamic, Float, Int, Long, MethodHandle, MethodType, String};
            part(parts[0], &[MethodHandle])?;
            let loadable = [Int, Float, Long, Double, Class, String, MethodHandle, MethodType, Dynamic];
            parts[1..].iter().try_for_each(|&argument| part(argument, &loadable))
        }
        _ => Ok(()),
    }
}

fn field(field: &Member<'_>, name: &[u8], descriptor: &[u8], pool: &Pool<'_>) -> Result<(), String> {
    require(descriptor::is_field_name(name), || format!("`{}` is not the name of a field", show(name)))?;
    require(descriptor::is_field(descriptor), || format!("`{}` is not the descriptor of a field", show(descriptor)))?;
    visibility(field.flags)?;
    let wanted = match descriptor {
        b"Z" | b"B" | b"C" | b"S" | b"I" => Some(Tag::Int),
        b"F" => Some(Tag::Float),
        b"J" => Some(Tag::Long),
        b"D" => Some(Tag::Double),
        b"Ljava/lang/String;" => Some(Tag::String),
        _ => None,
    };
    let mut values = field.attributes.iter().filter(|attribute| attribute.is_named(&CONSTANT_VALUE, pool));
    let is_wrong =
        |it: &Attribute<'_>| matches!(it.body, Body::One(value) if wanted.is_none() || pool.tag(value) != wanted);
    require(field.flags & STATIC == 0 || !values.any(is_wrong), || "the field's value is not of its type".to_owned())
}

fn method(method: &Member<'_>, name: &[u8], descriptor: &[u8], pool: &Pool<'_>) -> Result<(), String> {
    require(descriptor::is_method_name(name), || format!("`{}` is not the name of a method", show(name)))?;
    require(descriptor::is_method(descriptor), || format!("`{}` is not the descriptor of a method", show(descriptor)))?;
    let words = Parameters::of(descriptor).words() + usize::from(method.flags & STATIC == 0);
    require(words <= MAX_DIMENSIONS_OR_WORDS, || format!("the parameters take {words} words, but 255 is the most"))?;
    require(!name.starts_with(b"<") || descriptor.ends_with(b")V"), || "an initializer must return `V`".to_owned())?;
    let is_class_initializer = name == b"<clinit>";
    if !is_class_initializer {
        visibility(method.flags)?;
    }
    let needs_code = is_class_initializer || method.flags & (ABSTRACT | NATIVE) == 0;
    match (method.attributes.iter().filter(|attribute| attribute.is_named(&CODE, pool)).count(), needs_code) {
        (0, false) | (1, true) => Ok(()),
        (0, true) => Err("a method that is neither abstract nor native needs code".to_owned()),
        (_, true) => Err("a method can have only one Code attribute".to_owned()),
        (_, false) => Err("an abstract or native method cannot have code".to_owned()),
    }
}

fn visibility(flags: u16) -> Result<(), String> {
    require((flags & 0b111).count_ones() <= 1, || "only one of public, private and protected is allowed".to_owned())
}

/// Reports `attribute` and those inside it if they have no name or make no sense.
fn attributes_within(attribute: &Attribute<'_>, member: Option<&Member<'_>>, pool: &Pool<'_>, report: &mut Report<'_>) {
    attribute.visit(&mut |attribute| {
        let title = || member.map(|member| member.title(pool));
        match (pool.utf8(attribute.name), &attribute.body) {
            (None, _) => {
                report.error_in(title(), Fault::new(attribute.at, "an attribute's name must be a Utf8 constant"))
            }
            (Some(name), Body::Malformed(_, error)) => {
                let message = format!("the {} attribute is malformed: {}", show(name), error.reason());
                let fault = Fault::new(error.offset() as u32, message);
                // The JVM overlooks much in the others, such as a line that starts inside an instruction.
                let is_vital =
                    [&CODE, &STACK_MAP_TABLE, &BOOTSTRAP_METHODS].iter().any(|it| attribute.is_named(it, pool));
                if is_vital { report.error_in(title(), fault) } else { report.warning(fault) }
            }
            _ => {}
        }
    });
}
