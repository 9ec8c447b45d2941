//! Checks beside the lowering: which warnings are silenced, labels that nothing uses, and the verifier's findings.

use lasm_base::{Diagnostic, Location, Span};
use lasm_luau::{Chunk, Finding, Place, Rule};

use super::body::Origin;
use super::function::Lowered;
use crate::attributes::Attr;
use crate::expand::Expander;
use crate::lex::numbered;
use crate::report::{Expansion, Lint, Problem, warning_codes};
use crate::syntax::{Expr, ExprKind, Item, Routine, Run, StatementKind, Symbol};

fn routines(units: &[Vec<Item>]) -> impl Iterator<Item = &Routine> {
    units.iter().flatten().filter_map(|item| match item {
        Item::Function(routine) | Item::Macro(routine) => Some(routine),
        _ => None,
    })
}

/// Finds each `allow`, and the text that it covers. This comes first, since any later step can warn.
pub(super) fn collect_allowed(expander: &mut Expander<'_>, units: &[Vec<Item>]) {
    let allow = Symbol::of(Attr::Allow);
    let syntax = expander.syntax;
    let mut found: Vec<(Run<Expr>, Span)> = Vec::new();
    for item in units.iter().flatten() {
        if let Item::Attribute(attribute) = item
            && attribute.name == allow
        {
            found.push((attribute.arguments, expander.report.sources.whole_file(attribute.span)));
        }
    }
    for routine in routines(units) {
        let own = routine.attributes.iter().filter(|attribute| attribute.name == allow);
        found.extend(own.map(|attribute| (attribute.arguments, routine.span)));
        if !syntax.has_allowing_statements {
            continue;
        }
        // Backwards, so that the statement after each attribute is known.
        let mut end = 0;
        for statement in syntax[routine.all_statements].iter().rev() {
            match statement.kind {
                StatementKind::Attribute { name, arguments } if name == allow => {
                    found.push((arguments, Span { end: end.max(statement.span.end), ..statement.span }));
                }
                StatementKind::Attribute { .. } => {}
                StatementKind::Label(_) => end = end.max(statement.span.end),
                _ => end = statement.span.end,
            }
        }
    }
    let mut allowed = Vec::new();
    for (codes, covered) in found {
        allowed
            .extend(syntax[codes].iter().filter_map(|code| warning_code(expander, code)).map(|code| (code, covered)));
    }
    expander.report.allow(allowed);
}

fn warning_code(expander: &mut Expander<'_>, expr: &Expr) -> Option<&'static str> {
    let codes = warning_codes();
    let problem = match expr.kind {
        ExprKind::String(symbol) => {
            let written = expander.symbols.name(symbol);
            if let Some(code) = codes.clone().find(|&code| code == written) {
                return Some(code);
            }
            match Rule::from_code(written) {
                Some(_) => {
                    Problem::error(expr.span, format!("`{written}` is an error, and only warnings can be allowed"))
                        .help("`--no-verify` turns the verifier off")
                }
                None => Problem::error(expr.span, format!("no warning has the code `{}`", written.escape_debug()))
                    .suggesting(expander.report.closest(written, codes)),
            }
        }
        _ => Problem::error(expr.span, "`allow` takes codes in quotes, such as `\"unused-label\"`"),
    };
    expander.complain(problem);
    None
}

/// Warns of each label whose name its function or macro never mentions.
pub(super) struct LabelCheck {
    /// For each symbol, the start of the last routine that mentions it.
    last_mention: Vec<Option<u32>>,
}

impl LabelCheck {
    /// Checks the macros. Each function is best checked as it is lowered, while its syntax is in the cache.
    pub(super) fn start(expander: &mut Expander<'_>, units: &[Vec<Item>]) -> Self {
        let mut check = Self { last_mention: vec![None; expander.symbols.len()] };
        for item in units.iter().flatten() {
            if let Item::Macro(routine) = item {
                check.routine(expander, routine);
            }
        }
        check
    }

    pub(super) fn routine(&mut self, expander: &mut Expander<'_>, routine: &Routine) {
        let (syntax, this) = (expander.syntax, Some(routine.span.start));
        let statements = &syntax[routine.all_statements];
        // A statement that the parser dropped may be the one that uses a label.
        if !routine.is_whole || !statements.iter().any(|statement| matches!(statement.kind, StatementKind::Label(_))) {
            return;
        }
        let bound = statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Let(binding) => Some(&binding.value),
            _ => None,
        });
        let stated = routine.attributes.iter().flat_map(|attribute| &syntax[attribute.arguments]);
        syntax[routine.all_exprs].iter().chain(bound).chain(stated).for_each(|expr| {
            if let ExprKind::Name(symbol) = expr.kind {
                self.last_mention[symbol.0 as usize] = this;
            }
        });
        for statement in statements {
            let StatementKind::Label(symbol) = statement.kind else { continue };
            if self.last_mention[symbol.0 as usize] == this {
                continue;
            }
            let name = expander.symbols.name(symbol);
            // Names such as `R1` are not interned where they are used.
            if !name.starts_with('_') && numbered(b'R', name.as_bytes()).or(numbered(b'U', name.as_bytes())).is_none() {
                let message = format!("the label `{name}` is never used");
                expander.report.add(Problem::warning(statement.span, Lint::UnusedLabel, message));
            }
        }
    }
}

/// Verifies the chunk, and reports each finding at the statement that it comes from.
pub(super) fn verify(expander: &mut Expander<'_>, chunk: &Chunk, functions: &[Lowered], files: &[String]) {
    let origin = |place: Place| {
        let function = functions.get(place.function?)?;
        let header = Origin { span: function.span, expansion: Expansion::default() };
        Some(place.pc.and_then(|pc| function.origins.get(pc)).copied().unwrap_or(header))
    };
    let linked_from = |place: Place| {
        let file = functions.get(place.function?)?.file;
        (file >= expander.report.sources.files().len()).then(|| &files[file])
    };
    let wanted = |rule: Rule, place: Place| {
        let allowed =
            origin(place).is_some_and(|at| expander.report.is_allowed(Some(rule.code()), at.span, at.expansion));
        !allowed && linked_from(place).is_none()
    };
    let findings: Vec<(Finding, Option<&String>)> = (lasm_luau::verify_with(chunk, &wanted).into_iter())
        .map(|finding| {
            let file = linked_from(finding.place);
            (finding, file)
        })
        .collect();
    for (mut finding, linked) in findings {
        let related = std::mem::take(&mut finding.related);
        let mut diagnostic: Diagnostic = finding.to_diagnostic(|_| Location::Whole);
        if let Some(file) = linked {
            diagnostic =
                diagnostic.with_note(format!("this is in `{file}`; `lasm check` on it shows where"), Location::Whole);
        }
        let Some(at) = origin(finding.place) else {
            expander.report.add_unplaced(diagnostic);
            continue;
        };
        let notes = related.into_iter().filter_map(|related| Some((origin(related.place)?.span, related.message)));
        let problem =
            notes.fold(Problem::new(at.span, diagnostic), |problem, (span, message)| problem.note(span, message));
        expander.report.add_within(problem, at.expansion);
    }
}
