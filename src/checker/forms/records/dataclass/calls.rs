//! Calls of `dataclass`, of `dataclass_transform`, and of the decorators that they stand for.

use super::super::RecordTag;
use super::{Options, Origin};
use crate::checker::call::ArgumentKind;
use crate::checker::prelude::*;
use crate::checker::syntax::has_unpacked_arguments;
use crate::checker::types::Tag;

impl Db {
    /// A `decorator` that is also known as `tag`. It is made a function, so that it can still be passed as a callable.
    fn tagged_decorator(&self, tag: RecordTag, decorator: Type, parts: Vec<Type>) -> Type {
        self.tagged(Tag::Record(tag), self.with_flavor(decorator, Flavor::Function).unwrap_or(decorator), parts)
    }
}

impl Infer<'_> {
    /// A call of something that has a [`Db::decorator_style`].
    pub(in super::super) fn dataclass_call(
        &mut self,
        call: &ast::ExprCall,
        callee: Type,
        expected: Option<Type>,
    ) -> Option<Type> {
        let db = self.db;
        let style = db.decorator_style(callee)?;
        let is_standard = style.origin == Origin::Standard;
        let plain_callee = match db.kind(callee) {
            Kind::Special(Special::Tagged { instance, .. }) => *instance,
            _ => callee,
        };
        let (outcome, arguments) = self.bind_call(call, plain_callee, expected);
        if is_standard && outcome.errors.is_empty() {
            self.check_options(call);
        }
        let target = arguments.first().filter(|first| first.kind == ArgumentKind::Positional).map(|first| first.ty);
        let Some(target) = target.filter(|&target| target != Type::NONE) else {
            if !is_standard {
                return Some(outcome.returns);
            }
            let options = self.configured(style, &call.arguments.keywords).options;
            let decorator = if outcome.errors.is_empty() { outcome.returns } else { db.gradual_callable(Type::ERROR) };
            return Some(db.tagged_decorator(RecordTag::Dataclass(options), decorator, Vec::new()));
        };
        let is_exact = matches!(db.kind(target), Kind::Class(_) | Kind::GenericAlias(_));
        // A transform may also take a class in order to return a decorator.
        let is_applied =
            |original: &ClassId| is_standard || db.class_of_class_object(outcome.returns) == Some(*original);
        let Some(original) = db.class_of_class_object(target).filter(|original| is_exact && is_applied(original))
        else {
            return Some(outcome.returns);
        };
        if is_standard {
            self.check_can_be_dataclass(original, call.range());
        }
        Some(self.class_made_by(call).map_or(outcome.returns, |class| db.class_object(class)))
    }

    fn check_options(&mut self, call: &ast::ExprCall) {
        if !self.is_reporting() || has_unpacked_arguments(call) {
            return;
        }
        let written = self.written_options(&call.arguments.keywords, "");
        // The stubs no longer describe the versions that lack these.
        let is_recent =
            |(option, _): &(Options, _)| option.intersects(Options::KW_ONLY | Options::MATCH_ARGS | Options::SLOTS);
        if self.db.target.version < ast::PythonVersion::PY310 && written.iter().any(is_recent) {
            self.report(
                Rule::NoMatchingOverload,
                call,
                format_args!("`kw_only`, `match_args` and `slots` need Python 3.10"),
            );
        }
        let value = |option| match written.iter().find(|(other, _)| *other == option) {
            Some((_, value)) => value.decided(),
            None => Some(Options::DEFAULT.contains(option)),
        };
        for (option, needed, problem) in [
            (Options::ORDER, Options::EQ, "`order=True` cannot go with `eq=False`"),
            (Options::WEAKREF_SLOT, Options::SLOTS, "`weakref_slot=True` cannot go without `slots=True`"),
        ] {
            if value(option) == Some(true) && value(needed) == Some(false) {
                self.report(Rule::InvalidDataclass, call, format_args!("{problem}"));
            }
        }
    }

    pub(in super::super) fn transform_call(&mut self, call: &ast::ExprCall, callee: Type) -> Type {
        let db = self.db;
        let (outcome, arguments) = self.bind_call(call, callee, None);
        let mut defaults = Options::DEFAULT;
        for (option, value) in self.written_options(&call.arguments.keywords, "_default") {
            defaults.set(option, value == Truthiness::True);
        }
        // The stub's `**kwargs` leaves room for extensions, none of which is supported.
        let signatures = db.function_signatures(callee);
        let is_unknown =
            |name: &Name| signatures.iter().all(|it| it.position_of(name).is_none() && it.keywords().is_some());
        for keyword in &call.arguments.keywords {
            if let Some(name) =
                keyword.arg.as_ref().filter(|name| db.known_function(callee).is_some() && is_unknown(&name.id))
            {
                self.report(
                    Rule::UnknownArgument,
                    keyword,
                    format_args!("`{name}` is not an option of `dataclass_transform`"),
                );
            }
        }
        let listed =
            arguments.iter().find(|argument| argument.keyword().is_some_and(|name| name == "field_specifiers"));
        let specifiers: Vec<_> =
            listed.and_then(|listed| db.tuple_shape(listed.ty)).into_iter().flat_map(Tuple::parts).collect();
        db.tagged_decorator(RecordTag::Transform(defaults), outcome.returns, specifiers)
    }
}
