//! Decoding attributes.

use super::code;
use super::input::{Input, Read, error};
use crate::attributes::{AttributeKind, Shape, TARGET_KINDS, TargetField, VALUE_KINDS};
use crate::limits::MAX_READ_NESTING;
use crate::model::{
    Annotation, Attribute, Body, Code, Element, Export, InnerClass, Member, Module, Target, TargetValue,
    TypeAnnotation, Variable, VersionedModule,
};
use crate::pool::{Constant, Pinned, Pool};

pub(super) struct Reader<'a> {
    pub(super) pool: Pool<'a>,
    tries_short_code: bool,
    pub(super) is_ambiguous: bool,
    pub(super) has_bootstrap_methods: bool,
}

/// Where an attribute stands, which decides what text could say it.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'c> {
    is_class: bool,
    reads_inner_classes_by_count: bool,
    /// The labels of the enclosing Code. There are some if, and only if, there is Code.
    labels: &'c [u32],
    depth: usize,
}

impl Scope<'_> {
    pub(super) fn class(reads_inner_classes_by_count: bool) -> Self {
        Self { is_class: true, reads_inner_classes_by_count, ..Self::default() }
    }

    fn deeper(self, input: &Input<'_>) -> Read<Self> {
        if self.depth == MAX_READ_NESTING {
            return Err(error(input.at(), format!("this nests deeper than the limit of {MAX_READ_NESTING}")));
        }
        Ok(Self { labels: self.labels, depth: self.depth + 1, ..Self::default() })
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(pool: Pool<'a>, tries_short_code: bool) -> Self {
        Self { pool, tries_short_code, is_ambiguous: false, has_bootstrap_methods: false }
    }

    pub(super) fn attributes(&mut self, input: &mut Input<'a>, scope: Scope<'_>) -> Read<Vec<Attribute<'a>>> {
        input.list("attributes", |input| {
            self.attribute(input, scope, |reader, shape, input| reader.body(shape, input, scope))
        })
    }

    /// Reads one attribute, with `body` for what follows its length if its name is known.
    fn attribute(
        &mut self,
        input: &mut Input<'a>,
        scope: Scope<'_>,
        body: impl FnOnce(&mut Self, Shape, &mut Input<'a>) -> Read<Body<'a>>,
    ) -> Read<Attribute<'a>> {
        let at = input.at();
        let (name, stated) = (input.reference()?, input.u32("the length of an attribute")?);
        let kind = self.pool.utf8(name).and_then(AttributeKind::named);
        let mut length = stated;
        if scope.reads_inner_classes_by_count && kind.is_some_and(|kind| kind.shape == Shape::InnerClasses) {
            length = 2 + 8 * u32::from(input.clone().u16("a count")?);
        }
        let mut content = Input(input.0.section(length as usize, "an attribute")?);
        let bytes = content.0.rest();
        let body = kind.map(|kind| {
            let body = body(self, kind.shape, &mut content)?;
            content.end("the attribute's content").map(|()| body)
        });
        let (kind, body) = match body {
            Some(Ok(body)) => (kind, body),
            Some(Err(error)) => (None, Body::Malformed(bytes, error)),
            None => (None, Body::Bytes(bytes.into())),
        };
        Ok(Attribute { name, kind, length: (length != stated).then_some(stated), body, at })
    }

    fn body(&mut self, shape: Shape, input: &mut Input<'a>, scope: Scope<'_>) -> Read<Body<'a>> {
        let labels = scope.labels;
        Ok(match shape {
            Shape::Empty => Body::Empty,
            Shape::Bytes => Body::Bytes(input.0.bytes(input.0.rest().len(), "text")?.into()),
            Shape::Value | Shape::One(_) => Body::One(input.reference()?),
            Shape::List(_) => Body::List(input.references()?),
            Shape::EnclosingMethod => Body::EnclosingMethod { class: input.reference()?, method: input.reference()? },
            Shape::InnerClasses => Body::InnerClasses(input.list("inner classes", inner_class)?),
            Shape::Parameters => {
                Body::Parameters(input.short_list("parameters", |input| Ok((input.reference()?, input.flags()?)))?)
            }
            Shape::Lines => Body::Lines(input.list("lines", |input| Ok((input.label(labels)?, input.u16("a line")?)))?),
            Shape::Variables => Body::Variables(input.list("variables", |input| variable(input, labels))?),
            Shape::Code if labels.is_empty() => Body::Code(Box::new(self.code_in_either_layout(input, scope)?)),
            Shape::BootstrapMethods if scope.is_class && !self.has_bootstrap_methods => {
                let bootstraps = input.list("bootstrap methods", bootstrap)?;
                input.end("the bootstrap methods")?;
                (self.pool.bootstraps, self.has_bootstrap_methods) = (bootstraps, true);
                Body::BootstrapMethods { name_is_implied: false }
            }
            Shape::Code | Shape::StackMapTable | Shape::BootstrapMethods => {
                return Err(error(input.at(), "it is repeated or out of place"));
            }
            Shape::Module => Body::Module(Box::new(module(input)?)),
            Shape::Record => Body::Record(input.list("components", |input| {
                let (at, name, descriptor) = (input.at(), input.reference()?, input.reference()?);
                Ok(Member { flags: 0, name, descriptor, attributes: self.attributes(input, scope.deeper(input)?)?, at })
            })?),
            Shape::AnnotationDefault => Body::AnnotationDefault(element(input, scope)?),
            Shape::Annotations => Body::Annotations(annotations(input, scope)?),
            Shape::ParameterAnnotations => {
                Body::ParameterAnnotations(input.short_list("parameters", |input| annotations(input, scope))?)
            }
            Shape::TypeAnnotations => {
                Body::TypeAnnotations(input.list("annotations", |input| type_annotation(input, scope))?)
            }
        })
    }

    fn code_in_either_layout(&mut self, input: &mut Input<'a>, scope: Scope<'_>) -> Read<Code<'a>> {
        let whole = Input(input.0.section(input.0.rest().len(), "code")?);
        let long = self.code(whole.clone(), false, scope);
        if !self.tries_short_code {
            return long;
        }
        let short = self.code(whole, true, scope);
        self.is_ambiguous |= short.is_ok() && long.is_ok();
        short.or(long)
    }

    fn code(&mut self, mut input: Input<'a>, is_short: bool, scope: Scope<'_>) -> Read<Code<'a>> {
        let mut code = code::up_to_attributes(&mut input, is_short)?;
        let scope = Scope { labels: &code.labels, depth: scope.depth, ..Scope::default() };
        let mut frames = None;
        let attributes = input.list("attributes", |input| {
            self.attribute(input, scope, |reader, shape, input| {
                if shape != Shape::StackMapTable || frames.is_some() {
                    return reader.body(shape, input, scope);
                }
                frames = Some(code::frames(input, scope.labels)?);
                Ok(Body::StackMapTable)
            })
        })?;
        input.end("the code's attributes")?;
        (code.attributes, code.frames) = (attributes, frames.unwrap_or_default());
        Ok(code)
    }
}

fn inner_class(input: &mut Input<'_>) -> Read<InnerClass> {
    let (inner, outer, name) = (input.reference()?, input.reference()?, input.reference()?);
    Ok(InnerClass { inner, outer, name, flags: input.flags()? })
}

fn variable(input: &mut Input<'_>, labels: &[u32]) -> Read<Variable> {
    let (at, range, name, descriptor) = (input.at(), input.range(labels)?, input.reference()?, input.reference()?);
    Ok(Variable { local: input.u16("a local")?, name, descriptor, range, at })
}

fn bootstrap<'a>(input: &mut Input<'a>) -> Read<Option<Pinned<'a>>> {
    let (at, handle) = (input.at(), input.reference()?);
    let parts = std::iter::once(handle).chain(input.references()?).collect();
    Ok(Some(Pinned { constant: Constant::Bootstrap(parts), at }))
}

fn module(input: &mut Input<'_>) -> Read<Module> {
    let versioned = |input: &mut Input<'_>| {
        Ok(VersionedModule { name: input.reference()?, flags: input.flags()?, version: input.reference()? })
    };
    let export = |input: &mut Input<'_>| {
        Ok(Export { package: input.reference()?, flags: input.flags()?, to: input.references()? })
    };
    Ok(Module {
        this: versioned(input)?,
        requires: input.list("required modules", versioned)?,
        exports: input.list("exports", export)?,
        opens: input.list("open packages", export)?,
        uses: input.references()?,
        provides: input.list("services", |input| Ok((input.reference()?, input.references()?)))?,
    })
}

fn annotations(input: &mut Input<'_>, scope: Scope<'_>) -> Read<Vec<Annotation>> {
    input.list("annotations", |input| annotation(input, scope))
}

fn annotation(input: &mut Input<'_>, scope: Scope<'_>) -> Read<Annotation> {
    let descriptor = input.reference()?;
    let elements = input.list("elements", |input| Ok((input.reference()?, element(input, scope)?)))?;
    Ok(Annotation { descriptor, elements })
}

fn element(input: &mut Input<'_>, scope: Scope<'_>) -> Read<Element> {
    let (at, scope) = (input.at(), scope.deeper(input)?);
    Ok(match input.u8("the type of a value")? {
        b'e' => Element::Enum { descriptor: input.reference()?, name: input.reference()? },
        b'@' => Element::Annotation(annotation(input, scope)?),
        b'[' => Element::Array(input.list("values", |input| element(input, scope))?),
        letter => match VALUE_KINDS.iter().find(|kind| kind.letter == letter) {
            Some(kind) => Element::Value(kind, input.reference()?),
            None => return Err(error(at, format!("{letter} is not the tag of any annotation value"))),
        },
    })
}

fn type_annotation(input: &mut Input<'_>, scope: Scope<'_>) -> Read<TypeAnnotation> {
    let (at, number) = (input.at(), input.u8("a target")?);
    let kind = TARGET_KINDS.iter().find(|kind| kind.numbers.contains(&number));
    let kind = kind.ok_or_else(|| error(at, format!("{number} is not a target of type annotations")))?;
    let values = kind.fields.iter().map(|&field| target_value(input, field, scope.labels)).collect::<Read<_>>()?;
    let path = input.short_list("steps", |input| input.0.array("a step of a type path"))?;
    Ok(TypeAnnotation { target: Target { number, kind, values }, path, annotation: annotation(input, scope)? })
}

fn target_value(input: &mut Input<'_>, field: TargetField, labels: &[u32]) -> Read<TargetValue> {
    Ok(match field {
        TargetField::Byte => TargetValue::Byte(input.u8("a target")?),
        TargetField::Short => TargetValue::Short(input.u16("a target")?),
        TargetField::Offset => TargetValue::Offset(input.label(labels)?),
        TargetField::Ranges => TargetValue::Ranges(input.list("ranges", |input| {
            let range = match input.0.rest() {
                [0xFF, 0xFF, 0xFF, 0xFF, ..] => input.u32("a range").map(|_| None)?,
                _ => Some(input.range(labels)?),
            };
            Ok((range, input.u16("a local")?))
        })?),
    })
}
