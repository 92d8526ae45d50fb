//! Says what a value is, in the source's own names where debug info has them.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::noise::without_noise;
use super::purposes::Purposes;
use super::spelling::{Object, Offset, Opening, Speller};
use crate::ir::{Function, InstId, Listed, Literal, Loops, Op, Operand, Operator, Parameter, SourceName, ValueId};
use crate::pressure::Pressure;
use crate::symbol;

static LOCAL_NAME: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"%(?:"[^"]*"|[-\w$.]+)"#).expect("the pattern is valid"));

/// How many operations deep an expression is spelt out.
const DEEPEST: usize = 4;
/// The longest chain of casts or of address steps that is looked through.
const LONGEST_CHAIN: usize = 8;
const LONGEST_EXPRESSION: usize = 48;

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Remainder => "%",
        Operator::ShiftLeft => "<<",
        Operator::ShiftRight => ">>",
        Operator::And => "&",
        Operator::Or => "|",
        Operator::Xor => "^",
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
    }
}

/// A value in the source's terms.
#[derive(Clone)]
struct Phrase {
    object: Object,
    /// It needs brackets to be an operand.
    is_compound: bool,
}

impl Phrase {
    fn simple(text: String) -> Self {
        Self { object: Object::new(text, None), is_compound: false }
    }

    fn compound(text: String) -> Self {
        Self { is_compound: true, ..Self::simple(text) }
    }

    fn of(object: Object) -> Self {
        Self { is_compound: matches!(object.opening, Opening::Star | Opening::StarAndBracket), object }
    }

    fn bracketed(self) -> Object {
        if !self.is_compound {
            return self.object;
        }
        Object::new(format!("({})", self.object.text), self.object.ty).opened_by(Opening::Bracket)
    }
}

pub(crate) struct Describer<'f> {
    pub(super) function: &'f Function,
    pub(super) loops: &'f Loops,
    /// By value: the instructions that take it.
    pub(super) users: OnceCell<Vec<Vec<InstId>>>,
    speller: Speller<'f>,
    variables: HashMap<ValueId, &'f SourceName>,
    /// The same, by IR name.
    renamed: OnceCell<HashMap<String, String>>,
}

impl<'f> Describer<'f> {
    pub fn new(pressure: &'f Pressure<'f>) -> Self {
        let function = pressure.function();
        let mut variables = HashMap::new();
        // A name given to a cast serves for what it was cast from, unless that has its own.
        for share in [false, true] {
            for (value, variable) in &function.source_names {
                variables.entry(if share { pressure.holder(*value) } else { *value }).or_insert(variable);
            }
        }
        Self {
            function,
            loops: &pressure.loops,
            users: OnceCell::new(),
            speller: Speller::new(function),
            variables,
            renamed: OnceCell::new(),
        }
    }

    pub fn variable(&self, value: ValueId) -> Option<&str> {
        self.variables.get(&value).map(|variable| variable.name.as_str())
    }

    /// `n`, `q.b0`, `k[2]` or `a * b`. Failing that it is what the value is for or, with no debug info, its definition.
    pub fn label(&self, value: ValueId) -> String {
        match self.expression(value) {
            Some(expression) => expression,
            None if self.has_lines() => Purposes::new(self).describe(value),
            None if self.function.value_names.is_named(value.index()) => self.function.value_name(value),
            None => self.definition(value),
        }
    }

    /// The value as the source could spell it.
    pub(super) fn expression(&self, value: ValueId) -> Option<String> {
        let fits = |text: &String| text.chars().count() <= LONGEST_EXPRESSION;
        let mut attempts = (0..=DEEPEST).rev().filter_map(|depth| Some(self.phrase(value, depth)?.object.text));
        let is_variable = self.variables.contains_key(&value);
        match attempts.find(fits) {
            None if is_variable || !self.has_lines() => Some(self.phrase(value, 1)?.object.text),
            found => found,
        }
    }

    /// The variable that it is, unless that is a library's.
    pub(super) fn own_variable(&self, value: ValueId) -> Option<String> {
        let variable = self.variables.get(&value).filter(|variable| variable.library_function.is_none())?;
        Some(self.of_variable(variable).object.text)
    }

    /// Where a store puts its value, if the source has a name for that.
    pub(super) fn stored_in(&self, store: InstId) -> Option<String> {
        let size = self.function.type_of(self.function.value_of(store)).stored_bytes.unwrap_or(0);
        Some(self.at(self.function.operands(store)[1].value()?, size, DEEPEST - 1)?.ok()?.text)
    }

    fn has_lines(&self) -> bool {
        !self.function.locations.is_empty()
    }

    /// The label, if the source has a name for the value or for where it was loaded from.
    pub fn source_name(&self, value: ValueId) -> Option<String> {
        let value = self.broadcast_of(value).unwrap_or(value);
        let is_loaded =
            self.function.definition(value).is_some_and(|inst| matches!(self.function.op(inst), Op::Load { .. }));
        let is_named = self.variables.contains_key(&value) || (is_loaded && !self.variables.is_empty());
        is_named.then(|| self.expression(value))?
    }

    /// The scalar that fills every lane of a vector.
    pub fn broadcast_of(&self, value: ValueId) -> Option<ValueId> {
        let function = self.function;
        let shuffle = function.definition(value).filter(|&inst| function.op(inst) == Op::Shuffle)?;
        let insert = function.definition(function.operands(shuffle)[0].value()?)?;
        match (function.op(insert), function.operands(insert)) {
            (Op::InsertElement, &[_, scalar, Operand::Int(0)])
                if function.shuffle_mask(shuffle).iter().all(|&lane| lane <= 0) =>
            {
                scalar.value()
            }
            _ => None,
        }
    }

    /// The right-hand side of a value's definition.
    pub fn definition(&self, value: ValueId) -> String {
        self.function
            .definition(value)
            .map_or_else(|| format!("argument {}", value.index() + 1), |inst| self.instruction(inst))
    }

    /// Without its result, and with source names for its operands.
    pub fn instruction(&self, inst: InstId) -> String {
        let by_ir_name = |(&value, variable): (&ValueId, &&SourceName)| {
            (self.function.value_name(value), self.of_variable(variable).object.text)
        };
        let renamed = self.renamed.get_or_init(|| self.variables.iter().map(by_ir_name).collect());
        let text = self.right_hand_side(inst);
        LOCAL_NAME
            .replace_all(&text, |name: &Captures| renamed.get(&name[0]).map_or(&name[0], String::as_str).to_owned())
            .into_owned()
    }

    fn right_hand_side(&self, inst: InstId) -> String {
        let text = self.function.text(inst);
        let result = self.function.result(inst).map(|result| format!("{} = ", self.function.value_name(result)));
        without_noise(result.and_then(|result| text.strip_prefix(&result)).unwrap_or(text))
    }

    fn of_variable(&self, variable: &SourceName) -> Phrase {
        let whole = Object::new(variable.name.clone(), variable.ty);
        let Some([offset, size]) = variable.fragment else { return Phrase::of(whole) };
        let part = self.speller.part(&whole, Offset { bytes: (offset / 8) as i64, index: None }, size / 8);
        part.map_or_else(|| Phrase::compound(format!("part of {}", variable.name)), Phrase::of)
    }

    /// `None` if there is nothing better than its IR.
    fn phrase(&self, value: ValueId, depth: usize) -> Option<Phrase> {
        let variable = self.variables.get(&value);
        if let Some(own) = variable.filter(|variable| !variable.is_inlined) {
            return Some(self.of_variable(own));
        }
        let computed = match self.function.definition(value) {
            Some(inst) if depth > 0 => self.computed(inst, depth - 1),
            _ => None,
        };
        let Some(inlined) = variable else { return computed };
        // A helper's parameter says less than where its argument came from.
        if let Some(phrase) = computed
            && phrase.object.opening != Opening::StarAndBracket
            && (inlined.library_function.is_some() || phrase.object.ty.is_some())
        {
            return Some(phrase);
        }
        let phrase = self.of_variable(inlined);
        Some(match &inlined.library_function {
            Some(owner) if depth == DEEPEST => {
                let owner = owner.split_once('<').map_or(owner.as_str(), |(name, _)| name);
                Phrase::compound(format!("{} (in {owner})", phrase.object.text))
            }
            _ => phrase,
        })
    }

    /// With debug info, `None` for one that has no name in the source.
    fn operand(&self, inst: InstId, position: usize, depth: usize) -> Option<Phrase> {
        match self.function.operands(inst)[position] {
            Operand::Value(value) => self.phrase_or_ir(value, depth),
            operand => {
                let number = self.function.integer(operand).map(|number| number.to_string());
                Some(Phrase::simple(number.unwrap_or_else(|| self.constant(inst, position))))
            }
        }
    }

    fn phrase_or_ir(&self, value: ValueId, depth: usize) -> Option<Phrase> {
        self.phrase(value, depth)
            .or_else(|| (!self.has_lines()).then(|| Phrase::simple(self.function.value_name(value))))
    }

    /// A global or a float, if it is the instruction's only constant.
    fn constant(&self, inst: InstId, position: usize) -> String {
        let mut operands = self.function.operands(inst).iter().enumerate();
        let is_only = operands.all(|(other, operand)| other == position || !operand.is_constant());
        match self.listed(inst).and_then(|listed| listed.literal.as_ref()) {
            Some(Literal::Global(global)) if is_only => symbol::short(global),
            Some(Literal::Number(number)) if is_only => number.to_string(),
            _ => "const".into(),
        }
    }

    fn listed(&self, inst: InstId) -> Option<&Listed> {
        self.function.listing.get(inst.index())
    }

    fn computed(&self, inst: InstId, depth: usize) -> Option<Phrase> {
        let function = self.function;
        let operands = self.function.operands(inst);
        let value = function.value_of(inst);
        let operand = |position| Some(self.operand(inst, position, depth)?.bracketed().text);
        let binary = |operator: &str| Some(Phrase::compound(format!("{} {operator} {}", operand(0)?, operand(1)?)));
        let followed_by = |suffix: String| {
            let whole = self.operand(inst, 0, depth)?.bracketed();
            Some(Phrase::of(Object::new(whole.text + &suffix, None).opened_by(whole.opening)))
        };
        let is_boolean = function.type_of(value).integer_bits() == Some(1);
        match (function.op(inst), operands) {
            (Op::Load { .. }, _) => self.loaded(inst, depth),
            (Op::Gep { .. }, [Operand::Value(_), ..]) => self.address_of(value, depth),
            (Op::Gep { .. }, [_, _]) => {
                Some(Phrase::compound(format!("&{}[{}]", operand(0)?, self.operand(inst, 1, depth)?.object.text)))
            }
            (Op::Alloca { .. }, _) => (!self.has_lines()).then(|| Phrase::simple(function.value_name(value))),
            (Op::Shuffle, _) => self.phrase(self.broadcast_of(value)?, depth + 1),
            (
                Op::Truncate
                | Op::ZeroExtend
                | Op::SignExtend
                | Op::NoopCast
                | Op::AddressSpaceCast
                | Op::FloatCast
                | Op::Freeze,
                &[Operand::Value(source)],
            ) => {
                let is_cast_too = function.definition(source).is_some_and(|def| function.operands(def).len() == 1);
                self.phrase(source, depth + usize::from(!is_cast_too))
            }
            (Op::Select, [_, Operand::Int(-1), _]) if is_boolean => {
                Some(Phrase::compound(format!("{} || {}", operand(0)?, operand(2)?)))
            }
            (Op::Select, [_, _, Operand::Int(0)]) if is_boolean => binary("&&"),
            (Op::Select, _) => Some(Phrase::compound(format!("{} ? {} : {}", operand(0)?, operand(1)?, operand(2)?))),
            (Op::Add, &[_, Operand::Int(number @ ..0)]) => {
                Some(Phrase::compound(format!("{} - {}", operand(0)?, number.unsigned_abs())))
            }
            (Op::ExtractValue { field: Some(field), .. }, _) => followed_by(format!(".{field}")),
            (Op::ExtractElement, _) => followed_by(format!("[{}]", operand(1)?)),
            (Op::Phi { .. }, _) => self.merged(inst),
            (Op::Call(_), _) => self.called(inst, depth),
            (_, [_, _]) => binary(sign(self.listed(inst)?.operator?)),
            _ => None,
        }
    }

    /// A phi with no variable of its own goes by the one variable that it merges.
    fn merged(&self, phi: InstId) -> Option<Phrase> {
        let incoming = self
            .function
            .incoming(phi)
            .take(LONGEST_CHAIN)
            .filter_map(|(_, operand)| self.variables.get(&operand.value()?));
        let mut names =
            incoming.filter(|variable| variable.library_function.is_none()).map(|variable| self.of_variable(variable));
        let first = names.next()?;
        names.all(|other| other.object.text == first.object.text).then_some(first)
    }

    fn called(&self, inst: InstId, depth: usize) -> Option<Phrase> {
        let call = self.function.call(inst).filter(|call| !call.callee.name.is_empty())?;
        let Some(intrinsic) = call.callee.name.strip_prefix("llvm.") else {
            return Some(Phrase::simple(format!("{}()", symbol::short(&call.callee.name))));
        };
        let arguments = (0..call.argument_count as usize).map(|position| self.operand(inst, position, depth));
        let arguments: Vec<_> = arguments.collect::<Option<_>>()?;
        // What follows an intrinsic's name is its types, such as `i64`, `v4f32` or `p0`.
        let is_name = |word: &&str| {
            word.len() > 4 && !word.starts_with('v') || !word.contains(|letter: char| letter.is_ascii_digit())
        };
        let name = intrinsic.split('.').take_while(is_name).collect::<Vec<_>>().join("_");
        let texts =
            |spell: fn(Phrase) -> Object| arguments.iter().map(|phrase| spell(phrase.clone()).text).collect::<Vec<_>>();
        Some(match &texts(Phrase::bracketed)[..] {
            [a, b, c] if name == "fmuladd" => Phrase::compound(format!("{a} * {b} + {c}")),
            _ => Phrase::simple(format!("{name}({})", texts(|phrase| phrase.object).join(", "))),
        })
    }

    /// The pointer that an address starts from, and how far from that it is.
    fn base_and_offset(&self, address: ValueId, depth: usize) -> Option<(ValueId, Offset)> {
        let function = self.function;
        let mut base = address;
        let mut offset = Offset::default();
        for _ in 0..LONGEST_CHAIN {
            if self.variables.get(&base).is_some_and(|variable| !variable.is_inlined) {
                break;
            }
            let Some(inst) = function.definition(base) else { break };
            match (function.op(inst), function.operands(inst)) {
                (Op::Gep { offset: bytes, .. }, &[Operand::Value(from)]) => {
                    (base, offset.bytes) = (from, offset.bytes + i64::from(bytes))
                }
                (Op::Gep { offset: bytes, stride, .. }, &[Operand::Value(from), _]) if offset.index.is_none() => {
                    let index = self.operand(inst, 1, depth)?;
                    let index = if stride == 1 || offset.bytes == 0 { index.object } else { index.bracketed() };
                    base = from;
                    offset =
                        Offset { bytes: offset.bytes + i64::from(bytes), index: Some((index.text, stride.into())) };
                }
                _ => break,
            }
        }
        Some((base, offset))
    }

    /// What is at an address, if the types say; and else the address as `base[index]+bytes`.
    fn at(&self, address: ValueId, size: u64, depth: usize) -> Option<Result<Object, String>> {
        let (base, offset) = self.base_and_offset(address, depth)?;
        let start = self.phrase_or_ir(base, depth)?.bracketed();
        let is_slot = match self.function.definition(base) {
            Some(inst) => matches!(self.function.op(inst), Op::Alloca { .. }),
            None => self.function.parameters[base.index()] == Parameter::InFrame,
        };
        // A slot may be known only by an inlined helper's pointer to it.
        let as_slot = is_slot.then(|| self.speller.part(&start, offset.clone(), size)).flatten();
        let found = as_slot.or_else(|| self.speller.pointee(&start, offset.clone(), size));
        Some(found.ok_or_else(|| {
            let index = offset.index.map(|(index, _)| format!("[{index}]")).unwrap_or_default();
            let bytes = if offset.bytes == 0 { String::new() } else { format!("{:+}", offset.bytes) };
            format!("{}{index}{bytes}", start.text)
        }))
    }

    fn loaded(&self, load: InstId, depth: usize) -> Option<Phrase> {
        let size = self.function.type_of(self.function.value_of(load)).stored_bytes.unwrap_or(0);
        Some(match self.function.operands(load)[0] {
            Operand::Value(address) => match self.at(address, size, depth)? {
                Ok(object) => Phrase::of(object),
                Err(address) if self.has_lines() => {
                    Phrase::of(Object::new(format!("*({address})"), None).opened_by(Opening::StarAndBracket))
                }
                Err(address) => Phrase::compound(format!("load from {address}")),
            },
            _ => Phrase::simple(self.constant(load, 0)),
        })
    }

    fn address_of(&self, gep: ValueId, depth: usize) -> Option<Phrase> {
        // What it will be read as is not known, so this takes the widest scalar that fits.
        let found = [8, 4, 1].into_iter().filter_map(|size| self.at(gep, size, depth)).reduce(Result::or)?;
        Some(match found {
            Ok(object) => Phrase::compound(format!("&{}", object.text)),
            Err(address) => Phrase::compound(format!("address {address}")),
        })
    }
}
