//! The differences between two programs.
//!
//! Each function is text with holes for the names of labels and functions. The functions of the two sides are paired,
//! then the labels of each pair; partners get one name and all others a name of their own; and the texts are compared.
//! A poor pairing can so make a difference look larger than it is, but it cannot hide one.

mod hunks;
mod jvm;
mod labels;
mod lines;
mod luau;
mod model;
mod names;
mod pairing;

use foldhash::HashMap;

pub use hunks::{Change, Hunk};
pub use model::{DiffOptions, Module};
use model::{Function, Reference};
use names::Names;

/// Compares two modules, function by function. With one of them missing, all of the other is a difference.
pub fn diff(old: Option<&Module>, new: Option<&Module>, options: &DiffOptions) -> Vec<Hunk> {
    let modules = [old, new];
    let functions = modules.map(|module| module.map_or(&[][..], |module| &module.functions));
    let pairs = old.zip(new).map_or_else(Vec::new, |(old, new)| pairing::pair(old, new));
    let names = Names::new(functions.map(|all| all.iter().map(|function| &*function.name).collect()), &pairs);

    let headers = modules.map(|module| module.map(|module| &module.header));
    let title = headers[1].or(headers[0]).map_or("", |header| &header.name);
    let mut hunks = compare(headers, title, &names, options);
    let old_of: HashMap<_, _> = pairs.iter().map(|&[old, new]| (new, old)).collect();
    for (index, new) in functions[1].iter().enumerate() {
        let old = old_of.get(&index).map(|&old| &functions[0][old]);
        hunks.extend(compare([old, Some(new)], &names.new[index], &names, options));
    }
    let mut is_removed = vec![true; functions[0].len()];
    pairs.iter().for_each(|&[old, _]| is_removed[old] = false);
    for (index, old) in functions[0].iter().enumerate().filter(|&(index, _)| is_removed[index]) {
        hunks.extend(compare([Some(old), None], &names.old[index], &names, options));
    }
    hunks
}

fn compare(pair: [Option<&Function>; 2], title: &str, functions: &Names, options: &DiffOptions) -> Vec<Hunk> {
    let nothing = Function::default();
    let [old, new] = pair.map(|function| function.unwrap_or(&nothing));
    let labels = [old, new].map(|function| function.labels.iter().map(String::as_str).collect());
    let labels = Names::new(labels, &labels::pair(old, new));
    let sides = [(old, &labels.old, &functions.old), (new, &labels.new, &functions.new)];
    let [old, new] = sides.map(|(function, labels, functions)| {
        function.fill(|reference| match reference {
            Reference::Label(index) => &labels[index],
            Reference::Function(index) => &functions[index],
        })
    });
    if old == new { Vec::new() } else { hunks::between(&old, &new, title, options.context) }
}
