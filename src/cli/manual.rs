//! Shell completions and the man page, from the command's definition.

use clap::CommandFactory;
use clap_mangen::Man;

use super::args::Cli;

pub(super) fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "irlive", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// One page, with a section for each command that has arguments of its own.
pub(super) fn man_page() -> String {
    let render = |page: &mut Vec<u8>| -> std::io::Result<()> {
        let root = Man::new(Cli::command());
        root.render_title(page)?;
        root.render_name_section(page)?;
        root.render_synopsis_section(page)?;
        root.render_description_section(page)?;
        root.render_options_section(page)?;
        for command in Cli::command().get_subcommands() {
            let (name, about) = (command.get_name().to_uppercase(), command.get_about().unwrap_or_default());
            let mut options = Vec::new();
            Man::new(command.clone().disable_help_flag(true)).render_options_section(&mut options)?;
            let options = String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", "");
            page.extend(format!(".SH \"IRLIVE {name}\"\n{about}\n{options}").bytes());
        }
        root.render_extra_section(page)
    };
    let mut page = Vec::new();
    render(&mut page).expect("writing to memory succeeds");
    String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH \"EXIT STATUS\"")
}
