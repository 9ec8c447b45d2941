//! Parsing Code: instructions, labels, handlers and frames.

use super::cursor::{Parsed, Parser};
use crate::descriptor::Parameters;
use crate::instructions::{Form, Opcode, PRIMITIVES};
use crate::lex::{Kind, Token};
use crate::model::{
    Body, Code, Frame, FrameChange, FrameType, Handler, Instruction, Label, Operand, PLAIN_FRAME_TYPES, Switch,
};
use crate::mutf8::show;
use crate::pool::{Constant, Place, Ref, Tag};
use crate::report::Fault;

const FRAME_WORDS: [&str; 7] = ["same", "same_extended", "stack_1", "stack_1_extended", "chop", "append", "full"];

const LIMITS_HELP: &str = "give both limits, or have them computed with `--frames`";

impl<'a> Parser<'a> {
    /// Whether this line is one that only Code can hold.
    pub(super) fn is_at_code(&self) -> bool {
        match self.token.kind {
            Kind::Label => true,
            Kind::Word => Opcode::from_name(&self.token.text.to_ascii_lowercase()).is_some(),
            _ => matches!(self.token.text, ".limit" | ".catch" | ".stack"),
        }
    }

    /// Parses what follows `.code`.
    pub(super) fn code(&mut self, at: u32) -> Parsed<Body<'a>> {
        if self.labels.is_in_code {
            return Err(Fault::new(at, "code cannot be inside code").help("close the first with `.end code`"));
        }
        let errors = self.report.errors();
        let mut code = Code { is_short: self.class.version.has_short_code(), at, ..Code::default() };
        self.line(|parser| {
            if parser.token.text == "long" && !std::mem::take(&mut code.is_short) {
                return Err(Fault::new(
                    parser.token.at,
                    "`long` is only for versions below 45.3; later code always is",
                ));
            }
            parser.eat("long");
            code.max_stack = parser.limit("stack", code.is_short)?;
            code.max_locals = parser.limit("locals", code.is_short)?;
            Ok(())
        });
        Ok(self.code_lines(code, "code", errors))
    }

    fn limit(&mut self, word: &str, is_short: bool) -> Parsed<u16> {
        if self.computes_frames && self.token.text != word {
            return Ok(0);
        }
        self.expect(word).map_err(|fault| fault.or_help(LIMITS_HELP))?;
        if is_short { self.integer::<u8>().map(u16::from) } else { self.integer() }
    }

    /// Parses the body of a method in Jasmin's style, which is all one Code attribute.
    pub(super) fn implied_code(&mut self, at: u32) -> Body<'a> {
        let errors = self.report.errors();
        if self.token.text != ".limit" && !self.computes_frames {
            self.report.error(self.expected("`.code` or `.limit`").help(LIMITS_HELP));
        }
        let (mut max_stack, mut max_locals) = (u16::MAX, u16::MAX);
        while self.eat(".limit") {
            self.line(|parser| {
                let limit = parser.keyword("a limit", ["stack", "locals"], |word| match word {
                    "stack" => Some(&mut max_stack),
                    "locals" => Some(&mut max_locals),
                    _ => None,
                })?;
                *limit = parser.integer()?;
                Ok(())
            });
        }
        let is_short = self.class.version.has_short_code();
        if is_short {
            (max_stack, max_locals) = (max_stack & 0xFF, max_locals & 0xFF);
        }
        self.code_lines(Code { max_stack, max_locals, is_short, at, ..Code::default() }, "method", errors)
    }

    /// Parses the lines of `code`. If there come to be more than `errors`, it is left out, so that no more follow.
    fn code_lines(&mut self, mut code: Code<'a>, closer: &'static str, errors: usize) -> Body<'a> {
        self.labels.is_in_code = true;
        self.class.stack_map_table_depth = Some(self.depth() + 1);
        let mut keeps_frames = true;
        self.block(closer, code.at, |parser| parser.code_line(&mut code, &mut keeps_frames));
        self.class.stack_map_table_depth = None;
        code.labels = self.labels.finish(&mut self.report);
        if self.report.errors() > errors {
            return Body::Empty;
        }
        if keeps_frames {
            code.place_frames(&mut self.class.pool);
        } else if !code.has_stack_map_table() {
            code.frames.clear();
        }
        Body::Code(Box::new(code))
    }

    fn code_line(&mut self, code: &mut Code<'a>, keeps_frames: &mut bool) -> Parsed<()> {
        let Token { kind, text, at } = self.token;
        if kind == Kind::Directive && !matches!(text, ".catch" | ".stack" | ".noimplicitstackmap") {
            code.attributes.push(self.attribute()?);
            return Ok(());
        }
        if let Some(attribute) = code.attributes.first() {
            let fault = Fault::new(at, "instructions, labels, `.catch` and `.stack` must come before the attributes");
            self.report.error(fault.note("the first attribute of this code", attribute.at));
            code.attributes.clear();
        }
        if kind == Kind::Label {
            self.advance();
            self.labels.define(&text[..text.len() - 1], code.instructions.len(), at)?;
            if self.token.kind == Kind::Word {
                self.instruction(code)?;
            }
        } else if kind != Kind::Directive {
            self.instruction(code)?;
        } else if self.eat(".catch") {
            let (class, range) = (self.reference(Tag::Class)?, self.label_range()?);
            self.expect("using")?;
            code.handlers.push(Handler { class, range, target: self.label()?, at });
        } else if self.eat(".stack") {
            let label = self.labels.unnamed(code.instructions.len());
            code.frames.push(Frame { label, change: self.frame_change(at)?, at });
        } else {
            self.advance();
            *keeps_frames = false;
        }
        Ok(())
    }

    pub(super) fn stack_map_table(&mut self, at: u32) -> Parsed<Body<'a>> {
        if self.class.stack_map_table_depth != Some(self.depth()) {
            return Err(Fault::new(at, "`.stackmaptable` may come only once, directly in code"));
        }
        self.class.stack_map_table_depth = None;
        Ok(Body::StackMapTable)
    }

    pub(super) fn label(&mut self) -> Parsed<Label> {
        let Token { kind, text, at } = self.token;
        if kind != Kind::Word || !text.starts_with('L') {
            return Err(self.expected("a label, which starts with `L`"));
        }
        if !self.labels.is_in_code {
            return Err(Fault::new(at, "labels exist only inside their code"));
        }
        self.advance();
        Ok(self.labels.named(text, at))
    }

    pub(super) fn label_range(&mut self) -> Parsed<[Label; 2]> {
        self.expect("from")?;
        let start = self.label()?;
        self.expect("to")?;
        Ok([start, self.label()?])
    }

    #[inline]
    fn opcode(&mut self) -> Parsed<&'static Opcode> {
        let Token { kind, text, at } = self.token;
        let opcode = Opcode::from_name(text).ok_or_else(|| match kind {
            Kind::Word if text.contains(';') => {
                self.expected("an instruction").help("a comment needs white space before its `;`")
            }
            Kind::Word => {
                let message = format!("unknown instruction `{}`", show(text.as_bytes()));
                Fault::new(at, message).suggest(text, Opcode::ALL.iter().map(Opcode::name))
            }
            _ => self.expected("an instruction"),
        })?;
        self.advance();
        Ok(opcode)
    }

    fn instruction(&mut self, code: &mut Code<'a>) -> Parsed<()> {
        let at = self.token.at;
        let mut opcode = self.opcode()?;
        let is_wide = opcode.form == Form::Prefix;
        if is_wide {
            opcode = self.opcode()?;
            if !opcode.can_be_wide() {
                return Err(Fault::new(at, format!("`{}` has no wide form", opcode.name)));
            }
        }
        let mut needs_wide = false;
        let operand = match opcode.form {
            Form::Bare | Form::Prefix => Operand::None,
            Form::Byte => Operand::Int(self.integer::<i8>()?.into()),
            Form::Short => Operand::Int(self.integer()?),
            Form::Local => {
                let local = self.integer()?;
                needs_wide = u8::try_from(local).is_err();
                Operand::Local(local)
            }
            Form::LocalAndStep => {
                let (local, step) = (self.integer()?, self.integer()?);
                needs_wide = u8::try_from(local).is_err() || i8::try_from(step).is_err();
                Operand::LocalAndStep(local, step)
            }
            Form::LowConstant | Form::Loadable => Operand::Constant(self.value()?),
            Form::Field => Operand::Constant(self.member(Tag::Field)?),
            Form::Method => Operand::Constant(self.member(Tag::Method)?),
            Form::InterfaceMethod => {
                let method = self.member(Tag::InterfaceMethod)?;
                let count = if self.is_at_line_end() { self.argument_count(method, at)? } else { self.integer()? };
                Operand::ConstantAndCount(method, count)
            }
            Form::CallSite => Operand::Constant(self.constant()?),
            Form::Class => Operand::Constant(self.reference(Tag::Class)?),
            Form::ClassAndDimensions => Operand::ConstantAndCount(self.reference(Tag::Class)?, self.integer()?),
            Form::Primitive => {
                let position = |word: &str| PRIMITIVES.iter().position(|row| row.1 == word);
                Operand::Primitive(self.keyword("a primitive type", PRIMITIVES.map(|row| row.1), position)? as u8)
            }
            Form::Near | Form::Far => Operand::Jump(self.label()?),
            Form::Table | Form::Lookup => {
                code.switches.push(if opcode.form == Form::Table { self.table(at)? } else { self.lookup()? });
                Operand::Switch(code.switches.len() as u32 - 1)
            }
        };
        code.frames_may_extend |= needs_wide && !is_wide;
        code.instructions.push(Instruction { number: opcode.number, is_wide: is_wide || needs_wide, operand, at });
        Ok(())
    }

    /// The count of an `invokeinterface` that has none, from a descriptor that is written inline.
    fn argument_count(&self, method: Ref, at: u32) -> Parsed<u8> {
        let inline = |reference: Ref| match reference.place() {
            Place::Floating(_) => self.class.pool.get(reference),
            _ => None,
        };
        if let Some(&Constant::Member(Tag::InterfaceMethod, [_, name_and_type])) = inline(method)
            && let Some(&Constant::NameAndType([_, descriptor])) = inline(name_and_type)
            && let Some(Constant::Utf8(descriptor)) = inline(descriptor)
        {
            let count = u8::try_from(1 + Parameters::of(descriptor).words());
            return count.map_err(|_| Fault::new(at, "a call takes at most 255 words of arguments"));
        }
        Err(Fault::new(at, "this `invokeinterface` needs its count: 1, plus the words that the arguments take")
            .help("it can be left out only for an InterfaceMethod whose descriptor is written inline"))
    }

    fn table(&mut self, at: u32) -> Parsed<Switch> {
        let mut keys = self.line(Self::integer).unwrap_or(0)..=i32::MAX;
        let errors = self.report.errors();
        let mut cases = Vec::new();
        while self.token.kind == Kind::Word && self.token.text.starts_with('L') {
            cases.extend(self.line(|parser| {
                let key =
                    keys.next().ok_or_else(|| Fault::new(parser.token.at, "this case's key is past the largest int"));
                Ok((key?, parser.label()?))
            }));
        }
        let default = self.default_case()?;
        if cases.is_empty() && self.report.errors() == errors {
            return Err(Fault::new(at, "a `tableswitch` needs at least one case").help("a `lookupswitch` needs none"));
        }
        Ok(Switch { cases, default })
    }

    fn lookup(&mut self) -> Parsed<Switch> {
        self.line_break();
        let mut cases = Vec::new();
        while self.token.kind == Kind::Number {
            cases.extend(self.line(|parser| {
                let (at, key) = (parser.token.at, parser.integer::<i32>()?);
                parser.expect(":")?;
                Ok((key, at, parser.label()?))
            }));
        }
        cases.sort_unstable_by_key(|&(key, at, _)| (key, at));
        for &[(key, first, _), (next_key, at, _)] in cases.array_windows() {
            if key == next_key {
                self.report.error(Fault::new(at, format!("there are two cases for {key}")).note("the other", first));
            }
        }
        Ok(Switch { cases: cases.iter().map(|&(key, _, label)| (key, label)).collect(), default: self.default_case()? })
    }

    fn default_case(&mut self) -> Parsed<Label> {
        if !self.eat("default") {
            return Err(self.expected_with("a case or `default : LABEL`", &["default"]));
        }
        self.expect(":")?;
        self.label()
    }

    fn frame_change(&mut self, at: u32) -> Parsed<FrameChange> {
        let word =
            self.keyword("a kind of frame", FRAME_WORDS, |word| FRAME_WORDS.into_iter().find(|&it| it == word))?;
        let is_extended = word.ends_with("_extended");
        let one_to_three = |count: usize| match count {
            1..=3 => Ok(()),
            _ => Err(Fault::new(at, format!("`{word}` changes 1 to 3 locals, not {count}")).help("use a `full` frame")),
        };
        Ok(match word {
            "same" | "same_extended" => FrameChange::Same { is_extended },
            "stack_1" | "stack_1_extended" => FrameChange::OneOnStack { is_extended, item: self.frame_type()? },
            "chop" => {
                let count = self.integer::<u8>()?;
                one_to_three(count.into())?;
                FrameChange::Chop(count)
            }
            "append" => {
                let locals = self.rest_of_line(Self::frame_type)?;
                one_to_three(locals.len())?;
                FrameChange::Append(locals)
            }
            _ => {
                self.line_break();
                let [locals, stack] = ["locals", "stack"].map(|word| {
                    if !self.eat(word) {
                        self.report.error(
                            self.expected(&format!("a line that starts with `{word}`"))
                                .suggest(self.token.text, [word]),
                        );
                        return Vec::new();
                    }
                    self.line(|parser| parser.rest_of_line(Self::frame_type)).unwrap_or_default()
                });
                self.block("stack", at, |parser| Err(parser.expected("`.end stack`")));
                FrameChange::Full { locals, stack }
            }
        })
    }

    fn frame_type(&mut self) -> Parsed<FrameType> {
        if self.eat("Object") {
            return self.reference(Tag::Class).map(FrameType::Object);
        }
        if self.eat("Uninitialized") {
            return self.label().map(FrameType::Uninitialized);
        }
        let words = PLAIN_FRAME_TYPES.into_iter().chain(["Object", "Uninitialized"]);
        let index = self.keyword("a type", words, |word| PLAIN_FRAME_TYPES.iter().position(|&name| name == word))?;
        Ok(FrameType::Plain(index as u8))
    }
}
