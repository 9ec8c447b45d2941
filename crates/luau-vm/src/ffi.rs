//! The calls into the C++ bridge and back. bridge/bridge.h declares the same types, field for field.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::sync::Once;
use std::sync::atomic::AtomicBool;

use crate::admit::admit;
use crate::host::{Frame, Host, Step, Value};

unsafe extern "C" {
    fn lasm_compile(source: &Bytes, compilation: &Compilation);
    fn lasm_run(execution: &Execution) -> Outcome;
    fn lasm_register(thread: *mut c_void, index: u32, value: &mut RawRegister) -> bool;
    fn lasm_exit_on_crash(message: &Bytes<'static>);
}

#[repr(C)]
#[derive(Clone, Copy)]
struct Bytes<'a> {
    data: *const u8,
    size: usize,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a> Bytes<'a> {
    fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { data: bytes.as_ref().as_ptr(), size: bytes.as_ref().len(), borrow: PhantomData }
    }

    fn get(&self) -> &'a [u8] {
        // SAFETY: both sides make a `Bytes` only of live bytes, and never with a null pointer.
        unsafe { std::slice::from_raw_parts(self.data, self.size) }
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(self.get()).into_owned()
    }
}

/// Lines and byte columns, counted from 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) end_line: u32,
    pub(crate) end_column: u32,
}

#[repr(C)]
struct Compilation {
    levels: [c_int; 4],
    context: *mut c_void,
    chunk: extern "C" fn(&mut Compiled, &Bytes),
    error: extern "C" fn(&mut Compiled, &Range, &Bytes),
    comment: Option<extern "C" fn(&mut Compiled, &Range)>,
}

#[derive(Default)]
pub(crate) struct Compiled {
    pub(crate) chunk: Vec<u8>,
    pub(crate) errors: Vec<(Range, String)>,
    pub(crate) comments: Vec<Range>,
}

/// `levels` are those of optimization, debug information, type information and coverage.
pub(crate) fn compile(source: &str, levels: [u8; 4], find_comments: bool) -> Compiled {
    extern "C" fn chunk(compiled: &mut Compiled, chunk: &Bytes) {
        compiled.chunk = chunk.get().to_vec();
    }
    extern "C" fn error(compiled: &mut Compiled, range: &Range, message: &Bytes) {
        compiled.errors.push((*range, message.text()));
    }
    extern "C" fn comment(compiled: &mut Compiled, range: &Range) {
        compiled.comments.push(*range);
    }

    let mut compiled = Compiled::default();
    let compilation = Compilation {
        levels: levels.map(c_int::from),
        context: (&raw mut compiled).cast(),
        chunk,
        error,
        comment: find_comments.then_some(comment),
    };
    // SAFETY: the context is the `Compiled` that the callbacks expect, and nothing else uses it during the call.
    unsafe { lasm_compile(&Bytes::new(source), &compilation) };
    compiled
}

#[repr(C)]
struct RawFrame<'a> {
    file: Bytes<'a>,
    function: Bytes<'a>,
    line: c_int,
}

impl RawFrame<'_> {
    fn resolve(&self) -> Frame {
        Frame {
            file: (self.line >= 0).then(|| self.file.text()),
            function: (self.function.size > 0).then(|| self.function.text()),
            line: u32::try_from(self.line).ok().filter(|&line| line > 0),
        }
    }
}

#[repr(C)]
struct RawStep<'a> {
    thread: *mut c_void,
    function: *const c_void,
    chunk: Bytes<'a>,
    frame: RawFrame<'a>,
    depth: u32,
    level: u32,
    proto: u32,
    pc: u32,
    top: u32,
}

#[repr(u32)]
#[expect(dead_code, reason = "the bridge makes these")]
enum Tag {
    Nil,
    Boolean,
    Number,
    Integer,
    Vector,
    String,
    Function,
    Other,
}

#[repr(C)]
struct RawRegister<'a> {
    tag: Tag,
    vector: [f32; 3],
    bits: u64,
    text: Bytes<'a>,
}

impl<'a> RawStep<'a> {
    fn register(&self, index: usize) -> Option<Value<'a>> {
        let mut value = RawRegister { tag: Tag::Nil, vector: [0.0; 3], bits: 0, text: Bytes::new("") };
        // SAFETY: a step exists only inside the step hook, while its thread is paused. The bridge checks the index.
        let exists = unsafe { lasm_register(self.thread, index.try_into().ok()?, &mut value) };
        exists.then(|| match value.tag {
            Tag::Nil => Value::Nil,
            Tag::Boolean => Value::Boolean(value.bits != 0),
            Tag::Number => Value::Number(f64::from_bits(value.bits)),
            Tag::Integer => Value::Integer(value.bits as i64),
            Tag::Vector => Value::Vector(value.vector),
            Tag::String => Value::String(value.text.get()),
            Tag::Function => Value::Function(value.text.get()),
            Tag::Other => {
                Value::Object { type_name: str::from_utf8(value.text.get()).unwrap_or_default(), address: value.bits }
            }
        })
    }
}

#[repr(u32)]
#[expect(dead_code, reason = "the bridge makes these")]
pub(crate) enum Outcome {
    Finished,
    Failed,
    NotLoaded,
    OutOfMemory,
    Stopped,
    NoNativeCode,
}

#[repr(C)]
struct Execution<'a> {
    name: Bytes<'a>,
    chunk: Bytes<'a>,
    arguments: *const Bytes<'a>,
    argument_count: usize,
    max_memory: usize,
    sandbox: bool,
    native: bool,
    print_results: bool,
    stop: Option<&'a AtomicBool>,
    context: *mut c_void,
    print: extern "C" fn(&mut Session, &Bytes) -> bool,
    find: for<'s> extern "C" fn(&'s mut Session, &Bytes, &Bytes, &mut Bytes<'s>) -> bool,
    load: for<'s> extern "C" fn(&'s mut Session, &Bytes, &mut Bytes<'s>) -> bool,
    file_of: for<'s> extern "C" fn(&'s mut Session, &Bytes, u32, &mut Bytes<'s>) -> bool,
    step: Option<extern "C" fn(&mut Session, &RawStep) -> bool>,
    message: extern "C" fn(&mut Session, &Bytes),
    frame: extern "C" fn(&mut Session, Option<&RawFrame>),
}

pub(crate) struct Settings<'a> {
    pub(crate) verify: bool,
    pub(crate) arguments: &'a [Vec<u8>],
    pub(crate) max_memory: usize,
    pub(crate) sandbox: bool,
    pub(crate) native: bool,
    pub(crate) print_results: bool,
    pub(crate) trace: bool,
    pub(crate) stop: Option<&'a AtomicBool>,
}

pub(crate) struct Ending {
    pub(crate) outcome: Outcome,
    pub(crate) message: Option<String>,
    pub(crate) traceback: Vec<Option<Frame>>,
}

struct Session<'a> {
    host: &'a mut dyn Host,
    verify: bool,
    reply: Vec<u8>,
    message: Option<String>,
    traceback: Vec<Option<Frame>>,
}

impl Session<'_> {
    fn answer<'s>(&'s mut self, answer: Result<Vec<u8>, String>, reply: &mut Bytes<'s>) -> bool {
        let succeeded = answer.is_ok();
        self.reply = answer.unwrap_or_else(String::into_bytes);
        *reply = Bytes::new(&self.reply);
        succeeded
    }
}

pub(crate) fn run(name: &str, chunk: &[u8], settings: &Settings, host: &mut dyn Host) -> Ending {
    extern "C" fn print(session: &mut Session, line: &Bytes) -> bool {
        session.host.print(line.get()).is_ok()
    }
    extern "C" fn find<'s>(session: &'s mut Session, from: &Bytes, path: &Bytes, reply: &mut Bytes<'s>) -> bool {
        let name = session.host.find_module(&from.text(), &path.text());
        session.answer(name.map(String::into_bytes), reply)
    }
    extern "C" fn load<'s>(session: &'s mut Session, name: &Bytes, reply: &mut Bytes<'s>) -> bool {
        let chunk = session.host.load_module(&name.text());
        let chunk = if session.verify { chunk.and_then(|chunk| admit(&chunk)) } else { chunk };
        session.answer(chunk, reply)
    }
    extern "C" fn file_of<'s>(session: &'s mut Session, name: &Bytes, proto: u32, reply: &mut Bytes<'s>) -> bool {
        let file = session.host.file_of(&name.text(), proto as usize);
        file.is_some_and(|file| session.answer(Ok(file.into_bytes()), reply))
    }
    extern "C" fn step(session: &mut Session, step: &RawStep) -> bool {
        session.host.step(&Step {
            frame: step.frame.resolve(),
            chunk: str::from_utf8(step.chunk.get()).unwrap_or_default(),
            proto: step.proto as usize,
            pc: step.pc as usize,
            depth: step.depth as usize,
            level: step.level as usize,
            top: step.top as usize,
            coroutine: step.thread.addr(),
            register: &|index| step.register(index),
        })
    }
    extern "C" fn message(session: &mut Session, message: &Bytes) {
        session.message = Some(message.text());
        session.traceback.clear();
    }
    extern "C" fn frame(session: &mut Session, frame: Option<&RawFrame>) {
        session.traceback.push(frame.map(RawFrame::resolve));
    }

    let mut session =
        Session { host, verify: settings.verify, reply: Vec::new(), message: None, traceback: Vec::new() };
    let arguments: Vec<_> = settings.arguments.iter().map(Bytes::new).collect();
    let execution = Execution {
        name: Bytes::new(name),
        chunk: Bytes::new(chunk),
        arguments: arguments.as_ptr(),
        argument_count: arguments.len(),
        max_memory: settings.max_memory,
        sandbox: settings.sandbox,
        native: settings.native,
        print_results: settings.print_results,
        stop: settings.stop,
        context: (&raw mut session).cast(),
        print,
        find,
        load,
        file_of,
        step: settings.trace.then_some(step),
        message,
        frame,
    };
    // SAFETY: the context is the `Session` that the callbacks expect, they are never active two at a time, and all
    // that is borrowed outlives the call. The chunk is verified, unless the caller has vouched for it.
    let outcome = unsafe { lasm_run(&execution) };
    Ending { outcome, message: session.message, traceback: session.traceback }
}

/// From now on, a crash anywhere in the process writes `message` to standard error and exits with status 1.
pub fn exit_on_crash(message: &'static str) {
    static ONCE: Once = Once::new();
    // SAFETY: the message lasts for ever, and is stored only once.
    ONCE.call_once(|| unsafe { lasm_exit_on_crash(&Bytes::new(message)) });
}
