//! Programs as they are compared.

use foldhash::HashMap;

/// What counts as a difference, and how it is shown. Give the same options to both modules and to the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiffOptions {
    /// Compares the source line of each instruction too.
    pub lines: bool,
    /// Compares the names of Luau's locals and upvalues too.
    pub locals: bool,
    /// How many unchanged lines are shown around a change: by default 3.
    pub context: usize,
}

impl Default for DiffOptions {
    fn default() -> Self {
        Self { lines: false, locals: false, context: 3 }
    }
}

/// A chunk or a class, ready to be compared.
#[derive(Clone, Debug)]
pub struct Module {
    /// All that is outside the functions.
    pub(super) header: Function,
    pub(super) functions: Vec<Function>,
    pub(super) main: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Function {
    /// What the disassembly calls it.
    pub(super) name: String,
    /// What it is recognized by when its code has changed, the surest first.
    pub(super) identities: [Option<Vec<u8>>; 2],
    /// Whole lines, without the names of labels and functions.
    pub(super) text: String,
    /// Where in the text each name was, in order.
    pub(super) holes: Vec<(usize, Reference)>,
    /// What the disassembly calls each label.
    pub(super) labels: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reference {
    /// An index into the function's labels.
    Label(usize),
    /// An index into the module's functions.
    Function(usize),
}

/// A line that places a label, once the name is out.
pub(super) const LABEL_LINE: &str = ":\n";

impl Function {
    pub(super) fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.split_inclusive('\n')
    }

    /// The functions that it names, in order.
    pub(super) fn mentions(&self) -> impl Iterator<Item = usize> {
        self.holes.iter().filter_map(|&(_, reference)| match reference {
            Reference::Function(index) => Some(index),
            Reference::Label(_) => None,
        })
    }

    /// The text with a name in each hole.
    pub(super) fn fill<'n>(&self, name: impl Fn(Reference) -> &'n str) -> String {
        let (mut text, mut done) = (String::with_capacity(self.text.len()), 0);
        for &(at, reference) in &self.holes {
            text.extend([&self.text[done..at], name(reference)]);
            done = at;
        }
        text + &self.text[done..]
    }
}

/// Writes the text of a function.
#[derive(Default)]
pub(super) struct Writer {
    function: Function,
    labels: HashMap<String, usize>,
}

impl Writer {
    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.function.text.push_str(text);
        self
    }

    pub(super) fn label(&mut self, name: &str) -> &mut Self {
        let labels = &mut self.function.labels;
        let index = *self.labels.entry(name.to_owned()).or_insert_with(|| {
            labels.push(name.to_owned());
            labels.len() - 1
        });
        self.hole(Reference::Label(index))
    }

    pub(super) fn hole(&mut self, reference: Reference) -> &mut Self {
        self.function.holes.push((self.function.text.len(), reference));
        self
    }

    pub(super) fn finish(mut self, name: impl Into<String>, identities: [Option<Vec<u8>>; 2]) -> Function {
        self.function.text.shrink_to_fit();
        Function { name: name.into(), identities, ..self.function }
    }
}
