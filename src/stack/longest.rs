//! The longest path from each node of a graph, in linear time.

use std::collections::VecDeque;

use petgraph::graph::DiGraph;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub to: usize,
    /// What the caller holds during the call; zero for a jump.
    pub bytes: u64,
}

#[derive(Clone, Default)]
pub(super) struct Vertex {
    /// The most that it uses with no call.
    pub bytes: u64,
    pub edges: Vec<Edge>,
    /// How often it can be on one path.
    pub most_visits: Option<u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Longest {
    /// Where a cycle has no bound, the length of some path that goes round none.
    pub bytes: u64,
    /// Following these never leads round a cycle.
    pub next: Option<Edge>,
    /// It is on a cycle that has no bound, and adds to it.
    pub is_recursive: bool,
}

pub(super) struct Solution {
    pub longest: Vec<Longest>,
    /// The strongly connected components. Each comes after all that it leads to.
    pub components: Vec<Vec<usize>>,
    /// By vertex: its component, and its position there.
    pub places: Vec<(usize, usize)>,
}

pub(super) fn solve(vertices: &[Vertex]) -> Solution {
    debug_assert!(vertices.iter().flat_map(|vertex| &vertex.edges).all(|edge| edge.to < vertices.len()));
    let components = components(vertices);
    let mut places = vec![(0, 0); vertices.len()];
    for (component, members) in components.iter().enumerate() {
        for (position, &member) in members.iter().enumerate() {
            places[member] = (component, position);
        }
    }
    let mut longest = vec![Longest::default(); vertices.len()];
    for (component, members) in components.iter().enumerate() {
        // The component as a graph of its own, in which a vertex's size is that of its longest way out.
        let mut inner = Vec::with_capacity(members.len());
        for &member in members {
            let mut exit = Longest { bytes: vertices[member].bytes, ..Longest::default() };
            let mut edges = Vec::new();
            for &edge in &vertices[member].edges {
                let bytes = edge.bytes.saturating_add(longest[edge.to].bytes);
                if places[edge.to].0 == component {
                    edges.push(Edge { to: places[edge.to].1, ..edge });
                } else if bytes > exit.bytes || (bytes == exit.bytes && exit.next.is_none() && bytes > edge.bytes) {
                    exit.bytes = bytes;
                    exit.next = Some(edge);
                }
            }
            longest[member] = Longest { is_recursive: edges.iter().any(|edge| edge.bytes > 0), ..exit };
            inner.push(Vertex { bytes: exit.bytes, edges, most_visits: vertices[member].most_visits });
        }
        if inner.iter().any(|vertex| !vertex.edges.is_empty()) {
            solve_cycles(&inner, members, &mut longest);
        }
    }
    Solution { longest, components, places }
}

/// Kosaraju's algorithm is the one that petgraph runs without recursion.
fn components(vertices: &[Vertex]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(vertices.len(), 0);
    let nodes: Vec<_> = vertices.iter().map(|_| graph.add_node(())).collect();
    for (vertex, &from) in vertices.iter().zip(&nodes) {
        for edge in &vertex.edges {
            graph.add_edge(from, nodes[edge.to], ());
        }
    }
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    components.map(|members| members.into_iter().map(|node| node.index()).collect()).collect()
}

fn solve_cycles(inner: &[Vertex], members: &[usize], longest: &mut [Longest]) {
    let mut callers = vec![Vec::new(); inner.len()];
    for (caller, vertex) in inner.iter().enumerate() {
        for edge in &vertex.edges {
            callers[edge.to].push((caller, edge.bytes));
        }
    }
    // The longest path that visits no vertex twice is too hard to find, so each heads for the best way out.
    let best = (0..inner.len()).max_by_key(|&position| inner[position].bytes).unwrap_or(0);
    let mut is_seen = vec![false; inner.len()];
    let mut pending = VecDeque::from([best]);
    is_seen[best] = true;
    while let Some(callee) = pending.pop_front() {
        for &(caller, bytes) in callers[callee].iter().rev() {
            if std::mem::replace(&mut is_seen[caller], true) {
                continue;
            }
            let total = bytes.saturating_add(longest[members[callee]].bytes);
            let found = &mut longest[members[caller]];
            if total > found.bytes {
                found.bytes = total;
                found.next = Some(Edge { to: members[callee], bytes });
            }
            pending.push_back(caller);
        }
    }
    if inner.iter().any(|vertex| vertex.most_visits.is_some()) {
        for (&member, bound) in members.iter().zip(bounds(inner)) {
            let found = &mut longest[member];
            found.bytes = found.bytes.max(bound.bytes);
            found.is_recursive = bound.is_recursive;
        }
    }
}

/// A path falls into stretches that each start at a limited vertex. Each but the last ends at another one.
fn bounds(inner: &[Vertex]) -> Vec<Longest> {
    let is_limited = |position: usize| inner[position].most_visits.is_some();
    let cut = |size: &dyn Fn(&Vertex) -> u64| {
        let without_returns = |vertex: &Vertex| Vertex {
            bytes: size(vertex),
            edges: vertex.edges.iter().copied().filter(|edge| !is_limited(edge.to)).collect(),
            most_visits: None,
        };
        solve(&inner.iter().map(without_returns).collect::<Vec<_>>()).longest
    };
    let last = cut(&|vertex| vertex.bytes);
    let round =
        cut(&|vertex| vertex.edges.iter().filter(|edge| is_limited(edge.to)).map(|edge| edge.bytes).max().unwrap_or(0));
    let limited =
        || inner.iter().enumerate().filter_map(|(position, vertex)| Some((position, u64::from(vertex.most_visits?))));
    let rounds =
        limited().map(|(position, visits)| round[position].bytes.saturating_mul(visits)).fold(0, u64::saturating_add);
    let ending_at = |position: usize| (rounds - round[position].bytes).saturating_add(last[position].bytes);
    let from_limited = limited().map(|(position, _)| ending_at(position)).max().unwrap_or(0);
    let bound = |position: usize| match is_limited(position) {
        true => from_limited,
        false => last[position].bytes.max(round[position].bytes.saturating_add(from_limited)),
    };
    (0..inner.len()).map(|position| Longest { bytes: bound(position), ..last[position] }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By trying every path. `None` if one can grow without end.
    fn by_search(vertices: &[Vertex], at: usize, visits: &mut [u32], idle: &[(usize, u64)]) -> Option<u64> {
        if vertices[at].most_visits == Some(visits[at]) {
            return Some(0);
        }
        // `idle` has the vertices since the last limited one, each with what the path has gained since.
        let mut idle = if vertices[at].most_visits.is_some() { Vec::new() } else { idle.to_vec() };
        if let Some(&(_, gained)) = idle.iter().find(|(vertex, _)| *vertex == at) {
            return (gained == 0).then_some(0);
        }
        if vertices[at].most_visits.is_none() {
            idle.push((at, 0));
        }
        visits[at] += 1;
        let mut most = Some(vertices[at].bytes);
        for edge in &vertices[at].edges {
            let idle: Vec<_> = idle.iter().map(|&(vertex, gained)| (vertex, gained + edge.bytes)).collect();
            let rest = by_search(vertices, edge.to, visits, &idle);
            most = most.zip(rest).map(|(most, rest)| most.max(edge.bytes + rest));
        }
        visits[at] -= 1;
        most
    }

    #[test]
    fn a_bound_is_never_below_any_path_and_is_exact_with_no_limits() {
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let count = rng.usize(1..6);
            let mut vertex = || {
                let bytes = rng.u64(1..100);
                let edges =
                    (0..rng.usize(..3)).map(|_| Edge { to: rng.usize(..count), bytes: bytes * rng.u64(..2) }).collect();
                Vertex { bytes, edges, most_visits: (seed % 2 == 1 && rng.bool()).then(|| rng.u32(1..3)) }
            };
            let vertices: Vec<_> = (0..count).map(|_| vertex()).collect();
            let longest = solve(&vertices).longest;
            let mut reached = vec![0];
            for _ in 0..count {
                reached =
                    reached.iter().flat_map(|&at| vertices[at].edges.iter().map(|edge| edge.to).chain([at])).collect();
            }
            let is_bounded = !reached.iter().any(|&at| longest[at].is_recursive);
            match by_search(&vertices, 0, &mut vec![0; count], &[]) {
                Some(most) if seed % 2 == 0 => assert!(is_bounded && longest[0].bytes == most, "seed {seed}"),
                Some(most) => assert!(!is_bounded || longest[0].bytes >= most, "seed {seed}"),
                None => assert!(!is_bounded, "seed {seed}"),
            }
        }
    }
}
