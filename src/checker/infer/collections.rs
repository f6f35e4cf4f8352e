//! Displays and comprehensions: tuples, lists, sets, dicts and generators.

use ruff_python_ast::visitor::{Visitor, walk_comprehension, walk_expr};
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};

use super::Infer;
use super::iteration::{IterationMode, iterate};
use crate::checker::bind::{KnownClass, Source};
use crate::checker::db::Db;
use crate::checker::limits::MAX_LITERAL_ELEMENTS;
use crate::checker::registry::Rule;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::InferenceTable;
use crate::checker::types::{Contents, Tuple, TupleBuilder, Type};
use crate::checker::{call, queries};

/// What is expected of a collection's keys, values or elements.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub(super) context: Option<Type>,
    /// The type argument must be exactly `context`.
    is_exact: bool,
}

impl Infer<'_> {
    pub(crate) fn tuple_display(&mut self, elements: &[Expr], expected: Option<Type>) -> Type {
        let db = self.db;
        let has_star = elements.iter().any(Expr::is_starred_expr);
        let contexts = expected.map(|expected| {
            let each = |&member: &Type| match db.tuple_shape(member) {
                // The positions after a star are not known.
                Some(shape) if has_star => Some(vec![shape.as_homogeneous()?; elements.len()]),
                Some(shape) => shape.with_len(db, elements.len()),
                None => Some(vec![self.slots(KnownClass::Tuple, member)?[0].context?; elements.len()]),
            };
            db.union_members(&db.resolve(expected)).iter().filter_map(each).collect::<Vec<_>>()
        });
        let mut builder = TupleBuilder::default();
        for (position, element) in elements.iter().enumerate() {
            let context = contexts
                .as_ref()
                .filter(|rows| !rows.is_empty())
                .map(|rows| db.union(rows.iter().map(|row| row[position])));
            if let Expr::Starred(starred) = element {
                builder.extend(db, &self.starred_elements(starred, context));
            } else {
                let ty = self.expression_with(element, context);
                let promoted = (elements.len() > MAX_LITERAL_ELEMENTS).then(|| db.promote(ty));
                builder.push(
                    promoted
                        .filter(|&wider| context.is_none_or(|context| relate::is_assignable(db, wider, context)))
                        .unwrap_or(ty),
                );
            }
        }
        db.tuple(builder.finish())
    }

    /// What `*value` adds to a tuple display that expects `context` of each element.
    fn starred_elements(&mut self, starred: &ast::ExprStarred, context: Option<Type>) -> Tuple {
        let db = self.db;
        let written_len = match &*starred.value {
            Expr::Set(set) if !set.iter().any(Expr::is_starred_expr) => Some(set.len()),
            Expr::Dict(dict) if dict.iter_keys().all(|key| key.is_some()) => Some(dict.len()),
            _ => None,
        };
        let ty = match &*starred.value {
            Expr::List(list) => self.tuple_display(&list.elts, context.map(|each| db.tuple(Tuple::homogeneous(each)))),
            value => self.expression_with(value, context.map(|each| db.known_generic(KnownClass::Iterable, &[each]))),
        };
        let items = self.iterated(ty, starred.range, IterationMode::Sync);
        match written_len {
            Some(len) => Tuple::fixed(vec![items.element_union(db); len]),
            None => items,
        }
    }

    pub(super) fn collection(&mut self, expr: &Expr, expected: Option<Type>) -> Type {
        let db = self.db;
        if let Some(ty) = expected.and_then(|expected| queries::typed_dict_display(self, expr, expected)) {
            return ty;
        }
        let known = match expr {
            Expr::List(_) | Expr::ListComp(_) => KnownClass::List,
            Expr::Set(_) | Expr::SetComp(_) => KnownClass::Set,
            Expr::Generator(generator) if is_asynchronous(generator) => KnownClass::AsyncGeneratorType,
            Expr::Generator(_) => KnownClass::GeneratorType,
            _ => KnownClass::Dict,
        };
        let goals =
            expected.map_or(Type::NEVER, |expected| db.filter_union(db.resolve(expected), |goal| !goal.is_dynamic()));
        let guided = db.union_members(&goals).iter().find_map(|&goal| {
            let slots = self.slots(known, goal)?;
            relate::is_assignable(db, self.quietly().collection_with(expr, known, slots), goal).then_some(slots)
        });
        // The elements still get their context, so that an error names the ones that do not fit.
        let unguided = || {
            let first = db.union_members(&goals).iter().find_map(|&goal| self.slots(known, goal));
            first.unwrap_or_default().map(|slot| Slot { is_exact: false, ..slot })
        };
        let slots = guided.unwrap_or_else(unguided);
        self.collection_with(expr, known, slots)
    }

    /// The type of `dict(name=value)` as a display, if what the stub `made` of it is not what is `expected`.
    ///
    /// The stub can only give it `str` keys, while a display takes any key type that holds strings.
    pub(super) fn keywords_as_display(
        &self,
        call: &ast::ExprCall,
        callee: Type,
        made: Type,
        expected: Type,
    ) -> Option<Type> {
        let (db, ast::Arguments { args, keywords, .. }) = (self.db, &call.arguments);
        let has_only_names = args.is_empty() && keywords.iter().all(|keyword| keyword.arg.is_some());
        if !has_only_names
            || db.known_class_object(callee) != Some(KnownClass::Dict)
            || relate::is_assignable(db, made, expected)
        {
            return None;
        }
        db.union_members(&db.resolve(expected)).iter().find_map(|&goal| {
            let [key, value] = self.slots(KnownClass::Dict, goal)?;
            let values: Vec<_> = keywords.iter().map(|keyword| self.quietly().element(&keyword.value, value)).collect();
            let arguments = [type_argument(db, &[db.str()], key), type_argument(db, &values, value)];
            let display = db.known_generic(KnownClass::Dict, &arguments);
            relate::is_assignable(db, display, goal).then_some(display)
        })
    }

    /// What the type arguments of `known` must be for it to be a `goal`, if it can be one.
    pub(super) fn slots(&self, known: KnownClass, goal: Type) -> Option<[Slot; 2]> {
        let db = self.db;
        let class = db.known_class(known)?;
        let params = queries::class_type_params(db, class);
        let mut table = InferenceTable::new(&params);
        Relation::inferring(db, &mut table).holds(db.identity_instance(class), goal).then(|| {
            // A type that is only partly solved constrains nothing, but its known parts still say what to expect.
            let partial = db
                .nominal(goal)
                .filter(|goal| db.is_subclass(class, goal.class))
                .map(|goal| goal.args)
                .unwrap_or_default();
            [0, 1].map(|position| {
                let Some(&param) = params.get(position) else { return Slot::default() };
                Slot {
                    context: table.expected(db, param).or(partial.get(position).copied()),
                    is_exact: table.exact(param).is_some(),
                }
            })
        })
    }

    /// The type arguments that `known` must have exactly, to be a `goal`. The others are `Unknown`.
    pub(super) fn pinned_arguments(&self, known: KnownClass, goal: Type) -> Option<Vec<Type>> {
        let pinned = |slot: Slot| match slot.context {
            Some(context) if slot.is_exact => context,
            _ => Type::UNKNOWN,
        };
        Some(self.slots(known, goal)?.map(pinned).into())
    }

    fn collection_with(&mut self, expr: &Expr, known: KnownClass, slots: [Slot; 2]) -> Type {
        let db = self.db;
        let mut columns = [Vec::new(), Vec::new()];
        match expr {
            Expr::List(ast::ExprList { elts, .. }) | Expr::Set(ast::ExprSet { elts, .. }) => {
                columns[0].extend(elts.iter().map(|element| self.element(element, slots[0])));
            }
            Expr::Dict(dict) => {
                dict.items.iter().for_each(|item| self.entry(item.key.as_ref(), &item.value, slots, &mut columns))
            }
            Expr::ListComp(ast::ExprListComp { elt, generators, .. })
            | Expr::SetComp(ast::ExprSetComp { elt, generators, .. })
            | Expr::Generator(ast::ExprGenerator { elt, generators, .. }) => {
                self.in_comprehension(expr, generators, |inner| columns[0].push(inner.element(elt, slots[0])));
            }
            Expr::DictComp(dict) => {
                self.in_comprehension(expr, &dict.generators, |inner| {
                    inner.entry(dict.key.as_deref(), &dict.value, slots, &mut columns)
                });
            }
            _ => {}
        }
        let argument = |position: usize| {
            let ty = type_argument(db, &columns[position], slots[position]);
            // Tuples that are all written out here are rows of varying length.
            let tuples = columns[position]
                .iter()
                .filter(|&&item| !relate::is_disjoint(db, item, db.known_instance(KnownClass::Tuple)));
            let written = written_tuples(expr, position);
            let has_rows = || written > 1 && slots[position].context.is_none() && tuples.clone().count() == written;
            if has_rows() { db.promote_tuple_lengths(ty) } else { ty }
        };
        match known {
            KnownClass::GeneratorType | KnownClass::AsyncGeneratorType => {
                db.known_generic(known, &[db.union(columns[0].clone()), Type::NONE, Type::NONE])
            }
            KnownClass::Dict => db.known_generic(known, &[argument(0), argument(1)]),
            _ => db.known_generic(known, &[argument(0)]),
        }
    }

    fn element(&mut self, element: &Expr, slot: Slot) -> Type {
        let db = self.db;
        let Expr::Starred(starred) = element else { return self.expression_with(element, slot.context) };
        let ty = self.expression_with(
            &starred.value,
            slot.context.map(|context| db.known_generic(KnownClass::Iterable, &[context])),
        );
        self.iterated(ty, starred.range, IterationMode::Sync).element_union(db)
    }

    fn entry(&mut self, key: Option<&Expr>, value: &Expr, slots: [Slot; 2], columns: &mut [Vec<Type>; 2]) {
        let (key, value) = match key {
            Some(key) => (self.expression_with(key, slots[0].context), self.expression_with(value, slots[1].context)),
            None => {
                let mapping = self.expression(value);
                self.mapping_types(mapping, value.range())
            }
        };
        columns[0].push(key);
        columns[1].push(value);
    }

    /// The key and value types of what follows `**`.
    pub(crate) fn mapping_types(&mut self, mapping: Type, at: TextRange) -> (Type, Type) {
        let db = self.db;
        let types = call::call_dunder(db, mapping, "keys", &[]).ok().and_then(|keys| {
            let key = Some(iterate(db, keys)).filter(|keys| keys.is_valid)?.elements.element_union(db);
            Some((key, call::call_dunder(db, mapping, "__getitem__", &[key]).ok()?))
        });
        types.unwrap_or_else(|| {
            self.report(
                Rule::InvalidArgumentType,
                at,
                format_args!("Only a mapping can follow `**`, and this is `{}`", db.show(mapping)),
            );
            (Type::ERROR, Type::ERROR)
        })
    }

    fn in_comprehension(&mut self, node: &Expr, clauses: &[ast::Comprehension], element: impl FnOnce(&mut Self)) {
        let Some(scope) = self.index().scope_of(node) else { return };
        // The clauses are visited only for their faults: a target gets its type from its definition.
        if self.is_reporting() {
            for (position, clause) in clauses.iter().enumerate() {
                let source = Source::Iteration { iterable: &clause.iter, is_async: clause.is_async };
                let item = self.in_scope(if position == 0 { self.scope } else { scope }, |inner| {
                    inner.source_value(source, &clause.target)
                });
                self.in_scope(scope, |inner| {
                    queries::check_target(inner, &clause.target, item);
                    clause.ifs.iter().for_each(|test| _ = inner.test(test));
                });
            }
        }
        self.in_scope(scope, element);
    }
}

/// Its first iterable is evaluated outside it, so an `await` there does not count.
fn is_asynchronous(generator: &ast::ExprGenerator) -> bool {
    struct Awaits(bool);
    impl<'a> Visitor<'a> for Awaits {
        fn visit_expr(&mut self, expr: &'a Expr) {
            match expr {
                Expr::Await(_) => self.0 = true,
                Expr::Generator(inner) => {
                    inner.generators.iter().take(1).for_each(|first| self.visit_expr(&first.iter))
                }
                Expr::Lambda(lambda) => lambda.parameters.iter().for_each(|defaults| self.visit_parameters(defaults)),
                _ => walk_expr(self, expr),
            }
        }

        fn visit_comprehension(&mut self, clause: &'a ast::Comprehension) {
            self.0 |= clause.is_async;
            walk_comprehension(self, clause);
        }
    }
    let (mut awaits, clauses) = (Awaits(false), &generator.generators);
    let inside = clauses.iter().skip(1).map(|clause| &clause.iter).chain(clauses.iter().flat_map(|clause| &clause.ifs));
    inside.chain([&*generator.elt]).for_each(|expr| awaits.visit_expr(expr));
    awaits.0 || clauses.iter().any(|clause| clause.is_async)
}

/// How many tuple displays stand among the elements, or the keys (0) or values (1), of `display`.
fn written_tuples(display: &Expr, column: usize) -> usize {
    match display {
        Expr::List(ast::ExprList { elts, .. }) | Expr::Set(ast::ExprSet { elts, .. }) => {
            elts.iter().filter(|element| element.is_tuple_expr()).count()
        }
        Expr::Dict(dict) if column == 0 => dict.iter_keys().flatten().filter(|key| key.is_tuple_expr()).count(),
        Expr::Dict(dict) => dict.iter_values().filter(|value| value.is_tuple_expr()).count(),
        _ => 0,
    }
}

/// The type argument for a mutable collection of `items`.
fn type_argument(db: &Db, items: &[Type], slot: Slot) -> Type {
    let fits = |ty| slot.context.is_none_or(|context| relate::is_assignable(db, ty, context));
    let solved = slot.context.filter(|&context| !db.contains(context, Contents::UNSOLVED));
    match solved {
        Some(context) if slot.is_exact && items.iter().all(|&item| fits(item)) || items.is_empty() => return context,
        None if items.is_empty() => return Type::UNKNOWN,
        _ => {}
    }
    let promoted = db.union(
        items.iter().map(|&item| Some(db.promote(item)).filter(|&wider| fits(wider) || !fits(item)).unwrap_or(item)),
    );
    if solved.is_some() { promoted } else { db.promote_placeholder(promoted) }
}
