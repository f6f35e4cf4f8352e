//! Reading `value[key]`.

mod slice;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::TextRange;
use smallvec::SmallVec;

use self::slice::Slice;
use super::Infer;
use super::operators::dispatch::by_constraint;
use crate::checker::bind::KnownClass;
use crate::checker::call::{self, Argument, Call, Fault};
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Kind, Literal, Type};
use crate::checker::{members, queries};

impl Infer<'_> {
    pub(super) fn subscript(&mut self, expr: &Expr, subscript: &ast::ExprSubscript) -> Type {
        let object = self.expression(&subscript.value);
        if let Some(specialized) = self.subscripted_type_object(subscript, object) {
            return specialized;
        }
        let key = self.expression(&subscript.slice);
        let item = self.item_type(object, key, subscript.range);
        self.narrowed_member(expr, item)
    }

    pub(crate) fn item_type(&mut self, object: Type, key: Type, at: TextRange) -> Type {
        let db = self.db;
        db.map_union(db.resolve(object), |object| {
            if let Some(item) = queries::typed_dict_item(self, object, key, at) {
                return item;
            }
            if let Some(item) = by_constraint(db, object, |case| Some(self.item_type(case, key, at))) {
                return item;
            }
            if Slice::of(db, key).is_some_and(|slice| slice.step == 0) && is_builtin_sequence(db, object) {
                self.report(Rule::ZeroStepsizeInSlice, at, format_args!("The step of a slice cannot be zero"));
                return Type::ERROR;
            }
            let parts = db.conjuncts(&object).iter().map(|&part| db.upper_bound(part));
            let known: SmallVec<[Type; 2]> = parts.filter(|&part| has_known_items(db, part)).collect();
            if known.is_empty() {
                return self.item_by_method(object, key, at);
            }
            let is_bounded = db.as_type_var(key).is_some_and(|var| db.constraints(var).is_none());
            let keys = if is_bounded { db.upper_bound(key) } else { key };
            db.map_union(keys, |key| {
                let each: Option<Vec<_>> = known.iter().map(|&part| self.literal_item(part, key, at)).collect();
                let Some(each) = each else { return self.item_by_method(object, key, at) };
                // A sequence pattern leaves what it found out about the items as a structure.
                let structures =
                    db.conjuncts(&object).iter().filter(|&&part| matches!(db.kind(part), Kind::SynthesizedProtocol(_)));
                let found = structures.filter_map(|&part| call::call_dunder(db, part, "__getitem__", &[key]).ok());
                db.intersection(each.into_iter().chain(found.filter(|item| !item.is_dynamic())))
            })
        })
    }

    /// An item or slice of a tuple, or of a literal string or bytes, at a literal position.
    fn literal_item(&mut self, object: Type, key: Type, at: TextRange) -> Option<Type> {
        let db = self.db;
        let letters =
            |slice: Slice, text: &str| slice.apply(&text.chars().collect::<Vec<_>>()).into_iter().collect::<String>();
        if let Some(slice) = Slice::of(db, key).filter(|slice| slice.step != 0) {
            return Some(match db.as_literal(object) {
                Some(Literal::Str(text)) => db.str_literal(&letters(slice, text)),
                Some(Literal::Bytes(bytes)) => db.bytes_literal(&slice.apply(bytes)),
                _ => db.tuple(slice.of_tuple(db, db.tuple_shape(object)?)),
            });
        }
        let index = db.as_int(key)?;
        let item = match db.as_literal(object) {
            Some(Literal::Str(text)) => Some(letters(Slice::at(index), text))
                .filter(|letter| !letter.is_empty())
                .map(|letter| db.str_literal(&letter)),
            Some(Literal::Bytes(bytes)) => {
                Slice::at(index).apply(bytes).first().map(|&byte| db.int_literal(byte.into()))
            }
            _ => db.tuple_shape(object)?.get(db, index),
        };
        Some(item.unwrap_or_else(|| {
            self.report(Rule::IndexOutOfBounds, at, format_args!("`{}` has no item {index}", db.show(object)));
            Type::ERROR
        }))
    }

    fn item_by_method(&mut self, object: Type, key: Type, at: TextRange) -> Type {
        let db = self.db;
        let of_class =
            || db.instance_of_class_object(object).and_then(|_| members::member(db, object, "__class_getitem__"));
        let Some(method) = members::dunder(db, object, "__getitem__").or_else(of_class) else {
            self.report(
                Rule::NotSubscriptable,
                at,
                format_args!("A value of type `{}` cannot be subscripted", db.show(object)),
            );
            return Type::ERROR;
        };
        let outcome = call::call(db, method.ty, Call::new(&[Argument::positional(key)]));
        self.report_remarks(&outcome, at);
        match outcome.errors.first().map(|error| &error.fault) {
            Some(Fault::NotCallable(_)) => self.report(
                Rule::CallNonCallable,
                at,
                format_args!("The `__getitem__` of `{}` cannot be called", db.show(object)),
            ),
            Some(_) => self.report(
                Rule::InvalidArgumentType,
                at,
                format_args!("`{}` cannot be subscripted with `{}`", db.show(object), db.show(key)),
            ),
            None if !method.is_definitely_bound => self.report(
                Rule::PossiblyMissingImplicitCall,
                at,
                format_args!("`{}` may have no `__getitem__`", db.show(object)),
            ),
            None => {}
        }
        outcome.returns
    }
}

/// The class whose `__getitem__` a value of `ty` uses.
fn item_owner(db: &Db, ty: Type) -> Option<ClassId> {
    db.defining_class(db.class_of(db.fallback(ty))?, "__getitem__")
}

/// Whether what each position of `ty` holds is known.
fn has_known_items(db: &Db, ty: Type) -> bool {
    matches!(db.kind(ty), Kind::Tuple(_) | Kind::Literal { value: Literal::Str(_) | Literal::Bytes(_), .. })
        || db.tuple_shape(ty).is_some() && item_owner(db, ty).is_some_and(|owner| db.is_known(owner, KnownClass::Tuple))
}

fn is_builtin_sequence(db: &Db, ty: Type) -> bool {
    item_owner(db, db.upper_bound(ty)).is_some_and(|owner| {
        &*db.resolved(owner.0.module).name == "builtins" && db.inherits_known(owner, KnownClass::Sequence)
    })
}
