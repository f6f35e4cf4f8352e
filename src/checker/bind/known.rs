//! What the standard library defines with a meaning beyond its stub.
//!
//! Each is known by the module and name that define it, so it is recognised under any import or alias.

use super::definition::DefinitionKind;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Known {
    Class(KnownClass),
    Function(KnownFunction),
    Form(SpecialForm),
}

impl Known {
    pub(super) fn defined_as(module: &str, name: &str, kind: &DefinitionKind) -> Option<Self> {
        SpecialForm::find(module, name).map(Self::Form).or_else(|| match kind {
            DefinitionKind::Class(_) => KnownClass::find(module, name).map(Self::Class),
            DefinitionKind::Function(_) => KnownFunction::find(module, name).map(Self::Function),
            _ => None,
        })
    }
}

macro_rules! known {
    ($type:ident { $($modules:expr => { $($variant:ident = $name:literal),* $(,)? })* }) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub(crate) enum $type { $($($variant,)*)* }

        #[allow(dead_code, reason = "not every kind of known name is looked up by its name")]
        impl $type {
            /// The name and the defining modules of each, in order.
            pub(crate) const ALL: &[(&str, &[&str])] = &[$($(($name, $modules),)*)*];

            pub(crate) fn name(self) -> &'static str {
                Self::ALL[self as usize].0
            }

            fn find(module: &str, name: &str) -> Option<Self> {
                $(if $modules.contains(&module) {
                    match name {
                        $($name => return Some(Self::$variant),)*
                        _ => {}
                    }
                })*
                None
            }
        }
    };
}

const TYPING: &[&str] = &["typing", "typing_extensions"];
pub(crate) const EXTENSIONS: &[&str] = &["ty_extensions", "ty_extensions._internal", "knot_extensions"];
const EVALUATION: &[&str] = &["pyanalyze.extensions", "pycroscope.extensions"];

known!(KnownClass {
    &["builtins"] => {
        Object = "object", Type = "type", Bool = "bool", Int = "int", Float = "float", Complex = "complex", Str = "str",
        Bytes = "bytes", ByteArray = "bytearray", Tuple = "tuple", List = "list", Dict = "dict", Set = "set",
        FrozenSet = "frozenset", Slice = "slice", Range = "range", Property = "property", Super = "super",
        ClassMethod = "classmethod", StaticMethod = "staticmethod", BaseException = "BaseException",
        Exception = "Exception", BaseExceptionGroup = "BaseExceptionGroup", ExceptionGroup = "ExceptionGroup",
    }
    &["types"] => {
        NoneType = "NoneType", FunctionType = "FunctionType", MethodType = "MethodType", ModuleType = "ModuleType",
        GenericAlias = "GenericAlias", UnionType = "UnionType", EllipsisType = "EllipsisType",
        NotImplementedType = "NotImplementedType", GeneratorType = "GeneratorType",
        AsyncGeneratorType = "AsyncGeneratorType", CoroutineType = "CoroutineType",
        MethodWrapperType = "MethodWrapperType", WrapperDescriptorType = "WrapperDescriptorType",
    }
    TYPING => {
        TypeVar = "TypeVar", ParamSpec = "ParamSpec", TypeVarTuple = "TypeVarTuple",
        NewType = "NewType", TypeAliasType = "TypeAliasType",
        SpecialForm = "_SpecialForm", Iterable = "Iterable", Iterator = "Iterator",
        AsyncIterable = "AsyncIterable", Awaitable = "Awaitable",
        Generator = "Generator", AsyncGenerator = "AsyncGenerator", Sequence = "Sequence", Mapping = "Mapping",
    }
    &["builtins", "typing_extensions"] => { Sentinel = "sentinel" }
    &["warnings", "typing_extensions"] => { Deprecated = "deprecated" }
    &["collections"] => {
        DefaultDict = "defaultdict", Deque = "deque", OrderedDict = "OrderedDict", Counter = "Counter",
        ChainMap = "ChainMap",
    }
    &["enum"] => {
        Enum = "Enum", EnumMeta = "EnumMeta", IntEnum = "IntEnum", StrEnum = "StrEnum", Flag = "Flag",
        Auto = "auto", Member = "member", NonMember = "nonmember",
    }
    &["abc"] => { AbcMeta = "ABCMeta" }
    &["dataclasses"] => { Field = "Field", KwOnly = "KW_ONLY" }
    &["functools"] => { Partial = "partial" }
    &["sys"] => { VersionInfo = "_version_info" }
    &["string.templatelib"] => { Template = "Template" }
    &["_typeshed._type_checker_internals"] => {
        NamedTupleFallback = "NamedTupleFallback", TypedDictFallback = "TypedDictFallback",
    }
    EXTENSIONS => {
        NamedTupleLike = "NamedTupleLike", ConstraintSet = "ConstraintSet",
        ConstraintSetSolution = "ConstraintSetSolution", GenericContext = "GenericContext",
    }
});

known!(KnownFunction {
    &["builtins"] => { IsInstance = "isinstance", IsSubclass = "issubclass", HasAttr = "hasattr", Len = "len", Repr = "repr", DunderImport = "__import__" }
    TYPING => {
        RevealType = "reveal_type", AssertType = "assert_type", AssertNever = "assert_never", Cast = "cast",
        Overload = "overload", Final = "final", Override = "override", NoTypeCheck = "no_type_check",
        RuntimeCheckable = "runtime_checkable", DataclassTransform = "dataclass_transform",
        DisjointBase = "disjoint_base", TypeCheckOnly = "type_check_only", IsProtocol = "is_protocol",
        GetProtocolMembers = "get_protocol_members",
    }
    &["abc"] => { AbstractMethod = "abstractmethod" }
    &["dataclasses"] => { Dataclass = "dataclass", Field = "field", MakeDataclass = "make_dataclass" }
    &["collections"] => { NamedTuple = "namedtuple" }
    &["functools"] => { TotalOrdering = "total_ordering" }
    &["inspect"] => { GetattrStatic = "getattr_static" }
    &["importlib"] => { ImportModule = "import_module" }
    &["types"] => { NewClass = "new_class" }
    &["_struct"] => { StructUnpack = "unpack" }
    EXTENSIONS => {
        StaticAssert = "static_assert", IsEquivalentTo = "is_equivalent_to", IsSubtypeOf = "is_subtype_of",
        IsAssignableTo = "is_assignable_to", IsDisjointFrom = "is_disjoint_from", IsFullyStatic = "is_fully_static",
        IsSingleton = "is_singleton", IsSingleValued = "is_single_valued", GenericContext = "generic_context",
        IntoCallable = "into_callable", IntoRegularCallable = "into_regular_callable",
        DunderAllNames = "dunder_all_names", EnumMembers = "enum_members", AllMembers = "all_members",
        IsConstraintSetAssignableTo = "is_constraint_set_assignable_to",
        HasMember = "has_member", RevealProtocolInterface = "reveal_protocol_interface", RevealMro = "reveal_mro",
    }
    EVALUATION => {
        Evaluated = "evaluated", IsSet = "is_set", IsProvided = "is_provided", IsOfType = "is_of_type",
        IsPositional = "is_positional", IsKeyword = "is_keyword", ShowError = "show_error", Warn = "warn",
    }
});

known!(SpecialForm {
    TYPING => {
        Any = "Any", Never = "Never", NoReturn = "NoReturn", Union = "Union", Optional = "Optional",
        Literal = "Literal", LiteralString = "LiteralString", Callable = "Callable", Type = "Type", Tuple = "Tuple",
        Annotated = "Annotated", SelfType = "Self", Concatenate = "Concatenate", Unpack = "Unpack",
        TypeGuard = "TypeGuard", TypeIs = "TypeIs", TypeForm = "TypeForm", TypeAlias = "TypeAlias",
        ClassVar = "ClassVar", Final = "Final", Required = "Required", NotRequired = "NotRequired",
        ReadOnly = "ReadOnly", Generic = "Generic", Protocol = "Protocol", TypedDict = "TypedDict",
        NamedTuple = "NamedTuple", List = "List", Dict = "Dict", Set = "Set", FrozenSet = "FrozenSet",
        DefaultDict = "DefaultDict", Deque = "Deque", OrderedDict = "OrderedDict", Counter = "Counter",
        ChainMap = "ChainMap",
    }
    &["dataclasses"] => { InitVar = "InitVar" }
    EXTENSIONS => {
        Not = "Not", Intersection = "Intersection", Unknown = "Unknown", AlwaysTruthy = "AlwaysTruthy",
        AlwaysFalsy = "AlwaysFalsy", TypeOf = "TypeOf", CallableTypeOf = "CallableTypeOf",
        RegularCallableTypeOf = "RegularCallableTypeOf", Top = "Top", Bottom = "Bottom", Divergent = "Divergent",
    }
});

impl KnownClass {
    pub(crate) fn modules(self) -> &'static [&'static str] {
        Self::ALL[self as usize].1
    }
}

impl SpecialForm {
    /// The class that an alias such as `typing.List` stands for.
    pub(crate) fn aliased_class(self) -> Option<KnownClass> {
        Some(match self {
            Self::List => KnownClass::List,
            Self::Dict => KnownClass::Dict,
            Self::Set => KnownClass::Set,
            Self::FrozenSet => KnownClass::FrozenSet,
            Self::DefaultDict => KnownClass::DefaultDict,
            Self::Deque => KnownClass::Deque,
            Self::OrderedDict => KnownClass::OrderedDict,
            Self::Counter => KnownClass::Counter,
            Self::ChainMap => KnownClass::ChainMap,
            Self::Tuple => KnownClass::Tuple,
            Self::Type => KnownClass::Type,
            _ => return None,
        })
    }
}
