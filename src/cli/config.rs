//! The flags that choose an `irlive.toml`.

use std::path::PathBuf;

use clap::Args;

use super::Stopped;
use super::session::Session;
use crate::check::Policy;

#[derive(Args, Default)]
pub(super) struct Config {
    /// Read budgets, levels and what is known of the stack from this file [default: the nearest irlive.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Read no irlive.toml
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
}

impl Config {
    /// For a command that needs no configuration, and that a broken one therefore does not stop.
    pub fn read_if_sound(session: &Session) -> Policy {
        Self::default().read(session).inspect_err(|Stopped(reason)| super::notes::warn(reason)).unwrap_or_default()
    }

    pub fn read(&self, session: &Session) -> Result<Policy, Stopped> {
        let path = if self.no_config { None } else { self.config.clone().or_else(Policy::find_file) };
        let policy = path.as_ref().map(Policy::read).transpose()?;
        session.protect(&path)?;
        Ok(policy.unwrap_or_default())
    }
}
