//! Packed binary records: the tuple that `struct.unpack` reads for a literal format.

use ruff_python_ast as ast;

use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::limits::MAX_PACKED_ITEMS;
use crate::checker::types::Type;

pub(crate) fn struct_unpack_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Type {
    let db = infer.db;
    let (outcome, arguments) = infer.bind_call(call, callee, None);
    let items = arguments.first().and_then(|format| packed_items(db, db.as_str(format.ty)?));
    items.map_or(outcome.returns, |items| db.tuple_of(items))
}

fn packed_items(db: &Db, format: &str) -> Option<Vec<Type>> {
    let mut rest = format.strip_prefix(['@', '=', '<', '>', '!']).unwrap_or(format).trim_start();
    let mut items = Vec::new();
    while !rest.is_empty() {
        let (digits, coded) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
        let count: usize = if digits.is_empty() { 1 } else { digits.parse().ok()? };
        let code = coded.chars().next()?;
        rest = coded[code.len_utf8()..].trim_start();
        let (class, count) = match code {
            'x' => continue,
            // For these the count is a length.
            's' | 'p' => (KnownClass::Bytes, 1),
            'c' => (KnownClass::Bytes, count),
            '?' => (KnownClass::Bool, count),
            'e' | 'f' | 'd' => (KnownClass::Float, count),
            'F' | 'D' if db.target.version >= ast::PythonVersion::PY314 => (KnownClass::Complex, count),
            _ if "bBhHiIlLqQnNP".contains(code) => (KnownClass::Int, count),
            _ => return None,
        };
        if count > MAX_PACKED_ITEMS - items.len() {
            return None;
        }
        items.extend(std::iter::repeat_n(db.known_instance(class), count));
    }
    Some(items)
}
