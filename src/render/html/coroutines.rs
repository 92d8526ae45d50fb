//! The page of `irlive async`: the edits that save most, and each frame with a bar for each of its suspends.

use maud::{Markup, html};

use super::{Layout, list, rounded, table};
use crate::coroutine::{Coroutine, Coroutines, Suspend};
use crate::printable::printable;
use crate::render::coroutines::{
    self, BEYOND, SIZES, Trees, advice, best_edits, caveat, headline, suspend_title, totals,
};

const MOST_EDITS: usize = 10;
const MOST_VALUES: usize = 30;
const ROWS_OF_THE_TABLE: usize = 20;

pub(crate) fn page(found: &Coroutines, most: usize) -> String {
    let body = html! {
        h1 { "Futures and coroutines: " (totals(found)) }
        p class="legend" { (SIZES) " " (BEYOND) }
        @if !found.coroutines.is_empty() {
            (table(&coroutines::table(found, ROWS_OF_THE_TABLE)))
            (list("The edits that save most", &best_edits(found.coroutines.iter(), MOST_EDITS)))
            h3 { "What each holds" }
            p class="legend" { "A bar is the whole frame. Its red parts are never read again, or are stored twice." }
            @for (index, coroutine) in found.coroutines.iter().take(most).enumerate() { (frame(found, coroutine, index == 0)) }
        }
    };
    super::page("irlive async", Layout::Document, body)
}

fn frame(found: &Coroutines, coroutine: &Coroutine, is_open: bool) -> Markup {
    let mut trees = Trees::new(found, MOST_VALUES);
    html! {
        details open[is_open] {
            summary { code { (printable(&coroutine.size.short_name())) } " " (printable(&headline(coroutine))) }
            ul { @for saving in &coroutine.savings { li { (printable(&advice(saving))) } } }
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
