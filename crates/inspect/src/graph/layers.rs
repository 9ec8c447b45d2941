//! The usual layout: blocks in layers, with the branches of a test side by side.

use graphlay::{CrossPlacement, Direction, Effort, GraphBuilder, LayoutOptions, Node, Point, PortSides, Rect, Size};

use super::model::{Edge, EdgeKind, Graph};
use super::scene::{Route, Scene, caption_size};

/// The most blocks, edges and crossings of a layer by an edge. The time for a layout grows much faster than their
/// number, and a larger graph reads no better in layers than in a column.
const MAX_EFFORT: usize = 1_500;

/// Lays out a graph whose blocks have these sizes, unless it is too large for layers.
pub(super) fn lay_out(graph: &Graph, sizes: &[Size]) -> Option<Scene> {
    let order = reading_order(graph);
    if effort(graph, &order) > MAX_EFFORT {
        return None;
    }
    let mut builder = GraphBuilder::new();
    let blocks: Vec<_> = sizes.iter().map(|&size| builder.add_box(size)).collect();
    // Each edge passes through a box of its own, so that its caption has room and lies on it.
    for edge in &graph.edges {
        let size = caption_size(&edge.caption);
        let caption = builder.add_node(Node { size, port_sides: Some(PortSides::FacingOnly), ..Node::default() });
        let reverse_for_ranking = order[edge.to] <= order[edge.from];
        let weight = if reverse_for_ranking { 1.0 } else { weight(edge) };
        for (from, to, weight) in [(blocks[edge.from], caption, 2.0 * weight), (caption, blocks[edge.to], weight)] {
            let reverse_for_ranking = reverse_for_ranking && (edge.from != edge.to || from == caption);
            builder.add_edge(graphlay::Edge { weight, reverse_for_ranking, ..graphlay::Edge::new(from, to) });
        }
    }
    let layout = graphlay::layout(&builder.build(), &options()).ok()?;

    let origin = layout.bounds.min;
    let moved = |point: Point| Point::new((point.x - origin.x).round(), (point.y - origin.y).round());
    let (blocks, captions) = layout.nodes.split_at(sizes.len());
    let routes = captions.iter().zip(layout.edges.chunks(2)).map(|(caption, halves)| Route {
        points: halves.iter().flat_map(|half| &half.points).copied().map(moved).collect(),
        caption: moved(caption.center),
    });
    Some(Scene {
        size: Size::new(layout.bounds.width().ceil(), layout.bounds.height().ceil()),
        corners: blocks.iter().map(|block| moved(Rect::from_center(block.center, block.size).min)).collect(),
        routes: routes.collect(),
    })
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

fn effort(graph: &Graph, order: &[usize]) -> usize {
    let ends = graph.edges.iter().map(|edge| [order[edge.from], order[edge.to]]);
    let mut spans: Vec<_> = ends.map(|[one, other]| (one.min(other), one.max(other))).collect();
    spans.sort_unstable();
    let mut layers = vec![0; order.len()];
    for &(upper, lower) in spans.iter().filter(|(upper, lower)| upper != lower) {
        layers[lower] = layers[lower].max(layers[upper] + 1);
    }
    order.len() + spans.iter().map(|&(upper, lower)| (layers[lower] - layers[upper]).max(1)).sum::<usize>()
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
    options
}
