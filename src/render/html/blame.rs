//! The page of `irlive blame`: plain HTML, with a plot of pressure over the passes.

use std::fmt::Write;

use crate::blame::{Answer, Blame, Step};
use crate::printable::printable;
use crate::render::blame::{classes, headline, test, timeline, values};
use crate::render::table::Table;

const WIDTH: f64 = 900.0;
const PLOT_HEIGHT: f64 = 220.0;
const MARGIN: f64 = 44.0;
/// Room below the plot for the slanted names of the passes.
const LABEL_HEIGHT: f64 = 100.0;
const MOST_LABELS: usize = 45;

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(crate) fn page(blames: &[Blame]) -> String {
    let sections: String = blames.iter().map(section).collect();
    let parts = [include_str!("page.css"), &sections, ""];
    include_str!("blame.html").split("@@").zip(parts).flat_map(|(frame, part)| [frame, part]).collect()
}

fn section(blame: &Blame) -> String {
    let mut out =
        format!("<section>\n<h1><code>{}</code> {}</h1>\n", escape(&blame.short_name), escape(&headline(blame)));
    out.extend(test(blame).iter().map(|line| format!("<p>{}</p>\n", escape(line))));
    if blame.answer != Answer::Removed {
        _ = writeln!(out, "<h3>Estimated pressure through {}</h3>\n{}", escape(&blame.pipeline), plot(blame));
        if let Some(pass) = blame.culprit.as_ref().filter(|_| !blame.values.is_empty()) {
            _ = writeln!(
                out,
                "<h3>What {} added to the peak</h3>\n{}",
                escape(pass),
                table(&values(blame, usize::MAX))
            );
        }
        _ = writeln!(out, "<h3>Each step that moved a figure</h3>\n{}", table(&timeline(blame, usize::MAX)));
    }
    out + "</section>\n"
}

fn table(table: &Table) -> String {
    let titles: String = table.columns.iter().map(|(title, _)| format!("<th>{}</th>", escape(title))).collect();
    let row = |cells: &Vec<(_, String)>| {
        cells.iter().map(|(_, text)| format!("<td>{}</td>", escape(text))).collect::<String>()
    };
    let rows: String = table.rows.iter().map(|cells| format!("<tr>{}</tr>\n", row(cells))).collect();
    format!("<table>\n<tr>{titles}</tr>\n{rows}</table>")
}

fn plot(blame: &Blame) -> String {
    let steps = &blame.steps;
    let classes = classes(steps);
    let figures = |step: &Step, class| step.pressure.get(class).copied().unwrap_or_default();
    let all = steps.iter().flat_map(|step| classes.iter().map(move |class| figures(step, class)));
    let top = all.map(|of| of.peak.max(of.limit.unwrap_or(0))).max().unwrap_or(0).max(1);
    let x = |index: usize| MARGIN + (WIDTH - 2.0 * MARGIN) * index as f64 / steps.len() as f64;
    let y = |count: u32| 10.0 + PLOT_HEIGHT * (1.0 - f64::from(count) / f64::from(top));
    let height = PLOT_HEIGHT + LABEL_HEIGHT;
    let mut svg = format!(
        "<svg class=\"plot\" viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"Pressure after each pass\">\n"
    );
    if let Some(index) = blame.decisive_step {
        _ = writeln!(
            svg,
            "<rect class=\"culprit\" x=\"{:.1}\" y=\"10\" width=\"{:.1}\" height=\"{PLOT_HEIGHT}\"/>",
            x(index),
            x(1) - x(0)
        );
    }
    for count in [0, top / 2, top] {
        _ = writeln!(
            svg,
            "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{count}</text>",
            MARGIN - 8.0,
            y(count) + 4.0
        );
    }
    let mut legend = String::new();
    for (series, class) in classes.iter().enumerate() {
        let curve = |count: &dyn Fn(&Step) -> u32| {
            let levels =
                steps.iter().enumerate().map(|(index, step)| format!("V{:.1}H{:.1}", y(count(step)), x(index + 1)));
            format!("M{MARGIN} {:.1}{}", y(count(&steps[0])), levels.collect::<String>())
        };
        _ = writeln!(svg, "<path class=\"curve series-{series}\" d=\"{}\"/>", curve(&|step| figures(step, class).peak));
        _ = write!(legend, "<span class=\"series-{series}\">━ {class} peak</span>");
        if steps.iter().all(|step| figures(step, class).limit.is_some()) {
            _ = writeln!(
                svg,
                "<path class=\"limit series-{series}\" d=\"{}\"/>",
                curve(&|step| figures(step, class).limit.unwrap_or(0))
            );
            _ = write!(legend, "<span class=\"series-{series}\">╌ {class} limit</span>");
        }
    }
    for (index, step) in steps.iter().enumerate() {
        let is_decisive = Some(index) == blame.decisive_step;
        if is_decisive || steps.len() <= MOST_LABELS {
            let (class, middle) = (if is_decisive { "bad" } else { "" }, (x(index) + x(index + 1)) / 2.0);
            let place = format!("translate({middle:.1} {}) rotate(-45)", PLOT_HEIGHT + 24.0);
            _ = writeln!(
                svg,
                "<text class=\"{class}\" text-anchor=\"end\" transform=\"{place}\">{}</text>",
                escape(&step.pass)
            );
        }
    }
    format!("<figure>{svg}</svg>\n<figcaption>{legend}</figcaption></figure>")
}
