//! Running the instructions that name a constant: loads, fields, calls and new arrays.

use super::machine::{Checked, Machine};
use super::state::State;
use super::types::{Name, OBJECT, Type};
use crate::descriptor::{self, MAX_DIMENSIONS_OR_WORDS, Parameters};
use crate::flags::INTERFACE;
use crate::instructions::{Call, Effect, PRIMITIVES};
use crate::model::{Member, Operand};
use crate::mutf8::show;
use crate::pool::{Constant, Ref, Tag};
use crate::report::Fault;

/// The name and descriptor of each protected method of `Object`.
const PROTECTED_OF_OBJECT: [(&[u8], &[u8]); 2] = [(b"clone", b"()Ljava/lang/Object;"), (b"finalize", b"()V")];

impl<'m> Machine<'m, '_> {
    fn wrong_constant(&self, wanted: &str, reference: Ref) -> Fault {
        let found =
            self.pool.tag(reference).map_or("an empty slot".to_owned(), |tag| format!("a {} constant", tag.name()));
        self.fault(format!("{wanted} is needed here, but this is {found}"))
    }

    pub(crate) fn class(&mut self, reference: Ref) -> Checked<Name> {
        let name = self.pool.class_name(reference);
        self.spend(name.map_or(0, <[u8]>::len))?;
        match name {
            Some(name) if descriptor::is_class_or_array(name) => Ok(self.types.name(name)),
            Some(name) => Err(self.fault(format!("`{}` is not the name of a class or an array", show(name)))),
            None => Err(self.wrong_constant("a Class constant with a name", reference)),
        }
    }

    /// The name and descriptor of a field, or else of a method.
    fn name_and_type(&mut self, reference: Ref, is_field: bool) -> Checked<(&'m [u8], &'m [u8])> {
        let found = self.pool.name_and_type(reference);
        let (name, descriptor) = found.ok_or_else(|| self.wrong_constant("a name and a type", reference))?;
        self.spend(name.len() + descriptor.len())?;
        let (what, is_name, is_descriptor) = match is_field {
            true => ("field", descriptor::is_field_name(name), descriptor::is_field(descriptor)),
            false => ("method", descriptor::is_method_name(name), descriptor::is_method(descriptor)),
        };
        match (is_name, is_descriptor) {
            (false, _) => Err(self.fault(format!("`{}` is not the name of a {what}", show(name)))),
            (_, false) => Err(self.fault(format!("`{}` is not the descriptor of a {what}", show(descriptor)))),
            _ => Ok((name, descriptor)),
        }
    }

    pub(super) fn loaded_type(&mut self, reference: Ref, words: usize) -> Checked<Type> {
        let since = |major: u16| self.header.version.major >= major;
        let loaded = match self.pool.get(reference) {
            Some(Constant::Int(_)) => Type::Int,
            Some(Constant::Float(_)) => Type::Float,
            Some(Constant::Long(_)) => Type::Long,
            Some(Constant::Double(_)) => Type::Double,
            Some(Constant::Named(Tag::String, _)) => self.types.object(b"java/lang/String"),
            Some(Constant::Named(Tag::Class, _)) if since(49) => {
                self.class(reference)?;
                self.types.object(b"java/lang/Class")
            }
            Some(Constant::Named(Tag::MethodType, _)) if since(51) => self.types.object(b"java/lang/invoke/MethodType"),
            Some(Constant::Handle(..)) if since(51) => self.types.object(b"java/lang/invoke/MethodHandle"),
            Some(&Constant::Dynamic(Tag::Dynamic, [_, name_and_type])) if since(55) => {
                let (_, descriptor) = self.name_and_type(name_and_type, true)?;
                self.types.of_descriptor(descriptor)
            }
            _ => return Err(self.wrong_constant("a constant that this class's version can load", reference)),
        };
        if loaded.words() != words {
            let (name, other) = (self.current.opcode().name, if words == 1 { "use `ldc2_w`" } else { "use `ldc`" });
            return Err(self.fault(format!("`{name}` cannot load {}", self.types.show(loaded))).help(other));
        }
        Ok(loaded)
    }

    pub(super) fn access_field(&mut self, effect: Effect, reference: Ref, state: &mut State) -> Checked {
        let Some(&Constant::Member(Tag::Field, [class, name_and_type])) = self.pool.get(reference) else {
            return Err(self.wrong_constant("a Field constant", reference));
        };
        let (class, (name, descriptor)) = (self.class(class)?, self.name_and_type(name_and_type, true)?);
        let field = self.types.of_descriptor(descriptor);
        let is_put = matches!(effect, Effect::PutStatic | Effect::PutField);
        if is_put {
            self.pop(field, state)?;
        }
        if matches!(effect, Effect::GetField | Effect::PutField) {
            // A constructor may set its own class's fields before it calls another constructor.
            let is_early = is_put && class == self.this && state.stack().last() == Some(&Type::UninitializedThis);
            if is_early {
                self.require_own_field(name, descriptor)?;
            }
            self.pop(if is_early { Type::UninitializedThis } else { Type::Object(class) }, state)?;
        }
        if !is_put {
            state.push(field);
        }
        Ok(())
    }

    fn require_own_field(&mut self, name: &[u8], descriptor: &[u8]) -> Checked {
        let is_it = |field: &Member<'_>| {
            self.pool.utf8(field.name) == Some(name) && self.pool.utf8(field.descriptor) == Some(descriptor)
        };
        let found = self.fields.iter().position(is_it);
        // Comparing texts is much quicker than checking them.
        self.spend(found.unwrap_or(self.fields.len()).saturating_mul(1 + (name.len() + descriptor.len()) / 64))?;
        if found.is_none() {
            let field = format!("{} {}", show(name), show(descriptor));
            let message = format!("this class does not declare `{field}`, so `this` needs its constructor first");
            return Err(self.fault(message));
        }
        Ok(())
    }

    pub(super) fn invoke(&mut self, call: Call, reference: Ref, state: &mut State) -> Checked {
        let (wanted, tags): (_, &[Tag]) = match call {
            Call::Interface => ("an InterfaceMethod constant", &[Tag::InterfaceMethod]),
            Call::Special | Call::Static if self.header.version.major >= 52 => {
                ("a Method or InterfaceMethod constant", &[Tag::Method, Tag::InterfaceMethod])
            }
            _ => ("a Method constant", &[Tag::Method]),
        };
        let (class, name_and_type) = match self.pool.get(reference) {
            Some(&Constant::Member(tag, [class, name_and_type])) if tags.contains(&tag) => (class, name_and_type),
            _ => return Err(self.wrong_constant(wanted, reference)),
        };
        let (class, (name, descriptor)) = (self.class(class)?, self.name_and_type(name_and_type, false)?);
        let is_constructor = name == b"<init>" && call == Call::Special && descriptor.ends_with(b")V");
        if name.starts_with(b"<") && !is_constructor {
            return Err(
                self.fault("only `invokespecial` can call `<init>`, which returns `V`; nothing calls `<clinit>`")
            );
        }
        let words = 1 + Parameters::of(descriptor).words();
        if matches!(self.current.operand, Operand::ConstantAndCount(_, count) if usize::from(count) != words) {
            return Err(self.fault(format!("the count of this `invokeinterface` must be {words}")));
        }
        let result = self.pop_arguments(descriptor, state)?;
        match call {
            Call::Special if is_constructor => self.construct(class, state)?,
            Call::Special => {
                if !self.is_assignable(Type::Object(self.this), Type::Object(class), self.current.at) {
                    return Err(self.fault("`invokespecial` can only call a method of this class or of a supertype"));
                }
                self.pop(Type::Object(self.this), state)?;
            }
            // Any object but an array passes for any interface, so there is no need to look the interface up.
            Call::Interface if !state.stack().last().is_some_and(|&object| self.types.is_array(object)) => {
                self.pop(Type::Object(OBJECT), state)?;
            }
            Call::Virtual if class == OBJECT && PROTECTED_OF_OBJECT.contains(&(name, descriptor)) => {
                let receiver = self.pop(Type::Object(OBJECT), state)?;
                self.check_protected_call(name, receiver)?;
            }
            Call::Virtual | Call::Interface => _ = self.pop(Type::Object(class), state)?,
            Call::Static => {}
        }
        result.into_iter().for_each(|result| state.push(result));
        Ok(())
    }

    /// Outside `java/lang`, a class may call a protected method of `Object` only on its own kind, or to clone an array.
    fn check_protected_call(&mut self, name: &[u8], receiver: Type) -> Checked {
        let is_in_package =
            self.types.text(self.this).strip_prefix(b"java/lang/").is_some_and(|it| !it.contains(&b'/'));
        if is_in_package || name == b"clone" && self.types.is_array(receiver) {
            return Ok(());
        }
        // Here alone, a plain `Object` does not pass for an interface.
        let is_plain = self.header.flags & INTERFACE != 0 && receiver == Type::Object(OBJECT);
        if !is_plain && self.is_assignable(receiver, Type::Object(self.this), self.current.at) {
            return Ok(());
        }
        let [this, receiver] = [Type::Object(self.this), receiver].map(|shown| self.types.show(shown));
        Err(self.fault(format!(
            "`{}` is protected, so this class can call it on {this}, but not on {receiver}",
            show(name)
        )))
    }

    pub(super) fn invoke_dynamic(&mut self, reference: Ref, state: &mut State) -> Checked {
        let Some(&Constant::Dynamic(Tag::InvokeDynamic, [_, name_and_type])) = self.pool.get(reference) else {
            return Err(self.wrong_constant("an InvokeDynamic constant", reference));
        };
        if !self.header.version.needs_frames() {
            return Err(self.fault("`invokedynamic` needs version 51 or later").help("start with `.version 52 0`"));
        }
        let (_, descriptor) = self.name_and_type(name_and_type, false)?;
        self.pop_arguments(descriptor, state)?.into_iter().for_each(|result| state.push(result));
        Ok(())
    }

    /// Pops the arguments of a call, and returns the type of its result.
    fn pop_arguments(&mut self, descriptor: &[u8], state: &mut State) -> Checked<Option<Type>> {
        self.spend(descriptor.len())?;
        let parameters: Vec<_> = Parameters::of(descriptor).map(|each| self.types.of_descriptor(each)).collect();
        parameters.into_iter().rev().try_for_each(|parameter| self.pop(parameter, state).map(drop))?;
        let result = Parameters::of(descriptor).result();
        Ok((result != b"V").then(|| self.types.of_descriptor(result)))
    }

    /// Pops the object on which a constructor of `class` is called, all copies of which can then be used.
    fn construct(&mut self, class: Name, state: &mut State) -> Checked {
        const WANTED: &str = "an object whose constructor has not been called";
        let object = self.pop_any(WANTED, state)?;
        let made = match object {
            Type::UninitializedThis => {
                if class != self.this && self.pool.class_name(self.header.superclass) != Some(self.types.text(class)) {
                    return Err(self.fault("`this` needs a constructor of its own class or of its direct superclass"));
                }
                state.is_constructing = false;
                self.this
            }
            Type::Uninitialized(index) => {
                let new = self.code.instructions[index as usize];
                if !matches!(new.operand, Operand::Constant(made) if self.class(made)? == class) {
                    return Err(self
                        .fault("this is a constructor of another class")
                        .note("the object is made here", new.at));
                }
                class
            }
            _ => return Err(self.mismatch(WANTED, "on the stack", &self.types.show(object))),
        };
        self.spend(state.size())?;
        state.replace(object, Type::Object(made));
        Ok(())
    }

    pub(super) fn new_array(&mut self, state: &mut State) -> Checked {
        let (array, lengths) = match self.current.operand {
            Operand::Primitive(index) => (self.types.name(&[b'[', PRIMITIVES[usize::from(index)].2]), 1),
            Operand::ConstantAndCount(array, lengths) => (self.class(array)?, lengths.into()),
            Operand::Constant(element) => (self.class(element).map(|element| self.types.array_of(element))?, 1),
            _ => (OBJECT, 0),
        };
        let dimensions = self.types.text(array).iter().take_while(|&&byte| byte == b'[').count();
        if lengths == 0 || lengths > dimensions || dimensions > MAX_DIMENSIONS_OR_WORDS {
            let array = self.types.show(Type::Object(array));
            return Err(self.fault(format!("an array of type {array} cannot be made with {lengths} of its lengths")));
        }
        (0..lengths).try_for_each(|_| self.pop(Type::Int, state).map(drop))?;
        state.push(Type::Object(array));
        Ok(())
    }
}
