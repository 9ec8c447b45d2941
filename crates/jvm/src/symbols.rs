//! Symbolic references: replacing each `[name]` by its definition, at any depth and without recursion.

use foldhash::HashMap;
use indexmap::IndexSet;

use crate::mutf8::show;
use crate::pool::{Constant, Place, Pool, Ref};
use crate::report::{Fault, Report};

/// The symbolic references of one class.
#[derive(Default)]
pub(crate) struct Symbols {
    /// Where each is first used.
    first_uses: HashMap<Ref, u32>,
    /// What each stands for, and where that is said.
    definitions: HashMap<Ref, (Ref, u32)>,
    /// Those used by the class itself. Any that only unused definitions refer to are never looked at.
    roots: IndexSet<Ref, foldhash::fast::RandomState>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

impl Symbols {
    pub(crate) fn note_use(&mut self, symbol: Ref, at: u32, is_in_definition: bool) {
        self.first_uses.entry(symbol).or_insert(at);
        if !is_in_definition {
            self.roots.insert(symbol);
        }
    }

    /// Defines `symbol`, or returns where that was done before.
    pub(crate) fn define(&mut self, symbol: Ref, value: Ref, at: u32) -> Result<(), u32> {
        let &mut (_, first) = self.definitions.entry(symbol).or_insert((value, at));
        if first == at { Ok(()) } else { Err(first) }
    }

    /// Fills in what each floating constant of `pool` resolves to.
    pub(crate) fn resolve(&self, pool: &mut Pool<'_>, report: &mut Report<'_>) {
        if self.roots.is_empty() {
            return;
        }
        let count = pool.floating.len();
        pool.resolved = (0..count).map(Ref::floating).collect();
        let mut progress = vec![Progress::Waiting; count];
        for &root in &self.roots {
            self.resolve_from(root, &mut progress, pool, report);
        }
        self.report_undefined(&progress, pool, report);
        // What is left are constants written inline. Their parts were interned before them, and so come first.
        for index in (0..count).filter(|&index| progress[index] == Progress::Waiting) {
            resolve_parts(index, pool);
        }
    }

    fn resolve_from(&self, root: Ref, progress: &mut [Progress], pool: &mut Pool<'_>, report: &mut Report<'_>) {
        let mut stack = vec![(root, false)];
        while let Some((reference, parts_are_done)) = stack.pop() {
            let Place::Floating(index) = reference.place() else { continue };
            if parts_are_done {
                match self.definitions.get(&reference) {
                    Some(&(value, _)) => pool.resolved[index] = pool.resolve(value),
                    None => resolve_parts(index, pool),
                }
                progress[index] = Progress::Done;
            } else if progress[index] == Progress::Waiting {
                progress[index] = Progress::Started;
                stack.push((reference, true));
                match (&pool.floating[index], self.definitions.get(&reference)) {
                    (_, Some(&(value, _))) => stack.push((value, false)),
                    (constant, None) => stack.extend(constant.parts().iter().map(|&part| (part, false))),
                }
            } else if progress[index] == Progress::Started && !report.is_full() {
                let mut path = stack.iter().rev().filter(|(_, is_on_path)| *is_on_path);
                let at = path.find_map(|(step, _)| self.definitions.get(step)).map_or(0, |&(_, at)| at);
                let help = "only a reference with a number, such as `[7]`, may be part of a cycle";
                report.error(Fault::new(at, "this reference is defined in terms of itself").help(help));
            }
        }
    }

    /// Reports the symbols that have been reached and have no definition.
    fn report_undefined(&self, progress: &[Progress], pool: &Pool<'_>, report: &mut Report<'_>) {
        let (mut defined, mut undefined) = (Vec::new(), Vec::new());
        for (index, (constant, &progress)) in pool.floating.iter().zip(progress).enumerate() {
            let (&Constant::Symbol(name), symbol) = (constant, Ref::floating(index)) else { continue };
            if self.definitions.contains_key(&symbol) {
                defined.push(name);
            } else if progress == Progress::Done {
                undefined.push((name, self.first_uses[&symbol]));
            }
        }
        for (name, at) in undefined {
            if report.is_full() {
                break;
            }
            let (shown, directive) =
                (show(name.as_bytes()), if name.starts_with("[bs:") { ".bootstrap" } else { ".const" });
            let fault = Fault::new(at, format!("`{shown}` is not defined"));
            let help = format!("define it in this class, with `{directive} {shown} = ...`");
            report.undefined(fault.help(help), name, &defined);
        }
    }
}

/// Resolves a constant whose parts are resolved, so that it shares its slot with every equal one.
fn resolve_parts(index: usize, pool: &mut Pool<'_>) {
    if pool.floating[index].parts().iter().any(|&part| pool.resolve(part) != part) {
        let mut constant = pool.floating[index].clone();
        constant.parts_mut().iter_mut().for_each(|part| *part = pool.resolve(*part));
        pool.resolved[index] = pool.intern(constant);
    }
}
