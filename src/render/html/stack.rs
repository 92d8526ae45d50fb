//! The page of `irlive stack`: the deepest chains as a flame graph, and the largest frames.

use maud::{Markup, html};

use super::{Layout, table};
use crate::printable::printable;
use crate::render::stack::{INTERRUPTS, PATHS, deepest, figure, totals, unknowns};
use crate::render::{frame, text};
use crate::stack::{Chain, Stack, StackUsage};
use crate::symbol;

const WIDTH: f64 = 928.0;
/// Room at the right for a chain's total.
const TOTAL_WIDTH: f64 = 64.0;
const ROW_HEIGHT: f64 = 24.0;
const LETTER_WIDTH: f64 = 7.3;
const MOST_ROWS: usize = 100;

/// At most `most_frames` are laid out.
pub(crate) fn page(stack: &Stack, most_frames: usize) -> String {
    let list = |title: &str, sentences: &[String]| {
        html! { @if !sentences.is_empty() { h3 { (title) } ul { @for sentence in sentences { li { (printable(sentence)) } } } } }
    };
    let body = html! {
        h1 { "Stack use: " (totals(stack)) }
        h3 { "The deepest chains of calls" }
        (flame_graph(&stack.chains))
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

/// It lies on its side, so that names can be read: a row for each chain, and a box as wide as each frame.
fn flame_graph(roots: &[Vec<Chain>]) -> Markup {
    let total = |chain: &[(String, u64)]| chain.iter().map(|(_, bytes)| bytes).sum::<u64>();
    let scale =
        (WIDTH - TOTAL_WIDTH) / roots.iter().flatten().map(|chain| total(chain)).max().unwrap_or(0).max(1) as f64;
    let (mut shapes, mut top) = (Vec::new(), 0.0);
    for chains in roots {
        let root =
            chains.first().and_then(|chain| chain.first()).map(|(symbol, _)| symbol::short(symbol)).unwrap_or_default();
        shapes.push(html! { text class="root" x="0" y=(top + 16.0) { (printable(&root)) } });
        top += ROW_HEIGHT;
        for (row, chain) in chains.iter().enumerate() {
            for (step, (symbol, bytes)) in chain.iter().enumerate() {
                // Chains that start alike share those boxes.
                let starts_alike = |other: &&Chain| other.get(..=step) == Some(&chain[..=step]);
                if !chains[..row].last().iter().any(starts_alike) {
                    let rows = chains[row..].iter().take_while(starts_alike).count() as f64;
                    let (left, width) = (total(&chain[..step]) as f64 * scale, *bytes as f64 * scale);
                    shapes.push(frame_box([left, top, width, rows * ROW_HEIGHT], symbol, *bytes, step));
                }
            }
            let end = total(chain);
            shapes.push(html! { text x=(rounded(end as f64 * scale + 6.0)) y=(top + 16.0) { (end) } });
            top += ROW_HEIGHT;
        }
        top += ROW_HEIGHT / 2.0;
    }
    html! {
        figure {
            svg class="flames" viewBox={ "0 0 " (WIDTH) " " (top) } role="img" aria-label="The deepest chains of calls" {
                @for shape in shapes { (shape) }
            }
            figcaption { "Each row is one chain, with the caller at the left. A box is as wide as its frame; point at it for its name. Colours only tell neighbours apart." }
        }
    }
}

fn frame_box([left, top, width, height]: [f64; 4], symbol: &str, bytes: u64, step: usize) -> Markup {
    let name = printable(&symbol::short(symbol)).into_owned();
    let (label, letters) = (format!("{name} {bytes}"), ((width - 6.0) / LETTER_WIDTH) as usize);
    // The functions of one library start alike, so a name keeps its end.
    let shown =
        if label.chars().count() <= letters { label.clone() } else { text::cut_start(&name, letters).into_owned() };
    html! {
        g {
            title { (label) }
            rect class={ "heat-" (step % 3) } x=(rounded(left)) y=(top) width=(rounded(width.max(1.0))) height=(height) {}
            @if letters > 2 { text x=(rounded(left + 4.0)) y=(top + 16.0) { (shown) } }
        }
    }
}

fn rounded(number: f64) -> String {
    format!("{number:.1}")
}
