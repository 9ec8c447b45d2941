//! Running one method's instructions on types in place of values.

use indexmap::IndexMap;

use super::state::State;
use super::types::{Name, OBJECT, THROWABLE, Type, Types};
use crate::descriptor::{self, Parameters};
use crate::flags;
use crate::instructions::Effect;
use crate::limits::{FREE_STEPS, MAX_FRAME_TYPES, MAX_U16, STEPS_PER_INSTRUCTION, STEPS_PER_NAME_BYTE};
use crate::model::{Class, Code, Handler, Header, Instruction, Member, Operand};
use crate::pool::{Pool, Ref};
use crate::report::Fault;

pub(crate) type Checked<T = ()> = Result<T, Fault>;

/// A method, and what running it has found so far.
pub(crate) struct Machine<'m, 'h> {
    pub(crate) pool: &'m Pool<'m>,
    pub(crate) header: &'m Header,
    /// The fields that the class declares.
    pub(super) fields: &'m [Member<'m>],
    pub(crate) code: &'m Code<'m>,
    pub(crate) types: &'m mut Types<'h>,
    pub(crate) entry: State,
    pub(super) this: Name,
    result: Option<Type>,
    /// The most that may be used.
    pub(crate) allowed: Room,
    /// The most that has been used.
    pub(crate) used: Room,
    /// Each class for want of which an assignment was taken on trust, and where that first happened.
    pub(crate) trusted: IndexMap<Name, u32, foldhash::fast::RandomState>,
    kept_types: usize,
    /// The instruction being run.
    pub(super) current: Instruction,
}

/// Words of stack, and locals.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(crate) stack: usize,
    pub(crate) locals: usize,
}

/// What verifying needs of a method besides its code.
#[derive(Clone, Copy)]
pub(crate) struct Signature {
    flags: u16,
    name: Ref,
    descriptor: Ref,
    at: u32,
}

impl From<&Member<'_>> for Signature {
    fn from(&Member { flags, name, descriptor, at, .. }: &Member<'_>) -> Self {
        Self { flags, name, descriptor, at }
    }
}

impl<'m, 'h> Machine<'m, 'h> {
    pub(crate) fn new(
        class: &'m Class<'m>,
        method: Signature,
        code: &'m Code<'m>,
        types: &'m mut Types<'h>,
    ) -> Checked<Self> {
        let Class { pool, header, fields, .. } = class;
        let this = pool.class_name(header.this).ok_or_else(|| Fault::new(method.at, "the class has no name"))?;
        types.steps_left =
            types.steps_left.saturating_add(STEPS_PER_INSTRUCTION.saturating_mul(code.instructions.len()));
        if !types.spend(this.len() + STEPS_PER_NAME_BYTE * pool.utf8(method.descriptor).map_or(0, <[u8]>::len)) {
            return Err(too_much_work(method.at));
        }
        let this = types.name(this);
        let descriptor = pool.utf8(method.descriptor).filter(|descriptor| descriptor::is_method(descriptor));
        let descriptor = descriptor.ok_or_else(|| Fault::new(method.at, "the method's descriptor is malformed"))?;
        let &current = code.instructions.first().ok_or_else(|| Fault::new(code.at, "the code has no instructions"))?;

        let receiver = match pool.utf8(method.name) {
            // Before version 51 an initializer is static whatever its flags say.
            Some(b"<clinit>") => None,
            _ if method.flags & flags::STATIC != 0 => None,
            Some(b"<init>") if this != OBJECT => Some(Type::UninitializedThis),
            _ => Some(Type::Object(this)),
        };
        let parameters = Parameters::of(descriptor).map(|parameter| types.of_descriptor(parameter));
        let entry = State::of_frame(&Vec::from_iter(receiver.into_iter().chain(parameters)), &[]);
        let result = Some(Parameters::of(descriptor).result()).filter(|result| result != b"V");
        Ok(Self {
            result: result.map(|result| types.of_descriptor(result)),
            used: Room { stack: 0, locals: entry.locals.len() },
            allowed: Room { stack: MAX_U16, locals: MAX_U16 },
            trusted: IndexMap::default(),
            kept_types: 0,
            pool,
            header,
            fields,
            code,
            types,
            entry,
            this,
            current,
        })
    }

    /// The position of the instruction that was run last.
    pub(crate) fn position(&self) -> u32 {
        self.current.at
    }

    pub(crate) fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.current.at, message)
    }

    /// Counts work towards its limit.
    pub(crate) fn spend(&mut self, steps: usize) -> Checked {
        if self.types.spend(steps) { Ok(()) } else { Err(too_much_work(self.current.at)) }
    }

    /// Counts memory towards its limit.
    pub(crate) fn keep(&mut self, state: &State) -> Checked {
        self.kept_types += state.size() + size_of::<State>();
        if self.kept_types > MAX_FRAME_TYPES {
            return Err(self.fault(format!("this method's frames hold more than the limit of {MAX_FRAME_TYPES} types")));
        }
        self.spend(size_of::<Type>() * state.size())
    }

    /// Notes how much room `state` takes, which must be allowed.
    pub(crate) fn measure(&mut self, state: &State) -> Checked {
        let (stack, locals) = (state.stack_words(), state.locals.len());
        self.used = Room { stack: self.used.stack.max(stack), locals: self.used.locals.max(locals) };
        for (what, needed, limit) in [("stack", stack, self.allowed.stack), ("locals", locals, self.allowed.locals)] {
            if needed > limit {
                return Err(self.fault(format!("this needs `{what} {needed}`, but the limit is {limit}")));
            }
        }
        Ok(())
    }

    /// The type of the exception with which `handler` starts.
    pub(crate) fn caught_by(&mut self, handler: &Handler) -> Checked<Type> {
        let [start, end] = handler.range.map(|label| self.code.index(label));
        if start >= end {
            return Err(Fault::new(handler.at, "the range of a handler must cover at least one instruction"));
        }
        if self.code.index(handler.target) == self.code.instructions.len() {
            return Err(Fault::new(handler.at, "this handler has no instructions"));
        }
        if self.pool.resolve(handler.class) == Ref::NONE {
            return Ok(Type::Object(THROWABLE));
        }
        let caught = Type::Object(self.class(handler.class).map_err(|fault| fault.at(handler.at))?);
        if !self.is_assignable(caught, Type::Object(THROWABLE), handler.at) {
            return Err(Fault::new(handler.at, format!("{} is not a `java/lang/Throwable`", self.types.show(caught))));
        }
        Ok(caught)
    }

    pub(crate) fn is_assignable(&mut self, from: Type, to: Type, at: u32) -> bool {
        let is_assignable = self.types.is_assignable(from, to);
        if let Some(missing) = self.types.trusted.take() {
            self.trusted.entry(missing).or_insert(at);
        }
        is_assignable
    }

    /// Runs the instruction at `index`, but for where control goes next.
    pub(crate) fn execute(&mut self, index: usize, state: &mut State) -> Checked {
        let instruction = self.code.instructions[index];
        self.current = instruction;
        self.spend(1)?;
        self.apply(index, state)?;
        self.measure(state)?;
        let end = self.code.instructions.len();
        if instruction.opcode().effect.continues() && index + 1 == end {
            let help = "end the code with a return, a jump or `athrow`";
            return Err(self.fault("control runs off the end of the code after this").help(help));
        }
        if self.code.targets(&instruction).any(|label| self.code.index(label) == end) {
            return Err(self.fault("this jumps to the end of the code, where there is no instruction"));
        }
        Ok(())
    }

    /// Does to `state` what the current instruction, which is at `index`, does to the stack and the locals.
    fn apply(&mut self, index: usize, state: &mut State) -> Checked {
        let instruction = self.current;
        let (constant, local) = match instruction.operand {
            Operand::Constant(constant) | Operand::ConstantAndCount(constant, _) => (constant, 0),
            Operand::Local(local) | Operand::LocalAndStep(local, _) => (Ref::NONE, local),
            _ => (Ref::NONE, 0),
        };
        let effect = instruction.opcode().effect;
        match effect {
            Effect::Stack(pops, pushes) => {
                if let Operand::Constant(class) = instruction.operand {
                    self.class(class)?;
                }
                self.pop_letters(pops, state)?;
                pushes.bytes().for_each(|letter| state.push(Type::of_letter(letter)));
            }
            Effect::Constant(words) => state.push(self.loaded_type(constant, words)?),
            Effect::Load(letter, implied) => state.push(self.load(letter, implied.unwrap_or(local), state)?),
            Effect::Store(letter, implied) => {
                let value = match state.stack().last() {
                    Some(Type::ReturnAddress(_)) if letter == b'A' => self.pop_any("a reference", state)?,
                    _ => self.pop_letter(if letter == b'A' { b'R' } else { letter }, state)?,
                };
                let local = usize::from(implied.unwrap_or(local));
                self.spend(local.saturating_sub(state.locals.len()))?;
                state.set_local(local, value);
            }
            Effect::Increment => _ = self.load(b'I', local, state)?,
            Effect::ArrayLoad(letter) => {
                self.pop(Type::Int, state)?;
                let element = self.pop_array(Some(letter), state)?;
                state.push(if letter == b'A' { element } else { Type::of_letter(letter) });
            }
            Effect::ArrayStore(letter) => {
                self.pop(Type::of_letter(letter), state)?;
                self.pop(Type::Int, state)?;
                self.pop_array(Some(letter), state)?;
            }
            Effect::ArrayLength => self.pop_array(None, state).map(|_| state.push(Type::Int))?,
            Effect::Discard(words) => _ = self.pop_words(words, state)?,
            Effect::Duplicate(words, beneath) => {
                let (top, beneath) = (self.pop_words(words, state)?, self.pop_words(beneath, state)?);
                [top, beneath, top].into_iter().flatten().flatten().for_each(|value| state.push(value));
            }
            Effect::Swap => {
                let (top, beneath) = (self.pop_words(1, state)?, self.pop_words(1, state)?);
                [top, beneath].into_iter().flatten().flatten().for_each(|value| state.push(value));
            }
            Effect::Branch(pops) => self.pop_letters(pops, state)?,
            Effect::Goto => {}
            Effect::CallSubroutine | Effect::LeaveSubroutine if self.header.version.needs_frames() => {
                return Err(self.fault("`jsr` and `ret` are not allowed from version 51 on"));
            }
            Effect::CallSubroutine => state.push(Type::ReturnAddress(index as u32 + 1)),
            Effect::LeaveSubroutine => {}
            Effect::Switch => _ = self.pop(Type::Int, state)?,
            Effect::Return(letter) => self.leave(letter, state)?,
            Effect::Throw => _ = self.pop(Type::Object(THROWABLE), state)?,
            Effect::GetStatic | Effect::PutStatic | Effect::GetField | Effect::PutField => {
                self.access_field(effect, constant, state)?;
            }
            Effect::Invoke(call) => self.invoke(call, constant, state)?,
            Effect::InvokeDynamic => self.invoke_dynamic(constant, state)?,
            Effect::New => {
                let class = self.class(constant)?;
                if self.types.is_array(Type::Object(class)) {
                    return Err(self.fault("`new` cannot make an array").help("use `newarray` or `anewarray`"));
                }
                state.push(Type::Uninitialized(index as u32));
            }
            Effect::NewArray => self.new_array(state)?,
            Effect::Cast => {
                self.pop(Type::Object(OBJECT), state)?;
                state.push(Type::Object(self.class(constant)?));
            }
        }
        Ok(())
    }

    /// The fault of finding something other than `wanted` on the stack or in a local.
    pub(super) fn mismatch(&self, wanted: &str, place: &str, found: &str) -> Fault {
        self.fault(format!("`{}` needs {wanted} {place}, but finds {found}", self.current.opcode().name))
    }

    pub(super) fn pop_any(&self, wanted: &str, state: &mut State) -> Checked<Type> {
        state.pop().ok_or_else(|| self.mismatch(wanted, "on the stack", "it empty"))
    }

    pub(super) fn pop(&mut self, wanted: Type, state: &mut State) -> Checked<Type> {
        match state.pop() {
            Some(found) if found == wanted || self.is_assignable(found, wanted, self.current.at) => Ok(found),
            found => {
                let found = found.map_or("it empty".to_owned(), |found| self.types.show(found));
                Err(self.mismatch(&self.types.show(wanted), "on the stack", &found))
            }
        }
    }

    fn pop_letter(&mut self, letter: u8, state: &mut State) -> Checked<Type> {
        if letter != b'R' {
            return self.pop(Type::of_letter(letter), state);
        }
        match self.pop_any("a reference", state)? {
            found if found.is_reference() => Ok(found),
            found => Err(self.mismatch("a reference", "on the stack", &self.types.show(found))),
        }
    }

    fn pop_letters(&mut self, letters: &str, state: &mut State) -> Checked {
        letters.bytes().rev().try_for_each(|letter| self.pop_letter(letter, state).map(drop))
    }

    /// Pops whole values that take up to two `words`, and returns them in the order in which to push them again.
    fn pop_words(&self, mut words: usize, state: &mut State) -> Checked<[Option<Type>; 2]> {
        let mut values = [None; 2];
        while words > 0 {
            let value = self.pop_any("another word", state)?;
            let left = words.checked_sub(value.words()).filter(|_| value != Type::Top);
            words = left.ok_or_else(|| self.mismatch("a one-word value", "on the stack", &self.types.show(value)))?;
            values = [Some(value), values[0]];
        }
        Ok(values)
    }

    /// Pops an array whose elements suit `letter`, and returns their type.
    fn pop_array(&mut self, letter: Option<u8>, state: &mut State) -> Checked<Type> {
        let found = self.pop_any("an array", state)?;
        let Type::Object(array) = found else {
            return match found.is_initialized_reference() {
                true => Ok(found),
                false => Err(self.mismatch("an array", "on the stack", &self.types.show(found))),
            };
        };
        let suits = match (self.types.text(array), letter) {
            ([b'[', ..], None) | ([b'[', b'L' | b'[', ..], Some(b'A')) | (b"[Z", Some(b'B')) => true,
            (&[b'[', element], Some(letter)) => element == letter,
            _ => false,
        };
        let wanted = if letter.is_some() { "an array of its own type" } else { "an array" };
        let element = self.types.element(array).filter(|_| suits);
        element.ok_or_else(|| self.mismatch(wanted, "on the stack", &self.types.show(found)))
    }

    fn load(&self, letter: u8, local: u16, state: &State) -> Checked<Type> {
        let (found, wanted) = (state.local(local.into()), Type::of_letter(letter));
        if found == wanted || letter == b'A' && found.is_reference() {
            return Ok(found);
        }
        let wanted = if letter == b'A' { "a reference".to_owned() } else { self.types.show(wanted) };
        let fault = self.mismatch(&wanted, &format!("in local {local}"), &self.types.show(found));
        Err(if found == Type::Top { fault.help("every path to here must store that type in the local") } else { fault })
    }

    fn leave(&mut self, letter: u8, state: &mut State) -> Checked {
        let is_right = match self.result {
            None => letter == b'V',
            Some(Type::Object(_)) => letter == b'A',
            Some(result) => result == Type::of_letter(letter),
        };
        if !is_right {
            let result = self.result.map_or("nothing".to_owned(), |result| self.types.show(result));
            return Err(
                self.fault(format!("`{}` does not suit a method that returns {result}", self.current.opcode().name))
            );
        }
        if state.is_constructing {
            return Err(self.fault("a constructor must call another constructor on `this` before it returns"));
        }
        self.result.map_or(Ok(()), |result| self.pop(result, state).map(drop))
    }
}

/// The fault of having used up the steps for a class.
pub(super) fn too_much_work(at: u32) -> Fault {
    let limit = format!("{FREE_STEPS} steps, plus {STEPS_PER_INSTRUCTION} for each instruction");
    Fault::new(at, format!("verifying this class takes more than the limit of {limit}"))
}
