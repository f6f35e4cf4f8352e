//! Dotted names in types: which part is the module, and which names belong to Python itself.

/// Modules that hand out each other's classes, so that checkers disagree on where one belongs.
const STANDARD_MODULES: &[&str] =
    &["_collections_abc", "builtins", "collections", "collections.abc", "types", "typing", "typing_extensions"];

/// Standard names that stand for another.
const SYNONYMS: &[(&str, &str)] = &[
    ("AbstractSet", "Set"),
    ("CoroutineType", "Coroutine"),
    ("DefaultDict", "defaultdict"),
    ("Deque", "deque"),
    ("Dict", "dict"),
    ("FrozenSet", "frozenset"),
    ("List", "list"),
    ("NoReturn", "Never"),
    ("NoneType", "None"),
    ("Text", "str"),
    ("Tuple", "tuple"),
    ("Type", "type"),
    ("Unknown", "Any"),
];

/// The classes that every module can name with no import.
const BUILTIN_CLASSES: &str = "\
    ArithmeticError AssertionError AttributeError BaseException BaseExceptionGroup BlockingIOError BrokenPipeError \
    BufferError BytesWarning ChildProcessError ConnectionAbortedError ConnectionError ConnectionRefusedError \
    ConnectionResetError DeprecationWarning EOFError EncodingWarning Exception ExceptionGroup FileExistsError \
    FileNotFoundError FloatingPointError FutureWarning GeneratorExit ImportError ImportWarning IndentationError \
    IndexError InterruptedError IsADirectoryError KeyError KeyboardInterrupt LookupError MemoryError \
    ModuleNotFoundError NameError NotADirectoryError NotImplementedError OSError OverflowError \
    PendingDeprecationWarning PermissionError ProcessLookupError RecursionError ReferenceError ResourceWarning \
    RuntimeError RuntimeWarning StopAsyncIteration StopIteration SyntaxError SyntaxWarning SystemError SystemExit \
    TabError TimeoutError TypeError UnboundLocalError UnicodeDecodeError UnicodeEncodeError UnicodeError \
    UnicodeTranslateError UnicodeWarning UserWarning ValueError Warning ZeroDivisionError bool bytearray bytes \
    classmethod complex dict enumerate filter float frozenset int list map memoryview object property range reversed \
    set slice staticmethod str super tuple type zip";

/// The names of `typing` that are types, apart from those that the parser resolves.
const TYPING_NAMES: &str = "\
    AbstractSet Any AsyncGenerator AsyncIterable AsyncIterator Awaitable BinaryIO Callable ChainMap Collection \
    Container Coroutine Counter DefaultDict Deque Dict FrozenSet Generator Hashable IO ItemsView Iterable Iterator \
    KeysView List LiteralString Mapping MappingView Match MutableMapping MutableSequence MutableSet Never NoReturn \
    OrderedDict Pattern Reversible Self Sequence Set Sized SupportsAbs SupportsBytes SupportsComplex SupportsFloat \
    SupportsIndex SupportsInt SupportsRound Text TextIO Tuple Type TypeGuard TypeIs ValuesView";

pub(super) fn is_builtin_class(name: &str) -> bool {
    lists(BUILTIN_CLASSES, name)
}

pub(super) fn is_typing_name(name: &str) -> bool {
    lists(TYPING_NAMES, name)
}

/// Whether `name` is one of the words of `list`.
fn lists(list: &str, name: &str) -> bool {
    let is_whole = |at: usize| {
        (at == 0 || list[..at].ends_with(' ')) && list.as_bytes().get(at + name.len()).is_none_or(|&next| next == b' ')
    };
    !name.is_empty() && !name.contains(' ') && memchr::memmem::find_iter(list.as_bytes(), name).any(is_whole)
}

/// Whether `name` alone means one of Python's own types, unless the file binds it to something else.
pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "Any" | "Unknown") || is_builtin_class(name)
}

pub(super) fn is_capitalized(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(char::is_uppercase)
}

pub(super) fn last(path: &[String]) -> &str {
    path.last().map_or("", String::as_str)
}

/// The end of a dotted name that is not a module: the last part, and the classes around it.
pub(super) fn without_module(path: &[String]) -> &[String] {
    let outer = path.iter().rev().skip(1).take_while(|part| is_capitalized(part)).count();
    &path[path.len().saturating_sub(outer + 1)..]
}

pub(super) fn module_of(path: &[String]) -> &[String] {
    &path[..path.len() - without_module(path).len()]
}

pub(super) fn has_module(path: &[String]) -> bool {
    !module_of(path).is_empty()
}

pub(super) fn is_standard_module(module: &[String]) -> bool {
    STANDARD_MODULES.iter().any(|standard| standard.split('.').eq(module.iter().map(String::as_str)))
}

/// Whether `path` names a member of `builtins`, `typing` or a module that goes with them.
pub(super) fn is_standard(path: &[String]) -> bool {
    path.split_last().is_some_and(|(_, module)| is_standard_module(module))
}

/// The one name for all that Python calls the class at `path`: `list` for `typing.List`.
pub(super) fn canonical(path: &[String]) -> &str {
    match path {
        // Elsewhere, `Set` is the abstract class.
        [module, name] if module.starts_with("typing") && is_standard(path) && name == "Set" => "set",
        _ if path.len() == 1 || is_standard(path) => {
            SYNONYMS.iter().find(|(synonym, _)| *synonym == last(path)).map_or(last(path), |(_, name)| name)
        }
        _ => last(path),
    }
}

/// Whether two classes have one name, whatever their modules.
///
/// Some checkers name the class around a nested one, and some do not.
pub(super) fn are_namesakes(a: &[String], b: &[String]) -> bool {
    let outer = |path| without_module(path).split_last().map_or(&[][..], |(_, outer)| outer);
    let (a_outer, b_outer) = (outer(a), outer(b));
    canonical(a) == canonical(b) && (a_outer.ends_with(b_outer) || b_outer.ends_with(a_outer))
}

/// Whether two namesakes can be one class, going by their spellings alone.
pub(super) fn modules_agree(a: &[String], b: &[String]) -> bool {
    let is_pythons = |path: &[String]| is_standard(path) || matches!(path, [name] if is_reserved(name));
    let is_library_class = |path: &[String]| has_module(path) && !is_standard(path);
    if is_pythons(a) || is_pythons(b) {
        return !is_library_class(a) && !is_library_class(b);
    }
    let is_part_of =
        |short: &[String], long: &[String]| short.len() == 1 || (!has_module(short) && long.ends_with(short));

    module_of(a) == module_of(b) || is_part_of(a, b) || is_part_of(b, a)
}
