//! A class as data: what parsing and reading give, and what writing and printing take.
//!
//! Every field called `at` is a position in the input: an offset into the source text or the class file.

use std::borrow::Cow;

use lasm_base::ReadError;

use crate::attributes::{AttributeKind, STACK_MAP_TABLE, TargetKind, ValueKind};
use crate::instructions::{Effect, Form, Opcode, TABLE};
use crate::pool::{Pool, Ref};
use crate::{descriptor, mutf8};

pub(crate) const MAGIC: [u8; 4] = [0xCA, 0xFE, 0xBA, 0xBE];

/// A class file version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version {
    pub(crate) major: u16,
    pub(crate) minor: u16,
}

impl Version {
    /// Whether Code has one byte for each limit and two for its length, as it had before Java 1.0.2.
    pub(crate) fn has_short_code(self) -> bool {
        self < Self { major: 45, minor: 3 }
    }

    /// Whether the JVM looks at stack map frames.
    pub(crate) fn has_frames(self) -> bool {
        self.major >= 50
    }

    /// Whether the JVM insists on frames, and so forbids `jsr` and `ret`.
    pub(crate) fn needs_frames(self) -> bool {
        self.major > 50
    }
}

impl Default for Version {
    fn default() -> Self {
        Self { major: 49, minor: 0 }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Class<'a> {
    pub(crate) pool: Pool<'a>,
    pub(crate) header: Header,
    pub(crate) fields: Vec<Member<'a>>,
    pub(crate) methods: Vec<Member<'a>>,
    pub(crate) attributes: Vec<Attribute<'a>>,
}

#[derive(Debug, Default)]
pub(crate) struct Header {
    pub(crate) version: Version,
    pub(crate) flags: u16,
    pub(crate) this: Ref,
    pub(crate) superclass: Ref,
    pub(crate) interfaces: Vec<Ref>,
    pub(crate) at: u32,
}

impl<'a> Class<'a> {
    /// The class's own name, if it is text.
    pub(crate) fn name(&self) -> Option<String> {
        self.pool.class_name(self.header.this).and_then(mutf8::decode)
    }

    /// Visits every attribute in the order of the class file, each before those inside it.
    pub(crate) fn visit_attributes(&self, visit: &mut impl FnMut(&Attribute<'a>)) {
        let of_members = self.fields.iter().chain(&self.methods).flat_map(|member| &member.attributes);
        of_members.chain(&self.attributes).for_each(|attribute| attribute.visit(visit));
    }
}

/// A field, a method, or a record component, which has no flags.
#[derive(Debug, Default)]
pub(crate) struct Member<'a> {
    pub(crate) flags: u16,
    pub(crate) name: Ref,
    pub(crate) descriptor: Ref,
    pub(crate) attributes: Vec<Attribute<'a>>,
    pub(crate) at: u32,
}

impl<'a> Member<'a> {
    pub(crate) fn code(&self) -> Option<&Code<'a>> {
        self.attributes.iter().find_map(|attribute| match &attribute.body {
            Body::Code(code) => Some(&**code),
            _ => None,
        })
    }

    /// Its own Code attributes, of which a sound method has at most one.
    pub(crate) fn codes_mut(&mut self) -> impl Iterator<Item = &mut Code<'a>> {
        self.attributes.iter_mut().filter_map(|attribute| match &mut attribute.body {
            Body::Code(code) => Some(&mut **code),
            _ => None,
        })
    }

    /// The name and descriptor, for messages.
    pub(crate) fn title(&self, pool: &Pool<'_>) -> String {
        [self.name, self.descriptor].map(|part| mutf8::show(pool.utf8(part).unwrap_or(b"?"))).concat()
    }
}

#[derive(Debug)]
pub(crate) struct Attribute<'a> {
    pub(crate) name: Ref,
    /// The syntax of the body, or none for raw bytes.
    pub(crate) kind: Option<&'static AttributeKind>,
    /// What the length field says, where that is not the length.
    pub(crate) length: Option<u32>,
    pub(crate) body: Body<'a>,
    pub(crate) at: u32,
}

impl<'a> Attribute<'a> {
    /// An attribute with the usual name of its kind.
    pub(crate) fn usual(kind: &'static AttributeKind, body: Body<'a>, pool: &mut Pool<'a>, at: u32) -> Self {
        Self { name: pool.intern_utf8(kind.name.as_bytes()), kind: Some(kind), length: None, body, at }
    }

    /// Whether it has the name of `kind`, by which the JVM knows it, whatever its syntax is.
    pub(crate) fn is_named(&self, kind: &AttributeKind, pool: &Pool<'_>) -> bool {
        pool.utf8(self.name) == Some(kind.name.as_bytes())
    }

    /// Visits it, and then the attributes inside it.
    pub(crate) fn visit(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match &self.body {
            Body::Code(code) => code.attributes.iter().for_each(|inner| inner.visit(visit)),
            Body::Record(components) => {
                components.iter().flat_map(|component| &component.attributes).for_each(|inner| inner.visit(visit));
            }
            _ => {}
        }
    }
}

/// Visits the Code among `attributes`. It may stand anywhere but inside Code.
pub(crate) fn visit_code<'a>(attributes: &mut [Attribute<'a>], visit: &mut impl FnMut(&mut Code<'a>)) {
    for attribute in attributes {
        match &mut attribute.body {
            Body::Code(code) => visit(code),
            Body::Record(components) => components.iter_mut().for_each(|each| visit_code(&mut each.attributes, visit)),
            _ => {}
        }
    }
}

#[derive(Debug)]
pub(crate) enum Body<'a> {
    Empty,
    Bytes(Cow<'a, [u8]>),
    /// The bytes of an attribute that is not what its name promises.
    Malformed(&'a [u8], ReadError),
    One(Ref),
    List(Vec<Ref>),
    EnclosingMethod {
        class: Ref,
        method: Ref,
    },
    InnerClasses(Vec<InnerClass>),
    Parameters(Vec<(Ref, u16)>),
    Lines(Vec<(Label, u16)>),
    Variables(Vec<Variable>),
    Code(Box<Code<'a>>),
    /// Where the frames of the enclosing Code go.
    StackMapTable,
    /// Where the pool's bootstrap methods go. A name that was not spelled out gets the last slot of all.
    BootstrapMethods {
        name_is_implied: bool,
    },
    Module(Box<Module>),
    Record(Vec<Member<'a>>),
    AnnotationDefault(Element),
    Annotations(Vec<Annotation>),
    ParameterAnnotations(Vec<Vec<Annotation>>),
    TypeAnnotations(Vec<TypeAnnotation>),
}

#[derive(Debug)]
pub(crate) struct InnerClass {
    pub(crate) inner: Ref,
    pub(crate) outer: Ref,
    pub(crate) name: Ref,
    pub(crate) flags: u16,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) local: u16,
    pub(crate) name: Ref,
    pub(crate) descriptor: Ref,
    pub(crate) range: [Label; 2],
    pub(crate) at: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Module {
    pub(crate) this: VersionedModule,
    pub(crate) requires: Vec<VersionedModule>,
    pub(crate) exports: Vec<Export>,
    pub(crate) opens: Vec<Export>,
    pub(crate) uses: Vec<Ref>,
    pub(crate) provides: Vec<(Ref, Vec<Ref>)>,
}

#[derive(Debug, Default)]
pub(crate) struct VersionedModule {
    pub(crate) name: Ref,
    pub(crate) flags: u16,
    pub(crate) version: Ref,
}

#[derive(Debug)]
pub(crate) struct Export {
    pub(crate) package: Ref,
    pub(crate) flags: u16,
    pub(crate) to: Vec<Ref>,
}

#[derive(Debug, Default)]
pub(crate) struct Annotation {
    pub(crate) descriptor: Ref,
    pub(crate) elements: Vec<(Ref, Element)>,
}

#[derive(Debug)]
pub(crate) enum Element {
    Value(&'static ValueKind, Ref),
    Enum { descriptor: Ref, name: Ref },
    Annotation(Annotation),
    Array(Vec<Element>),
}

#[derive(Debug)]
pub(crate) struct TypeAnnotation {
    pub(crate) target: Target,
    pub(crate) path: Vec<[u8; 2]>,
    pub(crate) annotation: Annotation,
}

#[derive(Debug)]
pub(crate) struct Target {
    pub(crate) number: u8,
    pub(crate) kind: &'static TargetKind,
    pub(crate) values: Vec<TargetValue>,
}

#[derive(Debug)]
pub(crate) enum TargetValue {
    Byte(u8),
    Short(u16),
    Offset(Label),
    /// Where a variable lives, if anywhere, and in which local.
    Ranges(Vec<(Option<[Label; 2]>, u16)>),
}

/// A place in code: an index into [`Code::labels`]. In a class that was read, it is also the offset in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub(crate) u32);

/// Stands in [`Code::labels`] for a label that is nowhere.
pub(crate) const NOWHERE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Code<'a> {
    pub(crate) max_stack: u16,
    pub(crate) max_locals: u16,
    /// Whether it has the layout of the oldest classes.
    pub(crate) is_short: bool,
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) switches: Vec<Switch>,
    /// The index of the instruction that each label is before. The end of the code is one past the last.
    pub(crate) labels: Vec<u32>,
    pub(crate) handlers: Vec<Handler>,
    pub(crate) frames: Vec<Frame>,
    /// Whether a frame may take its extended form unasked, since the distances are not those that were written.
    pub(crate) frames_may_extend: bool,
    /// The instructions that became jump targets when branches were widened.
    pub(crate) added_targets: Vec<Label>,
    pub(crate) attributes: Vec<Attribute<'a>>,
    /// The attribute's bytes, if they hold something that no text can say.
    pub(crate) verbatim: Option<&'a [u8]>,
    pub(crate) at: u32,
}

impl<'a> Code<'a> {
    /// The index of the instruction after `label`.
    pub(crate) fn index(&self, label: Label) -> usize {
        self.labels[label.0 as usize] as usize
    }

    /// A new label before the instruction at `index`.
    pub(crate) fn label_at(&mut self, index: usize) -> Label {
        self.labels.push(index as u32);
        Label(self.labels.len() as u32 - 1)
    }

    /// Every label that `instruction` may jump to, a switch's default last.
    pub(crate) fn targets(&self, instruction: &Instruction) -> impl Iterator<Item = Label> {
        let (cases, last) = match instruction.operand {
            Operand::Jump(label) => (&[][..], Some(label)),
            Operand::Switch(switch) => {
                let switch = &self.switches[switch as usize];
                (&switch.cases[..], Some(switch.default))
            }
            _ => (&[][..], None),
        };
        cases.iter().map(|&(_, label)| label).chain(last)
    }

    /// The offset in bytes of each instruction, and then of the end.
    pub(crate) fn offsets(&self) -> Vec<usize> {
        let mut offsets = Vec::with_capacity(self.instructions.len() + 1);
        let mut offset = 0;
        for instruction in &self.instructions {
            offsets.push(offset);
            offset += self.size(instruction, offset);
        }
        offsets.push(offset);
        offsets
    }

    fn size(&self, instruction: &Instruction, offset: usize) -> usize {
        let cases = || match instruction.operand {
            Operand::Switch(switch) => self.switches[switch as usize].cases.len(),
            _ => 0,
        };
        match instruction.opcode().form {
            Form::Local if instruction.is_wide => 4,
            Form::LocalAndStep if instruction.is_wide => 6,
            Form::Bare | Form::Prefix => 1,
            Form::Byte | Form::Local | Form::LowConstant | Form::Primitive => 2,
            Form::Short | Form::LocalAndStep | Form::Near => 3,
            Form::Loadable | Form::Field | Form::Method | Form::Class => 3,
            Form::ClassAndDimensions => 4,
            Form::InterfaceMethod | Form::CallSite | Form::Far => 5,
            Form::Table => 1 + switch_padding(offset) + 12 + 4 * cases(),
            Form::Lookup => 1 + switch_padding(offset) + 8 + 8 * cases(),
        }
    }

    /// Adds a StackMapTable as the last attribute, if there are frames and they have no place yet.
    pub(crate) fn place_frames(&mut self, pool: &mut Pool<'a>) {
        if !self.frames.is_empty() && !self.has_stack_map_table() {
            self.attributes.push(Attribute::usual(&STACK_MAP_TABLE, Body::StackMapTable, pool, self.at));
        }
    }

    /// Whether it is to have frames. None can describe a subroutine, for which version 50 falls back on inference.
    pub(crate) fn takes_frames(&self, version: Version) -> bool {
        version.has_frames() && !self.has_subroutines()
    }

    pub(crate) fn has_subroutines(&self) -> bool {
        let is_of_one = |effect| matches!(effect, Effect::CallSubroutine | Effect::LeaveSubroutine);
        self.instructions.iter().any(|instruction| is_of_one(instruction.opcode().effect))
    }

    /// How many locals the variable tables speak of. The JVM requires that the method has them.
    pub(crate) fn described_locals(&self, pool: &Pool<'_>) -> usize {
        let tables = self.attributes.iter().filter_map(|attribute| match &attribute.body {
            Body::Variables(variables) => Some(variables),
            _ => None,
        });
        let end = |it: &Variable| usize::from(it.local) + pool.utf8(it.descriptor).map_or(1, descriptor::words);
        tables.flatten().map(end).max().unwrap_or(0)
    }

    pub(crate) fn has_stack_map_table(&self) -> bool {
        self.attributes.iter().any(|attribute| matches!(attribute.body, Body::StackMapTable))
    }
}

/// How many bytes follow the opcode of a switch at `offset`, to bring its table to a multiple of four.
pub(crate) fn switch_padding(offset: usize) -> usize {
    3 - offset % 4
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub(crate) number: u8,
    /// Whether `wide` comes before it.
    pub(crate) is_wide: bool,
    pub(crate) operand: Operand,
    pub(crate) at: u32,
}

impl Instruction {
    pub(crate) fn opcode(&self) -> &'static Opcode {
        &TABLE[usize::from(self.number)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    None,
    Int(i16),
    Local(u16),
    LocalAndStep(u16, i16),
    /// An index into the table of primitive types.
    Primitive(u8),
    Constant(Ref),
    /// The words of an interface call, or the dimensions of an array.
    ConstantAndCount(Ref, u8),
    Jump(Label),
    /// An index into [`Code::switches`].
    Switch(u32),
}

#[derive(Debug)]
pub(crate) struct Switch {
    /// In the order of their keys.
    pub(crate) cases: Vec<(i32, Label)>,
    pub(crate) default: Label,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Handler {
    pub(crate) class: Ref,
    pub(crate) range: [Label; 2],
    pub(crate) target: Label,
    pub(crate) at: u32,
}

#[derive(Debug)]
pub(crate) struct Frame {
    pub(crate) label: Label,
    pub(crate) change: FrameChange,
    pub(crate) at: u32,
}

/// A frame, as the difference from the one before.
#[derive(Debug)]
pub(crate) enum FrameChange {
    Same { is_extended: bool },
    OneOnStack { is_extended: bool, item: FrameType },
    Chop(u8),
    Append(Vec<FrameType>),
    Full { locals: Vec<FrameType>, stack: Vec<FrameType> },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum FrameType {
    /// An index into [`PLAIN_FRAME_TYPES`], which is also its number in a class file.
    Plain(u8),
    Object(Ref),
    Uninitialized(Label),
}

pub(crate) const PLAIN_FRAME_TYPES: [&str; 7] =
    ["Top", "Integer", "Float", "Double", "Long", "Null", "UninitializedThis"];
