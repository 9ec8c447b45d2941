//! Graphs in Graphviz's language.

use std::fmt::{self, Display, Write};

use super::model::Graph;
use super::style::{BLOCK, BORDER, GREY};

/// Writes the graphs as one `digraph`, with a cluster for each. There is no limit on their size.
pub fn to_dot(graphs: &[Graph]) -> String {
    let mut out = String::new();
    write_all(&mut out, graphs).expect("writing to a string cannot fail");
    out
}

fn write_all(out: &mut String, graphs: &[Graph]) -> fmt::Result {
    let (fill, border) = (BLOCK.light, BORDER.light);
    writeln!(out, "digraph flow {{")?;
    writeln!(out, r#"  graph [fontname=monospace, fontsize=12, labeljust=l, color="{border}"];"#)?;
    writeln!(out, r#"  node [fontname=monospace, fontsize=10, shape=box, style=filled, fillcolor="{fill}"];"#)?;
    writeln!(out, "  edge [fontname=monospace, fontsize=9];")?;
    graphs.iter().enumerate().try_for_each(|(number, graph)| write_cluster(out, graph, number))?;
    writeln!(out, "}}")
}

fn write_cluster(out: &mut String, graph: &Graph, number: usize) -> fmt::Result {
    writeln!(out, "  subgraph cluster_{number} {{\n    label=\"{}\";", Quoted(&graph.title))?;
    for (index, block) in graph.blocks.iter().enumerate() {
        let heading = format!("{} ({})", block.name, block.note);
        write!(out, r#"    f{number}_b{index} [label="{}\l""#, heading.trim_start())?;
        // Graphviz limits the length of a string, but not that of several joined.
        block.instructions.iter().try_for_each(|text| write!(out, "\n      + \"  {}\\l\"", Quoted(text)))?;
        if !block.is_reachable {
            write!(out, r#", style=dashed, fontcolor="{}""#, GREY.light)?;
        }
        writeln!(out, "];")?;
    }
    for edge in &graph.edges {
        let (colour, caption) = (edge.kind.colour().light, Quoted(&edge.caption));
        write!(out, "    f{number}_b{} -> f{number}_b{}", edge.from, edge.to)?;
        write!(out, r#" [label="{caption}", color="{colour}", fontcolor="{colour}""#)?;
        writeln!(out, "{}];", if edge.kind.is_dashed() { ", style=dashed" } else { "" })?;
    }
    writeln!(out, "  }}")
}

/// Text within quotes, where Graphviz would act on backslashes and on HTML's entities.
struct Quoted<'t>(&'t str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '"' | '\\' => write!(f, "\\{character}"),
            '&' => f.write_str("&amp;"),
            _ => f.write_char(character),
        })
    }
}
