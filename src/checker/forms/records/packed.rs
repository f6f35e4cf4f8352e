//! Packed binary records: the tuple that `struct.unpack` reads for a literal format.

use crate::checker::prelude::*;

/// A longer tuple keeps the type that the stub gives it.
const MAX_ITEMS: usize = 64;

impl Infer<'_> {
    pub(super) fn struct_unpack_call(&mut self, call: &ast::ExprCall, callee: Type) -> Type {
        let db = self.db;
        let (outcome, arguments) = self.bind_call(call, callee, None);
        let items = arguments.first().and_then(|format| db.packed_items(db.as_str(format.ty)?));
        items.map_or(outcome.returns, |items| db.tuple_of(items))
    }
}

impl Db {
    fn packed_items(&self, format: &str) -> Option<Vec<Type>> {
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
                'F' | 'D' if self.target.version >= ast::PythonVersion::PY314 => (KnownClass::Complex, count),
                _ if "bBhHiIlLqQnNP".contains(code) => (KnownClass::Int, count),
                _ => return None,
            };
            if count > MAX_ITEMS - items.len() {
                return None;
            }
            items.extend(std::iter::repeat_n(self.known_instance(class), count));
        }
        Some(items)
    }
}
