//! How types are represented, built, transformed and shown.
//!
//! A [`Type`] is a handle, and its [`Kind`] says what it is. Equal kinds have equal handles, but types that mean the
//! same can differ in the order of a union or in whether a literal was declared: ask `relate` about meaning.

mod alias;
mod ancestry;
mod class;
mod construct;
mod dataclass_options;
mod display;
mod display_signature;
mod display_special;
mod formula;
mod function;
mod interner;
mod intersection;
mod known;
mod map;
mod materialize;
mod promote;
mod properties;
mod schema;
mod signature;
mod special;
mod substitute;
mod symbol;
mod tuple;
mod type_var;
mod union;
mod variance;
mod widen;

use ruff_python_ast::name::Name;

pub(crate) use self::ancestry::{Mro, MroError};
pub(crate) use self::dataclass_options::DataclassOptions;
pub(crate) use self::formula::{Fact, Formula};
pub(crate) use self::function::{Decorators, FunctionInfo};
pub(crate) use self::interner::Interner;
pub(crate) use self::materialize::MaterializationKind;
pub(crate) use self::properties::Truthiness;
pub(crate) use self::schema::{Item, Schema};
pub(crate) use self::signature::{Callable, CallableKind, Parameter, Signature, Tail};
pub(crate) use self::special::{Accessor, CallTag, RecordTag, Shape, Special, Tag};
pub(crate) use self::substitute::Substitution;
pub(crate) use self::symbol::{CallFailure, Qualifiers, Symbol};
pub(crate) use self::tuple::{Tuple, TupleBuilder};
pub(crate) use self::type_var::{BoundOrConstraints, TypeVar, TypeVarKind};
pub(crate) use self::variance::Variance;
use crate::checker::bind::SpecialForm;
use crate::checker::db::{DefId, ModuleId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Type(u32);

/// A class, known by the statement or call that creates it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct ClassId(pub(crate) DefId);

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Kind {
    Dynamic(Dynamic),
    Never,
    Object,
    None,
    /// An instance of any class but `object`, `NoneType` and `tuple`. Protocols and `TypedDict`s are among them.
    Instance(Instance),
    Tuple(Tuple),
    /// A literal that was `declared` in an annotation is never widened to its class.
    Literal {
        value: Literal,
        declared: bool,
    },
    LiteralString {
        declared: bool,
    },
    /// Exactly this class object.
    Class(ClassId),
    /// A subscripted class such as `list[int]`, given by the type of its instances.
    GenericAlias(Type),
    /// `type[T]`, for an instance type, a type variable or a dynamic type.
    SubclassOf(Type),
    Function(Function),
    BoundMethod {
        function: Type,
        receiver: Type,
    },
    Callable(Callable),
    Property(Property),
    /// `importer` decides which submodules of a package count as its attributes.
    Module {
        module: ModuleId,
        importer: Option<ModuleId>,
    },
    /// `super(pivot, owner)`.
    Super {
        pivot: Type,
        owner: Type,
    },
    TypeVar(TypeVar),
    NewType(DefId),
    /// An alias that is expanded on demand, because it has a name of its own or is recursive.
    Alias {
        def: DefId,
        args: Box<[Type]>,
    },
    Union(Box<[Type]>),
    Intersection {
        positive: Box<[Type]>,
        negative: Box<[Type]>,
    },
    AlwaysTruthy,
    AlwaysFalsy,
    TypeIs(Type),
    TypeGuard(Type),
    TypeForm(Type),
    /// A protocol with no class: every object that has these readable attributes.
    SynthesizedProtocol(Box<[(Name, Type)]>),
    /// A `TypedDict` with no class.
    Schema(Schema),
    /// One of the objects, such as `typing.Union`, that type expressions are made of.
    Form(SpecialForm),
    Special(Special),
}

/// Where a dynamic type came from.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Dynamic {
    Any,
    Unannotated,
    MissingArgument,
    Error,
    /// Written as `Unknown`, or nothing more can be said.
    Unknown,
    /// The part of an expected type that a call has yet to solve. It never ends up in a result.
    Unsolved,
    /// The first guess in a cycle. It drops out of unions, and stays where a type really is infinite.
    Divergent,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Instance {
    pub(crate) class: ClassId,
    /// One for each type parameter: a tuple for a `TypeVarTuple`, a parameter list for a `ParamSpec`.
    pub(crate) args: Box<[Type]>,
    /// Set for the union or intersection of all that the dynamic parts of invariant arguments could be.
    pub(crate) materialization: Option<MaterializationKind>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Literal {
    Bool(bool),
    Int(i64),
    Str(Box<str>),
    Bytes(Box<[u8]>),
    Enum(ClassId, Name),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Function {
    pub(crate) def: DefId,
    /// Whether this is the one `def` alone, without the overloads before it.
    pub(crate) alone: bool,
    /// What the type variables of the enclosing classes and functions stand for.
    pub(crate) substitution: Substitution,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct Property {
    pub(crate) getter: Option<Type>,
    pub(crate) setter: Option<Type>,
    pub(crate) deleter: Option<Type>,
    /// The subclass of `property` that it is an instance of.
    pub(crate) subclass: Option<ClassId>,
}

impl Property {
    pub(crate) fn new([getter, setter, deleter]: [Option<Type>; 3]) -> Self {
        Self { getter, setter, deleter, subclass: None }
    }

    pub(crate) fn accessors(&self) -> [Option<Type>; 3] {
        [self.getter, self.setter, self.deleter]
    }
}

bitflags::bitflags! {
    /// What occurs in a type, so that a walk can skip those where it would find nothing.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(crate) struct Contents: u8 {
        const TYPE_VAR = 1;
        /// A function, whose signature may mention type variables that only it knows of.
        const FUNCTION = 1 << 1;
        const DYNAMIC = 1 << 2;
        const DIVERGENT = 1 << 3;
        const UNSOLVED = 1 << 4;
        const ALIAS = 1 << 5;
        /// The type is an alias, or a union with one as a member.
        const ALIAS_AT_TOP = 1 << 6;
        /// It holds of the type itself, not of its parts. See [`Db::is_uninhabited`].
        const UNINHABITED = 1 << 7;
    }
}

impl Type {
    pub(crate) const NEVER: Self = Self(0);
    pub(crate) const OBJECT: Self = Self(1);
    pub(crate) const NONE: Self = Self(2);
    pub(crate) const ANY: Self = Self(3);
    pub(crate) const UNKNOWN: Self = Self(4);
    pub(crate) const UNANNOTATED: Self = Self(5);
    pub(crate) const MISSING_ARGUMENT: Self = Self(6);
    pub(crate) const ERROR: Self = Self(7);
    pub(crate) const UNSOLVED: Self = Self(8);
    pub(crate) const DIVERGENT: Self = Self(9);
    pub(crate) const TRUE: Self = Self(10);
    pub(crate) const FALSE: Self = Self(11);
    pub(crate) const LITERAL_STRING: Self = Self(12);
    pub(crate) const ALWAYS_TRUTHY: Self = Self(13);
    pub(crate) const ALWAYS_FALSY: Self = Self(14);

    fn constants() -> [(Self, Kind); 15] {
        [
            (Self::NEVER, Kind::Never),
            (Self::OBJECT, Kind::Object),
            (Self::NONE, Kind::None),
            (Self::ANY, Kind::Dynamic(Dynamic::Any)),
            (Self::UNKNOWN, Kind::Dynamic(Dynamic::Unknown)),
            (Self::UNANNOTATED, Kind::Dynamic(Dynamic::Unannotated)),
            (Self::MISSING_ARGUMENT, Kind::Dynamic(Dynamic::MissingArgument)),
            (Self::ERROR, Kind::Dynamic(Dynamic::Error)),
            (Self::UNSOLVED, Kind::Dynamic(Dynamic::Unsolved)),
            (Self::DIVERGENT, Kind::Dynamic(Dynamic::Divergent)),
            (Self::TRUE, Kind::Literal { value: Literal::Bool(true), declared: false }),
            (Self::FALSE, Kind::Literal { value: Literal::Bool(false), declared: false }),
            (Self::LITERAL_STRING, Kind::LiteralString { declared: false }),
            (Self::ALWAYS_TRUTHY, Kind::AlwaysTruthy),
            (Self::ALWAYS_FALSY, Kind::AlwaysFalsy),
        ]
    }

    pub(crate) fn of_bool(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub(crate) fn is_dynamic(self) -> bool {
        (Self::ANY.0..=Self::DIVERGENT.0).contains(&self.0)
    }

    /// Whether this is dynamic for any reason but a written `Any`.
    pub(crate) fn is_unknown(self) -> bool {
        self.is_dynamic() && self != Self::ANY
    }

    pub(crate) fn is_never(self) -> bool {
        self == Self::NEVER
    }

    fn from_index(index: u32) -> Self {
        Self(index)
    }

    fn index(self) -> u32 {
        self.0
    }
}

impl Kind {
    fn own_contents(&self) -> Contents {
        match self {
            Self::Dynamic(Dynamic::Divergent) => Contents::DYNAMIC | Contents::DIVERGENT,
            Self::Dynamic(Dynamic::Unsolved) => Contents::DYNAMIC | Contents::UNSOLVED,
            Self::Dynamic(_) => Contents::DYNAMIC,
            Self::TypeVar(_) => Contents::TYPE_VAR,
            Self::Function(_) => Contents::FUNCTION,
            Self::Alias { .. } => Contents::ALIAS | Contents::ALIAS_AT_TOP,
            _ => Contents::empty(),
        }
    }
}
