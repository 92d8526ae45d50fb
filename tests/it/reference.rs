//! Liveness straight from its definition, sharing no code with the library: a thing is live at a
//! point if some path from there reaches a use of it with no definition on the way.
//!
//! It reads simple IR text, in which every block has a label and no name needs quotes.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;

pub type Names = BTreeSet<String>;

static NAME: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(label )?(%[-\w.]+)").unwrap());
static PHI_ENTRY: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\[ *(%[-\w.]+), (%[-\w.]+) *\]").unwrap());

#[derive(Default)]
pub struct Instruction {
    pub uses: Vec<String>,
    pub def: Option<String>,
    /// It ends `def` and gives it no value.
    pub is_marker: bool,
    pub is_phi: bool,
    /// Values, with the blocks that they come from.
    incoming: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Block {
    pub name: String,
    pub instructions: Vec<Instruction>,
    pub successors: Vec<String>,
}

pub struct Reference {
    pub blocks: Vec<Block>,
    tracked: Names,
}

/// A block, and how many of its instructions have run.
pub type Point = (usize, usize);

impl Reference {
    /// With `variables`, every `alloca` is taken to be promotable.
    pub fn parse(text: &str, variables: bool) -> Self {
        let mut lines = text
            .lines()
            .map(|line| line.split(';').next().unwrap().trim())
            .skip_while(|line| !line.starts_with("define"));
        let names = |line: &str, labels: bool| -> Vec<String> {
            NAME.captures_iter(line)
                .filter(|found| found.get(1).is_some() == labels)
                .map(|found| found[2].to_owned())
                .collect()
        };
        let arguments = names(lines.next().unwrap(), false);
        let mut reference =
            Self { blocks: Vec::new(), tracked: arguments.into_iter().filter(|_| !variables).collect() };
        for line in lines.take_while(|line| *line != "}").filter(|line| !line.is_empty()) {
            if let Some(label) = line.strip_suffix(':') {
                reference.blocks.push(Block { name: format!("%{label}"), ..Block::default() });
                continue;
            }
            let (result, operation) =
                line.split_once(" = ").map_or((None, line), |(result, rest)| (Some(result.to_owned()), rest));
            let mut operands = names(operation, false);
            let mut instruction = Instruction::default();
            reference.tracked.extend(result.clone().filter(|_| !variables || operation.starts_with("alloca")));
            if !variables {
                instruction.is_phi = operation.starts_with("phi");
                instruction.incoming = PHI_ENTRY
                    .captures_iter(operation)
                    .map(|entry| (entry[1].to_owned(), entry[2].to_owned()))
                    .collect();
                instruction.def = result;
                instruction.uses = if instruction.is_phi { Vec::new() } else { operands };
            } else if operation.starts_with("load") {
                instruction.uses = operands;
            } else if operation.starts_with("store") || operation.contains("lifetime") {
                instruction.def = operands.pop();
                instruction.is_marker = operation.contains("lifetime");
            }
            let block = reference.blocks.last_mut().unwrap();
            block.successors.extend(names(operation, true));
            block.instructions.push(instruction);
        }
        reference
    }

    fn successors(&self, block: usize) -> impl Iterator<Item = usize> {
        self.blocks[block]
            .successors
            .iter()
            .map(|name| self.blocks.iter().position(|other| other.name == *name).unwrap())
    }

    /// The points that paths from `start` reach before anything defines `name`.
    pub fn reach(&self, start: Point, name: &str) -> BTreeSet<Point> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![start];
        while let Some((block, position)) = pending.pop() {
            match self.blocks[block].instructions.get(position) {
                _ if !reached.insert((block, position)) => {}
                Some(instruction) if instruction.def.as_deref() == Some(name) => {}
                Some(_) => pending.push((block, position + 1)),
                None => pending.extend(self.successors(block).map(|next| (next, 0))),
            }
        }
        reached
    }

    pub fn is_reachable(&self, block: usize) -> bool {
        self.reach((0, 0), "").contains(&(block, 0))
    }

    fn is_used_at(&self, (block, position): Point, name: &str) -> bool {
        let on_edge = |next: usize| {
            let mut entries = self.blocks[next].instructions.iter().flat_map(|phi| &phi.incoming);
            entries.any(|(value, from)| value == name && *from == self.blocks[block].name)
        };
        match self.blocks[block].instructions.get(position) {
            Some(instruction) => instruction.uses.iter().any(|used| used == name),
            None => self.successors(block).any(on_edge),
        }
    }

    pub fn live(&self, point: Point) -> Names {
        let is_live =
            |name: &&String| self.reach(point, name).into_iter().any(|reached| self.is_used_at(reached, name));
        if self.is_reachable(point.0) { self.tracked.iter().filter(is_live).cloned().collect() } else { Names::new() }
    }

    /// For each counted point of the reachable blocks: what is defined there, and what is held.
    pub fn held(&self) -> Vec<(Names, Names)> {
        let mut points = Vec::new();
        for (index, block) in self.blocks.iter().enumerate().filter(|(index, _)| self.is_reachable(*index)) {
            let phis: Names =
                block.instructions.iter().filter(|phi| phi.is_phi).filter_map(|phi| phi.def.clone()).collect();
            points.push((phis.clone(), &phis | &self.live((index, 0))));
            for (position, instruction) in block.instructions.iter().enumerate().filter(|(_, other)| !other.is_phi) {
                let defined: Names = instruction.def.iter().filter(|_| !instruction.is_marker).cloned().collect();
                points.push((defined.clone(), &defined | &self.live((index, position + 1))));
            }
        }
        points
    }
}
