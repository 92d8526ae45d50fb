//! The page of `irlive blame`: plain HTML, with a plot of pressure over the passes.

use maud::{Markup, html};

use super::{Layout, rounded, table};
use crate::blame::{Blame, Step};
use crate::printable::printable;
use crate::render::blame::{classes, headline, instructions, proposals, start, timeline, values};
use crate::render::text::Screen;
use crate::render::{experiments, explain};

const WIDTH: f64 = 900.0;
const PLOT_HEIGHT: f64 = 220.0;
const MARGIN: f64 = 44.0;
/// Room below the plot for the slanted names of the passes.
const LABEL_HEIGHT: f64 = 100.0;
const MOST_LABELS: usize = 45;

pub(crate) fn page(blames: &[Blame]) -> String {
    super::page("irlive blame", Layout::Document, html! { @for blame in blames { (section(blame)) } })
}

fn section(blame: &Blame) -> Markup {
    html! {
        section {
            h1 { code { (printable(&blame.short_name)) } " " (printable(&headline(blame))) }
            p { (printable(&start(blame).join(" "))) }
            @for (title, experiment) in proposals(blame) {
                h3 { (printable(&title)) }
                @if let Some(patch) = &experiment.patch { (patch_block(patch)) }
                @if let Some(remedy) = instructions(blame, experiment) { p { (printable(remedy)) } }
                p { (printable(&experiments::result(blame, experiment).join(" "))) }
            }
            @if let Some(source) = &blame.source {
                h3 { "What the source holds" }
                pre { (explain::text(source, Screen { color: false, width: Some(120) }, false)) }
            }
            @if !blame.experiments.is_empty() {
                h3 { "What was tried" }
                (table(&experiments::table(blame, usize::MAX)))
                p { (printable(&experiments::legend(blame))) }
            }
            @if !blame.steps.is_empty() {
                h3 { "Estimated pressure through " (printable(&blame.pipeline)) }
                (plot(blame))
                @if let (Some(pass), [_, ..]) = (&blame.culprit, &blame.values[..]) {
                    h3 { "What " (printable(pass)) " added to the peak" }
                    (table(&values(blame, usize::MAX)))
                }
                h3 { "Each step that moved a figure" }
                (table(&timeline(blame, usize::MAX)))
            }
        }
    }
}

fn patch_block(patch: &str) -> Markup {
    html! {
        pre {
            @for line in patch.lines() {
                span.added[line.starts_with('+')].bad[line.starts_with('-')] { (printable(&line.replace('\t', "    "))) } "\n"
            }
        }
    }
}

fn plot(blame: &Blame) -> Markup {
    let steps = &blame.steps;
    let classes = classes(steps);
    let figures = |step: &Step, class| step.pressure.get(class).copied().unwrap_or_default();
    let all = steps.iter().flat_map(|step| classes.iter().map(move |class| figures(step, class)));
    let top = all.map(|of| of.peak.max(of.limit.unwrap_or(0))).max().unwrap_or(0).max(1);
    let x = |index: usize| MARGIN + (WIDTH - 2.0 * MARGIN) * index as f64 / steps.len() as f64;
    let y = |count: u32| 10.0 + PLOT_HEIGHT * (1.0 - f64::from(count) / f64::from(top));
    let curve = |count: &dyn Fn(&Step) -> u32| {
        let levels =
            steps.iter().enumerate().map(|(index, step)| format!("V{:.1}H{:.1}", y(count(step)), x(index + 1)));
        format!("M{MARGIN} {:.1}{}", y(count(&steps[0])), levels.collect::<String>())
    };
    let has_limit = |class| steps.iter().all(|step| figures(step, class).limit.is_some());
    let slanted =
        |index: usize| format!("translate({:.1} {}) rotate(-45)", (x(index) + x(index + 1)) / 2.0, PLOT_HEIGHT + 24.0);
    html! {
        figure {
            svg class="plot" viewBox={ "0 0 " (WIDTH) " " (PLOT_HEIGHT + LABEL_HEIGHT) } role="img"
                aria-label="Pressure after each pass" {
                @if let Some(index) = blame.decisive_step {
                    rect class="culprit" x=(rounded(x(index))) y="10" width=(rounded(x(1) - x(0))) height=(PLOT_HEIGHT) {}
                }
                @for count in [0, top / 2, top] {
                    text x=(MARGIN - 8.0) y=(rounded(y(count) + 4.0)) text-anchor="end" { (count) }
                }
                @for (series, class) in classes.iter().enumerate() {
                    path class={ "curve series-" (series) } d=(curve(&|step| figures(step, class).peak)) {}
                    @if has_limit(class) {
                        path class={ "limit series-" (series) } d=(curve(&|step| figures(step, class).limit.unwrap_or(0))) {}
                    }
                }
                @for (index, step) in steps.iter().enumerate() {
                    @let is_decisive = Some(index) == blame.decisive_step;
                    @if is_decisive || steps.len() <= MOST_LABELS {
                        text.bad[is_decisive] text-anchor="end" transform=(slanted(index)) { (printable(&step.pass)) }
                    }
                }
            }
            figcaption {
                @for (series, class) in classes.iter().enumerate() {
                    span class={ "series-" (series) } { "━ " (class) " peak" }
                    @if has_limit(class) { span class={ "series-" (series) } { "╌ " (class) " limit" } }
                }
            }
        }
    }
}
