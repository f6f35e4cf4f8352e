//! Class patterns, such as `Point(0, y=height)`.

use ruff_python_ast::{Pattern, PatternMatchClass};

use super::{Goal, Matched};
use crate::checker::infer::narrow::class_info::Arguments;
use crate::checker::prelude::*;

/// What the positional subpatterns of a class are tried on.
enum Positions {
    /// The value itself, as for `int(number)`.
    Whole,
    /// The attributes that `__match_args__` names.
    Named(Symbol),
    None,
}

/// An attribute that a subpattern is tried on.
struct Part<'p> {
    pattern: &'p Pattern,
    ty: Type,
    is_certain: bool,
}

impl Infer<'_> {
    pub(super) fn matched_class(&mut self, ty: Type, pattern: &PatternMatchClass, goal: Goal) -> Matched {
        let db = self.db;
        let mut each = Vec::new();
        for &class in db.union_members(&self.expression(&pattern.cls)) {
            if has_no_subpatterns(pattern) {
                each.push(Matched::of(db.narrow_by_class_info(ty, class, false, true)));
                continue;
            }
            for &member in db.union_members(&ty) {
                each.extend(self.matched_instance(member, class, pattern, goal));
            }
        }
        Matched::any(db, each)
    }

    fn matched_instance(
        &mut self,
        member: Type,
        class: Type,
        pattern: &PatternMatchClass,
        goal: Goal,
    ) -> Option<Matched> {
        let db = self.db;
        let mut whole = Matched::of(db.narrow_by_class_info(member, class, false, true));
        if let Some(inner) = db.pattern_for_whole(class, pattern) {
            whole = self.matched(whole.ty, inner, goal);
        }
        let parts = (!whole.ty.is_never()).then(|| db.attribute_parts(member, class, pattern))?;
        let (_, captured) = self.matched_parts(parts.iter().map(|part| (part.pattern, part.ty)), goal)?;
        Some(Matched { captured: db.union([whole.captured, captured]), ..whole })
    }

    pub(super) fn unmatched_class(&mut self, ty: Type, pattern: &PatternMatchClass) -> Type {
        let db = self.db;
        let class = self.expression(&pattern.cls);
        if has_no_subpatterns(pattern) {
            return db.narrow_by_class_info(ty, class, false, false);
        }
        db.shrink_union(ty, |member| {
            let others = db.narrow_by_class_info(member, class, false, false);
            let mut always_matches = |part: Part| part.is_certain && self.unmatched(part.ty, part.pattern).is_never();
            // A member goes or stays as a whole, unless it is a type variable with cases of its own.
            let is_split = others.is_never() || db.runtime_type(member) != member;
            if !is_split
                || others == member
                || !db.attribute_parts(member, class, pattern).into_iter().all(&mut always_matches)
            {
                return member;
            }
            let Some(inner) = db.pattern_for_whole(class, pattern) else { return others };
            match self.unmatched(db.narrow_by_class_info(member, class, false, true), inner) {
                Type::NEVER => others,
                refused if others.is_never() => refused,
                _ => member,
            }
        })
    }

    pub(super) fn check_class_pattern(&mut self, pattern: &PatternMatchClass) {
        let (db, class) = (self.db, self.quietly().expression(&pattern.cls));
        match *db.kind(class) {
            Kind::Class(class) => self.check_runtime_class(class, false, pattern.cls.range()),
            Kind::Form(SpecialForm::Callable) => {}
            _ if db.is_assignable(class, db.known_instance(KnownClass::Type)) => return,
            _ => {
                let message = format_args!("`{}` is not a class", db.show(class));
                return self.report(Rule::InvalidMatchPattern, &*pattern.cls, message);
            }
        }
        let given = &pattern.arguments.patterns;
        let Some(first) = given.first() else { return };
        // A stub may leave `__match_args__` out.
        let is_in_stub = |class| {
            db.mro(class).classes(db).any(|base| db.module(base.0.module).is_stub() && !db.is_standard_class(base))
        };
        let limit = match db.positions(class) {
            Positions::Whole => Some(1),
            Positions::None => (!db.class_of_class_object(class).is_some_and(is_in_stub)).then_some(0),
            Positions::Named(names) if db.is_disjoint(names.ty, db.tuple(Tuple::homogeneous(Type::OBJECT))) => {
                let message = format_args!("`__match_args__` must be a tuple, but is `{}`", db.show(names.ty));
                return self.report(Rule::InvalidMatchPattern, first, message);
            }
            Positions::Named(names) => db.as_tuple(names.ty).and_then(Tuple::as_fixed).map(<[Type]>::len),
        };
        if let Some((limit, excess)) = limit.and_then(|limit| Some((limit, given.get(limit)?))) {
            let message = format_args!("The class takes {limit} positional subpatterns, and this has {}", given.len());
            self.report(Rule::InvalidMatchPattern, excess, message);
        }
    }
}

impl Db {
    fn positions(&self, class_object: Type) -> Positions {
        use KnownClass::{ByteArray, Bytes, Dict, Float, FrozenSet, Int, List, Set, Str, Tuple};
        if let Some(names) = self.member(class_object, "__match_args__") {
            // Reading an attribute widens the literals that it was assigned.
            let written = names.def.filter(|_| !names.is_declared).map(|def| self.binding_type(def));
            let written = written.filter(|&written| self.as_tuple(written).is_some());
            return Positions::Named(names.map(|ty| self.resolve(written.unwrap_or(ty))));
        }
        let builtins = [ByteArray, Bytes, Dict, Float, FrozenSet, Int, List, Set, Str, Tuple];
        match self.class_of_class_object(class_object) {
            Some(class) if builtins.into_iter().any(|known| self.inherits_known(class, known)) => Positions::Whole,
            _ => Positions::None,
        }
    }

    /// The subpattern that is tried on the value itself.
    fn pattern_for_whole<'p>(&self, class_object: Type, pattern: &'p PatternMatchClass) -> Option<&'p Pattern> {
        pattern.arguments.patterns.first().filter(|_| matches!(self.positions(class_object), Positions::Whole))
    }

    /// The other subpatterns, for the values of `member` that belong to the class.
    fn attribute_parts<'p>(&self, member: Type, class_object: Type, pattern: &'p PatternMatchClass) -> Vec<Part<'p>> {
        let ast::PatternArguments { patterns, keywords, .. } = &pattern.arguments;
        let positions = if patterns.is_empty() { Positions::None } else { self.positions(class_object) };
        let name = |position: usize| match &positions {
            Positions::Named(names) if names.is_certain => {
                self.as_str(*self.tuple_shape(names.ty)?.prefix.get(position)?)
            }
            _ => None,
        };
        let positional = patterns.iter().enumerate().skip(usize::from(matches!(positions, Positions::Whole)));
        let named = positional.map(|(position, inner)| (inner, name(position)));
        let named = named.chain(keywords.iter().map(|keyword| (&keyword.pattern, Some(keyword.attr.as_str()))));
        named
            .map(|(pattern, name)| {
                let found = name.and_then(|name| self.matched_attribute(member, class_object, name));
                let is_certain = found.is_some_and(|found| found.is_certain);
                Part { pattern, ty: found.map_or(Type::UNKNOWN, |found| found.ty), is_certain }
            })
            .collect()
    }

    /// The attribute `name` of the values of `member` that belong to the class. It is `Never` if none can have it.
    fn matched_attribute(&self, member: Type, class_object: Type, name: &str) -> Option<Symbol> {
        let &[tested] = &self.tested_classes(class_object)?[..] else { return None };
        let arguments = if self.analysis().strict_generic_narrowing { Arguments::Forced } else { Arguments::Inferred };
        let instances = self.instances_among(self.runtime_type(member), tested.instance, arguments);
        let attribute = |case: &Type| {
            // What the class leaves to an unknown type argument is not narrowed by an unrelated class.
            let own = self.conjuncts(case).contains(&tested.instance).then(|| self.member(tested.instance, name));
            let is_final = || self.class_of(self.fallback(*case)).is_some_and(|class| self.is_final_class(class));
            let absent = || is_final().then_some(Symbol { is_certain: false, ..Symbol::inferred(Type::NEVER) });
            own.flatten().filter(|own| own.ty.is_unknown()).or_else(|| self.member(*case, name)).or_else(absent)
        };
        let each: Vec<_> = self.union_members(&instances).iter().map(attribute).collect::<Option<_>>()?;
        each.into_iter().reduce(|one, other| one.joined(self, other))
    }
}

fn has_no_subpatterns(pattern: &PatternMatchClass) -> bool {
    pattern.arguments.patterns.is_empty() && pattern.arguments.keywords.is_empty()
}
