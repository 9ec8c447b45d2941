//! The graphs of a JVM class.

use foldhash::{HashMap, HashSet};
use lasm_jvm::{EdgeKind as Flow, InstructionOutline, MethodOutline, Outline};

use super::model::{Block, Edge, EdgeKind, Graph, Place};
use crate::language::{Language, displayed, displayed_parts};
use crate::limits::MAX_NAME_BYTES;

/// A caption grows no further once it is this long.
const CAPTION_BYTES: usize = 32;

/// How the descriptor of a bootstrap method starts. It is long and says little.
const BOOTSTRAP: &str = "(Ljava/lang/invoke/MethodHandles$Lookup;";

impl Graph {
    /// The graph of each method that has code. A method goes by its name, which may have its descriptor after it and
    /// its class before it: `max`, `max(II)I` or `java/lang/Math.max`.
    ///
    /// # Panics
    ///
    /// May panic if `class` was changed after [`lasm_jvm::outline`] made it, so that an index in it leads nowhere.
    pub fn of_class(class: &Outline) -> impl Iterator<Item = Self> {
        let (name, simple_name) = (&class.name, class.name.rsplit('/').next().unwrap_or_default());
        let owners = [String::new(), format!("{simple_name}."), format!("{name}."), name.replace('/', ".") + "."];
        class.methods.iter().filter(|method| !method.blocks.is_empty()).map(move |method| graph(name, &owners, method))
    }
}

/// `owners` are the texts that may stand before the method's name.
fn graph(class: &str, owners: &[String], method: &MethodOutline) -> Graph {
    let mut is_target = vec![false; method.instructions.len() + 1];
    let jumps = method.instructions.iter().flat_map(|instruction| &instruction.targets);
    jumps.chain(method.handlers.iter().map(|handler| &handler.target)).for_each(|&target| is_target[target] = true);

    let catches: Vec<_> = method.handlers.iter().map(|handler| caught(handler.class.as_deref())).collect();
    let (mut blocks, mut edges, mut captioned) = (Vec::new(), Vec::new(), HashSet::default());
    for (from, (block, is_reachable)) in method.blocks.iter().zip(method.reachable()).enumerate() {
        let (first, instructions) = (block.instructions.start, &method.instructions[block.instructions.clone()]);
        let label = is_target[first].then(|| label(method, first));
        let texts = instructions.iter().map(|instruction| (text(method, instruction), instruction.line.map(i32::from)));
        blocks.push(Block::new(Place { label, offset: instructions[0].offset, is_reachable }, texts));
        for mut edge in exits(from, &block.edges, &catches) {
            // Every block of a `try` has the same edge to its handler, and one caption does for them all.
            if edge.kind == EdgeKind::Exception && !captioned.insert((edge.to, edge.caption.clone())) {
                edge.caption = String::new();
            }
            edges.push(edge);
        }
    }

    let (name, descriptor) = (method.name.as_str(), method.descriptor.as_str());
    let names = owners.iter().flat_map(|owner| [[owner, name, ""], [owner, name, descriptor]]);
    let names = names.filter(|parts| parts.iter().map(|part| part.len()).sum::<usize>() <= MAX_NAME_BYTES);
    let title = displayed_parts(&[class, ".", name, descriptor]);
    Graph { language: Language::Jvm, title, names: names.map(|parts| parts.concat()).collect(), blocks, edges }
}

fn label(method: &MethodOutline, index: usize) -> String {
    method.instructions.get(index).map_or("Lend".to_owned(), |instruction| format!("L{}", instruction.offset))
}

/// The keys of a switch are left to its edges.
fn text(method: &MethodOutline, instruction: &InstructionOutline) -> String {
    match instruction.targets[..] {
        [] if instruction.opcode.name() == "invokedynamic" => {
            let words = instruction.text.split(' ');
            Vec::from_iter(words.map(|word| if word.starts_with(BOOTSTRAP) { "(…)" } else { word })).join(" ")
        }
        [] => instruction.text.clone(),
        [target] => format!("{} {}", instruction.text, label(method, target)),
        _ => instruction.opcode.name().to_owned(),
    }
}

/// The edges that leave a block. The cases of a switch that lead to one place are one edge, and so are handlers.
fn exits(from: usize, flow: &[lasm_jvm::Edge], catches: &[String]) -> Vec<Edge> {
    let (mut edges, mut joined) = (Vec::<Edge>::new(), HashMap::default());
    let default = flow.iter().find(|exit| exit.kind == Flow::Default).map(|exit| exit.to);
    for exit in flow {
        let (kind, verb, word) = match (exit.kind, flow[0].kind) {
            (Flow::Jump, _) => {
                edges.push(Edge::jump(from, exit.to));
                continue;
            }
            (Flow::Branch, _) => (EdgeKind::Taken, "", "taken".to_owned()),
            (Flow::Next, Flow::Branch) => (EdgeKind::NotTaken, "", "not taken".to_owned()),
            (Flow::Case(_), _) if Some(exit.to) == default => continue,
            (Flow::Case(key), _) => (EdgeKind::Taken, "case ", key.to_string()),
            (Flow::Default, _) => (EdgeKind::NotTaken, "", "default".to_owned()),
            (Flow::Subroutine, _) => (EdgeKind::Special, "", "subroutine".to_owned()),
            (Flow::Next, Flow::Subroutine) => (EdgeKind::Plain, "", "returned".to_owned()),
            (Flow::Handler(index), _) => (EdgeKind::Exception, "catch ", catches[index].clone()),
            _ => (EdgeKind::Plain, "", String::new()),
        };
        let place = *joined.entry((exit.to, kind)).or_insert(edges.len());
        match edges.get_mut(place).map(|edge| &mut edge.caption) {
            None => edges.push(Edge::new(from, exit.to, kind, format!("{verb}{word}"))),
            Some(caption) if caption.len() < CAPTION_BYTES => caption.extend([", ", &word]),
            Some(caption) if !caption.ends_with('…') => caption.push_str(", …"),
            Some(_) => {}
        }
    }
    edges
}

fn caught(class: Option<&str>) -> String {
    class.and_then(|class| class.rsplit('/').next()).map_or("any".to_owned(), displayed)
}
