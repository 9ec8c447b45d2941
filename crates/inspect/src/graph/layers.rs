//! The usual layout: blocks in layers, with the branches of a test side by side.

use graphlay::{
    CrossPlacement, Direction, EdgeId, Effort, GraphBuilder, LayoutOptions, Node, NodeId, Point, PortSides, Rect, Size,
};

use super::model::{Edge, EdgeKind, Graph};
use super::scene::{Route, Scene, caption_size};

/// The most blocks, edges and crossings of a layer by an edge. The time for a layout grows much faster than their
/// number, and a larger graph reads no better in layers than in a column.
const MAX_EFFORT: usize = 1_500;

/// The most edges side by side between two layers. More make a picture many screens wide.
const MAX_BREADTH: usize = 40;

/// Lays out a graph whose blocks have these sizes, unless it is too large for layers.
pub(super) fn lay_out(graph: &Graph, sizes: &[Size]) -> Option<Scene> {
    let order = reading_order(graph);
    if !is_small(graph, &order) {
        return None;
    }
    let mut builder = GraphBuilder::new();
    let blocks: Vec<_> = sizes.iter().map(|&size| builder.add_box(size)).collect();
    let parts: Vec<_> = graph.edges.iter().map(|edge| add_edge(&mut builder, edge, &blocks, &order)).collect();
    let layout = graphlay::layout(&builder.build(), &options()).ok()?;

    let middle = |parts: &Parts| match parts.caption {
        Some(node) => layout.nodes[node.index()].center,
        None => layout.edges[parts.lines[0].index()].label_anchor.unwrap_or(layout.bounds.min),
    };
    let captions = graph.edges.iter().zip(&parts);
    let captions = captions.map(|(edge, parts)| Rect::from_center(middle(parts), caption_size(&edge.caption)));
    let bounds = captions.fold(layout.bounds, Rect::union);
    let moved = |point: Point| Point::new((point.x - bounds.min.x).round(), (point.y - bounds.min.y).round());
    let routes = parts.iter().map(|parts| Route {
        points: parts.lines.iter().flat_map(|line| &layout.edges[line.index()].points).copied().map(moved).collect(),
        caption: moved(middle(parts)),
    });
    let blocks = layout.nodes[..sizes.len()].iter();
    Some(Scene {
        size: Size::new(bounds.width().ceil(), bounds.height().ceil()),
        corners: blocks.map(|block| moved(Rect::from_center(block.center, block.size).min)).collect(),
        routes: routes.collect(),
    })
}

/// What stands for one edge in the layout.
struct Parts {
    lines: Vec<EdgeId>,
    caption: Option<NodeId>,
}

/// An edge between two blocks passes through a box of its own, so that its caption has room and lies on it.
fn add_edge(builder: &mut GraphBuilder, edge: &Edge, blocks: &[NodeId], order: &[usize]) -> Parts {
    let (from, to, size) = (blocks[edge.from], blocks[edge.to], caption_size(&edge.caption));
    if from == to {
        let line = builder.add_edge(graphlay::Edge { label_size: Some(size), ..graphlay::Edge::new(from, to) });
        return Parts { lines: vec![line], caption: None };
    }
    let caption = builder.add_node(Node { size, port_sides: Some(PortSides::FacingOnly), ..Node::default() });
    let reverse_for_ranking = order[edge.to] < order[edge.from];
    let weight = if reverse_for_ranking { 1.0 } else { weight(edge) };
    // The first half is the heavier, which keeps the caption near the jump.
    let lines = [(from, caption, 2.0 * weight), (caption, to, weight)].map(|(from, to, weight)| {
        builder.add_edge(graphlay::Edge { weight, reverse_for_ranking, ..graphlay::Edge::new(from, to) })
    });
    Parts { lines: lines.into(), caption: Some(caption) }
}

/// Each block's place in an order that starts at the entry, and in which only the edges that close a loop go back.
fn reading_order(graph: &Graph) -> Vec<usize> {
    let count = graph.blocks.len();
    let exits = |block| graph.edges[graph.edges.partition_point(|edge| edge.from < block)..].iter();
    let (mut order, mut is_seen, mut left) = (vec![0; count], vec![false; count], count);
    for root in 0..count {
        let mut path = Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then(|| (root, exits(root))));
        while let Some((block, edges)) = path.last_mut() {
            match edges.next().filter(|edge| edge.from == *block) {
                Some(edge) if !std::mem::replace(&mut is_seen[edge.to], true) => path.push((edge.to, exits(edge.to))),
                Some(_) => {}
                None => {
                    left -= 1;
                    order[*block] = left;
                    path.pop();
                }
            }
        }
    }
    order
}

fn is_small(graph: &Graph, order: &[usize]) -> bool {
    let ends = graph.edges.iter().map(|edge| [order[edge.from], order[edge.to]]);
    let mut spans: Vec<_> = ends.map(|[one, other]| (one.min(other), one.max(other))).collect();
    spans.sort_unstable();
    let mut layers = vec![0; order.len()];
    for &(upper, lower) in spans.iter().filter(|(upper, lower)| upper != lower) {
        layers[lower] = layers[lower].max(layers[upper] + 1);
    }
    let gaps = spans.iter().map(|&(upper, lower)| layers[upper]..layers[lower]);
    let mut breadths = vec![0; order.len()];
    order.len() + gaps.clone().map(|gaps| gaps.len().max(1)).sum::<usize>() <= MAX_EFFORT
        && gaps.flatten().all(|gap| {
            breadths[gap] += 1;
            breadths[gap] <= MAX_BREADTH
        })
}

/// A heavier edge is kept shorter and straighter.
fn weight(edge: &Edge) -> f64 {
    match edge.kind {
        EdgeKind::Exception => 0.5,
        _ if edge.to == edge.from + 1 => 4.0,
        _ => 1.0,
    }
}

fn options() -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    (options.direction, options.effort) = (Direction::TopBottom, Effort::Fast);
    // Of the choices, these two bend the edges least.
    (options.routing.port_sides, options.coords.placement) = (PortSides::Any, CrossPlacement::BrandesKoepf);
    (options.spacing.layer_gap, options.spacing.node_gap, options.spacing.dummy_gap) = (20.0, 24.0, 18.0);
    // There is room for an arrowhead after the last bend.
    options.routing.lane_gap = 12.0;
    options.self_loops.size = 22.0;
    options
}
