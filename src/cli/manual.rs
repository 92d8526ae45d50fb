//! What irlive says of itself: the reports' schema, shell completions and the man page.

use clap::{Arg, Args, CommandFactory};
use clap_mangen::Man;

use super::args::Cli;
use super::help::{self, Others};
use super::session::Session;
use super::{Outcome, Run, Stopped};
use crate::render::json;
use crate::report::Report;

pub(super) struct Schema;
pub(super) struct ManPage;

#[derive(Args)]
pub(super) struct Completions {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

impl Run for Schema {
    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        session.output.write(&json::pretty(&schemars::schema_for!(Report))).map(|()| Outcome::Passed)
    }
}

impl Run for Completions {
    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        let mut script = Vec::new();
        let mut described = help::described(Cli::command(), Others::LeftOut);
        clap_complete::generate(self.shell, &mut described, "irlive", &mut script);
        session.output.write(&String::from_utf8_lossy(&script)).map(|()| Outcome::Passed)
    }
}

impl Run for ManPage {
    fn run(&self, session: &Session) -> Result<Outcome, Stopped> {
        session.output.write(&man_page()).map(|()| Outcome::Passed)
    }
}

/// One page, with a section for each command. The common options are described once, and a section names those it has.
fn man_page() -> String {
    let render = |page: &mut Vec<u8>| -> std::io::Result<()> {
        let described = help::described(Cli::command(), Others::LeftOut);
        let root = Man::new(described.clone());
        root.render_title(page)?;
        root.render_name_section(page)?;
        root.render_synopsis_section(page)?;
        root.render_description_section(page)?;
        root.render_options_section(page)?;
        for (command, with_common) in Cli::command().get_subcommands().zip(described.get_subcommands()) {
            let name = command.get_name().to_uppercase();
            let about = command.get_about().unwrap_or_default();
            let mut options = Vec::new();
            Man::new(command.clone().disable_help_flag(true)).render_options_section(&mut options)?;
            let options = String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", "");
            page.extend(format!(".SH \"IRLIVE {name}\"\n{about}\n{options}").bytes());
            let common = with_common.get_arguments().skip(command.get_arguments().count());
            let common: Vec<_> = common.filter_map(Arg::get_long).map(|long| format!("--{long}")).collect();
            let common = common.join(", ").replace('-', r"\-");
            page.extend(format!(".PP\nOf the common options, it takes {common}.\n").bytes());
        }
        root.render_extra_section(page)
    };
    let mut page = Vec::new();
    render(&mut page).expect("writing to memory succeeds");
    String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH \"EXIT STATUS\"")
}
