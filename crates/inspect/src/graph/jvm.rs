//! The graphs of a JVM class.

use foldhash::{HashMap, HashSet};
use lasm_jvm::{EdgeKind as Flow, InstructionOutline, MethodOutline, Outline};

use super::model::{Block, Edge, EdgeKind, Graph, Place};
use crate::language::{Language, displayed};

/// A caption grows no further once it is this long.
const CAPTION_BYTES: usize = 32;

/// How the descriptor of a bootstrap method starts. It is long and says little.
const BOOTSTRAP: &str = "(Ljava/lang/invoke/MethodHandles$Lookup;";

impl Graph {
    /// The graph of each method that has code. A method goes by its name, which may have its descriptor after it and
    /// its class before it: `max`, `max(II)I` or `java/lang/Math.max`.
    pub fn of_class(class: &Outline) -> impl Iterator<Item = Self> {
        class.methods.iter().filter(|method| !method.blocks.is_empty()).map(|method| graph(&class.name, method))
    }
}

fn graph(class: &str, method: &MethodOutline) -> Graph {
    let mut is_target = vec![false; method.instructions.len() + 1];
    let jumps = method.instructions.iter().flat_map(|instruction| &instruction.targets);
    jumps.chain(method.handlers.iter().map(|handler| &handler.target)).for_each(|&target| is_target[target] = true);

    let (mut blocks, mut edges) = (Vec::new(), Vec::new());
    for (from, (block, is_reachable)) in method.blocks.iter().zip(method.reachable()).enumerate() {
        let (first, instructions) = (block.instructions.start, &method.instructions[block.instructions.clone()]);
        let label = is_target[first].then(|| label(method, first));
        let texts = instructions.iter().map(|instruction| (text(method, instruction), instruction.line.map(i32::from)));
        blocks.push(Block::new(Place { label, offset: instructions[0].offset, is_reachable }, texts));
        edges.extend(exits(method, from));
    }
    // Every block of a `try` has the same edge to its handler, and one caption does for them all.
    let mut captioned = HashSet::default();
    for edge in edges.iter_mut().filter(|edge| edge.kind == EdgeKind::Exception) {
        if !captioned.insert((edge.to, edge.caption.clone())) {
            edge.caption.clear();
        }
    }

    let (name, descriptor) = (&method.name, &method.descriptor);
    let simple_class = class.rsplit('/').next().unwrap_or(class);
    let owners = [String::new(), format!("{simple_class}."), format!("{class}."), class.replace('/', ".") + "."];
    let names = owners.iter().flat_map(|owner| [format!("{owner}{name}"), format!("{owner}{name}{descriptor}")]);
    let title = displayed(&format!("{class}.{name}{descriptor}"));
    Graph { language: Language::Jvm, title, names: names.collect(), blocks, edges }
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
fn exits(method: &MethodOutline, from: usize) -> Vec<Edge> {
    let flow = &method.blocks[from].edges;
    let (mut edges, mut joined) = (Vec::<Edge>::new(), HashMap::default());
    let default = flow.iter().find(|exit| exit.kind == Flow::Default).map(|exit| exit.target);
    for exit in flow {
        let (kind, verb, word) = match (exit.kind, flow[0].kind) {
            (Flow::Jump, _) => {
                edges.push(Edge::jump(from, exit.target));
                continue;
            }
            (Flow::Branch, _) => (EdgeKind::Taken, "", "taken".to_owned()),
            (Flow::FallThrough, Flow::Branch) => (EdgeKind::NotTaken, "", "not taken".to_owned()),
            (Flow::Case(_), _) if Some(exit.target) == default => continue,
            (Flow::Case(key), _) => (EdgeKind::Taken, "case ", key.to_string()),
            (Flow::Default, _) => (EdgeKind::NotTaken, "", "default".to_owned()),
            (Flow::Subroutine, _) => (EdgeKind::Special, "", "subroutine".to_owned()),
            (Flow::FallThrough, Flow::Subroutine) => (EdgeKind::Plain, "", "returned".to_owned()),
            (Flow::Handler(index), _) => (EdgeKind::Exception, "catch ", caught(method.catches[index].as_deref())),
            _ => (EdgeKind::Plain, "", String::new()),
        };
        let place = *joined.entry((exit.target, kind)).or_insert(edges.len());
        match edges.get_mut(place).map(|edge| &mut edge.caption) {
            None => edges.push(Edge::new(from, exit.target, kind, format!("{verb}{word}"))),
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
