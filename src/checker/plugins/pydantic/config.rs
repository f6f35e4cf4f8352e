//! The settings of a model: those of its bases, its `model_config` or `class Config`, and the keywords of its header.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use rustc_hash::FxHashMap;

use super::validation::Alias;
use crate::checker::classes;
use crate::checker::db::{Db, Query};
use crate::checker::infer::{self, Infer};
use crate::checker::types::{ClassId, Type};

pub(super) const NAME: &str = "model_config";

#[derive(PartialEq, Default)]
pub(super) struct Config {
    values: FxHashMap<Name, Type>,
    /// Some part could not be read, so a setting that is not listed may have any value.
    is_open: bool,
}

impl Config {
    pub(super) fn flag(&self, db: &Db, name: &str) -> Option<bool> {
        db.as_bool(*self.values.get(name)?)
    }

    /// What becomes of arguments that name no field, if that is known.
    pub(super) fn extra<'db>(&self, db: &'db Db) -> Option<&'db str> {
        match self.values.get("extra") {
            Some(&value) if value != Type::NONE => db.as_str(value),
            _ => (!self.is_open).then_some("ignore"),
        }
    }

    /// Whether a field with this `alias` may go by a name that only running the code would tell.
    pub(super) fn may_rename(&self, alias: &Alias) -> bool {
        let generator = self.values.get("alias_generator");
        match alias {
            Alias::None => generator.map_or(self.is_open, |&generator| generator != Type::NONE),
            Alias::Named(_) => false,
            Alias::Unknown => true,
        }
    }

    /// The keywords that are known to give the field `name`.
    pub(super) fn accepted_names(&self, db: &Db, name: &Name, alias: &Alias) -> Vec<Name> {
        let Alias::Named(alias) = alias else { return vec![name.clone()] };
        let by_alias = self.flag(db, "validate_by_alias").unwrap_or(true);
        let by_name = self.flag(db, "validate_by_name").or(self.flag(db, "populate_by_name"));
        let by_name = alias != name && by_name.unwrap_or(self.is_open) || !by_alias;
        [(by_alias, alias), (by_name, name)].into_iter().filter(|pair| pair.0).map(|pair| pair.1.clone()).collect()
    }

    fn set_all(&mut self, infer: &mut Infer, keywords: &[ast::Keyword]) {
        for keyword in keywords {
            match &keyword.arg {
                Some(name) => _ = self.values.insert(name.id.clone(), infer.expression(&keyword.value)),
                None => self.forget(),
            }
        }
    }

    /// Takes in `ConfigDict(…)`, `dict(…)`, a dict display, or a name that is assigned one of those.
    fn read(&mut self, infer: &mut Infer, written: &Expr) {
        let db = infer.db;
        match written {
            Expr::Call(call)
                if call.arguments.args.is_empty()
                    && db.class_of_class_object(infer.expression(&call.func)).is_some() =>
            {
                self.set_all(infer, &call.arguments.keywords);
            }
            Expr::Dict(display) => {
                for item in display {
                    match item.key.as_ref().and_then(|key| db.as_str(infer.expression(key))) {
                        Some(name) => _ = self.values.insert(Name::new(name), infer.expression(&item.value)),
                        None => self.forget(),
                    }
                }
            }
            _ => {
                match infer.referenced_definition(written).and_then(|def| Some((def, db.definition(def).kind.value()?)))
                {
                    Some((def, value @ (Expr::Call(_) | Expr::Dict(_)))) => {
                        self.read(&mut infer::infer_at(db, def), value)
                    }
                    _ => self.forget(),
                }
            }
        }
    }

    fn forget(&mut self) {
        *self = Self { is_open: true, ..Self::default() };
    }
}

/// Unlike attributes, settings come from the rightmost base that has them.
pub(super) fn model_config(db: &Db, class: ClassId) -> Rc<Config> {
    static CONFIGS: Query<ClassId, Rc<Config>> = Query::new();
    db.query(&CONFIGS, class, Rc::default, || {
        let mut config = Config::default();
        let Some(node) = db.class_node(class) else {
            return Rc::new(config);
        };
        if classes::mro(db, class).error.is_some() {
            return Rc::new(config);
        }
        let bases = db.base_classes(class).filter(|&base| !db.is_standard_class(base));
        for inherited in bases.map(|base| model_config(db, base)) {
            if inherited.is_open {
                config.forget();
            }
            config.values.extend(inherited.values.clone());
        }
        read_nested_class(db, class, &mut config);
        let written =
            classes::final_binding(db, class, NAME).and_then(|def| Some((def, db.definition(def).kind.value()?)));
        if let Some((def, value)) = written {
            config.read(&mut infer::infer_at(db, def), value);
        }
        config.set_all(&mut infer::infer_in_header(db, class.0), node.keywords());
        Rc::new(config)
    })
}

fn read_nested_class(db: &Db, class: ClassId, config: &mut Config) {
    let Some(nested) = db.body_symbol(class, "Config").and_then(|symbol| db.class_of_class_object(symbol.ty)) else {
        return;
    };
    let owners: Vec<_> = classes::mro(db, nested).classes(db).filter(|&owner| !db.is_standard_class(owner)).collect();
    for owner in owners.into_iter().rev() {
        let setting = |name: Name| db.body_symbol(owner, &name).map(|symbol| (name, symbol.ty));
        config.values.extend(db.own_names(owner).into_iter().filter_map(setting));
    }
}
