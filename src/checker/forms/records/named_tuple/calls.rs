//! Named tuples that are made by calling `typing.NamedTuple` or `collections.namedtuple`.

use super::Field;
use crate::checker::prelude::*;
use crate::checker::syntax::{display_items, has_unpacked_arguments, is_name};

impl Infer<'_> {
    pub(in super::super) fn typed_tuple_call(&mut self, call: &ast::ExprCall) -> Type {
        let db = self.db;
        let ([name, fields, surplus @ ..], false) = (&*call.arguments.args, has_unpacked_arguments(call)) else {
            self.visit_arguments(&call.arguments);
            let rule = if has_unpacked_arguments(call) { Rule::InvalidArgumentType } else { Rule::MissingArgument };
            self.report(
                rule,
                call,
                format_args!("`NamedTuple` needs a name and a list of fields, written out by position"),
            );
            return self.unknown_tuple_class();
        };
        if self.is_reporting() {
            let given = self.expression(name);
            if !db.is_assignable(given, db.str()) {
                self.report(
                    Rule::InvalidArgumentType,
                    name,
                    format_args!("The name must be a `str`, not `{}`", db.show(given)),
                );
            }
            self.check_tuple_name(call, name);
            if let Some(known) = self.typed_fields(self.class_made_by(call), fields) {
                self.check_field_names(known.iter().map(|field| field.name.as_str()), fields.range());
            }
            surplus.iter().for_each(|argument| self.visit(argument));
            if let Some(first) = surplus.first() {
                self.report(Rule::TooManyPositionalArguments, first, format_args!("`NamedTuple` takes two arguments"));
            }
            for keyword in &call.arguments.keywords {
                self.visit(&keyword.value);
                self.report(Rule::UnknownArgument, keyword, format_args!("`NamedTuple` takes no keywords"));
            }
        }
        self.class_made_by(call).map_or_else(|| self.unknown_tuple_class(), |class| db.class_object(class))
    }

    pub(in super::super) fn untyped_tuple_call(&mut self, call: &ast::ExprCall, callee: Type) -> Type {
        if has_unpacked_arguments(call) {
            self.visit_arguments(&call.arguments);
            return self.unknown_tuple_class();
        }
        if self.is_reporting() {
            self.bind_call(call, callee, None);
        }
        let argument = |name, position| call.arguments.find_argument_value(name, position);
        let (Some(name), Some(names), Some(class)) =
            (argument("typename", 0), argument("field_names", 1), self.class_made_by(call))
        else {
            return self.unknown_tuple_class();
        };
        if self.is_reporting() {
            self.check_tuple_name(call, name);
            if let Some(fields) = self.db.tuple_fields(class) {
                if !self.renames(call) {
                    self.check_field_names(fields.iter().map(|field| field.name.as_str()), names.range());
                }
                if self.defaults(call).is_some_and(|defaults| defaults.len() > fields.len()) {
                    let at = call.arguments.find_keyword("defaults").map_or(call.range(), Ranged::range);
                    self.report(Rule::InvalidNamedTuple, at, format_args!("There are more defaults than fields"));
                }
            }
        }
        self.db.class_object(class)
    }

    fn unknown_tuple_class(&self) -> Type {
        let db = self.db;
        let instances = [db.tuple(Tuple::homogeneous(Type::UNKNOWN)), db.known_instance(KnownClass::NamedTupleLike)];
        db.intersection(instances.map(|instance| db.subclass_of(instance)).into_iter().chain([Type::UNKNOWN]))
    }

    /// The fields that `NamedTuple` is given as `[(name, type), …]`.
    pub(super) fn typed_fields(&mut self, class: Option<ClassId>, list: &Expr) -> Option<Rc<[Field]>> {
        let pair = |item| <&[Expr; 2]>::try_from(display_items(item)?).ok();
        let Some(pairs) = display_items(list).and_then(|items| items.iter().map(pair).collect::<Option<Vec<_>>>())
        else {
            self.visit(list);
            self.report(
                Rule::InvalidNamedTuple,
                list,
                format_args!("The fields must be written out as `(name, type)` pairs"),
            );
            return None;
        };
        let mut fields = Vec::with_capacity(pairs.len());
        for [name, annotation] in pairs {
            let given = self.expression(name);
            let ty = self.with_binder(class.map(|class| class.0), |infer| infer.type_expression(annotation));
            match self.db.as_str(given) {
                Some(name) => fields.push(Some(Field { name: Name::new(name), ty })),
                None => {
                    self.report(
                        Rule::InvalidNamedTuple,
                        name,
                        format_args!("The name of a field must be a known string"),
                    );
                    fields.push(None);
                }
            }
        }
        fields.into_iter().collect()
    }

    /// The fields that a call of `namedtuple` names.
    pub(super) fn untyped_fields(&self, call: &ast::ExprCall) -> Option<Rc<[Field]>> {
        let (db, written) = (self.db, call.arguments.find_argument_value("field_names", 1)?);
        let names: Vec<&str> = match db.as_str(self.quietly().expression(written)) {
            Some(text) => text.split(|c: char| c == ',' || c.is_whitespace()).filter(|name| !name.is_empty()).collect(),
            None => self.item_types(written)?.into_iter().map(|name| db.as_str(name)).collect::<Option<_>>()?,
        };
        let (renames, mut seen) = (self.renames(call), FxHashSet::default());
        let field = |(position, name)| {
            let is_renamed = renames && name_problem(name, &mut seen).is_some();
            Field { name: if is_renamed { Name::new(format!("_{position}")) } else { Name::new(name) }, ty: Type::ANY }
        };
        Some(names.into_iter().enumerate().map(field).collect())
    }

    fn renames(&self, call: &ast::ExprCall) -> bool {
        let keyword = call.arguments.find_keyword("rename");
        keyword.is_some_and(|keyword| self.db.truthiness(self.quietly().expression(&keyword.value)).may_be(true))
    }

    /// The `defaults` of a call of `namedtuple`, if it is known how many there are.
    pub(super) fn defaults(&self, call: &ast::ExprCall) -> Option<Vec<Type>> {
        match call.arguments.find_keyword("defaults") {
            Some(keyword) if !keyword.value.is_none_literal_expr() => self.item_types(&keyword.value),
            _ => Some(Vec::new()),
        }
    }

    fn check_field_names<'n>(&mut self, names: impl Iterator<Item = &'n str>, at: TextRange) {
        let mut seen = FxHashSet::default();
        for name in names {
            if let Some(problem) = name_problem(name, &mut seen) {
                self.report(Rule::InvalidNamedTuple, at, format_args!("The field name `{name}` {problem}"));
            }
        }
    }

    /// A name that is computed is let through, as named tuples are often made for data that is only seen at run time.
    fn check_tuple_name(&mut self, call: &ast::ExprCall, name: &Expr) {
        let given = self.quietly().expression(name);
        if let Some(class) = self.class_made_by(call).filter(|_| self.db.as_str(given).is_some()) {
            self.check_made_name(class, given, name.range());
        }
    }
}

/// Why a field cannot be called `name`, after those that are in `seen`.
fn name_problem<'n>(name: &'n str, seen: &mut FxHashSet<&'n str>) -> Option<&'static str> {
    if !is_name(name) {
        Some("is a keyword, or no identifier")
    } else if name.starts_with('_') {
        Some("starts with an underscore")
    } else {
        (!seen.insert(name)).then_some("is used twice")
    }
}
