//! The page of `irlive stack`: the deepest chains as a flame graph, and the largest frames.

use maud::{Markup, html};

use super::{Layout, list, rounded, table};
use crate::printable::printable;
use crate::render::stack::{INTERRUPTS, PATHS, deepest, figure, totals, unknowns};
use crate::render::{frame, text};
use crate::stack::{Chain, Stack, StackUsage};
use crate::symbol;

const WIDTH: f64 = 928.0;
/// Each box has this much for its name, and a share of the next for its bytes.
const LABEL_HEIGHT: f64 = 17.0;
const HEIGHT_OF_BYTES: f64 = 260.0;
const LETTER_WIDTH: f64 = 7.3;
const MOST_ROWS: usize = 100;

/// At most `most_frames` are laid out.
pub(crate) fn page(stack: &Stack, most_frames: usize) -> String {
    let body = html! {
        h1 { "Stack use: " (totals(stack)) }
        h3 { "The deepest chains of calls" }
        p class="legend" {
            "Each column is one chain, with the caller at the top and the total below. A taller box is a larger frame."
        }
        @for (index, chains) in stack.chains.iter().enumerate() { (flame_graph(chains, index == 0)) }
        (list("A depth with + is only a lower bound", &unknowns(stack, MOST_ROWS)))
        (list("The depths assume", &stack.assumptions))
        p class="legend" { (PATHS) " " (INTERRUPTS) }
        h3 { "The largest frames" }
        @for (index, function) in stack.by_frame().into_iter().take(most_frames).enumerate() { (layout(function, index == 0)) }
        h3 { "The deepest of the functions that nothing calls" }
        (table(&deepest(stack, MOST_ROWS)))
    };
    super::page("irlive stack", Layout::Document, body)
}

fn layout(function: &StackUsage, is_open: bool) -> Markup {
    let frame = &function.frame;
    html! {
        details open[is_open] {
            summary {
                code { (printable(&symbol::short_name(&function.display_name))) } " has "
                (frame::headline(frame, function.stack_bytes)) ", and a depth of " (figure(&function.depth))
            }
            @if !frame.objects.is_empty() { (table(&frame::table(frame, MOST_ROWS))) }
            p class="legend" { (frame::legend(frame)) }
            ul { @for note in frame::notes(frame) { li { (printable(&note)) } } }
            p { "Deepest path: " (printable(&function.depth.path_in_words(MOST_ROWS))) }
        }
    }
}

/// The chains of one root, the deepest first. It grows downwards, as the stack does.
fn flame_graph(chains: &[Chain], is_open: bool) -> Markup {
    let total = |steps: &[(String, u64)]| steps.iter().map(|(_, bytes)| bytes).sum::<u64>();
    let most = chains.iter().map(|chain| total(chain)).max().unwrap_or(0);
    let height_of = |steps: &[(String, u64)]| {
        steps.len() as f64 * LABEL_HEIGHT + HEIGHT_OF_BYTES * total(steps) as f64 / most.max(1) as f64
    };
    let mut shapes = Vec::new();
    let column_width = WIDTH / chains.len() as f64;
    for (column, chain) in chains.iter().enumerate() {
        let left = column as f64 * column_width;
        for (step, (symbol, bytes)) in chain.iter().enumerate() {
            // Chains that start alike share those boxes.
            let starts_alike = |other: &&Chain| other.get(..=step) == Some(&chain[..=step]);
            if !chains[..column].last().iter().any(starts_alike) {
                let width = chains[column..].iter().take_while(starts_alike).count() as f64 * column_width;
                let place = [left, height_of(&chain[..step]), width, height_of(&chain[step..=step])];
                shapes.push(frame_box(place, symbol, *bytes, step));
            }
        }
        shapes.push(html! { text class="total" x=(rounded(left + 4.0)) y=(rounded(height_of(chain) + 14.0)) { (total(chain)) } });
    }
    let height = chains.iter().map(|chain| height_of(chain)).fold(0.0, f64::max) + LABEL_HEIGHT;
    let root = chains.iter().flatten().next().map(|(symbol, _)| symbol::short(symbol)).unwrap_or_default();
    html! {
        details open[is_open] {
            summary { code { (printable(&root)) } ": " (text::count(most as usize, "byte")) }
            svg class="flames" viewBox={ "0 0 " (WIDTH) " " (rounded(height)) } role="img" aria-label="The deepest chains of calls" {
                @for shape in shapes { (shape) }
            }
        }
    }
}

fn frame_box([left, top, width, height]: [f64; 4], symbol: &str, bytes: u64, step: usize) -> Markup {
    let label = printable(&format!("{} {bytes}", symbol::short(symbol))).into_owned();
    html! {
        g {
            title { (label) }
            rect class={ "heat-" (step % 2) } x=(rounded(left)) y=(rounded(top)) width=(rounded(width)) height=(rounded(height)) {}
            // The functions of one library start alike, so a name keeps its end.
            text x=(rounded(left + 4.0)) y=(rounded(top + 13.0)) { (text::cut_start(&label, ((width - 6.0) / LETTER_WIDTH) as usize)) }
        }
    }
}
