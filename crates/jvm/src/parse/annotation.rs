//! Parsing annotations.

use super::cursor::{Parsed, Parser};
use crate::attributes::{TARGET_KINDS, TargetField, VALUE_KINDS};
use crate::model::{Annotation, Element, Target, TargetValue, TypeAnnotation};

impl Parser<'_> {
    pub(super) fn listed_annotation(&mut self) -> Parsed<Annotation> {
        let at = self.token.at;
        self.expect(".annotation")?;
        Ok(self.annotation("annotation", at))
    }

    pub(super) fn parameter_annotations(&mut self) -> Parsed<Vec<Annotation>> {
        let at = self.token.at;
        self.expect(".paramannotation")?;
        self.line_break();
        Ok(self.list("paramannotation", at, Self::listed_annotation))
    }

    pub(super) fn type_annotation(&mut self) -> Parsed<TypeAnnotation> {
        let at = self.token.at;
        self.expect(".typeannotation")?;
        let target = self.line(Self::target);
        let path = self.line(|parser| {
            let at = parser.token.at;
            parser.expect(".typepath")?;
            parser.line_break();
            Ok(parser.list("typepath", at, |parser| Ok([parser.integer()?, parser.integer()?])))
        });
        let annotation = self.annotation("typeannotation", at);
        // After a mistake, which has been reported, any target will do.
        let target = target.unwrap_or(Target { number: 0, kind: &TARGET_KINDS[0], values: Vec::new() });
        Ok(TypeAnnotation { target, path: path.unwrap_or_default(), annotation })
    }

    pub(super) fn element(&mut self) -> Parsed<Element> {
        let at = self.token.at;
        if self.eat("annotation") {
            return Ok(Element::Annotation(self.annotation("annotation", at)));
        }
        if self.eat("array") {
            self.line_break();
            return Ok(Element::Array(self.list("array", at, Self::element)));
        }
        if self.eat("enum") {
            return Ok(Element::Enum { descriptor: self.utf8()?, name: self.utf8()? });
        }
        let words = VALUE_KINDS.iter().map(|kind| kind.word).chain(["enum", "annotation", "array"]);
        let kind = self.keyword("the type of a value", words, |word| VALUE_KINDS.iter().find(|it| it.word == word))?;
        Ok(Element::Value(kind, if kind.is_text { self.utf8()? } else { self.value()? }))
    }

    fn annotation(&mut self, closer: &'static str, at: u32) -> Annotation {
        let descriptor = self.line(Self::utf8).unwrap_or_default();
        let elements = self.list(closer, at, |parser| {
            let name = parser.utf8()?;
            parser.expect("=")?;
            Ok((name, parser.element()?))
        });
        Annotation { descriptor, elements }
    }

    fn target(&mut self) -> Parsed<Target> {
        let number = self.integer()?;
        let at = self.token.at;
        let words = TARGET_KINDS.iter().map(|kind| kind.word);
        let kind = self.keyword("a kind of target", words, |word| TARGET_KINDS.iter().find(|it| it.word == word))?;
        let values = kind.fields.iter().map(|&field| self.target_value(field, at)).collect::<Parsed<_>>()?;
        Ok(Target { number, kind, values })
    }

    fn target_value(&mut self, field: TargetField, at: u32) -> Parsed<TargetValue> {
        Ok(match field {
            TargetField::Byte => TargetValue::Byte(self.integer()?),
            TargetField::Short => TargetValue::Short(self.integer()?),
            TargetField::Offset => TargetValue::Offset(self.label()?),
            TargetField::Ranges => {
                self.line_break();
                TargetValue::Ranges(self.list("localvar", at, |parser| {
                    let range = if parser.eat("nowhere") { None } else { Some(parser.label_range()?) };
                    Ok((range, parser.integer()?))
                }))
            }
        })
    }
}
