//! The table of attributes, and of the parts of annotations, that have a syntax of their own.

use crate::pool::Tag;

/// One kind of attribute.
#[derive(Debug)]
pub(crate) struct AttributeKind {
    /// Its name in a class file.
    pub(crate) name: &'static str,
    /// The words that open it in source text.
    pub(crate) words: &'static str,
    pub(crate) shape: Shape,
}

impl AttributeKind {
    pub(crate) fn named(name: &[u8]) -> Option<&'static Self> {
        KINDS.iter().copied().find(|kind| kind.name.as_bytes() == name)
    }

    /// The first of its opening words, without the dot. It also follows `.end`.
    pub(crate) fn keyword(&self) -> &'static str {
        let end = self.words.bytes().position(|byte| byte == b' ');
        &self.words[1..end.unwrap_or(self.words.len())]
    }
}

/// What an attribute holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Empty,
    Bytes,
    Value,
    One(Tag),
    List(Tag),
    EnclosingMethod,
    InnerClasses,
    Parameters,
    Lines,
    Variables,
    Code,
    StackMapTable,
    BootstrapMethods,
    Module,
    Record,
    AnnotationDefault,
    Annotations,
    ParameterAnnotations,
    TypeAnnotations,
}

const fn kind(name: &'static str, words: &'static str, shape: Shape) -> AttributeKind {
    AttributeKind { name, words, shape }
}

pub(crate) static CODE: AttributeKind = kind("Code", ".code", Shape::Code);
pub(crate) static STACK_MAP_TABLE: AttributeKind = kind("StackMapTable", ".stackmaptable", Shape::StackMapTable);
pub(crate) static CONSTANT_VALUE: AttributeKind = kind("ConstantValue", ".constantvalue", Shape::Value);
pub(crate) static INNER_CLASSES: AttributeKind = kind("InnerClasses", ".innerclasses", Shape::InnerClasses);
pub(crate) static BOOTSTRAP_METHODS: AttributeKind =
    kind("BootstrapMethods", ".bootstrapmethods", Shape::BootstrapMethods);

/// Every kind, the common ones first.
pub(crate) static KINDS: [&AttributeKind; 30] = [
    &CODE,
    &kind("LineNumberTable", ".linenumbertable", Shape::Lines),
    &kind("LocalVariableTable", ".localvariabletable", Shape::Variables),
    &STACK_MAP_TABLE,
    &kind("Signature", ".signature", Shape::One(Tag::Utf8)),
    &kind("LocalVariableTypeTable", ".localvariabletypetable", Shape::Variables),
    &kind("Exceptions", ".exceptions", Shape::List(Tag::Class)),
    &CONSTANT_VALUE,
    &kind("SourceFile", ".sourcefile", Shape::One(Tag::Utf8)),
    &INNER_CLASSES,
    &BOOTSTRAP_METHODS,
    &kind("Deprecated", ".deprecated", Shape::Empty),
    &kind("Synthetic", ".synthetic", Shape::Empty),
    &kind("EnclosingMethod", ".enclosing method", Shape::EnclosingMethod),
    &kind("MethodParameters", ".methodparameters", Shape::Parameters),
    &kind("NestHost", ".nesthost", Shape::One(Tag::Class)),
    &kind("NestMembers", ".nestmembers", Shape::List(Tag::Class)),
    &kind("PermittedSubclasses", ".permittedsubclasses", Shape::List(Tag::Class)),
    &kind("Record", ".record", Shape::Record),
    &kind("Module", ".module", Shape::Module),
    &kind("ModuleMainClass", ".modulemainclass", Shape::One(Tag::Class)),
    &kind("ModulePackages", ".modulepackages", Shape::List(Tag::Package)),
    &kind("SourceDebugExtension", ".sourcedebugextension", Shape::Bytes),
    &kind("AnnotationDefault", ".annotationdefault", Shape::AnnotationDefault),
    &kind("RuntimeVisibleAnnotations", ".runtime visible annotations", Shape::Annotations),
    &kind("RuntimeInvisibleAnnotations", ".runtime invisible annotations", Shape::Annotations),
    &kind("RuntimeVisibleParameterAnnotations", ".runtime visible paramannotations", Shape::ParameterAnnotations),
    &kind("RuntimeInvisibleParameterAnnotations", ".runtime invisible paramannotations", Shape::ParameterAnnotations),
    &kind("RuntimeVisibleTypeAnnotations", ".runtime visible typeannotations", Shape::TypeAnnotations),
    &kind("RuntimeInvisibleTypeAnnotations", ".runtime invisible typeannotations", Shape::TypeAnnotations),
];

/// An annotation value that is one constant.
#[derive(Debug)]
pub(crate) struct ValueKind {
    pub(crate) letter: u8,
    pub(crate) word: &'static str,
    /// Whether the constant is Utf8 text, and not a number.
    pub(crate) is_text: bool,
}

const fn value(letter: u8, word: &'static str, is_text: bool) -> ValueKind {
    ValueKind { letter, word, is_text }
}

pub(crate) static VALUE_KINDS: [ValueKind; 10] = [
    value(b's', "string", true),
    value(b'c', "class", true),
    value(b'B', "byte", false),
    value(b'C', "char", false),
    value(b'D', "double", false),
    value(b'F', "float", false),
    value(b'I', "int", false),
    value(b'J', "long", false),
    value(b'S', "short", false),
    value(b'Z', "boolean", false),
];

/// One way in which a type annotation says what it is on.
#[derive(Debug)]
pub(crate) struct TargetKind {
    pub(crate) word: &'static str,
    /// The target numbers that are encoded this way.
    pub(crate) numbers: &'static [u8],
    pub(crate) fields: &'static [TargetField],
}

/// The kinds of operand of a [`TargetKind`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum TargetField {
    Byte,
    Short,
    Offset,
    Ranges,
}

const fn target(word: &'static str, numbers: &'static [u8], fields: &'static [TargetField]) -> TargetKind {
    TargetKind { word, numbers, fields }
}

pub(crate) static TARGET_KINDS: [TargetKind; 10] = [
    target("typeparam", &[0x00, 0x01], &[TargetField::Byte]),
    target("super", &[0x10], &[TargetField::Short]),
    target("typeparambound", &[0x11, 0x12], &[TargetField::Byte, TargetField::Byte]),
    target("empty", &[0x13, 0x14, 0x15], &[]),
    target("methodparam", &[0x16], &[TargetField::Byte]),
    target("throws", &[0x17], &[TargetField::Short]),
    target("localvar", &[0x40, 0x41], &[TargetField::Ranges]),
    target("catch", &[0x42], &[TargetField::Short]),
    target("offset", &[0x43, 0x44, 0x45, 0x46], &[TargetField::Offset]),
    target("typearg", &[0x47, 0x48, 0x49, 0x4A, 0x4B], &[TargetField::Offset, TargetField::Byte]),
];
