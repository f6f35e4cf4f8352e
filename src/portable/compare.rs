//! Whether two parsed types have the same shape, given that each spelling leaves something out.

use super::names;
use super::shape::{Function, Kind, Parameter, Type, Value};

/// Two classes of one name that stand at the same place in the two types.
pub(super) struct Namesakes<'a> {
    pub(super) expected: &'a [String],
    pub(super) actual: &'a [String],
    /// One has no type arguments and the other has `Any` for each, as `list` and `list[Any]` have.
    pub(super) omits_arguments: bool,
}

/// Whether the types are the same if any two classes of one name are.
pub(super) fn same_shape(expected: &Type, actual: &Type) -> bool {
    same_if(expected, actual, &|_| true)
}

/// Whether the types are the same, going by their spellings alone.
pub(super) fn same(expected: &Type, actual: &Type) -> bool {
    same_if(expected, actual, &|pair| names::modules_agree(pair.expected, pair.actual))
}

/// Whether the types are the same, where `is_one_class` judges each pair of namesakes.
pub(super) fn same_if(expected: &Type, actual: &Type, is_one_class: &dyn Fn(&Namesakes<'_>) -> bool) -> bool {
    Comparison { is_one_class }.same(expected, actual)
}

/// In each method, `a` is from the expected type and `b` from the actual one.
struct Comparison<'a> {
    is_one_class: &'a dyn Fn(&Namesakes<'_>) -> bool,
}

impl Comparison<'_> {
    fn same(&self, a: &Type, b: &Type) -> bool {
        let all_same = |a, b| pairwise(a, b, |a, b| self.same(a, b));
        match (a, b) {
            (Type::Named(a, a_arguments), Type::Named(b, b_arguments)) => {
                let omits_arguments = a_arguments.is_empty() != b_arguments.is_empty();
                let same_arguments = || match omits_arguments {
                    true => says_nothing(a, a_arguments) && says_nothing(b, b_arguments),
                    false => all_same(a_arguments, b_arguments),
                };
                self.same_class(&Namesakes { expected: a, actual: b, omits_arguments }) && same_arguments()
            }
            (Type::Literal(Value::Member(a)), Type::Literal(Value::Member(b))) => {
                let (expected, actual) = (&a[..a.len() - 1], &b[..b.len() - 1]);
                a.last() == b.last() && self.same_class(&Namesakes { expected, actual, omits_arguments: false })
            }
            (Type::Union(a), Type::Union(b)) | (Type::Intersection(a), Type::Intersection(b)) => {
                self.same_members(a, b)
            }
            (Type::Not(a), Type::Not(b)) | (Type::Unpack(a), Type::Unpack(b)) => self.same(a, b),
            (Type::Function(a), Type::Function(b)) => self.same_function(a, b),
            (Type::Overloads(a), Type::Overloads(b)) => all_same(a, b),
            (Type::Parameters(a), Type::Parameters(b)) => pairwise(a, b, |a, b| self.same_parameter(a, b)),
            _ => a == b,
        }
    }

    fn same_class(&self, pair: &Namesakes<'_>) -> bool {
        names::are_namesakes(pair.expected, pair.actual) && (self.is_one_class)(pair)
    }

    fn same_members(&self, a: &[Type], b: &[Type]) -> bool {
        if a.len() != b.len() {
            return false;
        }
        // Both are sorted, so equal members pair off first, and a large union of literals stays cheap.
        let mut unmatched: Vec<&Type> = b.iter().filter(|member| a.binary_search(member).is_err()).collect();
        for member in a {
            if b.binary_search(member).is_ok() {
                if !self.same(member, member) {
                    return false;
                }
                continue;
            }
            let Some(partner) = unmatched.iter().position(|other| self.same(member, other)) else { return false };
            unmatched.remove(partner);
        }
        true
    }

    fn same_function(&self, a: &Function, b: &Function) -> bool {
        (a.name.is_none() || b.name.is_none() || a.name == b.name)
            && pairwise(&a.parameters, &b.parameters, |a, b| self.same_parameter(a, b))
            && self.same(&a.returns, &b.returns)
    }

    fn same_parameter(&self, a: &Parameter, b: &Parameter) -> bool {
        let same_default = match (&a.default, &b.default) {
            (Some(a), Some(b)) => a.is_empty() || b.is_empty() || a == b,
            (a, b) => a == b,
        };
        // ty shows a parameter with no annotation as its name alone.
        let is_unannotated = |lone: &Parameter, other: &Parameter| {
            lone.name.is_none()
                && lone.kind == other.kind
                && other.name.is_some()
                && lone.annotation.as_word() == other.name.as_deref()
                && other.annotation.is("Any")
        };
        let is_alike = a.role() == b.role() && self.same(&a.annotation, &b.annotation);
        same_default && (is_alike || is_unannotated(a, b) || is_unannotated(b, a))
    }
}

impl Parameter {
    /// What a call can do with the parameter: its kind, and the keyword that reaches it.
    pub(super) fn role(&self) -> (Kind, Option<&str>) {
        match (self.kind, self.name.as_deref()) {
            (Kind::Standard, None) => (Kind::PositionalOnly, None),
            (kind @ (Kind::Standard | Kind::KeywordOnly), name) => (kind, name),
            (kind, _) => (kind, None),
        }
    }
}

/// Whether the class with these arguments is what its bare name means, if no parameter has a default.
fn says_nothing(path: &[String], arguments: &[Type]) -> bool {
    match arguments {
        [] => true,
        _ if names::canonical(path) == "tuple" => matches!(arguments, [item, Type::Ellipsis] if item.is("Any")),
        _ => arguments.iter().all(|argument| argument.is("Any") || *argument == Type::Ellipsis),
    }
}

fn pairwise<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}
