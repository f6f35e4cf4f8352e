//! What a `def` statement makes: its signature, its overloads, and what its decorators turn it into.

use crate::checker::call::{Argument, Call};
use crate::checker::prelude::*;
use crate::checker::types::Function;

bitflags::bitflags! {
    /// Decorators that mark a function and leave its type alone.
    #[derive(Clone, Copy, PartialEq, Eq, Default)]
    pub(crate) struct Decorators: u8 {
        const OVERLOAD = 1;
        const ABSTRACT = 1 << 1;
        const FINAL = 1 << 2;
        const OVERRIDE = 1 << 3;
        const NO_TYPE_CHECK = 1 << 4;
        const EVALUATED = 1 << 5;
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct FunctionInfo {
    pub(crate) decorators: Decorators,
    pub(crate) flavor: Flavor,
}

impl Answer for FunctionInfo {}

impl FunctionInfo {
    pub(crate) fn is_overload(self) -> bool {
        self.decorators.intersects(Decorators::OVERLOAD | Decorators::EVALUATED)
    }
}

impl Db {
    pub(crate) fn function_node(&self, def: DefId) -> Option<&ast::StmtFunctionDef> {
        match self.definition(def).kind {
            DefinitionKind::Function(node) => Some(node),
            _ => None,
        }
    }

    pub(crate) fn function_info(&self, def: DefId) -> FunctionInfo {
        static INFO: Query<DefId, FunctionInfo> = Query::new();
        let flavor = match self.definition(def).name.as_str() {
            "__new__" => Flavor::StaticMethod,
            "__init_subclass__" | "__class_getitem__" => Flavor::ClassMethod,
            _ => Flavor::Function,
        };
        let plain = FunctionInfo { decorators: Decorators::empty(), flavor };
        let Some(node) = self.function_node(def).filter(|node| !node.decorator_list.is_empty()) else { return plain };
        self.query(
            &INFO,
            def,
            || plain,
            || {
                node.decorator_list.iter().fold(plain, |info, decorator| {
                    self.marked_by(self.infer_at(def).expression(&decorator.expression), info).unwrap_or(info)
                })
            },
        )
    }

    /// `info` with the mark that `decorator` leaves, if marking is all that it does.
    fn marked_by(&self, decorator: Type, info: FunctionInfo) -> Option<FunctionInfo> {
        let mark = match (self.known_class_object(decorator), self.known_function(decorator)) {
            (Some(KnownClass::ClassMethod), _) => return Some(FunctionInfo { flavor: Flavor::ClassMethod, ..info }),
            (Some(KnownClass::StaticMethod), _) => return Some(FunctionInfo { flavor: Flavor::StaticMethod, ..info }),
            (_, Some(KnownFunction::Overload)) => Decorators::OVERLOAD,
            (_, Some(KnownFunction::AbstractMethod)) => Decorators::ABSTRACT,
            (_, Some(KnownFunction::Final)) => Decorators::FINAL,
            (_, Some(KnownFunction::Override)) => Decorators::OVERRIDE,
            (_, Some(KnownFunction::NoTypeCheck)) => Decorators::NO_TYPE_CHECK,
            (_, Some(KnownFunction::Evaluated)) => Decorators::EVALUATED,
            (_, Some(KnownFunction::TypeCheckOnly)) => Decorators::empty(),
            _ if self.known_instance_of(self.fallback(decorator)) == Some(KnownClass::Deprecated)
                || self.is_form_marker(decorator) =>
            {
                Decorators::empty()
            }
            _ => return None,
        };
        Some(FunctionInfo { decorators: info.decorators | mark, ..info })
    }

    pub(crate) fn function_flavor(&self, function: Type) -> Flavor {
        match self.kind(function) {
            Kind::Function(function) => self.function_info(function.def).flavor,
            Kind::Callable(callable) => callable.flavor,
            _ => Flavor::Plain,
        }
    }

    /// The class whose body `def` stands in.
    pub(crate) fn owning_class(&self, def: DefId) -> Option<ClassId> {
        let module = self.module(def.module);
        let ScopeKind::Class(class) = module.index().scope(self.definition(def).scope).kind else { return None };
        module.def_of(class).map(ClassId)
    }

    /// The type of the first parameter of the method `def`, where it has no annotation.
    pub(crate) fn implicit_receiver(&self, def: DefId) -> Option<Type> {
        let own = self.type_var(TypeVar::self_of(self.owning_class(def)?, def));
        match self.function_info(def).flavor {
            Flavor::StaticMethod if self.definition(def).name != "__new__" => None,
            Flavor::StaticMethod | Flavor::ClassMethod => Some(self.intern(Kind::SubclassOf(own))),
            _ => Some(own),
        }
    }

    /// The `@overload` that directly precedes `def`.
    fn previous_overload(&self, def: DefId) -> Option<DefId> {
        let module = self.module(def.module);
        let before = self.definitions_at(module, self.definition(def).bound_before).0;
        let previous = module.def(before.into_iter().rfind(|&index| index < def.index)?);
        (self.function_node(def).is_some() && self.function_info(previous).is_overload()).then_some(previous)
    }

    /// The `@overload`s up to and including `def`, in source order.
    pub(crate) fn overloads(&self, def: DefId) -> Rc<[DefId]> {
        static OVERLOADS: Query<DefId, Rc<[DefId]>> = Query::new();
        self.query(&OVERLOADS, def, Rc::default, || {
            let mut chain: Vec<_> = std::iter::successors(Some(def), |&later| self.previous_overload(later)).collect();
            chain.retain(|&link| self.function_info(link).is_overload());
            chain.into_iter().rev().collect()
        })
    }

    pub(super) fn continues_overloads(&self, later: DefId, earlier: DefId) -> bool {
        self.function_node(later).is_some() && self.overloads(later).contains(&earlier)
    }

    /// What a call of the function `ty` is checked against: its overloads if it has any.
    pub(crate) fn function_signatures(&self, ty: Type) -> Rc<[Signature]> {
        static SIGNATURES: Query<Type, Rc<[Signature]>> = Query::new();
        let Kind::Function(function) = self.kind(ty) else { return self.parameter_lists(Type::UNKNOWN) };
        self.query(
            &SIGNATURES,
            ty,
            || self.unbound_signatures(self.gradual_callable(Type::DIVERGENT)),
            || {
                if !function.substitution.is_empty() {
                    let plain =
                        self.intern(Kind::Function(Function { substitution: Substitution::default(), ..*function }));
                    return self.substitute_signatures(&self.function_signatures(plain), &function.substitution);
                }
                let overloads = if function.alone { Rc::default() } else { self.overloads(function.def) };
                if overloads.is_empty() {
                    return Rc::new([(*self.signature_of(function.def)).clone()]);
                }
                let each = |&def: &DefId| {
                    let decorated = self.infer_at(def).apply_decorators(def, self.function_alone(def));
                    let callable = self
                        .as_callable(decorated)
                        .filter(|&callable| matches!(self.kind(callable), Kind::Callable(_)));
                    callable.map_or_else(
                        || vec![(*self.signature_of(def)).clone()],
                        |callable| self.unbound_signatures(callable).to_vec(),
                    )
                };
                overloads.iter().flat_map(each).collect()
            },
        )
    }

    pub(crate) fn function_alone(&self, def: DefId) -> Type {
        self.intern(Kind::Function(Function { def, alone: true, substitution: Substitution::default() }))
    }

    /// The signature that the one statement `def` spells.
    pub(crate) fn signature_of(&self, def: DefId) -> Rc<Signature> {
        static SIGNATURE: Query<DefId, Rc<Signature>> = Query::new();
        let guess = || Rc::new(self.unbound_signatures(self.gradual_callable(Type::DIVERGENT))[0].clone());
        self.query(&SIGNATURE, def, guess, || Rc::new(self.infer_in_header(def).signature(def)))
    }

    /// The return annotation of `def`, as its body must meet it.
    pub(crate) fn declared_return(&self, def: DefId) -> Option<Type> {
        static RETURNS: Query<DefId, Type> = Query::new();
        let annotation = self.function_node(def)?.returns.as_ref()?;
        Some(self.query(&RETURNS, def, || Type::DIVERGENT, || self.infer_in_header(def).annotation(annotation)))
    }

    pub(crate) fn is_generator(&self, def: DefId) -> bool {
        let index = self.module(def.module).index();
        self.function_node(def)
            .and_then(|node| index.scope_of(node))
            .is_some_and(|scope| index.scope(scope).is_generator)
    }
}

impl Infer<'_> {
    pub(crate) fn signature(&mut self, def: DefId) -> Signature {
        let db = self.db;
        let Some(node) = db.function_node(def) else { return Signature::new(Vec::new(), Type::UNKNOWN) };
        let decorators = db.function_info(def).decorators;
        let is_checked = !decorators.contains(Decorators::NO_TYPE_CHECK);
        let receiver = db.implicit_receiver(def);
        let mut parameters = Vec::with_capacity(node.parameters.len());
        for (position, (parameter, default, kind)) in ParameterKind::list(&node.parameters).enumerate() {
            let name = &parameter.name.id;
            let default = default
                .map(|default| if is_constant(default) { db.infer_at(def).expression(default) } else { Type::UNKNOWN });
            match parameter.annotation.as_deref().filter(|_| is_checked) {
                Some(annotation) => self.parameter_annotation(annotation, kind).add_to(
                    db,
                    &mut parameters,
                    Parameter::new(name.clone(), kind, Type::UNKNOWN).with_default(default),
                ),
                None => {
                    let ty = receiver.filter(|_| position == 0 && kind.is_positional()).unwrap_or(Type::UNANNOTATED);
                    parameters.push(Parameter { implicit: true, default, ..Parameter::new(name.clone(), kind, ty) });
                }
            }
        }
        if let Some(annotation) =
            node.parameters.kwarg.as_ref().and_then(|kwargs| kwargs.annotation()).filter(|_| self.is_reporting())
        {
            self.check_unpacked_names(node, &parameters, annotation.range());
        }
        if node.parameters.posonlyargs.is_empty() {
            mark_legacy_positional(&mut parameters, receiver.is_some());
        }
        let mut returns = node
            .returns
            .as_ref()
            .filter(|_| is_checked)
            .map_or(Type::UNANNOTATED, |annotation| self.annotation(annotation));
        if decorators.contains(Decorators::EVALUATED) {
            returns = db.evaluated_return(def);
        } else if node.is_async && !db.is_generator(def) {
            returns = db.known_generic(KnownClass::CoroutineType, &[Type::ANY, Type::ANY, returns]);
        }
        let mut signature = Signature { source: Some(def), ..Signature::new(parameters, returns) };
        generalize(db, def, node, &mut signature);
        signature
    }

    /// A key of `**kwargs: Unpack[…]` must not be the name of another parameter.
    fn check_unpacked_names(&mut self, node: &ast::StmtFunctionDef, parameters: &[Parameter], at: TextRange) {
        let count = |name: &str| parameters.iter().filter(|other| other.kind.is_named() && other.name == name).count();
        let written = || node.parameters.iter().map(|parameter| parameter.name().as_str());
        if let Some(name) = written().find(|name| count(name) > written().filter(|other| other == name).count()) {
            self.report(Rule::InvalidTypeForm, at, format_args!("The key `{name}` is also the name of a parameter"));
        }
    }

    /// What the name of the function `def` is bound to.
    pub(crate) fn decorated_function(&mut self, def: DefId) -> Type {
        let db = self.db;
        if db.overloads(def).is_empty() {
            return self.apply_decorators(def, db.function(def));
        }
        // Callers see the overloads, each with its own decorators, whatever becomes of the implementation.
        if self.is_reporting() {
            self.apply_decorators(def, db.function_alone(def));
            if db.function_info(def).decorators.contains(Decorators::EVALUATED) {
                self.check_evaluated(def);
            }
        }
        db.function(def)
    }

    pub(crate) fn apply_decorators(&mut self, def: DefId, function: Type) -> Type {
        let db = self.db;
        let info = db.function_info(def);
        let decorators = db.function_node(def).map_or(&[][..], |node| &node.decorator_list);
        decorators.iter().rev().fold(function, |decorated, decorator| {
            let callee = self.expression(&decorator.expression);
            if db.marked_by(callee, info).is_some() {
                return decorated;
            }
            let result = self.apply_decorator(callee, decorated, decorator.range);
            let is_seen = db.overloads(def).is_empty() && !info.decorators.contains(Decorators::NO_TYPE_CHECK);
            if result.is_dynamic()
                && is_seen
                && !decorated.is_dynamic()
                && (result != Type::ERROR || callee.is_dynamic())
            {
                self.report(
                    Rule::DynamicFunctionDecoratorReturn,
                    decorator,
                    format_args!(
                        "This decorator returns `{}`, which hides the type of what it decorates",
                        db.show(result)
                    ),
                );
            }
            // A decorator that is said to return a callable is taken to return a function, so a method stays one.
            let is_function = matches!(db.kind(decorated), Kind::Function(_) | Kind::Callable(_));
            let as_method = |member| {
                matches!(db.kind(member), Kind::Callable(_))
                    .then(|| db.with_flavor(member, db.function_flavor(decorated)))
                    .flatten()
            };
            if is_function { db.map_union(result, |member| as_method(member).unwrap_or(member)) } else { result }
        })
    }

    fn apply_decorator(&mut self, decorator: Type, decorated: Type, at: TextRange) -> Type {
        let arguments = [Argument::positional(decorated)];
        let outcome = self.db.call(decorator, Call::new(&arguments));
        self.report_call(&arguments, &outcome, at);
        self.db.resolve(outcome.returns)
    }

    /// What the name of `class` is bound to. It stays the class unless a decorator is said to return something else.
    pub(crate) fn decorated_class(&mut self, class: ClassId) -> Type {
        let db = self.db;
        let decorators = db.class_node(class).map_or(&[][..], |node| &node.decorator_list);
        decorators.iter().rev().fold(db.class_object(class), |decorated, decorator| {
            let callee = self.expression(&decorator.expression);
            let is_class = matches!(db.kind(decorated), Kind::Class(_))
                || db.is_assignable(decorated, db.known_instance(KnownClass::Type));
            if is_class && (db.known_function(callee).is_some() || db.is_form_marker(callee)) {
                return decorated;
            }
            let result = self.apply_decorator(callee, decorated, decorator.range);
            let is_same_class = !matches!(db.kind(result), Kind::Intersection { .. })
                && db.instance_of_class_object(result).is_some()
                && db.is_assignable(decorated, result);
            if is_class && (result.is_dynamic() || is_same_class) { decorated } else { result }
        })
    }

    /// The values of the bases of `class`, each with where it is written.
    pub(crate) fn bases(&mut self, class: &ast::StmtClassDef) -> Vec<(TextRange, Type)> {
        let mut bases = Vec::new();
        for base in class.bases() {
            let Expr::Starred(starred) = base else {
                bases.push((base.range(), self.expression(base)));
                continue;
            };
            let value = self.expression(&starred.value);
            let spread = self.db.tuple_shape(value).and_then(Tuple::as_fixed).unwrap_or(&[Type::UNKNOWN]);
            bases.extend(spread.iter().map(|&ty| (base.range(), ty)));
        }
        bases
    }
}

fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::UnaryOp(operation) => operation.operand.is_number_literal_expr(),
        _ => expr.is_literal_expr() && !expr.is_ellipsis_literal_expr(),
    }
}

/// Before `/`, leading parameters named like `__x` were positional-only.
fn mark_legacy_positional(parameters: &mut [Parameter], has_receiver: bool) {
    let is_marked = |parameter: &&Parameter| {
        parameter.kind == ParameterKind::Standard && parameter.name.starts_with("__") && !parameter.name.ends_with("__")
    };
    let skipped = usize::from(has_receiver);
    let marked = parameters.iter().skip(skipped).take_while(is_marked).count();
    if marked > 0 {
        parameters[..skipped + marked].iter_mut().for_each(|parameter| parameter.kind = ParameterKind::PositionalOnly);
    }
}

/// Makes `signature` generic. A variable that only a returned callable mentions belongs to that callable.
fn generalize(db: &Db, def: DefId, node: &ast::StmtFunctionDef, signature: &mut Signature) {
    let mut params = node.type_params.as_ref().map(|params| db.listed_type_params(def, params)).unwrap_or_default();
    signature.types().for_each(|ty| db.collect_type_vars(ty, &mut params));
    params.retain(|var| var.owner == Some(def));
    params.sort_by_key(|var| !var.is_self());
    let is_inner = |var: &TypeVar| {
        db.mentions(signature.returns, &[*var])
            && !signature.parameters.iter().any(|parameter| db.mentions(parameter.ty, &[*var]))
    };
    if params.iter().any(is_inner)
        && let Kind::Callable(callable) = db.kind(db.resolve(signature.returns))
    {
        let outer: Vec<_> = params.extract_if(.., |var| is_inner(var)).collect();
        let inner: Vec<_> = outer.iter().map(|&var| TypeVar { generation: TypeVar::RETURNED, ..var }).collect();
        let renaming = outer.iter().zip(&inner).map(|(&from, &to)| (from, db.identity_value(to))).collect();
        let generic = |returned: &Signature| Signature {
            type_params: inner.clone(),
            ..db.substitute_signature(returned, &renaming)
        };
        signature.returns = db.callable(callable.signatures.iter().map(generic).collect::<Vec<_>>(), callable.flavor);
    }
    signature.type_params = params;
}
