//! Diagnostics as a code host wants them: the worst first, and at files of the repository.

use std::cmp::Reverse;
use std::path::Path;

use super::{Diagnostic, Rule, Verdict};
use crate::lints::Level;
use crate::ordering::Order;
use crate::report::Location;
use crate::repository;

impl<'a> Verdict<'a> {
    /// Errors before warnings. In each, what could not be checked, then wrong code, then figures by their excess.
    pub(crate) fn worst_first(&self) -> Vec<&Diagnostic<'a>> {
        let mut diagnostics: Vec<_> = self.diagnostics.iter().collect();
        diagnostics.order_by_key(|diagnostic| {
            let kind = match diagnostic.id {
                Rule::InvalidInput | Rule::NotMeasured => 0,
                Rule::Finding(lint) if lint.is_on_by_default() => 1,
                Rule::Regression | Rule::OverBudget => 2,
                Rule::Finding(_) => 3,
            };
            (diagnostic.level != Level::Deny, kind, Reverse(diagnostic.excess))
        });
        diagnostics
    }
}

impl Location {
    /// With its path from the repository's root; `None` if it is no file there.
    pub(crate) fn in_repository(&self) -> Option<Self> {
        let is_member = self.file.ends_with(')') && !Path::new(&self.file).exists();
        (!is_member && repository::holds(&self.file)).then(|| Self { file: repository::path_of(&self.file), ..*self })
    }
}

impl Diagnostic<'_> {
    /// Its own place, else a line inlined nearby, else the source file, else the input.
    pub(crate) fn hosted_location(&self) -> Location {
        let whole = |file: &str| Location { file: file.to_owned(), line: 0, column: 0 };
        let in_function = || {
            self.report
                .iter()
                .flat_map(|report| report.own_location.iter().chain(&report.location))
                .find_map(Location::in_repository)
        };
        let in_module = || {
            let module = self.module?;
            let source = module.source.as_deref().filter(|source| Path::new(source).is_file());
            let defined =
                module.functions.iter().filter_map(|function| Some(function.location.as_ref()?.file.as_str()));
            source.into_iter().chain(defined).find_map(|file| whole(file).in_repository())
        };
        self.location.in_repository().or_else(in_function).or_else(in_module).unwrap_or_else(|| {
            // Of `lib.a(member.o)`, the archive.
            let with_member = self.path.strip_suffix(')').unwrap_or_default();
            let containers = with_member.match_indices('(').map(|(at, _)| &with_member[..at]);
            let file =
                [self.path].into_iter().chain(containers).find(|file| Path::new(file).exists()).unwrap_or(self.path);
            Location {
                file: repository::path_of(file),
                ..if self.location.file == file { self.location.clone() } else { whole(file) }
            }
        })
    }
}
