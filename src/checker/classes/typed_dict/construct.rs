//! Making a `TypedDict` value: by a display, by `dict(…)`, or by calling its class.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;
use smallvec::SmallVec;

use super::entries::{Entry, Filling, Keys, Value, display_entries, entries_of, fill, require_keys, unpacked_entries};
use super::functional::functional_typed_dict;
use super::methods::keyed_call;
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::classes::header::class_type_params;
use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{Evidence, InferenceTable, Promotion, Propagation, Solution};
use crate::checker::types::{ClassId, Contents, Item, Kind, Schema, Substitution, Type, TypeVar};

/// What is written to make a dictionary.
#[derive(Clone, Copy)]
enum Source<'e> {
    Display(&'e ast::ExprDict),
    Call(&'e ast::ExprCall),
}

pub(crate) fn typed_dict_call(
    infer: &mut Infer,
    call: &ast::ExprCall,
    callee: Type,
    expected: Option<Type>,
) -> Option<Type> {
    let db = infer.db;
    match db.kind(callee) {
        Kind::Form(SpecialForm::TypedDict) => Some(functional_typed_dict(infer, call)),
        Kind::Callable(_) | Kind::BoundMethod { .. } => keyed_call(infer, call, expected),
        Kind::Class(class) if db.is_known(*class, KnownClass::Dict) => dict_call(infer, call, expected?),
        Kind::Class(class) if db.is_typed_dict(*class) => {
            let target = instance_made_by(infer, *class, Source::Call(call), expected);
            Some(construct(infer, call, target))
        }
        Kind::GenericAlias(instance) | Kind::SubclassOf(instance) if db.is_typed_dict_type(*instance) => {
            Some(construct(infer, call, *instance))
        }
        _ => None,
    }
}

fn construct(infer: &mut Infer, call: &ast::ExprCall, target: Type) -> Type {
    if infer.is_reporting() {
        makes(infer, Source::Call(call), target);
    }
    target
}

/// A display where `expected` is wanted. It must visit the display if it answers.
pub(crate) fn typed_dict_display(infer: &mut Infer, display: &Expr, expected: Type) -> Option<Type> {
    let db = infer.db;
    let made = as_typed_dict(infer, Source::Display(display.as_dict_expr()?), expected, |quiet, others| {
        relate::is_assignable(db, quiet.expression_with(display, Some(others)), others)
    })?;
    // An assignment has nothing to add to the faults of its display. Elsewhere the receiver has its say too.
    let assigned = infer.type_var_owner.and_then(|def| db.definition(def).kind.value());
    let is_assigned = assigned.is_some_and(|value| std::ptr::eq(value, display));
    Some(made.unwrap_or_else(|meant| if is_assigned { meant } else { infer.quietly().expression(display) }))
}

/// `dict(key=value, **typed_dict)` reads like a display.
fn dict_call(infer: &mut Infer, call: &ast::ExprCall, expected: Type) -> Option<Type> {
    let db = infer.db;
    let is_known = |keyword: &ast::Keyword| {
        let ty = infer.quietly().expression(&keyword.value);
        ty.is_dynamic() || ty.is_never() || relate::readable_schema(db, ty).is_some()
    };
    let is_wanted = db.union_members(&db.resolve(expected)).iter().any(|&goal| db.is_typed_dict_type(goal));
    let mut unpacked = call.arguments.keywords.iter().filter(|keyword| keyword.arg.is_none());
    if !is_wanted || !call.arguments.args.iter().all(Expr::is_dict_expr) || !unpacked.all(is_known) {
        return None;
    }
    let (Ok(made) | Err(made)) = as_typed_dict(infer, Source::Call(call), expected, |quiet, others| {
        let callee = quiet.expression(&call.func);
        relate::is_assignable(db, quiet.bind_call(call, callee, Some(others)).0.returns, others)
    })?;
    Some(made)
}

/// The `TypedDict`s among `expected` that `source` makes. `suits` says whether it would do for the other members.
///
/// If only one could be meant, the faults are reported item by item. That one is then the error.
fn as_typed_dict(
    infer: &mut Infer,
    source: Source,
    expected: Type,
    suits: impl FnOnce(&mut Infer, Type) -> bool,
) -> Option<Result<Type, Type>> {
    let db = infer.db;
    let expected = db.resolve(expected);
    let goals = db.union_members(&expected).iter().copied().filter(|&goal| db.is_typed_dict_type(goal));
    let goals: SmallVec<[Type; 2]> = goals.map(|goal| solved(infer, goal, source)).collect();
    let made: SmallVec<[Type; 2]> =
        goals.iter().copied().filter(|&goal| makes(&mut infer.quietly(), source, goal)).collect();
    if !infer.is_reporting() {
        return (!made.is_empty()).then(|| Ok(db.union(made)));
    }
    let meant = match (made.first(), &goals[..]) {
        (Some(&first), _) => first,
        (None, &[only]) => {
            let others = db.filter_union(expected, |goal| !db.is_typed_dict_type(goal));
            (others.is_never() || !suits(&mut infer.quietly(), others)).then_some(only)?
        }
        (None, _) => return None,
    };
    makes(infer, source, meant);
    Some(if made.is_empty() { Err(meant) } else { Ok(db.union(made)) })
}

/// `goal`, with the type arguments that a call has yet to solve taken from `source`.
fn solved(infer: &Infer, goal: Type, source: Source) -> Type {
    match infer.db.class_of(goal) {
        Some(class) if infer.db.contains(goal, Contents::UNSOLVED) => instance_made_by(infer, class, source, None),
        _ => goal,
    }
}

/// The instance of `class` that `source` makes: the one that is expected, or else the one that its values imply.
fn instance_made_by(infer: &Infer, class: ClassId, source: Source, expected: Option<Type>) -> Type {
    let db = infer.db;
    let (params, generic) = (class_type_params(db, class), db.identity_instance(class));
    let Some(schema) = (!params.is_empty()).then(|| db.schema(generic)).flatten() else { return generic };
    let entries = all_entries(&mut infer.quietly(), source);
    let instance = |solve: &dyn Fn(TypeVar) -> Option<Type>| {
        let args = db.fill_arguments(&params, Type::UNKNOWN, |position| solve(params[position]));
        db.substitute(generic, &Substitution::zip(&params, &args))
    };
    let together = |table| {
        let solution = solve_entries(infer, table, &schema, &entries);
        instance(&|param| solution.value(db, param))
    };
    // Nested displays can adapt to a wider argument than each would choose alone.
    let joined = || {
        let alone = |param, entry: &Entry| {
            entry.item_in(&schema).filter(|item| db.mentions(item.ty, &[param]))?;
            let solution = solve_entries(infer, InferenceTable::new(&params), &schema, std::slice::from_ref(entry));
            Some(solution.value(db, param).unwrap_or(Type::UNKNOWN))
        };
        instance(&|param| {
            entries.iter().filter_map(|entry| alone(param, entry)).reduce(|one, other| db.union([one, other]))
        })
    };
    let goals = expected.map_or(Type::NEVER, |expected| db.resolve(expected));
    let guided = db.union_members(&goals).iter().filter(|&&goal| db.is_typed_dict_type(goal)).filter_map(|&goal| {
        let mut table = InferenceTable::new(&params);
        Relation::inferring(db, &mut table).holds(generic, goal).then(|| together(table))
    });
    let plain = together(InferenceTable::new(&params));
    let mut attempts = guided.chain([plain]).chain(std::iter::once_with(joined));
    attempts.find(|&attempt| makes(&mut infer.quietly(), source, attempt)).unwrap_or(plain)
}

/// The solution of `table`, with the bounds that the values of `entries` add.
fn solve_entries(infer: &Infer, mut table: InferenceTable, schema: &Schema, entries: &[Entry]) -> Solution {
    let db = infer.db;
    // A value that does not fit is reported when the display is checked against the result.
    table.prepare(Evidence::Plain, Propagation::Off);
    for entry in entries {
        let Some(item) = entry.item_in(schema).filter(|item| db.mentions(item.ty, table.vars())) else {
            continue;
        };
        let value = match entry.value {
            Value::Written(value) => {
                infer.quietly().expression_with(value, Some(db.substitute(item.ty, &table.expectations(db))))
            }
            Value::Known(ty) => ty,
        };
        Relation::inferring(db, &mut table).holds(value, item.ty);
    }
    table.solve(db, Promotion::All)
}

fn all_entries<'e>(infer: &mut Infer, source: Source<'e>) -> Vec<Entry<'e>> {
    match source {
        Source::Display(display) => display_entries(infer, display),
        Source::Call(call) => {
            let first = call.arguments.args.first().filter(|first| !first.is_starred_expr());
            let mut entries = first.map(|first| unpacked_entries(infer, first)).unwrap_or_default();
            entries.extend(call.arguments.keywords.iter().flat_map(|keyword| keyword_entries(infer, keyword)));
            entries
        }
    }
}

fn keyword_entries<'e>(infer: &mut Infer, keyword: &'e ast::Keyword) -> Vec<Entry<'e>> {
    let Some(name) = &keyword.arg else { return unpacked_entries(infer, &keyword.value) };
    let keys = Keys::One { key: name.id.clone(), is_definitely_bound: true };
    vec![Entry { keys, value: Value::Written(&keyword.value), at: keyword.range }]
}

/// Visits `source`, and says whether it makes a valid `target`.
fn makes(infer: &mut Infer, source: Source, target: Type) -> bool {
    let Some(schema) = infer.db.schema(target) else { return false };
    let mut filling = Filling::new(target, &schema);
    match source {
        Source::Display(display) => {
            let entries = display_entries(infer, display);
            fill(infer, &mut filling, &entries);
            require_keys(infer, &mut filling, display.range);
        }
        Source::Call(call) => {
            call.arguments.keywords.iter().for_each(|keyword| fill_by_keyword(infer, &mut filling, keyword));
            fill_by_position(infer, &mut filling, &call.arguments);
            require_keys(infer, &mut filling, call.range());
        }
    }
    filling.is_valid
}

/// Unlike the parts of a display, keywords do not overwrite each other.
fn fill_by_keyword(infer: &mut Infer, filling: &mut Filling, keyword: &ast::Keyword) {
    let mut own = Filling::new(filling.target, filling.schema);
    let mut entries = keyword_entries(infer, keyword);
    if let [Entry { keys: Keys::Mapping | Keys::Extra(_), .. }] = &entries[..] {
        own.given.keys.clone_from(&filling.given.keys);
        fill(infer, &mut own, &entries);
        filling.is_valid &= own.is_valid;
        return;
    }
    fill(infer, &mut own, &entries);
    for entry in entries.drain(..) {
        let Keys::One { key, is_definitely_bound: true } = entry.keys else { continue };
        if own.given.keys.remove(&key) && !filling.given.keys.insert(key.clone()) {
            own.is_valid = false;
            infer.report(Rule::ParameterAlreadyAssigned, keyword, format_args!("The key \"{key}\" is given twice"));
        }
    }
    filling.given.may_be_all |= own.given.may_be_all;
    filling.is_valid &= own.is_valid;
}

fn fill_by_position(infer: &mut Infer, filling: &mut Filling, arguments: &ast::Arguments) {
    let db = infer.db;
    let entries = match &*arguments.args {
        [] => return,
        [Expr::Dict(display)] => display_entries(infer, display),
        [mapping] if !mapping.is_starred_expr() => {
            if arguments.keywords.is_empty() {
                return fill_by_copy(infer, filling, mapping);
            }
            let ty = infer.expression_with(mapping, Some(without_given(db, filling)));
            let mut entries = entries_of(infer, ty, mapping.range());
            // As in an assignment, an open `TypedDict` takes one that has more keys.
            let is_surplus = |entry: &Entry| match &entry.keys {
                Keys::One { key, .. } => filling.schema.declared(key).is_none(),
                _ => false,
            };
            entries.retain(|entry| filling.schema.extra.is_some() || !is_surplus(entry));
            entries
        }
        all => {
            all.iter().for_each(|argument| infer.visit(argument));
            filling.given.may_be_all = true;
            if let Some(second) = all.iter().filter(|argument| !argument.is_starred_expr()).nth(1) {
                filling.is_valid = false;
                let target = db.show(filling.target);
                infer.report(
                    Rule::TooManyPositionalArguments,
                    second,
                    format_args!("`{target}` takes only one mapping"),
                );
            }
            return;
        }
    };
    fill(infer, filling, &entries);
}

fn fill_by_copy(infer: &mut Infer, filling: &mut Filling, mapping: &Expr) {
    let db = infer.db;
    let ty = infer.expression_with(mapping, Some(filling.target));
    filling.given.may_be_all = true;
    if !relate::is_assignable(db, ty, filling.target) {
        filling.is_valid = false;
        let (target, ty) = (db.show(filling.target), db.show(ty));
        infer.report(Rule::InvalidArgumentType, mapping, format_args!("`{target}` cannot be made from `{ty}`"));
    }
}

/// The target of `filling`, asking nothing of the keys that are given already.
fn without_given(db: &Db, filling: &Filling) -> Type {
    let mut schema: Schema = filling.schema.clone();
    for (_, item) in schema.items.iter_mut().filter(|(key, _)| filling.given.has(key)) {
        *item = Item::readable(Type::OBJECT);
    }
    db.intern(Kind::Schema(schema))
}
