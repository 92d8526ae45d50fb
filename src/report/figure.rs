//! The figures of a function. Each is declared once here, and the table, CSV, the HTML page,
//! budgets, baselines and diffs all read these declarations.

use std::fmt;

use serde::Serialize;

use super::{FunctionReport, Place};
use crate::target::Class;

/// What kind of answer a figure is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Basis {
    Measured,
    Estimated,
    Exact,
}

/// When a table has a column for a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shown {
    Always,
    /// Where some row is above zero. A narrow screen can do without it.
    IfUsed,
}

/// What a figure is of, where the code treats that apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Topic {
    Frame,
    Depth,
    /// The registers of one class at their peak.
    ClassPeak,
    ClassAcrossCalls,
    Other,
}

/// A flag of `check`, and a key of `irlive.toml`.
#[derive(Debug)]
pub(crate) struct Budget {
    pub name: &'static str,
    pub value_name: &'static str,
    pub help: &'static str,
}

/// In the names, `*` stands for a register class, and makes one figure for each class.
#[derive(Debug)]
pub(crate) struct Declaration {
    /// In CSV: the figure's column, and its limit's.
    keys: &'static [&'static str],
    title: &'static str,
    /// In a sentence.
    words: &'static str,
    topic: Topic,
    basis: Basis,
    shown: Shown,
    more_is_better: bool,
    /// Functions that are no GPU kernel do not have it, and its budget passes over them.
    only_kernels: bool,
    pub budget: Option<Budget>,
    read: fn(&FunctionReport, Class) -> Option<Reading>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Reading {
    /// Whole, except for a cost.
    pub value: f64,
    pub limit: Option<u32>,
    /// More is added at run time.
    pub is_minimum: bool,
}

fn plain(value: impl Into<f64>) -> Option<Reading> {
    Some(Reading { value: value.into(), limit: None, is_minimum: false })
}

fn against(value: u32, limit: Option<u32>) -> Option<Reading> {
    Some(Reading { value: value.into(), limit, is_minimum: false })
}

const MEASURED: Declaration = Declaration {
    keys: &[],
    title: "",
    words: "",
    topic: Topic::Other,
    basis: Basis::Measured,
    shown: Shown::Always,
    more_is_better: false,
    only_kernels: false,
    budget: None,
    read: |_, _| None,
};
const OF_KERNELS: Declaration = Declaration { shown: Shown::IfUsed, only_kernels: true, ..MEASURED };

/// In the order of a table's columns.
pub(crate) static DECLARATIONS: &[Declaration] = &[
    Declaration {
        keys: &["spills"],
        title: "spills",
        words: "the spill count",
        budget: Some(Budget {
            name: "max-spills",
            value_name: "N",
            help: "Fail where LLVM's allocator makes more than N spills; turns measuring on",
        }),
        read: |function, _| plain(function.measured()?.traffic().spills),
        ..MEASURED
    },
    Declaration {
        keys: &["reloads"],
        title: "reloads",
        words: "the reload count",
        read: |function, _| plain(function.measured()?.traffic().reloads),
        ..MEASURED
    },
    Declaration {
        keys: &["cost"],
        title: "cost",
        words: "the spill cost",
        read: |function, _| plain(function.measured()?.traffic().cost),
        ..MEASURED
    },
    Declaration {
        keys: &["stack_bytes"],
        title: "stack",
        topic: Topic::Frame,
        words: "the stack size",
        budget: Some(Budget {
            name: "max-stack",
            value_name: "BYTES",
            help: "Fail where the stack frame is larger; turns measuring on",
        }),
        read: |function, _| {
            function.measured().map(|of| Reading {
                value: of.stack_bytes as f64,
                limit: None,
                is_minimum: of.dynamic_frame,
            })
        },
        ..MEASURED
    },
    Declaration {
        keys: &["depth_bytes"],
        title: "depth",
        topic: Topic::Depth,
        words: "the stack depth",
        budget: Some(Budget {
            name: "max-depth",
            value_name: "BYTES",
            help: "Fail where a call can use more stack, callees included, or has no known bound; turns measuring on",
        }),
        read: |function, _| {
            function.depth.as_ref().map(|of| Reading {
                value: of.depth_bytes as f64,
                limit: None,
                is_minimum: !of.bounded,
            })
        },
        ..MEASURED
    },
    Declaration {
        keys: &["vgprs"],
        title: "VGPRs",
        words: "the VGPR count",
        read: |function, _| plain(function.measured()?.gpu?.vgprs?),
        ..OF_KERNELS
    },
    Declaration {
        keys: &["agprs"],
        title: "AGPRs",
        words: "the AGPR count",
        read: |function, _| plain(function.measured()?.gpu?.agprs?),
        ..OF_KERNELS
    },
    Declaration {
        keys: &["sgprs"],
        title: "SGPRs",
        words: "the SGPR count",
        read: |function, _| plain(function.measured()?.gpu?.sgprs?),
        ..OF_KERNELS
    },
    Declaration {
        keys: &["scratch_bytes"],
        title: "scratch",
        words: "the scratch size",
        read: |function, _| plain(function.measured()?.gpu?.scratch_bytes?),
        ..OF_KERNELS
    },
    Declaration {
        keys: &["lds_bytes"],
        title: "LDS",
        words: "the LDS size",
        read: |function, _| plain(function.measured()?.gpu?.lds_bytes?),
        ..OF_KERNELS
    },
    Declaration {
        keys: &["occupancy"],
        title: "occupancy",
        words: "occupancy",
        shown: Shown::Always,
        more_is_better: true,
        budget: Some(Budget {
            name: "min-occupancy",
            value_name: "N",
            help: "Fail where an amdgcn kernel fits fewer than N waves on a SIMD; turns measuring on",
        }),
        read: |function, _| plain(function.measured()?.gpu?.occupancy?),
        ..OF_KERNELS
    },
    Declaration {
        keys: &["*_peak", "*_limit"],
        title: "*",
        topic: Topic::ClassPeak,
        words: "* peak",
        basis: Basis::Estimated,
        budget: Some(Budget {
            name: "max",
            value_name: "CLASS=N",
            help: "Fail where a register class's peak is above N, as in gpr=15; may be repeated",
        }),
        read: |function, class| function.pressure.get(&class).and_then(|of| against(of.peak, of.limit)),
        ..MEASURED
    },
    Declaration {
        keys: &["*_across_call", "*_preserved"],
        title: "*@call",
        topic: Topic::ClassAcrossCalls,
        words: "* across calls",
        basis: Basis::Estimated,
        shown: Shown::IfUsed,
        read: |function, class| function.pressure.get(&class).and_then(|of| against(of.across_call, of.preserved)),
        ..MEASURED
    },
    Declaration {
        keys: &["max_live"],
        title: "live",
        words: "max_live",
        basis: Basis::Exact,
        budget: Some(Budget { name: "max-live", value_name: "N", help: "Fail where max_live is above N" }),
        read: |function, _| if function.without_ir { None } else { plain(function.max_live) },
        ..MEASURED
    },
];

impl Declaration {
    pub fn is_by_class(&self) -> bool {
        matches!(self.topic, Topic::ClassPeak | Topic::ClassAcrossCalls)
    }
}

/// A declaration, with its class if it has one for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Figure {
    index: usize,
    pub class: Option<Class>,
}

impl Figure {
    pub fn all() -> impl Iterator<Item = Self> {
        DECLARATIONS.iter().enumerate().flat_map(|(index, declaration)| {
            let classes = if declaration.is_by_class() { Class::ALL.map(Some).to_vec() } else { vec![None] };
            classes.into_iter().map(move |class| Self { index, class })
        })
    }

    /// Those that some of the functions have.
    pub fn present_in<'a>(functions: impl Iterator<Item = &'a FunctionReport> + Clone) -> Vec<Self> {
        Self::all().filter(|figure| functions.clone().any(|function| figure.of(function).is_some())).collect()
    }

    /// Those that a table of the functions has a column for.
    pub fn columns_for<'a>(functions: impl Iterator<Item = &'a FunctionReport> + Clone) -> Vec<Self> {
        let is_used =
            |figure: &Self| functions.clone().any(|function| figure.of(function).is_some_and(|of| of.value > 0.0));
        let mut figures = Self::present_in(functions.clone());
        figures.retain(|figure| figure.is_essential() || is_used(figure));
        figures
    }

    pub fn with_budget(name: &str, class: Option<Class>) -> Option<Self> {
        Self::all().find(|figure| figure.budget().is_some_and(|budget| budget.name == name) && figure.class == class)
    }

    pub fn with_total(name: &str) -> Result<Self, String> {
        let mut all = Self::all().filter(|figure| figure.has_total());
        all.find(|figure| figure.name() == name)
            .ok_or_else(|| format!("`{name}` has no total; spills, reloads, cost and stack do"))
    }

    fn declaration(self) -> &'static Declaration {
        &DECLARATIONS[self.index]
    }

    fn spell(self, name: &str) -> String {
        name.replace('*', self.class.map_or("", Class::name))
    }

    pub fn keys(self) -> Vec<String> {
        self.declaration().keys.iter().map(|key| self.spell(key)).collect()
    }

    pub fn title(self) -> String {
        self.spell(self.declaration().title)
    }

    /// How `--compare` names it.
    pub fn name(self) -> String {
        self.title().to_lowercase()
    }

    /// Whether its sum over all functions means something.
    pub fn has_total(self) -> bool {
        self.basis() == Basis::Measured && !self.declaration().only_kernels && !self.is_depth()
    }

    /// Over the functions that have it; `None` if none does.
    pub fn total<'a>(self, functions: impl Iterator<Item = &'a FunctionReport>) -> Option<u64> {
        let values = functions.filter_map(|function| Some(self.of(function)?.value));
        values.reduce(|one, other| one + other).map(|total| total.round() as u64)
    }

    pub fn basis(self) -> Basis {
        self.declaration().basis
    }

    pub fn budget(self) -> Option<&'static Budget> {
        self.declaration().budget.as_ref()
    }

    /// Whether a table keeps its column on any screen.
    pub fn is_essential(self) -> bool {
        self.declaration().shown == Shown::Always && self.class.is_none_or(Class::is_general)
    }

    pub fn more_is_better(self) -> bool {
        self.declaration().more_is_better
    }

    pub fn of(self, function: &FunctionReport) -> Option<Reading> {
        (self.declaration().read)(function, self.class.unwrap_or(Class::Gpr))
    }

    /// What budgets and comparisons go by. A target uses no register of a class that it lacks.
    pub fn whole(self, function: &FunctionReport) -> Option<u64> {
        self.of(function)
            .map(|reading| reading.value.round() as u64)
            .or((self.class.is_some() && !function.without_ir).then_some(0))
    }

    /// By how much `new` is worse than `old`; below zero if it is better.
    pub fn worsening(self, old: u64, new: u64) -> i64 {
        let rise = new.wrapping_sub(old).cast_signed();
        if self.more_is_better() { rise.wrapping_neg() } else { rise }
    }

    /// False where the function could not have the figure even if all went well.
    pub fn applies_to(self, function: &FunctionReport) -> bool {
        match function.measured() {
            _ if self.basis() != Basis::Measured => function.without_ir || self.of(function).is_some(),
            Some(measured) => measured.gpu.is_some() || !self.declaration().only_kernels,
            None => function.unmeasured != Some(super::Unmeasured::NotEmitted),
        }
    }

    pub fn is_frame(self) -> bool {
        self.declaration().topic == Topic::Frame
    }

    pub fn is_depth(self) -> bool {
        self.declaration().topic == Topic::Depth
    }

    pub fn is_across_calls(self) -> bool {
        self.declaration().topic == Topic::ClassAcrossCalls
    }

    /// Where the figure arises.
    pub fn place(self, function: &FunctionReport) -> Option<&Place> {
        match self.basis() {
            _ if self.is_depth() => None,
            Basis::Measured => function.spills_at.as_ref(),
            Basis::Estimated if self.is_across_calls() => function.call_at.as_ref().or(function.pressure_at.as_ref()),
            Basis::Estimated => function.pressure_at.as_ref(),
            Basis::Exact => function.max_live_at.as_ref(),
        }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.spell(self.declaration().words))
    }
}
