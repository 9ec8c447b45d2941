//! `--trace`: each instruction as the VM executes it, and the registers that it changed.
//!
//! An instruction is written before it runs, so that it is the last thing seen if it fails. Its results join its line
//! when its function takes the next step, or get a line of their own if anything was written in between.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use lasm_base::{Diagnostic, Diagnostics};
use lasm_lang::Listing;
use lasm_luau::{Access, Chunk, Instruction, Opcode, OperandKind};
use lasm_luau_vm::{Step, Value};

use crate::report::printable;

/// Deeper calls are indented no further.
const MAX_INDENT: usize = 40;

/// How much of a string is shown, in bytes.
const MAX_STRING_BYTES: usize = 60;

/// How many values of one instruction are shown.
const MAX_VALUES: usize = 16;

/// The width of an instruction's column, which its results follow.
const INSTRUCTION_WIDTH: usize = 34;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Tracing")]
pub(super) struct TraceArguments {
    /// Show each instruction as it is executed, with the registers that it changed, on standard error
    #[arg(long, conflicts_with = "native")]
    trace: bool,

    /// Trace only this function; may be repeated
    #[arg(long = "trace-function", value_name = "NAME", conflicts_with = "native")]
    functions: Vec<String>,

    /// End the trace after this many instructions, and let the program go on
    #[arg(long = "trace-limit", value_name = "STEPS", conflicts_with = "native")]
    limit: Option<u64>,
}

impl TraceArguments {
    pub(super) fn is_on(&self) -> bool {
        self.trace || !self.functions.is_empty() || self.limit.is_some()
    }
}

pub(super) struct Tracer<'a> {
    settings: &'a TraceArguments,
    /// By the name of a chunk, its functions; `None` for one that is not traced.
    chunks: HashMap<String, Vec<Option<Code>>>,
    /// The names of all functions, for suggestions.
    names: Vec<String>,
    /// By coroutine, the last instruction of each traced function that is under way, outermost first.
    stacks: HashMap<usize, Vec<Executed>>,
    /// Objects are numbered as they appear, so that two traces can be compared.
    objects: HashMap<u64, usize>,
    objects_seen: usize,
    steps: u64,
    /// How many spaces the unfinished line needs before its results, if there is such a line.
    open_line: Option<usize>,
    text: String,
}

/// A function's instructions, by their first word.
type Code = Arc<Vec<Option<Listed>>>;

struct Listed {
    instruction: Instruction,
    text: String,
}

struct Executed {
    code: Code,
    pc: usize,
    level: usize,
    /// The number of its step.
    number: u64,
    margin: String,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(settings: &'a TraceArguments) -> Self {
        Self {
            settings,
            chunks: HashMap::new(),
            names: Vec::new(),
            stacks: HashMap::new(),
            objects: HashMap::new(),
            objects_seen: 0,
            steps: 0,
            open_line: None,
            text: String::new(),
        }
    }

    /// Learns the chunk that the VM is about to load as `name`.
    pub(super) fn add_chunk(&mut self, name: &str, chunk: &Chunk) {
        let listing = Listing::new(chunk);
        let functions = chunk.protos.iter().enumerate().map(|(index, proto)| {
            let identifier = listing.function_name(index);
            let own_name = String::from_utf8_lossy(chunk.string(proto.name).unwrap_or_default());
            let main = if index == chunk.main as usize { "main" } else { "" };
            let names = [identifier, &format!("P_{own_name}"), &own_name, main].map(str::to_owned);
            let wanted = &self.settings.functions;
            let is_traced = wanted.is_empty() || wanted.iter().any(|name| names.contains(name));
            self.names.extend(names);
            is_traced.then(|| {
                let mut code: Vec<_> = proto.code.iter().map(|_| None).collect();
                for listed in listing.instructions(index) {
                    let label = listed.label.map(|label| format!("L{label}: ")).unwrap_or_default();
                    let text = label + &printable(&listed.text);
                    let instruction = Instruction::decode(&proto.code, listed.pc, chunk.version);
                    code[listed.pc] = instruction.map(|instruction| Listed { instruction, text });
                }
                Arc::new(code)
            })
        });
        let functions = functions.collect();
        self.chunks.insert(name.to_owned(), functions);
    }

    /// Returns whether the trace goes on.
    pub(super) fn step(&mut self, step: &Step) -> bool {
        let stack = self.stacks.entry(step.coroutine).or_default();
        // An error has unwound those above this level.
        stack.truncate(stack.partition_point(|executed| executed.level <= step.level));
        let last = stack.pop_if(|executed| executed.level == step.level);
        let Some(code) = self.chunks.get(step.chunk).and_then(|functions| functions.get(step.proto)?.clone()) else {
            return true;
        };
        if let Some(last) = last.filter(|last| Arc::ptr_eq(&last.code, &code)) {
            self.write_results(&last, step);
        }
        self.end_line();
        if self.settings.limit == Some(self.steps) {
            let _ = writeln!(self.text, "the trace ends here, after {} instructions (--trace-limit)", self.steps);
            self.flush();
            return false;
        }
        self.steps += 1;

        let margin = margin(step);
        let listed = code.get(step.pc).and_then(Option::as_ref);
        let text = listed.map_or("(not an instruction)", |listed| &listed.text);
        self.text.extend([&margin, text]);
        self.open_line = Some(INSTRUCTION_WIDTH.saturating_sub(text.chars().count()));
        if listed.is_some_and(|listed| listed.instruction.op != Opcode::Return) {
            let executed = Executed { code: code.clone(), pc: step.pc, level: step.level, number: self.steps, margin };
            self.stacks.entry(step.coroutine).or_default().push(executed);
        } else if self.stacks[&step.coroutine].is_empty() {
            self.stacks.remove(&step.coroutine);
        }
        self.flush()
    }

    /// Makes way for other output.
    pub(super) fn pause(&mut self) {
        self.end_line();
        self.flush();
    }

    /// Ends the trace, with a warning for each name given to `--trace-function` that no function had.
    pub(super) fn finish(mut self) -> Diagnostics {
        self.pause();
        let warning = |name: &String| {
            let warning = Diagnostic::warning(format!("there is no function `{name}` to trace"));
            match lasm_base::internals::closest(name, self.names.iter().map(String::as_str)) {
                Some(known) => warning.with_help(format!("did you mean `{known}`?")),
                None => warning,
            }
        };
        self.settings.functions.iter().filter(|name| !self.names.contains(name)).map(warning).collect()
    }

    fn write_results(&mut self, last: &Executed, step: &Step) {
        let registers = written(&last.code, last.pc, step);
        if registers.is_empty() {
            return;
        }
        let padding = self.open_line.filter(|_| last.number == self.steps).unwrap_or_else(|| {
            self.end_line();
            self.text += &last.margin;
            INSTRUCTION_WIDTH
        });
        self.open_line = Some(0);
        let _ = write!(self.text, "{:padding$}  --", "");
        let op = last.code[last.pc].as_ref().map(|listed| listed.instruction.op);
        for index in registers.clone().take(MAX_VALUES) {
            let Some(value) = step.register(index) else { break };
            let _ = write!(self.text, "{} R{index} = ", if index == registers.start { "" } else { "," });
            self.write_value(value, matches!(op, Some(Opcode::NewTable | Opcode::DupTable)));
        }
        if registers.len() > MAX_VALUES {
            self.text += ", ...";
        }
    }

    /// A new object may have the address of a dead one, so it `is_new` whatever its address.
    fn write_value(&mut self, value: Value, is_new: bool) {
        let out = &mut self.text;
        let _ = match value {
            Value::Nil => write!(out, "nil"),
            Value::Boolean(truth) => write!(out, "{truth}"),
            Value::Number(number) => write!(out, "{}", show_number(number)),
            Value::Integer(integer) => write!(out, "{integer}i"),
            Value::Vector(vector) => write!(out, "[{}]", vector.map(show_number).join(", ")),
            Value::String(bytes) => write!(out, "{}", quote(bytes)),
            Value::Function([]) => write!(out, "function"),
            Value::Function(name) => write!(out, "function {}", String::from_utf8_lossy(name).escape_debug()),
            Value::Object { type_name, address, .. } => {
                if is_new || !self.objects.contains_key(&address) {
                    self.objects_seen += 1;
                    self.objects.insert(address, self.objects_seen);
                }
                write!(out, "{type_name} #{}", self.objects[&address])
            }
            other => write!(out, "{other:?}"),
        };
    }

    fn end_line(&mut self) {
        self.text.extend(self.open_line.take().map(|_| '\n'));
    }

    /// Returns whether anyone is still reading.
    fn flush(&mut self) -> bool {
        let written = io::stderr().write_all(self.text.as_bytes());
        self.text.clear();
        written.is_ok()
    }
}

/// The place in the source, and the indentation for the depth of the call.
fn margin(step: &Step) -> String {
    let file = printable(step.frame.file.as_deref().unwrap_or_default());
    let line = step.frame.line.map_or_else(|| "?".to_owned(), |line| line.to_string());
    format!("{file}:{line:<4} {}", "| ".repeat(step.depth.min(MAX_INDENT)))
}

/// The registers that the instruction at `pc` has written, given that its function has got to `next`.
fn written(code: &[Option<Listed>], pc: usize, next: &Step) -> Range<usize> {
    let at = |pc: usize| code.get(pc)?.as_ref().map(|listed| listed.instruction);
    let Some(instruction) = at(pc) else { return 0..0 };
    let a = usize::from(instruction.a());
    let has_jumped = instruction.target(pc) == Some(next.pc as i64);
    let counted = |first: u8, count: u8| match usize::from(count).checked_sub(1) {
        Some(count) => first.into()..usize::from(first) + count,
        None => first.into()..next.top,
    };
    match instruction.op {
        Opcode::Call | Opcode::CallFb => counted(instruction.a(), instruction.c()),
        Opcode::GetVarargs => counted(instruction.a(), instruction.b()),
        Opcode::NameCall | Opcode::NameCallUdata => a..a + 2,
        Opcode::ForNLoop => a + 2..a + 3,
        Opcode::ForGLoop if has_jumped => a + 3..a + 3 + usize::from(instruction.aux as u8),
        op if has_jumped && op.jump_operand().is_some_and(|operand| operand.kind == OperandKind::AfterCall) => {
            at(next.pc - 1).map_or(0..0, |call| counted(call.a(), call.c()))
        }
        op if op.operands().first().is_some_and(|first| first.kind == OperandKind::Register(Access::Write)) => a..a + 1,
        _ => 0..0,
    }
}

/// The shortest text that reads back as `number`, with no `.0`.
fn show_number(number: impl std::fmt::Debug) -> String {
    let text = format!("{number:?}").to_lowercase();
    text.strip_suffix(".0").map_or_else(|| text.clone(), str::to_owned)
}

fn quote(bytes: &[u8]) -> String {
    let (shown, rest) = bytes.split_at(bytes.len().min(MAX_STRING_BYTES));
    let mut text = String::from('"');
    for chunk in shown.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character == '\'' { text.push(character) } else { text.extend(character.escape_debug()) }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text + if rest.is_empty() { "\"" } else { "\"..." }
}
