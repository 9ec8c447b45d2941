//! What following the code can find wrong, and the words for it.

use super::finding::{Place, Report};
use super::function::Function;
use super::rules::Rule;
use super::state::{CLOSED, FUNCTION, Facts, NUMBER, PREPARED, PRIVATE, TABLE, UNSEEN, WRITTEN};

/// Cheap to make, since the same code may be followed many times before anything is reported.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Register(Need, u8),
    /// The instruction at this word left a list open.
    List(Misuse, u32),
    NoList,
    NotAClass(u8),
    NoSuchMethod,
}

/// What an instruction needs of a register, and may not get.
#[derive(Clone, Copy, Debug)]
pub(super) enum Need {
    Value,
    Table,
    UnseenTable,
    LoopNumber,
    /// The generator may be the nil that stands for the walk of a table.
    LoopIterator,
    /// The generator is probably a function, which needs no preparation.
    LoopPreparation,
    Method,
    ClosedAtReturn,
    ClosedAtCall,
    PrivateAtCall,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Misuse {
    OpenOnSomePaths,
    NotTaken,
    /// The taker's registers start above the list's first, which this is.
    TakenFromAbove(u8),
    /// A register from this one up is used, by an instruction that cannot bear losing it.
    Disturbed(u8),
    /// The same, by one that only loads a value.
    Overwritten(u8),
}

impl Fault {
    pub(super) fn rule(self, names_freeze: &dyn Fn() -> bool) -> Rule {
        match self {
            Self::Register(Need::Value | Need::ClosedAtCall, _) => Rule::UnwrittenRegister,
            Self::Register(Need::Table, _) => Rule::NotATable,
            Self::Register(Need::UnseenTable, _) if names_freeze() => Rule::FrozenTable,
            Self::Register(Need::UnseenTable, _) => Rule::SharedTable,
            Self::Register(Need::LoopNumber | Need::LoopIterator, _) => Rule::LoopState,
            Self::Register(Need::LoopPreparation, _) => Rule::UnpreparedLoop,
            Self::Register(Need::ClosedAtReturn, _) => Rule::UnclosedUpvalue,
            Self::Register(Need::PrivateAtCall, _) => Rule::CaptureUnderCall,
            Self::Register(Need::Method, _) | Self::NotAClass(_) | Self::NoSuchMethod => Rule::ClassMember,
            Self::List(Misuse::Overwritten(_), _) => Rule::OverwrittenList,
            Self::List(..) | Self::NoList => Rule::OpenList,
        }
    }

    /// The register at fault, and the fact that it lacks.
    pub(super) fn lack(self) -> Option<(u8, Facts)> {
        let Self::Register(need, register) = self else { return None };
        let fact = match need {
            Need::Value => WRITTEN,
            Need::Table => TABLE,
            Need::UnseenTable => UNSEEN,
            Need::LoopNumber => NUMBER,
            Need::LoopIterator => PREPARED,
            Need::LoopPreparation => return None,
            Need::Method => FUNCTION,
            Need::ClosedAtReturn | Need::ClosedAtCall => CLOSED,
            Need::PrivateAtCall => PRIVATE,
        };
        Some((register, fact))
    }

    /// Reports the fault of the instruction at `pc`. `cause` is where the register lost the fact that it lacks.
    pub(super) fn report(
        self,
        rule: Rule,
        function: Function<'_>,
        pc: usize,
        cause: Option<Place>,
        to: &mut Report<'_>,
    ) {
        let name = function.decode(pc).map_or("", |instruction| instruction.op.name());
        let (message, note) = match self {
            Self::Register(need, register) => need.words(name, register, cause.is_some()),
            Self::List(misuse, _) => (misuse.words(name), "the list is made here".to_owned()),
            Self::NoList => (format!("{name} takes a list of unknown length, but none is open"), String::new()),
            Self::NotAClass(register) => (format!("R{register} is not known to hold a class"), String::new()),
            Self::NoSuchMethod => ("the class has no method of this name".to_owned(), String::new()),
        };
        let related = if let Self::List(_, maker) = self { Some(function.at(maker as usize)) } else { cause };
        to.add(rule, function.at(pc), format_args!("{message}")).related(related, note);
    }
}

impl Need {
    /// The message, and the note on its cause.
    fn words(self, name: &str, r: u8, has_cause: bool) -> (String, String) {
        let message = match self {
            Self::Value if has_cause => format!("{name} reads R{r}, which may have been overwritten"),
            Self::Value => format!("{name} reads R{r}, which may not have been written"),
            Self::Table => format!("{name} needs a table in R{r}, but it may hold something else"),
            Self::UnseenTable => format!("{name} fills the table in R{r}, which other code may have frozen"),
            Self::LoopNumber => format!("{name} needs a number in R{r}, but it may hold something else"),
            Self::LoopIterator => format!("{name} needs R{r} as a FORGPREP leaves it, but it may hold something else"),
            Self::LoopPreparation => format!("{name} can be reached without a FORGPREP of R{r}"),
            Self::Method => format!("{name} needs a function in R{r}, but it may hold something else"),
            Self::ClosedAtReturn => format!("the function returns while a closure may still share R{r}"),
            Self::ClosedAtCall => format!("{name} overwrites R{r}, which a closure may still read"),
            Self::PrivateAtCall => format!("{name} gives up R{r} to other code, but a closure can still assign to it"),
        };
        let note = match self {
            Self::Value => format!("R{r} is overwritten here"),
            Self::UnseenTable => "other code can get hold of the table from here on".to_owned(),
            Self::ClosedAtReturn | Self::ClosedAtCall | Self::PrivateAtCall => {
                format!("R{r} is captured by reference here")
            }
            _ => format!("this is the last to change R{r}, on some path"),
        };
        (message, note)
    }
}

impl Misuse {
    fn words(self, name: &str) -> String {
        const LIST: &str = "a list of unknown length";
        match self {
            Self::OpenOnSomePaths => format!("{LIST} is open on some paths to this {name}, but not on all"),
            Self::NotTaken => format!("{name} runs while {LIST} is open, and does not take it"),
            Self::TakenFromAbove(first) => format!("{name} needs values above the start of {LIST}, which is R{first}"),
            Self::Disturbed(first) | Self::Overwritten(first) => {
                format!("{name} uses a register of {LIST}, which is open from R{first} up")
            }
        }
    }
}
