//! Running the program that a LASM source is: names, expressions, macros and loops.
//!
//! The [`Expander`] hands the instructions, labels and attributes of one function to the lowering, one at a time.
//! Because an expression can read the slot of a string or a constant, it also keeps those tables.

mod blocks;
mod coerce;
mod constants;
mod eval;
mod forms;
mod globals;
mod observe;
mod operators;
mod scope;
mod value;

use foldhash::{HashMap, HashSet};
use lasm_base::Span;
use lasm_luau::Version;

pub(crate) use blocks::Step;
pub(crate) use coerce::LASM_TYPES;
pub(crate) use forms::FORMS;
pub(crate) use globals::{Function, Supplier};
pub(crate) use scope::{Scopes, Want};
pub(crate) use value::{Label, Text, Value};

use crate::limits::{MAX_EMPTY_SLOTS, MAX_NESTING, MAX_STEPS, cost};
use crate::probe::Probe;
use crate::report::{Expansion, Outcome, Problem, Report, Reported};
use crate::slots::{Entry, Pool, StringTable};
use crate::syntax::{Routine, Symbol, Symbols, Syntax};
use blocks::Frame;
use globals::Global;

pub(crate) struct Expander<'s> {
    pub(crate) syntax: &'s Syntax,
    pub(crate) symbols: Symbols<'s>,
    pub(crate) report: Report<'s>,
    pub(crate) strings: StringTable,
    pub(crate) pool: Pool,
    pub(crate) functions: Vec<Function<'s>>,
    /// The version that was asked for, if any.
    pub(crate) target: Option<Version>,
    /// The lowest version that holds all that was met so far.
    pub(crate) needed: Version,
    /// Whether an expression read the index of a function whose slot is not known yet.
    pub(crate) guessed_an_index: bool,
    /// The macro expansion that the current statement comes from.
    pub(crate) expansion: Expansion,

    /// The source, main or linked, whose top-level names are visible.
    unit: usize,
    globals: Vec<Global<'s>>,
    global_names: HashMap<(usize, Symbol), usize>,
    macros: HashMap<(usize, Symbol), &'s Routine>,
    /// The slots that `const K<n>` claims anywhere in a macro.
    macro_pins: HashSet<u32>,

    function: Option<&'s Routine>,
    /// The slots that `const K<n>` claims anywhere in the function, once anything has asked.
    function_pins: Option<HashSet<u32>>,
    frames: Vec<Frame<'s>>,
    macro_depth: usize,
    scopes: Scopes,
    labels: u32,

    /// The items of tables, vectors, imports and classes. Those of a function go with it, as do its `consts`.
    values: Vec<Value>,
    consts: Vec<Const>,
    top_level: (usize, usize),

    depth: usize,
    steps_left: u64,
    out_of_steps: bool,
    highest_pin: usize,
    probe: Option<&'s Probe>,
}

struct Const {
    value: Value,
    /// `None` for one at the top level, which each function that uses it copies.
    entry: Option<Entry>,
}

impl<'s> Expander<'s> {
    pub(crate) fn new(syntax: &'s Syntax, symbols: Symbols<'s>, report: Report<'s>, items: usize) -> Self {
        let statements = syntax.statements.len() + items;
        Self {
            syntax,
            scopes: Scopes::new(symbols.len()),
            symbols,
            report,
            strings: StringTable::default(),
            pool: Pool::default(),
            functions: Vec::new(),
            target: None,
            needed: Version::V6,
            guessed_an_index: false,
            expansion: Expansion::default(),
            unit: 0,
            globals: Vec::new(),
            global_names: HashMap::default(),
            macros: HashMap::default(),
            macro_pins: HashSet::default(),
            function: None,
            function_pins: None,
            frames: Vec::new(),
            macro_depth: 0,
            labels: 0,
            values: Vec::new(),
            consts: Vec::new(),
            top_level: (0, 0),
            depth: 0,
            steps_left: MAX_STEPS + cost::ALLOWANCE * (statements + syntax.exprs.len()) as u64,
            out_of_steps: false,
            highest_pin: statements + MAX_EMPTY_SLOTS,
            probe: None,
        }
    }

    /// Whether there is no point in going on.
    pub(crate) fn has_stopped(&self) -> bool {
        self.out_of_steps || self.report.is_full()
    }

    /// Records a mistake in the current statement.
    #[cold]
    pub(crate) fn complain(&mut self, problem: Problem) -> Reported {
        self.spend(cost::DIAGNOSTIC + (problem.length() / cost::BYTES_READ) as u64);
        self.report.add_within(problem, self.expansion)
    }

    #[cold]
    pub(crate) fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Outcome<T> {
        Err(self.complain(Problem::error(span, message)))
    }

    /// Accounts for work that is about to be done.
    #[inline]
    pub(crate) fn charge(&mut self, steps: u64, span: Span) -> Outcome<()> {
        match self.steps_left.checked_sub(steps) {
            Some(left) => {
                self.steps_left = left;
                Ok(())
            }
            None => Err(self.run_out(span)),
        }
    }

    /// Accounts for work that cannot be given up half way. If it was too much, the next charge says so.
    fn spend(&mut self, steps: u64) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    #[cold]
    fn run_out(&mut self, span: Span) -> Reported {
        self.steps_left = 0;
        if std::mem::replace(&mut self.out_of_steps, true) {
            return Reported;
        }
        let span = self.innermost_loop().unwrap_or(span);
        let problem = Problem::error(span, format!("assembling takes more than the limit of {MAX_STEPS} steps"));
        self.complain(problem.help("loops and macros are unrolled while assembling; look for one that does not end"))
    }

    /// Runs `work` one level deeper.
    #[inline]
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        // Twice the parser's limit, because one definition may lead into another.
        if self.depth == 2 * MAX_NESTING {
            return self.fail(span, format!("values and definitions nest deeper than the limit of {}", self.depth));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Notes that `what` exists from version `since` on.
    #[inline]
    pub(crate) fn require(&mut self, since: Version, what: &str, span: Span) -> Outcome<()> {
        match self.target {
            Some(target) if target < since => {
                let version =
                    if since == Version::V2 { "3, or a late version 2".to_owned() } else { since.to_string() };
                self.fail(span, format!("{what} needs bytecode version {version}, but the target is version {target}"))
            }
            _ => {
                self.needed = self.needed.max(since);
                Ok(())
            }
        }
    }

    /// Checks that a pin does not ask for a table that is nearly all empty.
    fn check_pin(&mut self, slot: u32, span: Span) -> Outcome<u32> {
        if slot as usize > self.highest_pin {
            return self
                .fail(span, format!("this slot would leave more than the limit of {MAX_EMPTY_SLOTS} slots empty"));
        }
        Ok(slot)
    }
}
