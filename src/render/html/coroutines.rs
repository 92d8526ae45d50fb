//! The page of `irlive async`: the edits that save most, and each frame with a bar for each of its suspends.

use maud::{Markup, html};

use super::{Layout, list, prose, rounded, table};
use crate::coroutine::{Coroutine, Coroutines, Suspend};
use crate::printable::printable;
use crate::render::coroutines::{BEYOND, SIZES, Trees, advice, best_edits, caveat, headline, suspend_title, totals};

const MOST_EDITS: usize = 4;
const MOST_VALUES: usize = 30;

pub(crate) fn page(found: &Coroutines, most: usize) -> String {
    let body = html! {
        h1 { (totals(found)) }
        @if let Some(largest) = found.coroutines.first() {
            (list("The edits that save most", &best_edits(found.coroutines.iter(), MOST_EDITS)))
            h3 { "What each holds" }
            p class="legend" { "A bar is what a frame holds at one await. Its red parts are never read again, or are stored twice." }
            @for coroutine in found.coroutines.iter().take(most) { (frame(found, coroutine, largest.size.bytes)) }
        }
        p class="legend" { (SIZES) " " (BEYOND) }
    };
    super::page("irlive async", Layout::Document, body)
}

fn frame(found: &Coroutines, coroutine: &Coroutine, most_bytes: u64) -> Markup {
    let mut trees = Trees::new(found, MOST_VALUES);
    html! {
        details {
            summary { code { (printable(&coroutine.size.short_name())) } " " (printable(&headline(coroutine)))
                @if let Some(largest) = coroutine.largest_suspend() { (bar(largest, most_bytes)) } }
            ul { @for saving in &coroutine.savings { li { (prose(&advice(saving))) } } }
            @for suspend in &coroutine.suspends {
                h4 { (printable(&suspend_title(coroutine, suspend))) }
                @if !suspend.held.is_empty() {
                    (bar(suspend, coroutine.size.bytes))
                    div class="tree" { (table(&trees.table(suspend))) }
                }
            }
            @if let Some(caveat) = caveat(coroutine) { p class="legend" { (caveat) } }
        }
    }
}

fn bar(suspend: &Suspend, frame_bytes: u64) -> Markup {
    let whole = frame_bytes.max(suspend.bytes).max(1) as f64;
    html! {
        div class="frame-bar" {
            @for held in suspend.held.iter().take(MOST_VALUES) {
                @let label = printable(&format!("{} {}", held.name, held.bytes)).into_owned();
                span class=[(held.stored_twice || held.used_later == Some(false)).then_some("wasted")] title=(label)
                    style={ "width:" (rounded(100.0 * held.bytes as f64 / whole)) "%" } { (label) }
            }
        }
    }
}
