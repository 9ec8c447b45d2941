//! Parsing everything that makes up a program: the source, what it includes, what is linked, and the definitions.

use std::borrow::Cow;
use std::path::Path;

use foldhash::HashSet;
use lasm_base::internals::decode_text;
use lasm_base::{Diagnostic, Diagnostics, Span};
use typed_arena::Arena;

use crate::attributes::Attr;
use crate::limits::MAX_INCLUDES;
use crate::options::{AssembleOptions, Files, Link};
use crate::parse::{Parsed, parse_definition, parse_file};
use crate::report::Problem;
use crate::sources::Sources;
use crate::syntax::{Attribute, Binding, Expr, ExprKind, Item, Symbol, Symbols, Syntax};

pub(crate) struct Program<'a> {
    pub(crate) sources: Sources<'a>,
    pub(crate) syntax: Syntax,
    pub(crate) symbols: Symbols<'a>,
    /// The items of the main source, then of each linked one, with includes in place. Each has its own names.
    pub(crate) units: Vec<Vec<Item>>,
    pub(crate) definitions: Vec<Binding>,
    /// The path in each `include` that brought in a file, with the name of that file.
    pub(crate) includes: Vec<(Span, &'a str)>,
    pub(crate) problems: Vec<Problem>,
    /// Whether all of it could be read. If not, expanding would only report what is missing because of that.
    pub(crate) complete: bool,
}

/// Loads a program. `texts` keeps whatever had to be read or decoded.
pub(crate) fn load<'a>(
    name: &'a str,
    source: &'a [u8],
    options: &AssembleOptions<'a>,
    texts: &'a Arena<String>,
) -> Result<Program<'a>, Diagnostics> {
    let program = Program {
        sources: Sources::default(),
        syntax: Syntax::default(),
        symbols: Symbols::new(),
        units: Vec::new(),
        definitions: Vec::new(),
        includes: Vec::new(),
        problems: Vec::new(),
        complete: true,
    };
    let mut loader = Loader { program, files: options.files, texts };
    loader.unit(name, source)?;
    for link in &options.links {
        if let Link::Source { name, source } = *link {
            let refuse =
                |errors: Diagnostics| Diagnostic::error(format!("cannot link `{name}`: {}", errors[0].message));
            loader.unit(name, source).map_err(refuse)?;
        }
    }
    for (name, value) in &options.defines {
        let definition = loader.parse("<-D>", texts.alloc(format!("{name}={value}")), parse_definition)?;
        loader.program.definitions.extend(definition);
    }
    Ok(loader.program)
}

struct Loader<'a> {
    program: Program<'a>,
    files: Option<&'a dyn Files>,
    texts: &'a Arena<String>,
}

impl<'a> Loader<'a> {
    fn unit(&mut self, name: &'a str, source: &'a [u8]) -> Result<(), Diagnostics> {
        let text = match decode_text(source)? {
            Cow::Borrowed(text) => text,
            Cow::Owned(text) => self.texts.alloc(text),
        };
        let mut seen: HashSet<String> = self.files.iter().map(|files| files.identity(name)).collect();
        let mut open = vec![(name, self.parse(name, text, parse_file)?.into_iter())];
        let mut items = Vec::new();
        while let Some((including, rest)) = open.last_mut() {
            match rest.next() {
                None => drop(open.pop()),
                Some(Item::Attribute(attribute)) if attribute.name == Symbol::of(Attr::Include) => {
                    match self.included(including, &attribute, &mut seen) {
                        Ok(None) => {}
                        Ok(Some((name, text))) => open.push((name, self.parse(name, text, parse_file)?.into_iter())),
                        Err((span, message)) => {
                            self.program.problems.push(Problem::error(span, message));
                            self.program.complete = false;
                        }
                    }
                }
                Some(item) => items.push(item),
            }
        }
        self.program.units.push(items);
        Ok(())
    }

    /// The name and text of the file that `attribute` asks for, unless it is already in.
    fn included(
        &mut self,
        including: &str,
        attribute: &Attribute,
        seen: &mut HashSet<String>,
    ) -> Result<Option<(&'a str, &'a str)>, (Span, String)> {
        let &[Expr { kind: ExprKind::String(path), span }] = &self.program.syntax[attribute.arguments] else {
            return Err((attribute.span, "`include` takes one string literal".to_owned()));
        };
        let path = String::from_utf8_lossy(&self.program.symbols[path]);
        let path = Path::new(including).with_file_name(&*path).to_string_lossy().into_owned();
        let refuse = |reason: &str| (span, format!("cannot include `{}`: {reason}", path.escape_debug()));
        let files = self.files.ok_or_else(|| refuse("no files can be read here"))?;
        if !seen.insert(files.identity(&path)) {
            return Ok(None);
        }
        if self.program.includes.len() == MAX_INCLUDES {
            return Err(refuse(&format!("that is more than the limit of {MAX_INCLUDES} files")));
        }
        let bytes = files.read(&path).map_err(|reason| refuse(&reason))?;
        let text = decode_text(&bytes).map_err(|errors| refuse(&errors[0].message))?.into_owned();
        let name = self.texts.alloc(path).as_str();
        self.program.includes.push((span, name));
        Ok(Some((name, self.texts.alloc(text))))
    }

    fn parse<T>(
        &mut self,
        name: &'a str,
        text: &'a str,
        parse: fn(&'a str, u32, &mut Syntax, &mut Symbols<'a>) -> Parsed<T>,
    ) -> Result<T, Diagnostics> {
        let program = &mut self.program;
        let base = program.sources.add(name, text)?;
        let parsed = parse(text, base, &mut program.syntax, &mut program.symbols);
        program.problems.extend(parsed.problems);
        program.complete &= parsed.complete;
        Ok(parsed.tree)
    }
}
