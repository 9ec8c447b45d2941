//! The state of a program that is being expanded, and the budget of steps that all its work is charged to.

use foldhash::{HashMap, HashSet};
use lasm_base::Span;
use lasm_luau::Version;

use super::declared::{Function, Global};
use super::frame::{Frame, FrameKind};
use super::scope::Scopes;
use super::value::Value;
use crate::limits::{MAX_EMPTY_SLOTS, MAX_STEPS, MAX_VALUE_DEPTH, cost};
use crate::probe::Probe;
use crate::report::{Expansion, Outcome, Problem, Report, Reported};
use crate::slots::{Entry, Pool, StringTable};
use crate::syntax::{Routine, Symbol, Symbols, Syntax};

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
    pub(super) unit: usize,
    pub(super) globals: Vec<Global<'s>>,
    pub(super) global_names: HashMap<(usize, Symbol), usize>,
    pub(super) macros: HashMap<(usize, Symbol), &'s Routine>,
    /// The slots that `const K<n>` claims anywhere in a macro.
    pub(super) macro_pins: HashSet<u32>,

    pub(super) function: Option<&'s Routine>,
    /// The slots that `const K<n>` claims anywhere in the function, once anything has asked.
    pub(super) function_pins: Option<HashSet<u32>>,
    pub(super) frames: Vec<Frame<'s>>,
    pub(super) macro_depth: usize,
    /// A value is `None` where working it out failed.
    pub(super) scopes: Scopes<Option<Value>>,
    pub(super) labels: u32,

    /// The items of tables, vectors, imports and classes. Those of a function go with it, as do its `consts`.
    pub(super) values: Vec<Value>,
    pub(super) consts: Vec<Const>,
    /// How many of those two belong to the top level.
    pub(super) top_level: (usize, usize),

    depth: usize,
    steps_left: u64,
    out_of_steps: bool,
    highest_pin: usize,
    pub(crate) probe: Option<&'s Probe>,
}

/// What a `const` holds.
pub(super) struct Const {
    pub(super) value: Value,
    /// `None` for one at the top level, which each function that uses it copies.
    pub(super) entry: Option<Entry>,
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
    pub(super) fn spend(&mut self, steps: u64) {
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

    /// The heading of the innermost loop of the current macro or function.
    fn innermost_loop(&self) -> Option<Span> {
        match self.frames.iter().rfind(|frame| !matches!(frame.kind, FrameKind::Plain))?.kind {
            FrameKind::Round { of, .. } => Some(of.variable.span.to(of.last.span)),
            _ => None,
        }
    }

    /// Runs `work` one level deeper.
    #[inline]
    pub(super) fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MAX_VALUE_DEPTH {
            return self.fail(span, format!("values and definitions nest deeper than the limit of {MAX_VALUE_DEPTH}"));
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
    pub(super) fn check_pin(&mut self, slot: u32, span: Span) -> Outcome<u32> {
        if slot as usize > self.highest_pin {
            return self
                .fail(span, format!("this slot would leave more than the limit of {MAX_EMPTY_SLOTS} slots empty"));
        }
        Ok(slot)
    }
}
