//! Spellings that mean the same, spellings that do not, and properties of the parser.

use proptest::prelude::*;

use super::{CLASS_OBJECT_NOTE, is_type, parser, plain_reveal, plain_spelling, reveals, same_type};
use crate::backend::Diagnostic;
use crate::text::Range;

/// Each row spells one type, and no two rows spell the same one.
const ROWS: &[&[&str]] = &[
    &["int", "builtins.int", "(int)", "int*", "'int'", "Annotated[int, Gt(0), 'x']"],
    &["Any", "Unknown", "typing.Any"],
    &["object"],
    &["Never", "NoReturn"],
    &["None", "Literal[None]", "types.NoneType"],
    &["float", "float*"],
    &["bool", "Literal[True, False]", "Literal[False] | Literal[True]"],
    &["int | None", "None | int", "Optional[int]", "Union[builtins.int, None]"],
    &["int | Any", "Unknown | int"],
    &["Literal[1]", "Literal[1]?", "Literal[0x1]"],
    &["Literal[-1]"],
    &["Literal[True]"],
    &["Literal['1']", "Literal[\"1\"]", "Literal['\\x31']?"],
    &["Literal[b'1']", "Literal[b\"1\"]"],
    &["Literal['a.b | c']"],
    &["Literal['c | a.b']"],
    &[r#"Literal["a'\"\n"]"#, r#"Literal['a\'"\n']"#],
    &["Literal[1, 2]", "Literal[2] | Literal[1]", "Literal[Literal[1], 2]"],
    &["Literal[Color.RED]", "Literal[m.Color.RED]?"],
    &["Literal[Shade.RED]"],
    &["A", "m.A", "m.A@92", "TypedDict(m.A, {'x'?: int})", "TypedDict('m.A', {})", "tuple[int, fallback=m.A]"],
    &["A.Inner", "m.A.Inner", "A.Inner (_.tag: Literal['a'], _[0]: int)"],
    &["type[A & B]", "type[B] & type[A]"],
    &["B.Inner"],
    &["queue.Queue[str]"],
    &["asyncio.Queue[str]"],
    &["multiprocessing.queue.Queue[str]"],
    &["numpy.bool"],
    &["fields.Any"],
    &["fields.Dict[int, str]"],
    &["fields.Optional[int]"],
    &["set[str]", "typing.Set[str]"],
    &["AbstractSet[str]", "collections.abc.Set[str]", "typing.AbstractSet[str]"],
    &["Sequence[str]", "collections.abc.Sequence[str]", "typing.Sequence[str]"],
    &["L[1, 'a']", "L[0x1, \"a\"]"],
    &["type[A]", "<class 'A'>", "Type[m.A]", "builtins.type[m.A]"],
    &["type[A | B]", "type[B] | type[A]"],
    &["T", "T@f", "T`-1"],
    &["list", "list[Unknown]", "builtins.list[Any]", "List[Any]"],
    &["list[int]", "typing.List[int]"],
    &["dict[int, str]"],
    &["dict[str, int]"],
    &["tuple", "tuple[Any, ...]"],
    &["tuple[Any]"],
    &["tuple[()]", "builtins.tuple[()]"],
    &["tuple[int, *tuple[str, ...]]", "builtins.tuple[builtins.int, Unpack[Tuple[builtins.str, ...]]]"],
    &["A & B", "B & A", "<subclass of A and B>", "m.<subclass of \"m.A\" and \"m.B\">"],
    &["A & ~B"],
    &["<module 'os.path'>", "Module(\"os.path\")", "Module[os.path]"],
    &["types.ModuleType"],
    &["(int, /) -> str", "def (int) -> str", "(int) -> str", "Callable[[int], str]", "def f(x: int, /) -> str"],
    &["(x: int) -> str", "def (x: builtins.int) -> str", "bound method A[int].m(x: int) -> str"],
    &["(y: int) -> str"],
    &["(*, x: int) -> str"],
    &["def f(x: int = 1) -> str", "def (x: int =) -> str", "(x: int = ...) -> str"],
    &["(x) -> Unknown", "def (x: Any) -> Any"],
    &["() -> None", "def ()"],
    &["(...) -> int", "def (*Any, **Any) -> int", "Callable[..., int]"],
    &["(*a: int, k: str) -> int", "(*args: int, *, k: str) -> int", "def (*int, k: str) -> int"],
    &["() -> int | None", "() -> (int | None)", "def () -> int | None"],
    &["(() -> int) | None", "Optional[Callable[[], int]]"],
    &[
        "def g[T](x: T, /) -> T",
        "def [T] (T) -> T",
        "def [T <: int] (T) -> T",
        "[T](x: T, /) -> T",
        "(x: T@g, /) -> T@g",
    ],
    &[
        "(int, /, *args: P@h.args, **kwargs: P@h.kwargs) -> T@h",
        "def (int, *P.args, **P.kwargs) -> T",
        "(int, ParamSpec(P)) -> T",
        "(int, **P@h) -> T@h",
        "Callable[Concatenate[int, P], T]",
    ],
    &["G[(int, str, /), int]", "m.G[[int, str], int]", "G[(int, str), int]"],
    &["G[(...), int]", "G[..., int]", "m.G[[*Any, **Any], int]"],
    &["Overload[(x: int) -> int, () -> str]", "Overload(def (x: int) -> int, def () -> str)"],
    &["Overload[() -> str, (x: int) -> int]"],
    &["CoroutineType[Any, Any, int]", "typing.Coroutine[Any, Any, int]", "Coroutine[Unknown, Unknown, int]"],
];

#[test]
fn spellings_are_the_same_within_a_row_and_differ_between_rows() {
    let all = || ROWS.iter().enumerate().flat_map(|(row, spellings)| spellings.iter().map(move |one| (row, one)));
    for (row, a) in all() {
        assert!(is_type(a), "{a}");
        for (other_row, b) in all() {
            assert_eq!(same_type(a, b), row == other_row, "{a} and {b}");
        }
    }
}

#[test]
fn what_both_spellings_show_must_agree() {
    assert!(!same_type("def f() -> int", "def g() -> int"));
    assert!(!same_type("(x: int = 1) -> int", "(x: int = 2) -> int"));
    assert!(same_type("(x: str = 'a') -> int", "(x: str = \"a\") -> int"));
    assert!(!same_type("A", "a.A | b.A"));
}

#[test]
fn a_constructor_is_a_class_only_when_the_source_says_so() {
    let function = Diagnostic::reveal("/src/a.py", Range::at(1, 1), "def [T] (x: T) -> m.Box[T]");
    assert!(!reveals("type[Box]", &function));
    let class = function.with_note(CLASS_OBJECT_NOTE);
    assert!(reveals("<class 'Box'>", &class));
    assert!(!reveals("type[Other]", &class));
    assert_eq!(plain_reveal(&class, "mypy").unwrap(), "type[Box]");
}

#[test]
fn a_plain_spelling_drops_what_is_peculiar() {
    let actual = "None | builtins.list[m.A] | Literal['a']? | Literal[1]";
    assert_eq!(plain_spelling(actual, "zuban"), "list[A] | Literal[1, \"a\"] | None");
    assert_eq!(plain_spelling("<class 'A'>", "ty"), "<class 'A'>");
    assert_eq!(plain_spelling("numpy.bool[builtins.bool] | m.Dict", "mypy"), "m.Dict | numpy.bool[bool]");
    assert_eq!(plain_spelling("<nothing>", "mypy"), "<nothing>");
}

#[test]
fn a_very_deep_spelling_is_compared_as_text() {
    let deep = format!("{}int{}", "list[".repeat(50_000), "]".repeat(50_000));
    assert!(!is_type(&deep));
    assert!(same_type(&deep, &deep));
}

/// One type as ty, as zuban and as an annotation would spell it. Its leaves are `int` or others.
fn spellings() -> impl Strategy<Value = [String; 3]> {
    let class = "(int|[A-D])".prop_map(|name| [name.clone(), format!("builtins.{name}"), name]);
    let text = "[a-c |,\\[\\]]{0,4}"
        .prop_map(|text| [format!("Literal[\"{text}\"]"), format!("Literal['{text}']?"), format!("Literal['{text}']")]);
    prop_oneof![class, text].prop_recursive(4, 24, 2, |inner| {
        (0..4, inner.clone(), inner).prop_map(|(form, [a0, a1, a2], [b0, b1, b2])| match form {
            0 => [format!("({a0}) | ({b0})"), format!("({b1}) | ({a1})"), format!("Union[{a2}, {b2}]")],
            1 => [format!("dict[{a0}, {b0}]"), format!("builtins.dict[{a1}, {b1}]"), format!("Dict[{a2}, {b2}]")],
            2 => [format!("({a0}, /) -> {b0}"), format!("def ({a1}) -> {b1}"), format!("Callable[[{a2}], {b2}]")],
            _ => [format!("({a0}) | None"), format!("None | ({a1})"), format!("Optional[{a2}]")],
        })
    })
}

fn token_soup() -> impl Strategy<Value = String> {
    let token = r#"(def |bound method |<class |Literal|Callable|type|A|x|1|'A'|\.\.\.|->|[\[\]()<>{},.:=|&~*/?@'"\\])"#;
    prop::collection::vec(token, 0..12).prop_map(|tokens| tokens.concat())
}

proptest! {
    #![proptest_config(crate::testing::seeded(256))]

    #[test]
    fn every_checkers_spelling_of_a_type_is_the_same([ty, zuban, annotation] in spellings()) {
        prop_assert!(is_type(&ty));
        prop_assert!(same_type(&ty, &zuban) && same_type(&annotation, &ty));
    }

    #[test]
    fn another_leaf_makes_another_type([ty, zuban, _] in spellings()) {
        for other in ["Any", "Literal[1]", "bool"] {
            prop_assert_eq!(same_type(&ty.replacen("int", other, 1), &zuban), !ty.contains("int"));
        }
    }

    #[test]
    fn printing_and_parsing_again_keeps_the_meaning([_, zuban, _] in spellings()) {
        let printed = parser::parse(&zuban).unwrap().to_string();
        prop_assert!(same_type(&printed, &zuban), "{}", printed);
    }

    #[test]
    fn any_text_is_compared_symmetrically_and_without_a_panic(a in token_soup(), b in token_soup()) {
        prop_assert_eq!(same_type(&a, &b), same_type(&b, &a));
        prop_assert!(same_type(&plain_spelling(&a, "mypy"), &a));
    }
}
